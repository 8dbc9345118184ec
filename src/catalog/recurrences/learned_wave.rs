//! Learns a dense wave vector from the stream, by lattice reduction.

use serde::{Deserialize, Serialize};

use crate::catalog::parts::limits::within;
use crate::catalog::parts::packing::Packing;
use crate::catalog::parts::relation::{CONFIRMING, Relation};
use crate::catalog::parts::shuffle::Shuffle;
use crate::catalog::parts::statistic::Peak;
use crate::catalog::parts::stored::stored;
use crate::catalog::{Accumulator, Bits, Kind, Needs, Refusal, Statistic, Test, TestInput, build};
use crate::evidence::Identified;
use crate::lattice::{Growing, quick::QuickBasis, rotating::RotatingBasis};
use crate::spectral::identify;

pub(super) const KIND: Kind = Kind {
    name: "learned_wave",
    summary: "a hidden linear recurrence modulo any number, up to about 300 bits of state",
    method: "If the values are the top digits of a linear recurrence, some short s makes s·X_k nearly constant. \
             Lattice reduction on the first hundred values looks for one, for a ladder of dimensions and of bits \
             kept, since a combined generator is linear in its top bits only. The next values choose among the \
             candidates. The statistic is |ĝ(0, s)|² for that one s on later values, and follows exp(-z). Where \
             it fails, the modulus and the coefficients are recovered if they can be.",
    meaning: "The stream is the top digits of a linear recurrence: a congruential, multiply-with-carry or multiple \
              recursive generator, or a combination of them. It can be predicted from a few dozen words.",
    parameters: &[
        CONFIRMING,
        ("max_dimension", "the most values in a relation, 4 to 48"),
        (
            "rough",
            "also look for a relation of up to 10 values that holds only roughly, as in some chaotic generators. The default is false",
        ),
        (
            "rotating",
            "reduce by plane rotations, which finds as much several times faster. The default is false",
        ),
        (
            "max_table",
            "also undo a Bays-Durham shuffle whose table has a power of two of slots, up to so many: 0 to 4096. The default is 0",
        ),
    ],
    example: "samples = 1024\nmax_dimension = 8",
    build: build::<LearnedWave>,
};

/// Each rung is the bits kept, the equations t, and the most dimensions n. With S bits of state a true relation
/// has length 2^(S/n), and must be shorter than the chance ones at 2^(bits·t/(n+t)). Each rung reaches S = 300.
const LADDER: [(u32, usize, usize); 4] = [(56, 12, 16), (32, 24, 32), (22, 32, 40), (16, 48, 48)];
/// A rough relation says few bits in each equation, so it takes many to tell it from chance.
const ROUGH: [(u32, usize, usize); 3] = [(32, 48, 10), (48, 64, 10), (22, 48, 10)];
/// A true relation stands out so far that a weak, quick reduction finds it.
const DELTA: f64 = 0.8;
/// A recurrence has ever shorter and tighter relations as they take in more values. One with this share of the power is soon found.
const TIGHT: f64 = 0.9999;
const ROUGHLY: &str = "A few successive values are nearly related by a linear equation, so the next can be guessed roughly from those \
    before. The relation is not tight, so it leaves open whether the generator is linear or only mixes too little.";
/// The values that candidate relations are learned from.
const LEARNING: usize = 128;
/// A candidate is tried at so many later places.
const CHOOSING: usize = 256;
/// The most that a relation reaches beyond its first value.
const SPAN: usize = 64;
/// All the values that the learning reads.
const EARLIER: usize = LEARNING + CHOOSING + SPAN;
/// The most values in a relation behind a shuffle. There are many shuffles to try, and they are put on small generators.
const SHUFFLED_DIMENSION: usize = 8;
const SHUFFLED: &str = "The stream is a linear recurrence behind a shuffle. The shuffle hides the order of its values from most \
    tests, but it can be undone, and the stream can then be predicted.";

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct LearnedWave {
    samples: usize,
    max_dimension: usize,
    #[serde(default)]
    rough: bool,
    #[serde(default)]
    rotating: bool,
    #[serde(default)]
    max_table: usize,
}

impl Test for LearnedWave {
    fn needs(&self) -> Result<Needs, Refusal> {
        within("samples", self.samples, 256..=1 << 20)?;
        within("max_dimension", self.max_dimension, 4..=48)?;
        within("max_table", self.max_table, 0..=4096)?;
        let values = (EARLIER + SPAN + self.samples + 2 * Shuffle::delay(self.max_table)) as u64;
        Ok(Needs { groups: values, group: 1, bits: Bits::AtLeast(15), memory: 16 * values })
    }

