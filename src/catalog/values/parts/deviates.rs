//! Values of a law, counted in its classes.

use std::sync::Arc;

use super::bins::Bins;
use crate::catalog::{Accumulator, Intake, Statistic, Subject};
use crate::source::Origin;
use crate::state::keeps;
use crate::words::{LawClasses, Values};

/// Fewer values are not judged.
const LEAST_VALUES: u64 = 20;

pub(crate) struct Deviates {
    pub classes: Arc<LawClasses>,
    pub bins: Bins,
    judge: fn(&Self) -> Vec<Option<Statistic>>,
}

impl Deviates {
    pub fn subject(source: &Origin) -> Option<Subject> {
        matches!(source.domain.kind, Values::Law(_)).then_some(Subject::Values)
    }

    /// An accumulator whose statistics `judge` gives.
    pub fn start(source: &Origin, judge: fn(&Self) -> Vec<Option<Statistic>>) -> Box<dyn Accumulator> {
        let Values::Law(classes) = &source.domain.kind else { unreachable!("`subject` has agreed") };
        Box::new(Self { bins: Bins::new(classes.masses()), classes: Arc::clone(classes), judge })
    }
}

impl Accumulator for Deviates {
    keeps!(bins; classes, judge);

    fn update(&mut self, classes: &[u64]) -> Intake {
        classes.iter().for_each(|&class| self.bins.counts[class as usize] += 1);
        Intake::All
    }

    fn look(&mut self) -> Option<Vec<Statistic>> {
        (self.bins.total() >= LEAST_VALUES)
            .then(|| (self.judge)(self).into_iter().map(Statistic::or_absent).collect())
    }
}
