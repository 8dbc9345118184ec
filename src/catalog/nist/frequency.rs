//! Are there as many ones as zeros?

use serde::{Deserialize, Serialize};

use super::parts::{
    LENGTH, PooledStatistic, SEQUENCES, SequenceEvaluator, SequenceOutcome, SequenceTest, build,
};
use crate::catalog::Kind;

pub(super) const KIND: Kind = Kind {
    name: "nist_frequency",
    summary: "too many ones, or too few",
    method: "SP 800-22, section 2.1. The excess of ones over zeros, divided by √n, is taken to be normal. \
             That law is close, but the p-values are discrete, and NIST's test of their uniformity finds \
             this in many short sequences. Our p-value is that of the sum of the squares over all sequences.",
    meaning: "The bits are biased. Most other tests will fail as a result.",
    parameters: &[LENGTH, SEQUENCES],
    example: "length = 10_000\nsequences = 20",
    build: build::<Frequency>,
};

#[derive(Debug, Serialize, Deserialize)]
struct Frequency {}

impl SequenceTest for Frequency {
    fn name(&self) -> &'static str {
        "Frequency"
    }

    fn titles(&self) -> Vec<String> {
        vec!["excess".into()]
    }

    fn examiner(&self, length: usize) -> Result<SequenceEvaluator, String> {
        let n = length as f64;
        Ok(Box::new(move |sequence| {
            let z = (2.0 * sequence.ones(0..length) as f64 - n) / n.sqrt();
            vec![SequenceOutcome::normal(z, PooledStatistic::squares(z * z, 1, n / 4.0))]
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
    fn catches_a_bias_and_too_good_a_balance() {
        assert_catches(&KIND, KIND.example, "excess", flawed(|_, _, fresh| fresh | 7));
        assert_catches(
            &KIND,
            "length = 6400; sequences = 20",
            "excess",
            flawed(|_, _, fresh| fresh << 32 | !fresh & 0xffff_ffff),
        );
    }
}
