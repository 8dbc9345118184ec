//! Many counters that are hit at random. Each keeps its low byte apart, so that eight times as many fit in cache.

use fearless_simd::prelude::*;
use fearless_simd::u8x64;

use super::bits::places;
use super::{Pages, prefetch, with_simd};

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

/// Adds one to the count of each of these `classes`, nearly all of which are among the `COMMON` from `first` on. Counts that
/// are hit so often would wait for each other, so each is found by comparing many classes at once.
pub(crate) fn count_few<const COMMON: usize>(classes: &[u8], first: u8, counts: &mut [u64]) {
    let (vectors, rest) = classes.as_chunks::<64>();
    rest.iter().for_each(|&class| counts[usize::from(class)] += 1);
    with_simd!(simd => count_vectors::<_, COMMON>(simd, vectors, first, counts));
}

#[inline(always)]
fn count_vectors<S: Simd, const COMMON: usize>(simd: S, vectors: &[[u8; 64]], first: u8, counts: &mut [u64]) {
    let mut found = [0; COMMON];
    for classes in vectors {
        let among = u8x64::load_array_ref(simd, classes) - first;
        for (class, found) in (0..).zip(&mut found) {
            *found += among.simd_eq(class).to_bitmask().count_ones();
        }
        places(among.simd_ge(COMMON as u8).to_bitmask())
            .for_each(|place| counts[usize::from(classes[place])] += 1);
    }
    counts[first.into()..].iter_mut().zip(found).for_each(|(count, found)| *count += u64::from(found));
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
    fn a_few_classes_are_counted_as_one_by_one() {
        let classes = Vec::from_iter(
            crate::kernels::testing::words(0, 1003).iter().map(|word| word.count_ones() as u8),
        );
        crate::kernels::testing::on_each_instruction_set(|| {
            for first in [0, 26, 60] {
                let mut counts = [0; 65];
                let mut plain = [0; 65];
                count_few::<12>(&classes, first, &mut counts);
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
            let mut counters = Counters::new(size);
            let mut plain = vec![0; size as usize];
            counters.count(&cells);
            cells.iter().for_each(|&cell| plain[cell as usize] += 1);
            assert!(counters.counts().eq(plain));
        }
    }
}
