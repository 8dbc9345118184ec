//! Does a wide word, or a UUID, ever come twice?

use serde::{Deserialize, Serialize};

use crate::catalog::parts::limits::within;
use crate::catalog::parts::whole::{AT_MOST, Alphabet, AtMost, about};
use crate::catalog::{
    Accumulator, Intake, Kind, Needs, Refusal, Statistic, Subject, Test, TestInput, build, in_lanes,
};
use crate::kernels::bits::{flags, places};
use crate::kernels::{Lane, Repeats, SPREAD, not_alone, vectorized};
use crate::source::Origin;
use crate::state::{Keep, keeps};
use crate::stats::{Collisions, poisson};
use crate::words::Values;

pub(super) const KIND: Kind = Kind {
    name: "duplicates",
    summary: "a duplicate among wide words or UUIDs, however far apart",
    method: "A record is a UUID, a value of 40 bits or more, or as many narrower words as fit in 64 bits. The number of \
             records that equal an earlier one is Poisson. Whenever `capacity` records are held, a hash of their value \
             picks the half that is watched from then on. Duplicates have the same hash, so that share of later ones is still \
             found, and the result gives the share.",
    meaning: "The same wide value came twice, which chance does not explain. Look for two generators with one seed, a \
              state that was restored or forked, or fewer random bits in a value than it seems to have.",
    parameters: &[AT_MOST, ("capacity", "the records that are held, 1024 to 2^28")],
    example: "samples = 20_000\ncapacity = 4096",
    build: build::<Duplicates>,
};

const LEAST_BITS: u32 = 40;
/// Only copies of one record can fill the table at a share of 2^-this.
const MAX_HALVINGS: u32 = 32;
/// The records that are hashed at a time.
const CHUNK: usize = 512;

#[derive(Debug, Serialize, Deserialize)]
struct Duplicates {
    samples: u64,
    capacity: u64,
}

/// The values that make a record of this `source`, and the number of different records.
fn record(source: &Origin) -> Option<(u64, f64)> {
    let count = source.span().map_or(1 << source.bits, |span| span.count);
    let joined = match source.domain.kind {
        Values::Uuids => 2,
        _ if count >> LEAST_BITS > 0 => 1,
        _ if count == 1 << source.bits && 64 / source.bits * source.bits >= LEAST_BITS => 64 / source.bits,
        _ => return None,
    };
    Some((joined.into(), (count as f64).powi(joined as i32)))
}

impl Test for Duplicates {
    fn needs(&self) -> Result<Needs, Refusal> {
        within("capacity", self.capacity, 1024..=1 << 28)?;
        AtMost { samples: self.samples }.needs(24 * self.capacity + Repeats::memory(self.capacity))
    }

    fn statistics(&self) -> &'static [&'static str] {
        &["duplicates"]
    }

    fn subject(&self, source: &Origin) -> Option<Subject> {
        record(source).and(Alphabet::subject(source, |_| true))
    }

    fn start(&self, input: &TestInput) -> Box<dyn Accumulator> {
        let (joined, cells) = record(input.origin).expect("`subject` has agreed");
        Box::new(Records::new(input, joined, cells, self.capacity as usize))
    }
}

struct Records {
    alphabet: Alphabet,
    joined: u64,
    cells: f64,
    is_uuid: bool,
    capacity: usize,
    /// The values of the next record so far, as one number, and how many they are.
    partial: (u64, u64),
    seen: u64,
    /// A record is watched if its hash starts with so many zeros.
    halvings: u32,
    /// For each record that is held: its hash, the records before it, and a UUID's second word, which with the hash
    /// determines the first.
    keys: Vec<u64>,
    places: Vec<u64>,
    halves: Vec<u64>,
    /// What the records showed that are no longer watched.
    dropped: Found,
}

#[derive(Clone, Copy, Default)]
struct Found {
    count: u64,
    expected: f64,
    /// The places of the first duplicate and of its original.
    first: Option<(u64, u64)>,
}

