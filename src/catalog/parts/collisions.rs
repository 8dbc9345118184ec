//! Counts the samples that find their cell taken.

use crate::catalog::{Accumulator, Intake, Statistic, Summand};
use crate::kernels::Repeats;
use crate::stats::Collisions;

/// An accumulator in which `locate` sets the cells that some values fall in.
pub(crate) fn collisions(
    law: Collisions,
    locate: impl FnMut(&[u64], &mut Vec<u64>) + Send + 'static,
) -> Box<dyn Accumulator> {
    Box::new(CollisionCounter {
        law,
        locate,
        repeats: Repeats::new(law.balls as u64, law.cells),
        cells: Vec::new(),
    })
}

struct CollisionCounter<F> {
    law: Collisions,
    locate: F,
    repeats: Repeats,
    cells: Vec<u64>,
}

impl<F: FnMut(&[u64], &mut Vec<u64>) + Send> Accumulator for CollisionCounter<F> {
    fn update(&mut self, values: &[u64]) -> Intake {
        (self.locate)(values, &mut self.cells);
        self.repeats.extend(&self.cells);
        Intake::All
    }

    fn finish(self: Box<Self>) -> Vec<Statistic> {
        let law = self.law;
        let collisions = self.repeats.count();
        let summand = law.is_poisson().then(|| Summand::Events { mean: law.mean(), onward: 0.0 });
        vec![Statistic { summand, ..Statistic::count(collisions, law.mean(), law.tails(collisions)) }]
    }
}
