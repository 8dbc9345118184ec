//! One run from its first word to its report: in passes, or open-ended with a look at each doubling.

use std::sync::Arc;

use super::job::{Block, Job};
use super::monitor::{Ledger, Monitor};
use super::rows;
use super::schedule::{self, Producer};
use super::supply::Supply;
use crate::battery::{Pass, Placement};
use crate::error::{ErrorKind, Result};
use crate::report::{Look, Report, Row, RowVerdict, Verdict};
use crate::source::Origin;
use crate::text::{format_exact_size, format_size, printable};
use crate::words::Values;

/// An open-ended run first looks at so many bytes.
const FIRST_LOOK: u64 = 1 << 16;
const UNCHECKED: &str = "The run stopped before the end of the gzip data, so its checksum was not checked.";

pub(super) struct Run<'s, 'r> {
    pub supply: Supply<'s, 'r>,
    pub origin: Origin,
    pub threads: usize,
    pub monitor: Monitor,
}

/// A stream with no more words.
struct Ended;

impl Producer for Ended {
    fn produce(&mut self, _: &mut Block) -> bool {
        true
    }

    fn finished(&mut self, _: usize) {}
}

impl Run<'_, '_> {
    pub fn in_passes(mut self, passes: &[Pass]) -> Result<Report> {
        let mut starved = false;
        for pass in passes {
            let (monitor, origin) = (self.monitor.clone(), self.origin.clone());
            // Each test is recorded as soon as it is done, by whichever thread did it.
            let record = |index: usize, job: &Job| {
                monitor.with(|ledger| ledger.record(pass, &pass.tests[index], job, &origin))
            };
            let jobs = self.advance(self.jobs(pass, false), pass.offset, pass.words(), &record);
            starved |= !jobs.iter().all(Job::is_full);
            for (test, _) in pass.tests.iter().zip(jobs).filter(|(_, job)| job.statistics.is_none()) {
                self.monitor.with(|ledger| ledger.starve(pass, test, self.supply.position, &origin));
            }
        }
        // How far the source was read ahead depends on timing, so its end matters only if a test got there.
        if starved {
            self.check_ending()?;
        }
        Ok(self.end())
    }

    /// Stops at the first look with a failure that is not allowed, or when the words run out.
    pub fn open_ended(mut self, pass: &Pass, observer: &mut dyn FnMut(&Look)) -> Result<Report> {
        let (mut jobs, mut end) = (self.jobs(pass, true), FIRST_LOOK / self.origin.bytes(1));
        self.supply.last_words = jobs.iter().any(Job::is_repeated).then(Default::default);
        loop {
            let start = self.supply.position;
            jobs = self.advance(jobs, start, end.min(pass.words()) - start, &|_, _| ());
            let is_last = self.supply.position < end;
            if is_last {
                self.check_ending()?;
                jobs = self.last_round(jobs);
            }
            // Only now is it known that the input ended right at the last look, which is then taken again.
            let is_again = self.supply.position == start && start > 0;
            let (before, (look, is_over)) = self.monitor.with(|ledger| {
                (
                    ledger.report.looks.pop_if(|_| is_again),
                    ledger.look(pass, &jobs, self.supply.position, &self.origin),
                )
            });
            if before.is_none_or(|before| before.verdict != look.verdict) {
                observer(&look);
            }
            if is_last || is_over {
                break;
            }
            jobs.iter_mut().for_each(Job::follow_any_lead);
            end *= 2;
        }
        Ok(self.end())
    }

    /// Gives the end of the input to the tests that are made again, since a source may have turned weak only there.
    fn last_round(&mut self, jobs: Vec<Job>) -> Vec<Job> {
        let words = Arc::new(Vec::from(self.supply.last_words.take().unwrap_or_default()));
        let (wanting, mut all): (Vec<_>, Vec<_>) =
            jobs.into_iter().enumerate().partition(|(_, job)| job.wants_last_words());
        let (indices, mut wanting): (Vec<usize>, Vec<Job>) = wanting.into_iter().unzip();
        wanting.iter_mut().for_each(|job| job.give_last_words(Arc::clone(&words)));
        all.extend(indices.into_iter().zip(schedule::run(wanting, self.threads, &mut Ended, &|_, _| ())));
        all.sort_by_key(|(index, _)| *index);
        all.into_iter().map(|(_, job)| job).collect()
    }

    fn jobs(&self, pass: &Pass, is_open_ended: bool) -> Vec<Job> {
        pass.tests.iter().map(|test| Job::new(test, &self.origin, is_open_ended)).collect()
    }

