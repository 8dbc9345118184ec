//! Runs the jobs of one pass on several threads.
//!
//! The calling thread makes each block once, since a source need not be `Send`. Blocks wait in a short queue
//! until every job has read them. Any thread, the caller included, takes any job that has a block to read
//! or is ready to finish. So a job sees all blocks in order, one thread's long sort does not hold up the
//! stream, and the results cannot depend on the threads. A job with several rounds hands out the end of each
//! as a chore, for the same reason.
//!
//! A work-stealing pool does not fit here: its caller either blocks or must be `Send`.

use std::collections::VecDeque;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread;

use super::job::{Block, Job};
use crate::catalog::Chore;

/// How far the source may run ahead of the slowest job.
const QUEUE_BLOCKS: usize = 16;

/// The calling thread's side of a pass.
pub(super) trait Producer {
    /// Fills `block` with the next words. Returns whether it is the last.
    fn produce(&mut self, block: &mut Block) -> bool;
    /// So many jobs of this pass have finished.
    fn finished(&mut self, jobs: usize);
}

/// Is told of each job, with its index, as soon as it has concluded.
pub(super) type Concluded<'a> = dyn Fn(usize, &Job) + Sync + 'a;

/// Runs `jobs` on up to `threads` threads, this one included, until each has concluded, and gives them back in order.
pub(super) fn run(
    jobs: Vec<Job>,
    threads: usize,
    producer: &mut dyn Producer,
    concluded: &Concluded,
) -> Vec<Job> {
    let helpers = (threads - 1).min(jobs.len());
    let ended = jobs.iter().all(Job::is_full);
    let slot = |job: Job| Slot {
        next_block: (!job.is_full()).then_some(0),
        job: Some(Box::new(job)),
        thread: 0,
        concluded: None,
    };
    let state = State { slots: jobs.into_iter().map(slot).collect(), ended, ..State::default() };
    let shared = Shared { state: Mutex::new(state), changed: Condvar::new(), concluded };
    thread::scope(|scope| {
        let shared = &shared;
        // If the system refuses a thread, the others do its work.
        let spawn = |&index: &usize| {
            thread::Builder::new().spawn_scoped(scope, move || shared.work(index, None)).is_ok()
        };
        let spawned = (1..=helpers).take_while(spawn).count();
        shared.lock().alone = spawned == 0;
        shared.work(0, Some(producer));
    });
    let state = shared.state.into_inner().unwrap_or_else(PoisonError::into_inner);
    state.slots.into_iter().map(|slot| *slot.concluded.expect("every job has finished")).collect()
}

struct Shared<'a> {
    concluded: &'a Concluded<'a>,
    state: Mutex<State>,
    changed: Condvar,
}

#[derive(Default)]
struct State {
    slots: Vec<Slot>,
    queue: VecDeque<Arc<Block>>,
    /// The number of the block at the front of the queue.
    front: u64,
    /// Blocks that every job has read, to be filled again.
    spare: Vec<Block>,
    chores: VecDeque<Chore>,
    /// No more blocks will come, or none is wanted.
    ended: bool,
    finished: usize,
    sleepers: usize,
    alone: bool,
    /// A thread has panicked, for instance in the caller's generator. The others must not wait for it.
    abandoned: bool,
}

struct Slot {
    /// `None` while a thread has the job, and once it has finished.
    job: Option<Box<Job>>,
    /// `None` once the job wants no more.
    next_block: Option<u64>,
    /// The thread that had it last, and so has its tables in cache.
    thread: usize,
    concluded: Option<Box<Job>>,
}

enum Task {
    Produce(Block),
    Feed(usize, Box<Job>, Arc<Block>),
    Finish(usize, Box<Job>),
    Chore(Chore),
}