    fn statistics(&self) -> &'static [&'static str] {
        &["power"]
    }

    fn start(&self, &TestInput { field, origin, has_failed_before, .. }: &TestInput) -> Box<dyn Accumulator> {
        let test = *self;
        let bits = field.value_bits();
        let is_each_word = field.is_each_word(origin.bits);
        stored(move |values| {
            let (earlier, later) = values.split_at(EARLIER + Shuffle::delay(test.max_table));
            let (relation, is_tight) = test.learn(earlier, bits);
            if !is_tight && let Some((shuffle, relation)) = test.learn_shuffled(earlier, bits) {
                return relation.confirm(&shuffle.undo(later, SPAN + test.samples), test.samples);
            }
            let statistic = relation.confirm(later, test.samples);
            // A modulus that the words do not fill hides the relation from this test, though not from the naming.
            let largest = values.iter().max().map_or(0.0, |&largest| largest as f64 / 2f64.powi(64));
            let is_promising = statistic.may_fail() || largest.powi(values.len() as i32) < 1e-6;
            let is_known = has_failed_before && is_tight;
            let identified =
                (is_each_word && is_promising && !is_known).then(|| name(values, bits)).flatten();
            let is_rough = !is_tight && identified.is_none();
            Statistic { meaning: statistic.meaning.or(is_rough.then_some(ROUGHLY.into())), ..statistic }
                .naming(identified)
        })
    }
}

/// The generator of the words, or of their halves or pairs if that accounts for them better.
fn name(words: &[u64], bits: u32) -> Option<Identified> {
    let plain = identify::dense(words, bits);
    // Halves of a wider word look like two generators in turn.
    let is_settled = |(named, is_whole): &(Identified, bool)| {
        *is_whole && (named.order == 1 || named.coefficients.iter().step_by(2).any(|a| a != "0"))
    };
    let repacked = || {
        Packing::halves_or_pairs(bits).find_map(|packing| {
            let found = identify::dense(&packing.values(words), packing.bits).filter(is_settled)?;
            Some(packing.told(found.0))
        })
    };
    if plain.as_ref().is_some_and(is_settled) { None } else { repacked() }.or(plain.map(|found| found.0))
}

impl LearnedWave {
    /// A relation, and whether there was one so tight as only a recurrence gives.
    fn learn(self, values: &[u64], bits: u32) -> (Relation, bool) {
        if self.rotating {
            self.learn_in(values, bits, RotatingBasis::new)
        } else {
            self.learn_in(values, bits, QuickBasis::new)
        }
    }

    /// A shuffle, and a relation that holds among the values that went into it.
    fn learn_shuffled(self, values: &[u64], bits: u32) -> Option<(Shuffle, Relation)> {
        let small = Self { max_dimension: self.max_dimension.min(SHUFFLED_DIMENSION), rough: false, ..self };
        Shuffle::all(self.max_table, bits).find_map(|shuffle| {
            let (relation, is_tight) = small.learn(&shuffle.undo(values, EARLIER), bits);
            is_tight.then(|| (shuffle, relation.told(&shuffle.story()).meaning(SHUFFLED).scattered()))
        })
    }

