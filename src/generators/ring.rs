//! Arithmetic modulo m, in the narrowest form that holds m, and the word that a residue is shown as.

use num_bigint::BigUint;
use num_traits::{One, ToPrimitive};

/// The residues modulo some m.
pub(super) trait Ring: Send + 'static {
    type Residue: Clone + Send;

    /// `value`, which is below m.
    fn residue(&self, value: &BigUint) -> Self::Residue;
    fn add(&self, x: &Self::Residue, y: &Self::Residue) -> Self::Residue;
    /// a·x + y.
    fn multiply_add(&self, a: &Self::Residue, x: &Self::Residue, y: &Self::Residue) -> Self::Residue;
    /// ⌊x·2^w / m⌋, with w = [`word_bits`] of m.
    fn word(&self, x: &Self::Residue) -> u64;
}

/// The width of the words of a generator modulo `modulus`.
///
/// Scaling m residues to 2^w words favours some words, unless m is a multiple of 2^w. A test would blame
/// the generator for that. So w is the largest width, up to 64, at which the scaled words are within 2^-20 of
/// uniform in total variation: 31 for 2^31 - 1, but 30 for 3·2^30. A small modulus keeps up to 8 bits anyway.
pub(super) fn word_bits(modulus: &BigUint) -> u32 {
    let is_even_enough = |&bits: &u32| {
        let words = BigUint::one() << bits;
        let favoured = modulus % &words;
        (&favoured * (&words - &favoured)) << 20u32 <= modulus * words
    };
    let least = (modulus.bits() as u32 - 1).min(8);
    (least..=(modulus.bits() as u32).min(64)).rev().find(is_even_enough).unwrap_or(least)
}

/// m = 2^`exponent`, on fixed-width limbs. Bits above the exponent are left to overflow: they never reach
/// those below.
pub(super) struct PowerOfTwo<const LIMBS: usize> {
    pub exponent: usize,
}

impl<const LIMBS: usize> Ring for PowerOfTwo<LIMBS> {
    type Residue = [u64; LIMBS];

    fn residue(&self, value: &BigUint) -> Self::Residue {
        let mut digits = value.iter_u64_digits();
        std::array::from_fn(|_| digits.next().unwrap_or(0))
    }

    #[inline(always)]
    fn add(&self, x: &Self::Residue, y: &Self::Residue) -> Self::Residue {
        let mut sum = *x;
        let mut carry = false;
        for (limb, &other) in sum.iter_mut().zip(y) {
            (*limb, carry) = limb.carrying_add(other, carry);
        }
        sum
    }

    #[inline(always)]
    fn multiply_add(&self, a: &Self::Residue, x: &Self::Residue, y: &Self::Residue) -> Self::Residue {
        let mut sum = *y;
        for i in 0..LIMBS {
            let mut carry = 0;
            for j in 0..LIMBS - i {
                (sum[i + j], carry) = x[i].carrying_mul_add(a[j], sum[i + j], carry);
            }
        }
        sum
    }

    #[inline(always)]
    fn word(&self, x: &Self::Residue) -> u64 {
        if self.exponent == 64 * LIMBS {
            return x[LIMBS - 1];
        }
        // Choosing by a loop keeps the limbs in registers, where an index would need them in memory.
        let limb = |index| (0..LIMBS).fold(0, |found, i| if i == index { x[i] } else { found });
        let top = self.exponent / 64;
        let bits = self.exponent as u32 % 64;
        if top == 0 {
            x[0] & ((1 << bits) - 1)
        } else {
            limb(top).unbounded_shl(64 - bits) | limb(top - 1) >> bits
        }
    }
}

/// m = 2^31 - 1, where reduction is a shift and an add, and every residue is its own word.
pub(super) struct Mersenne31;

impl Mersenne31 {
    pub const MODULUS: u64 = (1 << 31) - 1;
}

impl Ring for Mersenne31 {
    type Residue = u64;

    fn residue(&self, value: &BigUint) -> u64 {
        low_word(value)
    }

