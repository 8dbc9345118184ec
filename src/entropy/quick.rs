//! A quick estimate of min-entropy, for one segment among many.
//!
//! The standard's estimators are too slow for a live device. They also have a margin that grows as the samples get fewer,
//! and now and then chance halves one of them. So a segment's estimate has no margin. It is -log2 of the share of samples
//! that the best of a few predictors guesses, or less where a stall or a replay rules that out.

use std::hint::select_unpredictable;

use super::estimators::Sequence;
use super::track::Numbered;
use crate::predictors::lag;

/// A stall or a replay counts only as far as chance would give it less than once in 2^33.2, or 1e10.
const RARITY_BITS: f64 = 33.2;
/// The most bits that a context and its next symbol have together. Their counts then stay in the cache.
const PATTERN_BITS: u32 = 16;
/// The samples go to the two halves in turns of so many, so that both halves see any change.
const TURN: usize = 128;

pub(super) struct QuickEstimate {
    pub min_entropy: f64,
    /// A source with more than this would hardly ever give these samples, however few they are.
    pub at_most: f64,
}

pub(super) fn estimate(samples: &[u8]) -> QuickEstimate {
    let numbered = Numbered::of(samples);
    let Sequence { symbols, alphabet } = numbered.sequence();
    let count = symbols.len() as f64;
    // A given stretch of L samples comes with a chance of at most 2^(-H·L).
    let ruled_out = |tries: f64, length: usize| (RARITY_BITS + tries.log2()) / length as f64;
    if alphabet < 2 {
        return QuickEstimate { min_entropy: 0.0, at_most: ruled_out(1.0, symbols.len().saturating_sub(1)) };
    }
    let bits = (alphabet - 1).ilog2() + 1;
    let (by_lag, _) = lag::lag(symbols, alphabet);
    let hits = by_lag.correct.max(hits_by_context(symbols, bits)) as f64;
    let repeats = Repeats::of(symbols, bits);
    let of_stretches = ruled_out(count, by_lag.longest_run.max(repeats.stall))
        .min(ruled_out(count * count / 2.0, repeats.replay));
    // The root of a count has a standard deviation of at most 1/2, and the two halves at most double its variance.
    let sure_hits = (hits.sqrt() - 5.0).max(0.0).powi(2);
    QuickEstimate {
        min_entropy: (count / hits).min(alphabet as f64).log2().min(of_stretches),
        at_most: (count / sure_hits).log2().min(of_stretches),
    }
}

/// The right guesses of the best Markov model, from order 0 up. Each half of the `symbols` is guessed from the counts of
/// the other, so that no model gains by fitting chance.
fn hits_by_context(symbols: &[u8], bits: u32) -> usize {
    let pattern_bits = (symbols.len().ilog2().min(PATTERN_BITS) / bits).max(2) * bits;
    let patterns = 1 << pattern_bits;
    let mut halves = [vec![0u32; patterns], vec![0u32; patterns]];
    let mut pattern = 0;
    for (turn, symbols) in symbols.chunks(TURN).enumerate() {
        let counts = &mut halves[turn % 2];
        for &symbol in symbols {
            pattern = pattern << bits | usize::from(symbol);
            counts[pattern & (patterns - 1)] += 1;
        }
    }
    let mut best = 0;
    while halves[0].len() > 1 {
        let contexts = halves[0].chunks(1 << bits).zip(halves[1].chunks(1 << bits));
        best =
            best.max(contexts.map(|(first, second)| guessed(first, second) + guessed(second, first)).sum());
        halves.iter_mut().for_each(|counts| forget_oldest(counts, bits));
    }
    best
}

/// How often the commonest symbol of one half comes in the other.
fn guessed(learnt: &[u32], tested: &[u32]) -> usize {
    match learnt.iter().copied().max() {
        Some(most @ 1..) => {
            learnt.iter().position(|&count| count == most).map_or(0, |symbol| tested[symbol] as usize)
        }
        _ => 0,
    }
}

/// Turns the `counts` of patterns into those of patterns that are one symbol shorter.
fn forget_oldest(counts: &mut Vec<u32>, bits: u32) {
    let shorter = counts.len() >> bits;
    let (sums, rest) = counts.split_at_mut(shorter);
    for part in rest.chunks(shorter) {
        sums.iter_mut().zip(part).for_each(|(sum, count)| *sum += count);
    }
    counts.truncate(shorter);
}

