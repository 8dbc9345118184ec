//! Does a value equal one of the last few?

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::catalog::parts::limits::within;
use crate::catalog::parts::streak::{EqualRun, Streaks};
use crate::catalog::parts::whole::{AT_MOST, Alphabet, AtMost, about, binomial, times, worst_of};
use crate::catalog::{
    Accumulator, Digester, Intake, Kind, Needs, Refusal, Statistic, Subject, Test, TestInput, build, in_lanes,
};
use crate::kernels::equal::{SCANNED_RUN, count_equal, has_run};
use crate::kernels::{Lane, each_width, vectorized};
use crate::source::Origin;
use crate::state::keeps;

pub(super) const KIND: Kind = Kind {
    name: "near_repeats",
    summary: "a word or value that equals one of the last few, too often or too seldom",
    method: "Among m values, the number that equal the one d places before is exactly binomial with chance 1/m. \
             `previous` is that count for d = 1, and `worst distance` the most extreme of the others, with its tail \
             multiplied by their number. Beyond 2^16 values `any recent` counts those that equal any of the last \
             `distance`, whose tail is at most that of a binomial count with chance distance/m. `longest run` has the \
             exact law of runs in independent trials.",
    meaning: "Values repeat too often, as when a register is read before it is refilled or a result is cached, or too \
              seldom, as when a game or a person avoids repeats.",
    parameters: &[AT_MOST, ("distance", "how far back to look, 2 to 64")],
    example: "samples = 100_000\ndistance = 8",
    build: build::<NearRepeats>,
};

/// Values are first compared by a tag of 16 bits, many at a time. Up to here a tag is the value itself.
const NARROW: u128 = 1 << 16;
/// So many tags are compared at a time. No distance is longer.
const CHUNK: usize = 64;

#[derive(Debug, Serialize, Deserialize)]
struct NearRepeats {
    samples: u64,
    distance: usize,
}

impl Test for NearRepeats {
    fn needs(&self) -> Result<Needs, Refusal> {
        within("distance", self.distance, 2..=64)?;
        AtMost { samples: self.samples }.needs(0)
    }

    fn statistics(&self) -> &'static [&'static str] {
        &["previous", "worst distance", "any recent", "longest run"]
    }

    fn subject(&self, source: &Origin) -> Option<Subject> {
        Alphabet::subject(source, |_| true)
    }

    fn start(&self, input: &TestInput) -> Box<dyn Accumulator> {
        Box::new(RecentValues {
            alphabet: Alphabet::of(input),
            last: Vec::new(),
            tags: Vec::new(),
            equal: vec![0; self.distance],
            repeats: 0,
            first: None,
            streaks: Streaks::default(),
        })
    }
}

struct RecentValues {
    alphabet: Alphabet,
    /// The values before those that are being taken, as far back as is looked.
    last: Vec<u64>,
    /// The tags of those, and then of the new ones.
    tags: Vec<u16>,
    /// The values that equal the one 1, 2, … places before.
    equal: Vec<u64>,
    /// Among wide values, those that equal any of these, and the place and distance of the first.
    repeats: u64,
    first: Option<(u64, usize)>,
    streaks: Streaks,
}

vectorized! {
    fn tag<L: Lane>(values: &[L], tags: &mut [u16]) {
        for (tag, value) in tags.iter_mut().zip(values) {
            *tag = (value.wide() ^ value.wide() >> 16 ^ value.wide() >> 40) as u16;
        }
    }

    /// How many tags from `start` on lie in whole chunks where no value equals one of the `distance` before it. The
    /// `values` are those of the last tags.
    fn unrepeated<L: Lane>(tags: &[u16], values: &[L], start: usize, distance: usize) -> usize {
        if start < distance {
            return 0;
        }
        let mut end = start;
        while let Some(chunk) = tags[end..].first_chunk::<CHUNK>() {
            let mut least = [u16::MAX; CHUNK];
            for earlier in tags[end - distance..].array_windows::<CHUNK>().take(distance) {
                for place in 0..CHUNK {
                    least[place] = least[place].min(chunk[place] ^ earlier[place]);
                }
            }
            if least.iter().fold(false, |found, &difference| found | (difference == 0)) {
                let Some(first) = (end - distance + values.len()).checked_sub(tags.len()) else { break };
                let own = &values[first + distance..][..CHUNK];
                let meets = |earlier: &[L; CHUNK]| own.iter().zip(earlier).fold(false, |meet, (a, b)| meet | (a == b));
                if values[first..].array_windows().take(distance).any(meets) {
                    break;
                }
            }
            end += CHUNK;
        }
        end - start
    }
}