impl Keep for Found {
    keeps!(count, expected, first);
}

impl Records {
    /// For records of so many `joined` values, of which there are so many `cells`.
    fn new(input: &TestInput, joined: u64, cells: f64, capacity: usize) -> Self {
        Self {
            alphabet: Alphabet::of(input),
            joined,
            cells,
            is_uuid: matches!(input.origin.domain.kind, Values::Uuids),
            capacity,
            partial: (0, 0),
            seen: 0,
            halvings: 0,
            keys: Vec::new(),
            places: Vec::new(),
            halves: Vec::new(),
            dropped: Found::default(),
        }
    }

    /// After so many `records`.
    fn halve(&mut self, records: u64) {
        let halvings = self.halvings;
        self.dropped = self.found(|key| key.leading_zeros() == halvings, halvings + 1, records);
        self.halvings += 1;
        let Self { keys, places, halves, halvings, .. } = self;
        let mut kept = 0;
        for index in 0..keys.len() {
            keys[kept] = keys[index];
            places[kept] = places[index];
            if let Some(&half) = halves.get(index) {
                halves[kept] = half;
            }
            kept += usize::from(keys[index].leading_zeros() >= *halvings);
        }
        [keys, places, halves].into_iter().for_each(|column| column.truncate(kept));
    }

    /// Among the records that were dropped, and the share 2^-`halvings` of so many `records` whose hash `is_counted`.
    fn found(&self, is_counted: impl Fn(u64) -> bool, halvings: u32, records: u64) -> Found {
        let mut twice = Vec::new();
        let mut copies = 0;
        not_alone(&self.keys, |key, count| {
            twice.push(key);
            copies += count as usize;
        });
        let is_twice = |index: &usize| {
            twice.binary_search(&self.keys[*index].wrapping_mul(SPREAD)).is_ok()
                && is_counted(self.keys[*index])
        };
        // In a cycle every record is among these, so they are kept small.
        let record = |index: u32| (self.keys[index as usize], self.halves.get(index as usize));
        let mut alike = Vec::with_capacity(copies);
        alike.extend(
            (0..if copies == 0 { 0 } else { self.keys.len() }).filter(is_twice).map(|index| index as u32),
        );
        alike.sort_unstable_by_key(|&index| (record(index), index));
        let pairs = alike.array_windows().filter(|&&[earlier, later]| record(earlier) == record(later));
        let places =
            pairs.map(|&[earlier, later]| (self.places[later as usize], self.places[earlier as usize]));
        let expected =
            Collisions { balls: records as f64, cells: self.cells }.mean() / f64::from(halvings).exp2();
        Found {
            count: self.dropped.count + places.clone().count() as u64,
            expected: self.dropped.expected + expected,
            first: places.chain(self.dropped.first).min(),
        }
    }

    fn place(&self, record: u64) -> String {
        if self.is_uuid { format!("UUID {}", record + 1) } else { self.alphabet.place(record * self.joined) }
    }
}

vectorized! {
    /// Makes the key of each record of so many `joined` values, and gives a flag for each that is watched.
    fn hash_records<L: Lane>(
        values: &[L],
        joined: usize,
        radix: u64,
        halvings: u32,
        keys: &mut [u64; CHUNK],
    ) -> [u64; CHUNK / 64] {
        let fills_word = joined * size_of::<L>() == 8 && radix == 1u64.unbounded_shl(L::WIDTH);
        if fills_word {
            for (key, record) in keys.iter_mut().zip(values.chunks_exact(8 / size_of::<L>())) {
                *key = record.iter().fold(0u64, |number, value| number.unbounded_shl(L::WIDTH) | value.wide());
            }
        } else {
            for (key, record) in keys.iter_mut().zip(values.chunks_exact(joined)) {
                *key = record.iter().fold(0u64, |number, value| number.wrapping_mul(radix).wrapping_add(value.wide()));
            }
        }
        let leading = !u64::MAX.wrapping_shr(halvings);
        let mut watched = [0; _];
        for (watched, keys) in watched.iter_mut().zip(keys.as_chunks_mut::<64>().0) {
            keys.iter_mut().for_each(|key| *key = key.wrapping_mul(SPREAD));
            *watched = flags(|place| keys[place] & leading == 0);
        }
        watched
    }
}

