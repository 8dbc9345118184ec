//! The captures of a campaign side by side: ranked by their entropy, with those marked that stand apart from the lot.

use serde::Serialize;

use crate::report::{Drift, Report};

/// Fewer captures are no lot.
const FEWEST: usize = 3;
/// The rule of Iglewicz and Hoaglin: so many standard deviations, as the median absolute deviation estimates them.
const DEVIATIONS: f64 = 3.5;
/// The median absolute deviation of the standard normal law.
const NORMAL_DEVIATION: f64 = 0.6745;
/// The estimates of one source can lie several hundredths apart, though most lie much closer.
const LEAST_SHARE: f64 = 0.1;

pub(super) const RULE: &str =
    "An outlier's estimate lies over 3.5 robust standard deviations from the median, and over 10%.";

/// How one capture of a noise source did, and how it stands among the others of its battery.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct CaptureSummary {
    /// The samples that were assessed.
    pub samples: u64,
    /// The lowest estimate of its track, before any claim caps it.
    pub estimate: f64,
    /// The estimator that gave it.
    pub set_by: String,
    /// The alarms of the health tests, if they were run.
    pub alarms: Option<u64>,
    /// A stretch of it that differs from the rest.
    pub drift: Option<Drift>,
    /// Whether it was found to be pseudo-random, which makes its figure void.
    pub is_pseudo_random: bool,
    /// Its place by that estimate, from 1 for the highest. Equal ones share a place.
    pub rank: usize,
    /// Which way it lies from the others, if it stands apart.
    pub outlier: Option<Outlier>,
}

/// Which way a capture stands apart from its lot.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Outlier {
    /// It has less entropy.
    Low,
    /// It has more, which may be interference or another way of capturing.
    High,
}

impl Outlier {
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Low => "low",
            Self::High => "high",
        }
    }
}

impl CaptureSummary {
    pub(super) fn of(report: &Report) -> Option<Self> {
        let assessment = report.entropy.as_ref()?;
        Some(Self {
            samples: report.values?,
            estimate: assessment.estimated(&report.estimates)?,
            set_by: assessment.set_by.clone(),
            alarms: assessment.alarm_count(),
            drift: assessment.drift,
            is_pseudo_random: assessment.recurrence.is_some(),
            rank: 1,
            outlier: None,
        })
    }
}

/// Sets the rank of each capture of one `lot`, and marks its outliers.
pub(super) fn compare(lot: Vec<&mut CaptureSummary>) {
    let estimates = sorted(lot.iter().map(|capture| capture.estimate));
    let centre = median(&estimates);
    let spread =
        median(&sorted(estimates.iter().map(|estimate| (estimate - centre).abs()))) / NORMAL_DEVIATION;
    let reach = (DEVIATIONS * spread).max(LEAST_SHARE * centre);
    for capture in lot {
        capture.rank = 1 + estimates.len() - estimates.partition_point(|&other| other <= capture.estimate);
        if estimates.len() >= FEWEST && (capture.estimate - centre).abs() > reach {
            capture.outlier = Some(if capture.estimate < centre { Outlier::Low } else { Outlier::High });
        }
    }
}

fn sorted(values: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut values = Vec::from_iter(values);
    values.sort_by(f64::total_cmp);
    values
}

fn median(sorted: &[f64]) -> f64 {
    if sorted.is_empty() { 0.0 } else { sorted[(sorted.len() - 1) / 2].midpoint(sorted[sorted.len() / 2]) }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn compared(estimates: &[f64]) -> Vec<(usize, Option<Outlier>)> {
        let capture = |&estimate: &f64| CaptureSummary {
            samples: 0,
            estimate,
            set_by: String::new(),
            alarms: None,
            drift: None,
            is_pseudo_random: false,
            rank: 1,
            outlier: None,
        };
        let mut lot = Vec::from_iter(estimates.iter().map(capture));
        compare(lot.iter_mut().collect());
        lot.iter().map(|capture| (capture.rank, capture.outlier)).collect()
    }

    #[test]
    fn an_outlier_lies_far_out_by_both_measures() {
        let [low, high] = [Some(Outlier::Low), Some(Outlier::High)];
        assert_eq!(
            compared(&[3.0, 3.01, 2.0, 3.01, 2.8, 3.9, 2.99]),
            [(4, None), (2, None), (7, low), (2, None), (6, None), (1, high), (5, None)]
        );
        assert!(compared(&[1.0, 2.0, 3.0, 4.0, 5.0]).iter().all(|capture| capture.1.is_none()));
        assert_eq!(compared(&[1.0, 7.0]), [(2, None), (1, None)]);
    }
}
