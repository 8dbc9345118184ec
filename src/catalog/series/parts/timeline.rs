//! The values over time, for a picture.

use std::ops::Range;

use super::aspect::Feature;
use super::series::{Series, grouped};
use crate::evidence::Timeline;

/// More lines could not be told apart.
const MOST_LINES: usize = 6;
/// Values that are no faces are cut into so many parts of about equal probability.
const PARTS: usize = 4;
/// A line has from so few points to so many, as long as each expects this count.
const STRETCHES: Range<usize> = 3..17;
const LEAST_EXPECTED: f64 = 80.0;

/// `between` gives the last place and the count of each class, from one of so many `segments` to before another. Plain words
/// get no timeline.
pub(crate) fn timeline(
    series: &Series,
    segments: usize,
    between: impl Fn(usize, usize) -> (u64, Vec<u64>),
) -> Option<Timeline> {
    if series.is_of_wide_words() || segments < STRETCHES.end {
        return None;
    }
    let lines = lines(series);
    let total: u64 = between(0, segments).1.iter().sum();
    let count = (total as f64 / lines.len() as f64 / LEAST_EXPECTED) as usize;
    let count = count.clamp(STRETCHES.start, STRETCHES.end - 1);
    let stretches =
        (0..count).map(|stretch| between(stretch * segments / count, (stretch + 1) * segments / count));
    // Thinning may have left one out.
    let (ends, counts): (Vec<u64>, Vec<Vec<u64>>) =
        stretches.filter(|(_, counts)| counts.iter().any(|&count| count > 0)).unzip();
    let totals: Vec<u64> = counts.iter().map(|counts| counts.iter().sum()).collect();
    let along = |classes: &Range<usize>| -> Vec<u64> {
        counts.iter().map(|counts| counts[classes.clone()].iter().sum()).collect()
    };
    let unevenness = |classes: &Range<usize>| -> f64 {
        let counts = along(classes);
        let share = counts.iter().sum::<u64>() as f64 / total as f64;
        let misfit = |(&count, &of): (&u64, &u64)| {
            (count as f64 - share * of as f64).powi(2) / (share * of as f64 + 1.0)
        };
        counts.iter().zip(&totals).map(misfit).sum()
    };
    let mut shown = lines;
    shown.sort_by(|left, right| unevenness(right).total_cmp(&unevenness(left)));
    shown.truncate(MOST_LINES);
    shown.sort_by_key(|classes| classes.start);
    Some(Timeline {
        subject: series.whole(),
        labels: shown.iter().map(|classes| series.name(classes.clone())).collect(),
        chances: shown.iter().map(|classes| series.masses[classes.clone()].iter().sum()).collect(),
        counts: shown.iter().map(along).collect(),
        ends,
        totals,
    })
}

/// The classes of each line that there could be.
fn lines(series: &Series) -> Vec<Range<usize>> {
    let classes = series.masses.len();
    if classes <= PARTS || series.aspects.iter().any(|aspect| matches!(aspect.feature, Feature::Face(_))) {
        return (0..classes).map(|class| class..class + 1).collect();
    }
    let parts = grouped(&series.masses, PARTS);
    let first_of = |part: u8| parts.partition_point(|&other| other < part);
    (0..=parts[classes - 1]).map(|part| first_of(part)..first_of(part + 1)).collect()
}
