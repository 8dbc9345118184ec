//! A radix sort for keys that should be uniform in their top bits, and that is still quick if they are not.

use super::bits::flags;
use super::buckets::{self, Buckets, DrainedKeys};
use super::{in_eights, vectorized};
use crate::sharing::HelperState;

/// A bucket is sorted by two digits of so many bits, which follow those that chose it.
const DIGIT_BITS: u32 = 10;
const DIGITS: usize = 1 << DIGIT_BITS;

/// Takes keys in any order and gives them back ascending.
pub(crate) struct Sorter(Buckets<u64>);

impl Sorter {
    pub fn new(keys: u64) -> Self {
        Self(Buckets::new(keys, buckets::index_bits(keys)))
    }

    /// The bytes needed for so many keys.
    pub fn memory(keys: u64) -> u64 {
        buckets::memory(keys)
    }

    pub fn extend(&mut self, keys: &[u64]) {
        self.0.extend(keys, 1);
    }

    /// Gives `each` all the keys in ascending order, in non-empty pieces.
    pub fn drain(self, mut each: impl FnMut(&mut [u64])) {
        let shift = self.shift();
        let mut scratch = Vec::new();
        self.0.drain(|part| each(sorted(part, &mut scratch, shift)));
    }

    /// The same on any threads that are idle, each with a state of its own. It returns what `each` has made of the pieces,
    /// in ascending order, and the states.
    pub fn drain_in_parts<S: Send, T: Send>(
        self,
        HelperState { fresh, bytes }: HelperState<impl Fn() -> S + Sync>,
        each: impl Fn(&mut S, &mut [u64]) -> T + Sync,
    ) -> (Vec<T>, Vec<S>) {
        let shift = self.shift();
        let helper = HelperState { fresh: || (Vec::new(), fresh()), bytes };
        let (results, states) =
            self.0.drain_in_parts(helper, |(scratch, state), results: &mut Vec<T>, part| {
                results.push(each(state, sorted(part, scratch, shift)));
            });
        (results.into_iter().flatten().collect(), states.into_iter().map(|(_, state)| state).collect())
    }

    /// The lowest bit of the two digits.
    fn shift(&self) -> u32 {
        64 - self.0.index_bits - 2 * DIGIT_BITS
    }
}

fn sorted<'a>(part: DrainedKeys<'a, u64>, scratch: &mut Vec<u64>, shift: u32) -> &'a mut [u64] {
    match part {
        DrainedKeys::Whole(bucket) => {
            scratch.resize(bucket.len(), 0);
            sort_by_two_digits(bucket, scratch, shift);
            settle_ties(bucket, shift);
            bucket
        }
        DrainedKeys::Sorted(keys) => keys,
    }
}

vectorized! {
    /// A stable counting sort on each of the two digits that start at bit `shift`, the lower one first.
    fn sort_by_two_digits(keys: &mut [u64], scratch: &mut [u64], shift: u32) {
        let digit = |key: u64, place: u32| (key >> (shift + place * DIGIT_BITS)) as usize % DIGITS;
        let (mut low, mut high) = ([0u32; DIGITS], [0u32; DIGITS]);
        in_eights(keys, |key| {
            low[digit(key, 0)] = low[digit(key, 0)].wrapping_add(1);
            high[digit(key, 1)] = high[digit(key, 1)].wrapping_add(1);
        });
        for counts in [&mut low, &mut high] {
            let mut start = 0;
            for count in counts {
                start += std::mem::replace(count, start);
            }
        }
        for &key in keys.iter() {
            let next = &mut low[digit(key, 0)];
            scratch[*next as usize] = key;
            *next += 1;
        }
        for &key in scratch.iter() {
            let next = &mut high[digit(key, 1)];
            keys[*next as usize] = key;
            *next += 1;
        }
    }
}

vectorized! {
    /// The place of the first key that is above the next.
    fn first_descent(keys: &[u64]) -> Option<usize> {
        let mut start = 0;
        while let Some(chunk) = keys[start..].first_chunk::<65>() {
            let descents = flags(|place| chunk[place] > chunk[place + 1]);
            if descents != 0 {
                return Some(start + descents.trailing_zeros() as usize);
            }
            start += 64;
        }
        Some(start + keys[start..].windows(2).position(|pair| pair[0] > pair[1])?)
    }
}

/// Finishes a sort on the bits from `shift` up. With uniform keys, few agree in all of those.
fn settle_ties(keys: &mut [u64], shift: u32) {
    let mut done = 0;
    while let Some(offset) = first_descent(&keys[done..]) {
        let at = done + offset;
        let prefix = keys[at] >> shift;
        let tied = |key: &&u64| **key >> shift == prefix;
        let start = at - keys[..at].iter().rev().take_while(tied).count();
        done = at + keys[at..].iter().take_while(tied).count();
        keys[start..done].sort_unstable();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernels::testing::{key_sets, on_each_instruction_set};

    #[test]
    fn the_keys_may_be_more_or_fewer_than_expected() {
        let keys = crate::kernels::testing::words(0, 600_000);
        let mut plain = keys.clone();
        plain.sort();
        for expected in [0, 100_000, 600_000, 5_000_000] {
            let mut sorter = Sorter::new(expected);
            let mut sorted = Vec::new();
            sorter.extend(&keys);
            sorter.drain(|piece| sorted.extend_from_slice(piece));
            assert!(sorted == plain);
        }
    }

    #[test]
    fn equals_the_standard_sort() {
        on_each_instruction_set(|| {
            for mut keys in key_sets() {
                let mut sorter = Sorter::new(keys.len() as u64);
                keys.chunks(777).for_each(|chunk| sorter.extend(chunk));
                keys.sort();
                let mut sorted = Vec::new();
                sorter.drain(|piece| sorted.extend_from_slice(piece));
                assert!(sorted == keys);
            }
        });
    }
}
