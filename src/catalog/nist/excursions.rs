//! How often does one cycle of a random walk visit each state near 0?

use serde::{Deserialize, Serialize};

use super::parts::cycles::{again, if_enough, reaches, states, titles};
use super::parts::{
    LENGTH, PooledStatistic, SEQUENCES, SequenceEvaluator, SequenceOutcome, SequenceTest, build,
};
use crate::catalog::Kind;

pub(super) const KIND: Kind = Kind {
    name: "nist_excursions",
    summary: "cycles of a random walk with the wrong numbers of visits",
    method: "SP 800-22, section 2.14. A walk goes up for a one and down for a zero, and a cycle ends when it \
             is back at 0. For each state from -4 to 4, the counts of cycles with 0 to 4 and more visits get \
             a chi-square test. It does not apply to a sequence of under 500 cycles, as 38% of sound ones of \
             1,000,000 bits are. Some classes expect only 5 cycles, so small p-values are too common, and \
             the last cycle is cut short. Our p-value is that of the cycles of all sequences, with each last \
             one finished in the mean.",
    meaning: "A random walk made of these bits returns to its start in the wrong way.",
    parameters: &[LENGTH, SEQUENCES],
    example: "length = 500_000\nsequences = 12",
    build: build::<Excursions>,
};

/// SP 800-22 counts the visits to the states from -4 to 4.
const REACH: i64 = 4;
const STATES: usize = 2 * REACH as usize + 1;
/// SP 800-22 tells apart the cycles with 0 to 4 visits to a state, and those with more.
const CLASSES: usize = 6;

#[derive(Debug, Serialize, Deserialize)]
struct Excursions {}

impl SequenceTest for Excursions {
    fn name(&self) -> &'static str {
        "RandomExcursions"
    }

    fn titles(&self) -> Vec<String> {
        titles(REACH)
    }

    fn recommended(&self) -> usize {
        1_000_000
    }

    fn examiner(&self, _: usize) -> Result<SequenceEvaluator, String> {
        Ok(Box::new(|sequence| {
            let mut walk = ExcursionCounts::default();
            let last = sequence.walk_near(REACH, &mut walk, ExcursionCounts::visit);
            states(REACH).map(|state| walk.outcome(state, last)).collect()
        }))
    }
}

#[derive(Default)]
struct ExcursionCounts {
    /// The visits to each state in the cycle under way.
    visits: [usize; STATES],
    /// For each state, the finished cycles in each class.
    counts: [[u64; CLASSES]; STATES],
}

impl ExcursionCounts {
    fn visit(&mut self, position: i64) {
        self.visits[(position + REACH) as usize] += 1;
        if position == 0 {
            for (counts, visits) in self.counts.iter_mut().zip(std::mem::take(&mut self.visits)) {
                counts[visits.min(CLASSES - 1)] += 1;
            }
        }
    }

    /// For a walk that has stopped at `last`.
    fn outcome(&self, state: i64, last: i64) -> SequenceOutcome {
        let finished = self.counts[(state + REACH) as usize];
        let visits = self.visits[(state + REACH) as usize];
        let mut counts = finished;
        let mut rest = [0.0; CLASSES];
        if last != 0 {
            counts[visits.min(CLASSES - 1)] += 1;
            rest = masses(state, visits, reaches(last, state));
        }
        let cycles = counts.iter().sum::<u64>();
        let law = masses(state, 0, 1.0 - again(state));
        let class = |class: usize| (finished[class] as f64 + rest[class], cycles as f64 * law[class]);
        let pool = PooledStatistic::Classes((0..CLASSES).map(class).collect());
        if_enough(cycles, SequenceOutcome { pool, ..SequenceOutcome::classes(&counts, &law, &law) })
    }
}

/// The law of the class of a cycle that has made so many `visits` to `state`, and makes another with this `chance`.
fn masses(state: i64, visits: usize, mut chance: f64) -> [f64; CLASSES] {
    let mut masses = [0.0; CLASSES];
    let mut left = 1.0;
    for mass in masses[..CLASSES - 1].iter_mut().skip(visits) {
        (*mass, left, chance) = (left * (1.0 - chance), left * chance, again(state));
    }
    masses[CLASSES - 1] = left;
    masses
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
        assert_catches(&KIND, "length = 20_000; sequences = 2", "x = +4", steered());
    }
}
