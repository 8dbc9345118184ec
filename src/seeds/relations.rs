//! Relations that hold all along two streams with neighbouring seeds, or along several.
//!
//! A sum of streams with an odd coefficient in it is uniform, and so are its differences two words apart. Those are near
//! 0 where the sum is near a constant, which is all that is left of a relation once the low bits are cut off.

use std::cmp::Ordering;

use num_integer::Integer;

use super::combination::{self, combination};
use super::layout::{SeedLayout, distinct};
use super::multiple::{self, multiple};
use super::search::{LeastLikely, NearZero, Question, condensed, ln_excess, ln_uneven, offer_unevenness};
use super::streams::Streams;
use crate::report::Row;
use crate::text::counted;

const TEST: &str = "relations";
const MEANING: &str = "The streams are tied to each other all along, so no discarding helps. Errors in different \
                       runs do not average out as they should. Hash each seed into the whole state, or take a \
                       generator that is keyed by its seed.";

/// With fewer words in a stream, these tests are not run.
const FEWEST_WORDS: usize = 16;
/// Ratios of numbers up to this are tried, on so many words.
const LARGEST_COEFFICIENT: i64 = 8;
const RATIO_WORDS: usize = 128;
/// Words in common are counted among so many.
const SHARED_WORDS: usize = 256;

type OfPair = fn(&Streams, [usize; 2], &mut LeastLikely);
type OfFour = fn(&Streams, [usize; 4], &mut LeastLikely);

const OF_PAIRS: [(&str, OfPair); 5] = [
    ("xor", xor),
    ("plus or minus", plus),
    ("times", times),
    ("weights", weights),
    ("words in common", shared),
];
const OF_FOURS: [(&str, OfFour); 2] = [("sum of four", sum_of_four), ("xor of four", xor_of_four)];

/// `suspects` are pairs to try beside the neighbours.
pub(super) fn relations(streams: &Streams, layout: &SeedLayout, suspects: Vec<[usize; 2]>) -> Vec<Row> {
    let pairs = distinct(layout.pairs().into_iter().chain(suspects));
    let fours: Vec<[usize; 4]> =
        layout.series.iter().flat_map(|group| group.members.as_chunks().0.iter().copied()).collect();
    let of_pairs = OF_PAIRS.map(|(statistic, probe)| answer(streams, statistic, &pairs, probe));
    let of_fours = OF_FOURS.map(|(statistic, probe)| answer(streams, statistic, &fours, probe));
    let eights =
        Vec::from_iter(layout.series.iter().filter_map(|group| group.members.first_chunk().copied()));
    let mut answers: Vec<Answer> = of_pairs.into_iter().chain(of_fours).collect();
    let mut of_eights = answer(streams, "sum of eight", &eights, sum_of_eight);
    // It follows from most of the others, and says less.
    of_eights.has_failed &= !answers.iter().any(|answer| answer.has_failed);
    answers.push(of_eights);
    // Two findings are kept: the one on the simplest seeds, and the first that is exact.
    let failed = || answers.iter().enumerate().filter(|(_, answer)| answer.has_failed);
    let simplest = failed().min_by(|(_, left), (_, right)| {
        let rank = |answer: &Answer| (answer.settled_at, !answer.is_exact, answer.row.log10_p);
        rank(left).partial_cmp(&rank(right)).unwrap_or(Ordering::Equal)
    });
    let exact = failed().filter(|(_, answer)| answer.is_exact).min_by_key(|(_, answer)| answer.settled_at);
    let chosen: Vec<usize> = simplest.into_iter().chain(exact).map(|(index, _)| index).collect();
    condensed(answers.into_iter().map(|answer| answer.row).collect(), &chosen)
}

struct Answer {
    row: Row,
    has_failed: bool,
    is_exact: bool,
    /// How many sets were tried before the one that settled it.
    settled_at: usize,
}

fn answer<const SIZE: usize>(
    streams: &Streams,
    statistic: &'static str,
    sets: &[[usize; SIZE]],
    probe: fn(&Streams, [usize; SIZE], &mut LeastLikely),
) -> Answer {
    let question = Question { test: TEST, statistic, meaning: MEANING };
    let mut search = LeastLikely::default();
    if streams.length - streams.discarded < FEWEST_WORDS {
        let row = question.not_run(streams.discarded + FEWEST_WORDS);
        return Answer { row, has_failed: false, is_exact: false, settled_at: 0 };
    }
    let mut settled_at = 0;
    for &set in sets {
        probe(streams, set, &mut search);
        settled_at += usize::from(!search.is_settled());
    }
    let has_failed = search.has_failed();
    let is_exact = search.is_exact;
    let row = search.row(&question, counted(sets.len(), if SIZE == 2 { "pair" } else { "set" }));
    Answer { row, has_failed, is_exact, settled_at }
}

