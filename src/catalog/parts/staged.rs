//! A test in two stages. The first makes a number or two of each group, and needs no earlier group, so any thread can do it.

use std::sync::Arc;

use crate::catalog::{Accumulator, Digester, Intake, Statistic};

/// With shorter groups, the numbers take about as long to hand over as to make.
const LEAST_DIGESTED_GROUP: usize = 3;

/// Makes a list become the numbers of some whole groups of values.
type Reduce = Arc<dyn Fn(&[u64], &mut Vec<u64>) + Send + Sync>;

/// The `second` stage takes the numbers as its values, and all of them.
pub(crate) fn staged(
    group: usize,
    reduce: impl Fn(&[u64], &mut Vec<u64>) + Send + Sync + 'static,
    second: impl Accumulator + 'static,
) -> Box<dyn Accumulator> {
    Box::new(Staged { group, reduce: Arc::new(reduce), numbers: Vec::new(), second: Box::new(second) })
}

struct Staged {
    group: usize,
    reduce: Reduce,
    numbers: Vec<u64>,
    second: Box<dyn Accumulator>,
}

impl Accumulator for Staged {
    fn update(&mut self, values: &[u64]) -> Intake {
        (self.reduce)(values, &mut self.numbers);
        self.second.update(&self.numbers)
    }

    fn digester(&self) -> Option<Digester> {
        let reduce = Arc::clone(&self.reduce);
        (self.group >= LEAST_DIGESTED_GROUP).then(|| -> Digester {
            Arc::new(move |values, digest| {
                let mut numbers = Vec::new();
                reduce(values.typed(), &mut numbers);
                digest.extend(numbers);
                true
            })
        })
    }

    fn absorb(&mut self, _: usize, numbers: &[u64]) {
        self.second.update(numbers);
    }

    fn finish(self: Box<Self>) -> Vec<Statistic> {
        self.second.finish()
    }
}
