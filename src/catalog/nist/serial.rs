//! Are all patterns of m bits equally common?

use serde::{Deserialize, Serialize};

use super::parts::patterns::PatternCounts;
use super::parts::{LENGTH, SEQUENCES, SequenceEvaluator, SequenceOutcome, SequenceTest, build};
use crate::catalog::parts::limits::within;
use crate::catalog::{Kind, Refusal};

pub(super) const KIND: Kind = Kind {
    name: "nist_serial",
    summary: "overlapping patterns of bits that are not equally common",
    method: "SP 800-22, section 2.11, after Good. ψ² is Pearson's sum over the counts of all overlapping \
             patterns of m bits. Its first and second differences in m are taken to have chi-square laws \
             with 2^(m-1) and 2^(m-2) degrees. Our p-values are those of their sums over all sequences, and \
             too even a spread fails as well.",
    meaning: "Some patterns of bits are favoured, or all come in turn as from a counter.",
    parameters: &[
        LENGTH,
        SEQUENCES,
        ("pattern_bits", "m, the bits in a pattern, 2 to 24. The default is 16"),
    ],
    example: "length = 100_000\nsequences = 2",
    build: build::<NistSerial>,
};

#[derive(Debug, Serialize, Deserialize)]
#[serde(default)]
struct NistSerial {
    pattern_bits: u32,
}

impl Default for NistSerial {
    fn default() -> Self {
        Self { pattern_bits: 16 }
    }
}

impl SequenceTest for NistSerial {
    fn name(&self) -> &'static str {
        "Serial"
    }

    fn titles(&self) -> Vec<String> {
        vec!["first difference".into(), "second difference".into()]
    }

    fn memory(&self, _: usize) -> Result<u64, Refusal> {
        within("pattern_bits", self.pattern_bits, 2..=24).map(|()| 4 << self.pattern_bits)
    }

    fn recommended(&self) -> usize {
        8 << self.pattern_bits
    }

    fn examiner(&self, length: usize) -> Result<SequenceEvaluator, String> {
        let degrees = 1 << (self.pattern_bits - 1);
        let mut patterns = PatternCounts::new(self.pattern_bits, length);
        Ok(Box::new(move |sequence| {
            patterns.count(sequence);
            let first = patterns.difference();
            patterns.shorten();
            let outcome =
                |(sum, degrees)| SequenceOutcome::chi_square(sum, degrees, patterns.pool(sum, degrees));
            [(first, degrees), (first - patterns.difference(), degrees / 2)].map(outcome).into()
        }))
    }
}

#[cfg(test)]
mod tests {
    use super::super::testing::*;
    use super::*;

    #[test]
    fn is_calibrated() {
        assert_calibrated(&KIND, "length = 4096; sequences = 3; pattern_bits = 8");
    }

    #[test]
    fn catches_an_echo_after_15_bits() {
        for statistic in ["first difference", "second difference"] {
            let source = flawed(|_, _, fresh| fresh & !0x7fff | fresh >> 15 & 0x7fff);
            assert_catches(&KIND, "length = 1e6; sequences = 2", statistic, source);
        }
    }
}
