//! Many counters that are hit at random. Each keeps its low byte apart, so that eight times as many fit in cache.

use std::ops::Range;

use super::{Lane, Pages, prefetch};
use crate::state::{Keep, State};

/// A table of more bytes is not found in cache, and its entries are asked for so many hits before their turn.
const CACHED: usize = 1 << 20;
const AHEAD: usize = 128;
/// Whole counts of so many bytes in all fit the first-level cache, where they are added to twice as fast as bytes.
const FEW_BYTES: usize = 1 << 16;
/// Beside the tables of other tests, more cells are not found even in the last-level cache.
const MOST_UNQUEUED: usize = 1 << 21;
/// The cells of a slice, which fits the second-level cache, and the hits that may wait for one: 16 for each cache line.
const SLICE: usize = 1 << 16;
const QUEUE: usize = 1 << 14;
/// The hits in a cache line.
const LINE: usize = 32;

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

/// No count may pass what a `High` holds.
pub(crate) struct Counters<High = u64> {
    low: Pages<u8>,
    /// Touched once in 256 hits, unless the cells are so few that it has the whole counts.
    high: Vec<High>,
    /// Among very many cells, the hits of each slice wait in a queue, until they are worth fetching it for.
    queues: Pages<u16>,
    /// Where the next hit of each slice goes.
    ends: Vec<u32>,
}

/// The counts of all hits so far.
#[derive(Clone, Copy)]
pub(crate) struct Counts<'a, High> {
    low: &'a [u8],
    high: &'a [High],
}

impl Counters {
    /// The bytes needed for so many cells.
    pub fn memory(cells: u64) -> u64 {
        9 * cells
    }
}

impl<High: Lane> Counters<High> {
    pub fn new(cells: u64) -> Self {
        let cells = cells as usize;
        let slices = if cells > MOST_UNQUEUED { cells.div_ceil(SLICE) } else { 0 };
        Self {
            low: Pages::zeroed(cells),
            high: vec![High::low(0); cells],
            queues: Pages::zeroed(slices * QUEUE),
            ends: (0..slices).map(|slice| first_place(slice) as u32).collect(),
        }
    }

    /// Adds one to each of these cells.
    pub fn count<L: Lane>(&mut self, cells: &[L]) {
        let Self { low, high, queues, ends } = self;
        let (low, high, queues, ends) = (&mut **low, &mut **high, &mut **queues, &mut **ends);
        if size_of_val(high) <= FEW_BYTES {
            in_eights(cells, |cell| high[cell.wide() as usize] += High::low(1));
        } else if ends.is_empty() {
            fetching_ahead(low, cells, |count, cell| add_one(count, || &mut high[cell]));
        } else {
            in_eights(cells, |cell| {
                let slice = cell.wide() as usize / SLICE;
                let end = &mut ends[slice];
                queues[*end as usize] = cell.wide() as u16;
                *end = end.wrapping_add(1);
                prefetch(queues, *end as usize + LINE);
                if (*end as usize).is_multiple_of(QUEUE) {
                    empty_queue(slice, end, queues, low, high);
                }
            });
        }
    }

    pub fn counts(&mut self) -> Counts<'_, High> {
        for (slice, end) in self.ends.iter_mut().enumerate() {
            empty_queue(slice, end, &self.queues, &mut self.low, &mut self.high);
        }
        Counts { low: &self.low, high: &self.high }
    }
}

/// Each queue starts a few cache lines into its room. Otherwise the ends of all would fall into the same sets of the cache.
fn first_place(slice: usize) -> usize {
    slice * QUEUE + slice % 64 * LINE
}

#[inline(always)]
fn add_one<'a, High: Lane>(low: &mut u8, high: impl FnOnce() -> &'a mut High) {
    *low = low.wrapping_add(1);
    if *low == 0 {
        std::hint::cold_path();
        *high() += High::low(256);
    }
}

#[cold]
fn empty_queue<High: Lane>(slice: usize, end: &mut u32, queues: &[u16], low: &mut [u8], high: &mut [High]) {
    let hits = &queues[first_place(slice)..*end as usize];
    let low = &mut low[slice * SLICE..];
    let high = &mut high[slice * SLICE..];
    if hits.len() > SLICE / 64 {
        (0..SLICE).step_by(64).for_each(|cell| prefetch(low, cell));
    }
    in_eights(hits, |cell| add_one(&mut low[usize::from(cell)], || &mut high[usize::from(cell)]));
    *end = first_place(slice) as u32;
}

impl<High: Lane> Counts<'_, High> {
    pub fn all(self) -> impl ExactSizeIterator<Item = u64> + Clone {
        self.of(0..self.low.len())
    }

    pub fn of(self, cells: Range<usize>) -> impl ExactSizeIterator<Item = u64> + Clone {
        let pairs = self.low[cells.clone()].iter().zip(&self.high[cells]);
        pairs.map(|(&low, high)| high.wide() | u64::from(low))
    }
}

impl<High: Lane + Keep> Keep for Counters<High> {
    fn keep(&mut self, state: &mut State) -> std::io::Result<()> {
        self.counts();
        self.low.keep(state)?;
        self.high[..].keep(state)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn equal_plain_counters() {
        for size in [64, 100_000, 5_000_000] {
            let words = crate::kernels::testing::words(0, 200_003);
            let cells: Vec<u64> = words.iter().map(|word| (word % size) >> (word >> 60)).collect();
            let mut counters = Counters::<u32>::new(size);
            let mut plain = vec![0; size as usize];
            counters.count(&cells);
            cells.iter().for_each(|&cell| plain[cell as usize] += 1);
            assert!(counters.counts().all().eq(plain));
        }
    }
}
