//! The restart tests (3.1.4): is the source as unpredictable from one start to the next as it is within a run?

use super::estimators::{EstimatorTask, JOBS, histogram, of_counts};
use super::iid;
use super::track::{Figures, Numbered};
use crate::report::{Row, RowVerdict};
use crate::stats::Binomial;

/// The matrix has so many restarts, each a row of so many samples.
pub(super) const SIDE: usize = 1000;

const MEANING: &str = "After a restart the source gives too much the same samples, or fewer bits than in a long run. The \
                       standard then credits it with no entropy. Let it settle for longer, and capture again.";

/// The rows, and the lower of the figures of the matrix's rows and columns.
pub(super) fn tests(matrix: &[u8], claimed: f64, is_iid: bool) -> (Vec<Row>, f64) {
    let mut columns = vec![0; matrix.len()];
    transpose::transpose(matrix, &mut columns, SIDE, SIDE);
    let both = [("rows", matrix), ("columns", &columns[..])];
    let row = |statistic: &str, value: f64, passes: bool, detail: String| Row {
        value: Some(value),
        detail: Some(detail),
        meaning: (!passes).then(|| MEANING.into()),
        ..Row::new(
            "restart",
            super::NAME,
            statistic,
            if passes { RowVerdict::Pass } else { RowVerdict::Fail },
        )
    };
    let lines = both.iter().flat_map(|(_, samples)| samples.chunks(SIDE));
    let most = lines.flat_map(histogram).max().unwrap_or(0);
    let allowed = cut_off(claimed);
    let detail = format!("the commonest value of a row or column; up to {allowed} pass");
    let mut rows = vec![row("sanity check", most as f64, most <= allowed, detail)];
    let mut lowest = f64::MAX;
    let jobs: &[EstimatorTask] = if is_iid { &[of_counts] } else { &JOBS };
    for (name, samples) in both {
        let figure = Figures::by(jobs, samples, None).min_entropy();
        let detail = format!("at least {:.6} passes", claimed / 2.0);
        rows.push(row(&format!("entropy of the {name}"), figure, figure >= claimed / 2.0, detail));
        lowest = lowest.min(figure);
    }
    (rows, lowest)
}

/// The IID track asks the same of the matrix, read by rows and by columns (3.1.2). It has one row for each.
pub(super) fn iid_tests(matrix: &[u8]) -> Vec<Row> {
    let mut columns = vec![0; matrix.len()];
    transpose::transpose(matrix, &mut columns, SIDE, SIDE);
    let row = |(name, samples): (&str, &[u8])| {
        let rows = iid::tests(samples);
        let failure = rows.iter().find(|row| row.verdict == RowVerdict::Fail);
        Row {
            detail: failure.map(|row| format!("fails {}", row.statistic)),
            meaning: failure.and_then(|row| row.meaning.clone()),
            ..Row::new("iid", super::NAME, name, failure.map_or(RowVerdict::Pass, |row| row.verdict))
        }
    };
    let varies = Numbered::of(matrix).sequence().alphabet > 1;
    if !varies {
        return Vec::new();
    }
    [("restart rows", matrix), ("restart columns", &columns[..])].into_iter().map(row).collect()
}

/// The count that the commonest value of a line exceeds so seldom that 99 matrices in 100 pass.
///
/// The worst source of this entropy has as many likeliest values as can be. NIST's program simulates it; here the
/// binomial tails are added, which this far out is as good as exact.
fn cut_off(min_entropy: f64) -> usize {
    let likeliest = (-min_entropy).exp2();
    let level = 1.0 - 0.99f64.powf(0.5 / SIDE as f64);
    let values = (1.0 / likeliest).floor();
    let beyond = |chance: f64, count: usize| match chance {
        ..1e-12 => 0.0,
        1.0.. => 1.0,
        _ => Binomial { trials: SIDE as u64, chance }.tails(count as u64 + 1).ln_upper.exp(),
    };
    let is_rare =
        |&count: &usize| values * beyond(likeliest, count) + beyond(1.0 - values * likeliest, count) <= level;
    (0..SIDE).find(is_rare).unwrap_or(SIDE)
}
