//! Are there as many ones as zeros in each block?

use serde::{Deserialize, Serialize};

use super::parts::{
    LENGTH, PooledStatistic, SEQUENCES, SequenceEvaluator, SequenceOutcome, SequenceTest, at_least, build,
};
use crate::catalog::parts::limits::within;
use crate::catalog::{Kind, Refusal};

pub(super) const KIND: Kind = Kind {
    name: "nist_block_frequency",
    summary: "a share of ones that drifts from block to block",
    method: "SP 800-22, section 2.2. The excess of ones in each block of M bits is squared and divided by M, \
             and the sum is taken to have the chi-square law. Our p-value is that of the sum over all \
             sequences.",
    meaning: "The bits are biased over short stretches, even if that evens out in the long run.",
    parameters: &[
        LENGTH,
        SEQUENCES,
        ("block_bits", "M, the bits in each block, 20 to 2^30. The default is 128"),
    ],
    example: "length = 10_000\nsequences = 40",
    build: build::<BlockFrequency>,
};

#[derive(Debug, Serialize, Deserialize)]
#[serde(default)]
struct BlockFrequency {
    block_bits: usize,
}

impl Default for BlockFrequency {
    fn default() -> Self {
        Self { block_bits: 128 }
    }
}

impl SequenceTest for BlockFrequency {
    fn name(&self) -> &'static str {
        "BlockFrequency"
    }

    fn memory(&self, _: usize) -> Result<u64, Refusal> {
        within("block_bits", self.block_bits, 20..=1 << 30).map(|()| 0)
    }

    fn examiner(&self, length: usize) -> Result<SequenceEvaluator, String> {
        let bits = self.block_bits;
        at_least(bits, length)?;
        Ok(Box::new(move |sequence| {
            let squares =
                sequence.blocks(bits).map(|block| (bits.abs_diff(2 * sequence.ones(block)) as u64).pow(2));
            let sum = squares.sum::<u64>() as f64 / bits as f64;
            let blocks = length / bits;
            vec![SequenceOutcome::chi_square(
                sum,
                blocks,
                PooledStatistic::squares(sum, blocks, bits as f64 / 4.0),
            )]
        }))
    }
}

#[cfg(test)]
mod tests {
    use super::super::testing::*;
    use super::*;

    #[test]
    fn is_calibrated() {
        assert_calibrated(&KIND, KIND.example);
    }

    #[test]
    fn catches_a_bias_that_evens_out() {
        assert_catches(
            &KIND,
            KIND.example,
            "chi-square",
            flawed(|k, _, fresh| if k & 4 == 0 { fresh | 0xff } else { fresh & !0xff }),
        );
    }
}
