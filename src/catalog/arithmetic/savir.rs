//! Where does a number end that is shrunk at random, again and again?

use serde::{Deserialize, Serialize};

use crate::catalog::parts::grid::part_of;
use crate::catalog::parts::limits::within;
use crate::catalog::parts::tally::{MIN_EXPECTED, OutcomeLaw, default_min_expected, tally};
use crate::catalog::{Accumulator, Bits, Intake, Kind, Needs, Refusal, Test, TestInput, build};
use crate::stats::Classes;

pub(super) const KIND: Kind = Kind {
    name: "savir",
    summary: "dependence that shows when each value sets the range of the next",
    method: "From I = `start`, each of t values picks a new I from 1 to the old one. The last I gets a chi-square \
             test against its exact law (Savir, 1983, in Marsaglia's version).",
    meaning: "Runs of large values come too often or too seldom. Nested choices, as in shuffling and in recursive \
              sampling, will be biased.",
    parameters: &[
        ("samples", "the numbers shrunk"),
        ("start", "the first I, 2 to 2^20"),
        ("group_size", "t, the steps, 1 to 64. About log2(start) or somewhat more is best"),
        MIN_EXPECTED,
    ],
    example: "samples = 3_000\nstart = 256\ngroup_size = 8",
    build: build::<Savir>,
};

#[derive(Debug, Serialize, Deserialize)]
struct Savir {
    samples: u64,
    start: u64,
    group_size: usize,
    #[serde(default = "default_min_expected")]
    min_expected: u64,
}

impl Savir {
    /// P_i(j) = P_i(j + 1) + P_(i-1)(j)/j after step i. Outcome j - 1 is I = j, and the last holds all beyond.
    fn law(&self) -> Result<OutcomeLaw, Refusal> {
        within("start", self.start, 2..=1 << 20)?;
        within("group_size", self.group_size, 1..=64)?;
        let mut later_steps = vec![0.0; self.group_size - 1];
        let mut masses = Vec::new();
        let mut beyond = 0.0;
        for j in (1..=self.start).rev() {
            let share = 1.0 / j as f64;
            let mass = later_steps.iter_mut().fold(1.0 / self.start as f64, |before, mass| {
                *mass += before * share;
                *mass
            });
            if mass * (self.samples as f64) < 1e-9 { beyond += mass } else { masses.push(mass) }
        }
        masses.reverse();
        masses.push(beyond);
        OutcomeLaw::new(Classes::merge_neighbours, masses, self.samples, self.min_expected)
    }
}

impl Test for Savir {
    fn needs(&self) -> Result<Needs, Refusal> {
        let law = self.law()?;
        let outcomes = law.no_counts().len() as u64;
        let classes = law.classes_for(self.samples);
        // With these bits, the classes are uneven by far less than the test can see.
        let levels = (16.0 * classes as f64 * (self.samples as f64).sqrt()).max(self.start as f64);
        let bits = Bits::AtLeast(levels.log2().ceil() as u32);
        Ok(Needs { groups: self.samples, group: self.group_size, bits, memory: 32 * outcomes })
    }

    fn start(&self, _: &TestInput) -> Box<dyn Accumulator> {
        let Self { start, group_size, .. } = *self;
        tally(self.law(), move |values, counts| {
            for group in values.chunks_exact(group_size) {
                let end = group.iter().fold(start, |range, &value| part_of(value, range) + 1);
                counts[counts.len().min(end as usize) - 1] += 1;
            }
            Intake::All
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::catalog::testing::*;

    #[test]
    fn agrees_with_testu01() {
        assert_testu01(&KIND, "samples = 100000; start = '2^20'; group_size = 30", &[(0.876022, 0.645319)]);
        let short = "samples = 20000; start = 1000; group_size = 8; view = { skip = 10 }";
        assert_testu01(
            &KIND,
            &format!("{short}; replications = 3; second_level = 'sum'"),
            &[(170.572271, 0.957428)],
        );
    }

    #[test]
    fn is_calibrated() {
        assert_calibrated(&KIND, KIND.example);
    }

    #[test]
    fn catches_repeated_words() {
        assert_catches(&KIND, KIND.example, "chi-square", stuttering(3));
    }
}