/// The longest stretches that were found to repeat earlier samples.
struct Repeats {
    /// Each sample equals the one before.
    stall: usize,
    /// The samples equal those at some earlier place.
    replay: usize,
}

impl Repeats {
    /// About one place in 128 bits is chosen by the hash of the last 64, and so is chosen again in a replay.
    fn of(symbols: &[u8], bits: u32) -> Self {
        let slots = (symbols.len() * bits as usize / 64).next_power_of_two();
        let mut latest = vec![(0u32, 0u32); slots];
        let mut found = Self { stall: 0, replay: 0 };
        let mut history = 0u64;
        let mut run = 0;
        let mut compared_to = 0;
        for (place, pair) in (1..).zip(symbols.windows(2)) {
            run = select_unpredictable(pair[0] == pair[1], run + 1, 0);
            found.stall = found.stall.max(run);
            history = history << bits | u64::from(pair[0]);
            let hash = (!history).wrapping_mul(0x9e37_79b9_7f4a_7c15);
            if hash >> 57 < u64::from(bits) {
                let key = (hash >> 25) as u32;
                let (its_key, earlier) =
                    std::mem::replace(&mut latest[key as usize & (slots - 1)], (key, place as u32));
                if its_key == key && place >= compared_to {
                    let (before, after) = agreement(symbols, earlier as usize, place, compared_to);
                    found.replay = found.replay.max(before + after);
                    compared_to = place + after;
                }
            }
        }
        found
    }
}

/// For how many symbols before and from the places `earlier` and `later` the two agree. It looks back only as far as `start`.
fn agreement(symbols: &[u8], earlier: usize, later: usize, start: usize) -> (usize, usize) {
    let is_equal = |(left, right): &(&u8, &u8)| left == right;
    let before = symbols[..earlier].iter().rev().zip(symbols[start..later].iter().rev()).take_while(is_equal);
    let after = symbols[earlier..].iter().zip(&symbols[later..]).take_while(is_equal);
    (before.count(), after.count())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernels::testing::words;

    /// Each sample is made from a fresh word and the samples before it.
    fn source(next: impl Fn(u64, &[u8]) -> Option<u8>) -> Vec<u8> {
        let mut samples = Vec::new();
        for word in words(0, 200_000) {
            samples.push(next(word, &samples).unwrap_or(word as u8));
        }
        samples
    }

    fn back(samples: &[u8], distance: usize) -> Option<u8> {
        Some(samples[samples.len().checked_sub(distance)?])
    }

    #[test]
    fn it_is_near_the_entropy_of_known_sources() {
        let is_often = |word: u64| word >> 62 == 0;
        let of_echo = -(0.25f64 + 0.75 / 256.0).log2();
        let parity = |word: u64, past: &[u8]| {
            Some(back(past, 9).map_or(0, |old| old ^ past[past.len() - 2]) ^ u8::from(word >> 61 == 0))
        };
        for (samples, entropy) in [
            (source(|_, _| None), 8.0),
            (source(|word, _| Some((word & 7) as u8 + (word >> 61) as u8)), 3.0),
            (source(|word, past| back(past, 1).filter(|_| is_often(word)).map(|last| !last)), of_echo),
            (source(|word, past| back(past, 100).filter(|_| is_often(word))), of_echo),
            (source(parity), -(0.875f64.log2())),
            (source(|_, past| back(past, 70_001)), 0.0),
        ] {
            let found = estimate(&samples);
            assert!(
                (found.min_entropy / entropy.max(0.02) - 1.0).abs() < 0.02
                    || found.min_entropy + entropy < 0.01
            );
            assert!(found.at_most >= entropy, "{} for {entropy}", found.at_most);
        }
    }

    #[test]
    fn one_stall_or_one_packet_sent_twice_shows() {
        let mut stalled = source(|_, _| None);
        stalled[5000..5040].fill(7);
        assert!(estimate(&stalled).at_most < 1.5);
        let mut doubled = source(|_, _| None);
        doubled.copy_within(5000..5256, 5256);
        assert!(estimate(&doubled).at_most < 0.3);
    }

    #[test]
    fn a_few_samples_rule_little_out() {
        for count in 1..300 {
            assert!(
                estimate(&Vec::from_iter(words(count, count as usize).iter().map(|&word| word as u8)))
                    .at_most
                    >= 8.0
            );
        }
    }
}
