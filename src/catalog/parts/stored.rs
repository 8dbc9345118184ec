//! For tests that need all their values at hand.

use crate::catalog::{Accumulator, Intake, Statistic};

/// An accumulator that keeps its values, and gives them to `judge` at the end.
pub(crate) fn stored(judge: impl FnOnce(&[u64]) -> Statistic + Send + 'static) -> Box<dyn Accumulator> {
    Box::new(StoredValues { values: Vec::new(), judge })
}

struct StoredValues<F> {
    values: Vec<u64>,
    judge: F,
}

impl<F: FnOnce(&[u64]) -> Statistic + Send> Accumulator for StoredValues<F> {
    fn update(&mut self, values: &[u64]) -> Intake {
        self.values.extend_from_slice(values);
        Intake::All
    }

    fn finish(self: Box<Self>) -> Vec<Statistic> {
        vec![(self.judge)(&self.values)]
    }
}
