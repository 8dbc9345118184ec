//! Keeps a run within the memory that it may have: by fewer threads, or by reading the source several times for a
//! few tests each. Neither changes which words a test reads.

use super::block::Block;
use super::schedule::THREAD_BLOCKS;
use crate::battery::{Pass, Placement};
use crate::error::{ErrorKind, Result};
use crate::limits::{self, SPARE_ADDRESSES, THREAD_ADDRESSES};
use crate::message::{Message, message};
use crate::options::ONLY;
use crate::source::Origin;
use crate::text::{format_size, printable};

/// For the program, some blocks and the report.
const BASE: u64 = 28 << 20;
/// For the blocks in the queue, if they have values beside their words.
const VALUES: u64 = 72 << 20;
/// For each thread: its stack, and its share of the blocks.
const THREAD: u64 = (1 << 20) + (THREAD_BLOCKS * Block::BYTES) as u64;

/// More than this for each thread is of no use in sharing work.
const MOST_SPARE: u64 = 96 << 20;

#[derive(Clone, Copy, Debug)]
pub(crate) struct MemoryBudget {
    memory: u64,
    /// What `ulimit -v` leaves.
    addresses: u64,
}

/// How a run keeps to its budget.
pub(super) struct Allotment<'a> {
    pub threads: usize,
    /// What the budget leaves for the tests.
    pub room: u64,
    /// And what it leaves beside that, for sharing the work of one test among threads.
    pub spare: u64,
    /// The passes of each reading of the source.
    pub readings: Vec<Vec<Pass<'a>>>,
}

impl MemoryBudget {
    /// What the system allows, and no more than the user's `wish`.
    pub fn new(wish: Option<u64>) -> Self {
        Self { memory: limits::memory().min(wish.unwrap_or(u64::MAX)), addresses: limits::free_addresses() }
    }

    /// What each of so many runs at a time gets.
    pub fn share(self, runs: usize) -> Self {
        Self { memory: self.memory / runs as u64, addresses: self.addresses / runs as u64 }
    }

    /// The memory for a run of any source, whose `tests` hold so much.
    pub fn enough_for(tests: u64, threads: usize) -> u64 {
        tests + BASE + VALUES + threads as u64 * THREAD
    }

    /// Whether such a run fits in one reading.
    pub fn holds(self, tests: u64, threads: usize) -> bool {
        tests + VALUES <= self.room(threads)
    }

    /// How many such runs can be made at a time, each on one thread: at least one, and no more than are `wished`.
    pub fn runs_at_a_time(self, tests: u64, wished: usize) -> usize {
        (1..=wished).rev().find(|&runs| self.share(runs).holds(tests, 1)).unwrap_or(1)
    }

    /// For work that cannot be split: the most threads, up to those `wished`, beside which the `bytes` that it holds
    /// on so many fit. A refusal ends with the way to `mend` it.
    pub fn threads_for(self, bytes: impl Fn(usize) -> u64, wished: usize, mend: Message) -> Result<usize> {
        let threads = (1..=wished).rev().find(|&threads| bytes(threads) < self.room(threads));
        threads.ok_or_else(|| ErrorKind::Limit.because(message!("{}; {}", self.shortfall(bytes(1)), mend)))
    }

    /// What is left for the tests beside so many threads.
    pub fn room(self, threads: usize) -> u64 {
        let addresses = self
            .addresses
            .saturating_sub(SPARE_ADDRESSES + (threads as u64 - 1) * (THREAD_ADDRESSES + THREAD));
        self.memory.saturating_sub(threads as u64 * THREAD).min(addresses).saturating_sub(BASE)
    }

    /// `whole` is the reason, if there is one, why the tests of a pass must all run together.
    pub(super) fn fit<'a>(
        self,
        passes: Vec<Pass<'a>>,
        source: &Origin,
        threads: usize,
        whole: Option<Message>,
    ) -> Result<Allotment<'a>> {
        let values = if source.domain.per_word.is_some() { VALUES } else { 0 };
        let tests = passes.iter().flat_map(|pass| &pass.tests);
        let largest = tests.map(|test| test.entry).max_by_key(|entry| entry.memory());
        let (alone, together) =
            (largest.map_or(0, |entry| entry.memory()), passes.iter().map(Pass::memory).max().unwrap_or(0));
        let most_threads =
            |bytes: u64| (1..=threads).rev().find(|&threads| bytes + values < self.room(threads));
        if let Some(threads) = most_threads(together) {
            // A thread that helps with shared work is one more, beside the one that sleeps.
            let beside_helpers = self.room(2 * threads).saturating_sub(values);
            let spare = beside_helpers.saturating_sub(together).min((threads as u64 - 1) * MOST_SPARE);
            let room = if spare > 0 { beside_helpers - spare } else { self.room(threads) - values };
            return Ok(Allotment { threads, room, spare, readings: vec![passes] });
        }
        // Each further reading costs time too, so threads get no more than a quarter of the room.
        let threads =
            most_threads(alone.max((self.room(1) / 4 * 3).saturating_sub(values))).or(most_threads(alone));
        match threads {
            Some(threads) if whole.is_none() => {
                let room = self.room(threads) - values;
                Ok(Allotment { threads, room, spare: 0, readings: dealt(passes, room) })
            }
            _ => {
                let name = largest.map_or(String::new(), |entry| printable(&entry.name));
                let (needed, why) = match whole {
                    Some(why) => (together, why),
                    None => (
                        alone,
                        message!("its largest test, {name}, cannot be split; {} can leave it out", ONLY),
                    ),
                };
                Err(ErrorKind::Limit.because(message!("{}: {}", self.shortfall(values + needed), why)))
            }
        }
    }

    fn shortfall(self, tests: u64) -> String {
        let size = |bytes: u64| format!("{} MiB", (bytes + 1).div_ceil(1 << 20));
        if tests + BASE + THREAD >= self.memory {
            format!(
                "the run needs {} of memory, and may have {}",
                size(tests + BASE + THREAD),
                format_size(self.memory)
            )
        } else {
            let (needed, left) = (size(tests + BASE + SPARE_ADDRESSES), format_size(self.addresses));
            format!("the run needs {needed} of memory, and the limit of `ulimit -v` leaves {left}")
        }
    }
}

/// Each test goes into the first reading whose pass has `room` left for it.
fn dealt(passes: Vec<Pass>, room: u64) -> Vec<Vec<Pass>> {
    let mut readings: Vec<Vec<Pass>> = Vec::new();
    for Pass { offset, tests } in passes {
        let mut parts: Vec<Pass> = Vec::new();
        for test in tests {
            let fits = |part: &&mut Pass, test: &Placement| part.memory() + test.entry.memory() <= room;
            match parts.iter_mut().find(|part| fits(part, &test)) {
                Some(part) => part.tests.push(test),
                None => parts.push(Pass { offset, tests: vec![test] }),
            }
        }
        readings.resize_with(readings.len().max(parts.len()), Vec::new);
        readings.iter_mut().zip(parts).for_each(|(reading, part)| reading.push(part));
    }
    readings
}