    #[inline(always)]
    fn add(&self, x: &u64, y: &u64) -> u64 {
        (x + y).min((x + y).wrapping_sub(Self::MODULUS))
    }

    #[inline(always)]
    fn multiply_add(&self, a: &u64, x: &u64, y: &u64) -> u64 {
        let value = a * x + y;
        self.add(&(value & Self::MODULUS), &(value >> 31))
    }

    #[inline(always)]
    fn word(&self, x: &u64) -> u64 {
        *x
    }
}

/// Any m below 2^64.
pub(super) struct OneWord {
    pub modulus: u128,
    pub bits: u32,
}

impl Ring for OneWord {
    type Residue = u64;

    fn residue(&self, value: &BigUint) -> u64 {
        low_word(value)
    }

    fn add(&self, x: &u64, y: &u64) -> u64 {
        self.multiply_add(&1, x, y)
    }

    fn multiply_add(&self, a: &u64, x: &u64, y: &u64) -> u64 {
        ((u128::from(*a) * u128::from(*x) + u128::from(*y)) % self.modulus) as u64
    }

    fn word(&self, x: &u64) -> u64 {
        ((u128::from(*x) << self.bits) / self.modulus) as u64
    }
}

/// Any m at all. It is the definition that the other rings are tested against.
pub(super) struct General {
    modulus: BigUint,
    bits: u32,
}

impl General {
    pub fn new(modulus: &BigUint) -> Self {
        Self { modulus: modulus.clone(), bits: word_bits(modulus) }
    }
}

impl Ring for General {
    type Residue = BigUint;

    fn residue(&self, value: &BigUint) -> BigUint {
        value.clone()
    }

    fn add(&self, x: &BigUint, y: &BigUint) -> BigUint {
        (x + y) % &self.modulus
    }

    fn multiply_add(&self, a: &BigUint, x: &BigUint, y: &BigUint) -> BigUint {
        (a * x + y) % &self.modulus
    }

    fn word(&self, x: &BigUint) -> u64 {
        low_word(&((x << self.bits) / &self.modulus))
    }
}

fn low_word(value: &BigUint) -> u64 {
    value.iter_u64_digits().next().unwrap_or(0)
}

/// Work that can be done in any ring.
pub(super) trait InRing {
    type Output;
    fn run<R: Ring>(self, ring: R) -> Self::Output;
}

/// Does `work` in the fastest ring for `modulus`.
pub(super) fn in_fastest_ring<W: InRing>(modulus: &BigUint, work: W) -> W::Output {
    let exponent = modulus.bits() as usize - 1;
    match (modulus.count_ones() == 1, exponent, modulus.to_u64()) {
        (true, ..=64, _) => work.run(PowerOfTwo::<1> { exponent }),
        (true, ..=128, _) => work.run(PowerOfTwo::<2> { exponent }),
        (true, ..=256, _) => work.run(PowerOfTwo::<4> { exponent }),
        (true, ..=512, _) => work.run(PowerOfTwo::<8> { exponent }),
        (true, ..=1024, _) => work.run(PowerOfTwo::<16> { exponent }),
        (.., Some(Mersenne31::MODULUS)) => work.run(Mersenne31),
        (.., Some(small)) => work.run(OneWord { modulus: small.into(), bits: word_bits(modulus) }),
        _ => work.run(General::new(modulus)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::text::parse_big;

    #[test]
    fn a_modulus_gives_the_bits_it_really_has() {
        for (modulus, bits) in [
            ("2", 1),
            ("3", 1),
            ("31", 4),
            ("1009", 8),
            ("2^31", 31),
            ("2^31-1", 31),
            ("2^32-209", 32),
            ("2^32+15", 32),
            ("3*2^30", 30),
            ("10^18", 41),
            ("2^127-1", 64),
            ("2^256", 64),
        ] {
            assert_eq!(word_bits(&parse_big(modulus).unwrap()), bits, "{modulus}");
        }
    }
}
