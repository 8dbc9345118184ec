//! Checks the tests themselves: on a sound source, each statistic's p-values must be uniform.

mod fit;
mod summary;

use std::sync::{Mutex, PoisonError};

use rand_core::SeedableRng;
use rayon::prelude::*;

use crate::battery::Battery;
use crate::engine::MemoryBudget;
use crate::error::{ErrorKind, Result};
use crate::generators::Generator;
use crate::message::{Message, message};
use crate::options::{MAX_BYTES, Settings};
use crate::report::{Row, Verdict};
use crate::text::printable;
pub use fit::{Fit, StatisticFit};
use fit::{Name, RunTails, fit, is_excess};
pub use summary::Calibration;

/// How often a calibration may wrongly accuse a correct battery, for each of its checks.
const FALSE_ALARM: f64 = 1e-3;
/// The share of sound runs that may show a suspect.
const PROMISED_SUSPECT_RATE: f64 = 0.01;
/// What each run of an open-ended battery reads by default.
const OPEN_ENDED_BYTES: u64 = 64 << 20;

/// Runs a battery many times on a sound generator, each time with the next seed.
#[must_use]
pub struct Calibrator<'a> {
    battery: &'a Battery,
    runs: u64,
    generator: String,
    seed: u64,
    settings: Settings,
    observer: Box<dyn Fn() + Sync + 'a>,
}

/// The verdict of one run, and a sample of each statistic, by its number.
type Run = (Verdict, Vec<(usize, RunTails)>);

impl<'a> Calibrator<'a> {
    /// For 20 to 1,000,000 runs, by default on `chacha8` from seed 0 and on all cores.
    pub fn new(battery: &'a Battery, runs: u64) -> Self {
        Self {
            battery,
            runs,
            generator: "chacha8".into(),
            seed: 0,
            settings: Settings {
                max_bytes: battery.is_open_ended().then_some(OPEN_ENDED_BYTES),
                ..Settings::default()
            },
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
        self.settings.only = Some(patterns.into());
        self
    }

    /// Reads no more than this in each run. For an open-ended battery the default is 64 MiB.
    pub fn max_bytes(mut self, bytes: u64) -> Self {
        self.settings.max_bytes = Some(bytes);
        self
    }

    /// Makes so many runs at a time, or as many as there is memory for.
    pub fn threads(mut self, threads: usize) -> Self {
        self.settings.threads = Some(threads);
        self
    }

    /// Takes each option of a run that `settings` give. Its `threads` are the runs to make at a time.
    pub fn with(mut self, settings: &Settings) -> Self {
        self.settings.overlay(settings);
        self
    }

    /// Calls `observer` after each run, on the thread that made it.
    pub fn on_run(mut self, observer: impl Fn() + Sync + 'a) -> Self {
        self.observer = Box::new(observer);
        self
    }

    /// Makes the runs. The result depends on the seed, and not on the threads.
    pub fn run(self) -> Result<Calibration> {
        let usage = |why: Message| ErrorKind::Usage.because(why);
        if !(20..=1_000_000).contains(&self.runs) {
            return Err(usage(message!(
                "a calibration takes 20 to 1000000 runs, not {}",
                self.runs.to_string()
            )));
        }
        let budget = MemoryBudget::new(None);
        let at_a_time =
            budget.runs_at_a_time(self.battery.most_memory(), crate::threads::count(self.settings.threads)?);
        let pool = crate::threads::pool(Some(at_a_time))?;
        let budget = budget.share(at_a_time);
        let first = pool.install(|| self.run_once(0, budget))?;
        if first.1.is_empty() {
            return Err(usage(message!(
                "no test gives a p-value on {}{}",
                printable(&self.generator),
                if self.settings.max_bytes.is_some() {
                    message!(" within {}", MAX_BYTES)
                } else {
                    Message::default()
                }
            )));
        }
        // Not every run has every statistic: one that fails early has fewer, and one that follows a lead has more.
        let names = Mutex::new(Vec::new());
        let numbered = |(verdict, samples): (Verdict, Vec<(Name, RunTails)>)| -> Run {
            let mut names = names.lock().unwrap_or_else(PoisonError::into_inner);
            let number = |(name, sample)| {
                let number = names.iter().position(|known| *known == name).unwrap_or(names.len());
                if number == names.len() {
                    names.push(name);
                }
                (number, sample)
            };
            (verdict, samples.into_iter().map(number).collect())
        };
        let first = numbered(first);
        let usual = first.1.iter().map(|(number, _)| number + 1).max().unwrap_or(0);
        let later = (1..self.runs).into_par_iter().map(|run| self.run_once(run, budget).map(numbered));
        let mut runs = pool.install(|| later.collect::<Result<Vec<_>>>())?;
        runs.insert(0, first);

        let mut samples: Vec<(Name, Vec<RunTails>)> = names
            .into_inner()
            .unwrap_or_else(PoisonError::into_inner)
            .into_iter()
            .map(|name| (name, Vec::new()))
            .collect();
        runs.iter().flat_map(|run| &run.1).for_each(|&(number, sample)| samples[number].1.push(sample));
        samples[usual..].sort_by(|left, right| left.0.cmp(&right.0));
        let level = FALSE_ALARM / samples.len() as f64;
        let mut jitter = rand_pcg::Pcg64::seed_from_u64(self.seed);
        let statistics: Vec<StatisticFit> =
            samples.into_iter().map(|(name, samples)| fit(name, &samples, level, &mut jitter)).collect();
        let count = |verdict| runs.iter().filter(|run| run.0 == verdict).count() as u64;
        let suspect_runs = count(Verdict::Suspect);
        let failed_runs = count(Verdict::Fail);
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

    /// The verdict and p-values of one run. Leads are few, so those of all tests count as one statistic.
    fn run_once(&self, run: u64, budget: MemoryBudget) -> Result<(Verdict, Vec<(Name, RunTails)>)> {
        let runner = self.battery.runner().with(&self.settings)?.threads(1).within(budget);
        let report = runner.run(Generator::new(&self.generator, self.seed.wrapping_add(run))?)?;
        (self.observer)();
        let sample = |row: Row| {
            let [upper, lower] = row.log10_tails().map(|tail| tail.map(|log| 10f64.powf(log)));
            let sample = RunTails { upper: upper?, lower };
            Some((
                if row.is_lead { ("all tests".into(), "leads".into()) } else { (row.test, row.statistic) },
                sample,
            ))
        };
        Ok((report.verdict, report.results.into_iter().filter_map(sample).collect()))
    }
}
