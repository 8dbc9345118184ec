//! The commonest shape of test: each sample has an outcome, and the counts of the outcomes are tested.

use std::io;
use std::sync::{Arc, LazyLock};

use super::limits::{MAX_SAMPLES, Refusal, require, within};
use crate::catalog::{Accumulator, Intake, Statistic};
use crate::state::{Keep, State};
use crate::stats::{Classes, Pearson};

/// The description of `min_expected`.
pub(crate) const MIN_EXPECTED: (&str, &str) = (
    "min_expected",
    "outcomes are merged until each class expects this many samples; 5 or more. The default is TestU01's 10. \
     The far tail allows for small classes, so a test with larger ones is a little keener",
);

pub(crate) fn default_min_expected() -> u64 {
    10
}

type Masses = LazyLock<Vec<f64>, Box<dyn FnOnce() -> Vec<f64> + Send>>;
type Merge = fn(&[f64], u64, f64) -> Classes;

/// The probabilities of outcomes 0, 1, 2, …, and how to merge the rare ones.
#[derive(Clone)]
pub(crate) struct OutcomeLaw {
    merge: Merge,
    pub outcomes: usize,
    masses: Arc<Masses>,
    min_expected: f64,
}

impl OutcomeLaw {
    /// Refuses a number of `samples` that leaves too few classes.
    pub fn new(merge: Merge, masses: Vec<f64>, samples: u64, min_expected: u64) -> Result<Self, Refusal> {
        let outcomes = masses.len();
        Self::deferred(merge, outcomes, move || masses, samples, min_expected)?.checked(samples)
    }

    /// The same for so many `outcomes`, whose `masses` are worked out only when they are needed. It is not yet checked.
    pub fn deferred(
        merge: Merge,
        outcomes: usize,
        masses: impl FnOnce() -> Vec<f64> + Send + 'static,
        samples: u64,
        min_expected: u64,
    ) -> Result<Self, Refusal> {
        within("samples", samples, 1..=MAX_SAMPLES)?;
        within(MIN_EXPECTED.0, min_expected, 5..=MAX_SAMPLES)?;
        let masses: Arc<Masses> = Arc::new(LazyLock::new(Box::new(masses)));
        Ok(Self { merge, outcomes, masses, min_expected: min_expected as f64 })
    }

    pub fn checked(self, samples: u64) -> Result<Self, Refusal> {
        let why = "that leaves fewer than two classes of outcomes for the chi-square test; take more samples, or \
                   parameters under which the outcome varies more";
        require(self.classes(samples).is_some(), "samples", format_args!("with {samples} samples, {why}"))?;
        Ok(self)
    }

    fn classes(&self, samples: u64) -> Option<Classes> {
        (samples as f64 > self.min_expected * 1.5)
            .then(|| (self.merge)(&self.masses, samples, self.min_expected))
            .filter(|classes| classes.degrees_of_freedom() > 0)
    }

    /// The number of classes that so many samples are tested in.
    pub fn classes_for(&self, samples: u64) -> usize {
        self.classes(samples).map_or(1, |classes| classes.degrees_of_freedom() + 1)
    }

    /// A count of zero for each outcome.
    pub fn no_counts(&self) -> Vec<u64> {
        vec![0; self.outcomes]
    }

    /// The chi-square test of `counts`, if they are enough for one.
    pub fn test(&self, counts: &[u64]) -> Option<Pearson> {
        self.classes(counts.iter().sum()).map(|classes| classes.test(counts))
    }
}

/// An accumulator in which `count` adds the outcomes of some values to the counts.
pub(crate) fn tally(
    law: Result<OutcomeLaw, Refusal>,
    count: impl FnMut(&[u64], &mut [u64]) -> Intake + Send + 'static,
) -> Box<dyn Accumulator> {
    waiting_tally(law, u64::MAX, count)
}

/// The same for a test that waits for so many `samples`, each of which takes a group or more.
pub(crate) fn waiting_tally(
    law: Result<OutcomeLaw, Refusal>,
    samples: u64,
    mut count: impl FnMut(&[u64], &mut [u64]) -> Intake + Send + 'static,
) -> Box<dyn Accumulator> {
    let law = law.expect("the parameters have been checked");
    let count = move |_: &mut (), values: &[u64], counts: &mut [u64]| count(values, counts);
    Box::new(Tally { counts: law.no_counts(), law, samples, carried: (), count, can_be_kept: false })
}

/// The same for a `count` that changes only what is `carried` from call to call, so that its state can be kept.
pub(crate) fn kept_tally<C: Keep + Send + 'static>(
    law: Result<OutcomeLaw, Refusal>,
    carried: C,
    count: impl Fn(&mut C, &[u64], &mut [u64]) -> Intake + Send + 'static,
) -> Box<dyn Accumulator> {
    let law = law.expect("the parameters have been checked");
    Box::new(Tally { counts: law.no_counts(), law, samples: u64::MAX, carried, count, can_be_kept: true })
}

struct Tally<C, F> {
    law: OutcomeLaw,
    counts: Vec<u64>,
    /// Those that it waits for.
    samples: u64,
    carried: C,
    count: F,
    can_be_kept: bool,
}

impl<C: Keep + Send, F: FnMut(&mut C, &[u64], &mut [u64]) -> Intake + Send> Accumulator for Tally<C, F> {
    fn keep(&mut self, state: &mut State) -> io::Result<()> {
        if !self.can_be_kept {
            return Err(io::ErrorKind::Unsupported.into());
        }
        self.counts.keep(state)?;
        self.carried.keep(state)
    }

    fn update(&mut self, values: &[u64]) -> Intake {
        (self.count)(&mut self.carried, values, &mut self.counts)
    }

    fn surely_wanted(&self) -> u64 {
        self.samples - self.counts.iter().sum::<u64>()
    }

    fn look(&mut self) -> Option<Vec<Statistic>> {
        Some(vec![self.law.test(&self.counts)?.into()])
    }
}
