//! Learns a lagged sum whose terms are rotated.

use std::ops::ControlFlow;

use serde::{Deserialize, Serialize};

use crate::catalog::parts::limits::within;
use crate::catalog::parts::packing::{Packing, confirm_first};
use crate::catalog::parts::relation::{CONFIRMING, Relation};
use crate::catalog::parts::statistic::Peak;
use crate::catalog::parts::stored::stored;
use crate::catalog::{Accumulator, Bits, Kind, Needs, Refusal, Test, TestInput, build};

pub(super) const KIND: Kind = Kind {
    name: "rotated_wave",
    summary: "a value that is the sum of others with their bits rotated, as in RANROT",
    method: "For a few k, every rotation of every value near X_k goes into a hash table, and every way is found to \
             write X_k as the sum or difference of two of them, or as the sum of three within 64 places. Values after \
             X_k count too, since blocks may be handed out backwards. This is done on differences of successive values, \
             so that a constant or a Weyl sequence does not hide it, and on the halves of words too. A rotation \
             multiplies by a power of two modulo 2^w - 1, which makes the sum a wave vector. The statistic is \
             |ĝ(0, s)|² for that one relation on later values, and follows exp(-z).",
    meaning: "Each value is a sum of earlier ones with their bits rotated, as in RANROT generators. The rotation hides \
              the rule from most tests, but the stream can be predicted from one lag's worth of words.",
    parameters: &[
        CONFIRMING,
        ("max_lag", "the longest lag, 2 to 2^16; for values of w bits, at most 2^(w/2-1) is used"),
    ],
    example: "samples = 1024\nmax_lag = 2",
    build: build::<RotatedWave>,
};

/// In reversed blocks the lags differ from place to place, so several k are tried, all over the longest block.
const ANCHORS: usize = 8;
/// The longest lag in a sum of three, and the anchors at which those are tried.
const TRIPLE: (usize, usize) = (64, 2);
/// A candidate must hold at so many of the next so many k, and then gets a longer trial.
const CHECKS: (usize, usize) = (4, 64);
/// A stuck source fits every sum, and any of them will do.
const MOST_CANDIDATES: usize = 30_000;
/// The search also ends after so many candidates have had a full trial.
const MOST_TRIALS: usize = 16;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct RotatedWave {
    samples: usize,
    max_lag: usize,
}

impl Test for RotatedWave {
    fn needs(&self) -> Result<Needs, Refusal> {
        within("samples", self.samples, 256..=1 << 20)?;
        within("max_lag", self.max_lag, 2..=1 << 16)?;
        let values = (self.learning() + 2 * self.max_lag + 2 + self.samples) as u64;
        let memory = 32 * values + 128 * 48 * self.max_lag as u64;
        Ok(Needs { groups: values, group: 1, bits: Bits::AtLeast(16), memory })
    }

    fn statistics(&self) -> &'static [&'static str] {
        &["power"]
    }

    fn start(&self, TestInput { field, .. }: &TestInput) -> Box<dyn Accumulator> {
        let test = *self;
        let bits = field.value_bits();
        stored(move |words| {
            confirm_first(
                (words, test.learning()),
                test.samples,
                Packing::none_or(bits, bits / 2),
                |values, packing| test.learn(values, packing.bits),
            )
        })
    }
}

impl RotatedWave {
    fn choosing(self) -> usize {
        1024 + 2 * self.max_lag
    }

    fn learning(self) -> usize {
        3 * self.max_lag + ANCHORS * ANCHORS + self.choosing()
    }

