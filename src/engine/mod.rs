//! Runs a battery on a source.

mod block;
mod budget;
mod check;
mod checkpoint;
mod coverage;
mod diagnosis;
mod digestion;
mod last_words;
mod leads;
mod monitor;
mod open_ended;
mod opening;
mod reader;
mod resume;
mod rounds;
mod rows;
mod run;
mod running_test;
mod schedule;
mod settings;
mod shedding;
#[cfg(test)]
mod shortcuts;
mod start;
mod tracked_source;
mod wanted_words;

use std::borrow::Cow;
use std::collections::HashSet;
use std::fmt::Display;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use crate::battery::{Battery, Selection};
use crate::clock::Stop;
use crate::error::{ErrorKind, Result};
use crate::message::{FrontEnd, Message};
use crate::options::{Reading, Role, Settings, Shard, TimeLimit};
use crate::report::{Look, Report, RowVerdict};
use crate::source::Source;
use crate::verdict::Severity;
pub(crate) use budget::MemoryBudget;
pub use check::check;
pub use monitor::Monitor;
use run::Reopen;
pub use settings::RunOption;
pub use tracked_source::Progress;

impl Battery {
    /// Runs every test on `source`, on all cores.
    ///
    /// What the battery leaves open, such as the number of NIST's sequences, follows from a file or a reader as it does in
    /// the program. Input that is too short gives a report in which some tests are not run. Input that is empty or cannot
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
        Runner::new(Cow::Borrowed(self))
    }
}

/// The options of one run. [`Battery::runner`] makes one.
#[must_use]
pub struct Runner<'a> {
    battery: Cow<'a, Battery>,
    settings: Settings,
    front_end: FrontEnd,
    /// The tests that the `earlier` run has finished.
    finished: HashSet<String>,
    earlier: Option<&'a Report>,
    /// Where the clock ended the run that this one repeats.
    recorded_stop: Option<Stop>,
    /// Whether the battery is `check`, with the defaults that follow from the input.
    is_check: bool,
    notes: Vec<Message>,
    monitor: Monitor,
    /// Its share, where several runs are made at a time.
    budget: Option<MemoryBudget>,
    reopen: Option<Reopen<'a>>,
    stop: Arc<AtomicBool>,
    state_folder: Option<PathBuf>,
    searched: Vec<PathBuf>,
    observers: Observers<'a>,
}

struct Observers<'a> {
    progress: Box<dyn FnMut(Progress) + 'a>,
    look: Box<dyn FnMut(&Look) + 'a>,
    remark: Box<dyn FnMut(&str) + 'a>,
}

impl Default for Observers<'_> {
    fn default() -> Self {
        Self { progress: Box::new(|_| ()), look: Box::new(|_| ()), remark: Box::new(|_| ()) }
    }
}

impl<'a> Runner<'a> {
    fn new(battery: Cow<'a, Battery>) -> Self {
        Self {
            battery,
            settings: Settings::default(),
            front_end: FrontEnd::default(),
            finished: HashSet::new(),
            earlier: None,
            recorded_stop: None,
            is_check: false,
            notes: Vec::new(),
            monitor: Monitor::default(),
            budget: None,
            reopen: None,
            stop: Arc::default(),
            state_folder: None,
            searched: Vec::new(),
            observers: Observers::default(),
        }
    }

    /// Takes each option that `settings` give, and keeps the others. One that does not fit the battery is refused.
    pub fn with(mut self, settings: &Settings) -> Result<Self> {
        self.settings.overlay(&settings.left_after_battery());
        self.battery = Cow::Owned(settings.applied_to(self.battery.into_owned())?);
        Ok(self)
    }

    /// Says how the [`Input`](crate::Input) is to be read.
    pub fn reading(mut self, reading: Reading) -> Self {
        self.settings.reading = reading;
        self
    }

    /// Makes the report spell the options that it names as this front end takes them.
    pub fn front_end(mut self, front_end: FrontEnd) -> Self {
        self.front_end = front_end;
        self
    }

    fn selection(&self) -> Selection {
        Selection {
            only: self.settings.only.clone(),
            shard: self.settings.shard,
            done: self.finished.clone(),
        }
    }

    /// Runs only the tests whose name or kind matches one of these comma-separated patterns. A pattern with
    /// `*` or `?` must match all of it, a number its leading number, and any other a part.
    /// The tests read the same words as in a full run.
    pub fn only(mut self, patterns: impl Into<String>) -> Self {
        self.settings.only = Some(patterns.into());
        self
    }

    /// Uses 1 to 1024 threads, the calling one included. The results do not depend on it.
    pub fn threads(mut self, threads: usize) -> Self {
        self.settings.threads = Some(threads);
        self
    }

    /// Reads no more than this. Tests that need more are not run, and an open-ended run ends there.
    pub fn max_bytes(mut self, bytes: u64) -> Self {
        self.settings.max_bytes = Some(bytes);
        self
    }

