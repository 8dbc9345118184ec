//! Proves the period of a multiply-with-carry generator whose base is a power of two.
//!
//! If m = a·b^r - 1 and q = (m - 1)/2 are both prime, the order of b is q, since b is a square and not 1.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, ToPrimitive, Zero};

/// The odd primes up to 101, as two products that each fit a word.
const SIEVE: [u64; 2] = [
    3 * 5 * 7 * 11 * 13 * 17 * 19 * 23 * 29 * 31 * 37 * 41 * 43 * 47 * 53,
    59 * 61 * 67 * 71 * 73 * 79 * 83 * 89 * 97 * 101,
];

/// Whether both are proved prime. `modulus` is above 2^8.
pub(super) fn is_safe_prime(modulus: &BigInt) -> bool {
    let both = [modulus >> 1u8, modulus.clone()];
    let has_no_small_factor = |number: &BigInt| {
        SIEVE.iter().all(|primes| (number % primes).to_u64().is_some_and(|rest| rest.gcd(primes) == 1))
    };
    let passes_fermat = |number: &BigInt| BigInt::from(2).modpow(&(number - 1), number).is_one();
    both.iter().all(has_no_small_factor) && both.iter().all(passes_fermat) && both.iter().all(is_proved_prime)
}

/// The test of Lucas, Lehmer and Riesel, for N = k·2^n - 1 with k < 2^(n+1).
///
/// If V_((N+1)/4) = 0 mod N in any Lucas sequence with Q = 1, each prime factor of N is ±1 mod 2^n. A composite N of
/// this size would then have the factor 2^n ± 1. For a prime, one sequence in four shows it.
fn is_proved_prime(number: &BigInt) -> bool {
    let above: BigInt = number + 1;
    let n = above.trailing_zeros().unwrap_or(0);
    let quarter = &above >> 2u8;
    let vanishes = |p: u32| {
        let double = |(low, high): (BigInt, BigInt), bit: u64| {
            let between = (&low * &high - p) % number;
            if quarter.bit(bit) {
                (between, (&high * &high - 2) % number)
            } else {
                ((&low * &low - 2) % number, between)
            }
        };
        (0..quarter.bits()).rev().fold((2.into(), p.into()), double).0.is_zero()
    };
    let divides = |offset: i8| {
        Some((BigInt::one() << n) + offset)
            .is_some_and(|factor| factor != *number && number.is_multiple_of(&factor))
    };
    n >= 3 && number.bits() <= 2 * n + 1 && !divides(-1) && !divides(1) && (3..100).any(vanishes)
}

#[cfg(test)]
mod tests {
    use num_prime::nt_funcs::is_prime64;

    use super::*;

    #[test]
    fn proves_exactly_the_primes() {
        for number in (1..512u64).map(|k| (k << 8) - 1) {
            assert_eq!(is_proved_prime(&number.into()), is_prime64(number), "{number}");
        }
    }

    /// Marsaglia's, and Vigna's for lag 3.
    #[test]
    fn accepts_published_multipliers() {
        for (a, shift) in [(36_969u64, 16), (4_294_957_665, 32), (0xfff6_2cf2_ccc0_cdaf, 192)] {
            assert!(
                is_safe_prime(&((BigInt::from(a) << shift) - 1))
                    && !is_safe_prime(&((BigInt::from(a + 3) << shift) - 1))
            );
        }
    }
}
