//! Draws the bits of a leak in their window of words.

use std::collections::BTreeSet;

use maud::Markup;

use crate::evidence::{Leak, WindowBit};
use crate::plot::{Axis, Chart, Ink, figure};
use crate::report::Row;
use crate::text::printable;

/// With more lines than this, a bit would be too thin to see.
const MOST_LINES: u64 = 32;

/// A word to a line, with the first on top, and its highest bit on the left.
pub(super) fn window(row: &Row, leak: &Leak) -> Markup {
    let roles = [
        (&leak.xor, Ink::Alarm, "is in the xor", "Red bits are xored."),
        (&leak.zeros, Ink::Data, "is 0", "Blue ones must be 0."),
        (&leak.ones, Ink::Warning, "is 1", "Amber ones must be 1."),
        (
            &leak.matched,
            Ink::Theory,
            "is the same in both windows",
            "Grey ones are the same in both windows of a pair.",
        ),
    ];
    let letter = if leak.derived.is_some() { 'Y' } else { 'X' };
    let word_name =
        move |word: u64| if word == 0 { format!("{letter}(k)") } else { format!("{letter}(k+{word})") };
    let read: BTreeSet<u64> = roles.iter().flat_map(|role| role.0).map(|bit| bit.word).collect();
    let last_word = read.last().copied().unwrap_or(0);
    let lines: Vec<u64> =
        if last_word < MOST_LINES { (0..=last_word).collect() } else { read.into_iter().collect() };
    let line_names: Vec<String> = lines.iter().copied().map(word_name).collect();
    // Both axes run backwards, so each place is drawn at its negative.
    let whole = |label: Box<dyn Fn(u64) -> String>| {
        move |place: f64| if place.fract() == 0.0 { label(-place as u64) } else { String::new() }
    };
    let bits = Axis::new("bit (0 is the lowest)", 0.5 - f64::from(leak.word_bits), 0.5)
        .labelled(whole(Box::new(|bit| bit.to_string())));
    let line_name = move |line: u64| line_names.get(line as usize).cloned().unwrap_or_default();
    let words = Axis::new("", 0.5 - lines.len() as f64, 0.5).labelled(whole(Box::new(line_name)));

    let mut chart = Chart::new(bits, words);
    let mut caption = Vec::new();
    for (bits, ink, role, legend) in roles.into_iter().filter(|role| !role.0.is_empty()) {
        let cell = |&WindowBit { word, bit }: &WindowBit| {
            let line = lines.partition_point(|&earlier| earlier < word);
            [-0.42, 0.42].map(|edge| (edge - f64::from(bit), edge - line as f64))
        };
        let names = bits.iter().map(|bit| format!("{}[{}] {role}", word_name(bit.word), bit.bit));
        chart = chart.boxes(bits.iter().map(cell).collect(), ink).named(names);
        caption.push(legend.to_string());
    }
    if lines.len() as u64 <= last_word {
        caption.push("The words between these are left out.".into());
    }
    caption.extend(leak.derived.iter().map(|formula| format!("Y(k) is {formula}.")));
    let percent = 100.0 * leak.odd as f64 / leak.windows.max(1) as f64;
    caption.push(format!(
        "The xor is 1 in {percent:.2}%, where a sound source gives 50%. p = {}",
        row.shown_p()
    ));
    figure(&printable(&format!("The bits that leak: {}", row.test)), &chart, &printable(&caption.join(" ")))
}
