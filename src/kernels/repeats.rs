//! Counts the keys that repeat an earlier one, without sorting them.

use super::bits::places;
use super::buckets::{self, Buckets, Held, MAX_INDEX_BITS};
use super::{in_eights, vectorized};

/// Odd, so that multiplying by it permutes the keys. It brings all of a key's bits to bear on the top ones.
pub(crate) const SPREAD: u64 = 0x9e37_79b9_7f4a_7c15;

pub(crate) struct Repeats {
    keys: u64,
    /// The keys that their bucket and 32 more bits tell apart. They take half the room.
    narrow: Option<Buckets<u32>>,
    wide: Option<Buckets<u64>>,
    sifted: [Vec<u64>; 2],
}

impl Repeats {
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

    /// The number of keys, less the number of different ones.
    pub fn count(self) -> u64 {
        fn of<K: Held>(buckets: Buckets<K>) -> u64 {
            let mut repeats = 0;
            drain(buckets, |keys| {
                repeats += keys.array_windows().filter(|[key, next]| key == next).count() as u64
            });
            repeats
        }
        self.narrow.map_or(0, of) + self.wide.map_or(0, of)
    }
}

/// Gives `each` some of the `keys` times [`SPREAD`], ascending and in pieces. Among them are all that are not alone.
pub(crate) fn not_alone(keys: &[u64], each: impl FnMut(&[u64])) {
    let mut buckets = Buckets::new(keys.len() as u64, buckets::index_bits(keys.len() as u64));
    buckets.extend(keys, SPREAD);
    drain(buckets, each);
}

fn drain<K: Held>(buckets: Buckets<K>, mut each: impl FnMut(&[K])) {
    let mut marks = Vec::new();
    let unused = if size_of::<K>() == 8 { buckets.index_bits } else { 32 };
    buckets.drain(|mut keys| {
        // Each round keeps about one key in sixteen, and has other slots than the one before.
        for multiplier in [1 << unused, SPREAD] {
            marks.clear();
            marks.resize((12 * keys.len().max(8)).next_power_of_two().min(1 << 24), 0);
            let kept = keep_crowded(keys, multiplier, &mut marks);
            keys = &mut keys[..kept];
        }
        keys.sort_unstable();
        each(keys);
    });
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

    /// A key that is alone in its slot cannot be a repeat. This moves the others to the front, and returns how many they are.
    fn keep_crowded<K: Held>(keys: &mut [K], multiplier: u64, marks: &mut [u8]) -> usize {
        const CROWDED: u8 = 2;
        let (shift, last) = (64 - marks.len().ilog2(), marks.len() - 1);
        let slot = |key: K| (key.into().wrapping_mul(multiplier) >> shift) as usize & last;
        in_eights(keys, |key| marks[slot(key)] = marks[slot(key)] << 1 | 1);
        let mut kept = 0;
        for index in 0..keys.len() {
            let key = keys[index];
            keys[kept] = key;
            kept += usize::from(marks[slot(key)] & CROWDED != 0);
        }
        kept
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;
    use crate::kernels::testing::{key_sets, on_each_instruction_set};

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
