//! Decides what a thread does next.
//!
//! A block is made once for all the jobs that are at that place, and the hindmost job is served first, which keeps them
//! together. A source that is read in order waits for its slowest job. Any other leaves that job behind rather than let a
//! thread idle, and makes its blocks again.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::Arc;
use std::time::Duration;

use super::super::block::{Block, Digestion};
use super::super::running_test::RunningTest;
use super::super::wanted_words::WantedWords;
use super::admission::{Admission, Demand};
use super::pool::{BlockPool, THREAD_BLOCKS};
use super::{Outcome, Workload};
use crate::catalog::DeferredWork;
use crate::words::Cursor;

/// A job reads up to so many blocks at a time, while its tables are in cache.
const HELPING: usize = 4;
/// In an open-ended run no job gets further ahead than this, so that all can soon stop at the same word.
const HORIZON: u64 = 1 << 27;

/// Each names a shelf or a job first.
pub(super) enum Task {
    /// The next block, in order.
    Produce(usize, Block),
    /// A block of these words, with a cursor that stands there if there is one.
    Make(usize, Block, Range<u64>, Option<Cursor>),
    Digest(usize, Block),
    Feed(usize, Box<RunningTest>, Vec<Arc<Block>>),
    /// With the word that it ends at.
    Finish(usize, Box<RunningTest>, u64),
    DeferredWork(DeferredWork),
}

pub(super) struct Scheduler {
    is_in_order: bool,
    is_open_ended: bool,
    threads: usize,
    stretches: Vec<Stretch>,
    /// The jobs that have not started, those that have, and by their index those that have finished.
    waiting: Vec<Slot>,
    slots: Vec<Slot>,
    concluded: Vec<Option<Box<RunningTest>>>,
    admission: Admission,
    shelves: BlockPool,
    undigested: VecDeque<(usize, Block)>,
    chores: VecDeque<DeferredWork>,
    /// Each with the word that it stands at, the latest last.
    cursors: Vec<(u64, Cursor)>,
    broken: Option<Cursor>,
    /// No more blocks will be made, or none is wanted.
    has_ended: bool,
    is_cut_short: bool,
    /// Whether the caller sleeps, and how many helpers do.
    pub sleepers: [usize; 2],
    pub is_abandoned: bool,
}

struct Stretch {
    words: Range<u64>,
    /// The end of the foremost block.
    reached: u64,
}

struct Slot {
    index: usize,
    /// `None` while a thread has it.
    job: Option<Box<RunningTest>>,
    stretch: usize,
    demand: Demand,
    appetite: WantedWords,
    digestion: Option<Digestion>,
    /// The shelves of the blocks that it has yet to read, and the first word that it wants after those.
    promised: VecDeque<usize>,
    next: u64,
    is_full: bool,
    /// The thread that had it last, and so has its tables in cache.
    thread: usize,
}

impl Slot {
    fn new(index: usize, job: RunningTest, stretches: &[Range<u64>]) -> Self {
        let stretch = stretches.partition_point(|words| words.start <= job.offset).saturating_sub(1);
        let (mut appetite, is_full) = (job.appetite(), job.is_full());
        Self {
            index,
            stretch,
            demand: Demand { memory: job.memory, words: job.most_words() },
            next: if is_full { u64::MAX } else { appetite.next_from(stretches[stretch].start) },
            appetite,
            digestion: job.digestion(),
            promised: VecDeque::new(),
            is_full,
            thread: 0,
            job: Some(Box::new(job)),
        }
    }
}

impl Scheduler {
    pub fn new(jobs: Vec<RunningTest>, course: &Workload) -> Self {
        let Workload { stretches, is_open_ended, threads, .. } = course;
        // Blocks that have values beside their words are large, and are made too slowly for more to be of use.
        let shelves =
            THREAD_BLOCKS * if jobs.iter().any(RunningTest::has_values) { 2 } else { *threads.max(&2) };
        let mut board = Self {
            is_in_order: course.places.is_none(),
            is_open_ended: *is_open_ended,
            threads: *threads,
            stretches: stretches
                .iter()
                .map(|words| Stretch { words: words.clone(), reached: words.start })
                .collect(),
            concluded: jobs.iter().map(|_| None).collect(),
            waiting: jobs
                .into_iter()
                .enumerate()
                .map(|(index, job)| Slot::new(index, job, stretches))
                .collect(),
            slots: Vec::new(),
            admission: Admission::new(course.memory),
            shelves: BlockPool::new(shelves),
            undigested: VecDeque::new(),
            chores: VecDeque::new(),
            cursors: Vec::new(),
            broken: None,
            has_ended: false,
            is_cut_short: false,
            sleepers: [0; 2],
            is_abandoned: false,
        };
        board.admit(false);
        board.note_end();
        board
    }

