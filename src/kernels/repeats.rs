//! Counts the keys that repeat an earlier one, without sorting them.

use super::bits::{lane_flags, places};
use super::buckets::{self, Buckets, DrainedKeys, Held, MAX_INDEX_BITS};
use super::{Lane, Pages, fetching_ahead, in_eights, scalar, vectorized};
use crate::sharing::HelperState;

/// Odd, so that multiplying by it permutes the keys. It brings all of a key's bits to bear on the top ones.
pub(crate) const SPREAD: u64 = 0x9e37_79b9_7f4a_7c15;

/// In words of 32 slots.
const MOST_MARKS: usize = 1 << 19;

/// With so many keys, it pays to rule most out by a table of marks, which fits the last-level cache.
const FILTERED: std::ops::RangeInclusive<usize> = 1 << 14..=1 << 22;
/// The keys that are hashed at a time.
const CHUNK: usize = 2048;

pub(crate) struct Repeats {
    keys: u64,
    /// The keys that their bucket and 32 more bits tell apart. They take half the room.
    narrow: Option<Buckets<u32>>,
    wide: Option<Buckets<u64>>,
    sifted: [Vec<u64>; 2],
}

impl Repeats {
    /// The bytes that it may hold beyond its keys.
    pub const OVERHEAD: u64 = 2 * buckets::OVERHEAD;

    /// For so many keys, of which all or nearly all are below `bound`.
    pub fn new(keys: u64, bound: f64) -> Self {
        let index_bits = buckets::index_bits(keys).max((bound.log2() - 32.0).ceil() as u32);
        let is_narrow = index_bits <= MAX_INDEX_BITS && keys >> index_bits >= 1 << 10;
        let narrow = is_narrow.then(|| Buckets::new(keys, index_bits));
        Self { keys, narrow, wide: None, sifted: Default::default() }
    }

    /// The bytes needed for so many keys.
    pub fn memory(keys: u64) -> u64 {
        buckets::memory(keys)
    }

    pub fn extend(&mut self, keys: &[u64]) {
        let mut keys = keys;
        if let Some(narrow) = &mut self.narrow {
            let bits = narrow.index_bits + 32;
            let small;
            (small, keys) = if sift(keys, bits, &mut self.sifted) {
                (&self.sifted[0][..], &self.sifted[1][..])
            } else {
                (keys, &[][..])
            };
            narrow.extend(small, SPREAD << (64 - bits));
        }
        if !keys.is_empty() {
            self.wide
                .get_or_insert_with(|| Buckets::new(self.keys, buckets::index_bits(self.keys)))
                .extend(keys, SPREAD);
        }
    }

    /// With the keys of an `other`, which was made for as many and with the same bound.
    pub fn joined(mut self, other: Self) -> Self {
        fn join<K: Held>(own: &mut Option<Buckets<K>>, other: Option<Buckets<K>>) {
            match (own, other) {
                (Some(own), Some(other)) => own.join(other),
                (own @ None, other) => *own = other,
                (Some(_), None) => {}
            }
        }
        join(&mut self.narrow, other.narrow);
        join(&mut self.wide, other.wide);
        self
    }

    /// The number of keys, less the number of different ones.
    pub fn count(self) -> u64 {
        fn of<K: Held>(buckets: Buckets<K>) -> u64 {
            let index_bits = buckets.index_bits;
            let helper = HelperState { fresh: || Filter::new(index_bits), bytes: 0 };
            // Each bucket has its last key so far, and its repeats.
            let (counts, _) =
                buckets.drain_in_parts(helper, |filter, (last, repeats): &mut (_, u64), part| {
                    for &key in filter.sorted(part) {
                        *repeats += u64::from(Option::replace(last, key) == Some(key));
                    }
                });
            counts.iter().map(|(_, repeats)| repeats).sum()
        }
        self.narrow.map_or(0, of) + self.wide.map_or(0, of)
    }
}

/// Gives `each` the `keys` that come more than once, times [`SPREAD`] and ascending, and how often each comes.
pub(crate) fn not_alone<L: Lane>(keys: &[L], mut each: impl FnMut(u64, u64)) {
    let is_filtered = FILTERED.contains(&keys.len());
    let expected = keys.len() as u64 / if is_filtered { 8 } else { 1 };
    let mut buckets = Buckets::new(expected, buckets::index_bits(expected));
    let suspects = is_filtered.then(|| suspects(keys));
    let mut kept = Vec::new();
    for keys in keys.chunks(CHUNK) {
        kept.clear();
        match &suspects {
            Some(suspects) => keep_suspects(keys, suspects, &mut kept),
            None => kept.extend(keys.iter().map(|key| key.wide())),
        }
        buckets.extend(&kept, SPREAD);
    }
    let mut filter = Filter::new(buckets.index_bits);
    let mut last = 0;
    let mut count = 0;
    buckets.drain(|part| {
        for &key in filter.sorted(part) {
            if key != last {
                if count > 1 {
                    each(last, count);
                }
                last = key;
                count = 0;
            }
            count += 1;
        }
    });
    if count > 1 {
        each(last, count);
    }
}

