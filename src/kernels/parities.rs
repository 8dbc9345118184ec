//! The biased xors among a few columns of bits, by counting the rows and a Walsh-Hadamard transform in 16 bits.
//!
//! It is several times faster than `walsh`. The price is that an excess is known only modulo 2^16.

use fearless_simd::prelude::*;
use fearless_simd::{i16x16, i16x32, u8x32, u64x8};

use super::bits::places;
use super::{Aligned, with_simd};

/// One bit of each of [`BLOCK_ROWS`] rows.
pub(crate) type Block = [u64; 8];
pub(crate) const BLOCK_ROWS: usize = 512;
/// The fewest and the most columns.
pub(crate) const COLUMNS: std::ops::RangeInclusive<usize> = 6..=20;

/// A column of bits is the xor of two lists of blocks.
pub(crate) type Column<'a> = [&'a [Block]; 2];

type Cells = [i16; 16];
/// So many vectors of cells fit the first-level cache.
const CACHED: usize = 1 << 9;

#[derive(Default)]
pub(crate) struct Parities {
    table: Aligned<i16>,
}

impl Parities {
    /// Each set of `columns` whose xor has more than `threshold` zeros too many or too few, with that excess.
    pub fn biased(&mut self, columns: &[Column], threshold: i16) -> Vec<(usize, i16)> {
        debug_assert!(COLUMNS.contains(&columns.len()));
        self.table.set_length(1 << columns.len());
        self.table.fill(0);
        let table = &mut self.table[..];
        if columns.len() <= 16 {
            with_simd!(simd => count::<_, u16, 16>(simd, columns, table));
        } else {
            with_simd!(simd => count::<_, u32, 32>(simd, columns, table));
        }
        let table = table.as_chunks_mut().0;
        transform(table);
        with_simd!(simd => beyond(simd, table, threshold))
    }
}

/// The zeros less the ones in the xor of these `columns`.
pub(crate) fn excess(columns: &[Column]) -> i64 {
    with_simd!(simd => excess_with(simd, columns))
}

#[inline(always)]
fn block_at<S: Simd>(simd: S, [first, second]: Column, index: usize) -> u64x8<S> {
    u64x8::load_array_ref(simd, &first[index]) ^ u64x8::load_array_ref(simd, &second[index])
}

#[inline(always)]
fn excess_with<S: Simd>(simd: S, columns: &[Column]) -> i64 {
    let blocks = columns[0][0].len();
    let mut ones = u64x8::splat(simd, 0);
    for index in 0..blocks {
        let mut xor = u64x8::splat(simd, 0);
        for &column in columns {
            xor ^= block_at(simd, column, index);
        }
        ones += xor.count_ones();
    }
    (blocks * BLOCK_ROWS) as i64 - 2 * ones.as_slice().iter().sum::<u64>() as i64
}

/// Turns squares of `SIDE` bits about their diagonals, so that each `Index` holds a row, and counts the rows.
#[inline(always)]
fn count<S: Simd, Index: bytemuck::Pod + Into<u32>, const SIDE: usize>(
    simd: S,
    columns: &[Column],
    table: &mut [i16],
) {
    let last = table.len() - 1;
    let table = &mut table[..=last];
    let mut square = [[0; 8]; SIDE];
    for index in 0..columns[0][0].len() {
        for (line, &column) in square.iter_mut().zip(columns) {
            block_at(simd, column, index).store_array(line);
        }
        square[columns.len()..].fill([0; 8]);
        turn(simd, &mut square);
        for &eight in bytemuck::cast_slice::<u64, Index>(square.as_flattened()).as_chunks::<8>().0 {
            for row in eight {
                let cell = &mut table[row.into() as usize & last];
                *cell = cell.wrapping_add(1);
            }
        }
    }
}

/// Afterwards bit j of each piece of line i is what bit i of that piece of line j was. A piece has `SIDE` bits.
#[inline(always)]
pub(crate) fn turn<S: Simd, const SIDE: usize>(simd: S, lines: &mut [Block; SIDE]) {
    #[inline(always)]
    fn swap_corners<S: Simd, const HALF: usize>(simd: S, lines: &mut [Block]) {
        let low = u64::MAX / ((1 << HALF) + 1);
        for square in lines.chunks_exact_mut(2 * HALF) {
            let (upper, lower) = square.split_at_mut(HALF);
            for (upper, lower) in upper.iter_mut().zip(lower) {
                let above = u64x8::load_array_ref(simd, upper);
                let below = u64x8::load_array_ref(simd, lower);
                let change = (above >> HALF as u32 ^ below) & low;
                (above ^ change << HALF as u32).store_array(upper);
                (below ^ change).store_array(lower);
            }
        }
    }
    // Squares that are larger than `SIDE` have no turn.
    swap_corners::<_, 32>(simd, lines);
    swap_corners::<_, 16>(simd, lines);
    swap_corners::<_, 8>(simd, lines);
    swap_corners::<_, 4>(simd, lines);
    swap_corners::<_, 2>(simd, lines);
    swap_corners::<_, 1>(simd, lines);
}

