//! Values of any kind as a series of independent outcomes, which fall into a few ordered classes of known probability.

use std::ops::Range;
use std::sync::Arc;

use super::aspect::Aspect;
use crate::catalog::{Intake, Subject, TestInput, WordOf};
use crate::source::Origin;
use crate::state::{Keep, keeps};
pub(crate) use crate::words::outcomes::{MAX_CLASSES, SCATTER, gathered, grouped};
use crate::words::outcomes::{Nouns, OutcomeLaw};
use crate::words::{LawClasses, Span, Values};

/// Fewer values are not judged.
pub(crate) const LEAST_VALUES: usize = 32;
/// Thinning skips only whole stretches of at least so many values.
const UNBROKEN: u64 = 256;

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
    /// Any other kind. Each class has so many numbers for its outcomes, among which a digest of the whole picks one.
    Other(Arc<dyn OutcomeLaw>, u64),
}

impl Series {
    pub fn subject(source: &Origin) -> Option<Subject> {
        let is_plain = matches!(source.domain.kind, Values::Words | Values::Uuids);
        let has_nothing = matches!(&source.domain.kind, Values::Tokens(tokens) if tokens.lack.is_some());
        (!has_nothing).then_some(if is_plain { Subject::Words } else { Subject::Values })
    }

    pub fn of(source: &Origin) -> Self {
        let outcomes = match &source.domain.kind {
            Values::Words | Values::Uuids => Outcomes::Words(Span::of_words(source.bits)),
            Values::Range(span) | Values::Fractions(span, _) => Outcomes::Even(*span),
            Values::Law(law) => Outcomes::Law(Arc::clone(law), grouped(&law.masses(), MAX_CLASSES)),
            other => {
                let law = other.outcome_law().expect("every other kind has one");
                let per_class = u64::MAX / law.class_masses().len() as u64;
                Outcomes::Other(law, per_class)
            }
        };
        let (masses, are_faces) = match &outcomes {
            Outcomes::Other(law, _) => (law.class_masses(), law.are_faces()),
            Outcomes::Words(span) | Outcomes::Even(span) => {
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
            Outcomes::Other(_, per_class) => (outcome / per_class) as u8,
        }
    }

    /// The chance that two outcomes are equal, and the chance of the likeliest.
    pub fn coincidence(&self) -> (f64, f64) {
        let even = |chance: f64| (chance, chance);
        let uneven = |masses: &[f64]| {
            (masses.iter().map(|mass| mass * mass).sum(), masses.iter().copied().fold(0.0, f64::max))
        };
        match &self.outcomes {
            Outcomes::Words(span) | Outcomes::Even(span) => even(1.0 / span.count as f64),
            Outcomes::Law(law, _) => uneven(&law.masses()),
            // Different outcomes can have one digest.
            Outcomes::Other(law, _) => {
                law.chance_of_equal().map_or(uneven(&self.masses), |chance| even(chance + 2f64.powi(-64)))
            }
        }
    }

    fn nouns(&self) -> Nouns {
        match &self.outcomes {
            Outcomes::Other(law, _) => law.nouns(),
            Outcomes::Words(span) if is_wide(*span) => {
                Nouns { outcome: "word", classed: None, has_order: true }
            }
            _ => Nouns { outcome: "value", classed: None, has_order: true },
        }
    }

    /// Whether its outcomes are plain words, and not values to the user.
    pub fn is_of_wide_words(&self) -> bool {
        matches!(self.outcomes, Outcomes::Words(span) if is_wide(span))
    }

    /// What one outcome is called.
    pub fn noun(&self) -> &'static str {
        self.nouns().outcome
    }

    /// Whether one class is higher than another to the user.
    pub fn has_order(&self) -> bool {
        self.nouns().has_order
    }

    /// What the classes are of, as the subject of a sentence: "The values".
    pub fn whole(&self) -> String {
        let Nouns { outcome, classed, .. } = self.nouns();
        classed.map_or(format!("The {outcome}s"), |classed| format!("The {classed} of the {outcome}s"))
    }

