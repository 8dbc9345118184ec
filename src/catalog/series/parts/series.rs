//! Values of any kind as a series of independent outcomes, which fall into a few ordered classes of known probability.

use std::ops::Range;
use std::sync::Arc;

use super::aspect::Aspect;
use crate::catalog::{Intake, Subject, TestInput, WordOf};
use crate::source::Origin;
use crate::state::{Keep, keeps};
use crate::words::{LawClasses, Span, Values};

/// So many classes keep 99% of what the values themselves tell of a shift or a correlation.
pub(crate) const MAX_CLASSES: usize = 64;
/// Fewer values are not judged.
pub(crate) const LEAST_VALUES: usize = 32;
/// Thinning skips only whole stretches of at least so many values.
const UNBROKEN: u64 = 256;
/// An odd number with no pattern in its bits.
pub(crate) const SCATTER: u64 = 0x9e37_79b9_7f4a_7c15;

pub(crate) struct Series {
    outcomes: Outcomes,
    /// The probability of each class.
    pub masses: Vec<f64>,
    /// The level first, then the spread and each face where there are any.
    pub aspects: Vec<Aspect>,
}

enum Outcomes {
    /// Plain words, and the halves of UUIDs.
    Words(Span),
    /// Values in a range, or fractions.
    Even(Span),
    /// The law's own classes, and which of ours holds each.
    Law(Arc<LawClasses>, Vec<u8>),
    /// A whole shuffle is one outcome. Its class is that of its first item.
    Shuffles(Span),
}

impl Series {
    pub fn subject(source: &Origin) -> Option<Subject> {
        let is_plain = matches!(source.domain.kind, Values::Words | Values::Uuids);
        Some(if is_plain { Subject::Words } else { Subject::Values })
    }

    pub fn of(source: &Origin) -> Self {
        let outcomes = match &source.domain.kind {
            Values::Words | Values::Uuids => Outcomes::Words(Span::of_words(source.bits)),
            Values::Range(span) | Values::Fractions(span, _) => Outcomes::Even(*span),
            Values::Law(law) => Outcomes::Law(Arc::clone(law), grouped(&law.masses(), MAX_CLASSES)),
            &Values::Shuffles { items, first } => {
                Outcomes::Shuffles(Span { count: items as u128, least: Some(first.into()) })
            }
        };
        let (masses, are_faces) = match &outcomes {
            Outcomes::Words(span) | Outcomes::Even(span) | Outcomes::Shuffles(span) => {
                let classes = span.count.min(MAX_CLASSES as u128);
                (span.masses(classes as usize), classes == span.count)
            }
            Outcomes::Law(law, groups) => (gathered(&law.masses(), groups), law.law.is_discrete()),
        };
        Self { aspects: Aspect::all(&masses, are_faces), outcomes, masses }
    }

    #[inline]
    pub fn class(&self, outcome: u64) -> u8 {
        match &self.outcomes {
            Outcomes::Words(span) | Outcomes::Even(span) => span.part_of(outcome, self.masses.len()) as u8,
            Outcomes::Law(_, groups) => groups[outcome as usize],
            Outcomes::Shuffles(span) => span.part_of(outcome / per_item(*span), self.masses.len()) as u8,
        }
    }

    /// The chance that two outcomes are equal, and the chance of the likeliest.
    pub fn coincidence(&self) -> (f64, f64) {
        let even = |chance: f64| (chance, chance);
        match &self.outcomes {
            Outcomes::Words(span) | Outcomes::Even(span) => even(1.0 / span.count as f64),
            Outcomes::Law(law, _) => {
                let masses = law.masses();
                (masses.iter().map(|mass| mass * mass).sum(), masses.into_iter().fold(0.0, f64::max))
            }
            // Different shuffles can have one digest.
            Outcomes::Shuffles(span) => {
                even((2..=span.count).map(|item| 1.0 / item as f64).product::<f64>() + 2f64.powi(-64))
            }
        }
    }

