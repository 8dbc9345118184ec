//! A run with a look at each doubling, which goes on from its saved state if there is one.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::block::Block;
use super::checkpoint::{Checkpoints, SavedRun};
use super::monitor::DraftReport;
use super::rows;
use super::run::ActiveRun;
use super::running_test::RunningTest;
use super::schedule::{self, Mode, Order, Producer};
use crate::battery::{ALL, Pass};
use crate::clock::Stop;
use crate::error::{ErrorKind, Result};
use crate::options::TimeLimit;
use crate::report::{Look, Report, Stage};
use crate::source::Origin;
use crate::text::{format_size, printable};

/// A stream with no more words.
struct NoWords;

impl Producer for NoWords {
    fn produce(&mut self, _: &mut Block) -> bool {
        true
    }

    fn report(&mut self, _: usize, _: u64) {}
}

impl ActiveRun<'_, '_> {
    /// Stops at the first look with a failure that is not allowed, or when the words or the time run out.
    pub fn open_ended(
        mut self,
        pass: &Pass,
        mut checkpoints: Checkpoints,
        earlier_seconds: f64,
        observer: &mut dyn FnMut(&Look),
    ) -> Result<Report> {
        let mut tests = self.taken_up(pass, &checkpoints, earlier_seconds, observer)?;
        let mut is_interrupted = self.input.is_interrupted();
        let mut is_over = is_interrupted;
        while !is_over {
            let start = self.input.position;
            let end = self.next_look();
            tests = self.doubling(tests);
            if self.input.is_abandoned {
                break;
            }
            for (test, placement) in tests.iter().zip(&pass.tests) {
                test.check_result(&placement.entry.name)?;
            }
            let is_last = self.input.position < end;
            if is_last {
                self.check_ending()?;
            }
            if is_last && self.input.clock_stop().is_none() {
                tests = self.last_round(tests);
            }
            is_interrupted = is_last && self.input.is_interrupted();
            // Only now is it known that the input ended right at the last look, which is then taken again.
            let is_again = self.input.position == start && start > 0;
            let (before, (look, ends)) = self.monitor.with(|draft| {
                let before =
                    if is_again { draft.result.findings.looks.pop().map(|look| look.verdict) } else { None };
                draft.gather(pass, &tests, self.input.position, &self.origin);
                // Where a shard was interrupted, no other has a look.
                if is_interrupted {
                    draft.result.findings.stages.pop();
                }
                draft.result.diagnosis = self.diagnosis();
                let is_plain =
                    self.reason_to_refuse_a_failure().is_none() && !self.input.source.provenance.is_unchecked;
                let here = Stop { bytes: self.origin.bytes(self.input.position), input_bytes: None };
                draft.fallback = (is_plain && !is_last).then_some(here);
                (before, draft.end_look())
            });
            is_over = ends || is_last || self.input.heed_clock();
            if !is_over && !self.input.is_at_its_limit() {
                self.save(&mut tests, &mut checkpoints);
            }
            if before != Some(look.verdict) {
                observer(&look);
            }
        }
        let stop = self.input.clock_stop();
        let can_go_on = self.monitor.with(|draft| {
            draft.result.stop = stop;
            draft.result.is_too_short |= stop.is_some() && self.input.position < self.least_words;
            is_interrupted || stop.is_some() && !draft.report().look().1
        });
        if !can_go_on {
            checkpoints.clear();
        } else if let Some(path) = checkpoints.saved() {
            let until =
                if is_interrupted { "until the run is finished" } else { "for a run that resumes this one" };
            (self.remark)(&printable(&format!("Its state is kept in {} {until}.", path.display())));
        }
        self.end(is_interrupted)
    }

    fn fresh_tests(&self, pass: &Pass) -> Vec<RunningTest> {
        pass.tests.iter().map(|placement| RunningTest::open_ended(placement, &self.origin)).collect()
    }

    /// The words at which the next look is due.
    fn next_look(&self) -> u64 {
        (2 * self.input.position).max(Report::FIRST_LOOK / self.origin.bytes(1))
    }

    /// Takes `tests` to the next look. The stream goes on to it even if they want no more, as it does in other shards.
    fn doubling(&mut self, mut tests: Vec<RunningTest>) -> Vec<RunningTest> {
        let end = self.next_look().min(ALL);
        tests.iter_mut().for_each(RunningTest::follow_any_lead);
        let tests = self.input.run_doubling(tests, end, self.resources());
        self.input.pass_over(end);
        tests
    }

    /// Gives the end of the input to the tests that are made again, since a source may have turned weak only there.
    fn last_round(&mut self, tests: Vec<RunningTest>) -> Vec<RunningTest> {
        let words = Arc::new(self.input.last_words());
        for_some(
            tests,
            |_, test| test.wants_last_words(),
            |mut wanting| {
                wanting.iter_mut().for_each(|test| test.give_last_words(Arc::clone(&words)));
                schedule::run(
                    wanting,
                    Mode::InOrder(0..0),
                    self.resources(),
                    &|| Order::GoOn,
                    &mut NoWords,
                    &|_, _| (),
                )
                .0
            },
        )
    }

