//! Values of a law, counted in its classes.

use std::sync::Arc;

use crate::catalog::parts::bins::Bins;
use crate::catalog::{Accumulator, Intake, Statistic, Subject};
use crate::source::Origin;
use crate::state::keeps;
use crate::stats::{Estimate, OpenLaw};
use crate::words::{LawClasses, Values};

/// Fewer values are not judged.
const LEAST_VALUES: u64 = 20;

pub(crate) struct Deviates {
    pub classes: Arc<LawClasses>,
    pub bins: Bins,
    /// If the law is an estimate, the [scores](Estimate::scores) along which that has taken up what the counts do.
    pub fitted_scores: Vec<Vec<f64>>,
    judge: fn(&Self) -> Vec<Option<Statistic>>,
}

impl Deviates {
    pub fn subject(source: &Origin) -> Option<Subject> {
        matches!(source.domain.kind, Values::Law(_)).then_some(Subject::Values)
    }

    /// An accumulator whose statistics `judge` gives.
    pub fn start(source: &Origin, judge: fn(&Self) -> Vec<Option<Statistic>>) -> Box<dyn Accumulator> {
        let Values::Law(classes) = &source.domain.kind else { unreachable!("`subject` has agreed") };
        Box::new(Self {
            bins: Bins::new(classes.masses()),
            classes: Arc::clone(classes),
            fitted_scores: Vec::new(),
            judge,
        })
    }

    /// The same counts, under the law that makes them likeliest.
    fn fitted(&self, open: &Arc<OpenLaw>) -> Self {
        let LawClasses { law, edges, .. } = &*self.classes;
        let Estimate { law, splits, masses, scores } = open.estimate(law, edges, &self.bins.counts);
        Self {
            classes: Arc::new(LawClasses {
                law: Arc::new(law),
                open: Some(Arc::clone(open)),
                edges: edges.clone(),
                splits,
            }),
            bins: Bins { counts: self.bins.counts.clone(), masses },
            fitted_scores: scores,
            judge: self.judge,
        }
    }
}

impl Accumulator for Deviates {
    keeps!(bins; classes, fitted_scores, judge);

    fn update(&mut self, classes: &[u64]) -> Intake {
        classes.iter().for_each(|&class| self.bins.counts[class as usize] += 1);
        Intake::All
    }

    fn look(&mut self) -> Option<Vec<Statistic>> {
        if self.bins.total() < LEAST_VALUES {
            return None;
        }
        let fitted = self.classes.open.as_ref().map(|open| self.fitted(open));
        Some((self.judge)(fitted.as_ref().unwrap_or(self)).into_iter().map(Statistic::or_absent).collect())
    }
}