    fn advance(
        &mut self,
        jobs: Vec<Job>,
        offset: u64,
        words: u64,
        concluded: &schedule::Concluded,
    ) -> Vec<Job> {
        self.supply.start_stretch(offset, words);
        let jobs = schedule::run(jobs, self.threads, &mut self.supply, concluded);
        self.supply.finished(jobs.len());
        crate::kernels::release_spare_memory();
        jobs
    }

    fn end(self) -> Report {
        self.monitor.with(|ledger| {
            ledger.report.unfinished = false;
            ledger.report.notes.extend(self.supply.source.provenance.is_unchecked.then(|| UNCHECKED.into()));
            let report = ledger.judged();
            report.diagnosis =
                self.origin.domain.hint.or(self.supply.diagnosis).filter(|_| report.verdict == Verdict::Fail);
            report.clone()
        })
    }

    /// Refuses input that broke off or was empty, and notes any unfinished word.
    fn check_ending(&mut self) -> Result<()> {
        if !self.supply.exhausted {
            return Ok(());
        }
        let name = printable(&self.origin.name);
        let unreadable = |error| ErrorKind::Input.because(format!("cannot read {name}: {error}"));
        let ending = self.supply.source.stream().ending().map_err(unreadable)?;
        self.supply.source.provenance.is_unchecked = false;
        self.monitor.with(|Ledger { report, .. }| {
            if !self.supply.has_given && ending.stray.is_none() {
                let needs = |bytes| format!("; {} needs {}", report.battery_name(), format_exact_size(bytes));
                return Err(ErrorKind::Input.because(format!(
                    "{name} is empty{}",
                    report.bytes_needed.map(needs).unwrap_or_default()
                )));
            }
            report.notes.extend(ending.sentences());
            Ok(())
        })
    }
}

impl Ledger {
    fn record(&mut self, pass: &Pass, test: &Placement, job: &Job, source: &Origin) {
        if let Some(statistics) = &job.statistics {
            self.report.bytes = self.report.bytes.max(source.bytes(pass.offset + job.words()));
            self.report.values =
                self.report.values.max(job.values().filter(|_| !matches!(source.domain.kind, Values::Words)));
            self.report.test_bytes.insert(test.entry.name.clone(), source.bytes(job.words_read()));
            self.report.test_seconds.insert(test.entry.name.clone(), job.seconds());
            let mut rows = rows::measured(test, statistics.clone());
            rows.extend(job.followed.iter().flat_map(|statistics| rows::followed(test, statistics.clone())));
            self.keep_failures(&test.entry.name, &mut rows);
            self.set_rows(&test.entry.name, rows);
        }
    }

    /// A run that goes on after a failure keeps that row, unless the same statistic still fails.
    fn keep_failures(&self, test: &str, rows: &mut Vec<Row>) {
        let fails = |row: &Row| row.log10_tail().is_none_or(|tail| tail < self.report.fail_below.log10());
        for failed in self.report.rows(RowVerdict::Fail).filter(|row| row.test == test) {
            match rows.iter_mut().find(|row| row.statistic == failed.statistic) {
                Some(row) if fails(row) => {}
                Some(row) => *row = failed.clone(),
                None => rows.push(failed.clone()),
            }
        }
    }

    /// For a test whose input ended after so many `words`.
    fn starve(&mut self, pass: &Pass, test: &Placement, words: u64, source: &Origin) {
        let needed = test.entry.has_fixed_need().then(|| source.bytes(pass.offset + test.words));
        self.report.bytes = self.report.bytes.max(source.bytes(words));
        let why = format!(
            "needs {}, had {}",
            needed.map_or("more".into(), format_size),
            format_size(source.bytes(words))
        );
        self.set_rows(&test.entry.name, rows::not_run(test, why));
    }

    /// The look, and whether it ends the run.
    fn look(&mut self, pass: &Pass, jobs: &[Job], words: u64, source: &Origin) -> (Look, bool) {
        self.report.begin_look();
        let any_ran = jobs.iter().any(|job| job.statistics.is_some());
        self.report.waiting.clear();
        for (test, job) in pass.tests.iter().zip(jobs) {
            if job.statistics.is_some() {
                self.record(pass, test, job, source);
            } else if any_ran {
                self.set_rows(&test.entry.name, Vec::new());
                self.report.waiting.push(rows::waiting(test, source));
            } else {
                self.starve(pass, test, words, source);
            }
        }
        self.report.unfinished = false;
        let look = self.judged().end_look().clone();
        let is_over = self.report.outcome() == Verdict::Fail && !self.report.keep_going;
        self.report.unfinished = true;
        (look, is_over)
    }
}
