//! What the scheduler knows of one test. It can be asked while a thread has the test itself.

use std::collections::VecDeque;
use std::ops::Range;

use super::super::digestion::Digestion;
use super::super::wanted_words::WantedWords;
use super::pool::BlockId;

/// A test as the scheduler sees it.
pub(super) trait Schedulable {
    fn footprint(&self) -> Footprint;
    fn wanted_words(&self) -> WantedWords;
    /// Whether it will read no more.
    fn is_full(&self) -> bool;
    /// How its words can be digested, if that would now save it work.
    fn digestion(&self) -> Option<Digestion>;
}

/// The most bytes that a test holds, and the most words that it reads.
#[derive(Clone, Copy, Debug)]
pub(super) struct Footprint {
    pub memory: u64,
    pub words: u64,
}

pub(super) struct TestSlot<T> {
    /// The test's place among those that were given.
    pub index: usize,
    /// `None` while a thread has it.
    pub test: Option<Box<T>>,
    /// Which of the run's ranges of words it reads.
    pub range: usize,
    pub footprint: Footprint,
    pub digestion: Option<Digestion>,
    /// The blocks that it has yet to read, in order. Some may still be being made.
    pub promised: VecDeque<BlockId>,
    /// The first word that it wants after those, or `None` once it is full.
    pub next: Option<u64>,
    wanted: WantedWords,
    /// The thread that had it last, and so has its tables in cache.
    pub thread: usize,
}

impl<T: Schedulable> TestSlot<T> {
    pub fn new(index: usize, test: T, ranges: &[Range<u64>]) -> Self {
        let mut wanted = test.wanted_words();
        let range = ranges.partition_point(|words| words.start <= wanted.offset).saturating_sub(1);
        let next = if test.is_full() { None } else { Some(wanted.next_from(ranges[range].start)) };
        Self {
            index,
            range,
            footprint: test.footprint(),
            digestion: test.digestion(),
            promised: VecDeque::new(),
            next,
            wanted,
            thread: super::CALLER,
            test: Some(Box::new(test)),
        }
    }
}

impl<T> TestSlot<T> {
    pub fn is_full(&self) -> bool {
        self.next.is_none()
    }

    /// Whether the block of these `words` is the one that it wants next.
    pub fn wants_next(&self, words: &Range<u64>) -> bool {
        // A last block may have values and no word.
        self.next.is_some_and(|next| words.contains(&next) || next == words.start)
    }

    /// Adds a block that ends at word `end` to those that it will read.
    pub fn promise(&mut self, block: BlockId, end: u64) {
        self.promised.push_back(block);
        self.next = Some(self.wanted.next_from(end));
    }
}