impl RecentValues {
    fn take_wide<L: Lane>(&mut self, values: &[L]) {
        let held = self.last.len();
        let reach = self.equal.len();
        let mut next = 0;
        let value_at =
            |index: usize| if index < held { self.last[index] } else { values[index - held].wide() };
        while next < values.len() {
            let clear = unrepeated(&self.tags, values, held + next, reach);
            if clear > 0 {
                next += clear;
                self.streaks.skip(clear as u64 - 1);
                self.streaks.push(values[next - 1].wide());
            }
            for index in held + next..(held + next + CHUNK).min(self.tags.len()) {
                let mut nearest = None;
                for distance in
                    (1..=reach.min(index)).filter(|distance| self.tags[index - distance] == self.tags[index])
                {
                    if value_at(index - distance) == value_at(index) {
                        self.equal[distance - 1] += 1;
                        nearest.get_or_insert((self.streaks.seen(), distance));
                    }
                }
                self.repeats += u64::from(nearest.is_some());
                self.first = self.first.or(nearest);
                self.streaks.push(value_at(index));
            }
            next += CHUNK;
        }
    }

    /// The count at one `distance`, and the same in a sentence.
    fn at(&self, distance: usize) -> (u64, crate::stats::Tails, f64, String) {
        let trials = self.streaks.seen() - distance as u64;
        let count = self.equal[distance - 1];
        let expected = trials as f64 * self.alphabet.chance();
        let noun = self.alphabet.noun();
        let which = if distance == 1 { "before it".into() } else { format!("{distance} places before it") };
        let first = self
            .first
            .filter(|first| first.1 == distance)
            .map(|first| format!(" The first is {}.", self.alphabet.place(first.0)));
        let finding = format!(
            "A {noun} equals the one {which} {}, where {} are expected.{}",
            times(count),
            about(expected),
            first.unwrap_or_default()
        );
        (count, binomial(trials, self.alphabet.chance(), count), expected, finding)
    }
}

impl RecentValues {
    fn take<L: Lane>(&mut self, values: &[L]) -> Intake {
        let held = self.last.len();
        let reach = self.equal.len();
        if self.alphabet.span.count <= NARROW && L::WIDTH <= 16 {
            self.take_narrow(values);
        } else {
            self.tags.resize(held + values.len(), 0);
            tag(&self.last, &mut self.tags);
            tag(values, &mut self.tags[held..]);
            if self.alphabet.span.count > NARROW {
                self.take_wide(values);
            } else {
                count_equal(&self.tags, held, &mut self.equal);
                self.streaks.extend(&self.tags[held..]);
            }
        }
        self.last.extend(values[values.len().saturating_sub(reach)..].iter().map(|value| value.wide()));
        self.last.drain(..self.last.len().saturating_sub(reach));
        Intake::All
    }

    /// For values that are their own tags. Only the first few reach back to the last ones.
    fn take_narrow<L: Lane>(&mut self, values: &[L]) {
        let first = values.len().min(CHUNK);
        self.tags.clear();
        self.tags.extend(self.last.iter().map(|&value| value as u16));
        self.tags.extend(values[..first].iter().map(|value| value.wide() as u16));
        count_equal(&self.tags, self.last.len(), &mut self.equal);
        count_equal(values, first, &mut self.equal);
        self.streaks.extend(values);
    }
}

impl Accumulator for RecentValues {
    keeps!(last, equal, repeats, first, streaks; alphabet, tags);

    in_lanes!();

    /// The first chunk and the last, and for narrow values the counts after the first. There is none if a wide value is a
    /// repeat there, or if a run may be the longest.
    fn digester(&self) -> Option<Digester> {
        fn digest<L: Lane>(values: &[L], reach: usize, run: Option<usize>, digest: &mut Vec<u64>) -> bool {
            digest.extend(
                values[..CHUNK].iter().chain(&values[values.len() - CHUNK..]).map(|value| value.wide()),
            );
            let Some(run) = run else {
                let mut tags = vec![0; values.len()];
                tag(values, &mut tags);
                return CHUNK + unrepeated(&tags, values, CHUNK, reach) == values.len();
            };
            let counts = digest.len();
            digest.resize(counts + reach, 0);
            count_equal(values, CHUNK, &mut digest[counts..]);
            !has_run(values, run)
        }
        let reach = self.equal.len();
        let run = (self.alphabet.span.count <= NARROW).then_some(self.streaks.scanned_run());
        // Among fewer values, most pieces have a run.
        (self.alphabet.span.count >= 256).then(|| -> Digester {
            Arc::new(move |values, room| each_width!(values, values => digest(values, reach, run, room)))
        })
    }

    fn absorb(&mut self, values: usize, digest: &[u64]) {
        let (ends, counts) = digest.split_at(2 * CHUNK);
        self.update(&ends[..CHUNK]);
        self.last.copy_from_slice(&ends[2 * CHUNK - self.equal.len()..]);
        self.equal.iter_mut().zip(counts).for_each(|(all, count)| *all += count);
        self.streaks.extend_by_ends(values - CHUNK, &[], &ends[2 * CHUNK - SCANNED_RUN..]);
    }

