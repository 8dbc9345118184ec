//! The rank of a matrix of a few hundred rows and columns. It lies by limbs, so that a vector holds a limb of eight rows.

use std::array::from_fn;
use std::ops::Range;

use fearless_simd::prelude::*;
use fearless_simd::u64x8;

use crate::kernels::{scalar, with_simd};

/// The widest rows that this method takes.
pub(super) const MAX_LIMBS: usize = 5;
pub(super) const MAX_ROWS: usize = 64 * MAX_LIMBS;
/// So many pivots clear their bits at once, to save loads and stores.
const PIVOTS: usize = 4;

/// One limb of each row, and zeros for a last group of pivots to run into.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct LimbColumn([u64; MAX_ROWS + 8]);

pub(super) fn rank(matrix: &[u64], limbs: usize) -> usize {
    let mut columns = [LimbColumn([0; MAX_ROWS + 8]); MAX_LIMBS];
    for (limb, column) in columns[MAX_LIMBS - limbs..].iter_mut().enumerate() {
        for (slot, row) in column.0.iter_mut().zip(matrix.chunks_exact(limbs)) {
            scalar();
            *slot = row[limb];
        }
    }
    let mut rows = 0..matrix.len() / limbs;
    let steps = [clear::<1>, clear::<2>, clear::<3>, clear::<4>, clear::<5>];
    steps[..limbs].iter().rev().map(|clear| clear(&mut columns, &mut rows)).sum()
}

/// Clears the first of the last `LIMBS` limbs from these `rows`, of which those are left that were no pivots. Returns the
/// number of pivots.
fn clear<const LIMBS: usize>(columns: &mut [LimbColumn; MAX_LIMBS], rows: &mut Range<usize>) -> usize {
    let columns: &mut [_; LIMBS] = columns.last_chunk_mut().expect("there are so many limbs");
    let mut found = 0;
    let mut left = Vec::new();
    with_simd!(simd => while found < 64 && rows.start < rows.end {
        let mut pivots = [[0; LIMBS]; PIVOTS];
        for index in 0..PIVOTS {
            let mut row: [u64; LIMBS] = from_fn(|limb| columns[limb].0[rows.start + index]);
            for pivot in &pivots[..index] {
                let mask = u64::from(row[0] & lowest(pivot) != 0).wrapping_neg();
                row = from_fn(|limb| row[limb] ^ pivot[limb] & mask);
            }
            pivots[index] = row;
            if row[0] != 0 {
                found += 1;
            } else if rows.start + index < rows.end {
                left.push(row);
            }
        }
        rows.start = (rows.start + PIVOTS).min(rows.end);
        eliminate(simd, columns, rows.start / 8..rows.end.div_ceil(8), &pivots);
    });
    for row in left {
        rows.start -= 1;
        columns.iter_mut().zip(row).for_each(|(column, limb)| column.0[rows.start] = limb);
    }
    found
}

#[inline(always)]
fn lowest(row: &[u64]) -> u64 {
    row[0] & row[0].wrapping_neg()
}

/// Each pivot clears its lowest bit from these groups of eight rows. Rows already done may be spoilt.
#[inline(always)]
fn eliminate<S: Simd, const LIMBS: usize>(
    simd: S,
    columns: &mut [LimbColumn; LIMBS],
    groups: Range<usize>,
    pivots: &[[u64; LIMBS]; PIVOTS],
) {
    let zero = u64x8::splat(simd, 0);
    for group in groups {
        let mut eight = [zero; LIMBS];
        for limb in 0..LIMBS {
            eight[limb] = u64x8::from_slice(simd, &columns[limb].0[8 * group..][..8]);
        }
        for pivot in pivots {
            let is_clear = (eight[0] & lowest(pivot)).simd_eq(zero);
            for limb in 0..LIMBS {
                eight[limb] = is_clear.select(eight[limb], eight[limb] ^ pivot[limb]);
            }
        }
        for limb in 0..LIMBS {
            eight[limb].store_slice(&mut columns[limb].0[8 * group..][..8]);
        }
    }
}
