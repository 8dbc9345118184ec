//! The longest run of one value.

use crate::catalog::Statistic;
use crate::state::{Keep, keeps};
use crate::stats::longest_run;

#[derive(Clone, Copy, Default)]
pub(crate) struct EqualRun {
    pub value: u64,
    /// The values before it.
    pub start: u64,
    pub length: u64,
}

impl Keep for EqualRun {
    keeps!(value, start, length);
}

#[derive(Default)]
pub(crate) struct Streaks {
    pub current: EqualRun,
    /// The first of the longest.
    pub longest: EqualRun,
}

impl Keep for Streaks {
    keeps!(current, longest);
}

impl Streaks {
    pub fn seen(&self) -> u64 {
        self.current.start + self.current.length
    }

    #[inline]
    pub fn push(&mut self, value: u64) {
        if value != self.current.value {
            self.current = EqualRun { value, start: self.seen(), length: 0 };
        }
        self.current.length += 1;
        if self.current.length > self.longest.length {
            self.longest = self.current;
        }
    }

    /// Passes over so many values. They hold no longest run, and the next value starts a run.
    pub fn skip(&mut self, values: u64) {
        self.current = EqualRun { value: 0, start: self.seen() + values, length: 0 };
    }

    /// For values that each have this `chance`. A run of r values is r - 1 successes in a row.
    pub fn statistic(&self, chance: f64) -> Statistic {
        let length = self.longest.length.max(1);
        Statistic::two_sided(length as f64, longest_run(self.seen() - 1, chance, length - 1))
    }
}
