//! Is any stretch of the stream delivered twice?

use std::f64::consts::LN_2;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::catalog::parts::limits::{MAX_SAMPLES, within};
use crate::catalog::{
    Accumulator, Bits, Digester, Intake, Kind, Needs, Refusal, Statistic, Test, TestInput, WordOf, build,
    in_lanes,
};
use crate::kernels::bits::{lane_flags, places, top_mask};
use crate::kernels::{Lane, Pages, each_width, prefetch, vectorized};
use crate::state::keeps;
use crate::stats::Tails;

pub(super) const KIND: Kind = Kind {
    name: "repeated_blocks",
    summary: "a buffer that is delivered twice, or a stream that comes round again",
    method: "A value that starts a run of zero bits is a marker, so a stretch that comes again has its markers in the same \
             places. The 128 bits after each marker go into a table, and the statistic counts those that are there \
             already. A sound source all but never has one: p is 1 without a repeat, and otherwise the bound \
             markers × table size / 2^128 on having any. The table remembers about 2^(marker_bits + table_bits) \
             values, and a stretch of 2^marker_bits values is likely to hold a marker.",
    meaning: "A stretch of the stream came a second time. Look for a buffer that is read twice, a file that is \
              rewound, a seed that is set again, or a short period.",
    parameters: &[
        ("samples", "the stretches of 2048 values"),
        ("marker_bits", "the zero bits of a marker, 1 to 24"),
        ("table_bits", "the table has 2^this entries of 24 bytes, 4 to 26"),
        (
            "landmarks",
            "also keep one marker of each doubling for good, as in Brent's search for a cycle. The default is false",
        ),
    ],
    example: "samples = 20\nmarker_bits = 4\ntable_bits = 10",
    build: build::<RepeatedBlocks>,
};

/// The values that are searched for markers at a time. A multiple of 64, since each has a bit in a mask.
const STRETCH: usize = 2048;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct RepeatedBlocks {
    samples: u64,
    marker_bits: u32,
    table_bits: u32,
    #[serde(default)]
    landmarks: bool,
}

impl Test for RepeatedBlocks {
    fn needs(&self) -> Result<Needs, Refusal> {
        within("samples", self.samples, 1..=MAX_SAMPLES)?;
        within("marker_bits", self.marker_bits, 1..=24)?;
        within("table_bits", self.table_bits, 4..=26)?;
        Ok(Needs {
            groups: self.samples,
            group: STRETCH,
            // Joined words would hide a repeat at any distance but a multiple of their number.
            bits: Bits::AtLeast(1),
            memory: 24 << self.table_bits,
        })
    }

    fn statistics(&self) -> &'static [&'static str] {
        &["repeats"]
    }

    fn is_open_ended(&self) -> bool {
        true
    }

    fn start(&self, TestInput { field, word_of, .. }: &TestInput) -> Box<dyn Accumulator> {
        let table = Pages::seldom_hit(1 << self.table_bits);
        Box::new(Markers {
            test: *self,
            bits: field.value_bits(),
            word_of: word_of.clone(),
            table,
            landmarks: Vec::new(),
            position: 0,
            markers: 0,
            repeats: 0,
            first: None,
            found: Vec::new(),
        })
    }
}

struct Markers {
    test: RepeatedBlocks,
    bits: u32,
    word_of: WordOf,
    /// The two halves of a key, and 1 more than its marker's position; that is 0 in an empty entry.
    table: Pages<[u64; 3]>,
    /// Such entries, end to end, of the markers whose numbers are powers of two. They find a cycle of any length.
    landmarks: Vec<u64>,
    position: u64,
    markers: u64,
    repeats: u64,
    /// The positions of the first repeat and of its original.
    first: Option<(u64, u64)>,
    found: Vec<u64>,
}

