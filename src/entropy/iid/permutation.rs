//! The permutation tests (5.1). A statistic fails if at most 5 of 10,000 shuffles reach it from one side.
//!
//! Few statistics are near that line, so shuffling stops once it is plain on which side each one lies.

use rayon::prelude::*;

use super::statistics::{Invariants, StatisticGroup};
use super::{MEANING, row};
use crate::report::{Row, RowVerdict};

/// The number that SP 800-90B prescribes in 5.1.
const SHUFFLES: usize = 10_000;
/// A statistic passes once i + 1 shuffles on each side have come within `ENOUGH_WITHIN[i]` of them. One that is on
/// the line does so with a chance of 1% for each entry but the last, which is the standard's own rule.
const ENOUGH_WITHIN: [usize; 6] = [20, 297, 872, 1647, 2559, SHUFFLES];
/// It fails early if it lies so many standard deviations beyond the mean of at least so many shuffles, and none has
/// reached it.
const FAR: f64 = 10.0;
const FAR_AFTER: usize = 24;

/// How the shuffles compare with the samples as they came.
#[derive(Default)]
struct ShuffleComparison {
    original: f64,
    /// What one sample can change it by. It guards a statistic that hardly varies against failing early.
    step: f64,
    above: usize,
    equal: usize,
    below: usize,
    /// Of the differences from the original.
    sum: f64,
    squares: f64,
    verdict: Option<RowVerdict>,
}

impl ShuffleComparison {
    fn note(&mut self, value: f64) {
        let difference = value - self.original;
        *match difference {
            0.0 => &mut self.equal,
            ..0.0 => &mut self.below,
            _ => &mut self.above,
        } += 1;
        self.sum += difference;
        self.squares += difference * difference;
        let shuffles = self.above + self.equal + self.below;
        let fewer = self.equal + self.above.min(self.below);
        let mean = self.sum / shuffles as f64;
        let deviation = (self.squares / shuffles as f64 - mean * mean).max(0.0).sqrt();
        let is_far = fewer == 0 && shuffles >= FAR_AFTER && mean.abs() > FAR * (deviation + self.step);
        if ENOUGH_WITHIN.iter().take(fewer).any(|&within| shuffles <= within) {
            self.verdict = Some(RowVerdict::Pass);
        } else if is_far || shuffles == SHUFFLES {
            self.verdict = Some(RowVerdict::Fail);
        }
    }
}

/// A row for each statistic. If the samples `have_failed` already, those that are slow to settle are left open.
pub(super) fn permutation_tests(samples: &[u8], have_failed: bool) -> Vec<Row> {
    let invariants = Invariants::of(samples);
    let threads = rayon::current_num_threads();
    let mut rows =
        race(samples, &invariants, &StatisticGroup::QUICK, (4 * threads).min(FAR_AFTER), have_failed);
    if have_failed || rows.iter().any(|row| row.verdict == RowVerdict::Fail) {
        rows.push(left_open("compression"));
    } else {
        rows.extend(race(samples, &invariants, &[StatisticGroup::Compression], threads.min(4), false));
    }
    rows
}

fn left_open(name: &str) -> Row {
    Row { detail: Some("left open: the outcome was settled".into()), ..row(name, RowVerdict::NotApplicable) }
}

/// Shuffles, a `batch` at a time, until every statistic is settled or one has failed. Number 0 is no shuffle.
fn race(
    samples: &[u8],
    invariants: &Invariants,
    families: &[StatisticGroup],
    batch: usize,
    have_failed: bool,
) -> Vec<Row> {
    let mut standings: Vec<Vec<ShuffleComparison>> = families.iter().map(|_| Vec::new()).collect();
    'all: for first in (0..).step_by(batch) {
        let is_open =
            |&index: &usize| first == 0 || standings[index].iter().any(|standing| standing.verdict.is_none());
        let open: Vec<usize> = (0..families.len()).filter(is_open).collect();
        let wanted: Vec<StatisticGroup> = open.iter().map(|&index| families[index]).collect();
        let measure = |number| match number {
            0 => invariants.measure(samples, &wanted),
            _ => invariants.measure_shuffle(samples, number, &wanted),
        };
        let measured: Vec<Vec<Vec<f64>>> = (first..first + batch).into_par_iter().map(measure).collect();
        for (number, measured) in (first..).zip(measured) {
            for (&index, values) in open.iter().zip(measured) {
                if number == 0 {
                    let step = invariants.step(families[index]);
                    let start =
                        |original| ShuffleComparison { original, step, ..ShuffleComparison::default() };
                    standings[index] = values.into_iter().map(start).collect();
                } else {
                    let unsettled =
                        standings[index].iter_mut().zip(values).filter(|(it, _)| it.verdict.is_none());
                    unsettled.for_each(|(standing, value)| standing.note(value));
                }
            }
            let any = |verdict| standings.iter().flatten().any(|standing| standing.verdict == verdict);
            if !any(None) || any(Some(RowVerdict::Fail)) || have_failed && number >= FAR_AFTER {
                break 'all;
            }
        }
    }
    let row_of = |(name, standing): (String, ShuffleComparison)| match standing.verdict {
        None => Row { value: Some(standing.original), ..left_open(&name) },
        Some(verdict) => Row {
            value: Some(standing.original),
            detail: Some(format!(
                "shuffles: {} above, {} equal, {} below",
                standing.above, standing.equal, standing.below
            )),
            meaning: (verdict == RowVerdict::Fail).then(|| MEANING.into()),
            ..row(&name, verdict)
        },
    };
    families
        .iter()
        .flat_map(|family| family.names())
        .zip(standings.into_iter().flatten())
        .map(row_of)
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::stats::Binomial;

    #[test]
    fn a_statistic_on_the_line_seldom_passes_early() {
        for (count, &within) in (1..).zip(&ENOUGH_WITHIN[..5]) {
            let chance = Binomial { trials: within as u64, chance: 0.0005 }.tails(count).ln_upper.exp();
            assert!((0.009..0.0101).contains(&chance), "{count}: {chance}");
        }
    }

    #[test]
    fn near_the_line_the_standard_s_rule_decides() {
        for (every, verdict) in [(1600, RowVerdict::Pass), (1700, RowVerdict::Fail)] {
            let mut standing = ShuffleComparison { step: 1.0, ..ShuffleComparison::default() };
            let value = |number: usize| if number.is_multiple_of(every) { 1.0 } else { -1.0 };
            let settled = (1..).find_map(|number| {
                standing.note(value(number));
                standing.verdict
            });
            assert_eq!(settled, Some(verdict));
        }
    }
}
