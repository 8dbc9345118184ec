//! What a watch has seen so far, and its report.

use crate::entropy::assessed::Assessed;
use crate::entropy::conclusion::{requirement, row};
use crate::entropy::monitor::HealthMonitor;
use crate::entropy::segments::History;
use crate::entropy::{ENOUGH_SAMPLES, quick};
use crate::options::EntropyOptions;
use crate::report::{Report, Segment, WatchEnding, Watched};

/// More alarms are only counted.
const MOST_ALARMS: usize = 10_000;

pub(super) struct Progress {
    pub assessed: Assessed,
    /// The standard's figure on the first segment, unless that was cut too short for a requirement to apply to it.
    binding_figure: Option<f64>,
    monitor: Option<HealthMonitor>,
    history: History,
    /// The samples in a whole segment.
    length: u64,
    pub samples: u64,
    segments: u64,
}

impl Progress {
    /// If the first segment `is_all` that the input has, it counts as a capture does, however short it is.
    pub fn new(assessed: Assessed, length: u64, is_all: bool) -> Self {
        let first = &assessed.result;
        let is_binding = is_all || first.samples >= ENOUGH_SAMPLES as u64 || first.min_entropy <= 0.0;
        let binding_figure = is_binding.then_some(first.min_entropy);
        let monitor = assessed.monitor(MOST_ALARMS);
        Self { assessed, binding_figure, monitor, history: History::new(), length, samples: 0, segments: 0 }
    }

    pub fn take(&mut self, values: &[u64]) -> Segment {
        let alarms = self.monitor.as_mut().map(|monitor| {
            let before = monitor.total();
            monitor.take(values);
            monitor.total() - before
        });
        let reduction = &self.assessed.reduction;
        let estimate = quick::estimate(&reduction.apply(values));
        // The estimate of what is left at the end could be low by chance.
        let is_bound = (values.len() as u64) < self.length;
        let min_entropy =
            if is_bound { estimate.at_most.min(reduction.kept.len() as f64) } else { estimate.min_entropy };
        let segment =
            Segment { start: self.samples, samples: values.len() as u64, min_entropy, alarms, is_bound };
        self.samples += segment.samples;
        self.segments += 1;
        self.history.push(segment);
        segment
    }

    pub fn falls_short(&self, options: &EntropyOptions) -> bool {
        let mut figures =
            self.binding_figure.into_iter().chain(self.history.lowest.map(|lowest| lowest.min_entropy));
        options.require.is_some_and(|required| figures.any(|figure| figure < required))
    }

    pub fn report(&self, options: &EntropyOptions, ending: WatchEnding, error: Option<String>) -> Report {
        let first = &self.assessed.result;
        let lowest = self.history.lowest.expect("the first segment has been taken");
        let min_entropy = first.min_entropy.min(lowest.min_entropy);
        let mut result = self.assessed.concluded(options, min_entropy, self.monitor.as_ref(), &self.history);
        if let Some(required) = options.require {
            let subject = "By the standard's estimators, the first segment has";
            result.tests.extend(
                self.binding_figure.map(|figure| requirement("min-entropy", subject, figure, required)),
            );
            let subject = format!("The segment of {} has", lowest.place());
            result.tests.push(requirement("lowest segment", &subject, lowest.min_entropy, required));
        } else {
            let failure =
                (lowest.min_entropy <= 0.0).then(|| format!("The source was stuck in {}.", lowest.place()));
            result.tests.push(row("watch", "lowest segment", lowest.min_entropy, failure));
        }
        result.samples = self.samples;
        result.assessment.watch = Some(Watched {
            segments: self.segments,
            first_samples: first.samples,
            first_min_entropy: first.min_entropy,
            ending,
            error,
        });
        Report::of_entropy(result)
    }
}