    /// What one outcome is called.
    pub fn noun(&self) -> &'static str {
        match self.outcomes {
            Outcomes::Words(span) if is_wide(span) => "word",
            Outcomes::Shuffles(_) => "shuffle",
            _ => "value",
        }
    }

    /// What the classes are of, as the subject of a sentence: "The values".
    pub fn whole(&self) -> &'static str {
        match self.outcomes {
            Outcomes::Words(span) if is_wide(span) => "The words",
            Outcomes::Shuffles(_) => "The first items of the shuffles",
            _ => "The values",
        }
    }

    /// The same for those at some `places`: "Values 1 to 20".
    pub fn those_at(&self, places: &str) -> String {
        match self.outcomes {
            Outcomes::Words(span) if is_wide(span) => format!("Words {places}"),
            Outcomes::Shuffles(_) => format!("The first items of shuffles {places}"),
            _ => format!("Values {places}"),
        }
    }

    /// What two outcomes of one class have in common, after "are".
    pub fn sameness(&self) -> &'static str {
        match &self.outcomes {
            Outcomes::Law(..) => "equal or close",
            Outcomes::Words(span) | Outcomes::Even(span) | Outcomes::Shuffles(span) => {
                if span.count > MAX_CLASSES as u128 { "equal or close" } else { "equal" }
            }
        }
    }

    /// Some classes in the user's terms, after "are": "6", "from 4 to 6", "above 0.5".
    pub fn name(&self, classes: Range<usize>) -> String {
        let span = match &self.outcomes {
            Outcomes::Words(span) | Outcomes::Even(span) | Outcomes::Shuffles(span) => *span,
            Outcomes::Law(law, groups) => {
                let first_of = |class: usize| groups.partition_point(|&group| usize::from(group) < class);
                return law.stretch(first_of(classes.start), first_of(classes.end));
            }
        };
        let [from, end] = [classes.start, classes.end].map(|class| span.start_of(class, self.masses.len()));
        if from + 1 == end {
            span.name(from)
        } else if span.least.is_none() {
            let [from, end] = [from, end].map(|value| value as f64 / span.count as f64);
            format!("from {from:.2} to {end:.2}")
        } else {
            format!("from {} to {}", span.name(from), span.name(end - 1))
        }
    }
}

/// Narrower words are values to the user, as the tosses of a coin are.
fn is_wide(words: Span) -> bool {
    words.count > 256
}

/// The outcomes of shuffles that begin with one item.
fn per_item(items: Span) -> u64 {
    u64::MAX / items.count as u64
}

/// For each of some ordered classes, which of at `most` so many groups it goes into: those of nearly equal mass.
pub(crate) fn grouped(masses: &[f64], most: usize) -> Vec<u8> {
    let mut below = 0.0;
    let mut parts: Vec<usize> = Vec::new();
    let group = |mass: &f64| {
        let part = (((below + mass / 2.0) * most as f64) as usize).min(most - 1);
        below += mass;
        if parts.last() != Some(&part) {
            parts.push(part);
        }
        (parts.len() - 1) as u8
    };
    masses.iter().map(group).collect()
}

/// The mass of each of those `groups`.
pub(crate) fn gathered(masses: &[f64], groups: &[u8]) -> Vec<f64> {
    let mut sums = vec![0.0; groups.last().map_or(0, |&last| usize::from(last) + 1)];
    groups.iter().zip(masses).for_each(|(&group, mass)| sums[usize::from(group)] += mass);
    sums
}

/// Turns what a test is given into outcomes, and knows their places where the input is thinned.
pub(crate) struct OutcomeReader {
    word_of: WordOf,
    /// The items of a shuffle, if it is given those.
    items: Option<Span>,
    seen: u64,
    most: u64,
    /// Of the shuffle under way: the place of the item that is due next, its first item, and a digest of the others.
    row: (u64, u64, u64),
}

impl Keep for OutcomeReader {
    keeps!(seen, row; word_of, items, most);
}

impl OutcomeReader {
    /// Of plain words it takes only so many `words`, since the tests of words see far more in a long stream.
    pub fn new(series: &Series, input: &TestInput, words: u64) -> Self {
        Self {
            word_of: input.word_of.clone(),
            items: if let Outcomes::Shuffles(items) = series.outcomes { Some(items) } else { None },
            seen: 0,
            most: if let Outcomes::Words(_) = series.outcomes { words } else { u64::MAX },
            row: (0, 0, 0),
        }
    }

    /// Gives `take` runs of successive outcomes, each with the number of those before it in the input.
    pub fn feed(&mut self, values: &[u64], mut take: impl FnMut(u64, &[u64])) -> Intake {
        let taken = (values.len() as u64).min(self.most - self.seen) as usize;
        let mut rest = &values[..taken];
        while !rest.is_empty() {
            let length = rest.len().min((UNBROKEN - self.seen % UNBROKEN) as usize);
            let place = (self.word_of)(self.seen);
            let run = rest.split_off(..length).unwrap_or_default();
            match self.items {
                None => take(place, run),
                Some(items) => self.deal(items, place, run, &mut take),
            }
            self.seen += length as u64;
        }
        if self.seen == self.most { Intake::FullAfter(taken) } else { Intake::All }
    }

    fn deal(&mut self, items: Span, first_place: u64, run: &[u64], take: &mut impl FnMut(u64, &[u64])) {
        let count = items.count as u64;
        for (place, &item) in (first_place..).zip(run) {
            let (due, first, digest) = self.row;
            if place % count == 0 {
                self.row = (place + 1, item, 0);
            } else if place == due {
                let mixed = (digest ^ (item + 1)).wrapping_mul(SCATTER);
                let digest = (mixed ^ mixed >> 29).wrapping_mul(SCATTER).rotate_left(32);
                self.row = (place + 1, first, digest);
                if (place + 1) % count == 0 {
                    take(place / count, &[first * per_item(items) + digest % per_item(items)]);
                }
            }
        }
    }
}
