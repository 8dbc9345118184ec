//! Leaks between words that lie far apart, where drawing their places at random would never find them.
//!
//! Both searches look at the differences Y(k) = X(k + d) ^ X(k). A counter that is xored into the words, or added to them,
//! hides a bias by flipping it back and forth. In a difference those flips partly cancel.

use std::array::from_fn;

use fearless_simd::prelude::*;
use fearless_simd::u64x8;

use super::batch::Candidate;
use super::climb::climb;
use super::guess::{Bits, Frame, Guess};
use super::planes::Planes;
use super::rows::Count;
use super::words::{Derivation, Operation, Sequence, Words};
use crate::kernels::bits::{flags, places};
use crate::kernels::parities::{BLOCK_ROWS, Block};
use crate::kernels::with_simd;

/// An xor of bits must be constant in so many more rows than a word has bits. Chance allows that at one distance in 2^24.
const SPARE_ROWS: usize = 24;
/// Only so many constant xors are counted in all the words. A flawed source may have one at every distance.
const MOST_PAIRS: usize = 16;
/// Triples are sought in the words, and in their differences up to this distance. However fast a counter turns, at one of
/// these it comes back to within a fifth of a turn.
const TRIPLE_DISTANCES: usize = 4;
/// The rows in which triples are compared. Among millions of them, a bias of 5% stands out.
const TRIPLE_ROWS: usize = 1 << 14;
/// For each word of a triple, whether its second bit from the top joins the top bit in the xor. In a sum that bit equals the
/// carry three times in four, and an xor has no carry.
const CARRIES: [[bool; 3]; 4] =
    [[false, false, false], [true, false, false], [false, true, false], [false, false, true]];

/// How far apart the words of a leak may lie. Neither may exceed a quarter of the words that are searched.
#[derive(Clone, Copy)]
pub(crate) struct Reach {
    pub pair: usize,
    pub triple: usize,
}

impl Reach {
    /// The most bytes that it takes to search so many `words`.
    pub fn working_memory(words: usize) -> usize {
        Planes::bytes_for(words) + (1 << 20)
    }
}

/// The first guess that is sure, or else the most promising one. It is a [prediction](Guess::is_prediction).
pub(crate) fn far_guess(words: &Words, reach: Reach) -> Guess {
    let pairs = (1..=reach.pair).filter_map(|distance| constant_xor(words, distance)).take(MOST_PAIRS);
    let triples = (0..=TRIPLE_DISTANCES).flat_map(|distance| {
        let top_bits = TopBits::new(words, distance, reach.triple);
        CARRIES.into_iter().map(move |carries| top_bits.best_triple(carries))
    });
    let mut best = Candidate { guess: Guess::trivial(words.width), deviation: 0.0 };
    for guess in pairs.chain(triples) {
        let candidate = Candidate { deviation: Count::of(&guess, words, u64::MAX).deviation(), guess };
        if candidate.is_sure() {
            return climb(words, candidate.guess).trimmed();
        }
        if candidate.deviation > best.deviation {
            best = candidate;
        }
    }
    best.guess
}

/// The differences at this `distance`, or at 0 the words themselves.
fn differences(words: &Words, distance: usize) -> (Frame, Sequence<'_>) {
    let derivation = (distance > 0).then_some(Derivation { operation: Operation::Xor, distance });
    (Frame { derivation, ..Frame::plain(words.width) }, Sequence::new(words, words.width, derivation))
}

/// An xor of bits that is the same in a run of differences at this `distance`, by Gaussian elimination.
fn constant_xor(words: &Words, distance: usize) -> Option<Guess> {
    let width = words.width;
    let (frame, sequence) = differences(words, distance);
    let rows = width.bits + SPARE_ROWS;
    // Each distance has its own run. A counter that is 0 in a shared one would spoil half of them at once.
    let first = distance * rows % (words.count / 2);
    // A basis of the xors that have been constant so far.
    let mut masks: Vec<u64> = (0..width.bits).map(|bit| 1 << width.place(0, bit)).collect();
    for k in first + 1..=first + rows {
        let change = sequence.lane(k, 0) ^ sequence.lane(first, 0);
        let is_changed = |mask: u64| (mask & change).count_ones() & 1 == 1;
        if let Some(index) = masks.iter().position(|&mask| is_changed(mask)) {
            let pivot = masks.swap_remove(index);
            masks.iter_mut().for_each(|mask| *mask ^= pivot * u64::from(is_changed(*mask)));
        }
    }
    let mask = masks.into_iter().min_by_key(|mask| mask.count_ones())?;
    Some(Guess { frame, parity: places(mask).collect() })
}

/// A string of bits, packed once from each of its first 64 places. So any stretch of it is a slice.
struct Shifted([Vec<u64>; 64]);