/// "The stream of seed 1 is that of seed 0".
fn one_is_other(streams: &Streams, [left, right]: [usize; 2]) -> String {
    format!("The stream of {} is that of {}", streams.name(right), streams.name(left))
}

fn combined(streams: &Streams, [left, right]: [usize; 2], combine: impl Fn(u64, u64) -> u64) -> Vec<u64> {
    streams
        .settled(left)
        .iter()
        .zip(streams.settled(right))
        .map(|(&left, &right)| combine(left, right))
        .collect()
}

/// The one word that they all are, or the two that they are in turn.
fn constant(streams: &Streams, words: &[u64]) -> Option<String> {
    let [first, second] = [words[0], words[1]].map(|word| streams.shown(word));
    (words[2..] == words[..words.len() - 2])
        .then(|| if first == second { first } else { format!("{first} and {second} in turn") })
}

/// Offers how often `sums` are near what they were two words before. `describe` is given those counts in words.
fn offer_steadiness(
    streams: &Streams,
    sums: &[u64],
    search: &mut LeastLikely,
    describe: impl FnOnce(String) -> String,
) {
    let near = NearZero::for_words_of(streams.bits);
    let count = sums.len() - 2;
    let hits = near.count(sums.iter().zip(&sums[2..]).map(|(earlier, later)| later.wrapping_sub(*earlier)));
    let ln_tail = ln_excess(hits, count, near.chance());
    let chance = count as f64 * near.chance();
    let finding = || describe(format!("in {hits} of {count} outputs, where chance gives {chance:.0}"));
    if hits == count {
        search.offer_exact(ln_tail, hits, finding)
    } else {
        search.offer(1, ln_tail, hits, finding)
    }
}

fn xor(streams: &Streams, pair: [usize; 2], search: &mut LeastLikely) {
    let words = combined(streams, pair, |left, right| left ^ right);
    match constant(streams, &words) {
        Some(constant) => {
            let bits = (words.len() - 2) * streams.bits as usize;
            search.offer_exact(ln_uneven(0, bits), bits, || {
                format!("{} xor {constant}.", one_is_other(streams, pair))
            });
        }
        None => offer_unevenness(search, &words, streams.bits, || {
            format!("The xor of the streams of {} and {}", streams.name(pair[0]), streams.name(pair[1]))
        }),
    }
}

fn plus(streams: &Streams, pair: [usize; 2], search: &mut LeastLikely) {
    let differences = combined(streams, pair, |left, right| right.wrapping_sub(left));
    for (words, relation) in
        [(differences, "plus"), (combined(streams, pair, u64::wrapping_add), "taken from")]
    {
        let told = |what: String| format!("{} {relation} {what}.", one_is_other(streams, pair));
        let bits = (words.len() - 2) * streams.bits as usize;
        match constant(streams, &words) {
            Some(constant) => search.offer_exact(ln_uneven(0, bits), bits, || told(constant)),
            None => {
                offer_steadiness(streams, &words, search, |often| told(format!("nearly a constant, {often}")))
            }
        }
    }
}

fn times(streams: &Streams, pair: [usize; 2], search: &mut LeastLikely) {
    let [left, right] = pair.map(|stream| streams.settled(stream));
    // Every other word, too, as those may be the low halves of wider ones.
    for step in [1, 2].into_iter().filter(|step| streams.bits >= 8 && left.len() >= step * multiple::WORDS) {
        let [left, right] = [left, right].map(|words| {
            Vec::from_iter(
                words.iter().step_by(step).take(multiple::WORDS).map(|word| word >> (64 - streams.bits)),
            )
        });
        if let Some(found) = multiple(&left, &right, streams.bits) {
            let which = if step == 1 { "" } else { ", in every other output" };
            return search.offer_exact(found.ln_chance, multiple::WORDS, || {
                format!("{} {}{which}.", one_is_other(streams, pair), found.relation)
            });
        }
    }
    let mut sums = Vec::new();
    for p in 1..=LARGEST_COEFFICIENT {
        for q in (-LARGEST_COEFFICIENT..=LARGEST_COEFFICIENT).filter(|q| p.gcd(q) == 1 && p * q.abs() > 1) {
            let sum = |(left, right): (&u64, &u64)| {
                right.wrapping_mul(p as u64).wrapping_sub(left.wrapping_mul(q as u64))
            };
            sums.clear();
            sums.extend(left.iter().zip(right).take(RATIO_WORDS).map(sum));
            offer_steadiness(streams, &sums, search, |often| {
                let ratio = if p == 1 { q.to_string() } else { format!("{q}/{p}") };
                format!(
                    "{} times {ratio}, but for a constant and the low bits, {often}.",
                    one_is_other(streams, pair)
                )
            });
        }
    }
}

