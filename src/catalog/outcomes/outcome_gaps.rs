//! Does each outcome stay away, and come again and again, for as long as chance would have it?

use serde::{Deserialize, Serialize};

use crate::catalog::parts::surprise::{MostSurprising, Tally};
use crate::catalog::parts::whole::{AT_MOST, AtMost, about};
use crate::catalog::{Accumulator, Intake, Kind, Needs, Refusal, Statistic, Subject, Test, TestInput, build};
use crate::source::Origin;
use crate::state::keeps;
use crate::text::counted;
use crate::words::Faces;

pub(super) const KIND: Kind = Kind {
    name: "outcome_gaps",
    summary: "outcomes with a pity timer, a cooldown, a dry spell or a streak",
    method: "For each of the 1,024 likeliest outcomes, the gaps between its comings and the lengths of its streaks are geometric. \
             They are counted in eight classes to each doubling. `gaps` and `streaks` are the most extreme count of one class, or of \
             all from one on, under the binomial law, with the tail multiplied by the number of such counts. The outcome's \
             probability is taken from its law or from the data, whichever is less surprising, so that wrong odds alone do not fail.",
    meaning: "The draws have a memory: an outcome is forced when it is overdue, held back after it has come, or comes in \
              streaks. Games often do that on purpose, but the odds of one draw are then not those of the table.",
    parameters: &[AT_MOST],
    example: "samples = 100_000",
    build: build::<OutcomeGaps>,
};

const MAX_FOLLOWED: usize = 1024;
/// The classes of lengths below 2^45.
const CLASSES: usize = 344;
/// Fewer values are not judged.
const LEAST_VALUES: u64 = 32;

#[derive(Debug, Serialize, Deserialize)]
struct OutcomeGaps(AtMost);

impl Test for OutcomeGaps {
    fn needs(&self) -> Result<Needs, Refusal> {
        self.0.needs(16 << 20)
    }

    fn statistics(&self) -> &'static [&'static str] {
        &["gaps", "streaks"]
    }

    fn subject(&self, source: &Origin) -> Option<Subject> {
        source.domain.kind.has_faces().then_some(Subject::Values)
    }

    fn start(&self, input: &TestInput) -> Box<dyn Accumulator> {
        let (faces, slots) = input.origin.domain.kind.faces().likeliest(MAX_FOLLOWED);
        let followed = faces.names.len();
        let [gaps, streaks] = [0, 1].map(|_| vec![[0; CLASSES]; followed + 1]);
        Box::new(Lengths {
            faces,
            slots,
            gaps,
            streaks,
            away_since: vec![0; followed + 1],
            streak: None,
            seen: 0,
        })
    }
}

/// Each length below 16 is a class, and from there each doubling has eight.
fn class_of(length: u64) -> usize {
    let dropped = (length | 8).ilog2() - 3;
    (8 * u64::from(dropped) + (length >> dropped)) as usize
}

fn shortest_of(class: usize) -> u64 {
    if class < 16 { class as u64 } else { (8 + class as u64 % 8) << (class / 8 - 1) }
}

struct Lengths {
    faces: Faces,
    /// Where each value is among the faces. All that are not followed share the place after the last.
    slots: Vec<usize>,
    /// For each face, how many other values came between two of its own, and how often it came again in each streak.
    gaps: Vec<[u64; CLASSES]>,
    streaks: Vec<[u64; CLASSES]>,
    away_since: Vec<u64>,
    /// The face that came last, and how often it has come again since its streak began.
    streak: Option<(usize, u64)>,
    seen: u64,
}

/// Lengths from the first of these on, and up to the second if there is one.
type Stretch = (u64, Option<u64>);

/// Offers the counts of lengths that each go on with either of two `chances`.
fn offer(
    search: &mut MostSurprising<(usize, Stretch)>,
    face: usize,
    counts: &[u64; CLASSES],
    chances: [f64; 2],
) {
    let all: u64 = counts.iter().sum();
    let mut longer = all;
    for class in 1..CLASSES - 1 {
        longer -= counts[class - 1];
        let [from, end] = [class, class + 1].map(shortest_of);
        let reaching = |length: u64| chances.map(|chance| chance.powf(length as f64));
        if longer == 0 && reaching(from).iter().any(|chance| chance * (all as f64) < 1.0) {
            break;
        }
        search.offer(Tally::cautious(longer, all, reaching(from)), (face, (from, None)));
        let within = [0, 1].map(|law| reaching(from)[law] - reaching(end)[law]);
        search.offer(Tally::cautious(counts[class], all, within), (face, (from, Some(end - 1))));
    }
}

fn in_words((from, to): Stretch) -> String {
    match to {
        None => format!("{from} or more"),
        Some(to) if to == from => from.to_string(),
        Some(to) => format!("{from} to {to}"),
    }
}

