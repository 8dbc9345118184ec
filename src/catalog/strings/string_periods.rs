//! How do short strings overlap themselves?

use serde::{Deserialize, Serialize};

use crate::catalog::parts::limits::within;
use crate::catalog::parts::tally::{MIN_EXPECTED, OutcomeLaw, default_min_expected};
use crate::catalog::{Accumulator, Bits, Intake, Kind, Needs, Refusal, Statistic, Test, TestInput, build};
use crate::kernels::vectorized;
use crate::state::keeps;
use crate::stats::Classes;

pub(super) const KIND: Kind = Kind {
    name: "string_periods",
    summary: "words whose bits are periodic too often or too seldom",
    method: "The top bits of each word are a string. It has a border of length j if its first j bits equal its \
             last j, which is to say that it has a period. The strings with each set of borders are counted \
             exactly (Guibas and Odlyzko, 1981), and the counts of the sets get a chi-square test. Rare sets are \
             merged in the order of their longest borders.",
    meaning: "The low bits of a word depend on its high bits. Searches for patterns will meet the wrong overlaps.",
    parameters: &[
        ("samples", "the words read"),
        ("bits_per_word", "the top bits taken from each word, 2 to 32"),
        MIN_EXPECTED,
    ],
    example: "samples = 10_000\nbits_per_word = 14",
    build: build::<StringPeriods>,
};

/// Most strings have no border longer than this, and so are told apart by so many bits at each end.
const END_BITS: u32 = 6;
const ENDS: usize = 1 << (2 * END_BITS);

#[derive(Debug, Serialize, Deserialize)]
struct StringPeriods {
    samples: u64,
    bits_per_word: u32,
    #[serde(default = "default_min_expected")]
    min_expected: u64,
}

impl StringPeriods {
    /// The sets of borders in ascending order, and their law.
    fn law(&self) -> Result<(Vec<u32>, OutcomeLaw), Refusal> {
        within("bits_per_word", self.bits_per_word, 2..=32)?;
        let share = |(set, strings)| (set, strings as f64 / 2f64.powi(self.bits_per_word as i32));
        let (sets, masses) = populations(self.bits_per_word).into_iter().map(share).unzip();
        Ok((sets, OutcomeLaw::new(Classes::merge_neighbours, masses, self.samples, self.min_expected)?))
    }
}

/// Each set of borders, with bit j for length j, and the number of strings of `length` bits that have just those.
///
/// The other borders of a string are those of its longest, so the candidates come from shorter strings. The strings
/// with at least those borders are easy to count, and those with more have been counted before.
fn populations(length: u32) -> Vec<(u32, u64)> {
    let mut candidates = vec![0];
    let mut found = Vec::<(u32, u64)>::new();
    for bits in 1..=length {
        candidates.extend(found.drain(..).rev().map(|(set, _)| set | 1 << (bits - 1)));
        for &set in candidates.iter().rev() {
            let more: u64 = found.iter().filter(|other| other.0 & set == set).map(|other| other.1).sum();
            found.extend(Some((set, (1 << free_bits(bits, set)) - more)).filter(|entry| entry.1 > 0));
        }
    }
    found.reverse();
    found
}

/// The bits that can be chosen freely in a string of `length` bits with at least these borders.
fn free_bits(length: u32, set: u32) -> u32 {
    let mut leaders: [u32; 32] = std::array::from_fn(|place| place as u32);
    let mut free = length;
    for border in (1..length).filter(|border| set >> border & 1 == 1) {
        for place in 0..border {
            let kept = leaders[place as usize];
            let merged = leaders[(place + length - border) as usize];
            free -= u32::from(kept != merged);
            leaders = leaders.map(|leader| if leader == merged { kept } else { leader });
        }
    }
    free
}

impl Test for StringPeriods {
    fn needs(&self) -> Result<Needs, Refusal> {
        self.law()?;
        Ok(Needs { groups: self.samples, group: 1, bits: Bits::Top(self.bits_per_word), memory: 1 << 16 })
    }

    fn is_open_ended(&self) -> bool {
        true
    }

    fn start(&self, _: &TestInput) -> Box<dyn Accumulator> {
        let (sets, law) = self.law().expect("the parameters have been checked");
        let by_ends = Box::new([0; ENDS]);
        Box::new(Borders { bits: self.bits_per_word, counts: law.no_counts(), sets, law, by_ends })
    }
}

struct Borders {
    bits: u32,
    sets: Vec<u32>,
    law: OutcomeLaw,
    /// The strings that their ends do not tell apart, by set.
    counts: Vec<u64>,
    /// The others, by their ends. Where those meet, that is by the whole string.
    by_ends: Box<[u64; ENDS]>,
}

impl Borders {
    fn class(&self, set: u32) -> usize {
        self.sets.binary_search(&set).expect("every set of borders is listed")
    }
}

