//! What a calibration found, and how that prints.

use std::fmt;

use serde::Serialize;

use super::{Fit, StatisticFit};
use crate::text::{Table, counted, format_p, paragraph, printable};

/// What a [`Calibrator`](super::Calibrator) found. It prints as a table and a verdict.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Calibration {
    /// The battery's name.
    pub battery: String,
    /// The generator's spec.
    pub generator: String,
    /// The seed of the first run, in decimal.
    pub seed: String,
    /// The number of runs.
    pub runs: u64,
    /// The runs that showed a suspect and no failure.
    pub suspect_runs: u64,
    /// The runs that failed.
    pub failed_runs: u64,
    /// Whether no statistic is miscalibrated, no run failed, and suspects were not clearly over 1 run in 100.
    pub sound: bool,
    /// Each statistic that has a p-value.
    pub statistics: Vec<StatisticFit>,
}

impl fmt::Display for Calibration {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let percent = |share: f64| format!("{:.1}%", 100.0 * share);
        let mut table =
            Table::new(["test", "statistic", ">uniformity p", ">upper 1%", ">lower 1%", "verdict"]);
        for statistic in &self.statistics {
            table.row([
                &statistic.test,
                &statistic.statistic,
                &format_p(statistic.log10_p_uniform),
                &percent(statistic.upper_share),
                &statistic.lower_share.map(percent).unwrap_or_default(),
                match statistic.fit {
                    Fit::Uniform => "uniform",
                    Fit::Conservative => "conservative",
                    Fit::Miscalibrated => "MISCALIBRATED",
                },
            ]);
        }
        let count = |fit| self.statistics.iter().filter(|statistic| statistic.fit == fit).count();
        let summary = format!(
            "{}: {} on {}, {} runs from seed {}. Of {}, {} uniform, {} conservative and {} miscalibrated. Runs with \
             a suspect: {} ({}); with a failure: {}.",
            if self.sound { "CALIBRATED" } else { "NOT CALIBRATED" },
            self.battery,
            self.generator,
            self.runs,
            self.seed,
            counted(self.statistics.len(), "statistic"),
            count(Fit::Uniform),
            count(Fit::Conservative),
            count(Fit::Miscalibrated),
            self.suspect_runs,
            percent(self.suspect_runs as f64 / self.runs as f64),
            self.failed_runs,
        );
        write!(formatter, "{table}\n{}", paragraph(&printable(&summary), 0))
    }
}