    fn save(&mut self, tests: &mut [RunningTest], checkpoints: &mut Checkpoints) {
        let Some(path) = checkpoints.due() else { return };
        let findings = self.monitor.with(|draft| draft.result.findings.clone());
        let saved = SavedRun { words: self.input.position, findings, is_kept: Vec::new() };
        if let Err(error) = checkpoints.save(&path, saved, tests) {
            (self.remark)(&printable(&format!(
                "The run goes on, but cannot save its state in {}: {error}",
                path.display()
            )));
        }
    }

    /// The tests as they were at the last saved look, with the stream brought there; or else fresh ones.
    ///
    /// What the earlier run did after that look, within its `earlier_seconds`, is done again before the time counts.
    fn taken_up(
        &mut self,
        pass: &Pass,
        checkpoints: &Checkpoints,
        earlier_seconds: f64,
        observer: &mut dyn FnMut(&Look),
    ) -> Result<Vec<RunningTest>> {
        let mut tests = self.fresh_tests(pass);
        if tests.iter().any(RunningTest::is_repeated) {
            self.input.keep_last_words();
        }
        for path in checkpoints.found() {
            match checkpoints.restore(&path, &mut tests) {
                Ok(saved) => {
                    let to_redo = Duration::try_from_secs_f64(earlier_seconds - saved.findings.seconds);
                    let allowed = self.input.clock.suspend();
                    let tests = self.catch_up(pass, tests, saved, observer);
                    if let Some(allowed) = allowed {
                        self.input.clock.start_at(
                            Instant::now() + to_redo.unwrap_or_default().min(TimeLimit::LONGEST),
                            allowed,
                        );
                    }
                    return tests;
                }
                Err(error) => (self.remark)(&printable(&format!(
                    "The state in {} is not used: {error}.",
                    path.display()
                ))),
            }
            // Their memory is freed before as much is taken again.
            drop(tests);
            tests = self.fresh_tests(pass);
        }
        Ok(tests)
    }

    /// Brings the stream, and the tests that have kept no state, to a saved look.
    fn catch_up(
        &mut self,
        pass: &Pass,
        tests: Vec<RunningTest>,
        saved: SavedRun,
        observer: &mut dyn FnMut(&Look),
    ) -> Result<Vec<RunningTest>> {
        let SavedRun { words, findings, is_kept } = saved;
        let behind = pass.tests.iter().zip(&is_kept).filter(|(_, is_kept)| !**is_kept);
        let again = match Vec::from_iter(behind.map(|(test, _)| printable(&test.entry.name))) {
            names if names.is_empty() && self.input.can_scatter(words) => "passed over".into(),
            names if names.is_empty() => "read again, untested".into(),
            names => format!("read again, for {} alone", names.join(", ")),
        };
        let size = format_size(self.origin.bytes(words));
        (self.remark)(&format!("Going on from the look at {size}. The words before it are {again}."));
        findings.looks.iter().for_each(observer);
        self.monitor.with(|draft| draft.take_up(findings));
        let tests = for_some(
            tests,
            |index, _| is_kept.get(index) != Some(&true),
            |mut behind| {
                while self.input.position < words && !self.input.exhausted {
                    behind = self.doubling(behind);
                }
                behind
            },
        );
        if self.input.position < words && !self.input.is_interrupted() {
            self.check_ending()?;
            return Err(ErrorKind::Input.because(format!("cannot resume: the input now ends before {size}")));
        }
        Ok(tests)
    }
}

/// `tests` in their order, of which those that are `chosen` have been through `work`.
fn for_some(
    tests: Vec<RunningTest>,
    chosen: impl Fn(usize, &RunningTest) -> bool,
    work: impl FnOnce(Vec<RunningTest>) -> Vec<RunningTest>,
) -> Vec<RunningTest> {
    let (some, mut all): (Vec<_>, Vec<_>) =
        tests.into_iter().enumerate().partition(|(index, test)| chosen(*index, test));
    let (indices, some): (Vec<usize>, Vec<RunningTest>) = some.into_iter().unzip();
    all.extend(indices.into_iter().zip(work(some)));
    all.sort_by_key(|(index, _)| *index);
    all.into_iter().map(|(_, test)| test).collect()
}

impl DraftReport {
    /// Begins a look, with what the tests have found.
    fn gather(&mut self, pass: &Pass, tests: &[RunningTest], words: u64, source: &Origin) {
        self.result.findings.look = Some(self.result.findings.looks.len() + 1);
        let any_ran = tests.iter().any(|test| test.statistics().is_some());
        let mut waiting = Vec::new();
        for (placement, test) in pass.tests.iter().zip(tests) {
            if test.statistics().is_some() {
                self.record(pass, placement, test, source);
                continue;
            }
            if any_ran {
                self.set_rows(&placement.entry.name, Vec::new());
            } else {
                self.starve(pass, placement, words, source);
            }
            waiting.push(rows::waiting(placement, source));
        }
        self.result.findings.waiting = if any_ran { waiting.clone() } else { Vec::new() };
        if self.result.settings.shard.is_some() {
            let stage = Stage::of(&self.report(), source.bytes(words), waiting);
            self.result.findings.stages.push(stage);
        }
    }
}