/// It is made in 32 bits, which every kind of vector can multiply.
#[inline(always)]
fn hash<L: Lane>(key: L) -> u32 {
    let [low, high] = [key.wide() as u32, (key.wide() >> 32) as u32];
    (low ^ high.wrapping_mul(SPREAD as u32)).wrapping_mul((SPREAD >> 32) as u32)
}

vectorized! {
    /// A bit for each few hashes, which is set if a key has met the mark of an earlier one. Every repeat has, and one in 32
    /// of other keys.
    fn suspects<L: Lane>(keys: &[L]) -> Vec<u32> {
        let bits = keys.len().next_power_of_two().ilog2();
        let mut marks = Pages::<u8>::zeroed(2 << bits);
        let marks = &mut marks[..];
        let mut suspects = vec![0; 1 << (bits - 5)];
        let mut hashes = [0u32; CHUNK];
        let mut bytes = [0u32; CHUNK];
        let mut met = [0u8; CHUNK];
        for keys in keys.chunks(CHUNK) {
            for ((&key, hashed), byte) in keys.iter().zip(&mut hashes).zip(&mut bytes) {
                *hashed = hash(key);
                *byte = hashed.wrapping_shr(31u32.wrapping_sub(bits));
            }
            let mut index = 0;
            fetching_ahead(marks, &bytes[..keys.len()], |marks, _| {
                let mark = 1 << (hashes[index % CHUNK] >> 6 & 7);
                met[index % CHUNK] = *marks & mark;
                *marks |= mark;
                index = index.wrapping_add(1);
            });
            met[keys.len()..].fill(0);
            for (met, hashes) in met.as_chunks::<64>().0.iter().zip(hashes.as_chunks::<64>().0) {
                for place in places(lane_flags::<u8>(|place| met[place] != 0)) {
                    let slot = hashes[place] >> (32 - bits);
                    suspects[slot as usize / 32] |= 1 << (slot % 32);
                }
            }
        }
        suspects
    }

    /// Appends those of up to [`CHUNK`] keys that have the bit of a suspect.
    fn keep_suspects<L: Lane>(keys: &[L], suspects: &[u32], kept: &mut Vec<u64>) {
        let shift = 27 - suspects.len().ilog2();
        let last = suspects.len() - 1;
        let mut slots = [0u32; CHUNK];
        let mut found = [0u8; CHUNK];
        slots.iter_mut().zip(keys).for_each(|(slot, &key)| *slot = hash(key).wrapping_shr(shift));
        for (found, slots) in found.as_chunks_mut::<8>().0.iter_mut().zip(slots.as_chunks::<8>().0) {
            for (found, &slot) in found.iter_mut().zip(slots) {
                scalar();
                *found = suspects[(slot as usize / 32) & last].wrapping_shr(slot) as u8;
            }
        }
        for (keys, found) in keys.chunks(64).zip(found.as_chunks::<64>().0) {
            let are_found = lane_flags::<u8>(|place| found[place] & 1 == 1) & u64::MAX >> (64 - keys.len());
            places(are_found).for_each(|place| kept.push(keys[place].wide()));
        }
    }
}

/// Drops most keys of a bucket that are alone.
struct Filter<K> {
    /// The top bits of a word in which the keys do not differ.
    unused: u32,
    marks: Vec<u64>,
    some: Vec<K>,
    few: Vec<K>,
}

impl<K: Held> Filter<K> {
    fn new(index_bits: u32) -> Self {
        let unused = if K::WIDTH == 64 { index_bits } else { 32 };
        Self { unused, marks: Vec::new(), some: Vec::new(), few: Vec::new() }
    }

    /// Ascending keys, among which are all copies of those that come more than once.
    fn sorted<'a>(&'a mut self, part: DrainedKeys<'a, K>) -> &'a [K] {
        match part {
            DrainedKeys::Whole(keys) => {
                // Each round keeps about one key in sixteen, and has other slots than the one before.
                keep_crowded(keys, 1 << self.unused, &mut self.marks, &mut self.some);
                keep_crowded(&self.some, SPREAD, &mut self.marks, &mut self.few);
                self.few.sort_unstable();
                &self.few
            }
            DrainedKeys::Sorted(keys) => keys,
        }
    }
}