impl State {
    fn next_task(&mut self, thread: usize) -> Option<Task> {
        let is_producer = thread == 0 && !self.ended;
        if is_producer && self.queue.len() < if self.alone { 1 } else { QUEUE_BLOCKS } {
            return Some(Task::Produce(self.spare.pop().unwrap_or_default()));
        }
        // Chores and finishing can take long, and the stream would stand still if the producer did them.
        let is_free = !is_producer || self.alone;
        if let Some(chore) = self.chores.pop_front_if(|_| is_free) {
            return Some(Task::Chore(chore));
        }
        let end = self.front + self.queue.len() as u64;
        let idle = || self.slots.iter().enumerate().filter(|(_, slot)| slot.job.is_some());

        let is_done = |slot: &Slot| slot.next_block.is_none_or(|block| self.ended && block == end);
        if let Some((index, _)) = idle().find(|(_, slot)| is_done(slot) && is_free) {
            self.slots[index].next_block = None;
            return Some(Task::Finish(index, self.slots[index].job.take()?));
        }

        let waiting =
            idle().filter_map(|(index, slot)| Some((slot.next_block?, slot.thread != thread, index)));
        let (block, _, index) = waiting.min().filter(|&(block, ..)| block < end)?;
        let block = Arc::clone(&self.queue[(block - self.front) as usize]);
        self.slots[index].thread = thread;
        Some(Task::Feed(index, self.slots[index].job.take()?, block))
    }

    /// Takes back a job that has read a block, and frees the blocks that no job is waiting for.
    fn fed(&mut self, index: usize, job: Box<Job>) {
        let slot = &mut self.slots[index];
        slot.next_block = slot.next_block.filter(|_| !job.is_full()).map(|block| block + 1);
        slot.job = Some(job);
        let Some(oldest) = self.slots.iter().filter_map(|slot| slot.next_block).min() else {
            self.ended = true;
            return;
        };
        while self.front < oldest {
            self.spare.extend(self.queue.pop_front().and_then(Arc::into_inner));
            self.front += 1;
        }
    }
}

impl Shared<'_> {
    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Takes tasks until all jobs have finished. Thread 0 is the one with the producer.
    fn work(&self, thread: usize, mut producer: Option<&mut dyn Producer>) {
        let _guard = AbandonOnPanic(self);
        let mut state = self.lock();
        while state.finished < state.slots.len() && !state.abandoned {
            let Some(task) = state.next_task(thread) else {
                state.sleepers += 1;
                state = self.changed.wait(state).unwrap_or_else(PoisonError::into_inner);
                state.sleepers -= 1;
                continue;
            };
            let finished = state.finished;
            drop(state);
            if let Some(producer) = &mut producer {
                producer.finished(finished);
            }
            state = self.perform(task, &mut producer);
            if state.sleepers > 0 {
                self.changed.notify_all();
            }
        }
    }

    /// Does a task without the lock, and then takes the lock to record it.
    fn perform(&self, task: Task, producer: &mut Option<&mut dyn Producer>) -> MutexGuard<'_, State> {
        match task {
            Task::Produce(mut block) => {
                let is_last =
                    producer.as_mut().expect("only thread 0 is asked to produce").produce(&mut block);
                let mut state = self.lock();
                state.ended |= is_last;
                state.queue.push_back(Arc::new(block));
                state
            }
            Task::Feed(index, mut job, block) => {
                job.feed(&block);
                drop(block);
                let chore = job.chore();
                let mut state = self.lock();
                state.chores.extend(chore);
                state.fed(index, job);
                state
            }
            Task::Chore(chore) => {
                chore();
                self.lock()
            }
            Task::Finish(index, mut job) => {
                job.conclude();
                (self.concluded)(index, &job);
                let mut state = self.lock();
                state.slots[index].concluded = Some(job);
                state.finished += 1;
                state
            }
        }
    }
}

struct AbandonOnPanic<'a>(&'a Shared<'a>);

impl Drop for AbandonOnPanic<'_> {
    fn drop(&mut self) {
        if thread::panicking() {
            self.0.lock().abandoned = true;
            self.0.changed.notify_all();
        }
    }
}
