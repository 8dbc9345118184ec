//! A linear recurrence modulo m, and its stream from any position.

use num_bigint::BigUint;
use rand_core::{Rng, SeedableRng};
use rand_xoshiro::SplitMix64;

use super::affine::Affine;
use super::multiple::Multiple;
use super::ring::{General, InRing, Ring, in_fastest_ring, word_bits};
use super::{Fill, Words};

/// One of the paper's sequences. All parameters are below the modulus.
#[derive(Clone, Debug)]
pub(crate) struct Recurrence {
    pub modulus: BigUint,
    pub rule: Rule,
}

#[derive(Clone, Debug)]
pub(crate) enum Rule {
    Affine(Affine),
    Multiple(Multiple),
}

impl Recurrence {
    /// X' = aX + c from X_0 = `first`.
    pub fn congruential(modulus: BigUint, multiplier: BigUint, increment: BigUint, first: BigUint) -> Self {
        let rule = Rule::Affine(Affine { multiplier, first, increment, growth: BigUint::ZERO, interval: 1 });
        Self { modulus, rule }
    }

    /// X' = aX + c·⌊k/t⌋ from X_0 = 0.
    pub fn growing(modulus: BigUint, multiplier: BigUint, growth: BigUint, interval: u64) -> Self {
        let (first, increment) = (BigUint::ZERO, BigUint::ZERO);
        Self { modulus, rule: Rule::Affine(Affine { multiplier, first, increment, growth, interval }) }
    }

    /// So many terms as fractions of the modulus, from X_0 or from `far` along the sequence.
    pub fn fractions(&self, count: usize, far: bool) -> Vec<f64> {
        let (position, mut words) = (if far { position_of(0) } else { BigUint::ZERO }, vec![0; count]);
        Start { recurrence: self, position: &position }.run(General::with_bits(&self.modulus, 53))(
            &mut words,
        );
        words.into_iter().map(|word| word as f64 / 2f64.powi(53)).collect()
    }

    /// The stream whose first word shows X_`position`.
    pub(super) fn words_from(&self, position: &BigUint) -> Words {
        let in_digits = match &self.rule {
            Rule::Affine(rule) => super::digits::words_from(rule, position, &self.modulus),
            Rule::Multiple(_) => None,
        };
        let fill =
            in_digits.unwrap_or_else(|| in_fastest_ring(&self.modulus, Start { recurrence: self, position }));
        Words { bits: word_bits(&self.modulus), fill }
    }
}

/// The position that a seed picks: 256 bits of SplitMix64, the first word lowest.
///
/// Seeds must not be a fixed stride apart. Modulo a power of two, streams a multiple of 2^j apart agree in
/// their low j bits.
pub(super) fn position_of(seed: u64) -> BigUint {
    let mut bytes = [0; 32];
    SplitMix64::seed_from_u64(seed).fill_bytes(&mut bytes);
    BigUint::from_bytes_le(&bytes)
}

struct Start<'a> {
    recurrence: &'a Recurrence,
    position: &'a BigUint,
}

impl InRing for Start<'_> {
    type Output = Fill;

    fn run<R: Ring>(self, ring: R) -> Fill {
        let Recurrence { modulus, rule } = self.recurrence;
        match rule {
            Rule::Affine(rule) => rule.words_from(self.position, modulus, ring),
            Rule::Multiple(rule) => rule.words_from(self.position, modulus, ring),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::text::parse_big;

    fn recurrence(spec: &str) -> Recurrence {
        super::super::recurrence_of(spec).unwrap().0
    }

    fn take(mut fill: Fill, count: usize) -> Vec<u64> {
        let mut words = vec![0; count];
        words.chunks_mut(1111).for_each(&mut fill);
        words
    }

    fn specs() -> Vec<String> {
        let mut specs: Vec<String> =
            ["int2", "ck256", "lcg256", "mrg8", "int2:d=512,d0=32"].map(String::from).into();
        let moduli = "2 1000 2^31-1 2^31 2^64-59 2^64 2^65 2^127-1 2^128 2^200 2^500 2^1024 2^1025";
        for m in moduli.split(' ') {
            let (a, c) = ("3^700", "5^500");
            specs.extend(["mcg", "lcg", "ck"].map(|family| format!("{family}:m={m},a={a},c={c}")));
            specs.extend([format!("int:m={m},a={a},c={c},t=3"), format!("mrg:m={m},a={a}/0/-1/{c}")]);
        }
        specs
    }

    #[test]
    fn every_fast_ring_equals_big_integers() {
        for spec in specs() {
            let (recurrence, position) = (recurrence(&spec), position_of(1));
            let plain =
                Start { recurrence: &recurrence, position: &position }.run(General::new(&recurrence.modulus));
            let plain = take(plain, 2500);
            crate::kernels::testing::on_each_instruction_set(|| {
                assert_eq!(take(recurrence.words_from(&position).fill, 2500), plain, "{spec}");
            });
        }
    }

    #[test]
    fn jumping_equals_stepping() {
        for spec in specs() {
            for base in [BigUint::ZERO, position_of(2)] {
                let stepped = take(recurrence(&spec).words_from(&base).fill, 1020);
                for jump in [1, 2, 1000] {
                    let jumped = take(recurrence(&spec).words_from(&(&base + jump)).fill, 20);
                    assert_eq!(jumped, stepped[jump..jump + 20], "{spec} + {jump}");
                }
            }
        }
    }

    #[test]
    fn whole_states_agree_with_the_reference() {
        let reference: serde_json::Value =
            serde_json::from_str(include_str!("../../tests/data/states.json")).unwrap();
        for (spec, states) in reference["states"].as_object().unwrap() {
            let Recurrence { modulus, rule } = recurrence(spec);
            for (position, expected) in states.as_object().unwrap() {
                let position = parse_big(position).unwrap();
                let state = match &rule {
                    Rule::Affine(rule) => rule.state_at(&position, &modulus).0,
                    Rule::Multiple(rule) => rule.state_at(&position, &modulus).pop().unwrap(),
                };
                assert_eq!(state, parse_big(expected.as_str().unwrap()).unwrap(), "{spec} at {position}");
            }
        }
    }
}
