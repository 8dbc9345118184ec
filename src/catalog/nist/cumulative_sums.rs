//! How far does a random walk stray?

use std::f64::consts::PI;

use serde::{Deserialize, Serialize};

use super::parts::{
    LENGTH, PooledStatistic, SEQUENCES, SequenceEvaluator, SequenceOutcome, SequenceTest, build,
};
use crate::catalog::Kind;
use crate::stats::{Tails, normal};

pub(super) const KIND: Kind = Kind {
    name: "nist_cumulative_sums",
    summary: "a random walk that strays too far, or too little",
    method: "SP 800-22, section 2.13. A walk goes up for a one and down for a zero. The statistic is its \
             greatest distance from its start, read forwards and then backwards, under the law for Brownian \
             motion. The p-values are discrete. Ours are taken half a step further out, and joined by \
             Fisher's method.",
    meaning: "Ones or zeros prevail for long stretches, or are evened out too soon. Sums of the bits will \
              have the wrong spread.",
    parameters: &[LENGTH, SEQUENCES],
    example: "length = 4_000\nsequences = 20",
    build: build::<CumulativeSums>,
};

#[derive(Debug, Serialize, Deserialize)]
struct CumulativeSums {}

impl SequenceTest for CumulativeSums {
    fn name(&self) -> &'static str {
        "CumulativeSums"
    }

    fn titles(&self) -> Vec<String> {
        vec!["forward".into(), "backward".into()]
    }

    fn examiner(&self, length: usize) -> Result<SequenceEvaluator, String> {
        let n = length as f64;
        let outcome = move |distance: i64| {
            let ln_p = |distance: f64| ln_reaches(distance / n.sqrt());
            let sum = -2.0 * ln_p(distance as f64 + 0.5);
            // The mean of this sum is off by 0.57/n.
            let pool = PooledStatistic::Squares { sum, degrees: 2, least: 2.0 / n, slack: 0.6 / n };
            SequenceOutcome { standard: Ok((distance as f64, ln_p(distance as f64))), pool }
        };
        Ok(Box::new(move |sequence| {
            let mut ends = (0, 0);
            let last = sequence.walk(
                &mut ends,
                |&(lowest, highest), low, high| low < lowest || high > highest,
                |ends, position| *ends = (position.min(ends.0), position.max(ends.1)),
            );
            [0, last].map(|start| outcome((ends.1 - start).max(start - ends.0))).into()
        }))
    }
}

/// ln P(Brownian motion is `x` or more from 0 at some time up to 1), by the series that is quick at `x`:
///
/// P = 4 Σ_k (-1)^k (1 - Φ((2k+1)x)), and 1 - P = 4/π Σ_k (-1)^k/(2k+1) · exp(-(2k+1)²π²/8x²).
fn ln_reaches(x: f64) -> f64 {
    let ln_series = |ln_term: &dyn Fn(f64) -> f64| {
        let relative = |odd| (ln_term(odd) - ln_term(1.0)).exp();
        4f64.ln() + ln_term(1.0) + (relative(5.0) - relative(3.0) - relative(7.0)).ln_1p()
    };
    if x > 1.0 {
        ln_series(&|odd| normal(odd * x).ln_upper)
    } else {
        Tails::from_lower(ln_series(&|odd| -(odd * PI / x).powi(2) / 8.0 - (odd * PI).ln())).ln_upper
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
    fn catches_a_walk_that_goes_out_and_comes_back() {
        for statistic in ["forward", "backward"] {
            let source = flawed(|k, _, fresh| if k & 32 == 0 { fresh | 31 } else { fresh & !31 });
            assert_catches(&KIND, "length = 4096; sequences = 20", statistic, source);
        }
    }
}
