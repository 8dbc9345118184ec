//! Decides what a thread does next. It has no thread, lock or clock of its own.
//!
//! A block is made once for all the tests that are at that place, and the hindmost test is served first, which keeps them
//! together. A source that is read in order waits for its slowest test. Any other leaves that test behind rather than let a
//! thread idle, and makes its blocks again.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::Arc;
use std::time::Duration;

use super::super::block::Block;
use super::admission::Admission;
use super::cursors::{CursorCache, PendingCursor};
use super::pool::{BlockId, BlockPool};
use super::slot::{Schedulable, TestSlot};
use super::{CALLER, Mode, Resources, StreamEnd};
use crate::catalog::DeferredWork;
use crate::words::Cursor;

/// A test reads up to so many blocks at a time, while its tables are in cache.
const BLOCKS_AT_A_TIME: usize = 4;
/// In an open-ended run no test gets more words ahead of another than this, so that all can soon stop at the same word.
pub(super) const HORIZON: u64 = 1 << 27;

/// What a thread is to do, without the lock.
pub(super) enum Assignment<T> {
    /// Have the producer fill this block with the next words.
    Produce(BlockId, Block),
    /// Make the digests that were ordered of a block that the producer has filled.
    Digest(BlockId, Block),
    /// Fill this block with these `words`, each of this `size`, and make its digests.
    Make {
        id: BlockId,
        block: Block,
        words: Range<u64>,
        size: usize,
        cursor: PendingCursor,
    },
    /// Give these blocks to the test.
    Feed {
        index: usize,
        test: Box<T>,
        blocks: Vec<Arc<Block>>,
    },
    /// Conclude the test, whose words `end` here.
    Conclude {
        index: usize,
        test: Box<T>,
        end: u64,
    },
    Help(DeferredWork),
}

/// What a thread has done with its [`Assignment`].
pub(super) enum Completion<T> {
    Produced {
        id: BlockId,
        block: Block,
        is_last: bool,
    },
    Digested(BlockId, Block),
    Made {
        id: BlockId,
        block: Block,
        cursor: Cursor,
        took: Duration,
    },
    /// The cursor gave too few words for the block.
    BrokeOff(Cursor),
    /// The test has read so many `blocks`, which the thread holds no longer.
    Fed {
        index: usize,
        test: Box<T>,
        blocks: usize,
        deferred: Option<DeferredWork>,
    },
    Concluded {
        index: usize,
        test: Box<T>,
    },
    Helped,
}

pub(super) struct Scheduler<T> {
    mode: ModeState<T>,
    threads: usize,
    ranges: Vec<RangeProgress>,
    /// The tests that have started and not concluded.
    active: Vec<TestSlot<T>>,
    /// By their index, the tests that are done with.
    done: Vec<Option<Box<T>>>,
    pool: BlockPool,
    deferred: VecDeque<DeferredWork>,
    /// Whether all blocks have been promised that ever will be.
    has_ended: bool,
    cutoff: Option<Cutoff>,
}

/// What each [`Mode`] alone has to keep.
enum ModeState<T> {
    /// The producer leaves the digests to other threads, so that the stream does not wait for them.
    InOrder {
        undigested: VecDeque<(BlockId, Block)>,
    },
    Passes {
        cursors: CursorCache,
        admission: Admission<T>,
    },
    Doubling {
        cursors: CursorCache,
    },
}

/// One pass or doubling.
struct RangeProgress {
    words: Range<u64>,
    /// The end of the foremost block.
    reached: u64,
    /// The words of each block that is made for it.
    block: u64,
}

/// Why the tests get fewer words than they were to have.
enum Cutoff {
    Stopped,
    Broken(Cursor),
}

impl<T: Schedulable> Scheduler<T> {
    /// At most so many `blocks` are in memory at a time.
    pub fn new(tests: Vec<T>, mode: Mode, resources: Resources, blocks: usize) -> Self {
        let done = tests.iter().map(|_| None).collect();
        let slots =
            tests.into_iter().enumerate().map(|(index, test)| TestSlot::new(index, test, mode.ranges()));
        let slots: Vec<TestSlot<T>> = slots.collect();
        let size = match &mode {
            Mode::InOrder(_) => 8,
            Mode::Passes(places, _) | Mode::Doubling(places, _) => places.format.bytes(),
        };
        let unread = |words: &Range<u64>| RangeProgress {
            words: words.clone(),
            reached: words.start,
            block: Block::length_in(words.end - words.start, size) as u64,
        };
        let ranges = mode.ranges().iter().map(unread).collect();
        let (mode, active) = match mode {
            Mode::InOrder(_) => (ModeState::InOrder { undigested: VecDeque::new() }, slots),
            Mode::Doubling(places, _) => (ModeState::Doubling { cursors: CursorCache::new(places) }, slots),
            Mode::Passes(places, _) => {
                let mut admission = Admission::new(slots, resources.memory);
                let mut active = Vec::new();
                admission.admit(&mut active);
                (ModeState::Passes { cursors: CursorCache::new(places), admission }, active)
            }
        };
        let mut scheduler = Self {
            mode,
            threads: resources.threads,
            ranges,
            active,
            done,
            pool: BlockPool::new(blocks),
            deferred: VecDeque::new(),
            has_ended: false,
            cutoff: None,
        };
        scheduler.end_if_no_words_are_wanted();
        scheduler
    }

