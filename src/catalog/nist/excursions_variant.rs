//! How often does a random walk visit each state near 0?

use serde::{Deserialize, Serialize};

use super::parts::cycles::{again, if_enough, reaches, states, titles};
use super::parts::{
    LENGTH, PooledStatistic, SEQUENCES, SequenceEvaluator, SequenceOutcome, SequenceTest, build,
};
use crate::catalog::Kind;

pub(super) const KIND: Kind = Kind {
    name: "nist_excursions_variant",
    summary: "a random walk that visits some states too often",
    method: "SP 800-22, section 2.15. A walk goes up for a one and down for a zero. In J cycles from 0 back \
             to 0, its visits to each state x from -9 to 9 are taken to be normal with mean J and variance \
             J(4|x| - 2). It does not apply to a sequence of under 500 cycles. The visits are skewed, so \
             small p-values are far too common, and the last cycle is cut short. Our p-value is that of the \
             root of the visits in all sequences, with each last cycle finished in the mean.",
    meaning: "A random walk made of these bits spends the wrong time at some distances from its start.",
    parameters: &[LENGTH, SEQUENCES],
    example: "length = 500_000\nsequences = 12",
    build: build::<ExcursionsVariant>,
};

/// SP 800-22 counts the visits to the states from -9 to 9.
const REACH: i64 = 9;

#[derive(Debug, Serialize, Deserialize)]
struct ExcursionsVariant {}

impl SequenceTest for ExcursionsVariant {
    fn name(&self) -> &'static str {
        "RandomExcursionsVariant"
    }

    fn titles(&self) -> Vec<String> {
        titles(REACH)
    }

    fn recommended(&self) -> usize {
        1_000_000
    }

    fn examiner(&self, _: usize) -> Result<SequenceEvaluator, String> {
        Ok(Box::new(|sequence| {
            let mut counts = [0u64; 2 * REACH as usize + 1];
            let last = sequence
                .walk_near(REACH, &mut counts, |counts, position| counts[(position + REACH) as usize] += 1);
            let cycles = counts[REACH as usize] + u64::from(last != 0);
            let outcome = |state: i64| {
                let visits = counts[(state + REACH) as usize] as f64;
                let due = cycles as f64;
                let variance = (4 * state.abs() - 2) as f64;
                let to_come = reaches(last, state) / (1.0 - again(state));
                let pool = PooledStatistic::Visits { visits: visits + to_come, cycles: due, variance };
                if_enough(cycles, SequenceOutcome::normal((visits - due) / (due * variance).sqrt(), pool))
            };
            states(REACH).map(outcome).collect()
        }))
    }
}

#[cfg(test)]
mod tests {
    use super::super::testing::*;
    use super::*;

    #[test]
    fn is_calibrated() {
        assert_calibrated(&KIND, "length = 150_000; sequences = 5");
    }

    #[test]
    fn catches_a_walk_that_is_steered_home() {
        assert_catches(&KIND, "length = 20_000; sequences = 2", "x = -9", steered());
    }
}