    fn learn(self, values: &[u64], bits: u32) -> Option<Relation> {
        // Narrow values match by chance too often at long lags.
        let far = self.max_lag.min(1 << (bits / 2 - 1));
        let near = far.min(TRIPLE.0).min(1 << (bits / 3 - 2));
        let mut best = Peak::new(None);
        for index in 0..ANCHORS {
            let k = far + index * ((far / ANCHORS) | 1) + index * index / 2;
            let anchor = Anchor { values, bits, k };
            let mut candidates = 0;
            let mut trials = 0;
            let mut offer = |terms: &[Term]| {
                candidates += 1;
                if anchor.recurs(terms) {
                    trials += 1;
                    let plain = anchor.relation(terms);
                    let of_differences = plain.as_ref().and_then(|plain| plain.of_differences(bits));
                    for relation in [plain, of_differences].into_iter().flatten() {
                        let power = relation.power(values, self.choosing());
                        best.offer(power, Some(relation.told(&anchor.sentence(terms))));
                    }
                }
                let is_spent = candidates >= MOST_CANDIDATES || trials >= MOST_TRIALS;
                if is_spent { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
            };
            if anchor.pairs(far, &mut offer).is_continue() && index < TRIPLE.1 {
                _ = anchor.triples(near, &mut offer);
            }
            if best.value > 0.5 * self.choosing() as f64 {
                break;
            }
        }
        if best.value > 12.0 { best.place } else { None }
    }
}

/// ±X(place), rotated to the left.
#[derive(Clone, Copy)]
struct Term {
    place: usize,
    rotation: u32,
    sign: i64,
}

/// The place `k` of a value that is to be written as a sum.
struct Anchor<'a> {
    values: &'a [u64],
    bits: u32,
    k: usize,
}

/// A `value` whose `bits` are at the top, rotated to the left.
pub(super) fn rotated(value: u64, rotation: u32, bits: u32) -> u64 {
    (value << rotation | value.unbounded_shr(bits - rotation)) & u64::MAX << (64 - bits)
}

impl Anchor<'_> {
    fn target(&self) -> Term {
        Term { place: self.k, rotation: 0, sign: 1 }
    }

    /// What a term gains from one k to the next, so many places `later`.
    fn step(&self, Term { place, rotation, sign }: Term, later: usize) -> u64 {
        let [now, next] = [0, 1].map(|more| rotated(self.values[place + later + more], rotation, self.bits));
        next.wrapping_sub(now).wrapping_mul(sign as u64)
    }

    /// Every term within `reach`, and their steps.
    fn terms(&self, reach: usize) -> (Vec<Term>, KeyIndex) {
        let places = (self.k - reach..=self.k + reach).filter(|&place| place != self.k);
        let terms: Vec<Term> = places
            .flat_map(|place| (0..self.bits).map(move |rotation| Term { place, rotation, sign: 1 }))
            .collect();
        let table = KeyIndex::new(terms.iter().map(|&term| self.step(term, 0)).collect());
        (terms, table)
    }

    /// A sum that is rotated as a whole shows as a difference: one of its terms is the rotated result less the other.
    fn pairs(&self, reach: usize, offer: &mut impl FnMut(&[Term]) -> ControlFlow<()>) -> ControlFlow<()> {
        let (terms, table) = self.terms(reach);
        let wanted = self.step(self.target(), 0);
        for (&term, step) in terms.iter().zip(&table.keys) {
            for (sign, rest) in [(1, wanted.wrapping_sub(*step)), (-1, wanted.wrapping_add(*step))] {
                table.find(rest).try_for_each(|other| offer(&[terms[other], Term { sign, ..term }]))?;
            }
        }
        ControlFlow::Continue(())
    }

    fn triples(&self, reach: usize, offer: &mut impl FnMut(&[Term]) -> ControlFlow<()>) -> ControlFlow<()> {
        let (terms, table) = self.terms(reach);
        let wanted = self.step(self.target(), 0);
        // Two of any three are on the same side of k.
        let side = terms.len() / 2;
        for (first, step) in table.keys.iter().enumerate() {
            for second in first / side * side..first {
                let rest = wanted.wrapping_sub(*step).wrapping_sub(table.keys[second]);
                if table.may_hold(rest) {
                    table
                        .find(rest)
                        .try_for_each(|third| offer(&[first, second, third].map(|at| terms[at])))?;
                }
            }
        }
        ControlFlow::Continue(())
    }

    fn recurs(&self, terms: &[Term]) -> bool {
        let holds = |&later: &usize| {
            let sum = terms.iter().fold(0u64, |sum, &term| sum.wrapping_add(self.step(term, later)));
            sum == self.step(self.target(), later)
        };
        (1..=CHECKS.1).filter(holds).count() >= CHECKS.0
    }

    /// All terms may be rotated alike. Those rotations are taken that give the least coefficients, and so the least error.
    fn relation(&self, terms: &[Term]) -> Option<Relation> {
        let all = || terms.iter().copied().chain([Term { sign: -1, ..self.target() }]);
        let more =
            (0..self.bits).min_by_key(|more| all().map(|term| (term.rotation + more) % self.bits).max())?;
        Relation::new(
            all().map(|term| (term.place, term.sign << ((term.rotation + more) % self.bits))),
            self.bits,
        )
    }

    fn sentence(&self, terms: &[Term]) -> String {
        let name = |term: &Term| {
            let sign = if term.sign < 0 { '-' } else { '+' };
            let lag = term.place as i64 - self.k as i64;
            format!(" {sign} rotl(X(j{lag:+}), {})", term.rotation)
        };
        let sum: String = terms.iter().map(name).collect();
        format!(
            "X(j) follows {} in {} bits, at every j or at some places in a block. So",
            &sum[3..],
            self.bits
        )
    }
}

