//! One run from its first word to its report, in passes. `open_ended.rs` has the other way.

use super::diagnosis::Diagnosis;
use super::monitor::Monitor;
use super::rows;
use super::running_test::RunningTest;
use super::schedule::Resources;
use super::tracked_source::TrackedSource;
use crate::battery::{Pass, Placement};
use crate::clock::Clock;
use crate::error::{Error, ErrorKind, Result};
use crate::message::{Message, message};
use crate::options::TIME;
use crate::report::{Report, Verdict};
use crate::source::{Origin, OriginKind, Source};
use crate::text::{format_exact_size, format_size, format_time, printable};

const UNCHECKED: &str = "The run stopped before the end of the gzip data, so its checksum was not checked.";

/// Gives a source anew, from its first word.
pub(super) type Reopen<'a> = Box<dyn FnMut() -> Result<Source<'static>> + 'a>;

pub(super) struct ActiveRun<'s, 'r> {
    pub input: TrackedSource<'s, 'r>,
    pub origin: Origin,
    pub threads: usize,
    /// The most that the tests may hold at one time.
    pub memory: u64,
    /// As in [`Resources`].
    pub spare: u64,
    pub monitor: Monitor,
    /// With fewer words than these the run is incomplete.
    pub least_words: u64,
    pub remark: &'r mut dyn FnMut(&str),
}

impl ActiveRun<'_, '_> {
    /// There may be several `readings` only if there is a way to `reopen` the source.
    pub fn in_passes(mut self, readings: &[Vec<Pass>], mut reopen: Option<Reopen>) -> Result<Report> {
        // A battery that was fitted to a pipe that a signal cut short has all its words, and yet is not the one asked for.
        let was_cut_short = self.input.is_told_to_stop();
        for (number, passes) in readings.iter().enumerate() {
            if number > 0
                && let Some(reopen) = &mut reopen
            {
                let source = reopen()?;
                if source.origin().identity() != self.origin.identity() {
                    return Err(ErrorKind::Input
                        .because(format!("{} has changed during the run", printable(&self.origin.name))));
                }
                self.input.restart(source);
            }
            let overlapping =
                passes.partition_point(|pass| self.input.can_scatter(pass.offset + pass.words()));
            let (overlapping, rest) = passes.split_at(overlapping);
            let groups = [overlapping].into_iter().chain(rest.chunks(1)).filter(|group| !group.is_empty());
            let mut starved = false;
            for group in groups {
                starved |= !self.run_passes(group)?;
            }
            if number == 0 {
                self.input.pass_over(self.least_words);
            }
            // How far the source was read ahead depends on timing, so its end matters only if it was needed.
            if starved || number == 0 && self.input.position < self.least_words {
                self.check_ending()?;
                if self.input.is_interrupted() {
                    return self.end(true);
                }
            }
        }
        self.end(was_cut_short)
    }

    /// Runs the tests of some passes, and says whether all had their words.
    fn run_passes(&mut self, passes: &[Pass]) -> Result<bool> {
        if self.input.is_interrupted() {
            return Ok(false);
        }
        let resources = self.resources();
        let Self { input, monitor, origin, .. } = self;
        let placements: Vec<(&Pass, &Placement)> = passes
            .iter()
            .flat_map(|pass| pass.tests.iter().map(move |placement| (pass, placement)))
            .collect();
        let record = |index: usize, test: &RunningTest| {
            let (pass, placement) = placements[index];
            monitor.with(|draft| draft.record(pass, placement, test, origin));
        };
        let tests =
            placements.iter().map(|(pass, placement)| RunningTest::fixed(placement, origin, pass.offset));
        let words: Vec<_> = passes.iter().map(|pass| pass.offset..pass.offset + pass.words()).collect();
        // Each test is recorded as soon as it is full, by whichever thread did it.
        let tests = input.run_passes(tests.collect(), &words, resources, &|index, test| {
            if test.is_full() {
                record(index, test);
            }
        });
        for (test, (_, placement)) in tests.iter().zip(&placements) {
            test.check_result(&placement.entry.name)?;
        }
        // A test that makes do with fewer words is left to the run that resumes this one, if there can be one.
        let can_be_resumed = input.is_interrupted() && origin.kind != OriginKind::Reader;
        if !can_be_resumed {
            for (index, (test, (pass, placement))) in tests.iter().zip(&placements).enumerate() {
                match test.statistics() {
                    Some(_) if test.is_full() => {}
                    Some(_) => record(index, test),
                    None => monitor.with(|draft| draft.starve(pass, placement, input.position, origin)),
                }
            }
        }
        Ok(tests.iter().all(RunningTest::is_full))
    }

