//! One p-value for a whole run.
//!
//! Each tail has a weight that does not depend on its value, and the weights add up to 1. The overall p-value is the least
//! of the tails, each divided by its weight. That is the weighted form of Bonferroni's bound, which holds however the tests
//! depend on each other.

use super::{FAIL_BELOW, Job, Report, Row, RowVerdict};
use crate::catalog::precedence::{FIRST, FIRST_OF_WORDS, SECOND, Statistics};
use crate::options::Level;
use crate::text::format_p;

/// The weights of the first tests, of the second and of all the rest. The power of a test is concave in its level, so one
/// that is first alone keeps at least this share of its power.
const WEIGHTS: [f64; 3] = [0.85, 0.10, 0.05];
/// No built-in battery has more tails among its second tests.
const MOST_SECOND: f64 = 64.0;

/// An overall p-value below this is worth a word, though the run may pass.
pub(super) const DOUBTFUL: f64 = 0.05;

/// The tail at which a test of plain counts is sure to fail a run that has this level.
pub(crate) fn level_of_a_plain_bias(Level(alpha): Level) -> f64 {
    alpha * WEIGHTS[1] / MOST_SECOND
}

/// What one row adds to the overall p-value.
#[derive(Clone, Copy)]
pub(super) struct Weighted {
    /// The logarithm of the overall p-value, were there no other row.
    pub log10_p: f64,
    /// That of the weight of its smaller tail.
    pub log10_weight: f64,
}

impl Report {
    /// For each row that has a p-value, what it adds.
    pub(super) fn weighted_rows(&self) -> Vec<Option<Weighted>> {
        let first = self.first_statistics();
        let ranks = |row: &Row| {
            let upper = self.rank(row, first);
            // Too good a fit is not what a chi-square test is first made for.
            [upper, if row.degrees_of_freedom.is_some() { upper.max(1) } else { upper }]
        };
        let tails = |row: &Row| {
            let ranked = row.log10_tails().into_iter().zip(ranks(row));
            ranked.filter_map(|(tail, rank)| Some((tail?, rank)))
        };
        let mut counts = [0.0; 3];
        for (_, rank) in self.results.iter().flat_map(tails) {
            counts[rank] += 1.0;
        }
        let total: f64 = (0..3).filter(|&rank| counts[rank] > 0.0).map(|rank| WEIGHTS[rank]).sum();
        let weigh = |(log10_tail, rank): (f64, usize)| {
            let log10_weight = (WEIGHTS[rank] / total / counts[rank]).log10();
            Weighted { log10_p: (self.over_all_looks(log10_tail) - log10_weight).min(0.0), log10_weight }
        };
        let of_row = |row| tails(row).map(weigh).min_by(|left, right| left.log10_p.total_cmp(&right.log10_p));
        self.results.iter().map(of_row).collect()
    }

    /// An open-ended run ends early only at a tail below its look's share of 1e-10. So only such a tail has to allow for the
    /// other looks, and at worst it counts as 1e-10.
    fn over_all_looks(&self, log10_tail: f64) -> f64 {
        let log10_share = (self.fail_below / FAIL_BELOW).log10();
        log10_tail.max((log10_tail - log10_share).min(FAIL_BELOW.log10()))
    }

    fn first_statistics(&self) -> &'static [Statistics] {
        let is_of_values = |row: &&Row| row.bits.is_none() && row.log10_tail().is_some();
        let has_any =
            |first: &&[Statistics]| self.results.iter().filter(is_of_values).any(|row| is_among(row, first));
        FIRST.iter().copied().find(has_any).unwrap_or(FIRST_OF_WORDS)
    }

    /// Its place in [`WEIGHTS`].
    fn rank(&self, row: &Row, first: &[Statistics]) -> usize {
        if self.job() != Job::Run || row.word_bits.is_some() {
            2
        } else if is_among(row, first) {
            0
        } else if first.iter().any(|(kind, _)| *kind == row.kind)
            || SECOND.contains(&&*row.kind)
            || self.test_sensitivity.contains_key(&row.test)
        {
            1
        } else {
            2
        }
    }

    /// Of rows that have their verdicts. What fails with no p-value is something that a sound source never gives.
    pub(super) fn overall_p_of(&self, weighted: &[Option<Weighted>]) -> f64 {
        if self.rows(RowVerdict::Fail).any(|row| row.log10_tail().is_none()) {
            return 0.0;
        }
        10f64.powf(oddest(weighted).map_or(0.0, |(_, row)| row.log10_p))
    }

    /// "overall p = 0.1747", if the report has one.
    pub(super) fn shown_overall_p(&self) -> Option<String> {
        Some(match self.overall_p? {
            ..1e-300 => "overall p < 1e-300".into(),
            p => format!("overall p = {}", format_p(p.log10())),
        })
    }
}

fn is_among(row: &Row, statistics: &[Statistics]) -> bool {
    statistics.iter().any(|(kind, names)| *kind == row.kind && names.contains(&&*row.statistic))
}

/// The place of the row that decides the overall p-value, and what it adds.
pub(super) fn oddest(weighted: &[Option<Weighted>]) -> Option<(usize, Weighted)> {
    let rows = weighted.iter().enumerate().filter_map(|(place, row)| Some((place, (*row)?)));
    rows.min_by(|left, right| left.1.log10_p.total_cmp(&right.1.log10_p))
}
