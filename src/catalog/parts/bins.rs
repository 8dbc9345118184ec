//! Counts with known probabilities, which are gathered into fewer classes while there is little data.

use std::ops::Range;

use crate::catalog::parts::whole::binomial;
use crate::state::{Keep, keeps};
use crate::stats::{Pearson, equal_classes, is_beyond_the_body};

/// A chi-square test is made only where each class expects so many.
pub(crate) const MIN_EXPECTED: f64 = 5.0;

#[derive(Clone)]
pub(crate) struct Bins {
    pub counts: Vec<u64>,
    pub masses: Vec<f64>,
}

impl Keep for Bins {
    keeps!(counts; masses);
}

/// One bin, and how it stands.
pub(crate) struct Extreme {
    pub bin: usize,
    pub count: u64,
    pub expected: f64,
    /// The exact tail on its side.
    pub ln_tail: f64,
}

/// The bins, of so many, that go into the `class`-th of so many `classes`.
pub(crate) fn group(bins: usize, class: usize, classes: usize) -> Range<usize> {
    (class * bins).div_ceil(classes)..((class + 1) * bins).div_ceil(classes)
}

impl Bins {
    pub fn new(masses: Vec<f64>) -> Self {
        Self { counts: vec![0; masses.len()], masses }
    }

    pub fn total(&self) -> u64 {
        self.counts.iter().sum()
    }

    /// With neighbours gathered into so many `classes`.
    pub fn gathered(&self, classes: usize) -> Self {
        let groups = (0..classes).map(|class| group(self.counts.len(), class, classes));
        let (counts, masses) = groups
            .map(|bins| {
                (self.counts[bins.clone()].iter().sum::<u64>(), self.masses[bins].iter().sum::<f64>())
            })
            .unzip();
        Self { counts, masses }
    }

    /// The chi-square test of the bins that are possible, if they are two or more and each expects enough.
    pub fn test(&self) -> Option<Pearson> {
        let total = self.total() as f64;
        let classes: Vec<(u64, f64)> = self
            .counts
            .iter()
            .zip(&self.masses)
            .map(|(&count, mass)| (count, mass * total))
            .filter(|class| class.1 > 0.0)
            .collect();
        let is_enough =
            classes.len() > 1 && classes.iter().all(|class| class.1 >= MIN_EXPECTED * (1.0 - 1e-9));
        is_enough.then(|| Pearson::new(classes.into_iter()))
    }

    /// The same, with an exact far tail where the bins are equally likely and the sample is small.
    pub fn exact_test(&self) -> Option<Pearson> {
        let mut fit = self.test()?;
        let are_equal = self.masses.iter().all(|mass| (mass / self.masses[0] - 1.0).abs() < 1e-12);
        if are_equal
            && is_beyond_the_body(fit.limit.ln_upper)
            && let Some(ln_upper) = equal_classes::ln_upper(&self.counts)
        {
            fit.tails.ln_upper = ln_upper;
        }
        Some(fit)
    }

    /// The bin that is furthest above what it expects, or below.
    pub fn extreme(&self, is_above: bool) -> Extreme {
        let total = self.total();
        // The Poisson deviance ranks bins of unequal size nearly as their tails do.
        let surprise = |bin: usize| {
            let count = self.counts[bin] as f64;
            let expected = self.masses[bin] * total as f64;
            let deviance = if count > 0.0 { count * (count / expected).ln() } else { 0.0 } + expected - count;
            if (count > expected) == is_above { deviance } else { -deviance }
        };
        let ranked =
            (0..self.counts.len()).filter(|&bin| self.masses[bin] > 0.0).map(|bin| (surprise(bin), bin));
        let bin = ranked.min_by(|left, right| right.0.total_cmp(&left.0)).map_or(0, |first| first.1);
        let count = self.counts[bin];
        let mass = self.masses[bin];
        let tails = binomial(total, mass, count);
        Extreme {
            bin,
            count,
            expected: mass * total as f64,
            ln_tail: if is_above { tails.ln_upper } else { tails.ln_lower },
        }
    }
}
