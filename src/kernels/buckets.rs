//! Splits keys by their top bits, so that all later work on a bucket stays in cache.
//!
//! Writing each key straight to its bucket would miss the cache and the page tables every time. So each run of keys
//! is split in cache and stored in one piece, and a bucket is gathered from all runs when its turn comes.

use std::marker::PhantomData;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::{Aligned, Lane, Pages, prefetch, scalar, vectorized};
use crate::sharing::{HelperState, in_parts};

/// With its scratch copy, a bucket of this many keys fits a second-level cache,
const KEYS_PER_BUCKET: u64 = 1 << 14;
/// and so does a run.
const RUN: usize = 1 << 16;
/// Runs are stored in slabs of one huge page, which costs one page fault where small pages cost 512.
const SLAB_BYTES: usize = 2 << 20;
/// A short run would spend its time waiting for huge pages, so the first slabs of a process have small ones.
const EARLY_SLABS: usize = 48;
/// With more buckets, a run's share of each would be too small to fetch well.
pub(super) const MAX_INDEX_BITS: u32 = 10;
/// A piece of a bucket is asked for so many runs before its turn.
const AHEAD: usize = 8;
/// Flawed keys may all fall in one bucket, and gathering that would take several times the memory of the keys. So a bucket
/// is crowded with more than one in so many of all keys,
const CROWDED_SHARE: usize = 64;
/// and more than so many, which is twice what uniform keys give if they fill only half of the buckets.
const CROWDED_KEYS: usize = 8 * KEYS_PER_BUCKET as usize;

/// The bytes that a set of buckets may hold beyond its keys: the next run, and a slab that is not full.
pub(super) const OVERHEAD: u64 = (8 * RUN + SLAB_BYTES) as u64;

/// Slabs that are free to be used again. Fresh memory from the system costs more than the split itself.
static SPARE: Mutex<Vec<Pages<u64>>> = Mutex::new(Vec::new());

fn spare() -> MutexGuard<'static, Vec<Pages<u64>>> {
    SPARE.lock().unwrap_or_else(PoisonError::into_inner)
}

fn whole_slab() -> Pages<u64> {
    static MADE: AtomicUsize = AtomicUsize::new(0);
    let reused = spare().pop();
    let is_early = || MADE.fetch_add(1, Ordering::Relaxed) < EARLY_SLABS;
    reused.unwrap_or_else(|| {
        if is_early() { Pages::at_hand(SLAB_BYTES / 8) } else { Pages::zeroed(SLAB_BYTES / 8) }
    })
}

/// Gives the memory that was kept for reuse back to the system, but for so many `bytes`.
pub(crate) fn trim_spare_memory(bytes: u64) {
    spare().truncate((bytes / SLAB_BYTES as u64) as usize);
}

/// The bytes that so many `keys` take at most, uniform or not, with the scratch space for working on a bucket.
pub(super) fn memory(keys: u64) -> u64 {
    9 * keys + (1 << 20)
}

/// The top bits that should choose the bucket of so many uniform keys.
pub(super) fn index_bits(keys: u64) -> u32 {
    (keys / KEYS_PER_BUCKET).max(2).ilog2().min(MAX_INDEX_BITS)
}

/// What a bucket holds of a key: all of it, or the 32 bits after those that chose the bucket.
pub(super) trait Held: Lane {
    fn of(key: u64, index_bits: u32) -> Self;
}

impl Held for u64 {
    #[inline(always)]
    fn of(key: u64, _: u32) -> Self {
        key
    }
}

impl Held for u32 {
    #[inline(always)]
    fn of(key: u64, index_bits: u32) -> Self {
        key.wrapping_shr(32u32.wrapping_sub(index_bits)) as u32
    }
}

