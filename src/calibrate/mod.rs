//! Checks the tests themselves: on a sound source, each statistic's p-values must be uniform.

mod fit;
mod summary;

use rand_core::SeedableRng;
use rayon::prelude::*;

use crate::battery::Battery;
use crate::error::{ErrorKind, Result};
use crate::generators::Generator;
use crate::report::{Row, Verdict};
use crate::text::printable;
pub use fit::{Fit, StatisticFit};
use fit::{Sample, fit, is_excess};
pub use summary::Calibration;

/// How often a calibration may wrongly accuse a correct battery, for each of its checks.
const FALSE_ALARM: f64 = 1e-3;
/// The share of sound runs that may show a suspect.
const PROMISED_SUSPECT_RATE: f64 = 0.01;
/// Runs a battery many times on a sound generator, each time with the next seed.
#[must_use]
pub struct Calibrator<'a> {
    battery: &'a Battery,
    runs: u64,
    generator: String,
    seed: u64,
    only: Option<String>,
    threads: Option<usize>,
    max_bytes: u64,
    observer: Box<dyn Fn() + Sync + 'a>,
}

/// The verdict of one run, and a sample of each statistic.
type Run = (Verdict, Vec<Sample>);

impl<'a> Calibrator<'a> {
    /// For 20 to 1,000,000 runs, by default on `chacha8` from seed 0 and on all cores.
    pub fn new(battery: &'a Battery, runs: u64) -> Self {
        Self {
            battery,
            runs,
            generator: "chacha8".into(),
            seed: 0,
            only: None,
            threads: None,
            max_bytes: if battery.is_open_ended() { 64 << 20 } else { u64::MAX },
            observer: Box::new(|| ()),
        }
    }

    /// Uses the generator with this spec as the sound source.
    pub fn generator(mut self, spec: impl Into<String>) -> Self {
        self.generator = spec.into();
        self
    }

    /// Starts from this seed.
    pub fn seed(mut self, seed: u64) -> Self {
        self.seed = seed;
        self
    }

    /// Calibrates only some tests, as [`Runner::only`](crate::Runner::only) chooses them.
    pub fn only(mut self, patterns: impl Into<String>) -> Self {
        self.only = Some(patterns.into());
        self
    }

    /// Reads no more than this in each run. For an open-ended battery the default is 64 MiB.
    pub fn max_bytes(mut self, bytes: u64) -> Self {
        self.max_bytes = bytes;
        self
    }

    /// Makes so many runs at a time. Each needs the battery's memory.
    pub fn threads(mut self, threads: usize) -> Self {
        self.threads = Some(threads);
        self
    }

    /// Calls `observer` after each run, on the thread that made it.
    pub fn on_run(mut self, observer: impl Fn() + Sync + 'a) -> Self {
        self.observer = Box::new(observer);
        self
    }

    /// Makes the runs. The result depends on the seed, and not on the threads.
    pub fn run(self) -> Result<Calibration> {
        let usage = |why: String| ErrorKind::Usage.because(why);
        if !(20..=1_000_000).contains(&self.runs) {
            return Err(usage(format!("a calibration takes 20 to 1000000 runs, not {}", self.runs)));
        }
        let pool = crate::threads::pool(self.threads)?;
        let (first, names) = self.run_once(0)?;
        if names.is_empty() {
            return Err(usage(format!(
                "no test gives a p-value on {}{}",
                printable(&self.generator),
                if self.max_bytes < u64::MAX { " within --max-bytes" } else { "" }
            )));
        }
        let later = (1..self.runs).into_par_iter().map(|run| Ok(self.run_once(run)?.0));
        let mut runs = pool.install(|| later.collect::<Result<Vec<_>>>())?;
        runs.insert(0, first);

        let level = FALSE_ALARM / names.len() as f64;
        // An open-ended run that fails early has fewer statistics. It counts as failed, and no further.
        let width = names.len();
        let mut jitter = rand_pcg::Pcg64::seed_from_u64(self.seed);
        let fit = |(index, row)| {
            fit(
                row,
                &runs.iter().filter(|run| run.1.len() == width).map(|run| run.1[index]).collect::<Vec<_>>(),
                level,
                &mut jitter,
            )
        };
        let statistics: Vec<StatisticFit> = names.into_iter().enumerate().map(fit).collect();
        let count = |verdict| runs.iter().filter(|run| run.0 == verdict).count() as u64;
        let (suspect_runs, failed_runs) = (count(Verdict::Suspect), count(Verdict::Fail));
        Ok(Calibration {
            battery: self.battery.name().into(),
            seed: self.seed.to_string(),
            runs: self.runs,
            suspect_runs,
            failed_runs,
            sound: failed_runs == 0
                && !is_excess(suspect_runs, self.runs, PROMISED_SUSPECT_RATE, FALSE_ALARM)
                && statistics.iter().all(|statistic| statistic.fit != Fit::Miscalibrated),
            statistics,
            generator: self.generator,
        })
    }

    /// The verdict and p-values of one run, and the rows that they come from.
    fn run_once(&self, run: u64) -> Result<(Run, Vec<Row>)> {
        let runner = self
            .only
            .iter()
            .fold(self.battery.runner().threads(1).max_bytes(self.max_bytes), |runner, only| {
                runner.only(only)
            });
        let mut report = runner.run(Generator::new(&self.generator, self.seed.wrapping_add(run))?)?;
        (self.observer)();
        report.results.retain(|row| row.p.is_some());
        let sample =
            |row: &Row| Some(Sample { upper: row.p?, lower: row.log10_p_lower.map(|log| 10f64.powf(log)) });
        Ok(((report.verdict, report.results.iter().filter_map(sample).collect()), report.results))
    }
}
