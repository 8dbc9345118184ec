//! Many counters that are hit at random. Each keeps its low byte apart, so that eight times as many fit in cache.

use super::{Pages, prefetch};

/// A table of more bytes is not found in cache, and its entries are asked for so many hits before their turn.
const CACHED: usize = 1 << 21;
const AHEAD: usize = 128;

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
pub(crate) fn fetching_ahead<T>(table: &mut [T], indices: &[u64], mut each: impl FnMut(&mut T, usize)) {
    if size_of_val(table) <= CACHED {
        return in_eights(indices, |index| each(&mut table[index as usize], index as usize));
    }
    let (first, later) = indices.split_at(indices.len().min(AHEAD));
    first.iter().for_each(|&index| prefetch(table, index as usize));
    for (&index, &coming) in indices.iter().zip(later) {
        prefetch(table, coming as usize);
        each(&mut table[index as usize], index as usize);
    }
    indices[later.len()..].iter().for_each(|&index| each(&mut table[index as usize], index as usize));
}

pub(crate) struct Counters {
    low: Pages<u8>,
    /// Touched once in 256 hits.
    high: Vec<u64>,
}

impl Counters {
    pub fn new(cells: u64) -> Self {
        Self { low: Pages::zeroed(cells as usize), high: vec![0; cells as usize] }
    }

    /// The bytes needed for so many cells.
    pub fn memory(cells: u64) -> u64 {
        9 * cells
    }

    /// Adds one to each of these cells.
    pub fn count(&mut self, cells: &[u64]) {
        let (low, high) = (&mut *self.low, &mut *self.high);
        fetching_ahead(low, cells, |count, cell| {
            *count = count.wrapping_add(1);
            if *count == 0 {
                std::hint::cold_path();
                high[cell] += 256;
            }
        });
    }

    pub fn counts(&self) -> impl ExactSizeIterator<Item = u64> + Clone {
        self.low.iter().zip(&self.high).map(|(&low, high)| high + u64::from(low))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn equal_plain_counters() {
        for size in [64, 5_000_000] {
            let words = crate::kernels::testing::words(0, 20_003);
            let cells: Vec<u64> = words.iter().map(|word| (word % size) >> (word >> 60)).collect();
            let (mut counters, mut plain) = (Counters::new(size), vec![0; size as usize]);
            counters.count(&cells);
            cells.iter().for_each(|&cell| plain[cell as usize] += 1);
            assert!(counters.counts().eq(plain));
        }
    }
}
