//! Unbiased words from outcomes whose law is not known exactly.
//!
//! Independent outcomes of any one law are equally likely to come in every order. So within a stretch, given which
//! outcomes it has, each is drawn evenly from those that are left. That gives symbols of exactly known probability, with
//! ties or without. The idea is Elias's (1972).

use std::io;

use super::intervals::{Intervals, Symbols, most_symbols};
use super::range::RangeWords;
use crate::message::Message;
use crate::words::{Domain, Values};

/// The outcomes in a stretch. A longer one gives a few more bits for each, and takes longer to sort.
const STRETCH: usize = 1024;
const WORD_BITS: u32 = 24;
/// Outcomes that hardly vary give hardly any words. The stream ends where one block of words has taken so many values,
/// which is 16 times what it is sized for.
const MAX_HELD: usize = 1 << 23;

pub(super) trait Keys {
    /// A number that orders the next outcome among the others. The outcome's values are added to `values`.
    fn next(&mut self, values: &mut Vec<u64>) -> io::Result<Option<f64>>;

    fn notes(&mut self) -> Vec<Message>;
}

/// The words of outcomes of this `kind`. `likeliest` is about the probability of the commonest key.
pub(super) fn words<'a>(
    keys: impl Keys + 'a,
    kind: Values,
    likeliest: f64,
    how: &mut String,
) -> RangeWords<'a> {
    *how += &format!(", whose order is made into words of {WORD_BITS} bits");
    let per_word = kind.per_count() as usize * most_symbols(WORD_BITS, likeliest.clamp(0.01, 1.0 - 1e-5));
    let symbols = Arrangement { keys, shares: Vec::new(), has_ended: false, is_given_up: false };
    (Box::new(Intervals::new(symbols, WORD_BITS)), WORD_BITS, Domain::beside_words(kind, per_word))
}

struct Arrangement<K> {
    keys: K,
    /// Those of the stretch that are still to be given, the next one last.
    shares: Vec<(f64, f64)>,
    has_ended: bool,
    is_given_up: bool,
}

impl<K: Keys> Symbols for Arrangement<K> {
    fn next(&mut self, values: &mut Vec<u64>) -> io::Result<Option<(f64, f64)>> {
        while self.shares.is_empty() && !self.has_ended {
            let mut keys = Vec::with_capacity(STRETCH);
            while keys.len() < STRETCH
                && let Some(key) = self.keys.next(values)?
            {
                keys.push(key);
            }
            self.is_given_up = keys.len() == STRETCH && values.len() > MAX_HELD;
            self.has_ended = keys.len() < STRETCH || self.is_given_up;
            self.shares = shares(&keys);
        }
        Ok(self.shares.pop())
    }

    fn notes(&mut self) -> Vec<Message> {
        let given_up =
            "The run stopped before the end of the input, since the values had all but ceased to vary.";
        self.keys.notes().into_iter().chain(self.is_given_up.then(|| given_up.into())).collect()
    }
}

/// From the last key to the first: the shares of it and those after it that are below it, and that are not above it.
fn shares(keys: &[f64]) -> Vec<(f64, f64)> {
    // The low bits of a key give way to its place. That ties a few more keys, by a rule that is blind to their order.
    let packed = |(place, key): (usize, &f64)| {
        let bits = (key + 0.0).to_bits();
        (bits ^ ((bits as i64 >> 63) as u64 | 1 << 63)) / STRETCH as u64 * STRETCH as u64 + place as u64
    };
    let mut sorted: Vec<u64> = keys.iter().enumerate().map(packed).collect();
    sorted.sort_unstable();
    // The ranks of each key's equals run from the first of these to the second, and the last of them is its own.
    let mut ranks = vec![(0, 0); keys.len()];
    let mut first = 0;
    for equals in sorted.chunk_by(|left, right| left ^ right < STRETCH as u64) {
        for (later, packed) in equals.iter().rev().enumerate() {
            ranks[*packed as usize % STRETCH] = (first, first + later);
        }
        first += equals.len();
    }
    // Which ranks have been passed, and how many of them lie before each word of those bits.
    let mut is_passed = [0u64; STRETCH / 64];
    let mut before = [0u16; STRETCH / 64];
    let share = |(&(first, own), left): (&(usize, usize), usize)| {
        let below = usize::from(before[first / 64])
            + (is_passed[first / 64] & !(u64::MAX << (first % 64))).count_ones() as usize;
        is_passed[own / 64] |= 1 << (own % 64);
        before.iter_mut().enumerate().for_each(|(word, count)| *count += u16::from(word > own / 64));
        (below as f64 / left as f64, (below + own - first + 1) as f64 / left as f64)
    };
    ranks.iter().rev().zip(1..).map(share).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_counting_the_later_keys() {
        let keys: Vec<f64> = crate::kernels::testing::words(0, STRETCH)
            .iter()
            .map(|word| (word % 300) as f64 - 99.5)
            .collect();
        let plain = (0..keys.len()).rev().map(|place| {
            let share = |holds: fn(&f64, &f64) -> bool| {
                keys[place..].iter().filter(|key| holds(key, &keys[place])).count() as f64
                    / (keys.len() - place) as f64
            };
            (share(f64::lt), share(f64::le))
        });
        assert!(shares(&keys).into_iter().eq(plain));
    }
}
