//! When a job may start, if its words can be read at any time.
//!
//! The jobs of the next pass start as soon as there is memory for them. And a job that holds much and reads little is put off
//! until one like it has finished, or a thread is idle: to make its words again costs less than fresh memory from the system.

use std::time::Duration;

use crate::kernels::trim_spare_memory;

const BULKY: u64 = 12 << 20;
/// What the first touch of a byte is taken to cost.
const FRESH_BYTE_SECONDS: f64 = 3e-10;
/// The first so many words are slow, and say little of a source's speed.
const WARMING_WORDS: u64 = 1 << 21;

/// The most that a job holds and reads.
#[derive(Clone, Copy)]
pub(super) struct Demand {
    pub memory: u64,
    pub words: u64,
}

#[derive(Default)]
pub(super) struct Admission {
    memory: u64,
    held: u64,
    /// The words that have been made, and the time taken.
    made: u64,
    making: Duration,
}

impl Admission {
    pub fn new(memory: u64) -> Self {
        Self { memory, ..Self::default() }
    }

    /// Returns whether the speed of the source has just become known.
    pub fn count(&mut self, words: u64, took: Duration) -> bool {
        (self.made, self.making) = (self.made + words, self.making + took);
        (self.made - words..self.made).contains(&WARMING_WORDS)
    }

    pub fn is_better_put_off(&self, Demand { memory, words }: Demand) -> bool {
        let word_seconds =
            if self.made > WARMING_WORDS { self.making.as_secs_f64() / self.made as f64 } else { 1e-10 };
        memory >= BULKY && words as f64 * word_seconds < memory as f64 * FRESH_BYTE_SECONDS
    }

    pub fn has_room(&self, demand: Demand) -> bool {
        self.held == 0 || self.held + demand.memory <= self.memory
    }

    pub fn enter(&mut self, demand: Demand) {
        self.held += demand.memory;
    }

    pub fn leave(&mut self, demand: Demand) {
        self.held -= demand.memory;
    }

    /// Memory that finished jobs have left for reuse counts too.
    pub fn make_room(&self) {
        trim_spare_memory(self.memory.saturating_sub(self.held));
    }
}
