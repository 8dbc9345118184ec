//! Splits keys by their top bits, so that all later work on a bucket stays in cache.
//!
//! Writing each key straight to its bucket would miss the cache and the page tables every time. So each run of keys
//! is split in cache and stored in one piece, and a bucket is gathered from all runs when its turn comes.

use std::sync::{Mutex, MutexGuard, PoisonError};

use super::{Pages, scalar, vectorized};

/// With its scratch copy, a bucket of this many keys fits a second-level cache,
const KEYS_PER_BUCKET: u64 = 1 << 14;
/// and so does a run.
const RUN: usize = 1 << 16;
/// Runs are stored in slabs of one huge page, which costs one page fault where small pages cost 512.
const SLAB: usize = 4 * RUN;
/// With more buckets, a run's share of each would be too small to fetch well.
const MAX_INDEX_BITS: u32 = 10;

/// Odd, so that multiplying by it permutes the keys. It brings all of a key's bits to bear on the top ones.
pub(crate) const SPREAD: u64 = 0x9e37_79b9_7f4a_7c15;

/// Slabs that are free to be used again. Fresh memory from the system costs more than the split itself.
static SPARE: Mutex<Vec<Pages<u64>>> = Mutex::new(Vec::new());

fn spare() -> MutexGuard<'static, Vec<Pages<u64>>> {
    SPARE.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Gives the memory that was kept for reuse back to the system, but for so many `bytes`.
pub(crate) fn trim_spare_memory(bytes: u64) {
    spare().truncate((bytes / (8 * SLAB as u64)) as usize);
}

pub(super) struct Buckets {
    index_bits: u32,
    /// The keys of the next run, as they came.
    waiting: Vec<u64>,
    /// The keys that are still to be stored.
    expected: u64,
    /// The runs, each in the order of its buckets.
    slabs: Vec<Pages<u64>>,
    /// The keys in the last slab.
    filled: usize,
    /// Each run's slab, and where its buckets start and end there.
    runs: Vec<(usize, Vec<u32>)>,
}

impl Buckets {
    /// For so many uniform keys.
    pub fn new(keys: u64) -> Self {
        let index_bits = (keys / KEYS_PER_BUCKET).max(2).ilog2().min(MAX_INDEX_BITS);
        let waiting = Vec::with_capacity(RUN.min(keys as usize));
        Self { index_bits, waiting, expected: keys, slabs: Vec::new(), filled: 0, runs: Vec::new() }
    }

    /// The bytes that `keys` uniform keys take, with the scratch space for working on a bucket.
    pub fn memory(keys: u64) -> u64 {
        9 * keys + (1 << 20)
    }

    /// How many of a key's top bits choose its bucket.
    pub fn index_bits(&self) -> u32 {
        self.index_bits
    }

    /// Adds each key times `multiplier`.
    pub fn extend(&mut self, mut keys: &[u64], multiplier: u64) {
        while !keys.is_empty() {
            let some;
            (some, keys) = keys.split_at(keys.len().min(RUN - self.waiting.len()));
            multiply(some, multiplier, &mut self.waiting);
            if self.waiting.len() == RUN {
                self.store_run();
            }
        }
    }

    fn store_run(&mut self) {
        let keys = self.waiting.len();
        if self.slabs.last().is_none_or(|slab| self.filled + keys > slab.len()) {
            let length = keys.max(self.expected.min(SLAB as u64) as usize);
            let reused = if length == SLAB { spare().pop() } else { None };
            self.slabs.push(reused.unwrap_or_else(|| Pages::zeroed(length)));
            self.filled = 0;
        }
        let (slab, start) = (self.slabs.len() - 1, self.filled);
        let mut bounds = split(&self.waiting, self.index_bits, &mut self.slabs[slab][start..start + keys]);
        bounds.iter_mut().for_each(|bound| *bound += start as u32);
        self.runs.push((slab, bounds));
        self.filled += keys;
        self.expected = self.expected.saturating_sub(keys as u64);
        self.waiting.clear();
    }

    /// Gives `each` the buckets that are not empty, in ascending order.
    pub fn drain(mut self, mut each: impl FnMut(&mut [u64])) {
        self.store_run();
        let mut bucket = self.waiting;
        for index in 0..1 << self.index_bits {
            let pieces = self
                .runs
                .iter()
                .map(|(slab, bounds)| &self.slabs[*slab][bounds[index] as usize..bounds[index + 1] as usize]);
            bucket.clear();
            pieces.for_each(|piece| bucket.extend_from_slice(piece));
            if !bucket.is_empty() {
                each(&mut bucket);
            }
        }
        spare().extend(self.slabs.into_iter().filter(|slab| slab.len() == SLAB));
    }
}

vectorized! {
    fn multiply(keys: &[u64], multiplier: u64, products: &mut Vec<u64>) {
        let start = products.len();
        products.extend_from_slice(keys);
        if multiplier != 1 {
            products[start..].iter_mut().for_each(|key| *key = key.wrapping_mul(multiplier));
        }
    }

    /// A counting sort by the top `index_bits`. It returns where each bucket starts, and where the last ends.
    fn split(keys: &[u64], index_bits: u32, run: &mut [u64]) -> Vec<u32> {
        const MOST: usize = 1 << MAX_INDEX_BITS;
        let index = |key: u64| (key >> (64 - index_bits)) as usize % MOST;
        let mut next = [0u32; MOST];
        // Writing the run once in order brings it into cache, faster than the scattered writes would.
        for (keys, line) in keys.chunks(8).zip(run.chunks_mut(8)) {
            scalar();
            line[0] = 0;
            keys.iter().for_each(|&key| next[index(key)] = next[index(key)].wrapping_add(1));
        }
        let next = &mut next;
        let end = next.iter_mut().take(1 << index_bits).fold(0, |start, count| start + std::mem::replace(count, start));
        let bounds = [&next[..1 << index_bits], &[end]].concat();
        for &key in keys {
            let place = &mut next[index(key)];
            run[*place as usize] = key;
            *place = place.wrapping_add(1);
        }
        bounds
    }
}