    pub fn resources(&self) -> Resources {
        Resources { threads: self.threads, memory: self.memory, spare: self.spare }
    }

    /// A failure that may lie in how the input was read is no verdict on its values, and is refused.
    pub fn end(self, is_interrupted: bool) -> Result<Report> {
        let doubt = self.input.source.provenance.doubts.first();
        self.monitor.with(|draft| draft.result.is_finished = !is_interrupted);
        if let Some(doubt) = self.reason_to_refuse_a_failure()
            && self.monitor.with(|draft| draft.report().verdict == Verdict::Fail)
        {
            self.monitor.discard();
            let name = printable(&self.origin.name);
            return Err(ErrorKind::Input.because(message!(
                "cannot judge {name}: it fails as it was read, but the flaw may lie in that reading. {}",
                doubt
            )));
        }
        self.monitor.with(|draft| {
            if let Some(doubt) = doubt {
                draft.note(doubt);
            }
            if self.input.source.provenance.is_unchecked {
                draft.note(UNCHECKED.into());
            }
            draft.result.diagnosis = self.diagnosis();
            Ok(draft.report())
        })
    }

    /// What the first values suggest, should they fail.
    pub fn diagnosis(&self) -> Option<Message> {
        self.origin.domain.hint.clone().or(self
            .input
            .diagnosis
            .as_ref()
            .map(|diagnosis| diagnosis.message().clone()))
    }

    /// A doubt of the reading; or, where the reading was left to us, that the values look like others than they were taken for.
    pub fn reason_to_refuse_a_failure(&self) -> Option<Message> {
        let is_guessing = self.origin.reading.as_ref().is_some_and(|reading| reading.guess);
        let doubt = self.input.source.provenance.doubts.first().or(self.origin.domain.other_law.clone());
        doubt.or(match &self.input.diagnosis {
            Some(Diagnosis::OtherValues(message)) if is_guessing => Some(message.clone()),
            _ => None,
        })
    }

    /// Refuses input that broke off or was empty, and notes any unfinished word, and whether it was too short.
    pub fn check_ending(&mut self) -> Result<()> {
        if !self.input.has_input_ended() {
            return Ok(());
        }
        let name = printable(&self.origin.name);
        let is_cut_off = self.input.clock_stop().is_some();
        if let (false, true, Some((_, allowed))) =
            (self.input.has_given, is_cut_off, self.input.clock.time_left())
        {
            let allowed = format_time(allowed);
            return Err(
                ErrorKind::Input.because(message!("{name} gave no value in {allowed}; {} allows more", TIME))
            );
        }
        let ending = match self.input.source.stream().ending() {
            Ok(ending) => ending,
            Err(ref error) if let Some(fault) = error.get_ref().and_then(|cause| cause.downcast_ref()) => {
                self.monitor.with(|draft| draft.fail_input(rows::fault(fault)));
                return Ok(());
            }
            Err(error) => {
                let error = ErrorKind::Input.because(message!("cannot read {name}: {}", error));
                return Err(with_any_cut(error, &self.input.clock));
            }
        };
        self.input.source.provenance.is_unchecked &= is_cut_off;
        self.monitor.with(|draft| {
            let result = &mut draft.result;
            result.is_too_short |= self.input.position < self.least_words;
            if !self.input.has_given && ending.stray.is_none() && !result.is_too_short {
                let report = draft.report();
                let needs = |bytes| format!("; {} needs {}", report.battery_name(), format_exact_size(bytes));
                return Err(ErrorKind::Input.because(format!(
                    "{name} is empty{}",
                    report.bytes_needed.map(needs).unwrap_or_default()
                )));
            }
            ending.sentences().for_each(|note| draft.note(note));
            Ok(())
        })
    }
}

/// An `error` in reading may come of the input being cut off, which it then says.
pub(super) fn with_any_cut(error: Error, clock: &Clock) -> Error {
    let Some(bytes) = clock.input_cut().map(format_size) else { return error };
    error.kind().because(message!("{}. The time was over after {bytes} of it; {} allows more", error, TIME))
}
