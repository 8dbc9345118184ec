//! Counts the keys that repeat an earlier one, without sorting them.

use super::buckets::{Buckets, SPREAD};
use super::vectorized;

pub(crate) struct Repeats(Buckets);

impl Repeats {
    pub fn new(keys: u64) -> Self {
        Self(Buckets::new(keys))
    }

    /// The bytes needed for so many keys.
    pub fn memory(keys: u64) -> u64 {
        Buckets::memory(keys)
    }

    pub fn extend(&mut self, keys: &[u64]) {
        self.0.extend(keys, SPREAD);
    }

    /// The number of keys, less the number of different ones.
    pub fn count(self) -> u64 {
        let mut repeats = 0;
        self.drain(|keys| repeats += keys.array_windows().filter(|[key, next]| key == next).count() as u64);
        repeats
    }

    /// Gives `each` some of the keys times [`SPREAD`], ascending and in pieces. Among them are all that are not alone.
    pub fn drain(self, mut each: impl FnMut(&[u64])) {
        let (index_bits, mut marks) = (self.0.index_bits(), Vec::new());
        self.0.drain(|mut keys| {
            // Each round keeps about one key in ten, and looks at bits that the one before did not.
            let mut used = index_bits;
            for _ in 0..2 {
                let slot_bits = (keys.len().max(8).ilog2() + 4).min(24);
                marks.clear();
                marks.resize(1 << slot_bits, 0);
                let kept = keep_crowded(keys, &mut marks, used);
                keys = &mut keys[..kept];
                used += slot_bits;
            }
            keys.sort_unstable();
            each(keys);
        });
    }
}

vectorized! {
    /// A key that is alone in its slot cannot be a repeat. This moves the others to the front, and returns how
    /// many they are. No branch depends on the data.
    fn keep_crowded(keys: &mut [u64], marks: &mut [u8], used_bits: u32) -> usize {
        const CROWDED: u8 = 2;
        let shift = 64 - marks.len().ilog2();
        let slot = |key: u64| (key << used_bits >> shift) as usize;
        for &key in keys.iter() {
            let mark = &mut marks[slot(key)];
            *mark = *mark << 1 | 1;
        }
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
                let mut repeats = Repeats::new(keys.len() as u64);
                repeats.extend(&keys);
                assert_eq!(repeats.count() as usize, keys.len() - keys.iter().collect::<HashSet<_>>().len());
            }
        });
    }
}