    /// The same for those at some `places`: "Values 1 to 20".
    pub fn those_at(&self, places: &str) -> String {
        let Nouns { outcome, classed, .. } = self.nouns();
        let capital = format!("{}{}s {places}", outcome[..1].to_uppercase(), &outcome[1..]);
        classed.map_or(capital, |classed| format!("The {classed} of {outcome}s {places}"))
    }

    /// What two outcomes of one class have in common, after "are".
    pub fn sameness(&self) -> &'static str {
        let is_exact = match &self.outcomes {
            Outcomes::Law(..) => false,
            Outcomes::Words(span) | Outcomes::Even(span) => span.count <= MAX_CLASSES as u128,
            Outcomes::Other(law, _) => law.are_faces(),
        };
        if is_exact { "equal" } else { "equal or close" }
    }

    /// Some classes in the user's terms, after "are": "6", "from 4 to 6", "above 0.5".
    pub fn name(&self, classes: Range<usize>) -> String {
        let span = match &self.outcomes {
            Outcomes::Words(span) | Outcomes::Even(span) => *span,
            Outcomes::Other(law, _) => return law.name(classes),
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

/// Turns what a test is given into outcomes, and knows their places where the input is thinned.
pub(crate) struct OutcomeReader {
    word_of: WordOf,
    /// The law of outcomes that are no plain numbers, and how many numbers each of its classes has for them.
    law: Option<(Arc<dyn OutcomeLaw>, u64)>,
    seen: u64,
    most: u64,
    /// The values so far of the outcome under way, and the place of the one that is due next.
    row: Vec<u64>,
    due: u64,
    /// The outcomes of one run.
    outcomes: Vec<u64>,
}

impl Keep for OutcomeReader {
    keeps!(seen, row, due; word_of, law, most, outcomes);
}

impl OutcomeReader {
    /// Of plain words it takes only so many `words`, since the tests of words see far more in a long stream.
    pub fn new(series: &Series, input: &TestInput, words: u64) -> Self {
        Self {
            word_of: input.word_of.clone(),
            law: if let Outcomes::Other(law, per_class) = &series.outcomes {
                Some((Arc::clone(law), *per_class))
            } else {
                None
            },
            seen: 0,
            most: if let Outcomes::Words(_) = series.outcomes { words } else { u64::MAX },
            row: Vec::new(),
            due: 0,
            outcomes: Vec::new(),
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
            if self.law.is_some() {
                self.gather(place, run, &mut take)
            } else {
                take(place, run)
            }
            self.seen += length as u64;
        }
        if self.seen == self.most { Intake::FullAfter(taken) } else { Intake::All }
    }

    /// Gives `take` the outcomes that a `run` of values from this `place` on completes.
    fn gather(&mut self, place: u64, mut run: &[u64], take: &mut impl FnMut(u64, &[u64])) {
        let Some((law, per_class)) = &self.law else { return };
        let width = law.width();
        let end = place + run.len() as u64;
        // After a gap, the rest of an outcome is of no use.
        if std::mem::replace(&mut self.due, end) != place || self.row.is_empty() {
            self.row.clear();
            run = run.get((place.next_multiple_of(width as u64) - place) as usize..).unwrap_or_default();
        }
        self.row.extend(run);
        let is_compared_whole = law.is_compared_whole();
        let outcome = |values: &[u64]| {
            let within = if is_compared_whole {
                ((u128::from(law.digest(values)) * u128::from(*per_class)) >> 64) as u64
            } else {
                0
            };
            law.class(values) as u64 * per_class + within
        };
        self.outcomes.clear();
        self.outcomes.extend(self.row.chunks_exact(width).map(outcome));
        self.row.drain(..self.outcomes.len() * width);
        if !self.outcomes.is_empty() {
            take(end / width as u64 - self.outcomes.len() as u64, &self.outcomes);
        }
    }
}
