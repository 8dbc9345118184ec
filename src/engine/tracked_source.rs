//! Draws blocks from the source, and keeps count of how far the stream and the run have got.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::block::Block;
use super::diagnosis::{Diagnosis, diagnose};
use super::last_words::{LAST_WORDS, LastWords};
use super::running_test::RunningTest;
use super::schedule::{self, Mode, OnConcluded, Order, Producer, Resources, StreamEnd};
use crate::clock::{Clock, Pace, Stop};
use crate::kernels::{LanesMut, lane_size};
use crate::report::Report;
use crate::source::{OriginKind, Source};
use crate::words::{Places, Values, fill_lanes};

/// Where many values make a word, a block has fewer words, so that it has at most so many values.
const BLOCK_VALUES: usize = 1 << 19;

/// After an interruption a reader is given so many more bytes to end in, which is more than is ever read ahead.
const READ_AHEAD: u64 = 128 << 20;

/// How far a run has got.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// The bytes read so far.
    pub bytes: u64,
    /// The most bytes that will be read, if there is a limit.
    pub total_bytes: Option<u64>,
    /// The tests that have finished.
    pub tests: usize,
    /// The tests that are to be run.
    pub total_tests: usize,
}

pub(super) struct TrackedSource<'s, 'r> {
    pub source: Source<'s>,
    /// The words read so far.
    pub position: u64,
    /// Whether the source has given fewer words than it was asked for.
    pub exhausted: bool,
    /// Whether it has given anything, be it only values too few for a word.
    pub has_given: bool,
    /// What the first block suggests, should the source fail.
    pub diagnosis: Option<Diagnosis>,
    /// The words that came last, if they are wanted and cannot be read again.
    last_words: Option<LastWords>,
    /// The most words that the user allows.
    limit: u64,
    stop: Arc<AtomicBool>,
    /// Once it has been told to stop, the position at which it does.
    stop_at: Option<u64>,
    pub clock: Clock,
    /// Whether the clock has ended the words, between two of them.
    has_timed_out: bool,
    /// Whether it has also ended the tests, so that the words since the last look are not judged.
    pub is_abandoned: bool,
    pace: Pace,
    /// Where the words that are read in order end for now.
    end: u64,
    /// The tests that have concluded in earlier passes.
    earlier_tests: usize,
    progress: Progress,
    observer: &'r mut dyn FnMut(Progress),
}

impl<'s, 'r> TrackedSource<'s, 'r> {
    pub fn new(
        source: Source<'s>,
        limit: u64,
        stop: Arc<AtomicBool>,
        clock: Clock,
        totals: Progress,
        observer: &'r mut dyn FnMut(Progress),
    ) -> Self {
        let recorded = clock.recorded_bytes().map(|bytes| bytes / source.origin().bytes(1));
        Self {
            source,
            position: 0,
            exhausted: false,
            has_given: false,
            diagnosis: None,
            last_words: None,
            limit: limit.min(recorded.unwrap_or(u64::MAX)),
            stop,
            stop_at: None,
            clock,
            has_timed_out: false,
            is_abandoned: false,
            pace: Pace::new(),
            end: 0,
            earlier_tests: 0,
            progress: totals,
            observer,
        }
    }

    /// Whether its words before this one can be read in any order.
    pub fn can_scatter(&self, end: u64) -> bool {
        self.places().is_some_and(|places| end <= places.words.min(self.limit))
    }

    /// The way to its words in any order, if it has one. A source that is ending goes on in order.
    fn places(&self) -> Option<&Places> {
        if self.exhausted || self.stop_at.is_some() { None } else { self.source.places.as_ref() }
    }

    /// Runs `tests` on the words of their `passes`, which are ascending. There may be several only if it
    /// [can scatter](Self::can_scatter) them all.
    pub fn run_passes(
        &mut self,
        tests: Vec<RunningTest>,
        passes: &[Range<u64>],
        resources: Resources,
        on_concluded: &OnConcluded,
    ) -> Vec<RunningTest> {
        let end = passes[passes.len() - 1].end;
        self.pass_over(passes[0].start);
        let mode = match self.places() {
            Some(places) => Mode::Passes(
                places.clone(),
                passes.iter().map(|words| self.available(words, places)).collect(),
            ),
            None => Mode::InOrder(self.position..end),
        };
        self.run(tests, mode, end, resources, on_concluded)
    }