vectorized! {
    /// Appends, for each marker, the two halves of its key and its place.
    fn scan<L: Lane>(values: &[L], marker_bits: u32, bits: u32, found: &mut Vec<u64>) {
        // A marker is so many values of zeros, and then the start of one more.
        let zeros = (marker_bits - 1) / bits;
        let rest = (marker_bits - 1) % bits + 1;
        let key_values = 128u32.div_ceil(bits) as usize;
        let small = L::top(top_mask(rest));
        for (before, stretch) in (0..).step_by(STRETCH).zip(values.as_chunks::<STRETCH>().0) {
            let mut are_zero = [0; STRETCH / 64 + 1];
            let mut are_small = [0; STRETCH / 64 + 1];
            for (index, chunk) in stretch.as_chunks::<64>().0.iter().enumerate() {
                are_small[index] = lane_flags::<L>(|place| chunk[place] & small == L::low(0));
                if zeros > 0 {
                    are_zero[index] = lane_flags::<L>(|place| chunk[place] == L::low(0));
                }
            }
            let mut starts = [0; STRETCH / 64];
            for (index, starts) in starts.iter_mut().enumerate() {
                *starts = ahead(&are_small, index, zeros);
            }
            for by in 0..zeros {
                starts.iter_mut().enumerate().for_each(|(index, starts)| *starts &= ahead(&are_zero, index, by));
            }
            for (index, starts) in starts.into_iter().enumerate() {
                for start in places(starts).map(|place| 64 * index + place) {
                    // A marker too near the end of its stretch is passed over.
                    let end = start + zeros as usize + 1;
                    if let Some(after) = stretch.get(end..end + key_values) {
                        let key = key_of(after, bits);
                        found.extend([(key >> 64) as u64, key as u64, (before + start) as u64]);
                    }
                }
            }
        }
    }
}

/// The 64 `flags` that start `by` places after those at this `index`.
#[inline(always)]
fn ahead(flags: &[u64; STRETCH / 64 + 1], index: usize, by: u32) -> u64 {
    flags[index].wrapping_shr(by) | (flags[index + 1] << 1).wrapping_shl(!by)
}

/// The last 128 bits of these `values`, of so many `bits` each.
#[inline(always)]
fn key_of<L: Lane>(values: &[L], bits: u32) -> u128 {
    if bits != L::WIDTH {
        return values.iter().fold(0, |key, value| key << bits | u128::from(value.on_top() >> (64 - bits)));
    }
    // With the width known, a few loads make the key.
    let (first, second) = values[..16 / size_of::<L>()].split_at(8 / size_of::<L>());
    let half =
        |values: &[L]| values.iter().fold(0u64, |half, value| half.unbounded_shl(L::WIDTH) | value.wide());
    u128::from(half(first)) << 64 | u128::from(half(second))
}

impl Markers {
    fn take<L: Lane>(&mut self, values: &[L]) -> Intake {
        let mut found = std::mem::take(&mut self.found);
        found.clear();
        scan(values, self.test.marker_bits, self.bits, &mut found);
        self.absorb(values.len(), &found);
        self.found = found;
        Intake::All
    }
}

impl Accumulator for Markers {
    keeps!(table, landmarks, position, markers, repeats, first; test, bits, word_of, found);

    in_lanes!();

    fn digester(&self) -> Option<Digester> {
        let marker_bits = self.test.marker_bits;
        let bits = self.bits;
        Some(Arc::new(move |values, found| {
            each_width!(values, values => scan(values, marker_bits, bits, found));
            true
        }))
    }

    fn absorb(&mut self, values: usize, found: &[u64]) {
        let markers = found.as_chunks().0;
        let last = self.table.len() - 1;
        markers.iter().for_each(|&[_, low, _]| prefetch(&self.table, low as usize & last));
        for &[high, low, place] in markers {
            let new = [high, low, self.position + place + 1];
            let slot = low as usize & last;
            let old = std::mem::replace(&mut self.table[slot], new);
            self.markers += 1;
            let is_same = |old: &&[u64; 3]| old[..2] == new[..2] && old[2] != 0;
            if let Some(original) = [&old].into_iter().chain(self.landmarks.as_chunks().0).find(is_same) {
                self.repeats += 1;
                self.first.get_or_insert((new[2] - 1, original[2] - 1));
            }
            if self.test.landmarks && self.markers.is_power_of_two() {
                self.landmarks.extend(new);
            }
        }
        self.position += values as u64;
    }

