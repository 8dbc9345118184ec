//! The rank of a matrix over GF(2).

mod by_limbs;

use super::{scalar, vectorized};

/// A cache line of a row.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct CacheLine([u64; 8]);

impl CacheLine {
    const ZERO: Self = Self([0; 8]);

    #[inline(always)]
    fn xor(self, other: Self) -> Self {
        Self(std::array::from_fn(|limb| self.0[limb] ^ other.0[limb]))
    }

    #[inline(always)]
    fn byte(&self, index: usize) -> u8 {
        (self.0[index / 8 % 8] >> (56 - index % 8 * 8)) as u8
    }
}

/// The rank of the matrix whose rows are `limbs` words each.
pub(crate) fn rank(matrix: &[u64], limbs: usize) -> usize {
    match (limbs, matrix.len() / limbs) {
        (1, ..=64) => rank_of_small(matrix),
        (..=by_limbs::MAX_LIMBS, ..=by_limbs::MAX_ROWS) => by_limbs::rank(matrix, limbs),
        _ => rank_of_large(matrix, limbs),
    }
}

/// `row` without the lowest bit of any pivot. Each pivot comes with that bit.
#[inline(always)]
fn cleared(row: u64, pivots: &[(u64, u64)]) -> u64 {
    pivots.iter().fold(row, |row, &(pivot, lowest)| row ^ if row & lowest != 0 { pivot } else { 0 })
}

vectorized! {
    /// Each row in turn clears its lowest bit from the later ones. Four do so at once, to save loads and stores.
    /// Rows already done may be spoilt, so the inner loop can always run over whole vectors.
    fn rank_of_small(matrix: &[u64]) -> usize {
        const PIVOTS: usize = 4;
        const LANES: usize = 8;
        let mut rows = [0; 64];
        let mut rank = 0;
        rows[..matrix.len()].copy_from_slice(matrix);
        for first in (0..matrix.len()).step_by(PIVOTS) {
            let mut pivots = [(0, 0); PIVOTS];
            for index in 0..PIVOTS {
                let pivot = cleared(rows[first + index], &pivots[..index]);
                pivots[index] = (pivot, pivot & pivot.wrapping_neg());
                rank += usize::from(pivot != 0);
            }
            for rows in &mut rows.as_chunks_mut::<LANES>().0[(first + PIVOTS) / LANES..] {
                scalar();
                for row in rows {
                    *row = cleared(*row, &pivots);
                }
            }
        }
        rank
    }

    /// The method of the Four Russians, on eight columns at a time. Once those have their pivots, any other row is
    /// cleared there by two sums of pivots, which are looked up by its two half-bytes.
    fn rank_of_large(matrix: &[u64], limbs: usize) -> usize {
        let width = limbs.div_ceil(8);
        let mut lines = vec![CacheLine::ZERO; matrix.len() / limbs * width];
        for (row, source) in lines.chunks_exact_mut(width).zip(matrix.chunks_exact(limbs)) {
            row.iter_mut()
                .zip(source.chunks(8))
                .for_each(|(line, limbs)| line.0[..limbs.len()].copy_from_slice(limbs));
        }
        let mut rank = 0;
        let mut sums = vec![[CacheLine::ZERO; 32]; width];
        for strip in 0..8 * limbs {
            let from = strip / 64;
            let sums = &mut sums[strip / 64..];
            let (pivots, recipes) = find_pivots(&mut lines[rank * width..], width, strip);
            for (line, sums) in (from..).zip(sums.iter_mut()) {
                scalar();
                let mut rows = [CacheLine::ZERO; 8];
                (0..pivots).for_each(|pivot| rows[pivot] = lines[(rank + pivot) * width + line]);
                tabulate(&rows, sums);
                tabulate(
                    &recipes.map(
                        #[inline(always)]
                        |recipe| sum_for(recipe, sums),
                    ),
                    sums,
                );
            }
            rank += pivots;
            for row in lines[rank * width..].chunks_exact_mut(width) {
                let byte = row[from].byte(strip);
                for (line, sums) in row[from..].iter_mut().zip(&*sums) {
                    scalar();
                    *line = line.xor(sum_for(byte, sums));
                }
            }
        }
        rank
    }
}

/// Moves rows that are independent in the byte `strip` to the front, and returns how many there are. With that
/// comes, for each bit of the byte, the set of those rows whose sum has this bit and no other pivot bit.
#[inline(always)]
fn find_pivots(lines: &mut [CacheLine], width: usize, strip: usize) -> (usize, [u8; 8]) {
    // By pivot bit: the byte of a sum of rows, and above it which rows those are.
    let mut basis = [0u16; 8];
    let mut found = 0;
    for row in 0..lines.len() / width {
        let byte = u16::from(lines[row * width + strip / 64].byte(strip));
        let reduced =
            (0..8).fold(byte | 256 << found, |sum, bit| sum ^ basis[bit] & (byte >> bit & 1).wrapping_neg());
        let bit = reduced.trailing_zeros();
        if bit < 8 {
            basis = basis.map(|other| other ^ reduced & (other >> bit & 1).wrapping_neg());
            basis[bit as usize] = reduced;
            for line in strip / 64..width {
                scalar();
                lines.swap(found * width + line, row * width + line);
            }
            found += 1;
            if found == 8 {
                break;
            }
        }
    }
    (found, basis.map(|entry| (entry >> 8) as u8))
}

/// All sums of the first four `rows`, and then of the last four.
#[inline(always)]
fn tabulate(rows: &[CacheLine; 8], sums: &mut [CacheLine; 32]) {
    for half in 0..2 {
        for set in 1..16usize {
            let row = rows[4 * half + set.trailing_zeros() as usize];
            sums[16 * half + set] = sums[16 * half + (set & (set - 1))].xor(row);
        }
    }
}

#[inline(always)]
fn sum_for(set: u8, sums: &[CacheLine; 32]) -> CacheLine {
    sums[usize::from(set % 16)].xor(sums[16 + usize::from(set / 16)])
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernels::testing::{on_each_instruction_set, words};

    /// Gaussian elimination, column by column.
    fn plain_rank(matrix: &[u64], limbs: usize) -> usize {
        let mut rows: Vec<Vec<u64>> = matrix.chunks(limbs).map(<[u64]>::to_vec).collect();
        let before = rows.len();
        for column in 0..64 * limbs {
            let is_set = |row: &[u64]| row[column / 64] >> (column % 64) & 1 == 1;
            if let Some(index) = rows.iter().position(|row| is_set(row)) {
                let pivot = rows.remove(index);
                for row in rows.iter_mut().filter(|row| is_set(row)) {
                    (0..limbs).for_each(|limb| row[limb] ^= pivot[limb]);
                }
            }
        }
        before - rows.len()
    }

    #[test]
    fn equals_plain_elimination() {
        on_each_instruction_set(|| {
            for (rows, limbs) in (1..=65).map(|rows| (rows, 1)).chain([
                (70, 1),
                (128, 2),
                (100, 3),
                (260, 4),
                (256, 4),
                (319, 5),
                (320, 2),
                (321, 5),
                (515, 8),
            ]) {
                for (seed, mask) in [u64::MAX, u64::MAX, u64::MAX, 0xff00, 0].into_iter().enumerate() {
                    let mut matrix: Vec<u64> =
                        words(seed as u64, rows * limbs).iter().map(|w| w & mask).collect();
                    matrix.copy_within(..limbs * (seed % 2), (rows - 1) * limbs);
                    assert_eq!(rank(&matrix, limbs), plain_rank(&matrix, limbs), "{rows} rows");
                }
            }
        });
    }
}
