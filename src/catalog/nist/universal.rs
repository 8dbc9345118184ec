//! Could the bits be compressed?

use serde::{Deserialize, Serialize};

use super::parts::{
    LENGTH, PooledStatistic, SEQUENCES, SequenceEvaluator, SequenceOutcome, SequenceTest, at_least, build,
};
use crate::catalog::{Kind, Refusal};
use crate::stats::spacing_moments;

pub(super) const KIND: Kind = Kind {
    name: "nist_universal",
    summary: "bits that could be compressed",
    method: "SP 800-22, section 2.9, after Maurer. The bits are cut into words of L bits, with L from 6 to \
             16 as n allows. After 10·2^L words, the mean logarithm of the distance back to the same word is \
             taken to be normal. The standard's deviation is Maurer's estimate, which is known to be off: at \
             n = 1,000,000 it is 2% too small. NIST's p-value keeps it. Ours uses Coron and Naccache's, for \
             the sum over all sequences.",
    meaning: "The bits have less entropy than their number, so keys made of them are easier to guess.",
    parameters: &[LENGTH, SEQUENCES],
    example: "length = 387_840\nsequences = 2",
    build: build::<Universal>,
};

/// The least L in the table of SP 800-22, and so the first entry of `LAWS`.
const MIN_WORD_BITS: usize = 6;
/// For each L: the mean and variance of one logarithm as the standard has them.
const LAWS: [(f64, f64); 11] = [
    (5.2177052, 2.954),
    (6.1962507, 3.125),
    (7.1836656, 3.238),
    (8.1764248, 3.311),
    (9.1723243, 3.356),
    (10.170032, 3.384),
    (11.168765, 3.401),
    (12.168070, 3.410),
    (13.167693, 3.416),
    (14.167488, 3.419),
    (15.167379, 3.421),
];

#[derive(Debug, Serialize, Deserialize)]
struct Universal {}

impl SequenceTest for Universal {
    fn name(&self) -> &'static str {
        "Universal"
    }

    fn titles(&self) -> Vec<String> {
        vec!["mean log distance".into()]
    }

    fn memory(&self, _: usize) -> Result<u64, Refusal> {
        Ok(8 << 16)
    }

    fn examiner(&self, length: usize) -> Result<SequenceEvaluator, String> {
        let shortest = |bits: usize| (1010 * bits) << bits;
        at_least(shortest(MIN_WORD_BITS), length)?;
        let bits = (MIN_WORD_BITS..=16).rfind(|&bits| length >= shortest(bits)).unwrap_or(MIN_WORD_BITS);
        let (mean, variance) = LAWS[bits - MIN_WORD_BITS];
        let first = 10 << bits;
        let words = length / bits;
        let l = bits as f64;
        let k = (words - first) as f64;
        let maurer = 0.7 - 0.8 / l + (4.0 + 32.0 / l) * k.powf(-3.0 / l) / 15.0;
        let standard = maurer * (variance / k).sqrt();
        let right = spacing_moments(bits, k).1.sqrt() / k / std::f64::consts::LN_2;
        let mut last_seen = vec![0; 1 << bits];
        Ok(Box::new(move |sequence| {
            last_seen.fill(0);
            let mut distance = |index: usize| {
                let word = (sequence.at(index * bits) >> (64 - bits)) as usize;
                index + 1 - std::mem::replace(&mut last_seen[word], index + 1)
            };
            (0..first).for_each(|index| _ = distance(index));
            // A product of 32 distances cannot overflow, and needs only one logarithm.
            let product = |start: usize| {
                (start..words.min(start + 32))
                    .map(|index| distance(index) as u32)
                    .map(f64::from)
                    .product::<f64>()
            };
            let value = (first..words).step_by(32).map(product).map(f64::log2).sum::<f64>() / k;
            let pool = PooledStatistic::Scores {
                sum: (value - mean) / right,
                count: 1,
                slack: 1e-6 / right,
                half_step: 0.0,
            };
            let outcome = SequenceOutcome::normal((value - mean) / standard, pool);
            vec![SequenceOutcome { standard: outcome.standard.map(|(_, ln_p)| (value, ln_p)), ..outcome }]
        }))
    }
}

#[cfg(test)]
mod tests {
    use super::super::testing::*;
    use super::*;

    #[test]
    fn is_calibrated() {
        assert_calibrated(&KIND, "length = 387840; sequences = 2");
    }

    #[test]
    fn catches_words_that_come_back_too_soon() {
        assert_catches(
            &KIND,
            KIND.example,
            "mean log distance",
            flawed(|_, _, fresh| fresh & !0xfff | fresh >> 12 & 0xfff),
        );
    }
}