    /// Runs the `tests` of an open-ended run from here to word `end`.
    pub fn run_doubling(
        &mut self,
        tests: Vec<RunningTest>,
        end: u64,
        resources: Resources,
    ) -> Vec<RunningTest> {
        let words = self.position..end;
        let mode = match self.places() {
            Some(places) => Mode::Doubling(places.clone(), self.available(&words, places)),
            None => Mode::InOrder(words),
        };
        self.run(tests, mode, end, resources, &|_, _| ())
    }

    /// Those of these `words` that there are, and that may be read.
    fn available(&self, words: &Range<u64>, places: &Places) -> Range<u64> {
        let most = places.words.min(self.limit);
        words.start.min(most)..words.end.min(most)
    }

    fn run(
        &mut self,
        tests: Vec<RunningTest>,
        mode: Mode,
        end: u64,
        resources: Resources,
        on_concluded: &OnConcluded,
    ) -> Vec<RunningTest> {
        // An open-ended run takes the same tests through every doubling.
        self.earlier_tests = self.progress.tests % self.progress.total_tests.max(1);
        match mode {
            Mode::InOrder(_) => self.end = end.min(self.limit),
            Mode::Passes(..) | Mode::Doubling(..) => self.look_at_first_words(end),
        }
        let stop = Arc::clone(&self.stop);
        let clock = self.clock.clone();
        let start = self.position;
        let order = || {
            // There must be a look to fall back on. An input that was cut off has only a few words left.
            if start > 0 && clock.is_overdue() && clock.input_cut().is_none() {
                Order::Abandon
            } else if stop.load(Ordering::Relaxed) || clock.is_over() {
                Order::Stop
            } else {
                Order::GoOn
            }
        };
        let (tests, stream_end) = schedule::run(tests, mode, resources, &order, self, on_concluded);
        match stream_end {
            StreamEnd::KnownToProducer => {}
            StreamEnd::Reached(position) => {
                self.seek(position);
                self.heed_stop();
                // This finds the end of a file.
                self.pass_over(end);
            }
            StreamEnd::Stopped(position) => {
                self.seek(position);
                self.exhausted = true;
                if self.is_told_to_stop() {
                    self.stop_at = Some(position);
                } else {
                    self.has_timed_out = true;
                }
            }
            StreamEnd::Abandoned => {
                self.position = start;
                self.exhausted = true;
                self.has_timed_out = true;
                self.is_abandoned = true;
            }
            StreamEnd::Broken(cursor) => {
                self.source.go_on_with(cursor);
                self.exhausted = true;
            }
        }
        self.report(tests.len(), 0);
        crate::kernels::trim_spare_memory(0);
        tests
    }

    /// Goes on to this position, for no test.
    pub fn pass_over(&mut self, position: u64) {
        let end = position.min(self.limit);
        if self.position < end && self.places().is_some() {
            self.look_at_first_words(end);
            self.seek(end);
        }
        self.end = end;
        let mut block = Block::default();
        while self.position < self.end && !self.exhausted {
            self.produce(&mut block);
        }
    }

    /// For a source with places.
    fn seek(&mut self, position: u64) {
        let Some(places) = &self.source.places else { return };
        self.position = position.min(places.words);
        self.has_given |= self.position > 0;
        self.source.go_on_with(places.cursor(self.position));
    }

    /// Makes the diagnosis of a source with places, whose first block would otherwise not come by here.
    fn look_at_first_words(&mut self, end: u64) {
        if self.position == 0 && self.wants_diagnosis() {
            self.diagnosis =
                self.diagnose(&self.words_at(0..end.min(self.limit).min(Block::LEAST_WORDS as u64)));
        }
    }

    fn words_at(&self, words: Range<u64>) -> Vec<u64> {
        let mut read = vec![0; (words.end - words.start) as usize];
        let filled =
            self.source.places.as_ref().map_or(0, |places| places.cursor(words.start).fill(&mut read));
        read.truncate(filled);
        read
    }

    fn wants_diagnosis(&self) -> bool {
        self.source.origin().spec.is_none() && matches!(self.source.origin().domain.kind, Values::Words)
    }

    fn diagnose(&self, first: &[u64]) -> Option<Diagnosis> {
        diagnose(first, self.source.origin(), self.source.provenance.stored)
    }

    /// Makes ready to give the [last words](Self::last_words).
    pub fn keep_last_words(&mut self) {
        self.last_words = self.source.places.is_none().then(LastWords::default);
    }

    /// The words that came last, once.
    pub fn last_words(&mut self) -> Vec<u64> {
        match self.last_words.take() {
            Some(kept) => kept.widened(),
            None => self.words_at(self.position.saturating_sub(LAST_WORDS as u64)..self.position),
        }
    }