    /// Says, before the first assignment, that the caller has no helper. One block is then enough, and stays in cache.
    pub fn do_without_helpers(&mut self) {
        self.threads = 1;
        self.pool = BlockPool::new(1);
    }

    pub fn is_over(&self) -> bool {
        self.active.is_empty()
    }

    pub fn tests_done(&self) -> usize {
        self.done.len() - self.active.len() - self.waiting().len()
    }

    /// How far the words have got. Passes that overlap count as if they were read in turn.
    pub fn position(&self) -> u64 {
        let made: u64 = self.ranges.iter().map(|range| range.reached - range.words.start).sum();
        self.ranges[0].words.start + made
    }

    /// The tests in the order in which they were given, once it [is over](Self::is_over).
    pub fn finish(self) -> (Vec<T>, StreamEnd) {
        let end = self.ranges[self.ranges.len() - 1].words.end;
        let end = match (self.mode, self.cutoff) {
            (ModeState::InOrder { .. }, _) => StreamEnd::KnownToProducer,
            (_, None) => StreamEnd::Reached(end),
            (_, Some(Cutoff::Stopped)) => StreamEnd::Stopped(end),
            (_, Some(Cutoff::Broken(cursor))) => StreamEnd::Broken(cursor),
        };
        let tests = self.done.into_iter().map(|test| *test.expect("every test is done with"));
        (tests.collect(), end)
    }

    /// What this `thread` is to do next. With `None` it can only wait for another.
    pub fn assign(&mut self, thread: usize) -> Option<Assignment<T>> {
        match self.mode {
            ModeState::InOrder { .. } if thread == CALLER && !self.has_ended => self.assign_to_producer(),
            ModeState::InOrder { .. } => {
                self.digest().or_else(|| self.long_work()).or_else(|| self.feed(thread))
            }
            ModeState::Passes { .. } | ModeState::Doubling { .. } => self
                .long_work()
                .or_else(|| self.feed(thread))
                .or_else(|| self.make(thread))
                .or_else(|| self.start_another_test(thread)),
        }
    }

    /// Takes back what an assignment had lent, and draws the consequences.
    pub fn complete(&mut self, completion: Completion<T>) {
        match completion {
            Completion::Produced { id, block, is_last } => self.produced(id, block, is_last),
            Completion::Digested(id, block) => self.pool.put(id, block),
            Completion::Made { id, block, cursor, took } => self.made(id, block, cursor, took),
            Completion::BrokeOff(cursor) => self.broke_off(cursor),
            Completion::Fed { index, test, blocks, deferred } => {
                self.deferred.extend(deferred);
                self.fed(index, test, blocks);
            }
            Completion::Concluded { index, test } => self.concluded(index, test),
            Completion::Helped => {}
        }
    }

    /// Ends the run early. What has been promised is still read.
    pub fn stop(&mut self) {
        if self.has_ended {
            return;
        }
        match self.mode {
            // It is the producer that ends this stream.
            ModeState::InOrder { .. } => {}
            ModeState::Passes { .. } => {
                for range in &mut self.ranges {
                    range.words.end = range.reached;
                }
                self.give_up(Cutoff::Stopped);
            }
            // The other tests catch up with the foremost.
            ModeState::Doubling { .. } => {
                let range = &mut self.ranges[0];
                if range.reached < range.words.end {
                    range.words.end = range.reached;
                    self.cutoff = Some(Cutoff::Stopped);
                }
                self.end_if_no_words_are_wanted();
            }
        }
    }
}