fn transform(table: &mut [Cells]) {
    if table.len() <= CACHED {
        return with_simd!(simd => transform_cached(simd, table));
    }
    table.chunks_exact_mut(table.len() / 4).for_each(transform);
    with_simd!(simd => join_quarters(simd, table));
}

#[inline(always)]
fn transform_cached<S: Simd>(simd: S, table: &mut [Cells]) {
    let mut length = 1;
    if table.len().ilog2() % 2 == 1 {
        for [low, high] in table.as_chunks_mut().0 {
            let (first, second) = (transform_vector(simd, low), transform_vector(simd, high));
            (first + second).store_array(low);
            (first - second).store_array(high);
        }
        length = 2;
    } else {
        for cells in table.iter_mut() {
            transform_vector(simd, cells).store_array(cells);
        }
    }
    while length < table.len() {
        length *= 4;
        for part in table.chunks_exact_mut(length) {
            join_quarters(simd, part);
        }
    }
}

#[inline(always)]
fn transform_vector<S: Simd>(simd: S, cells: &Cells) -> i16x16<S> {
    let mut cells = i16x16::load_array_ref(simd, cells);
    for apart in [1, 2, 4, 8] {
        let others = match apart {
            8 => cells.slide::<8>(cells),
            _ => cells
                .swizzle_dyn_within_blocks(u8x32::from_fn(simd, |byte| ((byte % 16) ^ (2 * apart)) as u8)),
        };
        cells = others + cells * i16x16::from_fn(simd, |cell| if cell & apart == 0 { 1 } else { -1 });
    }
    cells
}

#[inline(always)]
fn join_quarters<S: Simd>(simd: S, table: &mut [Cells]) {
    if table.len() == 4 {
        join_vectors::<_, i16x16<S>>(simd, table.as_flattened_mut());
    } else {
        join_vectors::<_, i16x32<S>>(simd, table.as_flattened_mut());
    }
}

#[inline(always)]
fn join_vectors<S: Simd, V: SimdInt<S, Element = i16>>(simd: S, table: &mut [i16]) {
    let quarter = table.len() / 4;
    let (low, high) = table.split_at_mut(2 * quarter);
    let (first, second) = low.split_at_mut(quarter);
    let (third, fourth) = high.split_at_mut(quarter);
    let [first, second, third, fourth] =
        [first, second, third, fourth].map(|cells| cells.chunks_exact_mut(V::LEN));
    for (((first, second), third), fourth) in first.zip(second).zip(third).zip(fourth) {
        let (a, b) = (V::from_slice(simd, first), V::from_slice(simd, second));
        let (c, d) = (V::from_slice(simd, third), V::from_slice(simd, fourth));
        ((a + b) + (c + d)).store_slice(first);
        ((a - b) + (c - d)).store_slice(second);
        ((a + b) - (c + d)).store_slice(third);
        ((a - b) - (c - d)).store_slice(fourth);
    }
}

#[inline(always)]
fn beyond<S: Simd>(simd: S, table: &[Cells], threshold: i16) -> Vec<(usize, i16)> {
    let mut found = Vec::new();
    for (group, vectors) in table.as_chunks::<4>().0.iter().enumerate() {
        let mut flags = 0;
        for (index, cells) in vectors.iter().enumerate() {
            flags |=
                i16x16::load_array_ref(simd, cells).abs().simd_gt(threshold).to_bitmask() << (16 * index);
        }
        for place in places(flags) {
            found.push((group << 6 | place, vectors.as_flattened()[place]));
        }
    }
    found
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernels::testing::{on_each_instruction_set, words};

    #[test]
    fn finds_the_xors_that_a_plain_count_finds() {
        for count in [6, 13, 14, 17] {
            let bits = words(count as u64, 2 * count * 16);
            let lists: Vec<&[Block]> = bits.as_chunks().0.chunks(2).collect();
            let columns: &[Column] = lists.as_chunks().0;
            let members = |set: usize| places(set as u64).map(|column| columns[column]);
            let plain = |set: usize| {
                let xor =
                    |word: usize| members(set).flatten().fold(0, |xor, list| xor ^ list.as_flattened()[word]);
                1024 - 2 * (0..16).map(|word| xor(word).count_ones() as i16).sum::<i16>()
            };
            let all = (0..1 << count).map(|set| (set, plain(set)));
            let biased: Vec<_> = all.filter(|(_, excess)| excess.abs() > 50).collect();
            on_each_instruction_set(|| {
                assert_eq!(Parities::default().biased(columns, 50), biased);
                for &(set, expected) in biased[1..].iter().take(20) {
                    assert_eq!(excess(&members(set).collect::<Vec<_>>()), i64::from(expected));
                }
            });
        }
    }
}
