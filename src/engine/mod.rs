//! Runs a battery on a source.

mod job;
mod rows;
mod run;
mod schedule;
mod supply;

use std::collections::HashMap;
use std::time::Instant;

use crate::battery::{Battery, Plan};
use crate::error::{ErrorKind, Result};
use crate::report::{Look, Report};
use crate::source::{Origin, Source};
use crate::text::format_size;
use run::Run;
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
        Runner {
            battery: self,
            only: None,
            threads: None,
            max_bytes: None,
            observer: Box::new(|_| ()),
            look_observer: Box::new(|_| ()),
        }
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
    look_observer: Box<dyn FnMut(&Look) + 'a>,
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

    /// Reads no more than this. Tests that need more are not run, and an open-ended run ends there.
    pub fn max_bytes(mut self, bytes: u64) -> Self {
        self.max_bytes = Some(bytes);
        self
    }

    /// Calls `observer`, on the calling thread, as the run goes on.
    pub fn on_progress(mut self, observer: impl FnMut(Progress) + 'a) -> Self {
        self.observer = Box::new(observer);
        self
    }

    /// Calls `observer`, on the calling thread, at each doubling of an open-ended run.
    pub fn on_look(mut self, observer: impl FnMut(&Look) + 'a) -> Self {
        self.look_observer = Box::new(observer);
        self
    }

    /// What the run would need from such a source. Nothing is read.
    pub fn plan(&self, source: &Origin) -> Result<Plan> {
        self.battery.plan(source, self.only.as_deref())
    }

    /// Runs the tests, as [`Battery::run`] does.
    pub fn run<'s>(mut self, source: impl Into<Source<'s>>) -> Result<Report> {
        let (started, source) = (Instant::now(), source.into());
        let origin = source.origin().clone();
        let (plan, threads) = (self.plan(&origin)?, crate::threads::count(self.threads)?);
        reserve(plan.memory)?;
        let only = self.only.as_deref();
        let passes = self.battery.passes(origin.bits, only);

        let max_bytes = self.max_bytes.unwrap_or(u64::MAX);
        let totals = Progress {
            total_bytes: [plan.bytes, self.max_bytes].into_iter().flatten().min(),
            total_tests: passes.iter().map(|pass| pass.tests.len()).sum(),
            ..Progress::default()
        };
        let supply = Supply::new(source, max_bytes / origin.bytes(1), totals, &mut self.observer);
        let mut report = Report::new(self.battery.resolved(), origin, plan.bytes, threads);
        (report.only, report.max_bytes) = (self.only.clone(), self.max_bytes.map(|bytes| bytes.to_string()));
        let run = Run {
            supply,
            report,
            selection: self.battery.selection(only)?,
            rows_of: HashMap::new(),
            started,
        };
        match plan.bytes {
            Some(_) => run.in_passes(&passes),
            None => run.open_ended(&passes[0], &mut self.look_observer),
        }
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