    /// The caller has no helper.
    pub fn leave_alone(&mut self) {
        (self.threads, self.shelves.most) = (1, 1);
    }

    pub fn is_over(&self) -> bool {
        self.slots.is_empty() || self.is_abandoned
    }

    /// The jobs that have finished, and how far the words have got.
    pub fn progress(&self) -> (usize, u64) {
        let made: u64 = self.stretches.iter().map(|stretch| stretch.reached - stretch.words.start).sum();
        (self.concluded.len() - self.slots.len() - self.waiting.len(), self.stretches[0].words.start + made)
    }

    pub fn outcome(self) -> Outcome {
        Outcome {
            jobs: self.concluded.into_iter().map(|job| *job.expect("every job has finished")).collect(),
            end: self.stretches.last().map_or(0, |stretch| stretch.words.end),
            is_cut_short: self.is_cut_short,
            broken: self.broken,
        }
    }

    pub fn next_task(&mut self, thread: usize) -> Option<Task> {
        let is_producer = self.is_in_order && thread == 0 && !self.has_ended;
        if is_producer && let Some((shelf, block)) = self.shelves.take(thread) {
            return Some(Task::Produce(shelf, block));
        }
        if let Some((shelf, block)) = self.undigested.pop_front() {
            return Some(Task::Digest(shelf, block));
        }
        // Chores and finishing can take long, and the stream would stand still if the producer did them.
        if (!is_producer || self.threads == 1)
            && let Some(task) = self.chores.pop_front().map(Task::DeferredWork).or_else(|| self.finish())
        {
            return Some(task);
        }
        // No job may read across a gap.
        let task = self.broken.is_none().then(|| self.feed(thread))?.or_else(|| self.make(thread));
        task.or_else(|| self.admit(true).then(|| self.next_task(thread))?)
    }

    /// Whether all jobs start together and end together.
    fn is_in_step(&self) -> bool {
        self.is_in_order || self.is_open_ended
    }

    /// Starts the jobs that may start, and one that was put off if a thread `is_idle`. Returns whether there were any.
    fn admit(&mut self, is_idle: bool) -> bool {
        let (before, is_in_step, mut index) = (self.slots.len(), self.is_in_step(), 0);
        let mut has_turn =
            is_idle || !self.slots.iter().any(|slot| self.admission.is_better_put_off(slot.demand));
        while let Some(&Slot { demand, .. }) = self.waiting.get(index) {
            if !is_in_step && !self.admission.has_room(demand) {
                break;
            } else if !is_in_step
                && self.admission.is_better_put_off(demand)
                && !std::mem::take(&mut has_turn)
            {
                index += 1;
            } else {
                self.admission.enter(demand);
                self.slots.push(self.waiting.remove(index));
            }
        }
        if self.slots.len() > before && !is_in_step {
            self.admission.make_room();
        }
        self.slots.len() > before
    }

    fn wants_more(&self, slot: &Slot) -> bool {
        !slot.is_full && (self.is_in_order || slot.next < self.stretches[slot.stretch].words.end)
    }

    fn note_end(&mut self) {
        self.has_ended |= !self.slots.iter().chain(&self.waiting).any(|slot| self.wants_more(slot));
    }

    fn finish(&mut self) -> Option<Task> {
        let is_done = |slot: &Slot| {
            slot.job.is_some()
                && (slot.promised.is_empty() || self.broken.is_some())
                && (slot.is_full || self.has_ended || !self.is_in_step() && !self.wants_more(slot))
        };
        let place = self.slots.iter().position(is_done)?;
        let slot = &mut self.slots[place];
        let stretch = &self.stretches[slot.stretch];
        let end = if self.is_in_order { stretch.reached } else { stretch.words.end };
        Some(Task::Finish(slot.index, slot.job.take()?, end.min(slot.next)))
    }

    fn feed(&mut self, thread: usize) -> Option<Task> {
        let rank = |(place, slot): (usize, &Slot)| {
            let block = self.shelves.get(*slot.promised.front().filter(|_| slot.job.is_some())?)?;
            Some((block.start, slot.thread != thread, place))
        };
        let (.., place) = self.slots.iter().enumerate().filter_map(rank).min()?;
        let slot = &mut self.slots[place];
        let blocks = slot.promised.iter().take(HELPING).map_while(|&shelf| self.shelves.get(shelf).cloned());
        slot.thread = thread;
        Some(Task::Feed(slot.index, slot.job.take()?, blocks.collect()))
    }

    /// The most blocks that are promised to one job. With fewer, the threads could not all be making them.
    fn most_promised(&self) -> usize {
        if self.is_in_order { usize::MAX } else { 4 + 2 * self.threads }
    }

