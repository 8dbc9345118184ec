//! The longest run of one value.

use crate::catalog::Statistic;
use crate::kernels::Lane;
use crate::kernels::equal::{SCANNED_RUN, has_run};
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

    /// A run of this length is looked for, before any values are taken one by one. A shorter one is not the longest.
    pub fn scanned_run(&self) -> usize {
        (self.longest.length as usize + 1).clamp(2, SCANNED_RUN)
    }

    pub fn extend<L: Lane>(&mut self, values: &[L]) {
        if values.len() > 2 * SCANNED_RUN && !has_run(values, self.scanned_run()) {
            self.extend_by_ends(values.len(), &values[..SCANNED_RUN], &values[values.len() - SCANNED_RUN..]);
        } else {
            values.iter().for_each(|value| self.push(value.wide()));
        }
    }

    /// Takes so many `values` that have no [scanned run](Self::scanned_run). One may still reach over the `first` or the `last`.
    pub fn extend_by_ends<L: Lane>(&mut self, values: usize, first: &[L], last: &[L]) {
        first.iter().for_each(|value| self.push(value.wide()));
        self.skip((values - first.len() - last.len()) as u64);
        last.iter().for_each(|value| self.push(value.wide()));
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
