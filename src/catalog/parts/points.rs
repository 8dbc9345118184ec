//! For tests that look at a cloud of points in the unit cube, in several rounds.

use std::sync::Arc;

use super::backlog::Backlog;
use crate::catalog::{Accumulator, Chore, Intake, Statistic};

/// An accumulator that gives each round's `coordinates`, as 32-bit fractions, to `measure`, and at the end
/// gives all that was measured to `judge`.
pub(crate) fn clouds<T: Clone + Send + Sync + 'static>(
    coordinates: usize,
    measure: impl Fn(Vec<u32>) -> T + Send + Sync + 'static,
    judge: impl FnOnce(Vec<T>) -> Vec<Statistic> + Send + 'static,
) -> Box<dyn Accumulator> {
    let (measure, judge) = (Arc::new(measure), Box::new(judge));
    Box::new(Clouds { coordinates, cloud: Vec::new(), measure, measured: Backlog::new(), judge })
}

struct Clouds<T> {
    coordinates: usize,
    cloud: Vec<u32>,
    measure: Arc<dyn Fn(Vec<u32>) -> T + Send + Sync>,
    measured: Backlog<T>,
    judge: Box<dyn FnOnce(Vec<T>) -> Vec<Statistic> + Send>,
}

impl<T: Clone + Send + Sync + 'static> Accumulator for Clouds<T> {
    fn update(&mut self, mut values: &[u64]) -> Intake {
        while !values.is_empty() {
            let room = self.coordinates - self.cloud.len();
            let some;
            (some, values) = values.split_at(room.min(values.len()));
            self.cloud.reserve_exact(room);
            self.cloud.extend(some.iter().map(|value| (value >> 32) as u32));
            if some.len() == room {
                let (cloud, measure) = (std::mem::take(&mut self.cloud), Arc::clone(&self.measure));
                self.measured.push(move || measure(cloud));
            }
        }
        Intake::All
    }

    fn chore(&mut self) -> Option<Chore> {
        self.measured.chore()
    }

    fn finish(self: Box<Self>) -> Vec<Statistic> {
        (self.judge)(self.measured.results())
    }
}
