//! The plots of an entropy assessment.

use maud::{Markup, html};

use crate::plot::{Axis, Chart, Ink, figure};
use crate::report::entropy::EntropyDetails;
use crate::report::{Assessment, Estimate, Segment};

pub(super) fn of_estimates(EntropyDetails { estimates, assessment, .. }: EntropyDetails) -> Markup {
    html! {
        (each_estimate(estimates, assessment))
        (values(assessment))
        @if !assessment.each_bit.is_empty() { (bits(assessment)) }
    }
}

pub(super) fn over_time(EntropyDetails { assessment, .. }: EntropyDetails) -> Markup {
    let Assessment { segments, drift, requirement, .. } = assessment;
    let end = segments.last().map_or(0.0, |last| last.start as f64 + last.samples as f64);
    // An axis reaches only to 1e9, and has no room for long numbers.
    let (unit, title) = if end >= 1e6 { (1e6, "millions of samples") } else { (1.0, "sample") };
    let x = Axis::new(title, 0.0, end / unit);
    let heights = segments.iter().map(|segment| segment.min_entropy).chain(*requirement);
    let mut chart = Chart::new(x, Axis::around("bits per sample", heights));
    let mut caption =
        String::from("Each dot is the quick estimate of a segment, or the mean of several in a long input.");
    if let Some(required) = *requirement {
        chart = chart.level(required, Ink::Theory);
        caption += " The line is the requirement.";
    }
    if drift.is_some() {
        caption += " The red ones differ from the rest.";
    }
    for (is_marked, ink) in [(false, Ink::Data), (true, Ink::Alarm)] {
        let chosen =
            segments.iter().filter(|segment| drift.is_some_and(|drift| drift.holds(segment)) == is_marked);
        let point = |segment: &Segment| {
            ((segment.start as f64 + segment.samples as f64 / 2.0) / unit, segment.min_entropy)
        };
        chart = chart.dots(chosen.clone().map(point).collect(), 2, ink).named(chosen.map(Segment::to_string));
    }
    figure("The segments", &chart, &caption)
}

/// A bar for each place, height and name, in the `second` ink where it is marked.
fn bars(mut chart: Chart, bars: &[(f64, f64, String, bool)], second: Ink) -> Chart {
    for (is_marked, ink) in [(false, Ink::Data), (true, second)] {
        let chosen = || bars.iter().filter(|bar| bar.3 == is_marked);
        let boxes = chosen().map(|&(place, height, ..)| [(place - 0.4, 0.0), (place + 0.4, height)]);
        chart = chart.boxes(boxes.collect(), ink).named(chosen().map(|bar| bar.2.clone()));
    }
    chart
}

fn each_estimate(estimates: &[Estimate], assessment: &Assessment) -> Markup {
    let all = (1..).map(f64::from).zip(estimates).map(|(place, estimate)| {
        let of = estimate.of.name();
        let height = assessment.per_sample(estimate);
        (
            place,
            height,
            format!("{}, on the {of}: {height:.4}", estimate.name),
            assessment.is_set_by(estimate),
        )
    });
    let x = Axis::new("estimate, in the table's order", 0.0, estimates.len() as f64 + 1.0);
    let chart = Chart::new(x, Axis::new("bits per sample", 0.0, assessment.kept_bits.len() as f64));
    figure(
        "The estimates",
        &bars(chart, &Vec::from_iter(all), Ink::Warning),
        "The amber one is that of the track: the lowest, or for IID samples the most common value.",
    )
}

fn values(assessment: &Assessment) -> Markup {
    let total: f64 = assessment.counts.iter().map(|&count| count as f64).sum();
    let all = (0..).map(f64::from).zip(&assessment.counts);
    let all =
        Vec::from_iter(all.map(|(value, &count)| {
            (value, 100.0 * count as f64 / total, format!("{value}: {count}"), false)
        }));
    let x = Axis::new("value of the bits that were assessed", -0.5, all.len() as f64 - 0.5);
    let y =
        Axis::new("share of the samples, in %", 0.0, 1.05 * all.iter().map(|bar| bar.1).fold(0.0, f64::max));
    let chart = bars(Chart::new(x, y), &all, Ink::Data).level(100.0 / all.len() as f64, Ink::Theory);
    figure(
        "How often each value comes",
        &chart,
        "An even source lies on the line. The tallest bar bounds the entropy.",
    )
}

fn bits(assessment: &Assessment) -> Markup {
    let all = (0..).zip(&assessment.each_bit).map(|(bit, &height)| {
        (f64::from(bit), height, format!("bit {bit}: {height:.4}"), !assessment.kept_bits.contains(&bit))
    });
    let x = Axis::new("bit (0 is the lowest)", -0.5, assessment.each_bit.len() as f64 - 0.5);
    let chart = bars(Chart::new(x, Axis::new("min-entropy", 0.0, 1.0)), &Vec::from_iter(all), Ink::Theory);
    figure(
        "Each bit by itself",
        &chart,
        "The blue ones were kept. The figures do not add up, since bits depend on each other.",
    )
}
