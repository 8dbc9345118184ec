//! The plots of the user's own values: a bar for each, their quantiles against those of their law, and their order.

use maud::{Markup, html};

use super::figures::ink;
use crate::evidence::{Bars, Profile, Timeline};
use crate::plot::{Axis, Chart, Ink, Point, figure, figure_with_key};
use crate::report::Row;
use crate::text::printable;

pub(super) fn bar_chart(row: &Row, bars: &Bars) -> Markup {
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

pub(super) fn quantiles(row: &Row, Profile { x, y, points }: &Profile) -> Markup {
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

/// A line for each value, of how much more often than expected it came in each stretch.
pub(super) fn over_time(Timeline { subject, labels, chances, ends, totals, counts }: &Timeline) -> Markup {
    let starts = || [0].into_iter().chain(ends.iter().copied());
    let middles: Vec<f64> =
        starts().zip(ends).map(|(start, &end)| (start as f64).midpoint(end as f64)).collect();
    let line = |(counts, chance): (&Vec<u64>, &f64)| -> Vec<Point> {
        let percent = |(&count, &total): (&u64, &u64)| 100.0 * (count as f64 / (chance * total as f64) - 1.0);
        middles.iter().copied().zip(counts.iter().zip(totals).map(percent)).collect()
    };
    let lines: Vec<Vec<Point>> = counts.iter().zip(chances).map(line).collect();
    let likeliest = chances.iter().copied().fold(0.0, f64::max);
    let noise = |total: &u64| 300.0 * ((1.0 - likeliest) / (likeliest * *total as f64)).sqrt();
    let edge = |sign: f64| -> Vec<Point> {
        let stretches = starts().zip(ends).zip(totals);
        stretches
            .flat_map(|((start, &end), total)| [start, end].map(|place| (place as f64, sign * noise(total))))
            .collect()
    };
    let band: Vec<Point> = edge(1.0).into_iter().chain(edge(-1.0).into_iter().rev()).collect();
    let y = Axis::around(
        "more often than expected, in %",
        lines.iter().flatten().chain(&band).map(|point| point.1),
    );
    let x = Axis::new("place in the input", 0.0, ends.last().map_or(1.0, |&end| end as f64)).counting();
    let mut chart = Chart::new(x, y).area(band);
    for (index, ((line, label), counts)) in lines.into_iter().zip(labels).zip(counts).enumerate() {
        let stretches = starts().zip(ends).zip(counts);
        let names = stretches.map(|((start, end), count)| {
            format!("{label}: {count} times from place {} to {end}", start.saturating_add(1))
        });
        chart = chart.line(line.clone(), Ink::Series(index)).dots(line, 3, Ink::Series(index)).named(names);
    }
    let rarer = if chances.iter().any(|&chance| chance < 0.8 * likeliest) {
        " Rarer values stray further."
    } else {
        ""
    };
    let caption = format!("Chance keeps a point within the band about 997 times in 1,000.{rarer}");
    figure_with_key(&printable(&format!("{subject} over time")), &chart, labels, &caption)
}

pub(super) fn correlogram(row: &Row, Profile { x, y, points }: &Profile) -> Markup {
    let lags = Axis::around(x, points.iter().flat_map(|point| [point.0 - 0.5, point.0 + 0.5]));
    let [first, last] = [points.first(), points.last()].map(|point| point.map_or(0.0, |point| point.0));
    let band = vec![(first - 0.5, 3.0), (last + 0.5, 3.0), (last + 0.5, -3.0), (first - 0.5, -3.0)];
    let chart = Chart::new(lags, Axis::around(y, points.iter().map(|point| point.1).chain([-4.0, 4.0])))
        .area(band)
        .boxes(points.iter().map(|&(lag, value)| [(lag - 0.4, 0.0), (lag + 0.4, value)]).collect(), ink(row))
        .named(points.iter().map(|(lag, value)| format!("{lag} apart: {value}")));
    let caption = format!(
        "Independent values keep a bar within the band about 997 times in 1,000. p = {}",
        row.shown_p()
    );
    figure("How each value follows earlier ones", &chart, &caption)
}
