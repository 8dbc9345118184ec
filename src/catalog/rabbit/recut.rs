//! Cuts a string of bits, in words of any width, into the values that a test takes.

use std::sync::Arc;

use super::sizes::Choice;
use crate::catalog::{Accumulator, Bits, DeferredWork, Intake, Needs, Statistic, TestInput};
use crate::kernels::bits::top_mask;
use crate::source::View;

/// Tests count on getting about so many values at a time.
const BATCH: usize = 2048;

pub(super) struct Recut {
    inner: Box<dyn Accumulator>,
    meaning: &'static str,
    statistics: usize,
    /// The bits in each word that comes.
    width: u32,
    block: u32,
    /// Words that wait to be read in columns.
    rows: Vec<u64>,
    cutter: Cutter,
    batch: usize,
    /// The values that the test still takes.
    left: u64,
}

struct Cutter {
    unit: u32,
    /// The bits of a value that the test reads.
    mask: u64,
    /// The first `count` bits of the next value, on top.
    carried: u128,
    count: u32,
    values: Vec<u64>,
}

impl Cutter {
    /// Appends so many `bits` from the top of each word, whose other bits are zero.
    fn extend(&mut self, words: impl Iterator<Item = u64>, bits: u32) {
        let Self { unit, mask, .. } = *self;
        if unit == bits && self.count == 0 {
            return self.values.extend(words.map(|word| word & mask));
        }
        for word in words {
            if unit == 1 {
                self.values.extend((0..bits).map(|place| word.wrapping_shl(place) & mask));
                continue;
            }
            self.carried |= u128::from(word) << 64 >> self.count;
            self.count += bits;
            while self.count >= unit {
                self.values.push((self.carried >> 64) as u64 & mask);
                self.carried <<= unit;
                self.count -= unit;
            }
        }
    }
}

impl Recut {
    pub fn new(choice: &Choice, needs: Needs, block: u32, input: &TestInput) -> Self {
        let unit = choice.unit;
        let width = input.field.value_bits();
        let read = if let Bits::Top(bits) = needs.bits { bits } else { unit };
        let field = View::default().field(unit, read).expect("a value has those bits").reading(read);
        let outer = Arc::clone(&input.word_of);
        let word_of = Arc::new(move |value: u64| outer(value * u64::from(unit) / u64::from(width)));
        Self {
            inner: choice.test.start(&TestInput::new(field, input.origin, word_of)),
            meaning: choice.meaning,
            statistics: choice.statistics,
            width,
            block,
            rows: Vec::new(),
            cutter: Cutter { unit, mask: top_mask(read), carried: 0, count: 0, values: Vec::new() },
            batch: needs.group * (BATCH / needs.group).max(1),
            left: needs.values(field),
        }
    }

    /// A last column may be narrower, and a last group of rows shorter, so that no bit is lost.
    fn read_columns(&mut self) {
        for start in (0..self.width).step_by(self.block as usize) {
            let bits = self.block.min(self.width - start);
            self.cutter.extend(self.rows.iter().map(|row| row << start & top_mask(bits)), bits);
        }
        self.rows.clear();
    }

    fn hand_over(&mut self) {
        let mut values = &self.cutter.values[..];
        while self.left > 0
            && let Some(batch) = values.split_off(..self.left.min(self.batch as u64) as usize)
        {
            let is_full = self.inner.update(batch) != Intake::All;
            self.left = if is_full { 0 } else { self.left - batch.len() as u64 };
        }
        let kept = if self.left > 0 { values.len() } else { 0 };
        self.cutter.values.drain(..self.cutter.values.len() - kept);
    }
}

impl Accumulator for Recut {
    fn update(&mut self, words: &[u64]) -> Intake {
        for words in words.chunks(BATCH * self.cutter.unit as usize / 32) {
            if self.block == 32 {
                self.cutter.extend(words.iter().copied(), self.width);
            }
            for &word in if self.block < 32 { words } else { &[] } {
                self.rows.push(word);
                if self.rows.len() as u32 == 32 / self.block {
                    self.read_columns();
                }
            }
            self.hand_over();
        }
        Intake::All
    }

    fn deferred_work(&mut self) -> Option<DeferredWork> {
        self.inner.deferred_work()
    }

    fn finish(mut self: Box<Self>) -> Vec<Statistic> {
        self.read_columns();
        self.hand_over();
        let explained = |mut statistic: Statistic| {
            statistic.meaning.get_or_insert(self.meaning.into());
            statistic
        };
        self.inner.finish().into_iter().take(self.statistics).map(explained).collect()
    }
}

struct Idle(Vec<Statistic>);

impl Accumulator for Idle {
    fn update(&mut self, _: &[u64]) -> Intake {
        Intake::FullAfter(0)
    }

    fn finish(self: Box<Self>) -> Vec<Statistic> {
        self.0
    }
}

pub(super) fn not_applicable(why: &str, statistics: usize) -> Box<dyn Accumulator> {
    Box::new(Idle(vec![Statistic::not_applicable(why.into()); statistics]))
}
