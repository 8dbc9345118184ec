//! Runs jobs on several threads.
//!
//! Any thread, the caller included, takes any job that has a block to read or is ready to finish. So a job sees its blocks
//! in order, one thread's long sort does not hold up the stream, and the results cannot depend on the threads. Work that
//! needs no order is taken out of the jobs: the digests of a block, and the chore of ending a round.
//!
//! A source that must be read in order is read by the calling thread, since it need not be `Send`. Any other is read by all.
//! This file has the threads, and `scheduler.rs` decides what each does next. A work-stealing pool does not fit here: its caller
//! either blocks or must be `Send`.

mod admission;
mod pool;
mod scheduler;

use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::Instant;

use super::block::Block;
use super::running_test::RunningTest;
use crate::words::{Cursor, Places};
pub(super) use pool::THREAD_BLOCKS;
use scheduler::{Scheduler, Task};

/// The calling thread's side.
pub(super) trait Producer {
    /// Fills `block` with the next words. Returns whether it is the last.
    fn produce(&mut self, block: &mut Block) -> bool;
    /// So many jobs have finished, and blocks have been made up to this word.
    fn report(&mut self, jobs: usize, position: u64);
}

/// Is told of each job, with its index, as soon as it has concluded.
pub(super) type Concluded<'a> = dyn Fn(usize, &RunningTest) + Sync + 'a;

/// What is to be read, and how.
pub(super) struct Workload {
    /// The words of each pass, or of one doubling. Only a source with `places` can have several.
    pub stretches: Vec<Range<u64>>,
    /// Whether all jobs must end at the same word, even if they are told to `stop`.
    pub is_open_ended: bool,
    pub places: Option<Places>,
    pub stop: Arc<AtomicBool>,
    pub threads: usize,
    /// The most that the jobs may hold at one time.
    pub memory: u64,
}

pub(super) struct Outcome {
    /// In the order in which they were given.
    pub jobs: Vec<RunningTest>,
    /// For `places`: where the words ended, whether jobs were stopped that wanted more, and if the words broke off, the
    /// cursor that knows why.
    pub end: u64,
    pub is_cut_short: bool,
    pub broken: Option<Cursor>,
}

/// Runs `jobs` until each has concluded.
pub(super) fn run(
    jobs: Vec<RunningTest>,
    course: &Workload,
    producer: &mut dyn Producer,
    concluded: &Concluded,
) -> Outcome {
    let blocks = course.stretches.iter().map(|words| (words.end - words.start) / Block::WORDS as u64);
    let helpers = (course.threads as u64 - 1).min(jobs.len() as u64 + blocks.sum::<u64>()) as usize;
    let board = Mutex::new(Scheduler::new(jobs, course));
    let crew = Workers { course, concluded, board, caller: Condvar::new(), helpers: Condvar::new() };
    thread::scope(|scope| {
        let crew = &crew;
        // If the system refuses a thread, the others do its work.
        let spawn = |&index: &usize| {
            thread::Builder::new().spawn_scoped(scope, move || crew.work(index, None)).is_ok()
        };
        if (1..=helpers).take_while(spawn).count() == 0 {
            crew.lock().leave_alone();
        }
        crew.work(0, Some(producer));
    });
    crew.board.into_inner().unwrap_or_else(PoisonError::into_inner).outcome()
}

struct Workers<'a> {
    course: &'a Workload,
    concluded: &'a Concluded<'a>,
    board: Mutex<Scheduler>,
    /// The caller sleeps apart, since it has work that no helper can do.
    caller: Condvar,
    helpers: Condvar,
}

impl Workers<'_> {
    fn lock(&self) -> MutexGuard<'_, Scheduler> {
        self.board.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Takes tasks until all jobs have finished. Thread 0 is the one with the producer.
    fn work(&self, thread: usize, mut producer: Option<&mut dyn Producer>) {
        let _guard = Leaving(self);
        let (role, bell) = if thread == 0 { (0, &self.caller) } else { (1, &self.helpers) };
        let mut board = self.lock();
        while !board.is_over() {
            let Some(task) = board.next_task(thread) else {
                board.sleepers[role] += 1;
                board = bell.wait(board).unwrap_or_else(PoisonError::into_inner);
                board.sleepers[role] -= 1;
                continue;
            };
            let (is_wanted, (finished, position)) = (board.sleepers[1] > 0, board.progress());
            drop(board);
            // Each helper that finds work wakes one more, so that hundreds are never woken for one task.
            if is_wanted {
                self.helpers.notify_one();
            }
            if let Some(producer) = &mut producer {
                producer.report(finished, position);
            }
            board = self.perform(task, &mut producer);
            if board.sleepers[0] > 0 {
                self.caller.notify_one();
            }
        }
    }

    /// Does a task without the lock, and then takes the lock to record it.
    fn perform(&self, task: Task, producer: &mut Option<&mut dyn Producer>) -> MutexGuard<'_, Scheduler> {
        let began = Instant::now();
        match task {
            Task::Produce(shelf, mut block) => {
                let is_last =
                    producer.as_mut().expect("only thread 0 is asked to produce").produce(&mut block);
                let (took, mut board) = (began.elapsed(), self.lock());
                board.produced(shelf, block, is_last, took);
                board
            }
            Task::Make(shelf, mut block, words, cursor) => {
                let places = self.course.places.as_ref().expect("only then are blocks made anywhere");
                let mut cursor = cursor.unwrap_or_else(|| places.cursor(words.start));
                let is_whole = block.fill(words, &mut *cursor);
                let took = began.elapsed();
                block.digest();
                let mut board = self.lock();
                board.made(shelf, block, if is_whole { Ok(cursor) } else { Err(cursor) }, took);
                if self.course.stop.load(Ordering::Relaxed) {
                    board.stop();
                }
                board
            }
            Task::Digest(shelf, mut block) => {
                block.digest();
                let mut board = self.lock();
                board.digested(shelf, block);
                board
            }
            Task::Feed(index, mut job, blocks) => {
                let count = blocks.len();
                blocks.into_iter().for_each(|block| job.feed(&block, index));
                let (chore, digestion) = (job.deferred_work(), job.digestion());
                let mut board = self.lock();
                board.fed(index, job, count, chore, digestion);
                board
            }
            Task::DeferredWork(chore) => {
                chore();
                self.lock()
            }
            Task::Finish(index, mut job, position) => {
                job.pass_to(position);
                job.conclude();
                (self.concluded)(index, &job);
                let mut board = self.lock();
                board.finished(index, job);
                board
            }
        }
    }
}

/// Wakes all when a thread leaves. If it has panicked, for instance in the caller's generator, they must not wait for it.
struct Leaving<'a>(&'a Workers<'a>);

impl Drop for Leaving<'_> {
    fn drop(&mut self) {
        self.0.lock().is_abandoned |= thread::panicking();
        self.0.caller.notify_one();
        self.0.helpers.notify_all();
    }
}
