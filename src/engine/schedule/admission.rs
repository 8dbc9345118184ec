//! When a test may start, where passes overlap.
//!
//! The tests of the next pass start as soon as there is memory for them. A test that holds much and reads little is put off
//! until one like it has concluded, or a thread is idle: to make its words again costs less than fresh memory from the system.

use std::time::Duration;

use super::slot::{Footprint, TestSlot};
use crate::kernels::trim_spare_memory;

/// A test that holds less is never put off, since there is little to gain.
const BULKY: u64 = 12 << 20;
/// What the first touch of a byte is taken to cost.
const FRESH_BYTE_SECONDS: f64 = 3e-10;
/// The first so many words are slow, and say little of a source's speed.
const WARMING_WORDS: u64 = 1 << 21;
/// Until then the source is taken to be very fast, since a test that was put off can still be started.
const ASSUMED_WORD_SECONDS: f64 = 1e-10;

pub(super) struct Admission<T> {
    /// The tests that have not started, in the order in which they were given.
    waiting: Vec<TestSlot<T>>,
    /// The most bytes that the started tests may hold, and how many they do.
    memory: u64,
    held: u64,
    /// The words that have been made, and the time taken.
    made: u64,
    making: Duration,
}

impl<T> Admission<T> {
    pub fn new(waiting: Vec<TestSlot<T>>, memory: u64) -> Self {
        Self { waiting, memory, held: 0, made: 0, making: Duration::ZERO }
    }

    pub fn waiting(&self) -> &[TestSlot<T>] {
        &self.waiting
    }

    /// Gives up the tests that have not started.
    pub fn take_waiting(&mut self) -> Vec<TestSlot<T>> {
        std::mem::take(&mut self.waiting)
    }

    /// Adds the tests that may start to those that are `active`.
    pub fn admit(&mut self, active: &mut Vec<TestSlot<T>>) {
        let has_bulky = active.iter().any(|slot| self.is_better_put_off(slot.footprint));
        self.admit_with(if has_bulky { 0 } else { 1 }, active);
    }

    /// The same for a thread that has nothing to do, which is worth one more bulky test. Returns whether any has started.
    pub fn admit_for_idle_thread(&mut self, active: &mut Vec<TestSlot<T>>) -> bool {
        self.admit_with(1, active)
    }

    /// Of the tests that are better put off, so many `bulky` ones may start.
    fn admit_with(&mut self, mut bulky: usize, active: &mut Vec<TestSlot<T>>) -> bool {
        let before = active.len();
        let mut index = 0;
        while let Some(&TestSlot { footprint, .. }) = self.waiting.get(index) {
            if !self.has_room(footprint) {
                break;
            }
            if self.is_better_put_off(footprint) {
                if bulky == 0 {
                    index += 1;
                    continue;
                }
                bulky -= 1;
            }
            self.held += footprint.memory;
            active.push(self.waiting.remove(index));
        }
        let has_admitted = active.len() > before;
        if has_admitted {
            // Memory that concluded tests have left for reuse counts too.
            trim_spare_memory(self.memory.saturating_sub(self.held));
        }
        has_admitted
    }

    /// Frees the memory of a test that has concluded.
    pub fn release(&mut self, footprint: Footprint) {
        self.held -= footprint.memory;
    }

    /// Counts `words` that were made. Returns whether the speed of the source has just become known.
    pub fn count(&mut self, words: u64, took: Duration) -> bool {
        let was_known = self.knows_speed();
        self.made += words;
        self.making += took;
        self.knows_speed() && !was_known
    }

    fn knows_speed(&self) -> bool {
        self.made > WARMING_WORDS
    }

    fn is_better_put_off(&self, Footprint { memory, words }: Footprint) -> bool {
        let word_seconds = if self.knows_speed() {
            self.making.as_secs_f64() / self.made as f64
        } else {
            ASSUMED_WORD_SECONDS
        };
        memory >= BULKY && words as f64 * word_seconds < memory as f64 * FRESH_BYTE_SECONDS
    }

    fn has_room(&self, footprint: Footprint) -> bool {
        self.held == 0 || self.held + footprint.memory <= self.memory
    }
}
