//! The n-th outputs of all streams, for each n by itself: are they biased, or alike for alike seeds, and up to which n?

use std::f64::consts::LN_10;

use super::layout::{SeedLayout, StreamGroup};
use super::search::{
    LeastLikely, NearZero, Question, condensed, least_even_bit, ln_excess, ln_uneven, weight,
};
use super::streams::Streams;
use crate::evidence::Avalanche;
use crate::report::Row;
use crate::text::counted;

const TEST: &str = "first_outputs";
const MEANING: &str = "The seed is not mixed well before the first numbers are drawn. What each run draws first is \
                       then much the same in all runs, or follows from the run's number.";

/// Offers its counts of one column, which has the n-th output of every stream.
type Probe = fn(&mut OutputColumn, &mut LeastLikely);

const PROBES: [(&str, Probe); 6] = [
    ("biased", biased),
    ("repeated", repeated),
    ("alike for neighbours", alike_in_series),
    ("evenly spaced", evenly_spaced),
    ("alike one bit apart", alike_across_flips),
    ("same change for a bit", same_change),
];

/// The outputs that the page shows, from 1.
const PICTURED: [usize; 3] = [1, 2, 8];
/// Repeated values are looked for in so many outputs, as that takes a sort.
const SORTED_OUTPUTS: usize = 256;

struct OutputColumn<'a> {
    streams: &'a Streams,
    layout: &'a SeedLayout,
    members: Vec<usize>,
    /// From 0.
    output: usize,
    words: Vec<u64>,
    scratch: Vec<u64>,
}

/// The rows for up to so many `outputs`, and how many to discard to be rid of the flaws that wear off.
pub(super) fn first_outputs(streams: &Streams, layout: &SeedLayout, outputs: usize) -> (Vec<Row>, usize) {
    let outputs = outputs.min(streams.length);
    let members = layout.members();
    let mut column =
        OutputColumn { streams, layout, members, output: 0, words: Vec::new(), scratch: Vec::new() };
    let probes = &PROBES[..if layout.flips.is_empty() { 4 } else { 6 }];
    let mut searches: Vec<Vec<LeastLikely>> = probes.iter().map(|_| Vec::with_capacity(outputs)).collect();
    for output in 0..outputs {
        column.output = output;
        column.words.clear();
        column.words.extend(streams.all.iter().map(|stream| stream.words[output]));
        for ((_, probe), searches) in probes.iter().zip(&mut searches) {
            probe(&mut column, searches.push_mut(LeastLikely::default()));
        }
    }
    // For each failure: whether it stays, how far it reaches, and its row.
    let mut rows = Vec::new();
    let mut failures = Vec::new();
    for (&(statistic, _), mut searches) in probes.iter().zip(searches) {
        searches.retain(LeastLikely::has_tried);
        let count = searches.len();
        let flawed = flawed_outputs(&searches);
        let mut all = LeastLikely::default();
        searches.iter().for_each(|search| all.include(search));
        if all.has_failed() {
            failures.push((4 * flawed > 3 * count, flawed, rows.len()));
            all.finding =
                searches.into_iter().find(LeastLikely::has_failed).and_then(|search| search.finding);
        }
        let detail = format!("each of {}", counted(count, "output"));
        rows.push(all.row(&Question { test: TEST, statistic, meaning: MEANING }, detail));
    }
    let reach =
        |stays: bool| failures.iter().filter(|failure| failure.0 == stays).map(|failure| failure.1).max();
    let advice = match (reach(false), reach(true)) {
        (Some(flawed), None) => format!(" Discard the first {}.", counted(flawed, "output")),
        (_, last) => {
            format!(" A flaw still shows at output {}, so discarding is no cure.", last.unwrap_or(0))
        }
    };
    let chosen = Vec::from_iter(failures.first().map(|failure| failure.2));
    chosen.iter().for_each(|&row| rows[row].finding.get_or_insert_default().push_str(&advice));
    (condensed(rows, &chosen), reach(false).unwrap_or(0))
}

/// The outputs up to the last that is surely flawed, and those right after it in which the flaw is fading.
fn flawed_outputs(searches: &[LeastLikely]) -> usize {
    let sure = -6.0 * LN_10 - (searches.len() as f64).ln();
    let last = searches.iter().rposition(|search| search.ln_p() < sure).map_or(0, |last| last + 1);
    last + searches[last..].iter().take_while(|search| search.ln_p() < -3.0 * LN_10).count()
}

impl OutputColumn<'_> {
    /// "Output 1 of seeds 0, 1, 2, … is 0x10, 0x11, 0x12, …"
    fn of(&self, group: &StreamGroup) -> String {
        let shown = group.members.iter().take(3).map(|&member| self.streams.shown(self.words[member]));
        format!("Output {} of {} is {}, …", self.output + 1, group.name, Vec::from_iter(shown).join(", "))
    }

    /// Offers the least even bit of the words in `scratch`, and all their bits together. `describe` is given a
    /// phrase such as "bit 3", and the ones that it has among so many.
    fn offer_bits(&self, search: &mut LeastLikely, describe: impl Fn(&str, usize, usize) -> String) {
        let count = self.scratch.len();
        let bits = self.streams.bits;
        if count > 0 {
            let (ones, bit, total) = least_even_bit(&self.scratch, bits);
            let all = count * bits as usize;
            search.offer(bits as usize, ln_uneven(ones, count), ones, || {
                describe(&format!("bit {bit}"), ones, count)
            });
            search.offer(1, ln_uneven(total, all), total, || describe("a bit", total, all));
        }
    }
}

