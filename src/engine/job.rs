//! One test under way: its view of the words, its accumulator, and the buffer between them.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use crate::battery::{Extent, Placement};
use crate::catalog::{Accumulator, Bits, Chore, Input, Intake, Statistic, Subject};
use crate::source::{Field, Origin, Tap};

/// Values reach an accumulator about this many at a time, which fits the first-level cache.
const BATCH: usize = 2048;

/// A stretch of the stream, as it is handed to every job.
#[derive(Default)]
pub(super) struct Block {
    pub words: Vec<u64>,
    /// The values that the words were made from, if those are not the words themselves.
    pub values: Vec<u64>,
}

pub(super) struct Job {
    field: Field,
    tap: Tap,
    extent: Extent,
    subject: Subject,
    /// Whether it takes whole numbers as they stand, and is content with fewer than it needs.
    is_whole: bool,
    /// Whether it reads the values that a block has beside its words.
    reads_values: bool,
    /// `None` once it has finished.
    accumulator: Option<Box<dyn Accumulator>>,
    group: usize,
    /// A whole number of groups. It is handed over only when full or at a look, so an accumulator sees the same
    /// batches however the stream was cut.
    batch: Vec<u64>,
    filled: usize,
    /// The words of the pass that have gone by, and as many of what it reads.
    words: u64,
    position: u64,
    /// The values that the accumulator has taken, and the most that it will.
    taken: u64,
    needed: u64,
    /// What it has found. `None` while it has had too little data.
    pub statistics: Option<Vec<Statistic>>,
    busy: Duration,
    /// The nanoseconds spent on its chores.
    helped: Arc<AtomicU64>,
}

impl Job {
    pub fn new(&Placement { entry, field, subject, .. }: &Placement, origin: &Origin) -> Self {
        let (group, extent) = (entry.needs.group, entry.extent);
        let word_of = Arc::new(move |value: u64| extent.position_of(value * field.stride()));
        Self {
            field,
            tap: Tap::new(field),
            extent,
            subject,
            is_whole: entry.needs.bits == Bits::Whole,
            reads_values: subject == Subject::Values && origin.domain.per_word.is_some(),
            words: 0,
            accumulator: Some(entry.test.start(&Input { field, origin, word_of })),
            group,
            batch: vec![0; group * (BATCH / group).max(1)],
            filled: 0,
            position: 0,
            taken: 0,
            needed: entry.needs.values(field),
            statistics: None,
            busy: Duration::ZERO,
            helped: Arc::default(),
        }
    }

    pub fn is_full(&self) -> bool {
        self.taken == self.needed
    }

    /// The words of the pass that its statistics rest on.
    pub fn words(&self) -> u64 {
        match self.is_full() {
            true if self.reads_values => self.words.min(self.taken),
            true => self
                .field
                .words_for(self.taken)
                .map_or(self.words, |words| self.words.min(self.extent.position_of(words))),
            false => self.words,
        }
    }

    /// How many of those it has read. For values that is their share of the words.
    pub fn words_read(&self) -> u64 {
        match self.reads_values {
            true => {
                (u128::from(self.words) * u128::from(self.taken) / u128::from(self.position.max(1))) as u64
            }
            false => self.field.words_in(self.taken),
        }
    }

    /// All the values so far, if it tests values and has not stopped.
    pub fn values(&self) -> Option<u64> {
        (self.subject == Subject::Values && !self.is_full()).then_some(self.position)
    }

    /// Reads the next block of the stream, or as much of it as is needed.
    pub fn feed(&mut self, Block { words, values }: &Block) {
        let (start, mut block) = (Instant::now(), &if self.reads_values { values } else { words }[..]);
        self.words += words.len() as u64;
        while !block.is_empty() {
            let (reads, length) = self.extent.stretch_at(self.position);
            let mut words;
            (words, block) = block.split_at(length.min(block.len() as u64) as usize);
            self.position += words.len() as u64;
            while reads && !words.is_empty() && !self.is_full() {
                let end = (self.needed - self.taken).min(self.batch.len() as u64) as usize;
                if (self.is_whole || self.field.is_whole()) && self.filled == 0 && words.len() >= end {
                    let values = words.split_off(..end).unwrap_or_default();
                    self.offer(values);
                    continue;
                }
                let room = &mut self.batch[self.filled..end];
                self.filled +=
                    if self.is_whole { copy(&mut words, room) } else { self.tap.pull(&mut words, room) };
                if self.filled == end {
                    self.hand_over();
                }
            }
        }
        self.busy += start.elapsed();
    }

    /// Work that any thread can do for it. The time taken counts as the job's.
    pub fn chore(&mut self) -> Option<Chore> {
        let (chore, helped) = (self.accumulator.as_mut()?.chore()?, Arc::clone(&self.helped));
        Some(Box::new(move || {
            let start = Instant::now();
            chore();
            helped.fetch_add(start.elapsed().as_nanos() as u64, Ordering::Relaxed);
        }))
    }

    /// The time that threads have spent on it.
    pub fn seconds(&self) -> f64 {
        (self.busy + Duration::from_nanos(self.helped.load(Ordering::Relaxed))).as_secs_f64()
    }

    fn hand_over(&mut self) {
        let whole = self.filled / self.group * self.group;
        let mut batch = std::mem::take(&mut self.batch);
        self.offer(&batch[..whole]);
        batch.copy_within(whole..self.filled, 0);
        (self.batch, self.filled) = (batch, self.filled - whole);
    }

    fn offer(&mut self, values: &[u64]) {
        let Some(accumulator) = self.accumulator.as_mut().filter(|_| !values.is_empty()) else { return };
        match accumulator.update(values) {
            Intake::All => self.taken += values.len() as u64,
            Intake::FullAfter(values) => {
                self.taken += values as u64;
                self.needed = self.taken;
            }
        }
    }

    /// Brings `statistics` up to date, when the job is full or the stream pauses or ends.
    pub fn conclude(&mut self) {
        let start = Instant::now();
        // A test that waits for events may find its last one in what is left.
        self.hand_over();
        if self.is_full() {
            self.batch = Vec::new();
            if let Some(mut accumulator) = self.accumulator.take() {
                self.statistics = if self.is_whole { accumulator.look() } else { Some(accumulator.finish()) };
            }
        } else if self.is_whole || self.extent != Extent::Fixed {
            self.statistics = self.accumulator.as_mut().and_then(|accumulator| accumulator.look());
        }
        self.busy += start.elapsed();
    }
}

/// Moves as many `values` to the start of `room` as fit, and returns how many.
fn copy(values: &mut &[u64], room: &mut [u64]) -> usize {
    let moved = values.split_off(..values.len().min(room.len())).unwrap_or_default();
    room[..moved.len()].copy_from_slice(moved);
    moved.len()
}
