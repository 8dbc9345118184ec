//! How often does a bit differ from the one before?

use serde::{Deserialize, Serialize};

use super::parts::{
    BitSequence, LENGTH, PooledStatistic, SEQUENCES, SequenceEvaluator, SequenceOutcome, SequenceTest, build,
};
use crate::catalog::Kind;
use crate::stats::chi_square;

pub(super) const KIND: Kind = Kind {
    name: "nist_runs",
    summary: "bits that change too often, or too seldom",
    method: "SP 800-22, section 2.3. The number of runs of equal bits is taken to be normal, given the share \
             of ones. If that share is 4 standard deviations from a half, the standard sets p to 0, which \
             befalls one sound sequence in 16,000. Our p-value has no such rule: the changes are binomial, \
             and their squared scores are summed over all sequences.",
    meaning: "Each bit depends on the one before, as when noise is sampled too fast.",
    parameters: &[LENGTH, SEQUENCES],
    example: "length = 10_000\nsequences = 20",
    build: build::<NistRuns>,
};

#[derive(Debug, Serialize, Deserialize)]
struct NistRuns {}

impl SequenceTest for NistRuns {
    fn name(&self) -> &'static str {
        "Runs"
    }

    fn titles(&self) -> Vec<String> {
        vec!["runs".into()]
    }

    fn examiner(&self, length: usize) -> Result<SequenceEvaluator, String> {
        let n = length as f64;
        Ok(Box::new(move |sequence| {
            let changes =
                BitSequence::count(0..length - 1, |place| sequence.at(place) ^ sequence.at(place + 1)) as f64;
            let pool = PooledStatistic::squares((2.0 * changes - (n - 1.0)).powi(2) / (n - 1.0), 1, n / 4.0);
            let runs = changes + 1.0;
            let share = sequence.ones(0..length) as f64 / n;
            let chance = 2.0 * share * (1.0 - share);
            let ln_p = if (share - 0.5).abs() > 2.0 / n.sqrt() {
                f64::NEG_INFINITY
            } else {
                chi_square(1.0, (runs / chance - n).powi(2) / n).ln_upper
            };
            vec![SequenceOutcome { standard: Ok((runs, ln_p)), pool }]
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
    fn catches_sticky_bits() {
        assert_catches(&KIND, KIND.example, "runs", flawed(|_, _, fresh| fresh & !0x15 | fresh >> 1 & 0x15));
    }
}