    fn look(&mut self) -> Option<Vec<Statistic>> {
        let remembered = self.table.len() + self.landmarks.len() / 3;
        let ln_any = (self.markers as f64).ln() + (remembered as f64).ln() - 128.0 * LN_2;
        let statistic =
            |ln_upper| Statistic::two_sided(self.repeats as f64, Tails { ln_upper, ln_lower: 0.0 });
        (self.position > 0).then(|| match self.first {
            Some((repeat, original)) => {
                let word = (self.word_of)(repeat);
                let distance = (self.word_of)(repeat) - (self.word_of)(original);
                vec![statistic(ln_any).detail(format!("word {} repeats {distance} before", word + 1))]
            }
            None => vec![statistic(0.0)],
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::catalog::testing::*;

    #[test]
    fn agrees_with_a_plain_count() {
        on_each_instruction_set(|| {
            let words = sound_words(500);
            let source = flawed(|k, _, fresh| if k < 1000 { words[k as usize % 500] } else { fresh });
            let row = &rows(&KIND, "samples = 1; marker_bits = 4; table_bits = 20", source)[0];
            assert_eq!(row.value, Some(words[..498].iter().filter(|word| *word >> 60 == 0).count() as f64));
        });
    }

    #[test]
    fn a_marker_may_span_narrow_words() {
        on_each_instruction_set(|| {
            for bits in [1, 2, 3] {
                let words: Vec<u64> = sound_words(STRETCH).iter().map(|word| word >> (64 - bits)).collect();
                let marker = 5usize.div_ceil(bits);
                let key = 128usize.div_ceil(bits);
                let number = |words: &[u64]| words.iter().fold(0, |number, word| number << bits | word);
                let markers = words
                    .windows(marker + key)
                    .filter(|words| number(&words[..marker]) >> (marker * bits - 5) == 0);
                let source = flawed(|k, _, _| words[k as usize % STRETCH]).with_bits(bits as u32).unwrap();
                let row = &rows(&KIND, "samples = 2; marker_bits = 5; table_bits = 22", source)[0];
                assert_eq!(row.value, Some(markers.count() as f64), "{bits}");
            }
        });
    }

    #[test]
    fn is_calibrated() {
        assert_calibrated(&KIND, KIND.example);
        assert_calibrated(&KIND, "samples = 4; marker_bits = 4; table_bits = 10; view = { bit = 0 }");
    }

    #[test]
    fn gives_the_distance_in_words_however_they_are_read() {
        for (reading, distance) in [
            ("samples = 20; view = { bit = 0 }", 5003),
            ("samples = 20; view = { top = 8 }", 5003),
            ("samples = 20; view = { every = 3 }", 5001),
            ("samples = 'all'; thin = 2; thin_after = '2^20'", 1 << 22),
        ] {
            let words = sound_words(distance);
            let source = flawed(|k, _, _| words[k as usize % distance]);
            let row = assert_catches(
                &KIND,
                &format!("{reading}; marker_bits = 9; table_bits = 16"),
                "repeats",
                source,
            );
            assert!(row.detail.as_ref().unwrap().ends_with(&format!("repeats {distance} before")), "{row:?}");
        }
    }

    #[test]
    fn catches_a_buffer_delivered_twice() {
        let source = generator("pcg32").with_defect(&"replay:words=128,every=100".parse().unwrap()).unwrap();
        assert!(
            assert_catches(&KIND, KIND.example, "repeats", source)
                .detail
                .unwrap()
                .ends_with("repeats 128 before")
        );
    }

    #[test]
    fn landmarks_find_a_cycle_that_the_table_has_forgotten() {
        let words = sound_words(30_011);
        let falling_into_cycle =
            || flawed(|k, _, fresh| if k < 9000 { fresh } else { words[k as usize % words.len()] ^ 1 });
        let parameters = "samples = 30; marker_bits = 4; table_bits = 4";
        assert_eq!(rows(&KIND, parameters, falling_into_cycle())[0].value, Some(0.0));
        let row = assert_catches(
            &KIND,
            &format!("{parameters}; landmarks = true"),
            "repeats",
            falling_into_cycle(),
        );
        assert!(row.detail.unwrap().ends_with("repeats 30011 before"));
    }
}
