//! Many counters that are hit at random. Each keeps its low byte apart, so that eight times as many fit in cache.

use std::ops::Range;

use fearless_simd::prelude::*;

use super::bits::{lane_flags, places};
use super::{Lane, Pages, prefetch, with_simd};
use crate::state::{Keep, State};

/// A table of more bytes is not found in cache, and its entries are asked for so many hits before their turn.
const CACHED: usize = 1 << 20;
const AHEAD: usize = 128;
/// Whole counts of so many bytes in all fit the first-level cache, where they are added to twice as fast as bytes.
const FEW_BYTES: usize = 1 << 16;

/// Calls `each` with every item, having read eight at a time. Where it updates a table, the processor can then
/// overlap the cache misses.
#[inline(always)]
pub(crate) fn in_eights<T: Copy>(items: &[T], mut each: impl FnMut(T)) {
    let (eights, rest) = items.as_chunks::<8>();
    for &eight in eights {
        for item in eight {
            each(item);
        }
    }
    rest.iter().copied().for_each(each);
}

/// Calls `each` with the table and every one of these `indices` into it, whose entries it has fetched ahead.
#[inline(always)]
pub(crate) fn fetching_ahead<T, L: Lane>(
    table: &mut [T],
    indices: &[L],
    mut each: impl FnMut(&mut T, usize),
) {
    let mut visit =
        |table: &mut [T], index: L| each(&mut table[index.wide() as usize], index.wide() as usize);
    if size_of_val(table) <= CACHED {
        return in_eights(indices, |index| visit(table, index));
    }
    let (first, later) = indices.split_at(indices.len().min(AHEAD));
    first.iter().for_each(|index| prefetch(table, index.wide() as usize));
    for (&index, coming) in indices.iter().zip(later) {
        prefetch(table, coming.wide() as usize);
        visit(table, index);
    }
    indices[later.len()..].iter().for_each(|&index| visit(table, index));
}

/// Adds one to the count of each of these `classes`, nearly all of which are among the `common` ones. Counts that are hit so
/// often would wait for each other, so each is found by comparing many classes at once.
pub(crate) fn count_few(classes: &[u8], common: Range<u8>, counts: &mut [u64]) {
    let (chunks, rest) = classes.as_chunks::<64>();
    rest.iter().for_each(|&class| counts[usize::from(class)] += 1);
    // A lane of 8 bits counts to 255, and the narrowest vector has 16 of them.
    for chunks in chunks.chunks(255 / 4) {
        with_simd!(simd => count_chunks(simd, chunks, common.clone(), counts));
    }
}

#[inline(always)]
fn count_chunks<S: Simd>(simd: S, chunks: &[[u8; 64]], common: Range<u8>, counts: &mut [u64]) {
    /// So many classes and their sums fit the registers.
    const AT_ONCE: usize = 5;
    let Range { start, end } = common;
    for chunk in chunks {
        let are_rare = lane_flags::<u8>(|place| chunk[place].wrapping_sub(start) >= end.wrapping_sub(start));
        places(are_rare).for_each(|place| counts[usize::from(chunk[place])] += 1);
    }
    let zero = S::u8s::splat(simd, 0);
    let one = S::u8s::splat(simd, 1);
    for (first, counts) in common.step_by(AT_ONCE).zip(counts[start.into()..end.into()].chunks_mut(AT_ONCE)) {
        let mut sums = [zero; AT_ONCE];
        for classes in chunks.as_flattened().chunks_exact(S::u8s::LEN) {
            let among = S::u8s::from_slice(simd, classes) - first;
            for (class, sum) in sums.iter_mut().enumerate() {
                *sum += among.simd_eq(class as u8).select(one, zero);
            }
        }
        for (count, sum) in counts.iter_mut().zip(sums) {
            *count += u64::from(sum.pairwise_widening_add().reduce_sum());
        }
    }
}

/// No count may pass what a `High` holds.
pub(crate) struct Counters<High = u64> {
    low: Pages<u8>,
    /// Touched once in 256 hits, unless the cells are so few that it has the whole counts.
    high: Vec<High>,
}

impl Counters {
    /// The bytes needed for so many cells.
    pub fn memory(cells: u64) -> u64 {
        9 * cells
    }
}

impl<High: Lane> Counters<High> {
    pub fn new(cells: u64) -> Self {
        Self { low: Pages::zeroed(cells as usize), high: vec![High::low(0); cells as usize] }
    }

    /// Adds one to each of these cells.
    pub fn count<L: Lane>(&mut self, cells: &[L]) {
        let (low, high) = (&mut *self.low, &mut *self.high);
        if size_of_val(high) <= FEW_BYTES {
            return in_eights(cells, |cell| high[cell.wide() as usize] += High::low(1));
        }
        fetching_ahead(low, cells, |count, cell| {
            *count = count.wrapping_add(1);
            if *count == 0 {
                std::hint::cold_path();
                high[cell] += High::low(256);
            }
        });
    }

    pub fn counts(&self) -> impl ExactSizeIterator<Item = u64> + Clone {
        self.counts_of(0..self.low.len())
    }

    pub fn counts_of(&self, cells: Range<usize>) -> impl ExactSizeIterator<Item = u64> + Clone {
        let pairs = self.low[cells.clone()].iter().zip(&self.high[cells]);
        pairs.map(|(&low, high)| high.wide() | u64::from(low))
    }
}

impl<High: Lane + Keep> Keep for Counters<High> {
    fn keep(&mut self, state: &mut State) -> std::io::Result<()> {
        self.low.keep(state)?;
        self.high[..].keep(state)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_few_classes_are_counted_as_one_by_one() {
        let classes = Vec::from_iter(
            crate::kernels::testing::words(0, 10_003).iter().map(|word| word.count_ones() as u8),
        );
        crate::kernels::testing::on_each_instruction_set(|| {
            for common in [0..12, 26..38, 60..65, 32..33] {
                let mut counts = [0; 65];
                let mut plain = [0; 65];
                count_few(&classes, common, &mut counts);
                classes.iter().for_each(|&class| plain[usize::from(class)] += 1);
                assert_eq!(counts, plain);
            }
        });
    }

    #[test]
    fn equal_plain_counters() {
        for size in [64, 5_000_000] {
            let words = crate::kernels::testing::words(0, 20_003);
            let cells: Vec<u64> = words.iter().map(|word| (word % size) >> (word >> 60)).collect();
            let mut counters = Counters::<u32>::new(size);
            let mut plain = vec![0; size as usize];
            counters.count(&cells);
            cells.iter().for_each(|&cell| plain[cell as usize] += 1);
            assert!(counters.counts().eq(plain));
        }
    }
}
