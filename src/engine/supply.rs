//! Draws blocks from the source, and keeps count of how far the stream and the run have got.

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::diagnosis::diagnose;
use super::job::{Block, LAST_WORDS};
use super::schedule::Producer;
use crate::source::{OriginKind, Source};
use crate::words::Values;

/// A block fits the second-level cache, where all jobs on one thread find it.
const BLOCK_WORDS: usize = 1 << 16;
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

pub(super) struct Supply<'s, 'r> {
    pub source: Source<'s>,
    /// The words read so far.
    pub position: u64,
    /// Whether the source has given fewer words than it was asked for.
    pub exhausted: bool,
    /// Whether it has given anything, be it only values too few for a word.
    pub has_given: bool,
    /// What the first block suggests, should the source fail.
    pub diagnosis: Option<String>,
    /// The words that came last, if they are wanted.
    pub last_words: Option<VecDeque<u64>>,
    /// The most words that the user allows.
    limit: u64,
    stop: Arc<AtomicBool>,
    /// Once it has been told to stop, the position at which it does.
    stop_at: Option<u64>,
    /// Where the current stretch ends.
    end: u64,
    earlier_tests: usize,
    progress: Progress,
    observer: &'r mut dyn FnMut(Progress),
}

impl<'s, 'r> Supply<'s, 'r> {
    pub fn new(
        source: Source<'s>,
        limit: u64,
        stop: Arc<AtomicBool>,
        totals: Progress,
        observer: &'r mut dyn FnMut(Progress),
    ) -> Self {
        Self {
            source,
            position: 0,
            exhausted: false,
            has_given: false,
            diagnosis: None,
            last_words: None,
            limit,
            stop,
            stop_at: None,
            end: 0,
            earlier_tests: 0,
            progress: totals,
            observer,
        }
    }

    /// Passes over the words before `offset`, and then supplies up to `words` more.
    pub fn start_stretch(&mut self, offset: u64, words: u64) {
        self.pass_over(offset);
        self.end = (offset + words).min(self.limit);
        // An open-ended run takes the same tests through every stretch.
        self.earlier_tests = self.progress.tests % self.progress.total_tests.max(1);
    }

    /// Reads on to this position, for no test.
    pub fn pass_over(&mut self, position: u64) {
        self.end = position.min(self.limit);
        let mut block = Block::default();
        while self.position < self.end && !self.exhausted {
            self.produce(&mut block);
        }
    }

    /// Begins again, with another `source` of the same words.
    pub fn restart(&mut self, source: Source<'s>) {
        (self.source, self.position, self.exhausted) = (source, 0, false);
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

    fn heed_stop(&mut self) {
        if self.stop_at.is_none() && self.is_told_to_stop() {
            let origin = self.source.origin();
            let more = if origin.kind == OriginKind::Reader { READ_AHEAD / origin.bytes(1) } else { 0 };
            self.stop_at = Some(self.position + more);
        }
    }

    fn update(&mut self, progress: Progress) {
        if std::mem::replace(&mut self.progress, progress) != progress {
            (self.observer)(progress);
        }
    }
}

impl Producer for Supply<'_, '_> {
    fn produce(&mut self, Block { words: block, values }: &mut Block) -> bool {
        let whole = (BLOCK_VALUES / self.source.origin().domain.per_word.unwrap_or(1)).clamp(1, BLOCK_WORDS);
        let wanted = if self.exhausted { 0 } else { (self.end - self.position).min(whole as u64) as usize };
        block.set_length(wanted);
        values.clear();
        let is_stopped = self.stop_at.is_some_and(|position| self.position >= position);
        let filled =
            if wanted == 0 || is_stopped { 0 } else { self.source.stream().fill_with_values(block, values) };
        block.set_length(filled);
        if self.position == 0
            && self.source.origin().spec.is_none()
            && matches!(self.source.origin().domain.kind, Values::Words)
        {
            self.diagnosis = diagnose(block, self.source.origin(), self.source.provenance.stored);
        }
        if let Some(last) = &mut self.last_words {
            last.drain(..(last.len() + filled).saturating_sub(LAST_WORDS));
            last.extend(&**block);
        }
        self.exhausted |= filled < wanted;
        self.has_given |= filled > 0 || !values.is_empty();
        self.position += filled as u64;
        if wanted > 0 {
            self.heed_stop();
        }
        self.update(Progress { bytes: self.source.origin().bytes(self.position), ..self.progress });
        filled < whole
    }

    fn finished(&mut self, jobs: usize) {
        self.update(Progress { tests: self.earlier_tests + jobs, ..self.progress });
    }
}