/// The assignments. Each is `None` if there is no such work now.
impl<T: Schedulable> Scheduler<T> {
    fn assign_to_producer(&mut self) -> Option<Assignment<T>> {
        if let Some((id, block)) = self.pool.take(CALLER) {
            return Some(Assignment::Produce(id, block));
        }
        if self.threads == 1 {
            self.digest().or_else(|| self.long_work()).or_else(|| self.feed(CALLER))
        } else {
            // The stream would stand still during long work.
            self.digest().or_else(|| self.feed(CALLER))
        }
    }

    fn digest(&mut self) -> Option<Assignment<T>> {
        let ModeState::InOrder { undigested } = &mut self.mode else { return None };
        let (id, block) = undigested.pop_front()?;
        Some(Assignment::Digest(id, block))
    }

    fn long_work(&mut self) -> Option<Assignment<T>> {
        self.deferred.pop_front().map(Assignment::Help).or_else(|| self.conclude())
    }

    fn conclude(&mut self) -> Option<Assignment<T>> {
        let place = self.active.iter().position(|slot| slot.test.is_some() && self.has_read_all(slot))?;
        let slot = &mut self.active[place];
        let range = &self.ranges[slot.range];
        let end = match self.mode {
            ModeState::InOrder { .. } => range.reached,
            ModeState::Passes { .. } | ModeState::Doubling { .. } => range.words.end,
        };
        // If it was cut short, it must not count the words that it never got.
        let end = slot.next.map_or(end, |next| next.min(end));
        Some(Assignment::Conclude { index: slot.index, test: slot.test.take()?, end })
    }

    /// The hindmost test that has a block ready. Among equals it is one whose tables this thread has in cache.
    fn feed(&mut self, thread: usize) -> Option<Assignment<T>> {
        let idle = self.active.iter().enumerate().filter(|(_, slot)| slot.test.is_some());
        let ranks = idle.filter_map(|(place, slot)| {
            let block = self.pool.get(*slot.promised.front()?)?;
            Some((block.start, slot.thread != thread, place))
        });
        let (.., place) = ranks.min()?;
        let slot = &mut self.active[place];
        slot.thread = thread;
        let ready = slot.promised.iter().take(BLOCKS_AT_A_TIME).map_while(|&id| self.pool.get(id).cloned());
        Some(Assignment::Feed { index: slot.index, test: slot.test.take()?, blocks: ready.collect() })
    }

    /// The next block of the hindmost test that has room for a promise.
    fn make(&mut self, thread: usize) -> Option<Assignment<T>> {
        if self.has_ended {
            return None;
        }
        let wanting = self.active.iter().filter_map(|slot| Some((self.next_wanted(slot)?, slot)));
        let hindmost = wanting.clone().map(|(next, _)| next).min()?;
        let horizon = match self.mode {
            ModeState::Doubling { .. } => hindmost.saturating_add(HORIZON),
            ModeState::InOrder { .. } | ModeState::Passes { .. } => u64::MAX,
        };
        let (next, slot) = wanting
            .filter(|(next, slot)| *next < horizon && slot.promised.len() < self.most_promised())
            .min_by_key(|(next, _)| *next)?;
        let range = slot.range;
        let size = self.cursors().word_size();
        let words = self.ranges[range].block_around(next);

        let (id, mut block) = self.pool.take(thread)?;
        self.promise(id, &mut block, &words, range);
        let cursor = self.cursors().take(words.start);
        Some(Assignment::Make { id, block, words, size, cursor })
    }

    fn start_another_test(&mut self, thread: usize) -> Option<Assignment<T>> {
        let ModeState::Passes { admission, .. } = &mut self.mode else { return None };
        if admission.admit_for_idle_thread(&mut self.active) { self.assign(thread) } else { None }
    }

    /// Promises the block of these `words` to the tests that want it next, and orders their digests.
    fn promise(&mut self, id: BlockId, block: &mut Block, words: &Range<u64>, range: usize) {
        let most = self.most_promised();
        block.orders.clear();
        for slot in &mut self.active {
            if slot.wants_next(words) && slot.promised.len() < most {
                self.pool.hold(id);
                slot.promise(id, words.end);
                if let Some(digestion) = &slot.digestion {
                    block.orders.push(digestion.order(slot.index));
                }
            }
        }
        let range = &mut self.ranges[range];
        range.reached = range.reached.max(words.end);
        self.end_if_no_words_are_wanted();
    }
}

/// The completions.
impl<T: Schedulable> Scheduler<T> {
    fn produced(&mut self, id: BlockId, mut block: Block, is_last: bool) {
        let words = block.start..block.end();
        self.promise(id, &mut block, &words, 0);
        self.has_ended |= is_last;
        match &mut self.mode {
            ModeState::InOrder { undigested } if !block.orders.is_empty() => {
                undigested.push_back((id, block))
            }
            _ => self.pool.put(id, block),
        }
    }

