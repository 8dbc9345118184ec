//! Lengths 1, 2, 3, …, each half as likely as the one before.

use crate::stats::Pearson;

/// The chi-square test of their `counts`, the last of which takes in all longer ones.
pub(super) fn fit(counts: &[u64]) -> Pearson {
    // A stuck source may give none at all.
    let total = counts.iter().sum::<u64>().max(1) as f64;
    let due = |index: usize| total * 0.5f64.powi((index + 1).min(counts.len() - 1) as i32);
    Pearson::new(counts.iter().enumerate().map(|(index, &count)| (count, due(index))))
}
