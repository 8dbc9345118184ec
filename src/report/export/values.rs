//! The plots of the user's own values: a bar for each, or their quantiles against those of their law.

use maud::{Markup, html};

use crate::evidence::{Bars, Profile};
use crate::plot::{Axis, Chart, Ink, figure};
use crate::report::{Report, Row, RowVerdict};
use crate::text::printable;

pub(super) fn figures(report: &Report) -> Markup {
    html! {
        @for row in &report.results {
            @if let Some(bars) = &row.bars { (bar_chart(row, bars)) }
            @if let Some(profile) = row.profile.as_ref().filter(|profile| profile.x == Profile::QUANTILE) { (quantiles(row, profile)) }
        }
    }
}

fn ink(row: &Row) -> Ink {
    if row.verdict == RowVerdict::Fail { Ink::Alarm } else { Ink::Data }
}

fn bar_chart(row: &Row, bars: &Bars) -> Markup {
    // An outcome that is not expected even once would dwarf the others.
    let shown = bars
        .labels
        .iter()
        .zip(bars.observed.iter().zip(&bars.expected))
        .filter(|(_, (_, due))| **due >= 1.0 || bars.total.is_none());
    let (labels, (observed, expected)): (Vec<&String>, (Vec<u64>, Vec<f64>)) =
        shown.map(|(label, (&count, &due))| (label, (count, due))).unzip();
    if labels.is_empty() {
        return html! {};
    }
    let (observed, expected) = (&observed, &expected);
    // Bars of a wide range may differ in width, so each is drawn as a share of what it expects.
    let percents: Vec<f64> =
        observed.iter().zip(expected).map(|(&count, due)| 100.0 * (count as f64 / due - 1.0)).collect();
    let total = bars.total.map_or(expected.iter().sum(), |total| total as f64);
    let noise = |due: &f64| 300.0 * ((1.0 - due / total) / due).sqrt();
    let edge = |sign: f64| {
        (0..)
            .map(f64::from)
            .zip(expected)
            .flat_map(move |(bar, due)| [-0.5, 0.5].map(|side| (bar + side, sign * noise(due))))
    };
    let band: Vec<_> = edge(1.0).chain(edge(-1.0).collect::<Vec<_>>().into_iter().rev()).collect();
    let x = Axis::new("value", -0.5, percents.len() as f64 - 0.5);
    let x = if bars.total.is_some() {
        x.worded(labels.iter().map(|label| printable(label).chars().take(12).collect()).collect())
    } else {
        // A stretch of numbers is named by the first.
        let first = |label: &&String| {
            printable(label.split(' ').find(|word| word.parse::<f64>().is_ok()).unwrap_or(label))
        };
        x.named(labels.iter().map(first).collect())
    };
    let y = Axis::around(
        "more often than expected, in %",
        percents.iter().copied().chain(band.iter().map(|point| point.1)),
    );
    let boxes =
        (0..).map(f64::from).zip(&percents).map(|(bar, &percent)| [(bar - 0.4, 0.0), (bar + 0.4, percent)]);
    let names = labels.iter().zip(observed).zip(expected);
    let names = names.map(|((label, seen), due)| format!("{label}: {seen} seen, {due:.1} expected"));
    let chart = Chart::new(x, y).area(band).boxes(boxes.collect(), ink(row)).named(names);
    let caption = format!("Chance keeps a bar within the band 997 times in 1,000. p = {}", row.shown_p());
    figure("How often each value comes", &chart, &caption)
}

fn quantiles(row: &Row, Profile { x, y, points }: &Profile) -> Markup {
    let ends = || points.iter().flat_map(|&(x, y)| [x, y]);
    let diagonal = [ends().fold(f64::MAX, f64::min), ends().fold(f64::MIN, f64::max)].map(|end| (end, end));
    let chart = Chart::new(Axis::around(x, ends()), Axis::around(y, ends()))
        .line(diagonal.into(), Ink::Theory)
        .dots(points.clone(), 2, ink(row))
        .named(points.iter().map(|(due, seen)| format!("{seen} where the law has {due}")));
    let caption = format!(
        "Values that follow their law lie on the diagonal; a clipped or light tail bends in from it. p = {}",
        row.shown_p()
    );
    figure("Q-Q plot", &chart, &caption)
}
