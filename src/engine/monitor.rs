//! The report of a run while it is being made.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use super::rows;
use super::running_test::RunningTest;
use crate::battery::{Pass, Placement};
use crate::clock::{Clock, Stop};
use crate::evidence::Sensitivity;
use crate::message::Message;
use crate::report::{
    Look, Report, Row, RowVerdict, RunFindings, RunResult, failure_level, level_of_a_plain_bias,
};
use crate::source::Origin;
use crate::text::format_size;
use crate::words::Values;

/// Lets another thread see what a run has finished so far, to save it or to stop gracefully.
///
/// Give it to [`Runner::monitor`](crate::Runner::monitor), and keep a clone.
#[derive(Clone, Debug, Default)]
pub struct Monitor {
    draft: Arc<Mutex<Option<DraftReport>>>,
    pub(super) clock: Clock,
}

/// The result of a run so far, with what it takes to add to that.
#[derive(Debug)]
pub(super) struct DraftReport {
    pub result: RunResult,
    started: Instant,
    /// The seconds of an earlier run that this one resumes.
    earlier_seconds: f64,
    /// The rows that failed at the last look.
    failures: Vec<Row>,
    /// The place of the last look, if its result can stand as that of the whole run.
    pub fallback: Option<Stop>,
}

impl Monitor {
    /// What is finished, as an incomplete report that [`Runner::resume`](crate::Runner::resume) can finish. For an
    /// open-ended run that is the last look. It is `None` before the run has begun, and once its verdict has been refused.
    pub fn snapshot(&self) -> Option<Report> {
        self.lock().as_mut().map(DraftReport::report)
    }

    /// Once a run is well over its time, because a test or the source has not returned: its finished report, as of its
    /// last look. A program can deliver that and exit.
    pub fn overrun(&self) -> Option<Report> {
        let mut lock = self.lock();
        let draft = lock.as_mut().filter(|_| self.clock.is_overrun())?;
        // What a slow device has given is too scarce to leave unjudged, unless it has failed already.
        if self.clock.input_cut().is_some() && draft.failures.is_empty() {
            return None;
        }
        let stop = draft.fallback?;
        let mut result = RunResult { is_finished: true, stop: Some(stop), ..draft.result.clone() };
        result.is_too_short |= result.settings.min_bytes.is_some_and(|least| stop.bytes < least);
        result.findings.seconds = draft.seconds();
        Some(Report::of_run(&result))
    }

    /// The bytes that a reader or a command has given so far, though they may be too few for the tests to have seen them.
    pub fn input_bytes(&self) -> u64 {
        self.clock.input_bytes()
    }

    /// For a run that is limited in time, how much is left, and how much it was allowed.
    pub fn time_left(&self) -> Option<(Duration, Duration)> {
        self.clock.time_left()
    }

    fn lock(&self) -> MutexGuard<'_, Option<DraftReport>> {
        self.draft.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn begin(&self, draft: DraftReport) {
        *self.lock() = Some(draft);
    }

    /// For a run whose results are void.
    pub(super) fn discard(&self) {
        *self.lock() = None;
    }

    pub(super) fn with<T>(&self, change: impl FnOnce(&mut DraftReport) -> T) -> T {
        change(self.lock().as_mut().expect("the run has begun"))
    }
}

impl DraftReport {
    pub fn new(result: RunResult, started: Instant) -> Self {
        Self { result, started, earlier_seconds: 0.0, failures: Vec::new(), fallback: None }
    }

    pub fn set_rows(&mut self, test: &str, rows: Vec<Row>) {
        if let Some(entry) = self.result.findings.tests.iter_mut().find(|entry| entry.0 == test) {
            entry.1 = rows;
        }
    }

    /// Adds the `row` of a fault that was met in reading, and so belongs to no test of the battery.
    pub fn fail_input(&mut self, row: Row) {
        if !self.result.findings.tests.iter().any(|(_, rows)| rows.contains(&row)) {
            self.result.findings.tests.insert(0, (row.test.clone(), vec![row]));
        }
    }

