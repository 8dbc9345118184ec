//! Is each block as hard to make with a shift register as it should be?

use serde::{Deserialize, Serialize};

use super::parts::{LENGTH, SEQUENCES, SequenceEvaluator, SequenceOutcome, SequenceTest, at_least, build};
use crate::catalog::parts::limits::within;
use crate::catalog::{Kind, Refusal};
use crate::kernels::complexities::{LANES, linear_complexities};

pub(super) const KIND: Kind = Kind {
    name: "nist_linear_complexity",
    summary: "blocks that a short shift register makes",
    method: "SP 800-22, section 2.10. The linear complexity of each block of M bits falls in one of 7 \
             classes around M/2, and the counts get a chi-square test. NIST's program has 0.01047 for the \
             first mass, where 1/96 = 0.010417 is right, and NIST's p-value keeps that. Ours is that of the \
             counts of all sequences, with the exact masses.",
    meaning: "Each bit is the exclusive-or of some of the few hundred before it, so the stream can be \
              predicted.",
    parameters: &[
        LENGTH,
        SEQUENCES,
        ("block_bits", "M, the bits in each block, 64 to 5,000. The default is 500"),
    ],
    example: "length = 50_000\nsequences = 4",
    build: build::<NistLinearComplexity>,
};

/// The masses in NIST's program. The first is wrong, and is kept so that NIST's p-value is reproduced.
const STANDARD: [f64; 7] = [0.01047, 0.03125, 0.125, 0.5, 0.25, 0.0625, 0.020833];
/// To within 2^-M.
const EXACT: [f64; 7] = [1.0 / 96.0, 0.03125, 0.125, 0.5, 0.25, 0.0625, 1.0 / 48.0];

#[derive(Debug, Serialize, Deserialize)]
#[serde(default)]
struct NistLinearComplexity {
    block_bits: usize,
}

impl Default for NistLinearComplexity {
    fn default() -> Self {
        Self { block_bits: 500 }
    }
}

impl SequenceTest for NistLinearComplexity {
    fn name(&self) -> &'static str {
        "LinearComplexity"
    }

    fn memory(&self, _: usize) -> Result<u64, Refusal> {
        within("block_bits", self.block_bits, 64..=5000).map(|()| (LANES * self.block_bits) as u64)
    }

    fn recommended(&self) -> usize {
        200 * self.block_bits
    }

    fn examiner(&self, length: usize) -> Result<SequenceEvaluator, String> {
        let bits = self.block_bits;
        at_least(bits, length)?;
        let blocks = length / bits;
        let sign = if bits.is_multiple_of(2) { 1 } else { -1 };
        Ok(Box::new(move |sequence| {
            let mut counts = [0; 7];
            for first in (0..blocks).step_by(LANES) {
                let word = |lane, place| sequence.at((first + lane) * bits + place);
                for complexity in linear_complexities(LANES.min(blocks - first), bits, word) {
                    let excess = sign * (complexity as i64 - bits.div_ceil(2) as i64);
                    counts[(excess.clamp(-3, 3) + 3) as usize] += 1;
                }
            }
            vec![SequenceOutcome::classes(&counts, &STANDARD, &EXACT)]
        }))
    }
}

#[cfg(test)]
mod tests {
    use super::super::testing::*;
    use super::*;

    #[test]
    fn is_calibrated() {
        assert_calibrated(&KIND, "length = 25_000; sequences = 2; block_bits = 99");
    }

    #[test]
    fn catches_a_shift_register() {
        assert_catches(
            &KIND,
            "length = 50_000; sequences = 4; block_bits = 2500",
            "chi-square",
            generator("xorshift32"),
        );
    }
}
