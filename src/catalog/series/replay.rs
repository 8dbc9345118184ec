//! Does a stretch of values come a second time?

use serde::{Deserialize, Serialize};

use super::parts::aspect::ClassShares;
use super::parts::series::{SCATTER, Series};
use super::parts::windowed::{MAX_WINDOW, WINDOW, Window, WindowParameters};
use crate::catalog::parts::whole::{AT_MOST, WORDS};
use crate::catalog::{Accumulator, Kind, Needs, Refusal, Statistic, Subject, Test, TestInput, build};
use crate::source::Origin;

pub(super) const KIND: Kind = Kind {
    name: "value_replay",
    summary: "a stretch of values, or a whole shuffle, that comes again",
    method: "`longest repeat` is the length l of the longest stretch that occurs twice among the n values of a window. Its tail is \
             at most n²q^l/2 + n·l·m^l, where q is the chance that two values are equal and m that of the likeliest; the second \
             term is for stretches that overlap. Both are raised where the values are less evenly spread than they should be. \
             Values of a law count as equal if they lie in the same 256th of it.",
    meaning: "Values were used again, as when a generator is seeded twice alike, its state is restored or copied, or a buffer \
              is read twice. Whoever has seen them once knows what comes next.",
    parameters: &[AT_MOST, WORDS, WINDOW],
    example: "samples = 100_000\nwords = 16_384\nwindow = 65_536",
    build: build::<Replay>,
};

/// The low bits of a key hold a place in the window.
const PLACE: u64 = MAX_WINDOW as u64 - 1;

#[derive(Debug, Serialize, Deserialize)]
struct Replay(WindowParameters);

impl Test for Replay {
    fn needs(&self) -> Result<Needs, Refusal> {
        self.0.needs(3 * 8)
    }

    fn statistics(&self) -> &'static [&'static str] {
        &["longest repeat"]
    }

    fn subject(&self, source: &Origin) -> Option<Subject> {
        Series::subject(source)
    }

    fn start(&self, input: &TestInput) -> Box<dyn Accumulator> {
        self.0.start(input, |window| vec![judge(window)])
    }
}

fn judge(Window { series, start, items }: Window<u64>) -> Statistic {
    let n = items.len() as f64;
    let (equal, likeliest) = series.coincidence();
    // One in 64 of the stretches of this length is expected to come twice.
    let usual = ((64.0 * n).ln() / -equal.ln()) as usize;
    let Some(Repeat { length, places }) = longest_repeat(items, usual) else {
        return Statistic::upper(0.0, 0.0);
    };
    let [first, again] = places.map(|place| start + place as u64 + 1);
    // The second coming itself says nothing of how evenly the values are spread.
    let others = items[..places[1]].iter().chain(&items[places[1] + length..]);
    let unevenness =
        unevenness(&ClassShares::of_classes(&series.masses, others.map(|&outcome| series.class(outcome))));
    let l = length as f64;
    let apart = (n * n / 2.0).ln() + l * (equal * unevenness).ln();
    let overlapping = (n * l).ln() + l * (likeliest * unevenness).ln();
    let ln_tail = apart.max(overlapping) + (-(apart - overlapping).abs()).exp().ln_1p();
    let noun = series.noun();
    let finding = match length {
        1 => format!("The {noun} at {first} comes again at {again}."),
        _ => format!("The {length} {noun}s from {first} on come again from {again} on."),
    };
    Statistic::upper(l, ln_tail.min(0.0)).detail(format!("at {first} and {again}")).finding(finding)
}

/// How many times more often two of the values share a class than they should, where a few cannot have done that by chance.
fn unevenness(ClassShares { stated, counts, total, .. }: &ClassShares) -> f64 {
    let pairs = |count: u64| count as f64 * (count as f64 - 1.0) / 2.0;
    let due = pairs(*total) * stated.iter().map(|mass| mass * mass).sum::<f64>();
    let equal: f64 = counts.iter().map(|&count| pairs(count)).sum();
    ((equal - 3.0 * equal.sqrt()) / due).max(1.0)
}

