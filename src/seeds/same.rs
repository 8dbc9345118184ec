//! Seeds that give no stream of their own: the stream of another seed, a short cycle, or uneven bits.
//!
//! Two windows of b bits are equal with chance 2^-b, also where they overlap within one stream.

use std::collections::{HashMap, HashSet};
use std::f64::consts::LN_2;

use super::layout::{SeedLayout, distinct};
use super::search::{LeastLikely, Question, offer_unevenness};
use super::streams::Streams;
use crate::message::{FrontEnd, Message, message};
use crate::report::Row;
use crate::text::counted;

const SAME: Question = Question {
    test: "same_stream",
    statistic: "copies",
    meaning: "Runs that are meant to be independent give the very same numbers, so their results agree more closely \
              than they should.",
};
const CYCLE: Question = Question {
    test: "weak_seeds",
    statistic: "short cycles",
    meaning: "Some streams are flawed by themselves. Keep clear of their seeds, or hash each seed first.",
};
const UNEVEN: Question = Question { statistic: "uneven bits", ..CYCLE };

/// The bits that must agree for two streams to count as one.
const WINDOW_BITS: u32 = 256;

/// Finds the streams that end as an earlier one does, and adds them to `dropped`.
pub(super) fn copies(
    streams: &Streams,
    layout: &SeedLayout,
    dropped: &mut HashSet<usize>,
    front_end: FrontEnd,
) -> Row {
    let window = streams.words_for(WINDOW_BITS).max(streams.length / 4);
    let count = streams.all.len();
    if streams.length < window {
        return SAME.not_run(window);
    }
    let mut firsts = HashMap::new();
    let first_of = |stream| {
        *firsts.entry(&streams.whole(stream)[streams.length - window..streams.length]).or_insert(stream)
    };
    let originals: Vec<usize> = (0..count).map(first_of).collect();
    let copies: Vec<usize> = (0..count).filter(|&stream| originals[stream] != stream).collect();
    let ln_tail = if copies.is_empty() { 0.0 } else { -LN_2 * window as f64 * f64::from(streams.bits) };
    let mut search = LeastLikely::default();
    search.offer(count * (count - 1) / 2, ln_tail, copies.len(), || {
        describe(streams, layout, &originals, &copies).worded_for(front_end)
    });
    dropped.extend(copies);
    search.row(&SAME, format!("among {count} streams"))
}

fn describe(streams: &Streams, layout: &SeedLayout, originals: &[usize], copies: &[usize]) -> Message {
    let is_ignored =
        |pairs: &Vec<[usize; 2]>| pairs.iter().all(|&[left, right]| originals[left] == originals[right]);
    let mask_of = |wanted: bool| {
        let bits = layout.flips.iter().enumerate().filter(|(_, pairs)| is_ignored(pairs) == wanted);
        bits.fold(0u64, |mask, (bit, _)| mask | 1 << bit)
    };
    let ignored = mask_of(true);
    let counting = mask_of(false);
    let example = |&copy: &usize| {
        let left = streams.whole(originals[copy]);
        let right = streams.whole(copy);
        let from = (0..streams.length).rfind(|&index| left[index] != right[index]);
        let from = from.map(|index| format!(" from output {} on", index + 2)).unwrap_or_default();
        format!("{} gives the stream of {}{from}", streams.name(copy), streams.name(originals[copy]))
    };
    // What the ignored bits do not explain comes first.
    let is_explained =
        |&copy: &usize| ignored != 0 && (layout.seeds[copy] ^ layout.seeds[originals[copy]]) & counting == 0;
    let (explained, others): (Vec<usize>, Vec<usize>) = copies.iter().copied().partition(is_explained);
    let examples: Vec<String> = others.iter().take(3).chain(explained.first()).map(example).collect();
    let kinds = distinct(originals.iter()).len();
    let count = originals.len();
    let mut text = format!("Of {count} streams only {kinds} differ: {}.", examples.join("; "));
    if ignored != 0 && counting == 0 {
        text += " No bit of the seed counts.";
    } else if ignored != 0 {
        text +=
            &format!(" The seed counts only in {}; it is ignored in {}.", spans(counting), spans(ignored));
        if counting & (counting + 1) == 0 {
            return message!(
                "{text} If that is by design, give {}.",
                super::SEED_BITS.with(counting.count_ones())
            );
        }
    }
    text.into()
}

/// "bits 0 to 7, 9".
fn spans(mask: u64) -> String {
    let bits: Vec<u32> = (0..64).filter(|bit| mask >> bit & 1 == 1).collect();
    let span = |span: &[u32]| match span {
        [first, .., last] => format!("{first} to {last}"),
        _ => span[0].to_string(),
    };
    let spans: Vec<String> = bits.chunk_by(|low, high| low + 1 == *high).map(span).collect();
    format!("bit{} {}", if bits.len() == 1 { "" } else { "s" }, spans.join(", "))
}

/// Finds the streams whose last words have come before, and adds them to `dropped`.
pub(super) fn cycles(streams: &Streams, dropped: &mut HashSet<usize>) -> Row {
    let window = streams.words_for(WINDOW_BITS);
    if streams.length <= window {
        return CYCLE.not_run(window + 1);
    }
    let period = |stream: usize| {
        let words = streams.whole(stream);
        let last = &words[words.len() - window..];
        let is_last = |earlier: &[u64]| earlier[0] == last[0] && earlier == last;
        Some((stream, 1 + words.windows(window).rev().skip(1).position(is_last)?))
    };
    let cycles: Vec<(usize, usize)> = (0..streams.all.len()).filter_map(period).collect();
    let example = |&(stream, period): &(usize, usize)| match (streams.name(stream), streams.whole(stream)) {
        (name, &[.., word]) if period == 1 => format!("{name} is stuck at {}", streams.shown(word)),
        (name, _) => format!("{name} repeats every {period} outputs"),
    };
    let ln_tail = if cycles.is_empty() { 0.0 } else { -LN_2 * f64::from(WINDOW_BITS) };
    let mut search = LeastLikely::default();
    search.offer(streams.all.iter().map(|stream| stream.words.len()).sum(), ln_tail, cycles.len(), || {
        let examples: Vec<String> = cycles.iter().take(3).map(example).collect();
        format!("A short cycle in {}: {}.", counted(cycles.len(), "stream"), examples.join("; "))
    });
    dropped.extend(cycles.iter().map(|cycle| cycle.0));
    search.row(&CYCLE, format!("of up to {} words", streams.length - window))
}

/// Looks at the bits of each stream by itself.
pub(super) fn uneven_bits(streams: &Streams, layout: &SeedLayout) -> Row {
    let mut search = LeastLikely::default();
    for stream in layout.members() {
        let subject = || format!("The stream of {}", streams.name(stream));
        offer_unevenness(&mut search, streams.settled(stream), streams.bits, subject);
    }
    search.row(&UNEVEN, "each stream by itself".into())
}