    /// Begins again, with another `source` of the same words.
    pub fn restart(&mut self, source: Source<'s>) {
        self.source = source;
        self.position = 0;
        self.exhausted = false;
    }

    pub fn is_at_its_limit(&self) -> bool {
        self.position == self.limit
    }

    pub fn is_told_to_stop(&self) -> bool {
        self.stop.load(Ordering::Relaxed)
    }

    /// Whether the words ended because it was told to stop.
    pub fn is_interrupted(&self) -> bool {
        self.exhausted && self.stop_at.is_some()
    }

    /// Ends the words here if the time is over, and says whether it has.
    pub fn heed_clock(&mut self) -> bool {
        // The first bytes of a slow reader may have taken all the time. They are all tested, and the reader itself ends.
        let is_early = self.source.origin().bytes(self.position) < Report::FIRST_LOOK;
        let is_left_to_reader = self.clock.input_cut().is_some() || is_early && self.clock.input_bytes() > 0;
        if !self.exhausted && self.position > 0 && self.clock.is_over() && !is_left_to_reader {
            self.exhausted = true;
            self.has_timed_out = true;
        }
        self.has_timed_out
    }

    /// Whether the words ended with the input, and not between two of them by a signal or the clock.
    pub fn has_input_ended(&self) -> bool {
        self.exhausted && !self.is_interrupted() && !self.has_timed_out
    }

    /// Where the clock has ended the words, if it has.
    pub fn clock_stop(&self) -> Option<Stop> {
        let bytes = self.source.origin().bytes(self.position);
        let input_bytes = self.clock.input_cut().filter(|_| self.has_input_ended());
        let is_stopped =
            self.has_timed_out || input_bytes.is_some() || self.clock.recorded_bytes() == Some(bytes);
        is_stopped.then_some(Stop { bytes, input_bytes })
    }

    /// Fills `words` as far as the source and the clock allow, and goes on by so many.
    fn draw(&mut self, mut words: LanesMut, values: &mut Vec<u64>) -> usize {
        let mut filled = 0;
        while filled < words.len() && !self.exhausted && !self.heed_clock() {
            let (wanted, drawn) = self.pace.draw(&self.clock, words.len() - filled, |wanted| {
                (wanted, fill_lanes(self.source.stream(), words.slice(filled..filled + wanted), values))
            });
            self.exhausted = drawn < wanted;
            self.position += drawn as u64;
            filled += drawn;
        }
        filled
    }

    fn heed_stop(&mut self) {
        if self.stop_at.is_none() && self.is_told_to_stop() {
            let origin = self.source.origin();
            let more = if origin.kind == OriginKind::Reader { READ_AHEAD / origin.bytes(1) } else { 0 };
            self.stop_at = Some(self.position + more);
        }
    }

    fn update(&mut self, progress: Progress) {
        if progress != self.progress {
            self.progress = progress;
            (self.observer)(progress);
        }
    }
}

impl Producer for TrackedSource<'_, '_> {
    fn produce(&mut self, Block { start, words: block, values, .. }: &mut Block) -> bool {
        let origin = self.source.origin();
        let size = lane_size(origin.bits);
        let whole = match origin.domain.per_word {
            Some(values) => (BLOCK_VALUES / values).clamp(1, Block::LEAST_WORDS),
            None => Block::length_in(self.position, size),
        };
        let wanted = if self.exhausted { 0 } else { (self.end - self.position).min(whole as u64) as usize };
        *start = self.position;
        let room = block.prepare(wanted, size);
        values.clear();
        let is_stopped = self.stop_at.is_some_and(|position| self.position >= position);
        let filled = if is_stopped { 0 } else { self.draw(room, values) };
        block.truncate(filled);
        if *start == 0 && self.wants_diagnosis() {
            self.diagnosis = self.diagnose(&block.lanes().widened());
        }
        if let Some(last) = &mut self.last_words {
            last.extend(block.lanes());
        }
        self.exhausted |= filled < wanted;
        self.has_given |= filled > 0 || !values.is_empty();
        if wanted > 0 {
            self.heed_stop();
        }
        self.update(Progress { bytes: self.source.origin().bytes(self.position), ..self.progress });
        filled < whole
    }

    fn report(&mut self, tests: usize, position: u64) {
        let bytes = self.source.origin().bytes(position.max(self.position));
        self.update(Progress { tests: self.earlier_tests + tests, bytes, ..self.progress });
    }
}
