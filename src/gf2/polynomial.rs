//! Polynomials over GF(2).

use std::ops::{Add, Mul};

use crate::kernels::bits::places;
use crate::kernels::product::{add, product};
use crate::kernels::vectorized;

/// Bit i of the limbs is the coefficient of x^i. The last limb is never zero.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Polynomial(Vec<u64>);

impl Polynomial {
    pub fn new(mut limbs: Vec<u64>) -> Self {
        limbs.truncate(limbs.iter().rposition(|&limb| limb != 0).map_or(0, |last| last + 1));
        Self(limbs)
    }

    /// The sum of x to each of these powers.
    pub fn of_exponents(exponents: impl IntoIterator<Item = usize>) -> Self {
        let mut limbs = Vec::new();
        for exponent in exponents {
            limbs.resize(limbs.len().max(exponent / 64 + 1), 0);
            limbs[exponent / 64] ^= 1 << (exponent % 64);
        }
        Self::new(limbs)
    }

    pub fn one() -> Self {
        Self(vec![1])
    }

    pub fn limbs(&self) -> &[u64] {
        &self.0
    }

    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    /// That of the zero polynomial is taken as 0.
    pub fn degree(&self) -> usize {
        self.0.last().map_or(0, |last| 64 * (self.0.len() - 1) + last.ilog2() as usize)
    }

    /// The number of its terms.
    pub fn weight(&self) -> usize {
        self.0.iter().map(|limb| limb.count_ones() as usize).sum()
    }

    /// Those of its terms, ascending.
    pub fn exponents(&self) -> impl Iterator<Item = usize> {
        self.0.iter().enumerate().flat_map(|(index, &limb)| places(limb).map(move |bit| 64 * index + bit))
    }

    /// The quotient by x^`places`.
    pub fn lowered(&self, places: usize) -> Self {
        let limbs = self.0.get(places / 64..).unwrap_or_default();
        let above = limbs.iter().skip(1).chain([&0]);
        let bits = places % 64;
        Self::new(limbs.iter().zip(above).map(|(low, high)| low >> bits | high << 1 << (63 - bits)).collect())
    }

    /// Squaring is linear here, and only doubles each exponent.
    pub fn square(&self) -> Self {
        let spread = |half: u64| {
            [16, 8, 4, 2, 1]
                .iter()
                .fold(half, |bits, gap| (bits | bits << gap) & (u64::MAX / ((1 << gap) + 1)))
        };
        Self::new(self.0.iter().flat_map(|limb| [spread(limb & 0xffff_ffff), spread(limb >> 32)]).collect())
    }

    /// The polynomial whose square this is, if there is one.
    pub fn square_root(&self) -> Option<Self> {
        self.derivative().is_zero().then(|| Self::of_exponents(self.exponents().map(|exponent| exponent / 2)))
    }

    pub fn derivative(&self) -> Self {
        Self::new(self.0.iter().map(|limb| limb >> 1 & (u64::MAX / 3)).collect())
    }

    /// The quotient and the remainder. The `divisor` must not be zero.
    pub fn div_rem(&self, divisor: &Self) -> (Self, Self) {
        let mut rest = [&self.0[..], &[0]].concat();
        let mut quotient = vec![0; self.0.len()];
        let degree = divisor.degree();
        for top in (degree..=self.degree()).rev() {
            if rest[top / 64] >> (top % 64) & 1 == 1 {
                let shift = top - degree;
                quotient[shift / 64] |= 1 << (shift % 64);
                add_raised(&mut rest[shift / 64..], &divisor.0, shift % 64);
            }
        }
        (Self::new(quotient), Self::new(rest))
    }

    pub fn quotient(&self, divisor: &Self) -> Self {
        self.div_rem(divisor).0
    }

    pub fn gcd(&self, other: &Self) -> Self {
        let mut pair = [self.clone(), other.clone()];
        while !pair[1].is_zero() {
            pair[0] = pair[0].div_rem(&pair[1]).1;
            pair.swap(0, 1);
        }
        let [gcd, _] = pair;
        gcd
    }

    /// Neither may be zero.
    pub fn lcm(&self, other: &Self) -> Self {
        if self == other { self.clone() } else { self * &other.quotient(&self.gcd(other)) }
    }

    /// The polynomial with each factor x + 1 taken out, and how many there were. It must not be zero.
    pub fn without_x_plus_one(&self) -> (Self, usize) {
        let mut rest = self.clone();
        let mut count = 0;
        // (x + 1)^(2^k) = x^(2^k) + 1.
        for power in (0..=self.degree().max(1).ilog2()).rev().map(|level| 1 << level) {
            let (quotient, remainder) = rest.div_rem(&Self::of_exponents([0, power]));
            if remainder.is_zero() {
                rest = quotient;
                count += power;
            }
        }
        (rest, count)
    }
}

vectorized! {
    /// Adds `term` times x^`bits`, for fewer than 64 bits. The `sum` must be the longer.
    fn add_raised(sum: &mut [u64], term: &[u64], bits: usize) {
        let back = 63 - bits;
        for (sum, term) in sum.iter_mut().zip(term) {
            *sum ^= term << bits;
        }
        for (sum, term) in sum[1..].iter_mut().zip(term) {
            *sum ^= term >> 1 >> back;
        }
    }
}

impl Add for &Polynomial {
    type Output = Polynomial;

    fn add(self, other: Self) -> Polynomial {
        let mut sum = self.0.clone();
        sum.resize(sum.len().max(other.0.len()), 0);
        add(&mut sum, &other.0);
        Polynomial::new(sum)
    }
}

impl Mul for &Polynomial {
    type Output = Polynomial;

    fn mul(self, other: Self) -> Polynomial {
        Polynomial::new(product(&self.0, &other.0))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernels::testing::{on_each_instruction_set, words};

    #[test]
    fn division_undoes_multiplication() {
        on_each_instruction_set(|| {
            for [long, short] in [[1, 1], [9, 2], [3, 40], [70, 33]] {
                let [quotient, divisor] =
                    [(1, long), (2, short)].map(|(seed, n)| Polynomial::new(words(seed, n)));
                let remainder = divisor.lowered(3);
                let whole = &(&quotient * &divisor) + &remainder;
                assert_eq!(whole.div_rem(&divisor), (quotient, remainder));
                assert_eq!(whole.square(), &whole * &whole);
                assert_eq!(whole.square().square_root(), Some(whole));
            }
        });
    }

    #[test]
    fn common_factors_are_found() {
        let binomial = |degree| Polynomial::of_exponents([0, degree]);
        assert_eq!(binomial(1000).gcd(&binomial(360)), binomial(40));
        assert_eq!(binomial(1000).lcm(&binomial(360)).degree(), 1320);
        assert_eq!(binomial(3 * 64).without_x_plus_one(), (Polynomial::of_exponents([0, 64, 128]), 64));
        assert_eq!((&binomial(4) * &binomial(1)).without_x_plus_one(), (Polynomial::one(), 5));
    }
}
