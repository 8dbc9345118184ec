//! The report of a run while it is being made.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use super::coverage;
use crate::report::{Report, Row};

/// Lets another thread see what a run has finished so far, to save it or to stop gracefully.
///
/// Give it to [`Runner::monitor`](crate::Runner::monitor), and keep a clone.
#[derive(Clone, Debug, Default)]
pub struct Monitor(Arc<Mutex<Option<Ledger>>>);

#[derive(Debug)]
pub(super) struct Ledger {
    pub report: Report,
    /// Each test's name and rows, in the battery's order.
    pub tests: Vec<(String, Vec<Row>)>,
    pub started: Instant,
    /// The seconds of an earlier run that this one resumes.
    pub earlier_seconds: f64,
}

impl Monitor {
    /// What is finished, as an incomplete report that [`Runner::resume`](crate::Runner::resume) can finish. For an
    /// open-ended run that is the last look. It is `None` before the run has begun.
    pub fn snapshot(&self) -> Option<Report> {
        self.lock().as_mut().map(|ledger| ledger.judged().clone())
    }

    fn lock(&self) -> MutexGuard<'_, Option<Ledger>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn begin(&self, ledger: Ledger) {
        *self.lock() = Some(ledger);
    }

    pub(super) fn with<T>(&self, change: impl FnOnce(&mut Ledger) -> T) -> T {
        change(self.lock().as_mut().expect("the run has begun"))
    }
}

impl Ledger {
    pub fn set_rows(&mut self, test: &str, rows: Vec<Row>) {
        if let Some(entry) = self.tests.iter_mut().find(|entry| entry.0 == test) {
            entry.1 = rows;
        }
    }

    /// The report, brought up to date.
    pub fn judged(&mut self) -> &mut Report {
        self.report.results = self.tests.iter().flat_map(|(_, rows)| rows).cloned().collect();
        self.report.seconds = self.earlier_seconds + self.started.elapsed().as_secs_f64();
        self.report.judge();
        let Report { source, bytes, values, fail_below, .. } = &self.report;
        self.report.sensitivity =
            Some(coverage::sensitivity(source, bytes / source.bytes(1), *values, *fail_below));
        &mut self.report
    }
}
