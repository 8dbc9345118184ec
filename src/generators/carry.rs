//! Generators that carry from one digit to the next: `mwc`, `cmwc` and `swb`.
//!
//! Each gives the leading digits, in its base b, of Y' = Y/b mod m (Couture and L'Ecuyer, 1997; Tezuka, L'Ecuyer and
//! Couture, 1993). With X the new digit, b·Y' = Y + m·X.

use std::collections::VecDeque;

use num_bigint::BigUint;
use num_traits::{One, Pow, ToPrimitive};

use super::WordStream;
use super::ring::word_bits;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Carry {
    /// b, at most 2^64.
    pub base: u128,
    /// r.
    pub lag: usize,
    pub step: Step,
    /// So many digits are kept of each block of so many, as in RANLUX.
    pub luxury: Option<(usize, usize)>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Step {
    /// X_k = a·X_(k-r) + carry, with m = a·b^r - 1.
    Multiply(u64),
    /// X_k = b - 1 - (a·X_(k-r) + carry), with m = a·b^r + 1.
    Complement(u64),
    /// X_k = X_(k-s) - X_(k-r) - borrow, with m = b^r - b^s + 1.
    Borrow(usize),
}

impl Carry {
    pub fn modulus(&self) -> BigUint {
        let power = |exponent: usize| Pow::pow(BigUint::from(self.base), exponent);
        match self.step {
            Step::Multiply(a) => power(self.lag) * a - 1u8,
            Step::Complement(a) => power(self.lag) * a + 1u8,
            Step::Borrow(short) => power(self.lag) - power(short) + 1u8,
        }
    }

    /// What takes one Y to the next, or where digits are discarded, one block to the next.
    pub fn multiplier(&self, modulus: &BigUint) -> BigUint {
        (0..self.block()).fold(BigUint::one(), |mut y, _| {
            self.advance(&mut y, modulus);
            y
        })
    }

    /// The digits from one term of the congruential generator to the next.
    pub fn block(&self) -> usize {
        self.luxury.map_or(1, |(_, block)| block)
    }

    /// Divides Y by b, and gives its leading digit.
    pub fn advance(&self, y: &mut BigUint, modulus: &BigUint) -> u64 {
        let low = (&*y % self.base).to_u128().unwrap_or(0);
        let digit = if matches!(self.step, Step::Multiply(_)) { low } else { (self.base - low) % self.base };
        *y = (&*y + modulus * digit) / self.base;
        digit as u64
    }

    /// The digits from the last of these r + 1 on. That one tells the carry.
    pub fn continuing(self, digits: &[u64]) -> impl Iterator<Item = u64> + use<> {
        let base = self.base;
        let mut held = digits[..self.lag].iter().copied().collect::<VecDeque<u64>>();
        let next = move |held: &VecDeque<u64>, carry: u128| {
            let oldest = u128::from(held[0]);
            let split = |sum: u128| (sum % base, sum / base);
            match self.step {
                Step::Multiply(a) => split(u128::from(a) * oldest + carry),
                Step::Complement(a) => {
                    let (digit, carry) = split(u128::from(a) * oldest + carry);
                    (base - 1 - digit, carry)
                }
                Step::Borrow(short) => {
                    let (digit, whole) =
                        split(2 * base + u128::from(held[self.lag - short]) - oldest - carry);
                    (digit, 2 - whole)
                }
            }
        };
        let excess = (base + u128::from(digits[self.lag]) - next(&held, 0).0) % base;
        let mut carry = if matches!(self.step, Step::Multiply(_)) { excess } else { (base - excess) % base };
        std::iter::repeat_with(move || {
            let digit;
            (digit, carry) = next(&held, carry);
            held.pop_front();
            held.push_back(digit as u64);
            digit as u64
        })
    }

    /// The words of the digits that follow `y`.
    pub(super) fn words_from(self, mut y: BigUint, modulus: &BigUint) -> WordStream {
        let first: Vec<u64> = (0..=self.lag).map(|_| self.advance(&mut y, modulus)).collect();
        let later = self.continuing(&first);
        let (kept, block) = self.luxury.unwrap_or((1, 1));
        let digits = first.into_iter().take(self.lag).chain(later).zip((0..block).cycle());
        let bits = word_bits(&self.base.into());
        let mut shown = digits.filter(move |&(_, place)| place < kept).map(move |(digit, _)| {
            if self.base.is_power_of_two() { digit } else { ((u128::from(digit) << bits) / self.base) as u64 }
        });
        WordStream {
            jump: None,
            bits,
            fill: Box::new(move |words| {
                words.iter_mut().zip(&mut shown).for_each(|(word, next)| *word = next)
            }),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::{Generator, recurrence_of};
    use super::*;

    #[test]
    fn the_digits_lead_the_terms_of_the_congruential_generator() {
        for (spec, base) in [
            ("mwc:b=2^64,a=0xffebb71d94fcdaf9,lag=1", 1u128 << 64),
            ("mwc:b=2^32,a=698769069,lag=3", 1 << 32),
            ("cmwc:b=2^32-1,a=987651386,lag=4", (1 << 32) - 1),
            ("cmwc:b=2^64,a=2^64-1,lag=2", 1 << 64),
            ("swb:b=2^24,lags=10/24", 1 << 24),
            ("swb:b=256,lags=1/2", 256),
        ] {
            let recurrence = recurrence_of(spec).unwrap().0;
            let mut generator = Generator::new(&format!("{spec},start=10^9"), 0).unwrap();
            let m = &recurrence.modulus;
            let a = &recurrence.coefficients()[0];
            let mut y = a.modpow(&1_000_000_000u32.into(), m);
            for _ in 0..300 {
                y = y * a % m;
                assert_eq!(BigUint::from(generator.next_word()), &y * base / m, "{spec}");
            }
        }
    }

    #[test]
    fn continues_the_zoos_own_code() {
        for name in ["mwc128", "mwc256", "cmwc4096", "ranlux24-base", "ranlux48-base", "ranlux-level0"] {
            let carry = recurrence_of(name).unwrap().0.carry().unwrap();
            let mut generator = Generator::new(name, 1).unwrap();
            let digits: Vec<u64> = (0..10_000).map(|_| generator.next_word()).skip(100).collect();
            assert!(
                carry.continuing(&digits).zip(&digits[carry.lag..]).all(|(ours, theirs)| ours == *theirs),
                "{name}"
            );
        }
    }
}
