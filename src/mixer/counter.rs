//! The counters that a mixer is fed, and the streams that it makes of them.

use super::function::{Function, scattered};
use crate::kernels::vectorized;
use crate::report::CounterFamily;

/// The words that are made at a time, which stay in the first-level cache.
const PORTION: usize = 2048;

#[derive(Clone, Copy, Debug)]
pub(super) struct Counter {
    pub family: CounterFamily,
    /// The rotation to the right, or the k of an increment.
    pub place: u32,
}

impl Counter {
    pub fn all(bits: u32) -> impl Iterator<Item = Self> {
        CounterFamily::ALL.into_iter().flat_map(move |family| {
            let places = match family {
                CounterFamily::TwoBits => 1..bits,
                // With k = 1 it counts down, and from half the width on it has only two bits.
                CounterFamily::SpacedBits => 2..bits / 2,
                _ => 0..bits,
            };
            places.map(move |place| Self { family, place })
        })
    }

    /// Replaces each index by the counter's value there. Different indices of so many `bits` give different values.
    fn values(self, indices: &mut [u64], bits: u32) {
        let increment = match self.family {
            CounterFamily::TwoBits => 1 | 1 << self.place,
            CounterFamily::SpacedBits => (0..bits).step_by(self.place as usize).map(|bit| 1 << bit).sum(),
            _ => 1,
        };
        count(indices, self, increment, bits);
    }
}

vectorized! {
    fn count(words: &mut [u64], counter: Counter, increment: u64, bits: u32) {
        use CounterFamily::*;
        let spare = 64 - bits;
        let mask = u64::MAX >> spare;
        match counter.family {
            TwoBits | SpacedBits => return words.iter_mut().for_each(|word| *word = word.wrapping_mul(increment) & mask),
            Reversed | ReversedComplemented => words.iter_mut().for_each(|word| *word = word.reverse_bits().wrapping_shr(spare)),
            Gray => words.iter_mut().for_each(|word| *word ^= *word >> 1),
            Plain | Complemented => {}
        }
        let flipped = if matches!(counter.family, Complemented | ReversedComplemented) { mask } else { 0 };
        let [right, left] = [counter.place, bits - counter.place];
        words.iter_mut().for_each(|word| *word = (word.wrapping_shr(right) | word.wrapping_shl(left)) & mask ^ flipped);
    }
}

/// The values of a function on a counter.
pub(super) struct CounterStream<'a> {
    pub function: &'a Function<'a>,
    pub counter: Counter,
    /// Whether the counter now and then [goes back](visited).
    pub revisits: bool,
    /// The words so far.
    pub position: u64,
}

impl CounterStream<'_> {
    /// The counter starts at 1, since many a good mixer sends 0 to 0, which would stand out as the first word.
    pub fn fill(&mut self, words: &mut [u64]) {
        let bits = self.function.bits;
        for words in words.chunks_mut(PORTION) {
            words.iter_mut().zip(self.position..).for_each(|(word, position)| *word = position);
            if self.revisits {
                words.iter_mut().for_each(|word| *word = visited(*word, bits));
            }
            words.iter_mut().for_each(|word| *word = word.wrapping_add(1) & self.function.mask());
            self.counter.values(words, bits);
            self.function.map(words);
            self.position += words.len() as u64;
        }
    }
}

/// The position whose value the counter has at this one: nearly always its own.
///
/// A bijection never gives a value twice, and tests would in the end fail it for that alone. After d different words of w bits,
/// an independent word is one of those with probability d/2^w. So each position draws a number of w bits, and if that is an
/// earlier position that kept its own value, it goes back there. That makes a random permutation's words exactly independent.
fn visited(position: u64, bits: u32) -> u64 {
    let drawn = scattered(position, 64) >> (64 - bits);
    if drawn < position && visited(drawn, bits) == drawn { drawn } else { position }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;
    use crate::kernels::testing::on_each_instruction_set;

    fn inputs(counter: Counter, revisits: bool) -> Vec<u64> {
        let function = Function::of_slices(|_: &mut [u16]| ());
        let mut words = vec![0; 1 << 16];
        CounterStream { function: &function, counter, revisits, position: 0 }.fill(&mut words);
        words
    }

    #[test]
    fn each_counter_is_what_its_name_says_and_has_every_value_once() {
        use CounterFamily::*;
        on_each_instruction_set(|| {
            for counter @ Counter { family, place } in Counter::all(16) {
                let plain = |index: u16| match family {
                    Plain => index.rotate_right(place),
                    Complemented => !index.rotate_right(place),
                    Reversed => index.reverse_bits().rotate_right(place),
                    ReversedComplemented => !index.reverse_bits().rotate_right(place),
                    Gray => (index ^ index >> 1).rotate_right(place),
                    TwoBits => index.wrapping_add(index << place),
                    SpacedBits => {
                        (0..16).step_by(place as usize).fold(0, |sum, bit| (index << bit).wrapping_add(sum))
                    }
                };
                let mut words = inputs(counter, false);
                assert!(
                    (1..=u16::MAX).chain([0]).map(plain).map(u64::from).eq(words.iter().copied()),
                    "{counter:?}"
                );
                words.sort_unstable();
                assert!(words.into_iter().eq(0..1 << 16), "{counter:?}");
            }
        });
    }

    /// Of n = 2^16 independent words of 16 bits, n·(1 - 1/e) = 41,427 are different, with a deviation of 80.
    #[test]
    fn going_back_leaves_as_many_different_values_as_chance_does() {
        let words = inputs(Counter { family: CounterFamily::Plain, place: 0 }, true);
        assert!(HashSet::<u64>::from_iter(words).len().abs_diff(41_427) < 250);
    }
}
