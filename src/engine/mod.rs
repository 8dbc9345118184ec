//! Runs a battery on a source.

mod job;
mod rows;
mod schedule;
mod supply;

use std::collections::HashMap;
use std::time::Instant;

use crate::battery::{Battery, Plan};
use crate::error::{ErrorKind, Result};
use crate::report::Report;
use crate::source::{Origin, Source};
use crate::text::{counted, format_size, printable};
use job::Job;
use schedule::Producer;
pub use supply::Progress;
use supply::Supply;

impl Battery {
    /// Runs every test on `source`, on all cores.
    ///
    /// Input that is too short gives a report in which some tests are not run. Input that is empty or cannot
    /// be read is an error.
    pub fn run<'s>(&self, source: impl Into<Source<'s>>) -> Result<Report> {
        self.runner().run(source)
    }

    /// A run with options.
    ///
    /// ```
    /// use rng_battery::{Battery, Generator, Verdict};
    ///
    /// let battery = Battery::builtin("small")?;
    /// let report = battery.runner().only("spectral").threads(1).run(Generator::new("randu", 0)?)?;
    /// assert_eq!(report.verdict, Verdict::Fail);
    /// # Ok::<(), rng_battery::Error>(())
    /// ```
    pub fn runner(&self) -> Runner<'_> {
        Runner { battery: self, only: None, threads: None, max_bytes: None, observer: Box::new(|_| ()) }
    }
}

/// The options of one run. [`Battery::runner`] makes one.
#[must_use]
pub struct Runner<'a> {
    battery: &'a Battery,
    only: Option<String>,
    threads: Option<usize>,
    max_bytes: Option<u64>,
    observer: Box<dyn FnMut(Progress) + 'a>,
}

impl<'a> Runner<'a> {
    /// Runs only the tests whose name or kind matches one of these comma-separated patterns. A pattern with
    /// `*` or `?` must match all of it, and any other a part. The tests read the same words as in a full run.
    pub fn only(mut self, patterns: impl Into<String>) -> Self {
        self.only = Some(patterns.into());
        self
    }

    /// Uses 1 to 1024 threads, the calling one included. The results do not depend on it.
    pub fn threads(mut self, threads: usize) -> Self {
        self.threads = Some(threads);
        self
    }

    /// Reads no more than this. Tests that need more are not run.
    pub fn max_bytes(mut self, bytes: u64) -> Self {
        self.max_bytes = Some(bytes);
        self
    }

    /// Calls `observer`, on the calling thread, as the run goes on.
    pub fn on_progress(mut self, observer: impl FnMut(Progress) + 'a) -> Self {
        self.observer = Box::new(observer);
        self
    }

    /// What the run would need from such a source. Nothing is read.
    pub fn plan(&self, source: &Origin) -> Result<Plan> {
        self.battery.plan(source, self.only.as_deref())
    }

    /// Runs the tests, as [`Battery::run`] does.
    pub fn run<'s>(mut self, source: impl Into<Source<'s>>) -> Result<Report> {
        let (start, source) = (Instant::now(), source.into());
        let origin = source.origin().clone();
        let (plan, threads) = (self.plan(&origin)?, crate::threads::count(self.threads)?);
        reserve(plan.memory)?;
        let only = self.only.as_deref();
        let passes = self.battery.passes(origin.bits, only);

        let max_bytes = self.max_bytes.unwrap_or(u64::MAX);
        let total_tests = passes.iter().map(|pass| pass.tests.len()).sum();
        let totals = Progress { total_bytes: plan.bytes.min(max_bytes), total_tests, ..Progress::default() };
        let mut supply = Supply::new(source, max_bytes / origin.bytes(1), totals, &mut self.observer);
        let mut report = Report::new(self.battery.resolved(), origin.clone(), plan.bytes, threads);
        let mut rows_of = HashMap::new();
        let mut starved = false;
        for pass in &passes {
            supply.start_pass(pass.offset, pass.words());
            let findings = schedule::run(
                pass.tests.iter().map(|test| Job::new(test, &origin)).collect(),
                threads,
                &mut supply,
            );
            supply.finished(findings.len());
            for (test, finding) in pass.tests.iter().zip(findings) {
                let (rows, words) = match finding.statistics {
                    Some(statistics) => (rows::measured(test, statistics), pass.offset + finding.words),
                    None => {
                        starved = true;
                        let [needed, available] =
                            [pass.offset + test.words, supply.position].map(|words| origin.bytes(words));
                        (rows::not_run(test, needed, available), supply.position)
                    }
                };
                report.bytes = report.bytes.max(origin.bytes(words));
                report.test_seconds.insert(test.entry.name.clone(), finding.busy.as_secs_f64());
                rows_of.insert(&test.entry.name, rows);
            }
        }
        // How far the source was read ahead depends on timing, so its end matters only if a test got there.
        if starved && supply.exhausted {
            report.notes.extend(check_ending(&mut supply, &plan)?);
        }

        for entry in self.battery.selection(only)? {
            report
                .results
                .extend(rows_of.remove(&entry.name).unwrap_or_else(|| rows::not_applicable(entry, &origin)));
        }
        (report.only, report.max_bytes) = (self.only, self.max_bytes.map(|bytes| bytes.to_string()));
        report.seconds = start.elapsed().as_secs_f64();
        report.judge();
        Ok(report)
    }
}

/// Asks the system for the memory once, without touching it. A refusal now is an error; later it would abort.
fn reserve(bytes: u64) -> Result<()> {
    let mut probe = Vec::<u8>::new();
    let granted = probe.try_reserve_exact(bytes.try_into().unwrap_or(usize::MAX));
    std::hint::black_box(&probe);
    granted.map_err(|_| {
        let mend = "a lower `memory` in the battery splits it into passes";
        ErrorKind::Battery
            .because(format!("the system refuses the {} that the tests need; {mend}", format_size(bytes)))
    })
}

/// Refuses input that broke off or was empty, and returns a note on any unfinished word.
fn check_ending(supply: &mut Supply, plan: &Plan) -> Result<Option<String>> {
    let name = printable(&plan.source.name);
    let stray = supply
        .source
        .stream()
        .ending()
        .map_err(|error| ErrorKind::Input.because(format!("cannot read {name}: {error}")))?;
    if supply.position == 0 && stray == 0 {
        let needed = format!("{} needs {} ({} bytes)", plan.battery, format_size(plan.bytes), plan.bytes);
        return Err(ErrorKind::Input.because(format!("{name} is empty; {needed}")));
    }
    Ok((stray > 0)
        .then(|| format!("The input ends with {} of an unfinished word, not used.", counted(stray, "byte"))))
}
