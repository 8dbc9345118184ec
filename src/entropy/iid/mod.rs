//! Are the samples independent and identically distributed? SP 800-90B, section 5.

mod chi_square;
mod permutation;
mod shuffle;
mod statistics;

use std::f64::consts::LN_10;

use super::estimators::{Sequence, TupleRepeats};
use super::track::Numbered;
use crate::report::{Row, RowVerdict};
use crate::stats::{self, ln_any_of};

/// The standard's level for the tests that have a p-value.
pub(super) const LEVEL: f64 = 0.001;

const MEANING: &str = "The samples depend on each other, or their distribution changes, so the IID track does not \
                       apply and the figure is that of the ten estimators. Most physical sources are like that. By the \
                       standard's levels, about one truly IID capture in 50 fails too.";

fn row(statistic: &str, verdict: RowVerdict) -> Row {
    Row::new("iid", super::NAME, statistic, verdict)
}

fn judged(statistic: &str, value: f64, ln_p: f64) -> Row {
    let has_failed = ln_p < LEVEL.ln();
    Row {
        value: Some(value),
        p: Some(ln_p.exp()),
        log10_p: Some((ln_p / LN_10).clamp(f64::MIN, 0.0) + 0.0),
        meaning: has_failed.then(|| MEANING.into()),
        ..row(statistic, if has_failed { RowVerdict::Fail } else { RowVerdict::Pass })
    }
}

/// A row for each statistic. The `samples` have at least two values.
pub(super) fn tests(samples: &[u8]) -> Vec<Row> {
    let numbered = Numbered::of(samples);
    let sequence = numbered.sequence();
    let of_score = |statistic, (value, freedom): chi_square::Score| match freedom {
        0 => Row {
            detail: Some("too few samples for its classes".into()),
            ..row(statistic, RowVerdict::NotApplicable)
        },
        _ => Row {
            degrees_of_freedom: Some(freedom as u64),
            ..judged(statistic, value, stats::chi_square(freedom as f64, value).ln_upper)
        },
    };
    let mut rows = vec![
        of_score("chi-square, independence", chi_square::independence(sequence)),
        of_score("chi-square, goodness of fit", chi_square::steadiness(sequence)),
        longest_repeat(sequence),
    ];
    rows.extend(permutation::permutation_tests(samples, has_failed(&rows)));
    rows
}

pub(super) fn has_failed(rows: &[Row]) -> bool {
    rows.iter().any(|row| row.verdict == RowVerdict::Fail)
}

/// Section 5.2.5, which takes all pairs of places as independent.
fn longest_repeat(sequence: Sequence) -> Row {
    let length = TupleRepeats::of(sequence.symbols).longest() as f64;
    let places = sequence.symbols.len() as f64 - length + 1.0;
    let ln_p = ln_any_of(places * (places - 1.0) / 2.0, length * chi_square::coincidence(sequence).ln());
    judged("longest repeated substring", length, ln_p)
}