    fn make(&mut self, thread: usize) -> Option<Task> {
        if self.is_in_order || self.has_ended {
            return None;
        }
        let wanting = self.slots.iter().filter(|slot| self.wants_more(slot));
        let horizon = wanting.clone().map(|slot| slot.next).min()?.saturating_add(HORIZON);
        let slot = wanting
            .filter(|slot| {
                slot.promised.len() < self.most_promised() && (!self.is_open_ended || slot.next < horizon)
            })
            .min_by_key(|slot| slot.next)?;
        let (stretch, Range { start, end }) = (slot.stretch, self.stretches[slot.stretch].words.clone());
        let start = slot.next - (slot.next - start) % Block::WORDS as u64;
        let words = start..end.min(start + Block::WORDS as u64);

        let (shelf, mut block) = self.shelves.take(thread)?;
        self.promise(shelf, &mut block, words.clone(), stretch);
        let cursor = self.cursors.iter().position(|(position, _)| *position == start);
        Some(Task::Make(shelf, block, words, cursor.map(|place| self.cursors.remove(place).1)))
    }

    /// Promises the block of these `words` to the jobs that want it next.
    fn promise(&mut self, shelf: usize, block: &mut Block, words: Range<u64>, stretch: usize) {
        let most = self.most_promised();
        // A last block may have values and no word.
        let is_next = |slot: &&mut Slot| words.contains(&slot.next) || slot.next == words.start;
        block.orders.clear();
        for slot in self.slots.iter_mut().filter(is_next).filter(|slot| slot.promised.len() < most) {
            self.shelves.hold(shelf);
            slot.promised.push_back(shelf);
            slot.next = slot.appetite.next_from(words.end);
            block.orders.extend(slot.digestion.as_ref().map(|digestion| digestion.order(slot.index)));
        }
        let reached = &mut self.stretches[stretch].reached;
        *reached = words.end.max(*reached);
        self.note_end();
    }

    pub fn produced(&mut self, shelf: usize, mut block: Block, is_last: bool, took: Duration) {
        let words = block.start..block.end();
        self.admission.count(words.end - words.start, took);
        self.promise(shelf, &mut block, words, 0);
        self.has_ended |= is_last;
        if block.orders.is_empty() {
            self.shelves.put(shelf, block)
        } else {
            self.undigested.push_back((shelf, block))
        }
    }

    pub fn digested(&mut self, shelf: usize, block: Block) {
        self.shelves.put(shelf, block);
    }

    /// The `cursor` is an error if it gave too few words.
    pub fn made(&mut self, shelf: usize, block: Block, cursor: Result<Cursor, Cursor>, took: Duration) {
        if self.admission.count(block.words.len() as u64, took) {
            self.admit(false);
        }
        match cursor {
            Ok(cursor) => self.cursors.push((block.end(), cursor)),
            Err(cursor) => {
                self.broken.get_or_insert(cursor);
                self.give_up();
            }
        }
        if self.cursors.len() > 2 * self.threads {
            self.cursors.remove(0);
        }
        self.shelves.put(shelf, block);
    }

    /// Ends an open-ended run at its foremost block, and any other at once.
    pub fn stop(&mut self) {
        if self.has_ended {
            return;
        }
        for Stretch { words, reached } in &mut self.stretches {
            self.is_cut_short |= std::mem::replace(&mut words.end, *reached) > *reached;
        }
        if self.is_open_ended { self.note_end() } else { self.give_up() }
    }

    fn give_up(&mut self) {
        (self.has_ended, self.is_cut_short) = (true, true);
        for slot in self.waiting.drain(..) {
            self.concluded[slot.index] = slot.job;
        }
    }

    /// Takes back a job that has read so many `blocks`.
    pub fn fed(
        &mut self,
        index: usize,
        job: Box<RunningTest>,
        blocks: usize,
        chore: Option<DeferredWork>,
        digestion: Option<Digestion>,
    ) {
        let slot = self.slots.iter_mut().find(|slot| slot.index == index).expect("it has not finished");
        (slot.is_full, slot.digestion) = (job.is_full(), digestion);
        let (is_full, done) = (slot.is_full, if slot.is_full { slot.promised.len() } else { blocks });
        slot.promised.drain(..done).for_each(|shelf| self.shelves.release(shelf));
        slot.job = Some(job);
        self.chores.extend(chore);
        if is_full {
            slot.next = u64::MAX;
            self.note_end();
        }
    }

    pub fn finished(&mut self, index: usize, job: Box<RunningTest>) {
        let place = self.slots.iter().position(|slot| slot.index == index).expect("it finishes once");
        self.admission.leave(self.slots.remove(place).demand);
        self.concluded[index] = Some(job);
        self.admit(false);
    }
}