#[derive(Debug)]
struct Repeat {
    length: usize,
    places: [usize; 2],
}

/// Bisects on the length, from a `guess`. At each length the stretches are sorted by a hash, and only those that come twice
/// are kept for longer ones.
fn longest_repeat(values: &[u64], guess: usize) -> Option<Repeat> {
    let mut hashes = Vec::with_capacity(values.len() + 1);
    hashes.push(0u64);
    for &value in values {
        let mixed = (value ^ value >> 32).wrapping_add(1).wrapping_mul(SCATTER);
        hashes.push(hashes[hashes.len() - 1].wrapping_add(mixed ^ mixed >> 29).wrapping_mul(SCATTER));
    }
    let mut keys: Vec<u64> = (0..values.len() as u64).collect();
    let mut longest = None;
    let mut too_long = values.len();
    let mut length = guess.clamp(1, too_long - 1);
    loop {
        let shift = SCATTER.wrapping_pow(length as u32);
        for key in &mut keys {
            let place = (*key & PLACE) as usize;
            let hash = match hashes.get(place + length) {
                Some(end) => end.wrapping_sub(hashes[place].wrapping_mul(shift)),
                None => (place as u64).wrapping_mul(SCATTER),
            };
            *key = hash & !PLACE | place as u64;
        }
        keys.sort_unstable();
        let is_alike = |left: &u64, right: &u64| (left ^ right) <= PLACE;
        let stretch = |place: usize| values.get(place..place + length);
        let alike = keys.array_windows().filter(|[left, right]| is_alike(left, right));
        let mut pairs = alike.map(|pair| pair.map(|key| (key & PLACE) as usize));
        match pairs.find(|&[first, again]| stretch(again).is_some() && stretch(first) == stretch(again)) {
            Some(places) => {
                longest = Some(Repeat { length, places });
                keys = keys.chunk_by(is_alike).filter(|alike| alike.len() > 1).flatten().copied().collect();
            }
            None => too_long = length,
        }
        let found = longest.as_ref().map_or(0, |repeat| repeat.length);
        if found + 1 == too_long {
            return longest;
        }
        length = found.midpoint(too_long).min(if found > 0 { 2 * found } else { usize::MAX });
    }
}

#[cfg(test)]
mod tests {
    use super::super::parts::testing::*;
    use super::*;
    use crate::catalog::testing::*;

    #[test]
    fn finds_the_length_that_a_plain_search_does() {
        for (seed, (faces, count)) in
            (0..).zip([(1, 40), (2, 2), (2, 300), (6, 500), (100, 400), (1 << 40, 100)])
        {
            let values: Vec<u64> =
                drawn(seed, count, |rng| below(rng, faces)).map(|value| value as u64).collect();
            let shared = |first: usize, again: usize| {
                values[first..].iter().zip(&values[again..]).take_while(|(left, right)| left == right).count()
            };
            let plain = (1..count).flat_map(|again| (0..again).map(move |first| shared(first, again))).max();
            for guess in [0, 3, 1000] {
                let found = longest_repeat(&values, guess);
                assert_eq!(
                    found.map_or(0, |repeat| shared(repeat.places[0], repeat.places[1])),
                    plain.unwrap()
                );
            }
        }
    }

    #[test]
    fn is_calibrated() {
        assert_sound_in_order(&KIND);
        assert_values_calibrated(&KIND, SHUFFLES, 300, shuffled(3, |_, place| place + 1));
    }

    #[test]
    fn catches_thirty_rolls_and_one_deck_that_come_again() {
        for (options, mut values, finding) in [
            (DIE, Vec::from_iter(drawn(0, 3000, roll)), " on come again from 2"),
            (
                SHUFFLES,
                Vec::from_iter(drawn(0, 3000, shuffled(30, |_, place| place + 1))),
                "shuffle at 4 comes again at 71.",
            ),
        ] {
            values.copy_within(90..120, 2100);
            let row = &value_rows(&KIND, options, values.into_iter())[0];
            assert!(row.p.unwrap() < 1e-15 && row.finding.as_ref().unwrap().contains(finding), "{row:?}");
        }
    }
}