    fn learn_in<B: Growing>(
        self,
        values: &[u64],
        bits: u32,
        new_basis: fn(usize, f64) -> B,
    ) -> (Relation, bool) {
        let mut best = Peak::new(Relation::trivial());
        let exact = LADDER.map(|(kept, equations, dimensions)| {
            (kept, equations.min(2 * dimensions.min(self.max_dimension)), dimensions)
        });
        let rough: &[_] = if self.rough { &ROUGH } else { &[] };
        for &(kept, equations, dimensions) in exact.iter().chain(rough) {
            let kept = kept.min(bits);
            let dimensions = dimensions.min(self.max_dimension);
            // A row is a unit vector for s beside the differences that it picks, which may be reduced modulo
            // 2^kept. Differences cancel the constant. Each new row lets s be one value longer.
            let difference = |k: usize| values[k + 1].wrapping_sub(values[k]) as i64 >> (64 - kept);
            let mut basis = new_basis(equations + dimensions, DELTA);
            (0..equations).for_each(|column| basis.push([(column, 1 << kept)]));
            let mut holding = Vec::new();
            for lag in 0..dimensions {
                basis.push((0..equations).map(|k| (k, difference(k + lag))).chain([(equations + lag, 1)]));
                let relation = |row: &[i64]| {
                    Relation::new(row[equations..].iter().map(|&entry| entry % (1 << 61)).enumerate(), bits)
                };
                let Some(shortest) = basis.rows().find_map(relation) else { continue };
                for candidate in [Some(shortest.clone()), shortest.of_differences(bits)].into_iter().flatten()
                {
                    let power = candidate.power(&values[LEARNING..], CHOOSING);
                    if power > 0.9 * CHOOSING as f64 {
                        holding.push(candidate.clone());
                    }
                    best.offer(power, candidate);
                }
                // A few more dimensions may give a coarser relation, which says more about the harm.
                if holding.len() >= 8 {
                    break;
                }
            }
            let by_harm = |left: &Relation, right: &Relation| {
                right.is_coarse().cmp(&left.is_coarse()).then(left.grid_bits().total_cmp(&right.grid_bits()))
            };
            if let Some(coarsest) = holding.into_iter().min_by(by_harm) {
                return (coarsest, best.value > TIGHT * CHOOSING as f64);
            }
        }
        (best.place, false)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::catalog::testing::*;

    #[test]
    fn finds_the_known_planes_of_randu_with_all_the_power() {
        let row = assert_catches(&KIND, KIND.example, "power", generator("randu"));
        assert!(row.finding.unwrap().starts_with("9·X(k) - 6·X(k+1) + X(k+2) ≈ 0,"));
        assert!((row.value.unwrap() - 1024.0).abs() < 1e-6);
    }

    #[test]
    fn is_calibrated() {
        assert_calibrated(&KIND, KIND.example);
    }

    /// Doty-Humphrey's SFC32 is no linear recurrence, yet five of any six words are nearly related. It is read as the top
    /// half of wider words, which spares the vain search for a formula.
    #[test]
    fn finds_the_rough_relation_of_sfc32_for_every_seed() {
        for seed in sound_words(60).as_chunks::<3>().0 {
            let [mut a, mut b, mut c] = seed.map(|word| word as u32);
            let source = flawed(|k, _, _| {
                let word = a.wrapping_add(b).wrapping_add(k as u32);
                (a, b, c) = (b ^ b >> 9, c.wrapping_mul(9), c.rotate_left(21).wrapping_add(word));
                u64::from(word) << 32
            });
            let row = assert_catches(
                &KIND,
                "samples = 1024; max_dimension = 10; rough = true; rotating = true; view = { top = 32 }",
                "power",
                source,
            );
            assert!(
                row.meaning.unwrap().starts_with("A few successive values are nearly"),
                "{:?}",
                row.finding
            );
        }
    }

    #[test]
    fn catches_large_and_combined_recurrences() {
        for spec in ["int2", "ck256", "mrg8", "mrg32k3a", "mwc256"] {
            for rotating in [false, true] {
                let parameters = format!("samples = 1024; max_dimension = 48; rotating = {rotating}");
                let row = assert_catches(&KIND, &parameters, "power", generator(spec));
                assert_eq!(row.meaning.unwrap(), KIND.meaning, "{spec}");
            }
        }
    }

    /// C++'s `knuth_b` is `minstd_rand0` through a table of 256.
    #[test]
    fn undoes_a_shuffle_and_keeps_its_law() {
        let shuffled = |slots: usize, slot_of: fn(u64) -> u64, mut inner: Box<dyn FnMut() -> u64>| {
            let mut table: Vec<u64> = (0..slots).map(|_| inner()).collect();
            flawed(move |_, last, _| std::mem::replace(&mut table[slot_of(last) as usize], inner()))
        };
        let congruential = |multiplier: u128, modulus: u128, dropped: u32| {
            let mut state = 12345;
            Box::new(move || {
                state = state * multiplier % modulus;
                (state >> dropped) as u64
            })
        };
        let parameters = "samples = 1024; max_dimension = 8; rotating = true; max_table = 256";
        let knuth_b = shuffled(256, |last| last >> 23, congruential(16807, (1 << 31) - 1, 0));
        let by_low_bits = shuffled(32, |last| last % 32, congruential(0xd134_2543_de82_ef95, 1 << 64, 33));
        for (source, table) in [
            (knuth_b, "256 in a shuffled order: the top"),
            (by_low_bits, "32 in a shuffled order: the lowest"),
        ] {
            let row = assert_catches(&KIND, parameters, "power", source.with_bits(31).unwrap());
            assert!(row.finding.as_ref().unwrap().contains(table), "{row:?}");
            assert_eq!(row.severity, Some(crate::Severity::Predictable));
        }
        let unshuffled = assert_catches(&KIND, parameters, "power", generator("randu"));
        assert_eq!(unshuffled.meaning.unwrap(), KIND.meaning);
        assert_calibrated(&KIND, "samples = 256; max_dimension = 4; rotating = true; max_table = 2");
    }

    #[test]
    fn calls_a_relation_of_one_term_a_grid() {
        for points in [6, 1000, 1_000_003, (1 << 31) - 1] {
            let scaled =
                flawed(move |_, _, fresh| ((u128::from(fresh % points) << 64) / u128::from(points)) as u64);
            let row = assert_catches(&KIND, KIND.example, "power", scaled);
            assert!(row.finding.as_ref().unwrap().contains(&format!("a grid of {points} points")), "{row:?}");
            assert_eq!(
                row.meaning.map(|text| (text.contains("grid"), text.contains("recurrence"))),
                Some((true, false))
            );
        }
    }
}