/// What [`Buckets::drain`] hands out. It is never empty.
pub(super) enum DrainedKeys<'a, K> {
    /// A whole bucket, in no order.
    Whole(&'a mut [K]),
    /// The next keys of a crowded bucket, ascending. Equal keys may go on in the next part.
    Sorted(&'a mut [K]),
}

pub(super) struct Buckets<K> {
    pub index_bits: u32,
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
    held: PhantomData<K>,
}

impl<K: Held> Buckets<K> {
    const SLAB: usize = SLAB_BYTES / size_of::<K>();

    /// For so many uniform keys.
    pub fn new(keys: u64, index_bits: u32) -> Self {
        let waiting = Vec::with_capacity(RUN.min(keys as usize));
        Self {
            index_bits,
            waiting,
            expected: keys,
            slabs: Vec::new(),
            filled: 0,
            runs: Vec::new(),
            held: PhantomData,
        }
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

    fn slab(&self, number: usize) -> &[K] {
        bytemuck::cast_slice(&self.slabs[number])
    }

    fn store_run(&mut self) {
        let keys = self.waiting.len();
        if self.slabs.len().checked_sub(1).is_none_or(|last| self.filled + keys > self.slab(last).len()) {
            let length = keys.max(self.expected.min(Self::SLAB as u64) as usize);
            let bytes = length * size_of::<K>();
            self.slabs.push(if bytes == SLAB_BYTES {
                whole_slab()
            } else {
                Pages::zeroed(bytes.div_ceil(8))
            });
            self.filled = 0;
        }
        let slab = self.slabs.len() - 1;
        let start = self.filled;
        let run: &mut [K] = &mut bytemuck::cast_slice_mut(&mut self.slabs[slab])[start..start + keys];
        let mut bounds = split(&self.waiting, self.index_bits, run);
        bounds.iter_mut().for_each(|bound| *bound += start as u32);
        self.runs.push((slab, bounds));
        self.filled += keys;
        self.expected = self.expected.saturating_sub(keys as u64);
        self.waiting.clear();
    }

    /// Takes over the keys of `other`, which has as many buckets.
    pub fn join(&mut self, mut other: Self) {
        self.store_run();
        other.store_run();
        let before = self.slabs.len();
        self.runs.extend(other.runs.into_iter().map(|(slab, bounds)| (before + slab, bounds)));
        self.slabs.extend(other.slabs);
        self.filled = other.filled;
    }

    /// Gives `each` the buckets, in ascending order.
    pub fn drain(mut self, mut each: impl FnMut(DrainedKeys<K>)) {
        self.close();
        let mut room = Aligned::default();
        (0..1 << self.index_bits).for_each(|index| self.hand_out(index, &mut room, &mut each));
        self.free();
    }

    /// The same on any threads that are idle, each with a state of its own. `each` also has a state for the bucket, which
    /// starts as its default. Those come back in ascending order, with the threads' states.
    pub fn drain_in_parts<S: Send, T: Default + Send>(
        mut self,
        HelperState { fresh, bytes }: HelperState<impl Fn() -> S + Sync>,
        each: impl Fn(&mut S, &mut T, DrainedKeys<K>) + Sync,
    ) -> (Vec<T>, Vec<S>) {
        let largest = self.close();
        let fresh = || (Aligned::default(), fresh());
        let mut own = fresh();
        // Work on a bucket takes up to three copies of it.
        let helper = HelperState { fresh, bytes: bytes + 4 * (largest * size_of::<K>()) as u64 };
        let (results, others) = in_parts(1 << self.index_bits, &mut own, helper, |(room, state), index| {
            let mut result = T::default();
            self.hand_out(index, room, |keys| each(state, &mut result, keys));
            result
        });
        self.free();
        (results, [own].into_iter().chain(others).map(|(_, state)| state).collect())
    }

    /// Stores the last keys, and sorts the pieces of crowded buckets. It returns the most keys that are handed out at once.
    fn close(&mut self) -> usize {
        self.store_run();
        let mut largest = 0;
        for index in 0..1 << self.index_bits {
            let keys = self.keys_in(index);
            if keys > self.most_at_once() {
                self.sort_pieces(index);
            }
            largest = largest.max(keys);
        }
        largest.min(self.most_at_once())
    }

    fn most_at_once(&self) -> usize {
        CROWDED_KEYS.max(self.runs.len() * RUN / CROWDED_SHARE)
    }

    fn keys_in(&self, index: usize) -> usize {
        self.runs.iter().map(|(_, bounds)| (bounds[index + 1] - bounds[index]) as usize).sum()
    }

    fn hand_out(&self, index: usize, room: &mut Aligned<K>, mut each: impl FnMut(DrainedKeys<K>)) {
        let keys = self.keys_in(index);
        if keys > self.most_at_once() {
            merge(self.pieces(index).collect(), self.most_at_once(), |keys| each(DrainedKeys::Sorted(keys)));
        } else if keys > 0 {
            room.set_length(keys);
            self.gather(index, room);
            each(DrainedKeys::Whole(room));
        }
    }

    fn free(self) {
        spare().extend(self.slabs.into_iter().filter(|slab| size_of_val(&**slab) == SLAB_BYTES));
    }

    /// What each run has of a bucket.
    fn pieces(&self, index: usize) -> impl Iterator<Item = &[K]> {
        self.runs
            .iter()
            .map(move |(slab, bounds)| &self.slab(*slab)[bounds[index] as usize..bounds[index + 1] as usize])
    }

    fn gather(&self, index: usize, mut bucket: &mut [K]) {
        let mut ahead = self.pieces(index).skip(AHEAD);
        for piece in self.pieces(index) {
            let coming = ahead.next().unwrap_or_default();
            (0..coming.len().min(256)).step_by(64 / size_of::<K>()).for_each(|place| prefetch(coming, place));
            bucket.split_off_mut(..piece.len()).unwrap_or_default().copy_from_slice(piece);
        }
    }

    fn sort_pieces(&mut self, index: usize) {
        for (slab, bounds) in &self.runs {
            let slab: &mut [K] = bytemuck::cast_slice_mut(&mut self.slabs[*slab]);
            slab[bounds[index] as usize..bounds[index + 1] as usize].sort_unstable();
        }
    }
}

/// Gives `each` the keys of sorted `pieces` in ascending order, and holds no more than the `most` at a time.
fn merge<K: Held>(mut pieces: Vec<&[K]>, most: usize, mut each: impl FnMut(&mut [K])) {
    let share = most / pieces.len();
    let mut merged = Vec::with_capacity(most);
    loop {
        pieces.retain(|piece| !piece.is_empty());
        // No key that lies beyond the share of its piece is below this one.
        let Some(bound) = pieces.iter().map(|piece| piece[share.min(piece.len()) - 1]).min() else { return };
        merged.clear();
        for piece in &mut pieces {
            let taken = piece[..share.min(piece.len())].partition_point(|&key| key <= bound);
            merged.extend_from_slice(piece.split_off(..taken).unwrap_or_default());
        }
        merged.sort_unstable();
        each(&mut merged);
    }
}

vectorized! {
    fn multiply(keys: &[u64], multiplier: u64, products: &mut Vec<u64>) {
        products.extend(keys.iter().map(|key| key.wrapping_mul(multiplier)));
    }

    /// A counting sort by the top `index_bits`. It returns where each bucket starts, and where the last ends.
    fn split<K: Held>(keys: &[u64], index_bits: u32, run: &mut [K]) -> Vec<u32> {
        const MOST: usize = 1 << MAX_INDEX_BITS;
        let index = |key: u64| (key >> (64 - index_bits)) as usize % MOST;
        let mut next = [0u32; MOST];
        // This also brings the run into cache in order, faster than the scattered writes would.
        let (eights, rest) = keys.as_chunks::<8>();
        for (line, keys) in eights.iter().enumerate() {
            scalar();
            prefetch(run, 8 * line);
            keys.iter().for_each(|&key| next[index(key)] = next[index(key)].wrapping_add(1));
        }
        rest.iter().for_each(|&key| next[index(key)] += 1);
        let next = &mut next;
        let end = next
            .iter_mut()
            .take(1 << index_bits)
            .fold(0, |start, count| start + std::mem::replace(count, start));
        let bounds = [&next[..1 << index_bits], &[end]].concat();
        for &key in keys {
            let place = &mut next[index(key)];
            run[*place as usize] = K::of(key, index_bits);
            *place = place.wrapping_add(1);
        }
        bounds
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernels::testing::words;

    #[test]
    fn a_crowded_bucket_is_never_held_whole() {
        let masked = |mask: u64| Vec::from_iter(words(0, 300_000).iter().map(|word| word & mask));
        for mut keys in [masked(0), masked(3), masked(u64::MAX >> 20), Vec::from_iter((0..300_000).rev())] {
            let mut buckets = Buckets::<u64>::new(300_000, index_bits(300_000));
            let mut given = Vec::new();
            buckets.extend(&keys, 1);
            buckets.drain(|(DrainedKeys::Whole(part) | DrainedKeys::Sorted(part))| {
                assert!(part.len() <= CROWDED_KEYS);
                given.extend_from_slice(part);
            });
            keys.sort_unstable();
            assert!(given == keys);
        }
    }
}
