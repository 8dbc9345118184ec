//! Counts the samples that find their cell taken.

use super::staged::staged;
use crate::catalog::{Accumulator, Intake, Statistic, Summand};
use crate::kernels::Repeats;
use crate::stats::Collisions;

/// An accumulator in which `locate` sets the cell that each `group` of some values falls in.
pub(crate) fn collisions(
    law: Collisions,
    group: usize,
    locate: impl Fn(&[u64], &mut Vec<u64>) + Send + Sync + 'static,
) -> Box<dyn Accumulator> {
    staged(group, locate, CollisionCounter { law, repeats: Repeats::new(law.balls as u64, law.cells) })
}

struct CollisionCounter {
    law: Collisions,
    repeats: Repeats,
}

impl Accumulator for CollisionCounter {
    fn update(&mut self, cells: &[u64]) -> Intake {
        self.repeats.extend(cells);
        Intake::All
    }

    fn finish(self: Box<Self>) -> Vec<Statistic> {
        let law = self.law;
        let collisions = self.repeats.count();
        let summand = law.is_poisson().then(|| Summand::Events { mean: law.mean(), onward: 0.0 });
        vec![Statistic { summand, ..Statistic::count(collisions, law.mean(), law.tails(collisions)) }]
    }
}
