//! A linear recurrence modulo m, and its stream from any position.

use num_bigint::BigUint;
use num_traits::One;
use rand_core::{Rng, SeedableRng};
use rand_xoshiro::SplitMix64;

use super::affine::Affine;
use super::carry::Carry;
use super::multiple::MultipleRecursive;
use super::ring::{InRing, Ring, in_fastest_ring, word_bits};
use super::{FillBlock, WordStream};

/// One of the paper's sequences. All parameters are below the modulus.
#[derive(Clone, Debug)]
pub(crate) struct Recurrence {
    pub modulus: BigUint,
    pub rule: Rule,
    /// The generator that it stands for, if that has another form.
    pub equal: Option<Equal>,
}

#[derive(Clone, Debug)]
pub(crate) enum Equal {
    Carry(Carry),
    /// The sum, as fractions, of recurrences with these moduli.
    Sum(Vec<BigUint>),
}

#[derive(Clone, Debug)]
pub(crate) enum Rule {
    Affine(Affine),
    Multiple(MultipleRecursive),
}

impl Recurrence {
    /// X' = aX + c from X_0 = `first`.
    pub fn congruential(modulus: BigUint, multiplier: BigUint, increment: BigUint, first: BigUint) -> Self {
        let rule = Rule::Affine(Affine { multiplier, first, increment, growth: BigUint::ZERO, interval: 1 });
        Self { modulus, rule, equal: None }
    }

    /// X' = aX + c·⌊k/t⌋ from X_0 = 0.
    pub fn growing(modulus: BigUint, multiplier: BigUint, growth: BigUint, interval: u64) -> Self {
        let first = BigUint::ZERO;
        let increment = BigUint::ZERO;
        let rule = Rule::Affine(Affine { multiplier, first, increment, growth, interval });
        Self { modulus, rule, equal: None }
    }

    /// X' = a_0·X_k + a_1·X_(k-1) + ….
    pub fn multiple(modulus: BigUint, coefficients: Vec<BigUint>) -> Self {
        Self { modulus, rule: Rule::Multiple(MultipleRecursive { coefficients }), equal: None }
    }

    pub fn of_carry(carry: Carry) -> Self {
        let modulus = carry.modulus();
        let multiplier = carry.multiplier(&modulus);
        Self {
            equal: Some(Equal::Carry(carry)),
            ..Self::congruential(modulus, multiplier, BigUint::ZERO, BigUint::one())
        }
    }

    pub fn carry(&self) -> Option<Carry> {
        if let Some(Equal::Carry(carry)) = self.equal { Some(carry) } else { None }
    }

    /// That of the latest term first.
    pub fn coefficients(&self) -> &[BigUint] {
        match &self.rule {
            Rule::Affine(rule) => std::slice::from_ref(&rule.multiplier),
            Rule::Multiple(rule) => &rule.coefficients,
        }
    }

    /// The same with a constant increment in place of one that grows.
    pub fn without_growth(&self) -> Self {
        match &self.rule {
            Rule::Affine(rule) if rule.growth != BigUint::ZERO => Self::congruential(
                self.modulus.clone(),
                rule.multiplier.clone(),
                BigUint::one(),
                BigUint::ZERO,
            ),
            _ => self.clone(),
        }
    }

    /// Where seed 0 starts. A large recurrence has terms near its beginning that are all but zero.
    pub fn far() -> BigUint {
        position_of(0)
    }

    /// So many whole terms, from X_`position` on.
    pub fn terms(&self, position: &BigUint, count: usize) -> Vec<BigUint> {
        let modulus = &self.modulus;
        match (&self.rule, self.carry()) {
            (Rule::Affine(rule), Some(carry)) => {
                let next = |y: &BigUint| {
                    let mut y = y.clone();
                    (0..carry.block()).for_each(|_| _ = carry.advance(&mut y, modulus));
                    Some(y)
                };
                std::iter::successors(Some(rule.multiplier.modpow(position, modulus)), next)
                    .take(count)
                    .collect()
            }
            (Rule::Affine(rule), None) => {
                let (mut x, mut c) = rule.state_at(position, modulus);
                let step = |k: usize| {
                    let next = (&rule.multiplier * &x + &c) % modulus;
                    if (position + k) % rule.interval == BigUint::ZERO {
                        c += &rule.growth;
                    }
                    std::mem::replace(&mut x, next)
                };
                (1..=count).map(step).collect()
            }
            (Rule::Multiple(rule), _) => {
                let mut terms = rule.state_at(position, modulus);
                for _ in 1..count {
                    terms.push(
                        rule.coefficients.iter().zip(terms.iter().rev()).map(|(a, x)| a * x).sum::<BigUint>()
                            % modulus,
                    );
                }
                terms.split_off(rule.coefficients.len() - 1)
            }
        }
    }

