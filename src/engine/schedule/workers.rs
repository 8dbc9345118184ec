//! The threads that do what the scheduler says.
//!
//! A work-stealing pool does not fit here: its caller either blocks or must be `Send`.

use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::Instant;

use super::super::block::Block;
use super::super::digestion::Digestion;
use super::super::running_test::RunningTest;
use super::super::wanted_words::WantedWords;
use super::pool::THREAD_BLOCKS;
use super::scheduler::{Assignment, Completion, Scheduler};
use super::slot::{Footprint, Schedulable};
use super::{CALLER, Mode, OnConcluded, Order, Producer, Resources, StreamEnd};
use crate::sharing::Spare;

/// The bytes that the digests of one block may take, with no memory to spare and with enough.
const DIGEST_BYTES: [usize; 2] = [Block::BYTES / 8, 2 * Block::BYTES];

/// Runs `tests` until each has concluded, and gives them back in their order. It ends early if that is the `order`.
pub(in crate::engine) fn run(
    tests: Vec<RunningTest>,
    mode: Mode,
    resources: Resources,
    order: &(dyn Fn() -> Order + Sync),
    producer: &mut dyn Producer,
    on_concluded: &OnConcluded,
) -> (Vec<RunningTest>, StreamEnd) {
    let blocks: u64 =
        mode.ranges().iter().map(|words| (words.end - words.start) / Block::LEAST_WORDS as u64).sum();
    // More could not all find work.
    let helpers = (resources.threads as u64 - 1).min(tests.len() as u64 + blocks) as usize;
    // Blocks that have values beside their words are large, and are made too slowly for more to be of use.
    let busy_threads = if tests.iter().any(RunningTest::has_values) { 2 } else { resources.threads.max(2) };
    let pooled = THREAD_BLOCKS * busy_threads;
    // A list may have room for twice what it holds.
    let for_digests = (resources.spare / 2).min((2 * DIGEST_BYTES[1] * pooled) as u64);
    let scheduler = Scheduler::new(tests, mode, resources, pooled);
    let shared = WorkerState { scheduler, is_caller_asleep: false, sleeping_helpers: 0, is_abandoned: false };
    let workers = Workers {
        shared: Mutex::new(shared),
        caller_wakeup: Condvar::new(),
        helper_wakeup: Condvar::new(),
        spare: Spare::new(resources.spare - for_digests),
        digest_bytes: (for_digests as usize / 2 / pooled).max(DIGEST_BYTES[0]),
        order,
        on_concluded,
    };
    thread::scope(|scope| {
        let workers = &workers;
        let mut spawned = 0;
        for helper in 1..=helpers {
            // If the system refuses a thread, the others do its work.
            if thread::Builder::new()
                .spawn_scoped(scope, move || workers.spare.serve(|| workers.work(helper, None)))
                .is_err()
            {
                break;
            }
            spawned += 1;
        }
        if spawned == 0 {
            workers.lock().scheduler.do_without_helpers();
        }
        workers.spare.serve(|| workers.work(CALLER, Some(producer)));
    });
    let scheduler = workers.shared.into_inner().unwrap_or_else(PoisonError::into_inner).scheduler;
    if scheduler.is_over() { scheduler.finish() } else { (Vec::new(), StreamEnd::Abandoned) }
}

struct Workers<'a> {
    shared: Mutex<WorkerState>,
    /// The caller sleeps apart, since it has work that no helper can do.
    caller_wakeup: Condvar,
    helper_wakeup: Condvar,
    spare: Arc<Spare>,
    digest_bytes: usize,
    order: &'a (dyn Fn() -> Order + Sync),
    on_concluded: &'a OnConcluded<'a>,
}

struct WorkerState {
    scheduler: Scheduler<RunningTest>,
    /// To wake a thread is a system call, which is saved if none sleeps.
    is_caller_asleep: bool,
    sleeping_helpers: usize,
    /// That was the order, or a thread has panicked, for instance in the user's generator. The others must not wait for it.
    is_abandoned: bool,
}