    fn look(&mut self) -> Option<Vec<Statistic>> {
        let alphabet = &self.alphabet;
        let seen = self.streaks.seen();
        if !alphabet.is_enough(seen) {
            return None;
        }
        let (count, tails, expected, finding) = self.at(1);
        let previous = Statistic::two_sided(count as f64, tails)
            .detail(format!("{} expected", about(expected)))
            .finding(finding);

        let reach = self.equal.len().min(seen as usize - 1);
        let is_wide = alphabet.span.count > NARROW;
        let others = (2..=reach).map(|distance| (distance, self.at(distance)));
        let smaller = |tails: crate::stats::Tails| tails.ln_upper.min(tails.ln_lower);
        let worst = others.min_by(|left, right| smaller(left.1.1).total_cmp(&smaller(right.1.1)));
        let worst = match worst {
            Some((distance, (count, tails, expected, finding))) if !is_wide => {
                worst_of(count as f64, 2 * (reach - 1), smaller(tails))
                    .detail(format!("at {distance}; {} expected", about(expected)))
                    .finding(finding)
            }
            _ => Statistic::absent(),
        };

        let any = if is_wide {
            let chance = reach as f64 * alphabet.chance();
            let expected = about((seen - 1) as f64 * chance);
            let noun = alphabet.noun();
            let first = self.first.map(|(place, distance)| {
                format!("; {} equals the one {distance} before", alphabet.place(place))
            });
            let first = first.unwrap_or_default();
            Statistic::upper(self.repeats as f64, binomial(seen - 1, chance, self.repeats).ln_upper)
                .detail(format!("{expected} expected{first}"))
                .finding(format!(
                    "A {noun} equals one of the {reach} before it {}, where {expected} are expected{first}.",
                    times(self.repeats)
                ))
        } else {
            Statistic::absent()
        };

        let EqualRun { value, start, length } = self.streaks.longest;
        let mut run = self.streaks.statistic(alphabet.chance()).finding(format!(
            "No {} comes more than {} in a row, which is too short for so many.",
            alphabet.noun(),
            times(length)
        ));
        if length > 1 {
            let name = alphabet.name(value);
            let place = alphabet.place(start);
            let is_long = length as f64 * -alphabet.chance().ln() > (seen as f64).ln();
            run = run.detail(format!("{name}, from {place}"));
            run = if is_long {
                run.finding(format!("{name} comes {} in a row, from {place} on.", times(length)))
            } else {
                run
            };
        }
        Some(vec![previous, worst, any, run])
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::catalog::testing::*;

    #[test]
    fn agrees_with_plain_counts() {
        on_each_instruction_set(|| {
            for bits in [2, 16, 17, 40] {
                let mut words: Vec<u64> =
                    sound_words(20_000).iter().map(|word| word >> (64 - bits)).collect();
                for (k, copied) in [
                    (3, 1),
                    (2047, 2046),
                    (2048, 2047),
                    (2049, 2048),
                    (4100, 4093),
                    (9000, 8992),
                    (19_999, 19_998),
                ] {
                    words[k] = words[copied];
                }
                let rows = rows(
                    &KIND,
                    "samples = 20_000; distance = 8",
                    flawed(|k, _, _| words[k as usize]).with_bits(bits).unwrap(),
                );
                let value = |statistic| {
                    rows.iter().find(|row| row.statistic == statistic).map(|row| row.value.unwrap() as usize)
                };
                let recent =
                    (1..words.len()).filter(|&k| words[k.saturating_sub(8)..k].contains(&words[k])).count();
                assert_eq!(
                    value("previous"),
                    Some(words.windows(2).filter(|pair| pair[0] == pair[1]).count())
                );
                assert_eq!(value("any recent"), (bits > 16).then_some(recent));
                assert_eq!(value("longest run"), words.chunk_by(u64::eq).map(<[u64]>::len).max());
            }
        });
    }

    #[test]
    fn is_calibrated() {
        assert_values_calibrated(&KIND, "range = '1..6'", 100, |rng| below(rng, 6) + 1.0);
        assert_values_calibrated(&KIND, "range = '0..99999'", 20_000, |rng| below(rng, 100_000));
    }

    #[test]
    fn catches_a_word_read_twice_and_a_die_that_never_repeats() {
        let source = flawed(|k, previous, fresh| if k == 777 { previous } else { fresh });
        assert!(
            assert_catches(&KIND, KIND.example, "previous", source)
                .finding
                .unwrap()
                .ends_with("is word 778.")
        );
        let source = flawed(|_, previous, fresh| (previous + 1 + fresh % 7) % 8).with_bits(3).unwrap();
        assert_catches(&KIND, "samples = 300; distance = 4", "previous", source);
    }
}