impl Records {
    fn take<L: Lane>(&mut self, values: &[L]) -> Intake {
        // Beyond this load the Poisson law would not hold.
        let most = (self.cells / 128.0) as u64;
        let joined = self.joined as usize;
        let radix = if self.is_uuid { SPREAD } else { self.alphabet.span.count as u64 };
        let mut rest = values;
        while let Some(value) = rest.first() {
            let (number, parts) = self.partial;
            let records = (rest.len() / joined).min(CHUNK).min((most - self.seen) as usize);
            if parts == 0 && records > 0 {
                let some = rest.split_off(..records * joined).unwrap_or_default();
                let mut keys = [0; CHUNK];
                let watched = hash_records(some, joined, radix, self.halvings, &mut keys);
                for (first, flags) in (0..).step_by(64).zip(watched) {
                    for index in places(flags).map(|place| first + place).take_while(|&index| index < records)
                    {
                        self.watch(
                            keys[index],
                            self.seen + index as u64,
                            some[(index + 1) * joined - 1].wide(),
                        );
                    }
                }
                self.seen += records as u64;
            } else {
                rest = &rest[1..];
                self.partial = (number.wrapping_mul(radix).wrapping_add(value.wide()), parts + 1);
                if parts + 1 == self.joined {
                    let (number, _) = std::mem::take(&mut self.partial);
                    self.watch(number.wrapping_mul(SPREAD), self.seen, value.wide());
                    self.seen += 1;
                }
            }
            if self.seen == most {
                return Intake::FullAfter(values.len() - rest.len());
            }
        }
        Intake::All
    }

    /// Holds the record with this `key` and this `last` value, if it is watched.
    fn watch(&mut self, key: u64, place: u64, last: u64) {
        if key.leading_zeros() >= self.halvings && self.keys.len() <= self.capacity {
            self.keys.push(key);
            self.places.push(place);
            self.halves.extend(self.is_uuid.then_some(last));
            while self.keys.len() > self.capacity && self.halvings < MAX_HALVINGS {
                self.halve(place);
            }
        }
    }
}

impl Accumulator for Records {
    keeps!(partial, seen, halvings, keys, places, halves, dropped; alphabet, joined, cells, is_uuid, capacity);

    in_lanes!();

