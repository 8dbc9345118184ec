//! The commonest shape of test: each sample has an outcome, and the counts of the outcomes are tested.

use super::limits::{MAX_SAMPLES, Refusal, require, within};
use crate::catalog::{Accumulator, Intake, Statistic};
use crate::stats::Classes;

/// The description of `min_expected`.
pub(crate) const MIN_EXPECTED: (&str, &str) = (
    "min_expected",
    "outcomes are merged until each class expects this many samples; 5 or more. The default is TestU01's 10. \
     From about 100 on, the chi-square law holds well as far out as p = 1e-10",
);

pub(crate) fn default_min_expected() -> u64 {
    10
}

/// The classes that `merge` makes of outcomes with these `masses`, if they are enough for a test.
pub(crate) fn classes(
    merge: fn(&[f64], u64, f64) -> Classes,
    masses: &[f64],
    samples: u64,
    min_expected: u64,
) -> Result<Classes, Refusal> {
    within("samples", samples, 1..=MAX_SAMPLES)?;
    within(MIN_EXPECTED.0, min_expected, 5..=MAX_SAMPLES)?;
    let classes = merge(masses, samples, min_expected as f64);
    let why = "that leaves fewer than two classes of outcomes for the chi-square test; take more samples, or \
               parameters under which the outcome varies more";
    require(classes.degrees_of_freedom() > 0, "samples", format_args!("with {samples} samples, {why}"))?;
    Ok(classes)
}

/// An accumulator in which `count` adds the outcomes of some values to the counts.
pub(crate) fn tally(
    classes: Result<Classes, Refusal>,
    count: impl FnMut(&[u64], &mut [u64]) -> Intake + Send + 'static,
) -> Box<dyn Accumulator> {
    let classes = classes.expect("the parameters have been checked");
    Box::new(Tally { counts: classes.tally(), classes, count })
}

struct Tally<F> {
    classes: Classes,
    counts: Vec<u64>,
    count: F,
}

impl<F: FnMut(&[u64], &mut [u64]) -> Intake + Send> Accumulator for Tally<F> {
    fn update(&mut self, values: &[u64]) -> Intake {
        (self.count)(values, &mut self.counts)
    }

    fn finish(self: Box<Self>) -> Vec<Statistic> {
        vec![self.classes.test(&self.counts).into()]
    }
}