    pub fn record(&mut self, pass: &Pass, test: &Placement, running: &RunningTest, source: &Origin) {
        if let Some(statistics) = running.statistics() {
            let findings = &mut self.result.findings;
            let alpha = self.result.settings.alpha;
            let level = alpha.map_or(failure_level(findings.look), level_of_a_plain_bias);
            findings.bytes = findings.bytes.max(source.bytes(pass.offset + running.words()));
            if !matches!(source.domain.kind, Values::Words) {
                findings.values = findings
                    .values
                    .max(running.values().map(|values| values / source.domain.kind.per_count()));
            }
            findings.test_bytes.insert(test.entry.name.clone(), source.bytes(running.words_read()));
            let spent = running.spent();
            findings.test_seconds.insert(test.entry.name.clone(), spent.all.as_secs_f64());
            if self.result.settings.profile {
                findings.test_seconds_in_order.insert(test.entry.name.clone(), spent.in_order.as_secs_f64());
            }
            // A pass is stated for the source's own words.
            let telling = if test.entry.recut.is_none() { statistics } else { &[] };
            let biases = telling.iter().filter_map(|statistic| statistic.shows.as_deref().cloned());
            let keenest = Sensitivity::keenest(biases.map(|bias| bias.sensitivity(level)));
            findings.test_sensitivity.extend(keenest.map(|keenest| (test.entry.name.clone(), keenest)));
            let mut rows = rows::measured(test, statistics);
            if let Some(statistics) = running.lead_statistics() {
                rows.extend(rows::followed(test, statistics));
            }
            self.keep_failures(&test.entry.name, &mut rows);
            self.set_rows(&test.entry.name, rows);
        }
    }

    /// A run that goes on after a failure keeps that row, unless the same statistic still fails.
    fn keep_failures(&self, test: &str, rows: &mut Vec<Row>) {
        let level = failure_level(self.result.findings.look);
        let fails = |row: &Row| row.log10_tail().is_none_or(|tail| tail < level.log10());
        for failed in self.failures.iter().filter(|row| row.test == test) {
            match rows.iter_mut().find(|row| row.statistic == failed.statistic) {
                Some(row) if fails(row) => {}
                Some(row) => *row = failed.clone(),
                None => rows.push(failed.clone()),
            }
        }
    }

    /// For a test whose input ended after so many `words`.
    pub fn starve(&mut self, pass: &Pass, test: &Placement, words: u64, source: &Origin) {
        let needed = test.entry.has_fixed_need().then(|| source.bytes(pass.offset + test.words));
        self.result.findings.bytes = self.result.findings.bytes.max(source.bytes(words));
        let why = format!(
            "needs {}, had {}",
            needed.map_or("more".into(), format_size),
            format_size(source.bytes(words))
        );
        self.set_rows(&test.entry.name, rows::not_run(test, why));
    }

    /// Goes on from what an earlier run has found.
    pub fn take_up(&mut self, findings: RunFindings) {
        self.earlier_seconds = findings.seconds;
        self.result.findings = findings;
        self.failures = self.report().rows(RowVerdict::Fail).cloned().collect();
    }

    /// Adds a note, unless it has that one.
    pub fn note(&mut self, note: Message) {
        if !self.result.notes.contains(&note) {
            self.result.notes.push(note);
        }
    }

    /// Records how the run stands, and says whether it ends here.
    pub fn end_look(&mut self) -> (Look, bool) {
        let report = self.report();
        self.failures = report.rows(RowVerdict::Fail).cloned().collect();
        let (look, is_over) = report.look();
        self.result.findings.looks.push(look.clone());
        (look, is_over)
    }

    /// The report as it stands now.
    pub fn report(&mut self) -> Report {
        self.result.findings.seconds = self.seconds();
        Report::of_run(&self.result)
    }

    fn seconds(&self) -> f64 {
        self.earlier_seconds + self.started.elapsed().as_secs_f64()
    }
}