    /// Ends an open-ended run after so long. It judges what it has read by then, and its report says where that was.
    pub fn time(mut self, time: Duration) -> Self {
        self.settings.time = Some(TimeLimit(Some(time.min(TimeLimit::LONGEST))));
        self
    }

    /// Makes the run incomplete if the source ends before so many bytes, as when its producer has crashed.
    pub fn min_bytes(mut self, bytes: u64) -> Self {
        self.settings.min_bytes = Some(bytes);
        self
    }

    /// Keeps to so much memory, or is refused before the first word. The system's limits are kept to in any case.
    ///
    /// The run takes fewer threads if need be, and reads a source [again](Self::reopened_by) for the tests that did
    /// not fit. With more than it needs, it starts later passes early, which helps on many cores. The results are the same.
    pub fn memory(mut self, bytes: u64) -> Self {
        self.settings.memory = Some(bytes);
        self
    }

    pub(crate) fn within(self, budget: MemoryBudget) -> Self {
        Self { budget: Some(budget), ..self }
    }

    /// Gives a way to have the source's words again from the first, with which a battery fits in less memory.
    pub fn reopened_by<E: Display>(
        mut self,
        mut reopen: impl FnMut() -> Result<Source<'static>, E> + 'a,
    ) -> Self {
        self.reopen =
            Some(Box::new(move || reopen().map_err(|error| ErrorKind::Input.because(error.to_string()))));
        self
    }

    /// Once `flag` is set, as by a signal, the run judges all that it has read and gives an unfinished report.
    ///
    /// A reader should then end. It is read on for a while, so that what it has already given is not lost.
    pub fn interrupted_by(mut self, flag: Arc<AtomicBool>) -> Self {
        self.stop = flag;
        self
    }

    /// Makes an open-ended run save its state in `folder` at its looks, once that is worth the time. The file is
    /// deleted when the run has ended.
    pub fn keep_state_in(mut self, folder: impl Into<PathBuf>) -> Self {
        self.state_folder = Some(folder.into());
        self
    }

    /// Makes an open-ended run go on from the state that a run of the same battery, source and options has left in
    /// `folder`, if there is one. The source must give the same words as then. Several folders may be given.
    pub fn find_state_in(mut self, folder: impl Into<PathBuf>) -> Self {
        self.searched.push(folder.into());
        self
    }

    /// Lets an open-ended run go on after a failure.
    pub fn keep_going(mut self) -> Self {
        self.settings.keep_going = true;
        self
    }

    /// Failures up to this `severity` are reported, but stop nothing, and the run counts as [passed](Report::passed).
    pub fn allow(mut self, severity: Severity) -> Self {
        self.settings.allow = Some(severity);
        self
    }

    /// Calls `observer`, on the calling thread, as the run goes on.
    pub fn on_progress(mut self, observer: impl FnMut(Progress) + 'a) -> Self {
        self.observers.progress = Box::new(observer);
        self
    }

    /// Calls `observer`, on the calling thread, at each doubling of an open-ended run.
    pub fn on_look(mut self, observer: impl FnMut(&Look) + 'a) -> Self {
        self.observers.look = Box::new(observer);
        self
    }

    /// Calls `observer`, on the calling thread, with what a user may want to know of how the run is made.
    pub fn on_remark(mut self, observer: impl FnMut(&str) + 'a) -> Self {
        self.observers.remark = Box::new(observer);
        self
    }

    /// Runs one part of the tests. They read the same words as in a full run, and [`Report::merge`] joins the parts.
    pub fn shard(mut self, shard: Shard) -> Self {
        self.settings.shard = Some(shard);
        self
    }

    /// Takes over those options of an earlier run that decide its results. If its time was limited, this run stops
    /// where that one did.
    pub fn options_of(mut self, report: &Report) -> Result<Self> {
        self.settings.replace(Role::Results, &report.settings()?);
        self.recorded_stop = report.stop;
        Ok(self)
    }

    /// Finishes an earlier run of this battery on the same words, from their start. Only the tests that it did
    /// not finish are run, and an open-ended run goes on from its [state](Self::find_state_in), or else afresh.
    /// One that was limited in time gets as much again, beyond what it takes to come back to where it stopped.
    pub fn resume(mut self, report: &'a Report) -> Result<Self> {
        report.check_resumable()?;
        let tests = report
            .results
            .chunk_by(|left, right| left.test == right.test)
            .filter(|_| !self.battery.is_open_ended());
        self.finished = tests
            .filter(|rows| rows[0].verdict != RowVerdict::NotRun)
            .map(|rows| rows[0].test.clone())
            .collect();
        self.earlier = Some(report);
        self.battery = Cow::Owned(self.battery.with_tails_of(report));
        let stored = report.settings()?;
        self.settings.replace(Role::Results, &stored);
        self.settings.time = self.settings.time.or(stored.time);
        Ok(self)
    }

    /// Lets `monitor` see the run as it goes.
    pub fn monitor(mut self, monitor: &Monitor) -> Self {
        self.monitor = monitor.clone();
        self
    }
}