fn biased(column: &mut OutputColumn, search: &mut LeastLikely) {
    for group in column.layout.series.iter().chain(&column.layout.sets) {
        column.scratch.clear();
        column.scratch.extend(group.members.iter().map(|&member| column.words[member]));
        column.offer_bits(search, |bit, ones, count| {
            format!("{}: {bit} is set {ones} times in {count}.", column.of(group))
        });
    }
}

/// Each word is one of the earlier ones with a chance below count/2^bits.
fn repeated(column: &mut OutputColumn, search: &mut LeastLikely) {
    let count = column.members.len();
    let chance = count as f64 / 2f64.powi(column.streams.bits as i32);
    if column.output < SORTED_OUTPUTS && count > 1 && chance < 0.5 {
        column.scratch.clear();
        column.scratch.extend(column.members.iter().map(|&member| column.words[member]));
        column.scratch.sort_unstable();
        column.scratch.dedup();
        let values = column.scratch.len();
        search.offer(1, ln_excess(count - values, count, chance), count - values, || {
            format!(
                "Output {} takes only {} in {count} streams.",
                column.output + 1,
                counted(values, "value")
            )
        });
    }
}

fn alike_in_series(column: &mut OutputColumn, search: &mut LeastLikely) {
    for group in &column.layout.series {
        column.scratch.clear();
        let pairs = group.members.array_windows();
        column.scratch.extend(pairs.map(|&[left, right]| column.words[left] ^ column.words[right]));
        column.offer_bits(search, |bit, ones, count| {
            format!("{}: from one to the next, {bit} changes {ones} times in {count}.", column.of(group))
        });
    }
}

/// Second differences of independent uniform words are independent and uniform.
fn evenly_spaced(column: &mut OutputColumn, search: &mut LeastLikely) {
    let near = NearZero::for_words_of(column.streams.bits);
    for group in column.layout.series.iter().filter(|group| group.members.len() > 2) {
        let bends = group.members.array_windows().map(|members: &[usize; 3]| {
            let [a, b, c] = members.map(|member| column.words[member]);
            a.wrapping_add(c).wrapping_sub(b << 1)
        });
        let hits = near.count(bends);
        let count = group.members.len() - 2;
        search.offer(1, ln_excess(hits, count, near.chance()), hits, || {
            format!("{}: it takes about the same step as before {hits} times in {count}.", column.of(group))
        });
    }
}

fn alike_across_flips(column: &mut OutputColumn, search: &mut LeastLikely) {
    let output = column.output + 1;
    column.scratch.clear();
    for (bit, pairs) in column.layout.flips.iter().enumerate().filter(|(_, pairs)| !pairs.is_empty()) {
        let start = column.scratch.len();
        column.scratch.extend(pairs.iter().map(|&[left, right]| column.words[left] ^ column.words[right]));
        let ones = weight(&column.scratch[start..]);
        let all = pairs.len() * column.streams.bits as usize;
        search.offer(1, ln_uneven(ones, all), ones, || {
            format!(
                "Flipping bit {bit} of the seed changes {ones} of {all} bits of output {output}, not half."
            )
        });
    }
    column.offer_bits(search, |bit, ones, count| {
        format!("Flipping one bit of the seed changes {bit} of output {output} {ones} times in {count}.")
    });
}

/// Where the seeding is linear, a bit of the seed flips the same bits of the output, whatever the rest of the seed.
fn same_change(column: &mut OutputColumn, search: &mut LeastLikely) {
    let change = |[left, right]: [usize; 2]| column.words[left] ^ column.words[right];
    let successive = column.layout.flips.iter().flat_map(|pairs| pairs.array_windows());
    column.scratch.clear();
    column.scratch.extend(successive.map(|&[one, next]| change(one) ^ change(next)));
    column.offer_bits(search, |bit, ones, count| {
        format!(
            "What flipping one bit of the seed does to {bit} of output {} is the same for two seeds {} times in {count}.",
            column.output + 1,
            count - ones
        )
    });
}

/// How often each bit of the seed flips each bit of the first outputs.
pub(super) fn pictures(streams: &Streams, layout: &SeedLayout) -> Vec<Avalanche> {
    let line = |output: usize, pairs: &[[usize; 2]]| {
        let digit = |bit: u32| {
            let of = |stream: usize| streams.whole(stream)[output - 1] >> (64 - streams.bits + bit) & 1;
            let flips = pairs.iter().filter(|&&[left, right]| of(left) != of(right)).count();
            char::from(b'0' + ((16 * flips + pairs.len()) / (2 * pairs.len())) as u8)
        };
        (0..streams.bits).map(digit).collect()
    };
    let picture = |output| Avalanche {
        output,
        pairs: layout.flips.iter().map(Vec::len).min().unwrap_or(0),
        eighths: layout.flips.iter().map(|pairs| line(output, pairs)).collect(),
    };
    PICTURED
        .into_iter()
        .filter(|&output| output <= streams.length && !layout.flips.is_empty())
        .map(picture)
        .collect()
}