vectorized! {
    /// If any key has more than so many `bits`, this sorts them into those that have not and those that have.
    fn sift(keys: &[u64], bits: u32, sifted: &mut [Vec<u64>; 2]) -> bool {
        if keys.iter().fold(0, |all, key| all | key) >> bits == 0 {
            return false;
        }
        let [small, large] = sifted;
        small.clear();
        small.extend(keys);
        large.clear();
        for (index, chunk) in keys.chunks(64).enumerate().rev() {
            let mut are_large = 0;
            for (place, key) in chunk.iter().enumerate() {
                are_large |= u64::from(key >> bits != 0) << (63 - place);
            }
            large.extend(places(are_large).map(|place| small.swap_remove(64 * index + 63 - place)));
        }
        true
    }

    /// A key that is alone in its slot cannot be a repeat. This leaves the others in `kept`.
    fn keep_crowded<K: Held>(keys: &[K], multiplier: u64, marks: &mut Vec<u64>, kept: &mut Vec<K>) {
        // A slot has a bit for its first key, and one above that for any other.
        marks.clear();
        marks.resize((keys.len() * 3 / 8).next_power_of_two().min(MOST_MARKS), 0);
        let shift = 58 - marks.len().ilog2();
        let last = marks.len() - 1;
        let marks = &mut marks[..];
        let slots_of = |keys: &[K], slots: &mut [u32; 256]| {
            slots
                .iter_mut()
                .zip(keys)
                .for_each(|(slot, &key)| *slot = (key.wide().wrapping_mul(multiplier) >> shift) as u32 & !1);
        };
        let mut slots = [0; 256];
        let mut crowded = [0u8; 256];
        for chunk in keys.chunks(256) {
            slots_of(chunk, &mut slots);
            in_eights(&slots[..chunk.len()], |slot| {
                let word = &mut marks[(slot as usize / 64) & last];
                let first = 1u64.wrapping_shl(slot);
                *word |= (*word & first).wrapping_add(first);
            });
        }
        kept.clear();
        for chunk in keys.chunks(256) {
            slots_of(chunk, &mut slots);
            for (crowded, slots) in crowded
                .as_chunks_mut::<8>()
                .0
                .iter_mut()
                .zip(slots[..chunk.len().next_multiple_of(8)].as_chunks::<8>().0)
            {
                for (crowded, &slot) in crowded.iter_mut().zip(slots) {
                    scalar();
                    *crowded = marks[(slot as usize / 64) & last].wrapping_shr(slot) as u8;
                }
            }
            for (chunk, crowded) in chunk.chunks(64).zip(crowded.as_chunks::<64>().0) {
                let found = lane_flags::<u8>(|place| crowded[place] & 2 != 0) & u64::MAX >> (64 - chunk.len());
                places(found).for_each(|place| kept.push(chunk[place]));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;
    use crate::kernels::testing::{at_each_width, key_sets, on_each_instruction_set};
    use crate::kernels::{LaneList, each_width};

    #[test]
    fn no_key_that_comes_twice_is_dropped() {
        at_each_width(|size| {
            for keys in key_sets() {
                let list = LaneList::of(&keys, size);
                let mut all =
                    Vec::from_iter(list.lanes().widened().iter().map(|key| key.wrapping_mul(SPREAD)));
                let mut given = Vec::new();
                all.sort_unstable();
                each_width!(list.lanes(), keys => not_alone(keys, |key, count| given.push((key, count))));
                let repeats = all.chunk_by(u64::eq).filter(|equal| equal.len() > 1);
                assert_eq!(given, Vec::from_iter(repeats.map(|equal| (equal[0], equal.len() as u64))));
            }
        });
    }

    #[test]
    fn equals_a_hash_set() {
        on_each_instruction_set(|| {
            for keys in key_sets() {
                let different = keys.iter().collect::<HashSet<_>>().len();
                // The bound is only a hint.
                for bound in [2f64.powi(30), 2f64.powi(38), 2f64.powi(64)] {
                    let mut repeats = Repeats::new(keys.len() as u64, bound);
                    keys.chunks(999).for_each(|keys| repeats.extend(keys));
                    assert_eq!(repeats.count() as usize, keys.len() - different);
                }
            }
        });
    }
}
