//! The plots of a run's p-values, and of its stream and its spectra.

use maud::Markup;

use crate::evidence::{Histogram, Profile};
use crate::plot::{Axis, Chart, Ink, Point, figure, planes};
use crate::report::{Look, Report, Row, RowVerdict};
use crate::text::{format_p, format_size, printable};

/// Evidence beyond this many powers of ten is drawn at the edge.
const EDGE: f64 = 16.0;

pub(super) fn ink(row: &Row) -> Ink {
    match row.verdict {
        RowVerdict::Fail => Ink::Alarm,
        RowVerdict::Suspect => Ink::Warning,
        _ => Ink::Data,
    }
}

pub(super) fn title(row: &Row) -> String {
    printable(&format!("{} (bits {})", row.test, row.bits.as_deref().unwrap_or("")))
}

fn name(row: &Row) -> String {
    format!("{}, {}: p = {}", row.test, row.statistic, row.our_p())
}

fn evidence(log10_tail: f64) -> f64 {
    (-log10_tail).min(EDGE)
}

fn evidence_axis() -> Axis {
    Axis::new("smaller tail", 0.0, EDGE + 0.5)
        .labelled(|power| if power == 0.0 { "1".into() } else { format!("1e-{power}") })
}

fn with_levels(chart: Chart, report: &Report) -> Chart {
    if report.alpha().is_some() {
        return chart;
    }
    chart
        .level(evidence(report.suspect_below.log10()), Ink::Warning)
        .level(evidence(report.fail_below.log10()), Ink::Alarm)
}

pub(super) fn sorted_p_values(report: &Report) -> Markup {
    let mut rows: Vec<(f64, &Row)> = report.results.iter().filter_map(|row| Some((row.p?, row))).collect();
    rows.sort_by(|left, right| left.0.total_cmp(&right.0));
    let mut sorted = Chart::new(Axis::new("share of the statistics", 0.0, 1.0), Axis::new("p", 0.0, 1.0))
        .line(vec![(0.0, 0.0), (1.0, 1.0)], Ink::Theory);
    for (rank, (p, row)) in rows.iter().enumerate() {
        sorted =
            sorted.dots(vec![((rank as f64 + 0.5) / rows.len() as f64, *p)], 3, ink(row)).named([name(row)]);
    }
    figure("All p-values, sorted", &sorted, "For a sound source they follow the diagonal, or lie above it.")
}

pub(super) fn tails(report: &Report) -> Markup {
    let rows: Vec<&Row> =
        report.results.iter().filter(|row| row.verdict != RowVerdict::NotApplicable).collect();
    let mut tails = with_levels(
        Chart::new(Axis::new("row of the table", 0.0, rows.len() as f64 + 1.0), evidence_axis()),
        report,
    );
    for (number, row) in rows.into_iter().enumerate() {
        tails = tails
            .dots(
                row.log10_tail().map(|tail| (number as f64 + 1.0, evidence(tail))).into_iter().collect(),
                3,
                ink(row),
            )
            .named([name(row)]);
    }
    let levels = match report.alpha() {
        Some(_) => "Red ones fail at the level that was set.",
        None => "Above the lower line is suspect, and above the upper one a failure.",
    };
    figure("How far out each one is", &tails, &format!("{levels} Smaller tails are drawn at the edge."))
}

pub(super) fn against_length(report: &Report, looks: &[Look]) -> Markup {
    let points: Vec<Point> = looks
        .iter()
        .filter_map(|look| Some(((look.bytes.max(1) as f64).log2(), evidence(look.log10_tail?))))
        .collect();
    let length = Axis::around("bytes tested", points.iter().map(|point| point.0))
        .labelled(|bits| format_size(bits.exp2() as u64));
    let chart = with_levels(Chart::new(length, evidence_axis()), report)
        .line(points.clone(), Ink::Data)
        .dots(points, 3, Ink::Data)
        .named(looks.iter().filter_map(|look| {
            let test = look.worst.as_deref().unwrap_or("");
            let tail = format_p(look.log10_tail?);
            Some(format!("{}: {tail} in {test}", format_size(look.bytes)))
        }));
    figure("Evidence against length", &chart, "The smallest tail at each doubling. A real flaw climbs.")
}

