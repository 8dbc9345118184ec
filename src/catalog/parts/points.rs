//! For tests that look at a cloud of points in the unit cube, in several rounds.

use std::sync::Arc;

use super::backlog::Backlog;
use crate::catalog::{Accumulator, DeferredWork, Intake, Statistic};
use crate::kernels::Pages;

/// An accumulator that gives each round's `coordinates`, as 32-bit fractions, to `measure`, and at the end
/// gives all that was measured to `judge`. Two rounds may be measured at once.
pub(crate) fn clouds<T: Clone + Send + Sync + 'static>(
    coordinates: usize,
    measure: impl Fn(&[u32]) -> T + Send + Sync + 'static,
    judge: impl FnOnce(Vec<T>) -> Vec<Statistic> + Send + 'static,
) -> Box<dyn Accumulator> {
    let measure = Arc::new(measure);
    let judge = Box::new(judge);
    Box::new(PointSets { coordinates, cloud: None, filled: 0, measure, measured: Backlog::new(), judge })
}

type Measure<T> = dyn Fn(&[u32]) -> T + Send + Sync;

struct PointSets<T> {
    coordinates: usize,
    cloud: Option<Pages<u32>>,
    filled: usize,
    measure: Arc<Measure<T>>,
    measured: Backlog<T>,
    judge: Box<dyn FnOnce(Vec<T>) -> Vec<Statistic> + Send>,
}

impl<T: Clone + Send + Sync + 'static> Accumulator for PointSets<T> {
    fn update(&mut self, mut values: &[u64]) -> Intake {
        while !values.is_empty() {
            let room = &mut self.cloud.get_or_insert_with(|| Pages::zeroed(self.coordinates))[self.filled..];
            let some = values.split_off(..room.len().min(values.len())).unwrap_or_default();
            room.iter_mut().zip(some).for_each(|(coordinate, value)| *coordinate = (value >> 32) as u32);
            self.filled = (self.filled + some.len()) % self.coordinates;
            if let Some(cloud) = self.cloud.take_if(|_| self.filled == 0) {
                let measure = Arc::clone(&self.measure);
                self.measured.push(move || measure(&cloud));
            }
        }
        Intake::All
    }

    fn deferred_work(&mut self) -> Option<DeferredWork> {
        self.measured.deferred_work()
    }

    fn finish(self: Box<Self>) -> Vec<Statistic> {
        (self.judge)(self.measured.results())
    }
}
