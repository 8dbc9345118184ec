//! Does every seventh value, or every second, differ from the others?

use serde::{Deserialize, Serialize};

use super::parts::aspect::ClassShares;
use super::parts::series::Series;
use super::parts::subset::{self, Subset};
use super::parts::windowed::{WINDOW, Window, WindowParameters};
use crate::catalog::parts::whole::{AT_MOST, WORDS};
use crate::catalog::{Accumulator, Kind, Needs, Refusal, Statistic, Subject, Test, TestInput, build};
use crate::source::Origin;

pub(super) const KIND: Kind = Kind {
    name: "value_cycle",
    summary: "values that lean at every n-th place",
    method: "For each period from 2 to 32, and each place in it, or in a period of up to 12 each run of places, the values there are compared with all others: for their \
             level, their spread, and each face of up to 64. That is a sum of independent scores, in standard deviations, with \
             its tail by the saddle point. The clearest has its tail multiplied by the number that were tried.",
    meaning: "The values at some regular places have another law than the rest. Whatever takes its turn at those places, such \
              as one player or one coordinate, is treated differently.",
    parameters: &[AT_MOST, WORDS, WINDOW],
    example: "samples = 100_000\nwords = 16_384\nwindow = 65_536",
    build: build::<Cycle>,
};

const MAX_PERIOD: usize = 32;
/// Up to this period, several neighbouring places are also tried together.
const MAX_BROAD_PERIOD: usize = 12;
/// Each period divides one of these. Their tables are large, and pay only in a window this long.
const COMMON_MULTIPLES: [usize; 6] = [286, 323, 420, 575, 864, 899];
const LONG: usize = 1 << 16;

#[derive(Debug, Serialize, Deserialize)]
struct Cycle(WindowParameters);

impl Test for Cycle {
    fn needs(&self) -> Result<Needs, Refusal> {
        self.0.needs(1)
    }

    fn statistics(&self) -> &'static [&'static str] {
        &["lean"]
    }

    fn subject(&self, source: &Origin) -> Option<Subject> {
        Series::subject(source)
    }

    fn start(&self, input: &TestInput) -> Box<dyn Accumulator> {
        self.0.start(input, |window| vec![lean(window)])
    }
}

fn lean(Window { series, start, items }: Window<u8>) -> Statistic {
    let longest = MAX_PERIOD.min(items.len() / 4);
    // Counting a multiple of a period counts that period too.
    let counted =
        if items.len() < LONG { Vec::from_iter(longest / 2 + 1..=longest) } else { COMMON_MULTIPLES.into() };
    let folds = Vec::from_iter(counted.iter().map(|&period| Fold::new(items, period, series.masses.len())));
    let places = (2..=longest).flat_map(|period| {
        let multiple = counted.iter().position(|counted| counted.is_multiple_of(period));
        let fold = &folds[multiple.expect("each period divides one that is counted")];
        // In a long period the periodogram sees a broad lean as soon.
        let widths = if period <= MAX_BROAD_PERIOD { period / 2 } else { 1 };
        let ln_tries = (((longest - 1) * period * widths) as f64).ln();
        let of_width = move |width| {
            (0..period).map(move |phase| (PeriodicPlaces { fold, start, period, phase, width }, ln_tries))
        };
        (1..=widths).flat_map(of_width)
    });
    subset::clearest(series, &ClassShares::of_classes(&series.masses, items.iter().copied()), places)
}

/// For each place in a period, the count of each class.
struct Fold {
    counts: Vec<u32>,
    classes: usize,
}

impl Fold {
    fn new(items: &[u8], period: usize, classes: usize) -> Self {
        let mut counts = vec![0u32; period * classes];
        for round in items.chunks(period) {
            for (counts, &class) in counts.chunks_exact_mut(classes).zip(round) {
                counts[usize::from(class)] = counts[usize::from(class)].wrapping_add(1);
            }
        }
        Self { counts, classes }
    }
}

/// `width` values in every `period` of a window, from the one at `phase`.
#[derive(Clone, Copy)]
struct PeriodicPlaces<'a> {
    /// Of a multiple of the period.
    fold: &'a Fold,
    start: u64,
    period: usize,
    phase: usize,
    width: usize,
}

impl Subset for PeriodicPlaces<'_> {
    fn counts(self) -> Vec<u64> {
        let mut sums = vec![0; self.fold.classes];
        for phase in (self.phase..self.phase + self.width).map(|phase| phase % self.period) {
            for counts in self.fold.counts.chunks(self.fold.classes).skip(phase).step_by(self.period) {
                sums.iter_mut().zip(counts).for_each(|(sum, &count)| *sum += u64::from(count));
            }
        }
        sums
    }

    fn places(self) -> String {
        let [first, second, third] = [0, 1, 2].map(|round| {
            let from = self.start + (self.phase + round * self.period) as u64 + 1;
            if self.width == 1 {
                from.to_string()
            } else {
                format!("{from} to {}", from + self.width as u64 - 1)
            }
        });
        format!("{first}, {second}, {third} and so on")
    }
}

#[cfg(test)]
mod tests {
    use super::super::parts::testing::*;
    use super::*;
    use crate::catalog::testing::*;

    #[test]
    fn agrees_with_a_plain_sum() {
        let leaning =
            by_place(|place, rng| if place % 5 == 3 { roll(rng).max(roll(rng)) } else { roll(rng) });
        let rolls: Vec<f64> = drawn(0, 2000, leaning).collect();
        let sum: f64 = standardized(&rolls)[3..].iter().step_by(5).sum();
        let rows = value_rows(&KIND, DIE, rolls.into_iter());
        assert!((rows[0].value.unwrap() - sum / 320f64.sqrt()).abs() < 1e-8, "{rows:#?}");
    }

    #[test]
    fn is_calibrated() {
        assert_sound_in_order(&KIND);
    }

    #[test]
    fn catches_a_weekend() {
        let busy = by_place(|place, rng| deviate(rng) + if place % 7 > 4 { 0.75 } else { -0.3 });
        let finding = assert_values_caught(&KIND, NORMAL, 500, "lean", busy).finding.unwrap();
        assert!(finding.starts_with("Values 6 to 7, 13 to 14, 20 to 21 and so on are higher"), "{finding}");
    }

    #[test]
    fn catches_a_middling_face_at_every_seventh_roll_even_in_a_later_window() {
        let threes =
            |from: usize| {
                by_place(move |place, rng| {
                    if place >= from && place % 7 == 6 && fraction(rng) < 0.35 { 3.0 } else { roll(rng) }
                })
            };
        let finding = assert_values_caught(&KIND, DIE, 1500, "lean", threes(0)).finding.unwrap();
        assert!(
            finding.starts_with("Values 7, 14, 21 and so on differ") && finding.contains("are 3,"),
            "{finding}"
        );
        let finding = assert_values_caught(&KIND, DIE, 70_000, "lean", threes(65_536)).finding.unwrap();
        assert!(
            finding.starts_with("Values 65541, 65548") && finding.ends_with("values 65537 to 70000."),
            "{finding}"
        );
    }
}