    /// The stream whose first word shows X_`position`.
    pub(super) fn words_from(&self, position: &BigUint) -> WordStream {
        if let Some(carry) = self.carry() {
            return carry.words_from(self.coefficients()[0].modpow(position, &self.modulus), &self.modulus);
        }
        let Rule::Affine(rule) = &self.rule else { return self.stepped_from(position) };
        // Counted from here, a jump has a few dozen bits and not hundreds.
        let phase = position % rule.interval;
        let (first, increment) = rule.state_at(&(position - &phase), &self.modulus);
        let from_here =
            Self { rule: Rule::Affine(Affine { first, increment, ..rule.clone() }), ..self.clone() };
        WordStream::jumping(move |words| from_here.stepped_from(&(&phase + words)))
    }

    fn stepped_from(&self, position: &BigUint) -> WordStream {
        let in_digits = match &self.rule {
            Rule::Affine(rule) => super::digits::words_from(rule, position, &self.modulus),
            Rule::Multiple(_) => None,
        };
        let fill = in_digits.unwrap_or_else(|| {
            in_fastest_ring(&self.modulus, RecurrenceStart { recurrence: self, position })
        });
        WordStream { bits: word_bits(&self.modulus), fill, jump: None }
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

struct RecurrenceStart<'a> {
    recurrence: &'a Recurrence,
    position: &'a BigUint,
}

impl InRing for RecurrenceStart<'_> {
    type Output = FillBlock;

    fn run<R: Ring>(self, ring: R) -> FillBlock {
        let Recurrence { modulus, rule, .. } = self.recurrence;
        match rule {
            Rule::Affine(rule) => rule.words_from(self.position, modulus, ring),
            Rule::Multiple(rule) => rule.words_from(self.position, modulus, ring),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::ring::General;
    use super::*;
    use crate::text::parse_big;

    fn recurrence(spec: &str) -> Recurrence {
        super::super::recurrence_of(spec).unwrap().0
    }

    fn take(mut fill: FillBlock, count: usize) -> Vec<u64> {
        let mut words = vec![0; count];
        words.chunks_mut(1111).for_each(&mut fill);
        words
    }

    fn specs() -> Vec<String> {
        let mut specs: Vec<String> =
            ["int2", "ck256", "lcg256", "mrg8", "int2:d=512,d0=32"].map(String::from).into();
        let moduli = "2 1000 2^31-1 2^31 2^64-59 2^64 2^65 2^127-1 2^128 2^200 2^500 2^1024 2^1025";
        for m in moduli.split(' ') {
            let a = "3^700";
            let c = "5^500";
            specs.extend(["mcg", "lcg", "ck"].map(|family| format!("{family}:m={m},a={a},c={c}")));
            specs.extend([format!("int:m={m},a={a},c={c},t=3"), format!("mrg:m={m},a={a}/0/-1/{c}")]);
        }
        specs
    }

    #[test]
    fn every_fast_ring_equals_big_integers() {
        for spec in specs() {
            let recurrence = recurrence(&spec);
            let position = position_of(1);
            let plain = RecurrenceStart { recurrence: &recurrence, position: &position }
                .run(General::new(&recurrence.modulus));
            let plain = take(plain, 2500);
            crate::kernels::testing::on_each_instruction_set(|| {
                assert_eq!(take(recurrence.words_from(&position).fill, 2500), plain, "{spec}");
            });
        }
    }

    #[test]
    fn whole_terms_are_what_the_words_show() {
        for spec in specs() {
            let recurrence = recurrence(&spec);
            let position = position_of(3);
            let ring = General::new(&recurrence.modulus);
            let shown: Vec<u64> =
                recurrence.terms(&position, 20).iter().map(|term| ring.word(term)).collect();
            assert_eq!(shown, take(recurrence.words_from(&position).fill, 20), "{spec}");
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
            let Recurrence { modulus, rule, .. } = recurrence(spec);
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
