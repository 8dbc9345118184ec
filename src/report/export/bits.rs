//! The plots of the bits of a word.

use maud::{Markup, html};

use super::figures::{ink, title};
use crate::evidence::Profile;
use crate::plot::{Axis, Chart, figure};
use crate::report::{Report, Row, RowVerdict};
use crate::text::printable;

/// A line for each test over the bits that it read, if any of those failed. The bits of words that we have made of other
/// values are nothing to the user.
pub(super) fn failed(report: &Report) -> Markup {
    let has_failed =
        |row: &&Row| row.verdict == RowVerdict::Fail && row.bits.is_some() && report.values.is_none();
    let Some(first) = report.telling_row().into_iter().chain(&report.results).find(has_failed) else {
        return html! {};
    };
    let tests: Vec<&[Row]> = report.tests().filter(|rows| rows[0].word_bits == first.word_bits).collect();
    let width = first.word_bits.unwrap_or(report.source.bits);
    let mut chart = Chart::new(
        Axis::new(&format!("bit of {width} (0 is the lowest)"), -0.5, f64::from(width) - 0.5),
        Axis::new("test, in the table's order", 0.0, tests.len() as f64 + 1.0),
    );
    for (number, rows) in (1..).zip(tests) {
        let worst = rows.iter().filter(|row| row.p.is_some()).min_by(|left, right| {
            left.log10_tail().partial_cmp(&right.log10_tail()).unwrap_or(std::cmp::Ordering::Equal)
        });
        let Some((row, bits)) = worst.and_then(|row| Some((row, row.bits.as_ref()?.split(' ').next()?)))
        else {
            continue;
        };
        let ends = || bits.split('-').filter_map(|end| end.parse::<f64>().ok());
        let low = ends().fold(64.0, f64::min);
        let high = ends().fold(0.0, f64::max);
        let y = f64::from(number);
        chart =
            chart.boxes(vec![[(low - 0.5, y - 0.35), (high + 0.5, y + 0.35)]], ink(row)).named([title(row)]);
    }
    figure(
        "Which bits failed",
        &chart,
        "Each bar is the bits that one test read: red if it failed, amber if suspect.",
    )
}

pub(super) fn each(row: &Row, profile: &Profile) -> Markup {
    let y = Axis::around(&profile.y, profile.points.iter().map(|point| point.1).chain([-4.0, 4.0]));
    let chart =
        Chart::new(Axis::around("bit (0 is the lowest)", profile.points.iter().map(|point| point.0)), y);
    let chart = chart
        .boxes(
            profile.points.iter().map(|&(bit, value)| [(bit - 0.4, 0.0), (bit + 0.4, value)]).collect(),
            ink(row),
        )
        .named(profile.points.iter().map(|(bit, value)| format!("bit {bit}: {value}")));
    figure(
        &title(row),
        &chart,
        &printable(&format!("Each bit by itself: {}.", row.detail.as_deref().unwrap_or(""))),
    )
}