pub(super) fn along(row: &Row, profile: &Profile) -> Markup {
    // In MiB, since an axis does not reach the bytes of a long stream.
    let points: Vec<Point> =
        profile.points.iter().map(|&(offset, value)| (offset / 1_048_576.0, value)).collect();
    let worst = points.iter().copied().max_by(|left, right| left.1.total_cmp(&right.1));
    let x = Axis::around(&profile.x, points.iter().map(|point| point.0))
        .labelled(|mib| format_size((mib * 1_048_576.0) as u64));
    let y = Axis::around(&profile.y, points.iter().map(|point| point.1).chain([0.0, 8.0]));
    let chart = Chart::new(x, y).line(points, Ink::Theory).dots(worst.into_iter().collect(), 4, ink(row));
    let caption = format!(
        "The worst window in each stretch. A sound stream stays below about 7. p = {}",
        row.shown_p()
    );
    figure(&printable(&format!("Along the stream: {}", row.test)), &chart, &caption)
}

pub(super) fn edge_on(row: &Row, profile: &Profile) -> Markup {
    let vector =
        row.wave_vector.as_ref().map(|vector| format!("s = {}", vector.coefficients())).unwrap_or_default();
    planes(
        &printable(&format!("Along the wave vector of {}", row.test)),
        [&profile.x, &profile.y],
        profile.points.clone(),
        &vector,
    )
}

pub(super) fn shape(row: &Row, histogram: &Histogram) -> Markup {
    // The last bin is open, so it has no place on the axis.
    let bins = histogram.expected.len().saturating_sub(1);
    let at = |bin: usize, count: f64| ((bin as f64 + 0.5) * histogram.bin_width, count.max(0.5).log10());
    let law = |deviations: f64| {
        histogram.expected[..bins]
            .iter()
            .enumerate()
            .map(move |(bin, due)| at(bin, due + deviations * due.sqrt()))
    };
    let observed: Vec<Point> =
        histogram.observed.iter().take(bins).enumerate().map(|(bin, &count)| at(bin, count as f64)).collect();
    let y = Axis::around("wave vectors", observed.iter().copied().chain(law(-3.0)).map(|point| point.1))
        .powers_of_ten();
    let chart = Chart::new(Axis::new("z = |ĝ|²", 0.0, bins as f64 * histogram.bin_width), y);
    let chart = chart
        .area(law(3.0).chain(law(-3.0).rev()).collect())
        .line(law(0.0).collect(), Ink::Theory)
        .dots(observed, 2, ink(row))
        .named(
            histogram
                .observed
                .iter()
                .zip(&histogram.expected)
                .map(|(seen, due)| format!("{seen} seen, {due:.1} expected")),
        );
    figure(
        &title(row),
        &chart,
        &format!("The line is exp(-z), and its band three standard deviations. p = {}", row.shown_p()),
    )
}

pub(super) fn spectrum(row: &Row, profile: &Profile) -> Markup {
    let points: Vec<Point> = profile.points.iter().map(|&(x, value)| (x, value.max(0.1).log10())).collect();
    let peak = points.iter().copied().max_by(|left, right| left.1.total_cmp(&right.1));
    let y = Axis::around(&profile.y, points.iter().map(|point| point.1).chain([0.0])).powers_of_ten();
    let chart = Chart::new(Axis::around(&profile.x, points.iter().map(|point| point.0)), y)
        .line(points, Ink::Theory)
        .dots(peak.into_iter().collect(), 4, ink(row))
        .named([name(row)]);
    figure(
        &title(row),
        &chart,
        &printable(&format!(
            "The largest in each stretch. The peak is at {}; p = {}",
            row.detail.as_deref().unwrap_or(""),
            row.shown_p()
        )),
    )
}
