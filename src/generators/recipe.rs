//! The paper's choice of parameters for m = 2^d, where d = 2^k·d0 and sums are done in digits of d0 bits:
//!
//! a = 2^(d/2) + 2^(d/4) + … + 2^(2·d0) + a0, and c = (2^(⌊2^(k+1)/3⌋·d0) + 1)·c0.

use num_bigint::BigUint;
use num_traits::One;

/// The most bits in a modulus, which keeps every jump-ahead within a few seconds.
pub(crate) const MAX_EXPONENT: u64 = 4096;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Recipe {
    digits: u64,
    digit_bits: u64,
}

impl Recipe {
    pub fn new(d: u64, d0: u64) -> Result<Self, String> {
        if !(3..=64).contains(&d0) {
            return Err("`d0` must be from 3 to 64".into());
        }
        let digits = d / d0;
        if d > MAX_EXPONENT || !d.is_multiple_of(d0) || digits < 2 || !digits.is_power_of_two() {
            return Err(format!("`d` must be d0 times 2, 4, 8, …, and at most {MAX_EXPONENT}"));
        }
        Ok(Self { digits, digit_bits: d0 })
    }

    pub fn digit_bits(self) -> u64 {
        self.digit_bits
    }

    pub fn multiplier(self, a0: BigUint) -> BigUint {
        (1..self.digits.ilog2()).map(|j| BigUint::one() << (self.digit_bits << j)).sum::<BigUint>() + a0
    }

    pub fn increment(self, c0: BigUint) -> BigUint {
        ((BigUint::one() << (2 * self.digits / 3 * self.digit_bits)) + 1u8) * c0
    }

    /// m, a and c with the paper's own a0 and c0.
    pub fn published(self) -> (BigUint, BigUint, BigUint) {
        let digit = |number: u64| BigUint::from(number) % (BigUint::one() << self.digit_bits);
        let modulus = BigUint::one() << (self.digits * self.digit_bits);
        (modulus, self.multiplier(digit(3_580_621_541)), self.increment(digit(3_370_134_727)))
    }
}
