//! Checks the tests themselves: on a sound source, each statistic's p-values must be uniform.

use std::f64::consts::LN_10;
use std::fmt;

use rand_core::{Rng, SeedableRng};
use rayon::prelude::*;
use serde::Serialize;

use crate::battery::Battery;
use crate::error::{ErrorKind, Result};
use crate::generators::Generator;
use crate::report::{Row, Verdict, format_p};
use crate::stats::{Binomial, anderson_darling};
use crate::text::{Table, counted, paragraph, printable};

/// How often a calibration may wrongly accuse a correct battery, for each of its checks.
const FALSE_ALARM: f64 = 1e-3;
/// The share of sound runs that may show a suspect.
const PROMISED_SUSPECT_RATE: f64 = 0.01;
/// The levels at which each tail is checked for an excess.
const LEVELS: [f64; 6] = [1e-4, 1e-3, 0.01, 0.05, 0.2, 0.5];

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

/// What a [`Calibrator`] found. It prints as a table and a verdict.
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

/// How one statistic's p-values were distributed.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct StatisticFit {
    /// The test's name in the battery.
    pub test: String,
    /// The statistic's name.
    pub statistic: String,
    /// The logarithm of the Anderson-Darling p-value of its p-values.
    pub log10_p_uniform: f64,
    /// The share of runs with p ≤ 0.01.
    pub upper_share: f64,
    /// The share of runs with the lower tail ≤ 0.01, where that tail can fail it.
    pub lower_share: Option<f64>,
    /// The verdict.
    pub fit: Fit,
}

/// The verdict on a statistic's p-values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Fit {
    /// They cannot be told from uniform ones, allowing for the steps of a discrete statistic.
    Uniform,
    /// They are not uniform, but neither tail is too common. The test raises no extra alarms.
    Conservative,
    /// A tail is too common: the p-values are wrong, or the generator is not sound.
    Miscalibrated,
}

/// The verdict of one run, and a sample of each statistic.
type Run = (Verdict, Vec<Sample>);

/// The two tails of one statistic in one run.
#[derive(Clone, Copy)]
struct Sample {
    upper: f64,
    lower: Option<f64>,
}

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
            return Err(usage(format!("no test gives a p-value on {}", printable(&self.generator))));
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

/// Whether `count` events in `runs` are, at `level`, too many for their `rate`.
fn is_excess(count: u64, runs: u64, rate: f64, level: f64) -> bool {
    Binomial { trials: runs, chance: rate }.tails(count).ln_upper < level.ln()
}

fn fit(row: Row, samples: &[Sample], level: f64, jitter: &mut impl Rng) -> StatisticFit {
    let runs = samples.len() as u64;
    // Both tails of a discrete statistic hold the point observed. Spreading each p-value over that step makes
    // it exactly uniform, so discrete statistics are checked as strictly as continuous ones.
    let mut spread = |sample: &Sample| {
        let step = sample.lower.map_or(0.0, |lower| (sample.upper + lower - 1.0).max(0.0));
        (sample.upper - step * f64::from(jitter.next_u32()) / 2f64.powi(32)).clamp(1e-300, 1f64.next_down())
    };
    let mut uniform: Vec<f64> = samples.iter().map(&mut spread).collect();
    uniform.sort_by(f64::total_cmp);
    let mut distance = anderson_darling::Sum::new(runs);
    uniform.iter().for_each(|u| distance.add(u.ln(), (-u).ln_1p()));
    let ln_p = anderson_darling::tails(distance.value()).ln_upper;

    let upper = |rate| samples.iter().filter(|sample| sample.upper <= rate).count() as u64;
    let lower =
        |rate| samples.iter().filter(|sample| sample.lower.is_some_and(|lower| lower <= rate)).count() as u64;
    let each_level = level / (2 * LEVELS.len()) as f64;
    let too_common =
        LEVELS.into_iter().any(|rate| is_excess(upper(rate).max(lower(rate)), runs, rate, each_level));
    // Where the fit fails, a much smaller excess is enough to say in which direction.
    let leans_low = LEVELS.into_iter().any(|rate| is_excess(upper(rate).max(lower(rate)), runs, rate, 0.01));
    StatisticFit {
        log10_p_uniform: ln_p / LN_10,
        upper_share: upper(0.01) as f64 / runs as f64,
        lower_share: row.log10_p_lower.map(|_| lower(0.01) as f64 / runs as f64),
        fit: match (ln_p >= level.ln(), too_common, leans_low) {
            (true, false, _) => Fit::Uniform,
            (false, _, false) => Fit::Conservative,
            _ => Fit::Miscalibrated,
        },
        test: row.test,
        statistic: row.statistic,
    }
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::RowVerdict;

    fn fit_of(sample: impl Fn(f64) -> Sample) -> Fit {
        let words = crate::kernels::testing::words(0, 1000);
        let samples: Vec<Sample> = words.iter().map(|&word| sample(word as f64 / 2f64.powi(64))).collect();
        fit(Row::new("", "", "", RowVerdict::Pass), &samples, 1e-4, &mut rand_pcg::Pcg64::seed_from_u64(1))
            .fit
    }

    #[test]
    fn wrong_p_values_are_told_from_right_and_cautious_ones() {
        let one_sided = |upper| Sample { upper, lower: None };
        assert_eq!(fit_of(one_sided), Fit::Uniform);
        assert_eq!(fit_of(|u| one_sided(u.powf(1.25))), Fit::Miscalibrated);
        assert_eq!(fit_of(|u| one_sided(if u < 0.008 { u / 100.0 } else { u })), Fit::Miscalibrated);
        assert_eq!(fit_of(|u| one_sided(u.sqrt())), Fit::Conservative);
        assert_eq!(fit_of(|u| Sample { upper: u.sqrt(), lower: Some(1.0 - u.sqrt()) }), Fit::Miscalibrated);
    }

    #[test]
    fn a_discrete_statistic_counts_as_uniform() {
        let die =
            |u: f64| Sample { upper: (6.0 * u).ceil() / 6.0, lower: Some(1.0 - (6.0 * u).floor() / 6.0) };
        assert_eq!(fit_of(die), Fit::Uniform);
    }
}
