//! Advice that more than one stage gives.

use crate::message::{Message, message};
use crate::options::{LAW, RANGE, ValueRange};

/// Lotteries have no larger numbers. Words that never repeat are a flaw, and no draw.
const MAX_DRAWN: i128 = 1000;
/// The logarithm of the odds against independent values that are taken for proof. A failure takes longer odds.
const LN_CONVINCING: f64 = 12.0;

/// What to say of `rows` of one length, if they are plainly draws without replacement. The user may have stated a `range`.
pub(super) fn likely_draw<'a>(
    rows: impl Iterator<Item = &'a [i128]> + Clone,
    range: Option<ValueRange>,
) -> Option<Message> {
    let first = rows.clone().next()?;
    let picks = first.len();
    let least = range.map_or(rows.clone().flatten().min().copied()?.min(1), |range| range.least);
    let most = range.map_or(rows.clone().flatten().max().copied()?, |range| range.most);
    let items = most - least + 1;
    let has_no_repeat = |row: &[i128]| (1..row.len()).all(|place| !row[..place].contains(&row[place]));
    let is_possible = least >= 0 && most <= MAX_DRAWN && items > picks as i128;
    if !is_possible || !rows.clone().all(has_no_repeat) || rows.clone().all(|row| row == first) {
        return None;
    }
    let is_sorted =
        rows.clone().all(|row| row.is_sorted()) || rows.clone().all(|row| row.iter().rev().is_sorted());
    let ln_odds = |taken: usize| {
        -(-(taken as f64) / items as f64).ln_1p() + if is_sorted { (taken as f64).ln_1p() } else { 0.0 }
    };
    if (rows.count() as f64) * (1..picks).map(ln_odds).sum::<f64>() < LN_CONVINCING {
        return None;
    }
    let law = LAW.with(format_args!("draw:{picks}/{items}"));
    let options = if least == 1 { law } else { law.and(RANGE.with(format_args!("{least}..{most}"))) };
    Some(message!(
        "each of its rows has {picks} different numbers, as a draw has; give how many there are to draw from, as in {}",
        options
    ))
}