    fn made(&mut self, id: BlockId, block: Block, cursor: Cursor, took: Duration) {
        // Tests may have been put off on a wrong guess at the speed.
        if let ModeState::Passes { admission, .. } = &mut self.mode
            && admission.count(block.words.len() as u64, took)
        {
            admission.admit(&mut self.active);
        }
        let most = 2 * self.threads;
        self.cursors().put(block.end(), cursor, most);
        self.pool.put(id, block);
    }

    fn broke_off(&mut self, cursor: Cursor) {
        if !self.is_broken() {
            self.give_up(Cutoff::Broken(cursor));
        }
    }

    fn fed(&mut self, index: usize, test: Box<T>, blocks: usize) {
        let place = self.place_of(index);
        let slot = &mut self.active[place];
        let is_full = test.is_full();
        slot.digestion = test.digestion();
        slot.test = Some(test);
        let released = if is_full { slot.promised.len() } else { blocks };
        for id in slot.promised.drain(..released) {
            self.pool.release(id);
        }
        if is_full {
            slot.next = None;
            self.end_if_no_words_are_wanted();
        }
    }

    fn concluded(&mut self, index: usize, test: Box<T>) {
        let slot = self.active.remove(self.place_of(index));
        self.done[index] = Some(test);
        if let ModeState::Passes { admission, .. } = &mut self.mode {
            admission.release(slot.footprint);
            admission.admit(&mut self.active);
        }
    }

    /// Makes no more blocks, and starts no more tests.
    fn give_up(&mut self, why: Cutoff) {
        self.has_ended = true;
        self.cutoff = Some(why);
        if let ModeState::Passes { admission, .. } = &mut self.mode {
            for slot in admission.take_waiting() {
                self.done[slot.index] = slot.test;
            }
        }
    }

    fn end_if_no_words_are_wanted(&mut self) {
        if self.active.iter().chain(self.waiting()).all(|slot| self.next_wanted(slot).is_none()) {
            self.has_ended = true;
        }
    }
}

/// Questions about its state.
impl<T> Scheduler<T> {
    /// The first word that a test wants and has not been promised, if the run may get there.
    fn next_wanted(&self, slot: &TestSlot<T>) -> Option<u64> {
        match self.mode {
            // Only the producer knows where its words end.
            ModeState::InOrder { .. } => slot.next,
            ModeState::Passes { .. } | ModeState::Doubling { .. } => {
                slot.next.filter(|&next| next < self.ranges[slot.range].words.end)
            }
        }
    }

    fn has_read_all(&self, slot: &TestSlot<T>) -> bool {
        // Some of what it was promised will never come.
        if self.is_broken() {
            return true;
        }
        let gets_no_more = match self.mode {
            ModeState::Passes { .. } => self.next_wanted(slot).is_none(),
            // Where the words end is not known before they do.
            ModeState::InOrder { .. } | ModeState::Doubling { .. } => slot.is_full(),
        };
        slot.promised.is_empty() && (gets_no_more || self.has_ended)
    }

    /// The most blocks that are promised to one test.
    fn most_promised(&self) -> usize {
        match self.mode {
            // A block cannot be made again, so no test is left behind.
            ModeState::InOrder { .. } => usize::MAX,
            // With fewer, the threads could not all be making them.
            ModeState::Passes { .. } | ModeState::Doubling { .. } => BLOCKS_AT_A_TIME + 2 * self.threads,
        }
    }

    fn is_broken(&self) -> bool {
        matches!(self.cutoff, Some(Cutoff::Broken(_)))
    }

    fn waiting(&self) -> &[TestSlot<T>] {
        match &self.mode {
            ModeState::Passes { admission, .. } => admission.waiting(),
            ModeState::InOrder { .. } | ModeState::Doubling { .. } => &[],
        }
    }

    fn cursors(&mut self) -> &mut CursorCache {
        match &mut self.mode {
            ModeState::Passes { cursors, .. } | ModeState::Doubling { cursors } => cursors,
            ModeState::InOrder { .. } => unreachable!("only the producer makes blocks in order"),
        }
    }

    fn place_of(&self, index: usize) -> usize {
        self.active.iter().position(|slot| slot.index == index).expect("the test has not concluded")
    }
}

impl RangeProgress {
    /// The words of the block that holds the word at `position`.
    fn block_around(&self, position: u64) -> Range<u64> {
        let start = position - (position - self.words.start) % self.block;
        start..self.words.end.min(start + self.block)
    }
}