/// Most of an odd number of fair bits are set half the time. This sees through a rotation, or any other order of bits.
fn weights(streams: &Streams, pair: [usize; 2], search: &mut LeastLikely) {
    let odd = (streams.bits - 1) | 1;
    let is_heavy = |word: &u64| (word >> (64 - odd)).count_ones() > odd / 2;
    let [left, right] = pair.map(|stream| streams.settled(stream));
    let agreed = left.iter().zip(right).filter(|(left, right)| is_heavy(left) == is_heavy(right)).count();
    let turned = |word: u64, by: u32| (word << by | word >> (streams.bits - by)) >> (64 - streams.bits);
    let is_turned =
        |by: &u32| left.iter().zip(right).all(|(&a, &b)| turned(a, *by) == b >> (64 - streams.bits));
    let bits = left.len() * streams.bits as usize;
    match (1..streams.bits).find(is_turned) {
        Some(by) => search.offer_exact(ln_uneven(0, bits) + f64::from(streams.bits).ln(), bits, || {
            format!("{} rotated left by {by}.", one_is_other(streams, pair))
        }),
        None => search.offer(1, ln_uneven(agreed, left.len()), agreed, || {
            let [one, other] = pair.map(|stream| streams.name(stream));
            format!(
                "The streams of {one} and {other} agree on whether most bits are set in {agreed} of {} outputs, not half.",
                left.len()
            )
        }),
    }
}

/// The same words in another order, as from a hash of the seed xor a counter.
fn shared(streams: &Streams, pair: [usize; 2], search: &mut LeastLikely) {
    let count = SHARED_WORDS.min(streams.length - streams.discarded).min(1 << (streams.bits - 1).min(16));
    let [left, right] = pair.map(|stream| &streams.settled(stream)[..count]);
    let mut known = left.to_vec();
    known.sort_unstable();
    let hits = right.iter().filter(|word| known.binary_search(word).is_ok()).count();
    search.offer(1, ln_excess(hits, count, count as f64 / 2f64.powi(streams.bits as i32)), hits, || {
        let [left, right] = pair.map(|stream| streams.name(stream));
        format!(
            "{hits} of {count} outputs of {right} are also among the same {count} of {left}, in some order."
        )
    });
}

fn of_four(streams: &Streams, four: [usize; 4], combine: impl Fn([u64; 4]) -> u64) -> Vec<u64> {
    let words = four.map(|stream| streams.settled(stream));
    (0..words[0].len()).map(|index| combine(words.map(|words| words[index]))).collect()
}

/// A - B - C + D vanishes if the state is linear in the seed, also after the seed was xored with a constant.
fn sum_of_four(streams: &Streams, four: [usize; 4], search: &mut LeastLikely) {
    let sums = of_four(streams, four, |[a, b, c, d]| a.wrapping_sub(b).wrapping_sub(c).wrapping_add(d));
    offer_steadiness(streams, &sums, search, |often| {
        let [a, b, c, d] = four.map(|stream| streams.name(stream));
        format!(
            "({a}) - ({b}) - ({c}) + ({d}) is nearly constant, {often}. The streams are linear in the seed, as when \
             it is the state or the increment of a congruential generator."
        )
    });
}

fn xor_of_four(streams: &Streams, four: [usize; 4], search: &mut LeastLikely) {
    offer_unevenness(search, &of_four(streams, four, |[a, b, c, d]| a ^ b ^ c ^ d), streams.bits, || {
        let [a, b, c, d] = four.map(|stream| streams.name(stream));
        format!("The xor of the streams of {a}, {b}, {c} and {d}")
    });
}

fn sum_of_eight(streams: &Streams, eight: [usize; combination::STREAMS], search: &mut LeastLikely) {
    let words = eight.map(|stream| streams.settled(stream));
    let Some((coefficients, used)) = combination(words, streams.bits) else { return };
    let sum = |index: usize| {
        let terms =
            words.iter().zip(coefficients).map(|(words, factor)| words[index].wrapping_mul(factor as u64));
        terms.fold(0, u64::wrapping_add)
    };
    let sums: Vec<u64> = (used..words[0].len()).take(RATIO_WORDS).map(sum).collect();
    if sums.len() > 2 {
        offer_steadiness(streams, &sums, search, |often| {
            format!(
                "The streams of {} to {}, times {coefficients:?}, add up to nearly a constant, {often}. They are those \
                 of one congruential generator, which other states or increments do not make independent.",
                streams.name(eight[0]),
                streams.name(eight[combination::STREAMS - 1])
            )
        });
    }
}
