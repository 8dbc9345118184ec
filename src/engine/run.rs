//! One run from its first word to its report: in passes, or open-ended with a look at each doubling.

use std::collections::HashMap;
use std::time::Instant;

use super::job::Job;
use super::rows;
use super::schedule::{self, Producer};
use super::supply::Supply;
use crate::battery::{Entry, Extent, Pass, Placement};
use crate::error::{ErrorKind, Result};
use crate::report::{Look, Report, Row, RowVerdict, Verdict};
use crate::text::{counted, format_size, printable};

/// An open-ended run first looks at so many bytes.
const FIRST_LOOK: u64 = 1 << 16;

pub(super) struct Run<'a, 's, 'r> {
    pub supply: Supply<'s, 'r>,
    pub report: Report,
    /// The tests to report on, in order.
    pub selection: Vec<&'a Entry>,
    pub rows_of: HashMap<&'a str, Vec<Row>>,
    pub started: Instant,
}

impl<'a> Run<'a, '_, '_> {
    pub fn in_passes(mut self, passes: &[Pass<'a>]) -> Result<Report> {
        for pass in passes {
            let jobs = self.jobs(pass);
            let jobs = self.advance(jobs, pass.offset, pass.words());
            pass.tests.iter().zip(&jobs).for_each(|(test, job)| self.record(pass, test, job));
        }
        self.judge();
        // How far the source was read ahead depends on timing, so its end matters only if a test got there.
        if self.report.rows(RowVerdict::NotRun).next().is_some() {
            self.check_ending()?;
        }
        Ok(self.report)
    }

    /// Stops at the first look that fails, or when the words run out.
    pub fn open_ended(mut self, pass: &Pass<'a>, observer: &mut dyn FnMut(&Look)) -> Result<Report> {
        let (mut jobs, mut end) = (self.jobs(pass), FIRST_LOOK / self.report.source.bytes(1));
        loop {
            let start = self.supply.position;
            jobs = self.advance(jobs, start, end.min(pass.words()) - start);
            let is_last = self.supply.position < end;
            if is_last {
                self.check_ending()?;
                if self.supply.position == start && start > 0 {
                    break;
                }
            }
            pass.tests.iter().zip(&jobs).for_each(|(test, job)| self.record(pass, test, job));
            let any_ran = jobs.iter().any(|job| job.statistics.is_some());
            self.report.waiting.clear();
            for (test, _) in
                pass.tests.iter().zip(&jobs).filter(|(_, job)| any_ran && job.statistics.is_none())
            {
                self.rows_of.insert(&test.entry.name, Vec::new());
                self.report.waiting.push(rows::waiting(test, &self.report.source));
            }
            self.report.begin_look();
            self.judge();
            observer(self.report.end_look());
            if is_last || self.report.verdict == Verdict::Fail {
                break;
            }
            end *= 2;
        }
        Ok(self.report)
    }

    fn jobs(&self, pass: &Pass) -> Vec<Job> {
        pass.tests.iter().map(|test| Job::new(test, &self.report.source)).collect()
    }

    fn advance(&mut self, jobs: Vec<Job>, offset: u64, words: u64) -> Vec<Job> {
        self.supply.start_stretch(offset, words);
        let jobs = schedule::run(jobs, self.report.threads, &mut self.supply);
        self.supply.finished(jobs.len());
        jobs
    }

    fn record(&mut self, pass: &Pass, test: &Placement<'a>, job: &Job) {
        let source = &self.report.source;
        let (rows, words) = match &job.statistics {
            Some(statistics) => (rows::measured(test, statistics.clone()), pass.offset + job.words()),
            None => {
                let needed =
                    (test.entry.extent == Extent::Fixed).then(|| source.bytes(pass.offset + test.words));
                (rows::not_run(test, needed, source.bytes(self.supply.position)), self.supply.position)
            }
        };
        self.report.bytes = self.report.bytes.max(source.bytes(words));
        self.report.test_seconds.insert(test.entry.name.clone(), job.busy.as_secs_f64());
        self.rows_of.insert(&test.entry.name, rows);
    }

    fn judge(&mut self) {
        let rows = |entry: &&Entry| {
            self.rows_of
                .get(&*entry.name)
                .cloned()
                .unwrap_or_else(|| rows::not_applicable(entry, &self.report.source))
        };
        self.report.results = self.selection.iter().flat_map(rows).collect();
        self.report.seconds = self.started.elapsed().as_secs_f64();
        self.report.judge();
    }

    /// Refuses input that broke off or was empty, and notes any unfinished word.
    fn check_ending(&mut self) -> Result<()> {
        if !self.supply.exhausted {
            return Ok(());
        }
        let name = printable(&self.report.source.name);
        let unreadable = |error| ErrorKind::Input.because(format!("cannot read {name}: {error}"));
        let stray = self.supply.source.stream().ending().map_err(unreadable)?;
        if self.supply.position == 0 && stray == 0 {
            let needs = |bytes| {
                format!("; {} needs {} ({bytes} bytes)", self.report.battery_name(), format_size(bytes))
            };
            return Err(ErrorKind::Input.because(format!(
                "{name} is empty{}",
                self.report.bytes_needed.map(needs).unwrap_or_default()
            )));
        }
        let note =
            || format!("The input ends with {} of an unfinished word, not used.", counted(stray, "byte"));
        self.report.notes.extend((stray > 0).then(note));
        Ok(())
    }
}