impl Lengths {
    /// The probability of a face by its law, and by the data.
    fn chances(&self, face: usize) -> [f64; 2] {
        let count: u64 = self.gaps[face].iter().sum();
        [self.faces.masses[face], (count as f64 + 0.5) / (self.seen as f64 + 1.0)]
    }

    fn gaps(&self) -> Statistic {
        let mut search = MostSurprising::new();
        for face in 0..self.faces.names.len() {
            let mut counts = self.gaps[face];
            counts[class_of(self.seen - self.away_since[face])] += 1;
            offer(&mut search, face, &counts, self.chances(face).map(|chance| 1.0 - chance));
        }
        search.statistic(|tally, (face, stretch)| {
            let name = &self.faces.names[face];
            let cause = match (stretch, tally.is_above()) {
                ((1, None), true) => " It comes twice running too seldom.",
                ((1, None), false) => " It comes twice running too often.",
                ((_, None), false) => " Too few long waits are the mark of a pity timer.",
                ((4.., Some(_)), true) => {
                    " A heap of waits of one length is the mark of a pity timer or a schedule."
                }
                _ => "",
            };
            let length = in_words(stretch);
            let finding = format!(
                "Of the {} for {name}, {} had {length} other values; {} were expected.{cause}",
                counted(tally.trials as usize, "wait"),
                tally.count,
                about(tally.expected())
            );
            (format!("waits of {length} for {name}"), finding)
        })
    }

    fn streaks(&self) -> Statistic {
        let mut search = MostSurprising::new();
        for face in 0..self.faces.names.len() {
            let mut counts = self.streaks[face];
            if let Some((_, again)) = self.streak.filter(|streak| streak.0 == face) {
                counts[class_of(again)] += 1;
            }
            offer(&mut search, face, &counts, self.chances(face));
        }
        search.statistic(|tally, (face, (from, to))| {
            let name = &self.faces.names[face];
            let length = in_words((from + 1, to.map(|to| to + 1)));
            (
                format!("{name}, {length} in a row"),
                format!("A streak of {length} times {name} came {}.", tally.in_words()),
            )
        })
    }
}

impl Accumulator for Lengths {
    keeps!(gaps, streaks, away_since, streak, seen; faces, slots);

    fn update(&mut self, values: &[u64]) -> Intake {
        for &value in values {
            let face = self.slots.get(value as usize).copied().unwrap_or(self.faces.names.len());
            self.gaps[face][class_of(self.seen - self.away_since[face])] += 1;
            self.seen += 1;
            self.away_since[face] = self.seen;
            self.streak = Some(match self.streak {
                Some((last, again)) if last == face => (face, again + 1),
                Some((last, again)) => {
                    self.streaks[last][class_of(again)] += 1;
                    (face, 0)
                }
                None => (face, 0),
            });
        }
        Intake::All
    }

    fn look(&mut self) -> Option<Vec<Statistic>> {
        (self.seen >= LEAST_VALUES).then(|| vec![self.gaps(), self.streaks()])
    }
}

#[cfg(test)]
mod tests {
    use super::super::testing::*;
    use super::*;
    use crate::catalog::testing::*;

    /// No wait for a legendary is longer than 299.
    fn with_pity() -> impl FnMut(&mut Sound) -> String {
        let mut waited = 0;
        move |rng| {
            let label = if waited == 299 { "legendary".into() } else { loot(rng) };
            waited = if label == "legendary" { 0 } else { waited + 1 };
            label
        }
    }

    #[test]
    fn each_length_lies_in_its_class() {
        for length in (0..5000).chain([1 << 40, (1 << 44) + 1]) {
            let class = class_of(length);
            assert!((shortest_of(class)..shortest_of(class + 1)).contains(&length) && class < CLASSES - 1);
        }
    }

    #[test]
    fn finds_a_pity_timer_and_counts_as_a_plain_search_does() {
        let row = assert_lines_caught(&KIND, LOOT, 50_000, "gaps", with_pity());
        let labels: Vec<String> = drawn(0, 50_000, with_pity()).collect();
        let waits = labels.split(|label| label == "legendary");
        assert_eq!(row.value, Some(waits.filter(|wait| (288..320).contains(&wait.len())).count() as f64));
        assert!(row.finding.unwrap().contains("pity timer"));
    }

    #[test]
    fn finds_streaks_that_are_cut_short() {
        let mut last = [const { String::new() }; 8];
        let row = assert_lines_caught(&KIND, LOOT, 5000, "streaks", |rng| {
            last.rotate_left(1);
            last[7] = if last[..7].iter().all(|label| label == "common") { "rare".into() } else { loot(rng) };
            last[7].clone()
        });
        assert!(row.finding.unwrap().contains("common"));
    }

    #[test]
    fn is_calibrated_even_where_the_odds_are_wrong() {
        assert_lines_calibrated(&KIND, LOOT, 600, loot);
        assert_lines_calibrated(&KIND, "law = 'weights:common=1,rare=1,epic=1,legendary=1'", 300, loot);
    }
}
