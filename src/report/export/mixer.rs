//! The pictures of a mixer: its two matrices of flips, and the length at which each counter fails.

use maud::{Markup, html};

use crate::plot::{Axis, Chart, Ink, Point, figure};
use crate::report::{CounterFamily, FlipMatrix, Mixing};
use crate::text::format_size;

/// A cell that is less than so many standard deviations from even odds is left white, as nearly all of a random function's are.
/// The worst of 64 input bits needs one more.
const QUIET: f64 = 2.5;
/// The scale reaches at least so far, so that noise stays pale.
const LEAST_SCALE: f64 = 10.0;
/// The shades of each colour. Neighbours of one shade are drawn as one box.
const SHADES: f64 = 6.0;

pub(super) fn figures(mixing: &Mixing) -> Markup {
    let by_bit = ["bit of the output (0 is the lowest)", "bit of the input that is flipped"];
    let by_pair = ["one bit of the output", "another bit of the output"];
    html! {
        (heat_map(mixing))
        @if let Some(matrix) = &mixing.avalanche { (flips("Avalanche", by_bit, matrix, QUIET, "the output bit flips")) }
        @if let Some(matrix) = &mixing.bit_pairs {
            (flips("Pairs of output bits", by_pair, matrix, QUIET + 1.0, "for the worst input bit, just one of the two flips"))
        }
    }
}

fn cell(x: [f64; 2], y: f64) -> [Point; 2] {
    [(x[0] - 0.5, y - 0.5), (x[1] + 0.5, y + 0.5)]
}

fn flips(title: &str, [across, up]: [&str; 2], matrix: &FlipMatrix, quiet: f64, event: &str) -> Markup {
    let rows = || matrix.excess.iter().take(64).map(|row| &row[..row.len().min(64)]);
    let end = rows().len() as f64 - 0.5;
    let noise = (matrix.pairs.max(1) as f64).sqrt().recip();
    let scale = rows().flatten().fold(LEAST_SCALE * noise, |most, excess| most.max(excess.abs()));
    // The scale is logarithmic, since a weak mixer's cells span several powers of ten.
    let shade = |excess: &f64| {
        let share = (excess.abs() / (quiet * noise)).ln().max(0.0) / (scale / (quiet * noise)).ln();
        (share * SHADES).ceil().copysign(*excess) as i32
    };
    let mut chart = Chart::new(Axis::new(across, -0.5, end), Axis::new(up, -0.5, end));
    for (y, row) in (0..).map(f64::from).zip(rows()) {
        let mut x = 0.0;
        for stretch in row.chunk_by(|left, right| shade(left) == shade(right)) {
            let last = x + stretch.len() as f64 - 1.0;
            if shade(&stretch[0]) != 0 {
                chart =
                    chart.boxes(vec![cell([x, last], y)], Ink::Shade(f64::from(shade(&stretch[0])) / SHADES));
            }
            x = last + 1.0;
        }
    }
    let caption = format!(
        "Red where {event} too often, blue where too seldom. White is within {quiet} standard deviations of 50%, and the \
         deepest colour is {:.3} points of percentage from it. A random function leaves only a few pale specks.",
        50.0 * scale
    );
    // A picture with no speck is still a picture.
    figure(title, &chart.boxes(vec![[(end, end); 2]; 2], Ink::Shade(0.0)), &caption)
}

fn heat_map(mixing: &Mixing) -> Markup {
    let power = |bytes: u64| (bytes.max(1) as f64).log2();
    let powers = || mixing.failures().map(|counter| power(counter.bytes));
    let [soonest, latest] = [powers().fold(f64::MAX, f64::min), powers().fold(0.0, f64::max)];
    let last = mixing.counters.iter().map(|counter| counter.place).max().unwrap_or(0);
    let names = ["plain", "compl.", "rev.", "rev. c.", "Gray", "2 bits", "spaced"].map(String::from);
    let mut chart = Chart::new(
        Axis::new("rotation, or the k of the increment", -0.5, f64::from(last) + 0.5),
        Axis::new("", -0.5, names.len() as f64 - 0.5).worded(names.into_iter().rev().collect()),
    );
    for counter in &mixing.counters {
        let y = CounterFamily::ALL.iter().rev().position(|&family| family == counter.family).unwrap_or(0);
        let size = format_size(counter.bytes);
        let (shade, fate) = match &counter.failed_test {
            Some(test) => (
                1.0 - 0.8 * (power(counter.bytes) - soonest) / (latest - soonest).max(1.0),
                format!("fails {test} after {size}"),
            ),
            None => (-0.25, format!("passes {size}")),
        };
        let name = format!("{} {fate}", counter.family.described(counter.place));
        chart = chart.boxes(vec![cell([counter.place.into(); 2], y as f64)], Ink::Shade(shade)).named([name]);
    }
    let caption = match mixing.failures().next() {
        Some(_) => {
            let [soonest, latest] = [soonest, latest].map(|power| format_size(power.exp2().round() as u64));
            format!(
                "Red counters failed: the deepest after {soonest}, and the palest after {latest}. Blue ones did not."
            )
        }
        None => "Blue counters did not fail. One that did would be red.".into(),
    };
    figure("The length at which each counter fails", &chart, &caption)
}