impl Shifted {
    fn new(length: usize, bit: impl Fn(usize) -> bool) -> Self {
        let packed: Vec<u64> = (0..=length / 64).map(|limb| flags(|index| bit(64 * limb + index))).collect();
        let joined = |pair: &[u64]| u128::from(pair[1]) << 64 | u128::from(pair[0]);
        Self(from_fn(|shift| packed.windows(2).map(|pair| (joined(pair) >> shift) as u64).collect()))
    }

    #[inline(always)]
    fn stretch(&self, start: usize, blocks: usize) -> &[Block] {
        &self.0[start % 64][start / 64..].as_chunks().0[..blocks]
    }
}

struct TopBits {
    frame: Frame,
    /// The top bit of each word, and its xor with the next bit down.
    columns: [Shifted; 2],
    /// The rows that are compared, in units of [`BLOCK_ROWS`].
    blocks: usize,
    max_lag: usize,
}

impl TopBits {
    fn new(words: &Words, distance: usize, max_lag: usize) -> Self {
        let (frame, sequence) = differences(words, distance);
        let blocks = TRIPLE_ROWS.min(words.count / 2) / BLOCK_ROWS;
        let column = |top_bits: u64| {
            let mask = top_bits << (words.width.slot - 2);
            Shifted::new(blocks * BLOCK_ROWS + max_lag, |k| {
                (sequence.lane(k, 0) & mask).count_ones() & 1 == 1
            })
        };
        Self { frame, columns: [0b10, 0b11].map(column), blocks, max_lag }
    }

    fn best_triple(&self, carries: [bool; 3]) -> Guess {
        let columns = carries.map(|carry| &self.columns[usize::from(carry)]);
        let width = self.frame.width;
        let mut parity = Bits::new();
        let lags = with_simd!(simd => most_biased(simd, columns, self.blocks, self.max_lag));
        for (word, carry) in lags.into_iter().zip(carries) {
            parity.insert(width.place(word, width.bits - 1));
            if carry {
                parity.insert(width.place(word, width.bits - 2));
            }
        }
        Guess { frame: self.frame.clone(), parity }
    }
}

/// The lags 0 < a < b at which the xor of the three `columns` is furthest from an even split.
#[inline(always)]
fn most_biased<S: Simd>(simd: S, columns: [&Shifted; 3], blocks: usize, max_lag: usize) -> [usize; 3] {
    let [first, second, third] = columns;
    let even = (blocks * BLOCK_ROWS / 2) as u64;
    let mut best = (0, [0, 1, 2]);
    let mut pair = vec![u64x8::splat(simd, 0); blocks];
    for a in 1..max_lag {
        for ((xor, left), right) in
            pair.iter_mut().zip(first.stretch(0, blocks)).zip(second.stretch(a, blocks))
        {
            *xor = u64x8::load_array_ref(simd, left) ^ u64x8::load_array_ref(simd, right);
        }
        // Lags that are 64 apart read nearly the same memory, so they are taken together.
        for start in a + 1..=a + 64 {
            for b in (start..max_lag + 1).step_by(64) {
                let mut ones = u64x8::splat(simd, 0);
                for (&left, right) in pair.iter().zip(third.stretch(b, blocks)) {
                    ones += (left ^ u64x8::load_array_ref(simd, right)).count_ones();
                }
                let ones = ones.as_slice().iter().copied().fold(0, u64::wrapping_add);
                best = best.max((ones.abs_diff(even), [0, a, b]));
            }
        }
    }
    best.1
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernels::testing::{on_each_instruction_set, words};
    use crate::leaks::Width;

    #[test]
    fn the_best_triple_is_that_of_a_plain_count() {
        let rows = 2 * BLOCK_ROWS;
        let max_lag = 70;
        for (distance, carries) in CARRIES.into_iter().enumerate() {
            let values: Vec<u64> = words(distance as u64, 2 * rows).iter().map(|word| word << 52).collect();
            let bit = |k: usize, carry: bool| {
                let word = if distance == 0 { values[k] } else { values[k] ^ values[k + distance] };
                word >> 63 ^ word >> 62 & u64::from(carry)
            };
            let excess = |lags: [usize; 3]| {
                let xor = |k: usize| (0..3).fold(0, |xor, term| xor ^ bit(k + lags[term], carries[term]));
                (0..rows).map(xor).sum::<u64>().abs_diff(rows as u64 / 2)
            };
            let triples = (1..max_lag).flat_map(|a| (a + 1..=max_lag).map(move |b| [0, a, b]));
            let lags = triples.max_by_key(|&lags| excess(lags)).unwrap();

            let mut stored = Words::new(Width::new(12), 0, values.len());
            stored.extend(&values);
            on_each_instruction_set(|| {
                let guess = TopBits::new(&stored, distance, max_lag).best_triple(carries);
                let count = Count::of(&guess, &stored, rows as u64);
                assert_eq!((guess.span(), count.odd.abs_diff(rows as u64 / 2)), (lags[2] + 1, excess(lags)));
            });
        }
    }
}
