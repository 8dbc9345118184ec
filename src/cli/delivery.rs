//! A run under way: shown, saved as it goes, and rescued if it does not end when it is asked to or its time is over.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use rng_battery::text::printable;
use rng_battery::{Input, Monitor, Report, RowVerdict, Runner};

use super::destination::Destination;
use super::gauge::Gauge;
use super::{Result, Status, print, remark, signals};

const TICK: Duration = Duration::from_millis(100);
/// After a signal, a run has so long to judge what it has read. Container managers kill after ten seconds.
const GRACE: Duration = Duration::from_secs(8);
/// Before the run has begun there is little to wait for. Nor does a second Ctrl-C count sooner.
const MOMENT: Duration = Duration::from_secs(1);

pub struct Delivery {
    /// Whoever holds the lock may write the run's file, and print. It is `None` once that is done.
    destination: Arc<Mutex<Option<Destination>>>,
    monitor: Monitor,
    gauge: Gauge,
}

impl Destination {
    /// Begins to watch, before the source is opened, since a slow one takes long even for that.
    pub fn begin(self) -> Result<Delivery> {
        self.check()?;
        signals::catch()?;
        let delivery = Delivery {
            destination: Arc::new(Mutex::new(Some(self))),
            monitor: Monitor::default(),
            gauge: Gauge::new(),
        };
        let watcher = Delivery {
            destination: Arc::clone(&delivery.destination),
            monitor: delivery.monitor.clone(),
            gauge: delivery.gauge.clone(),
        };
        std::thread::Builder::new().spawn(move || watcher.watch())?;
        Ok(delivery)
    }
}

impl Drop for Delivery {
    fn drop(&mut self) {
        self.end();
    }
}

impl Delivery {
    fn lock(&self) -> MutexGuard<'_, Option<Destination>> {
        self.destination.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The archive's folder.
    pub fn folder(&self) -> PathBuf {
        self.lock().as_ref().map(|destination| destination.folder().into()).unwrap_or_default()
    }

    /// Makes the run, and delivers its report.
    pub fn run(self, mut runner: Runner, input: Input) -> Result<(Report, Status)> {
        let (shows_looks, no_archive) =
            self.lock().as_ref().map_or((false, true), |to| (to.rendering.shows_looks(), to.no_archive));
        if !no_archive && input.again().is_some() {
            runner = runner.keep_state_in(self.folder());
        }
        let bar = &self.gauge.bar;
        let report = runner
            .monitor(&self.monitor)
            .interrupted_by(signals::flag())
            .on_progress(|progress| self.gauge.note(progress))
            // If stdout is gone, that is reported with the results.
            .on_look(|look| {
                if shows_looks {
                    _ = bar.suspend(|| print(look));
                }
            })
            .on_remark(|text| bar.suspend(|| remark(text)))
            .run_on(input);
        let mut destination = self.end().expect("a rescue ends the program");
        // If the input broke off, what was found before that is kept.
        let found = self.monitor.snapshot().filter(|found| report.is_err() && progress(found) > 0);
        if let Some(Ok(path)) = found.and_then(|found| destination.store(&found)) {
            remark(format_args!("What was finished is in {}", printable(&path.to_string_lossy())));
        }
        let report = report?;
        let status = destination.deliver(&report);
        Ok((report, status))
    }

    /// Ends the watch, and wipes the bar.
    fn end(&self) -> Option<Destination> {
        let destination = self.lock().take();
        self.gauge.bar.finish_and_clear();
        destination
    }

    fn watch(&self) {
        let mut gauge = self.gauge.clone();
        let start = Instant::now();
        let mut looked = start;
        let mut saved = 0;
        let mut signalled = None;
        loop {
            std::thread::sleep(TICK);
            let mut destination = self.lock();
            let Some(destination) = destination.as_mut() else { return };
            gauge.draw(&self.monitor);
            if looked.elapsed() > (start.elapsed() / 20).clamp(2 * TICK, Duration::from_secs(2)) {
                looked = Instant::now();
                if let Some(report) = self.monitor.snapshot().filter(|report| progress(report) > saved) {
                    saved = progress(&report);
                    // A failure will happen again at the end, and is reported then.
                    destination.store(&report);
                }
            }
            if let Some(report) = self.monitor.overrun() {
                gauge.bar.finish_and_clear();
                std::process::exit(destination.deliver(&report) as i32);
            }
            if signals::has_come() {
                let waited = signalled.get_or_insert_with(Instant::now).elapsed();
                let found = self.monitor.snapshot();
                if (signals::take_ctrl_c() || found.is_none()) && waited > MOMENT || waited > GRACE {
                    gauge.bar.finish_and_clear();
                    std::process::exit(
                        found.map_or(Status::Incomplete, |report| destination.deliver(&report)) as i32,
                    );
                }
            }
        }
    }
}

/// A number that grows whenever there is more to save.
fn progress(report: &Report) -> usize {
    let is_run = |verdict| ![RowVerdict::NotRun, RowVerdict::NotApplicable].contains(&verdict);
    match report.looks.len() {
        0 => report.results.iter().filter(|row| is_run(row.verdict)).count(),
        looks => looks,
    }
}
