//! From an assessment and what was seen of the samples in order, to the final figure and what follows from it.

use super::assessed::Assessed;
use super::conditioning;
use super::monitor::HealthMonitor;
use super::segments::History;
use crate::options::EntropyOptions;
use crate::report::{EntropyResult, Row, RowVerdict};

const SEED_BITS: u64 = 256;

impl Assessed {
    /// With the final `min_entropy`, which in a watch may be a later segment's.
    pub fn concluded(
        &self,
        options: &EntropyOptions,
        min_entropy: f64,
        monitor: Option<&HealthMonitor>,
        history: &History,
    ) -> EntropyResult {
        let mut result = EntropyResult { min_entropy, ..self.result.clone() };
        let assessment = &mut result.assessment;
        assessment.samples_for_seed =
            (min_entropy > 0.0).then(|| (SEED_BITS as f64 / min_entropy).ceil() as u64);
        assessment.samples_for_full_entropy = conditioning::samples_for_full_entropy(SEED_BITS, min_entropy);
        assessment.alarms = Some(monitor.map_or(Vec::new(), |monitor| monitor.alarms().into()));
        let design = assessment.health_tests.as_mut().and_then(|tests| tests.design.as_mut());
        if let Some((design, monitor)) = design.zip(monitor) {
            design.tests.iter_mut().for_each(|outlook| outlook.alarms = monitor.count(outlook.test));
        }
        assessment.segments = history.segments();
        assessment.lowest_segment = history.lowest;
        assessment.drift = history.drift();
        if let Some(conditioner) = &options.conditioner {
            let conditioning = conditioning::conditioned(
                conditioner,
                self.samples_per_input,
                min_entropy,
                self.output_estimate,
            );
            let meaning = "The conditioner's output can be predicted outright.";
            let bits = conditioning.output_entropy;
            result.tests.push(row(
                "conditioner",
                "entropy of an output",
                bits,
                (bits <= 0.0).then(|| meaning.into()),
            ));
            assessment.conditioning = Some(conditioning);
        }
        result.seconds = self.started.elapsed().as_secs_f64();
        result
    }

    /// For the health tests, unless there is no entropy to set them for.
    pub fn monitor(&self, most_listed: usize) -> Option<HealthMonitor> {
        self.result.assessment.health_tests.as_ref().map(|cut_offs| HealthMonitor::new(cut_offs, most_listed))
    }
}

/// The row of a `statistic` that must reach the figure that is `required`. `subject` says what has this `value`.
pub(super) fn requirement(statistic: &str, subject: &str, value: f64, required: f64) -> Row {
    let failure = (value < required)
        .then(|| format!("{subject} {value:.6} bits per sample, and {required} are required."));
    Row {
        detail: Some(format!("at least {required} passes")),
        ..row(Row::REQUIREMENT, statistic, value, failure)
    }
}

/// It fails if it has a `meaning`.
pub(super) fn row(test: &str, statistic: &str, value: f64, meaning: Option<String>) -> Row {
    let verdict = if meaning.is_some() { RowVerdict::Fail } else { RowVerdict::Pass };
    Row { value: Some(value), meaning, ..Row::new(test, super::NAME, statistic, verdict) }
}
