//! Values of a law, counted in its classes.

use std::sync::Arc;

use super::bins::Bins;
use crate::catalog::{Accumulator, Intake, Statistic, Subject};
use crate::source::Origin;
use crate::state::keeps;
use crate::words::{LawClasses, Values};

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

    /// An edge between classes, to four digits.
    pub fn edge(&self, index: usize) -> String {
        let (edges, law) = (&self.classes.edges, &self.classes.law);
        // A law that lies far from 0 needs more digits to show where in it an edge is.
        let spread = law.quantile(0.75, 0.25) - law.quantile(0.25, 0.75);
        let digits = 3 + (edges[index].abs() / spread.max(1e-300)).log10().clamp(0.0, 6.0) as usize;
        format!("{:.digits$e}", edges[index]).parse::<f64>().unwrap_or(edges[index]).to_string()
    }

    /// The classes from one to before another, in words: "from 1.5 to 2", "above 3".
    pub fn stretch(&self, from: usize, end: usize) -> String {
        match (from.checked_sub(1), end < self.bins.counts.len()) {
            (None, _) => format!("below {}", self.edge(end.min(self.classes.edges.len()) - 1)),
            (Some(lower), true) => format!("from {} to {}", self.edge(lower), self.edge(end - 1)),
            (Some(lower), false) => format!("above {}", self.edge(lower)),
        }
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
