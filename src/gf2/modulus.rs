//! Arithmetic modulo one polynomial.

use num_bigint::BigUint;

use super::polynomial::Polynomial;

/// Barrett's reduction takes two products and no division. Over GF(2) its quotient is exact.
pub(crate) struct Modulus {
    polynomial: Polynomial,
    /// The quotient of x^(2·degree) by it.
    reciprocal: Polynomial,
}

impl Modulus {
    /// The `polynomial` must not be zero.
    pub fn new(polynomial: &Polynomial) -> Self {
        let reciprocal = Polynomial::of_exponents([2 * polynomial.degree()]).quotient(polynomial);
        Self { polynomial: polynomial.clone(), reciprocal }
    }

    /// The remainder of a `value` of up to twice the degree.
    pub fn reduce(&self, value: &Polynomial) -> Polynomial {
        let degree = self.polynomial.degree();
        let quotient = (&value.lowered(degree) * &self.reciprocal).lowered(degree);
        value + &(&quotient * &self.polynomial)
    }

    pub fn power_of_x(&self, exponent: &BigUint) -> Polynomial {
        let x = Polynomial::of_exponents([1]);
        (0..exponent.bits()).rev().fold(self.reduce(&Polynomial::one()), |power, bit| {
            let square = power.square();
            self.reduce(&if exponent.bit(bit) { &square * &x } else { square })
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernels::testing::words;

    #[test]
    fn a_power_equals_the_remainder_of_long_division() {
        for limbs in [vec![1], vec![3], vec![0x13], words(1, 1), words(2, 40)] {
            let polynomial = Polynomial::new(limbs);
            for exponent in [0usize, 1, 63, 64, 5001, 20_000] {
                let expected = Polynomial::of_exponents([exponent]).div_rem(&polynomial).1;
                assert_eq!(Modulus::new(&polynomial).power_of_x(&exponent.into()), expected);
            }
        }
    }
}
