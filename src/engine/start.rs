//! From the options of a run to its start: the plan, the budget, and the report that is to be filled in.

use std::collections::HashSet;
use std::time::Instant;

use super::budget::{Allotment, MemoryBudget};
use super::checkpoint::Checkpoints;
use super::monitor::DraftReport;
use super::run::ActiveRun;
use super::tracked_source::{Progress, TrackedSource};
use super::{Runner, coverage, rows};
use crate::battery::{Pass, Plan, Selection};
use crate::error::{ErrorKind, Result};
use crate::message::message;
use crate::options::{MAX_BYTES, MEMORY, MIN_BYTES, ONLY, SHARD};
use crate::report::{Report, RunFindings, RunResult};
use crate::source::{Contents, Origin, Source};
use crate::text::{counted, format_exact_size, format_size, printable};

impl Runner<'_> {
    /// What the run would need from such a source. Nothing is read.
    pub fn plan(&self, source: &Origin) -> Result<Plan> {
        let plan = self.battery.plan(source, &self.selection())?;
        match self.fit(source, &plan, self.reopen.is_some()) {
            Ok(fit) => Ok(Plan { readings: fit.readings.len(), memory: memory(&fit), ..plan }),
            Err(error) if self.settings.memory.is_some() => Err(error),
            // It may be meant for a larger machine.
            Err(_) => Ok(plan),
        }
    }

    fn fit(&self, source: &Origin, plan: &Plan, can_reopen: bool) -> Result<Allotment<'_>> {
        let whole = match plan.bytes {
            None => Some(message!(
                "the tests of an open-ended run are held together; {} or {} takes a part of them",
                SHARD,
                ONLY
            )),
            _ if !can_reopen => Some(message!(
                "this input can be read only once; a file needs less, and so does a part by {} or {}",
                SHARD,
                ONLY
            )),
            _ => None,
        };
        let budget = self.budget.unwrap_or_else(|| MemoryBudget::new(self.settings.memory));
        budget.fit(
            self.battery.passes(source, &self.selection())?,
            source,
            crate::threads::count(self.settings.threads)?,
            whole,
        )
    }

    pub(super) fn start(mut self, mut source: Source, began: Instant) -> Result<Report> {
        if let Some((least, most)) =
            self.settings.min_bytes.zip(self.settings.max_bytes).filter(|(least, most)| least > most)
        {
            let [least, most] = [least, most].map(format_exact_size);
            return Err(ErrorKind::Usage.because(message!(
                "{} is {least}, but {} is only {most}",
                MIN_BYTES,
                MAX_BYTES
            )));
        }

        let origin = source.origin().clone();
        let backing = std::mem::take(&mut source.backing);
        let contents = backing.contents();
        if self.is_check {
            self.shed_tests(&origin)?;
        }
        let has_changed = self.take_up_earlier(&origin, contents.as_ref())?;
        let plan = self.battery.plan(&origin, &self.selection())?;
        let mut observers = std::mem::take(&mut self.observers);
        let reopen = self.reopen.take();
        let fit = self.fit(&origin, &plan, reopen.is_some())?;
        reserve(memory(&fit))?;
        // Passes overlap in more memory than the battery names only if the user has offered it.
        let memory = if self.settings.memory.is_some() { fit.room } else { memory(&fit) };
        let mut draft = self.draft(&source, contents.clone(), &fit, began)?;
        let mut checkpoints =
            Checkpoints::new(&draft.report(), plan.memory, self.state_folder.clone(), self.searched.clone());
        if self.settings.time_allowed().is_some() {
            checkpoints = checkpoints.for_timed_run();
        }
        if has_changed {
            checkpoints.clear();
        }
        self.monitor.begin(draft);

        let Allotment { threads, spare, readings, .. } = fit;
        if threads < crate::threads::count(self.settings.threads)? || readings.len() > 1 {
            let times = if readings.len() > 1 {
                format!(", and reads its input {} times", readings.len())
            } else {
                String::new()
            };
            (observers.remark)(&format!(
                "To keep within its memory, the run has {}{times}. The results are the same.",
                counted(threads, "thread")
            ));
        }
        if plan.bytes.is_none()
            && self.earlier.is_some_and(|earlier| !earlier.looks.is_empty())
            && checkpoints.found().is_empty()
        {
            let is_timed = self.settings.time_allowed().is_some();
            let more = if is_timed { " The time that it took before is added to its limit." } else { "" };
            (observers.remark)(&format!(
                "No state of this run was found, so it starts from its first word.{more}"
            ));
        }
        let totals = Progress {
            total_bytes: [plan.bytes, self.settings.max_bytes].into_iter().flatten().min(),
            total_tests: readings.iter().flatten().map(|pass| pass.tests.len()).sum(),
            ..Progress::default()
        };
        let [least_words, limit] =
            [self.settings.min_bytes.unwrap_or(0), self.settings.max_bytes.unwrap_or(u64::MAX)]
                .map(|bytes| bytes / origin.bytes(1));
        let clock = self.monitor.clock.clone();
        if plan.bytes.is_some() {
            // The tests that were chosen all have a fixed length.
            clock.suspend();
        }
        let input =
            TrackedSource::new(source, limit, self.stop.clone(), clock, totals, &mut observers.progress);
        let run = ActiveRun {
            input,
            origin,
            threads,
            memory,
            spare,
            monitor: self.monitor.clone(),
            least_words,
            remark: &mut observers.remark,
        };
        let report = match plan.bytes {
            Some(_) => run.in_passes(&readings, reopen),
            // A shard may have no test for this kind of input.
            None => run.open_ended(
                readings[0].first().unwrap_or(&Pass::default()),
                checkpoints,
                self.earlier_seconds(),
                &mut observers.look,
            ),
        }?;
        if contents.is_some_and(|contents| backing.is_rewritten(&contents)) {
            let name = printable(&report.source.name);
            return Err(ErrorKind::Input.because(format!("{name} was written over during the run")));
        }
        Ok(report)
    }

    /// The result before any word is read: with the rows of an earlier run, and the rest not run.
    fn draft(
        &self,
        source: &Source,
        contents: Option<Contents>,
        allotment: &Allotment,
        began: Instant,
    ) -> Result<DraftReport> {
        let origin = source.origin();
        let whole = Selection { done: HashSet::new(), ..self.selection() };
        let of_all_shards = Selection { shard: None, ..whole.clone() };
        let widening = coverage::widening(&self.battery.passes(origin, &of_all_shards)?, origin);
        let result = RunResult {
            bytes_needed: self.battery.plan(origin, &whole)?.bytes,
            grid: coverage::grid(origin),
            value_kind: coverage::value_kind(source),
            note_on_joining: widening,
            notes: [&origin.domain.notes[..], &self.notes].concat(),
            ..self.blank_result(origin, contents, allotment.threads)
        };
        let mut draft = DraftReport::new(result, began);
        for entry in self.battery.taking_part(origin, &self.selection())? {
            draft.result.findings.tests.push((entry.name.clone(), rows::not_applicable(entry, origin)));
        }
        for test in allotment.readings.iter().flatten().flat_map(|pass| &pass.tests) {
            draft.set_rows(&test.entry.name, rows::not_run(test, "not finished".into()));
        }
        if let Some(earlier) = self.earlier
            && !self.finished.is_empty()
        {
            draft.take_up(self.with_finished_tests(draft.result.findings.clone(), earlier));
        }
        Ok(draft)
    }

    fn with_finished_tests(&self, mut findings: RunFindings, earlier: &Report) -> RunFindings {
        for (test, rows) in findings.tests.iter_mut().filter(|(test, _)| self.finished.contains(test)) {
            *rows = earlier.results.iter().filter(|row| row.test == *test).cloned().collect();
        }
        let mut findings = RunFindings {
            bytes: earlier.bytes,
            values: earlier.values,
            seconds: earlier.seconds,
            test_seconds: earlier.test_seconds.clone(),
            test_seconds_in_order: earlier.test_seconds_in_order.clone(),
            test_bytes: earlier.test_bytes.clone(),
            test_sensitivity: earlier.test_sensitivity.clone(),
            ..findings
        };
        findings.test_seconds.retain(|test, _| self.finished.contains(test));
        findings.test_seconds_in_order.retain(|test, _| self.finished.contains(test));
        findings.test_bytes.retain(|test, _| self.finished.contains(test));
        findings.test_sensitivity.retain(|test, _| self.finished.contains(test));
        findings
    }
}

fn memory(fit: &Allotment) -> u64 {
    fit.readings.iter().flatten().map(Pass::memory).max().unwrap_or(0)
}

/// Asks the system for the memory once, without touching it. A refusal now is an error; later it would abort.
fn reserve(bytes: u64) -> Result<()> {
    let mut probe = Vec::<u8>::new();
    let granted = probe.try_reserve_exact(bytes.try_into().unwrap_or(usize::MAX));
    std::hint::black_box(&probe);
    granted.map_err(|_| {
        let bytes = format_size(bytes);
        ErrorKind::Battery.because(message!(
            "the system refuses the {bytes} that the tests need; {} makes it keep to less",
            MEMORY
        ))
    })
}