impl Workers<'_> {
    fn lock(&self) -> MutexGuard<'_, WorkerState> {
        self.shared.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Takes assignments until all tests have concluded. Only the caller has the `producer`.
    ///
    /// `simulation.rs` wakes its threads by the same rules.
    fn work(&self, thread: usize, mut producer: Option<&mut dyn Producer>) {
        let _guard = WakeAllOnExit(self);
        let mut shared = self.lock();
        while !shared.scheduler.is_over() && !shared.is_abandoned {
            let Some(assignment) = shared.scheduler.assign(thread) else {
                shared = self.spare.asleep(|| self.sleep(thread, shared));
                continue;
            };
            let has_sleeping_helper = shared.sleeping_helpers > 0;
            let tests_done = shared.scheduler.tests_done();
            let position = shared.scheduler.position();
            drop(shared);

            // Each thread that finds work wakes one more, so that hundreds are never woken for one assignment.
            if has_sleeping_helper {
                self.helper_wakeup.notify_one();
            }
            if let Some(producer) = &mut producer {
                producer.report(tests_done, position);
            }
            let completion = self.perform(assignment, &mut producer);
            let order = (self.order)();
            let must_stop = matches!(completion, Completion::Made { .. }) && order == Order::Stop;

            shared = self.lock();
            shared.scheduler.complete(completion);
            shared.is_abandoned |= order == Order::Abandon;
            if must_stop {
                shared.scheduler.stop();
            }
            if shared.is_caller_asleep {
                self.caller_wakeup.notify_one();
            }
        }
    }

    fn sleep<'g>(
        &self,
        thread: usize,
        mut shared: MutexGuard<'g, WorkerState>,
    ) -> MutexGuard<'g, WorkerState> {
        if thread == CALLER {
            shared.is_caller_asleep = true;
            shared = self.caller_wakeup.wait(shared).unwrap_or_else(PoisonError::into_inner);
            shared.is_caller_asleep = false;
        } else {
            shared.sleeping_helpers += 1;
            shared = self.helper_wakeup.wait(shared).unwrap_or_else(PoisonError::into_inner);
            shared.sleeping_helpers -= 1;
        }
        shared
    }

    fn perform(
        &self,
        assignment: Assignment<RunningTest>,
        producer: &mut Option<&mut dyn Producer>,
    ) -> Completion<RunningTest> {
        match assignment {
            Assignment::Produce(id, mut block) => {
                let producer = producer.as_mut().expect("only the caller is asked to produce");
                let is_last = producer.produce(&mut block);
                Completion::Produced { id, block, is_last }
            }
            Assignment::Digest(id, mut block) => {
                block.digest(self.digest_bytes);
                Completion::Digested(id, block)
            }
            Assignment::Make { id, mut block, words, size, cursor } => {
                let began = Instant::now();
                let mut cursor = cursor.open();
                if !block.fill(words, size, &mut *cursor) {
                    return Completion::BrokeOff(cursor);
                }
                let took = began.elapsed();
                block.digest(self.digest_bytes);
                Completion::Made { id, block, cursor, took }
            }
            Assignment::Feed { index, mut test, blocks } => {
                for block in &blocks {
                    test.feed(block, index);
                }
                Completion::Fed { index, blocks: blocks.len(), deferred: test.deferred_work(), test }
            }
            Assignment::Conclude { index, mut test, end } => {
                test.pass_to(end);
                test.conclude();
                (self.on_concluded)(index, &test);
                Completion::Concluded { index, test }
            }
            Assignment::Help(work) => {
                work();
                Completion::Helped
            }
        }
    }
}

/// Lets the other threads see that the run is over, or that this one has panicked.
struct WakeAllOnExit<'a>(&'a Workers<'a>);

impl Drop for WakeAllOnExit<'_> {
    fn drop(&mut self) {
        self.0.lock().is_abandoned |= thread::panicking();
        self.0.caller_wakeup.notify_one();
        self.0.helper_wakeup.notify_all();
    }
}

impl Schedulable for RunningTest {
    fn footprint(&self) -> Footprint {
        Footprint { memory: self.memory(), words: self.most_words() }
    }

    fn wanted_words(&self) -> WantedWords {
        Self::wanted_words(self)
    }

    fn is_full(&self) -> bool {
        Self::is_full(self)
    }

    fn digestion(&self) -> Option<Digestion> {
        Self::digestion(self)
    }
}