/// Zero if the string of so many `bits` has this `border`.
#[inline(always)]
fn mismatch(string: u32, bits: u32, border: u32) -> u32 {
    (string ^ string.wrapping_shr(bits.wrapping_sub(border))).wrapping_shl(border.wrapping_neg())
}

/// Its borders that are shorter than `limit`.
#[inline(always)]
fn borders(string: u32, bits: u32, limit: u32) -> u32 {
    let mut set = 0;
    for border in 0..32 {
        set |= u32::from(mismatch(string, bits, border) == 0) << border;
    }
    set & u32::MAX >> (32 - limit) & !1
}

impl Accumulator for Borders {
    keeps!(counts, by_ends; bits, sets, law);

    fn update(&mut self, values: &[u64]) -> Intake {
        count(self, values);
        Intake::All
    }

    fn look(&mut self) -> Option<Vec<Statistic>> {
        let (bits, limit) =
            if self.bits > 2 * END_BITS { (2 * END_BITS, END_BITS + 1) } else { (self.bits, self.bits) };
        let mut counts = self.counts.clone();
        for (ends, count) in (0..).zip(*self.by_ends).filter(|entry| entry.1 > 0) {
            counts[self.class(borders(ends, bits, limit))] += count;
        }
        Some(vec![self.law.test(&counts)?.into()])
    }
}

vectorized! {
    /// Looks for long borders in 64 strings at a time, and then visits only those that have one.
    fn count(state: &mut Borders, values: &[u64]) {
        const LOW_END: u32 = (1 << END_BITS) - 1;
        let bits = state.bits;
        let middle = bits.saturating_sub(2 * END_BITS);
        let ends = |string: u32| string >> middle & !LOW_END | string & LOW_END;
        let mut strings = [0; 64];
        let mut places = [0; 64];
        for chunk in values.chunks(64) {
            for ((string, place), value) in strings.iter_mut().zip(&mut places).zip(chunk) {
                *string = (value >> (64 - bits)) as u32;
                *place = ends(*string) as u16;
            }
            for &place in &places[..chunk.len()] {
                let count = &mut state.by_ends[usize::from(place) % ENDS];
                *count = count.wrapping_add(1);
            }
            if middle == 0 {
                continue;
            }
            // A string's least mismatch is 0 if it has a long border.
            let mut least = [u32::MAX; 64];
            for border in END_BITS + 1..bits {
                // The barrier keeps the compiler from vectorizing across the borders.
                let border = std::hint::black_box(border);
                for lane in 0..64 {
                    least[lane] = least[lane].min(mismatch(strings[lane], bits, border));
                }
            }
            let mut flags = 0;
            for (lane, &least) in least.iter().enumerate() {
                flags |= u64::from(least == 0).wrapping_shl(lane as u32);
            }
            flags &= u64::MAX >> (64 - chunk.len());
            while flags != 0 {
                let lane = flags.trailing_zeros() as usize;
                let class = state.class(borders(strings[lane], bits, bits));
                state.counts[class] += 1;
                state.by_ends[usize::from(places[lane])] -= 1;
                flags &= flags - 1;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::*;
    use crate::catalog::testing::*;

    #[test]
    fn agrees_with_testu01() {
        assert_testu01(&KIND, "samples = 1000000; bits_per_word = 30", &[(110.170647, 0.39738645)]);
        let middling = "samples = 100000; bits_per_word = 15; view = { skip = 15 }";
        assert_testu01(&KIND, middling, &[(35.812682, 0.90293884)]);
        let short = "samples = 50000; bits_per_word = 10; view = { skip = 20 }";
        assert_testu01(&KIND, short, &[(23.842155, 0.24935517)]);
    }

    #[test]
    fn the_law_and_the_counts_equal_a_census_of_all_strings() {
        on_each_instruction_set(|| {
            for bits in [2, 5, 6, 7, 12, 13, 16] {
                let mut census = BTreeMap::new();
                (0..1 << bits)
                    .for_each(|string| *census.entry(borders(string, bits, bits)).or_insert(0) += 1);
                assert!(census.into_iter().eq(populations(bits)));
                let parameters = format!("samples = {}; bits_per_word = {bits}", 9 << bits);
                assert_eq!(rows(&KIND, &parameters, flawed(|k, _, _| k << (64 - bits)))[0].value, Some(0.0));
            }
        });
    }

    #[test]
    fn is_calibrated() {
        assert_calibrated(&KIND, KIND.example);
    }

    #[test]
    fn catches_words_that_repeat_their_top_bits() {
        let periodic = |word: u64| word & 0x7f << 57 | word >> 7 & !(0x7f << 57);
        let source = flawed(|k, _, fresh| if k % 30 == 0 { periodic(fresh) } else { fresh });
        assert_catches(&KIND, KIND.example, "chi-square", source);
    }
}
