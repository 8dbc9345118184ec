//! Runs tests on several threads.
//!
//! Any thread, the caller included, takes any test that has a block to read or is ready to conclude. So one test's long sort
//! does not hold up the stream. Work that needs no order is taken out of the tests: the digests of a block, and whatever a
//! test has deferred.
//!
//! `scheduler.rs` decides what a thread does next, and `workers.rs` has the threads. In whatever order those take their
//! turns, the following holds, and `simulation.rs` checks it.
//!
//! 1. **Order.** A test gets each block that it wants once, in the order of the stream, until it is full or its words end.
//!    It never reads across a gap. So the results cannot depend on the threads.
//! 2. **One end.** The tests of an open-ended run all end at the same word, even if the run is told to stop.
//! 3. **Memory.** Where passes overlap, the tests that are under way fit in [`Resources::memory`], unless one runs alone.
//!    The blocks are limited by the number of threads, and none is filled again while a test has yet to read it.
//! 4. **Progress.** Some thread is awake until the last test has concluded. Each test concludes once, unless the run was cut
//!    short before it started, or is abandoned.

mod admission;
mod cursors;
mod pool;
mod scheduler;
#[cfg(test)]
mod simulation;
mod slot;
mod workers;

use std::ops::Range;

use super::block::Block;
use super::running_test::RunningTest;
use crate::words::{Cursor, Places};
pub(super) use pool::THREAD_BLOCKS;
pub(super) use workers::run;

/// The number of the calling thread. Its helpers count from 1.
const CALLER: usize = 0;

/// Which words are to be read, and how they can be reached.
pub(super) enum Mode {
    /// The calling thread reads the source in order, since it need not be `Send`. All tests start together, and the source
    /// waits for the slowest.
    InOrder(Range<u64>),
    /// Any thread makes any block of these passes, which are ascending. A test starts when there is memory for it, and
    /// concludes when its own words end.
    Passes(Places, Vec<Range<u64>>),
    /// Any thread makes any block of one doubling of an open-ended run. All tests start together and end at the same word.
    Doubling(Places, Range<u64>),
}

impl Mode {
    fn ranges(&self) -> &[Range<u64>] {
        match self {
            Self::InOrder(words) | Self::Doubling(_, words) => std::slice::from_ref(words),
            Self::Passes(_, passes) => passes,
        }
    }
}

/// What a run may use.
#[derive(Clone, Copy, Debug)]
pub(super) struct Resources {
    /// The calling thread counts as one.
    pub threads: usize,
    /// The most bytes that the tests may hold at one time.
    pub memory: u64,
    /// The further bytes that threads may take in order to share the work of one test.
    pub spare: u64,
}

/// The calling thread's side of a run.
pub(super) trait Producer {
    /// Fills `block` with the next words, in [`Mode::InOrder`]. Returns whether it is the last.
    fn produce(&mut self, block: &mut Block) -> bool;
    /// So many `tests` have concluded, and blocks have been made up to this word.
    fn report(&mut self, tests: usize, position: u64);
}

/// What the threads are told between assignments.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Order {
    GoOn,
    /// Make no more blocks, and conclude on those that there are. A source that is read in order is ended by its producer.
    Stop,
    /// Begin nothing more, and drop the tests.
    Abandon,
}

/// Is told of each test, with its index, as soon as it has concluded.
pub(super) type OnConcluded<'a> = dyn Fn(usize, &RunningTest) + Sync + 'a;

/// How the words of a run ended.
pub(super) enum StreamEnd {
    /// They were read in order, so the producer knows.
    KnownToProducer,
    /// The tests had all that they wanted of those before this one.
    Reached(u64),
    /// The run was told to stop, and did so at this word.
    Stopped(u64),
    /// They broke off, and this cursor knows why.
    Broken(Cursor),
    /// The run was abandoned, and its tests are gone.
    Abandoned,
}
