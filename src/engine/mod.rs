//! Runs a battery on a source.

mod coverage;
mod diagnosis;
mod job;
mod monitor;
mod reader;
mod rounds;
mod rows;
mod run;
mod schedule;
mod supply;

use std::borrow::Cow;
use std::time::Instant;

use crate::battery::{Battery, Pass, Plan, Selection};
use crate::error::{ErrorKind, Result};
use crate::report::{Look, Report, RowVerdict, Shard};
use crate::source::{Origin, Source};
use crate::text::{format_size, parse_integer};
use crate::verdict::Severity;
use monitor::Ledger;
pub use monitor::Monitor;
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
            battery: Cow::Borrowed(self),
            selection: Selection::default(),
            earlier: None,
            monitor: Monitor::default(),
            threads: None,
            max_bytes: None,
            allow: None,
            keeps_going: false,
            observer: Box::new(|_| ()),
            look_observer: Box::new(|_| ()),
        }
    }
}

/// The options of one run. [`Battery::runner`] makes one.
#[must_use]
pub struct Runner<'a> {
    battery: Cow<'a, Battery>,
    selection: Selection,
    earlier: Option<&'a Report>,
    monitor: Monitor,
    threads: Option<usize>,
    max_bytes: Option<u64>,
    allow: Option<Severity>,
    keeps_going: bool,
    observer: Box<dyn FnMut(Progress) + 'a>,
    look_observer: Box<dyn FnMut(&Look) + 'a>,
}

impl<'a> Runner<'a> {
    /// Runs only the tests whose name or kind matches one of these comma-separated patterns. A pattern with
    /// `*` or `?` must match all of it, a number its leading number, and any other a part.
    /// The tests read the same words as in a full run.
    pub fn only(mut self, patterns: impl Into<String>) -> Self {
        self.selection.only = Some(patterns.into());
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

    /// Lets an open-ended run go on after a failure.
    pub fn keep_going(mut self) -> Self {
        self.keeps_going = true;
        self
    }

    /// Failures up to this `severity` are reported, but stop nothing, and the run counts as [passed](Report::passed).
    pub fn allow(mut self, severity: Severity) -> Self {
        self.allow = Some(severity);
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

    /// Runs one part of the tests. They read the same words as in a full run, and [`Report::merge`] joins the parts.
    pub fn shard(mut self, shard: Shard) -> Self {
        self.selection.shard = Some(shard);
        self
    }

    /// Takes over those options of an earlier run that decide its results.
    pub fn options_of(mut self, report: &Report) -> Result<Self> {
        (self.selection.only, self.selection.shard) = (report.only.clone(), report.shard);
        (self.allow, self.keeps_going) = (report.allow, report.keep_going);
        self.max_bytes = report.max_bytes.as_deref().map(parse_integer).transpose()?;
        Ok(self)
    }

    /// Finishes an earlier run of this battery on the same words, from their start. Only the tests that it did
    /// not finish are run, except that an open-ended run starts afresh.
    pub fn resume(mut self, report: &'a Report) -> Result<Self> {
        report.check_resumable()?;
        let tests = report
            .results
            .chunk_by(|left, right| left.test == right.test)
            .filter(|_| !self.battery.is_open_ended());
        self.selection.done = tests
            .filter(|rows| rows[0].verdict != RowVerdict::NotRun)
            .map(|rows| rows[0].test.clone())
            .collect();
        self.earlier = Some(report);
        self.battery = Cow::Owned(self.battery.with_tails_of(report));
        self.options_of(report)
    }

    /// Lets `monitor` see the run as it goes.
    pub fn monitor(mut self, monitor: &Monitor) -> Self {
        self.monitor = monitor.clone();
        self
    }

    /// What the run would need from such a source. Nothing is read.
    pub fn plan(&self, source: &Origin) -> Result<Plan> {
        self.battery.plan(source, &self.selection)
    }

    /// Runs the tests, as [`Battery::run`] does.
    pub fn run<'s>(mut self, source: impl Into<Source<'s>>) -> Result<Report> {
        let source = source.into();
        let origin = source.origin().clone();
        let (plan, threads) = (self.plan(&origin)?, crate::threads::count(self.threads)?);
        reserve(plan.memory)?;
        let passes = self.battery.passes(&origin, &self.selection)?;
        self.monitor.begin(self.ledger(&origin, &passes, threads)?);

        let totals = Progress {
            total_bytes: [plan.bytes, self.max_bytes].into_iter().flatten().min(),
            total_tests: passes.iter().map(|pass| pass.tests.len()).sum(),
            ..Progress::default()
        };
        let supply = Supply::new(
            source,
            self.max_bytes.unwrap_or(u64::MAX) / origin.bytes(1),
            totals,
            &mut self.observer,
        );
        let run = Run { supply, origin, threads, monitor: self.monitor };
        match plan.bytes {
            Some(_) => run.in_passes(&passes),
            None => run.open_ended(&passes[0], &mut self.look_observer),
        }
    }

    /// The report before any word is read: with the rows of an earlier run, and the rest not run.
    fn ledger(&self, origin: &Origin, passes: &[Pass], threads: usize) -> Result<Ledger> {
        let whole =
            self.battery.plan(origin, &Selection { done: Default::default(), ..self.selection.clone() })?;
        let mut report = Report::new(self.battery.resolved(), origin.clone(), whole.bytes, threads);
        (report.only, report.shard, report.unfinished) =
            (self.selection.only.clone(), self.selection.shard, true);
        (report.allow, report.keep_going) = (self.allow, self.keeps_going);
        report.max_bytes = self.max_bytes.map(|bytes| bytes.to_string());
        let selected = self.battery.taking_part(origin, &self.selection)?;
        report.grid = coverage::grid(origin);
        let tests =
            selected.iter().map(|entry| (entry.name.clone(), rows::not_applicable(entry, origin))).collect();
        let mut ledger = Ledger { report, tests, started: Instant::now(), earlier_seconds: 0.0 };
        for test in passes.iter().flat_map(|pass| &pass.tests) {
            ledger.set_rows(&test.entry.name, rows::not_run(test, "not finished".into()));
        }
        let Some(earlier) = self.earlier else { return Ok(ledger) };
        if let Some(what) =
            earlier.difference(&ledger.report).or((earlier.shard != ledger.report.shard).then_some("--shard"))
        {
            return Err(ErrorKind::Usage
                .because(format!("cannot resume: that report is of a run with another {what}")));
        }
        for rows in earlier
            .results
            .chunk_by(|left, right| left.test == right.test)
            .filter(|rows| self.selection.done.contains(&rows[0].test))
        {
            ledger.set_rows(&rows[0].test, rows.to_vec());
            (ledger.report.bytes, ledger.earlier_seconds) = (earlier.bytes, earlier.seconds);
        }
        (ledger.report.test_seconds, ledger.report.test_bytes) =
            (earlier.test_seconds.clone(), earlier.test_bytes.clone());
        Ok(ledger)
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
