//! The range that whole numbers are plainly drawn from, where no option states one.
//!
//! Values cannot show an end that never comes. So a range is taken only where it is a usual one, or where the values are
//! even, reach both ends many times, and are not one short of a usual range.

use crate::message::{Message, message};
use crate::options::{RANGE, ValueRange};
use crate::stats::chi_square;

/// The faces of the usual dice, the first of which is a coin.
const DICE: [i128; 8] = [2, 4, 6, 8, 10, 12, 20, 100];
/// Digits, percents, a roulette wheel and a deck of cards.
const OTHERS: [(i128, i128); 7] = [(0, 9), (0, 99), (0, 999), (1, 1000), (0, 36), (1, 52), (0, 51)];
/// Fewer values settle nothing.
const FEWEST: usize = 10;
/// The logarithm of a chance that is not put down to chance: that an end never comes, or that counts are so uneven.
const LN_UNLIKELY: f64 = -9.0;

/// The range of these values, if they settle it.
pub(super) fn of(sample: &[i128]) -> Option<ValueRange> {
    let (least, most) = (*sample.iter().min()?, *sample.iter().max()?);
    let count = sample.len() as i128;
    if sample.len() < FEWEST || least == most || most - least >= count {
        return None;
    }
    let ln_never = |size: i128, values: i128| count as f64 * (-(values as f64) / size as f64).ln_1p();
    let missing = |&(low, high): &(i128, i128)| (least - low) + (high - most);
    let around: Vec<(i128, i128)> = usual().filter(|&(low, high)| low <= least && most <= high).collect();
    let nearest = around.into_iter().min_by_key(missing);
    if let Some(usual @ (low, high)) = nearest {
        let is_plausible =
            high - low < count && ln_never(high - low + 1, missing(&usual)) > LN_UNLIKELY / 2.0;
        if missing(&usual) == 0 || is_plausible {
            return Some(ValueRange { least: low, most: high });
        } else if missing(&usual) == 1 {
            return None;
        }
    }
    // One value too many is a common mistake too, but the sentence on the range then shows it.
    (ln_never(most - least + 2, 1) < LN_UNLIKELY && are_even(sample, least, most))
        .then_some(ValueRange { least, most })
}

/// The advice on values that are one short of a usual range. Bytes are left to be tested as words.
pub(super) fn one_short(sample: &[i128]) -> Option<Message> {
    let (least, most) = (*sample.iter().min()?, *sample.iter().max()?);
    let is_one_wider =
        |&(low, high): &(i128, i128)| [(least - 1, most), (least, most + 1)].contains(&(low, high));
    let (low, high) = usual().find(is_one_wider).filter(|&ends| ends != (0, 255) && least < most)?;
    let missing = if low < least { low } else { high };
    Some(message!(
        "its first {} values run from {least} to {most}. If {missing} should come too, give {}, and otherwise {}",
        sample.len().to_string(),
        RANGE.with(format_args!("{low}..{high}")),
        RANGE.with(format_args!("{least}..{most}"))
    ))
}

fn usual() -> impl Iterator<Item = (i128, i128)> {
    let powers = (1..=12).map(|bits| (0, (1 << bits) - 1));
    DICE.into_iter().map(|faces| (1, faces)).chain(OTHERS).chain(powers)
}

fn counts(sample: &[i128], least: i128, most: i128) -> Vec<f64> {
    let mut counts = vec![0.0; (most - least + 1) as usize];
    sample.iter().for_each(|value| counts[(value - least) as usize] += 1.0);
    counts
}

fn are_even(sample: &[i128], least: i128, most: i128) -> bool {
    let counts = counts(sample, least, most);
    let due = sample.len() as f64 / counts.len() as f64;
    let misfit: f64 = counts.iter().map(|count| (count - due).powi(2) / due).sum();
    chi_square((counts.len() - 1) as f64, misfit.max(1e-9)).ln_upper > LN_UNLIKELY
}

/// Whether the `range` is that of a die, and the values do not thin out towards an end of it, as those of most laws do.
/// They are then a die's however uneven they are.
pub(super) fn are_of_a_die(sample: &[i128], ValueRange { least, most }: ValueRange) -> bool {
    let counts = counts(sample, least, most);
    let due = sample.len() as f64 / counts.len() as f64;
    least == 1 && DICE.contains(&most) && counts[0].min(counts[counts.len() - 1]) >= due / 4.0
}

/// The sentences that tell the user.
pub(super) fn assumption(ValueRange { least, most }: ValueRange) -> Message {
    let what = match (least, most) {
        (0, 1) | (1, 2) => format!("tosses of a coin with the sides {least} and {most}"),
        (1, faces) if DICE.contains(&faces) => format!("rolls of a die with the faces 1 to {faces}"),
        _ => format!("whole numbers from {least} to {most}, all equally likely"),
    };
    message!("The values were taken for {what}. If others can come, give {}.", RANGE)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn range_of(values: std::ops::RangeInclusive<i128>, count: usize) -> Option<(i128, i128)> {
        of(&Vec::from_iter(values.cycle().take(count))).map(|range| (range.least, range.most))
    }

    #[test]
    fn a_range_is_taken_where_the_values_settle_it() {
        assert_eq!(range_of(1..=6, 12), Some((1, 6)));
        assert_eq!(range_of(1..=19, 40), Some((1, 20)));
        assert_eq!(range_of(-5..=5, 500), Some((-5, 5)));
        assert_eq!(range_of(1..=49, 2000), Some((1, 49)));
    }

    #[test]
    fn an_end_that_may_be_missing_settles_nothing() {
        for (values, count) in [
            (1..=5, 600),
            (2..=6, 600),
            (1..=19, 600),
            (0..=98, 3000),
            (1..=49, 100),
            (1..=6, 9),
            (6..=6, 99),
        ] {
            assert_eq!(range_of(values.clone(), count), None, "{values:?}");
        }
    }
}
