//! From some relations that a sequence obeys, to its modulus and its recurrence.
//!
//! A relation Σ s_j·X_(k+j) = 0 mod m is a polynomial Σ s_j·x^j. Those of one sequence form the ideal (m, f) of Z[x],
//! where f is its characteristic polynomial. So the resultant of any two is a multiple of m, and Euclid's algorithm
//! modulo that multiple leaves f, with remainders whose common factor is m.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Pow, Signed, Zero};
use rand_core::{Rng, SeedableRng};
use rand_xoshiro::SplitMix64;

use crate::lattice::Vector;

/// The combinations that are tried for one whose leading coefficient is a unit. One in six is, at the worst.
const TRIES: usize = 200;

/// m, and the a_0, a_1, … of X_(k+1) = a_0·X_k + a_1·X_(k-1) + …, if the `relations` have them in common.
pub(super) fn recurrence(relations: &[Vector]) -> Option<(BigInt, Vector)> {
    let mut rng = SplitMix64::seed_from_u64(0);
    let mut weight = || BigInt::from(rng.next_u32() % 16) - 8;
    // The shortest relations may all be multiples of one polynomial, and their mixtures are not.
    let mut mixture = || {
        let zero = vec![BigInt::ZERO; relations[0].len()];
        trimmed(relations.iter().fold(zero, |sum, relation| added(sum, &weight(), relation)))
    };
    let first = resultant(mixture(), mixture());
    let multiple = (0..2).fold(first, |common, _| common.gcd(&resultant(mixture(), mixture())));
    if multiple.bits() < 8 {
        return None;
    }
    let reduced =
        |polynomial: Vector| trimmed(polynomial.iter().map(|term| term.mod_floor(&multiple)).collect());
    let mut rest: Vec<Vector> = relations.iter().cloned().map(reduced).collect();
    let mut divisor: Option<Vector> = None;
    loop {
        let content = rest
            .iter()
            .flatten()
            .fold(multiple.clone(), |common, term| if common.is_one() { common } else { common.gcd(term) });
        if !content.is_one() {
            let lower = divisor?.into_iter().rev().skip(1);
            return Some((content.clone(), lower.map(|term| (-term).mod_floor(&content)).collect()));
        }
        let length = divisor.as_ref().map_or(rest.iter().map(Vec::len).max()?, |divisor| divisor.len() - 1);
        let mut walk = Vector::new();
        let monic = (0..TRIES).find_map(|step| {
            // Times x, which brings a unit from further down to the top.
            if let Some(divisor) = &divisor
                && !walk.is_empty()
            {
                walk.insert(0, BigInt::ZERO);
                walk = remainder(std::mem::take(&mut walk), divisor);
            }
            walk = reduced(added(std::mem::take(&mut walk), &weight(), &rest[step % rest.len()]));
            let inverse = walk.get(length - 1)?.modinv(&multiple)?;
            Some(reduced(walk.iter().map(|term| term * &inverse).collect()))
        });
        let monic = monic.filter(|monic| monic.len() > 1)?;
        rest = rest.into_iter().chain(divisor).map(|other| reduced(remainder(other, &monic))).collect();
        divisor = Some(monic);
    }
}

fn trimmed(mut polynomial: Vector) -> Vector {
    polynomial.truncate(polynomial.iter().rposition(|term| !term.is_zero()).map_or(0, |last| last + 1));
    polynomial
}

fn added(mut sum: Vector, weight: &BigInt, other: &[BigInt]) -> Vector {
    sum.resize(sum.len().max(other.len()), BigInt::ZERO);
    sum.iter_mut().zip(other).for_each(|(term, other)| *term += weight * other);
    sum
}

/// What is left after a division. If the `divisor` is not monic, each step first multiplies by its leading term.
fn remainder(mut dividend: Vector, divisor: &[BigInt]) -> Vector {
    let (leading, lower) = divisor.split_last().expect("a divisor is not zero");
    while dividend.len() > lower.len() {
        let top = dividend.pop().unwrap_or_default();
        if !leading.is_one() {
            dividend.iter_mut().for_each(|term| *term *= leading);
        }
        dividend.iter_mut().rev().zip(lower.iter().rev()).for_each(|(term, other)| *term -= &top * other);
    }
    trimmed(dividend)
}

/// The size of the last of the subresultants (Collins, 1967), a whole number in the ideal of the two.
fn resultant(left: Vector, right: Vector) -> BigInt {
    let (mut left, mut right) = if left.len() < right.len() { (right, left) } else { (left, right) };
    let mut g = BigInt::one();
    let mut h = BigInt::one();
    while right.len() > 1 {
        let drop = left.len() - right.len();
        let divisor = &g * Pow::pow(&h, drop);
        let next = remainder(left, &right).into_iter().map(|term| term / &divisor).collect();
        (left, right) = (right, next);
        g = left[left.len() - 1].clone();
        h = Pow::pow(&g, drop) * &h / Pow::pow(&h, drop);
    }
    right.first().map_or(BigInt::ZERO, Signed::abs)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn polynomial(terms: &[i64]) -> Vector {
        terms.iter().map(|&term| term.into()).collect()
    }

    /// Knuth's example in section 4.6.1.
    #[test]
    fn the_last_subresultant_is_the_published_one() {
        let left = [-5, 2, 8, -3, -3, 0, 1, 0, 1];
        let right = [21, -9, -4, 0, 5, 0, 3];
        assert_eq!(resultant(polynomial(&left), polynomial(&right)), 260_708.into());
    }

    #[test]
    fn three_relations_give_randu() {
        let relations = [[9, -6, 1], [65539, -1, 0], [1 << 31, 0, 0]].map(|terms| polynomial(&terms));
        assert_eq!(recurrence(&relations), Some(((1i64 << 31).into(), polynomial(&[65539]))));
    }
}
