//! The period of a sequence from its minimal polynomial over GF(2): the least n for which x^n leaves 1.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::One;

use super::result::Factors;
use crate::gf2::{EqualFactors, Modulus, Polynomial, factors, squarefree_parts};
use crate::spectral::{least_period, mersenne_factors};

/// A polynomial is factored if, without its repeated factors, it has at most this degree. That takes half a minute.
pub(super) const HIGHEST_FACTORED: usize = 50_000;

pub(super) struct Order {
    /// It is `None` beyond [`HIGHEST_FACTORED`].
    pub factors: Option<Vec<Factors>>,
    pub period: Option<BigInt>,
}

/// The `polynomial` has no factor x.
pub(super) fn order(polynomial: &Polynomial) -> Order {
    let parts = squarefree_parts(polynomial);
    if parts.iter().any(|(part, _)| part.degree() > HIGHEST_FACTORED) {
        return Order { factors: None, period: None };
    }
    let mut period = Some(BigInt::one());
    let mut listed = Vec::new();
    for equal in factors(&parts) {
        let own = order_of(&equal);
        listed.push(Factors {
            degree: equal.degree,
            count: equal.count(),
            multiplicity: equal.multiplicity,
            longest_period: own.as_ref().map(|own| *own == mersenne(equal.degree)),
        });
        // A factor that comes m times multiplies its order by the first power of two from m on.
        period =
            period.zip(own).map(|(period, own)| period.lcm(&(own * equal.multiplicity.next_power_of_two())));
    }
    Order { factors: Some(listed), period }
}

/// It divides 2^degree - 1.
fn order_of(equal: &EqualFactors) -> Option<BigInt> {
    let modulus = Modulus::new(&equal.product);
    let is_period = |steps: &BigInt| modulus.power_of_x(steps.magnitude()) == Polynomial::one();
    Some(least_period(mersenne(equal.degree), &mersenne_factors(equal.degree)?, is_period))
}

pub(super) fn mersenne(degree: usize) -> BigInt {
    (BigInt::one() << degree) - 1
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn equals_stepping_for_every_small_polynomial() {
        for bits in (3u64..1 << 11).step_by(2) {
            let times_x = |power: &u64| Some((power << 1).min(power << 1 ^ bits));
            let steps = 1 + std::iter::successors(times_x(&1), times_x).position(|power| power == 1).unwrap();
            assert_eq!(order(&Polynomial::new(vec![bits])).period, Some(steps.into()), "{bits:#b}");
        }
    }
}