    fn look(&mut self) -> Option<Vec<Statistic>> {
        if self.seen < 2 {
            return None;
        }
        let Found { count, expected: mean, first } = self.found(|_| true, self.halvings, self.seen);
        let watched = match self.halvings {
            0 => String::new(),
            halvings => format!(", as by the end 1 value in {} is watched", 1u64 << halvings),
        };
        let first =
            first.map(|(later, earlier)| format!("; {} equals {}", self.place(later), self.place(earlier)));
        let what = match self.joined {
            _ if self.is_uuid => "UUIDs".into(),
            1 => format!("{}s", self.alphabet.noun()),
            joined => format!("groups of {joined} {}s", self.alphabet.noun()),
        };
        let rest = format!("{} expected{watched}{}", about(mean), first.unwrap_or_default());
        let finding = format!("Of {} {what}, {count} came before, with {rest}.", self.seen);
        Some(vec![Statistic::two_sided(count as f64, poisson(mean, count)).detail(rest).finding(finding)])
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::catalog::Judgement;
    use crate::catalog::testing::*;
    use crate::source::View;

    #[test]
    fn one_duplicate_has_the_birthday_chance_and_both_places() {
        let words = sound_words(4000);
        let source = flawed(|k, _, _| words[if k == 3210 { 12 } else { k as usize }]);
        let row = assert_catches(&KIND, "samples = 4000; capacity = 4096", "duplicates", source);
        assert!((row.p.unwrap() / (4000.0 * 3999.0 / 2f64.powi(65)) - 1.0).abs() < 1e-6);
        assert!(row.detail.unwrap().ends_with("word 3211 equals word 13"));
    }

    /// Records of 22 bits stand in for wide ones, so that 20,000 of them have 48 duplicates. With the smaller capacity the
    /// watched share is halved five times.
    #[test]
    fn is_calibrated_whether_or_not_all_records_are_held() {
        const CELLS: u64 = 1 << 22;
        let origin = sound().origin().clone();
        let field = View::default().field(origin.bits, 1).unwrap();
        let input = TestInput::new(field, &origin, Arc::new(|value| value));
        for (capacity, halvings) in [(20_000, 0), (1024, 5)] {
            let tails_of = |seed| {
                let mut records = Records::new(&input, 1, CELLS as f64, capacity);
                records.update(&Vec::from_iter(
                    drawn(seed, 20_000, |rng| below(rng, CELLS)).map(|value| value as u64),
                ));
                assert_eq!(records.halvings, halvings);
                let Judgement::Tails { ln_upper, ln_lower } = records.look().unwrap()[0].judgement else {
                    panic!("the count has no tails")
                };
                (ln_upper.exp(), ln_lower.map(f64::exp))
            };
            assert_tails_calibrated(
                &format!("capacity {capacity}"),
                &Vec::from_iter((0..1000).map(tails_of)),
                10.0,
            );
        }
    }

    /// Only with millions of 40-bit words are duplicates common enough to show their law.
    #[test]
    fn the_watched_share_has_its_share_of_the_duplicates() {
        let source = flawed(|_, _, fresh| fresh >> 24).with_bits(40).unwrap();
        let row = &rows(&KIND, "samples = '2^26'; capacity = 300_000", source)[0];
        assert!(row.detail.as_ref().unwrap().contains("1 value in 256 is watched"), "{row:?}");
        assert!((0.001..0.999).contains(&row.p.unwrap()) && row.value > Some(3.0), "{row:?}");
    }

    #[test]
    fn every_watched_duplicate_is_counted_when_most_records_are_skipped() {
        let words = sound_words(100_000);
        for bits in [32, 64] {
            // The last 1,000 records come again, when 1 in 128 is watched.
            let word = |k: u64| {
                if bits == 64 {
                    words[k as usize]
                } else {
                    words[k as usize / 2] >> (32 * (!k & 1)) & 0xffff_ffff
                }
            };
            let count = 100_000 * 64 / u64::from(bits);
            let is_watched = |word: &&u64| word.wrapping_mul(SPREAD).leading_zeros() >= 7;
            let again = words[99_000..].iter().filter(is_watched).count();
            on_each_instruction_set(|| {
                let source = flawed(|k, _, _| word(if k < count { k } else { k - count / 100 }))
                    .with_bits(bits)
                    .unwrap();
                let row =
                    &rows(&KIND, &format!("samples = {}; capacity = 1024", count + count / 100), source)[0];
                assert!(row.detail.as_ref().unwrap().contains("1 value in 128"), "{row:?}");
                assert_eq!(row.value, Some(again as f64));
            });
        }
    }

    #[test]
    fn catches_wide_words_that_are_read_as_halves_beyond_the_capacity() {
        let words = sound_words(9000);
        let source = flawed(|k, _, _| words[k as usize / 2 % 9000] >> (32 * (k % 2)) & 0xffff_ffff)
            .with_bits(32)
            .unwrap();
        assert_catches(&KIND, KIND.example, "duplicates", source);
    }
}
