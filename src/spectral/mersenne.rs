//! The primes of 2^n - 1, on which the period of a recurrence over GF(2) rests.

use std::time::Duration;

use num_bigint::BigInt;

use super::Integer;
use super::factor::{Factoring, Factors};

/// Each n from 521 to 2^17 for which 2^n - 1 is prime. To test the larger ones would take minutes.
const PRIME_EXPONENTS: [usize; 17] = [
    521, 607, 1279, 2203, 2281, 3217, 4253, 4423, 9689, 9941, 11213, 19937, 21701, 23209, 44497, 86243,
    110_503,
];
/// The largest n in the table.
const LARGEST: usize = 4096;

/// The table's primes, for each n that `is_wanted`.
pub(super) fn known_primes(is_wanted: impl Fn(usize) -> bool) -> impl Iterator<Item = Integer> {
    let lines = include_str!("mersenne.txt").lines().filter_map(|line| line.split_once(' '));
    let wanted = lines.filter(move |(n, _)| n.parse().is_ok_and(&is_wanted));
    wanted.flat_map(|(_, primes)| primes.split(' ').filter_map(|prime| prime.parse().ok()))
}

/// All of them, if they are known. The table only gives hints: each factor is divided out, and tested for being prime.
pub(crate) fn mersenne_factors(n: usize) -> Option<Factors> {
    if PRIME_EXPONENTS.contains(&n) {
        return Some([((BigInt::from(1) << n) - 1, 1)].into());
    } else if n > LARGEST {
        return None;
    }
    // With no time to search, the answer cannot depend on the machine.
    let factoring = Factoring::default().time_limit(Duration::ZERO);
    factoring
        .known(known_primes(|part| n.is_multiple_of(part)))
        .start()
        .factor_power_less_one(&2.into(), n)
        .ok()
}

#[cfg(test)]
mod tests {
    use num_traits::Pow;

    use super::*;

    #[test]
    fn the_factors_of_each_usual_size_multiply_to_it() {
        for n in (1..=512).chain((544..=1024).step_by(32)).chain([1280, 1600, 2048, 4096]) {
            let factors = mersenne_factors(n).unwrap_or_else(|| panic!("{n}"));
            let product: BigInt = factors.iter().map(|(prime, &power)| Pow::pow(prime, power)).product();
            assert_eq!(product + 1, BigInt::from(1) << n);
        }
        assert_eq!(mersenne_factors(1277), None);
    }

    #[test]
    fn the_smaller_prime_exponents_pass_the_test_of_lucas_and_lehmer() {
        for n in PRIME_EXPONENTS.into_iter().filter(|&n| n < 5000) {
            let number = (BigInt::from(1) << n) - 1;
            assert_eq!((2..n).fold(BigInt::from(4), |term, _| (&term * &term - 2) % &number), BigInt::ZERO);
        }
    }
}
