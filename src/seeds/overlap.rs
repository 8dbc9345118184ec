//! Streams that are stretches of one sequence, perhaps with a constant xored in or added.
//!
//! A few places in every stream are anchors, and every place in every stream is looked up among them. What is compared is
//! the difference of words two apart, in which a constant cancels, even one that is twice as wide as a word.

use std::collections::HashMap;
use std::f64::consts::LN_2;

use super::layout::SeedLayout;
use super::search::{LeastLikely, Question};
use super::streams::Streams;
use crate::report::Row;
use crate::text::counted;

const OVERLAP: Question = Question {
    test: "overlap",
    statistic: "shifted copies",
    meaning: "One stream runs into the numbers of another, as when the seed is where a counter starts, or the state \
              is small. Runs that are longer than the shift share their numbers.",
};

const LAG: usize = 2;
/// A stream has an anchor every so many words, and one at its end.
const ANCHOR_EVERY: usize = 1024;
/// The filter of anchors has 2^this bits, which is 128 KiB.
const FILTER_BITS: u32 = 20;

/// Word `at` + k of `stream` goes with word `other_at` + k of `other`, for k below `length`.
#[derive(Clone, Copy)]
struct Match {
    stream: usize,
    at: usize,
    other: usize,
    other_at: usize,
    length: usize,
    is_xor: bool,
}

/// The row, and the pairs that match with no shift, which are for the tests of relations to describe.
pub(super) fn overlaps(streams: &Streams, layout: &SeedLayout) -> (Row, Vec<[usize; 2]>) {
    let fewest = streams.words_for(192) + LAG;
    if streams.length < 2 * fewest {
        return (OVERLAP.not_run(2 * fewest), Vec::new());
    }
    // Streams that start from nearly empty states agree here and there, which is no overlap.
    let least = fewest.max(64.min(streams.length / 4));
    let members = layout.members();
    let mut matches = Scan { streams, least, is_xor: true, difference: |a, b| a ^ b }.matches(&members);
    let sums = Scan { streams, least, is_xor: false, difference: u64::wrapping_sub }.matches(&members);
    matches.extend(sums);
    let (mut shifted, level): (Vec<Match>, Vec<Match>) =
        matches.into_iter().partition(|found| found.at != found.other_at);
    shifted.sort_by_key(|found| (found.stream.max(found.other), found.stream));
    let count = super::layout::distinct(shifted.iter().flat_map(|found| [found.stream, found.other])).len();

    let words: usize = members.iter().map(|&member| streams.whole(member).len()).sum();
    let bits = shifted.first().map_or(0, |found| (found.length - LAG) * streams.bits as usize);
    let mut search = LeastLikely::default();
    if members.len() > 1 {
        search.offer(words.saturating_mul(words), -LN_2 * bits as f64, count, || {
            format!("{} It is so for {}.", describe(streams, shifted[0]), counted(count, "stream"))
        });
    }
    let longest = members.iter().map(|&member| streams.whole(member).len()).max().unwrap_or(0);
    let mut detail = format!("shifts up to {} words", streams.length - least);
    if longest > streams.length {
        detail += &format!(", or {} in the longest", longest - least);
    }
    let pairs = level.iter().map(|found| [found.other.min(found.stream), found.other.max(found.stream)]);
    (search.row(&OVERLAP, detail), pairs.collect())
}

fn describe(streams: &Streams, found: Match) -> String {
    let mut ends = [(found.stream, found.at), (found.other, found.other_at)];
    ends.sort_by_key(|end| end.1);
    let [(ahead, from), (behind, at)] = ends;
    let word = streams.whole(ahead)[from];
    let original = streams.whole(behind)[at];
    let change = if streams.whole(ahead)[from..from + LAG] == streams.whole(behind)[at..at + LAG] {
        String::new()
    } else if found.is_xor {
        format!(", xor {}", streams.shown(word ^ original))
    } else {
        format!(", plus {}", streams.shown(word.wrapping_sub(original)))
    };
    format!(
        "The stream of {} is that of {} shifted by {}{change}: from its output {} on, {} in a row agree.",
        streams.name(ahead),
        streams.name(behind),
        counted(at - from, "output"),
        from + 1,
        found.length
    )
}

struct Scan<'a, D> {
    streams: &'a Streams,
    /// The fewest words that make a match.
    least: usize,
    is_xor: bool,
    difference: D,
}

impl<D: Fn(u64, u64) -> u64> Scan<'_, D> {
    /// For each place from the first on, the last 64 bits of the differences that begin there.
    fn keys(&self, words: &[u64]) -> impl Iterator<Item = u64> {
        let bits = self.streams.bits;
        let mut key = 0u64;
        let keys = words.iter().zip(&words[LAG..]).map(move |(&earlier, &later)| {
            key = key.unbounded_shr(bits) | (self.difference)(later, earlier);
            key
        });
        keys.skip(self.streams.words_for(64) - 1)
    }

    /// For each stream, its first match with another.
    fn matches(&self, members: &[usize]) -> Vec<Match> {
        let slot = |key: u64| (key.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - FILTER_BITS)) as usize;
        let mut anchors = HashMap::new();
        let mut filter = vec![0u64; 1 << (FILTER_BITS - 6)];
        for &stream in members {
            let words = self.streams.whole(stream);
            let last = words.len() - self.least;
            for at in (0..last).step_by(ANCHOR_EVERY).chain([self.least.min(last), last]) {
                // A stretch with next to no change in it is like any other such stretch.
                for key in self.keys(&words[at..]).take(1).filter(|key| key.count_ones() > 4) {
                    anchors.entry(key).or_insert((stream, at));
                    filter[slot(key) / 64] |= 1 << (slot(key) % 64);
                }
            }
        }
        let first_match = |&stream: &usize| {
            let mut passed = 0;
            let keys = self.keys(self.streams.whole(stream)).enumerate();
            keys.filter(|&(_, key)| filter[slot(key) / 64] >> (slot(key) % 64) & 1 == 1).find_map(
                |(at, key)| {
                    let &(other, other_at) =
                        anchors.get(&key).filter(|anchor| anchor.0 != stream && at >= passed)?;
                    let found = self.extended(stream, at, other, other_at);
                    // A start that two streams have in common is a matter of their first outputs.
                    let is_start = found.at + found.other_at == 0 && found.length < self.streams.length;
                    passed = found.at + found.length;
                    (found.length >= self.least && !is_start).then_some(found)
                },
            )
        };
        members.iter().filter_map(first_match).collect()
    }

    /// The whole of the match that has these two places in it.
    fn extended(&self, stream: usize, at: usize, other: usize, other_at: usize) -> Match {
        let left = self.streams.whole(stream);
        let right = self.streams.whole(other);
        let change = |words: &[u64], at: usize| Some((self.difference)(*words.get(at + LAG)?, words[at]));
        let agree = |at, other_at| change(left, at).is_some_and(|ours| Some(ours) == change(right, other_at));
        let back = (1..=at.min(other_at)).take_while(|back| agree(at - back, other_at - back)).count();
        let on = (0..).take_while(|on| agree(at + on, other_at + on)).count();
        Match {
            stream,
            at: at - back,
            other,
            other_at: other_at - back,
            length: back + on + LAG,
            is_xor: self.is_xor,
        }
    }
}
