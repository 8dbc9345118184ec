//! One test under way: its view of the words, its accumulator, and the buffer between them.

use std::time::{Duration, Instant};

use crate::battery::Placement;
use crate::catalog::{Accumulator, Input, Intake, Statistic};
use crate::source::{Field, Origin, Tap};

/// Values reach an accumulator about this many at a time, which fits the first-level cache.
const BATCH: usize = 2048;

pub(super) struct Job {
    field: Field,
    tap: Tap,
    accumulator: Box<dyn Accumulator>,
    group: usize,
    /// A whole number of groups. It is handed over only when full, so an accumulator sees the same batches
    /// however the stream was cut.
    batch: Vec<u64>,
    filled: usize,
    /// The values that the accumulator has taken, and the most that it will.
    taken: u64,
    needed: u64,
    busy: Duration,
}

/// What came of a test.
pub(super) struct Finding {
    /// `None` if the input ended too soon.
    pub statistics: Option<Vec<Statistic>>,
    /// The words of the pass that it used.
    pub words: u64,
    pub busy: Duration,
}

impl Job {
    pub fn new(&Placement { entry, field, .. }: &Placement, origin: &Origin) -> Self {
        let group = entry.needs.group;
        Self {
            field,
            tap: Tap::new(field),
            accumulator: entry.test.start(&Input { field, origin }),
            group,
            batch: vec![0; group * (BATCH / group).max(1)],
            filled: 0,
            taken: 0,
            needed: entry.needs.groups * group as u64,
            busy: Duration::ZERO,
        }
    }

    pub fn is_full(&self) -> bool {
        self.taken == self.needed
    }

    /// Reads the next block of the stream, or as much of it as is needed.
    pub fn feed(&mut self, mut words: &[u64]) {
        let start = Instant::now();
        while !words.is_empty() && !self.is_full() {
            let end = (self.needed - self.taken).min(self.batch.len() as u64) as usize;
            self.filled += self.tap.pull(&mut words, &mut self.batch[self.filled..end]);
            if self.filled == end {
                self.hand_over();
            }
        }
        self.busy += start.elapsed();
    }

    fn hand_over(&mut self) {
        let whole = std::mem::take(&mut self.filled) / self.group * self.group;
        if whole == 0 {
            return;
        }
        match self.accumulator.update(&self.batch[..whole]) {
            Intake::All => self.taken += whole as u64,
            Intake::FullAfter(values) => {
                self.taken += values as u64;
                self.needed = self.taken;
            }
        }
    }

    /// For a job that is full, or whose input has ended.
    pub fn finish(mut self) -> Finding {
        let start = Instant::now();
        // A test that waits for events may find its last one in what is left.
        self.hand_over();
        let words = self.field.words_for(self.taken).expect("the plan has bounded it");
        let statistics = self.is_full().then(|| self.accumulator.finish());
        Finding { statistics, words, busy: self.busy + start.elapsed() }
    }
}