/// Finds where in a list a key is. Nearly all that are sought are not there, which one bit mostly tells.
struct KeyIndex {
    keys: Vec<u64>,
    shift: u32,
    present: Vec<u64>,
    /// For each word of `present` its last key, and for each key the one before. They count from 1.
    last: Vec<u32>,
    before: Vec<u32>,
}

impl KeyIndex {
    fn new(keys: Vec<u64>) -> Self {
        let words = keys.len().next_power_of_two();
        let present = vec![0; words];
        let last = vec![0; words];
        let mut table = Self { keys, shift: 58 - words.ilog2(), present, last, before: Vec::new() };
        for (number, key) in (1..).zip(&table.keys) {
            let bit = (key >> table.shift) as usize;
            table.present[bit / 64] |= 1 << (bit % 64);
            table.before.push(std::mem::replace(&mut table.last[bit / 64], number));
        }
        table
    }

    #[inline(always)]
    fn may_hold(&self, key: u64) -> bool {
        let bit = (key >> self.shift) as usize;
        self.present[bit / 64] >> (bit % 64) & 1 == 1
    }

    fn find(&self, key: u64) -> impl Iterator<Item = usize> {
        let index = |number: u32| (number as usize).checked_sub(1);
        let last =
            if self.may_hold(key) { index(self.last[(key >> self.shift) as usize / 64]) } else { None };
        // Only a flawed source makes a long chain.
        let chain = std::iter::successors(last, move |&at| index(self.before[at])).take(16);
        chain.filter(move |&at| self.keys[at] == key)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::catalog::testing::*;

    #[test]
    fn names_the_lags_and_rotations_with_all_the_power() {
        let mut words = sound_words(17);
        let source = flawed(move |_, _, _| {
            let oldest = words.remove(0);
            words.push(oldest.rotate_left(50).wrapping_add(words[6].rotate_left(23)));
            oldest
        });
        let row = assert_catches(&KIND, "samples = 1024; max_lag = 17", "power", source);
        let finding = row.finding.unwrap();
        assert!(finding.contains("rotl(X(j-17), 50)") && finding.contains("rotl(X(j-10), 23)"), "{finding}");
        assert!(row.value.unwrap() > 1023.0);
    }

    #[test]
    fn is_calibrated() {
        assert_calibrated(&KIND, KIND.example);
    }
}
