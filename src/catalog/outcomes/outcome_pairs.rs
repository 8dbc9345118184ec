//! Does one outcome make another likelier to come next?

use serde::{Deserialize, Serialize};

use crate::catalog::parts::surprise::{MostSurprising, Tally};
use crate::catalog::parts::whole::{AT_MOST, AtMost};
use crate::catalog::{Accumulator, Intake, Kind, Needs, Refusal, Statistic, Subject, Test, TestInput, build};
use crate::source::Origin;
use crate::state::keeps;
use crate::words::Faces;

pub(super) const KIND: Kind = Kind {
    name: "outcome_pairs",
    summary: "outcomes that depend on the one before",
    method: "For each two of the 128 likeliest outcomes, the times that the second follows the first are binomial, given how often \
             the first came. `worst pair` is the most extreme of those counts, with its tail multiplied by their number. The \
             second's probability is taken from its law or from the data, whichever is less surprising.",
    meaning: "The next outcome can be guessed from the last one better than by chance, as when a program rolls again to avoid a \
              repeat, or takes two outcomes from one random number.",
    parameters: &[AT_MOST],
    example: "samples = 100_000",
    build: build::<OutcomePairs>,
};

const MAX_FOLLOWED: usize = 128;
/// Fewer values are not judged.
const LEAST_VALUES: u64 = 32;

#[derive(Debug, Serialize, Deserialize)]
struct OutcomePairs(AtMost);

impl Test for OutcomePairs {
    fn needs(&self) -> Result<Needs, Refusal> {
        self.0.needs(8 << 20)
    }

    fn statistics(&self) -> &'static [&'static str] {
        &["worst pair"]
    }

    fn subject(&self, source: &Origin) -> Option<Subject> {
        source.domain.kind.has_faces().then_some(Subject::Values)
    }

    fn start(&self, input: &TestInput) -> Box<dyn Accumulator> {
        let (faces, slots) = input.origin.domain.kind.faces().likeliest(MAX_FOLLOWED);
        Box::new(Successors { counts: vec![0; (faces.names.len() + 1).pow(2)], faces, slots, last: None })
    }
}

struct Successors {
    faces: Faces,
    /// Where each value is among the faces. All that are not followed share the place after the last.
    slots: Vec<usize>,
    /// By the first face, and then by the second.
    counts: Vec<u64>,
    last: Option<usize>,
}

impl Accumulator for Successors {
    keeps!(counts, last; faces, slots);

    fn update(&mut self, values: &[u64]) -> Intake {
        let others = self.faces.names.len();
        for &value in values {
            let face = self.slots.get(value as usize).copied().unwrap_or(others);
            if let Some(last) = self.last.replace(face) {
                self.counts[last * (others + 1) + face] += 1;
            }
        }
        Intake::All
    }

    fn look(&mut self) -> Option<Vec<Statistic>> {
        let Faces { names, masses } = &self.faces;
        let total = Some(self.counts.iter().sum::<u64>()).filter(|&total| total >= LEAST_VALUES)?;
        let rows = || self.counts.chunks(names.len() + 1);
        let shares: Vec<f64> = (0..names.len())
            .map(|second| rows().map(|row| row[second]).sum::<u64>() as f64 / total as f64)
            .collect();
        let mut search = MostSurprising::new();
        for (first, row) in rows().enumerate().take(names.len()) {
            let trials = row.iter().sum();
            for second in 0..names.len() {
                search.offer(
                    Tally::cautious(row[second], trials, [masses[second], shares[second]]),
                    (first, second),
                );
            }
        }
        Some(vec![search.statistic(|tally, (first, second)| {
            let (first, second) = (&names[first], &names[second]);
            (
                format!("{first}, then {second}"),
                format!("{first} was followed by {second} {}.", tally.in_words()),
            )
        })])
    }
}

#[cfg(test)]
mod tests {
    use super::super::testing::*;
    use super::*;
    use crate::catalog::testing::*;

    #[test]
    fn finds_a_successor_and_counts_as_a_plain_search_does() {
        let source = || {
            let mut last = String::new();
            move |rng: &mut Sound| {
                last = if last == "epic" && fraction(rng) < 0.3 { "rare".into() } else { loot(rng) };
                last.clone()
            }
        };
        let row = assert_lines_caught(&KIND, LOOT, 10_000, "worst pair", source());
        let labels: Vec<String> = drawn(0, 10_000, source()).collect();
        assert_eq!(
            row.value,
            Some(labels.windows(2).filter(|pair| *pair == ["epic", "rare"]).count() as f64)
        );
        assert!(row.finding.unwrap().starts_with("epic was followed by rare"));
    }

    #[test]
    fn is_calibrated_even_where_the_odds_are_wrong() {
        assert_lines_calibrated(&KIND, LOOT, 600, loot);
        assert_lines_calibrated(&KIND, "law = 'weights:common=1,rare=1,epic=1,legendary=1'", 300, loot);
    }
}
