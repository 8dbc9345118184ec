//! Do the bits before it tell anything about the next bit?

use serde::{Deserialize, Serialize};

use super::parts::patterns::PatternCounts;
use super::parts::{LENGTH, SEQUENCES, SequenceEvaluator, SequenceOutcome, SequenceTest, build, deviance};
use crate::catalog::parts::limits::within;
use crate::catalog::{Kind, Refusal};

pub(super) const KIND: Kind = Kind {
    name: "nist_approximate_entropy",
    summary: "bits that follow in part from those before",
    method: "SP 800-22, section 2.12. ApEn is the entropy of a bit given the m before it, and 2n(ln 2 - \
             ApEn) is taken to have the chi-square law with 2^m degrees. Its mean is known to be off, by \
             about 4^m/2n, so short sound sequences fail. NIST's p-value keeps that law. Ours is that of \
             Pearson's sum over the same counts, whose mean is exact, summed over all sequences.",
    meaning: "The next bit can be guessed from the last few better than by chance.",
    parameters: &[
        LENGTH,
        SEQUENCES,
        ("pattern_bits", "m, the bits that are given, 1 to 24. The default is 10"),
    ],
    example: "length = 20_000\nsequences = 5",
    build: build::<ApproximateEntropy>,
};

#[derive(Debug, Serialize, Deserialize)]
#[serde(default)]
struct ApproximateEntropy {
    pattern_bits: u32,
}

impl Default for ApproximateEntropy {
    fn default() -> Self {
        Self { pattern_bits: 10 }
    }
}

impl SequenceTest for ApproximateEntropy {
    fn name(&self) -> &'static str {
        "ApproximateEntropy"
    }

    fn memory(&self, _: usize) -> Result<u64, Refusal> {
        within("pattern_bits", self.pattern_bits, 1..=24).map(|()| 8 << self.pattern_bits)
    }

    fn recommended(&self) -> usize {
        64 << self.pattern_bits
    }

    fn examiner(&self, length: usize) -> Result<SequenceEvaluator, String> {
        let degrees = 1 << self.pattern_bits;
        let mut patterns = PatternCounts::new(self.pattern_bits + 1, length);
        Ok(Box::new(move |sequence| {
            patterns.count(sequence);
            let lost = |pair: &[u32; 2]| {
                let [zero, one] = pair.map(f64::from);
                deviance(zero, (zero + one) / 2.0) + deviance(one, (zero + one) / 2.0)
            };
            let pool = patterns.pool(patterns.difference(), degrees);
            vec![SequenceOutcome::chi_square(patterns.pairs().iter().map(lost).sum(), degrees, pool)]
        }))
    }
}

#[cfg(test)]
mod tests {
    use super::super::testing::*;
    use super::*;

    #[test]
    fn is_calibrated() {
        assert_calibrated(&KIND, "length = 4000; sequences = 3; pattern_bits = 6");
    }

    #[test]
    fn catches_a_bit_that_follows_from_earlier_ones() {
        assert_catches(
            &KIND,
            "length = 100_000; sequences = 5",
            "chi-square",
            flawed(|_, _, fresh| fresh & !0xf | (fresh >> 4 ^ fresh >> 9) & 0xf),
        );
    }
}
