//! Whether one stream is exactly another times a constant, plus a constant, modulo some m.
//!
//! If B = cA + d (mod m), then m divides (A_1 - A_0)(B_k - B_0) - (A_k - A_0)(B_1 - B_0) for every k. A few such
//! determinants give a candidate for m, and the next ones test it.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, ToPrimitive, Zero};

/// The words that give the candidate, and those and the ones that test it.
const LEARNED: usize = 14;
pub(super) const WORDS: usize = 46;

pub(super) struct Multiple {
    /// The logarithm of a bound on the chance that independent words would pass the test.
    pub ln_chance: f64,
    /// Such as "times 3, plus 1, modulo 2^32".
    pub relation: String,
}

/// `left` and `right` have [`WORDS`] values of so many `bits`. A factor of 1 is not reported.
pub(super) fn multiple(left: &[u64], right: &[u64], bits: u32) -> Option<Multiple> {
    let rise = |words: &[u64], k: usize| BigInt::from(i128::from(words[k]) - i128::from(words[0]));
    let determinant = |k| rise(left, 1) * rise(right, k) - rise(left, k) * rise(right, 1);
    let words = BigInt::one() << bits;
    let largest = BigInt::from(*left.iter().chain(right).max()?);
    let divisor = (2..LEARNED).try_fold(BigInt::ZERO, |divisor, k| {
        Some(divisor.gcd(&determinant(k))).filter(|divisor| divisor.is_zero() || *divisor > largest)
    })?;
    // The determinants may have a small factor in common beside the modulus.
    let modulus = if divisor.is_multiple_of(&words) {
        words.clone()
    } else {
        (1..=4096u32)
            .rfind(|&factor| (&divisor % factor).is_zero() && &divisor / factor > largest)
            .map(|factor| &divisor / factor)
            .filter(|modulus| *modulus < words)?
    };
    let is_multiple = |number: BigInt| number.is_multiple_of(&modulus);
    if !(LEARNED..WORDS).all(|k| is_multiple(determinant(k)))
        || (1..WORDS).all(|k| is_multiple(rise(left, k) - rise(right, k)))
    {
        return None;
    }
    // The values of B_k that pass are this far apart.
    let spacing = &modulus / modulus.gcd(&rise(left, 1));
    let chance = Integer::div_ceil(&words, &spacing).to_f64()? / words.to_f64()?;

    let inverse = (1..WORDS).find_map(|k| Some((k, rise(left, k).mod_floor(&modulus).modinv(&modulus)?)));
    let named = if modulus == words { format!("2^{bits}") } else { modulus.to_string() };
    let relation = match inverse.map(|(k, inverse)| (inverse * rise(right, k)).mod_floor(&modulus)) {
        Some(factor) => match (right[0] - &factor * left[0]).mod_floor(&modulus) {
            offset if offset.is_zero() => format!("times {factor}, modulo {named}"),
            offset => format!("times {factor}, plus {offset}, modulo {named}"),
        },
        None => format!("times a constant, modulo {named}"),
    };
    Some(Multiple { ln_chance: (WORDS - LEARNED) as f64 * chance.ln(), relation })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernels::testing::words;

    #[test]
    fn recovers_the_factor_and_the_modulus() {
        for (bits, modulus, named) in [(64, 1u128 << 64, "2^64"), (31, (1 << 31) - 1, "2147483647")] {
            let reduced = |seed| {
                Vec::from_iter(words(seed, WORDS).iter().map(|&word| (u128::from(word) % modulus) as u64))
            };
            let left = reduced(1);
            let right = Vec::from_iter(
                left.iter().map(|&word| ((u128::from(word) * 123_456_789 + 5) % modulus) as u64),
            );
            let found = multiple(&left, &right, bits).unwrap();
            assert_eq!(found.relation, format!("times 123456789, plus 5, modulo {named}"));
            assert!(found.ln_chance < -500.0);
            assert!(multiple(&left, &reduced(2), bits).is_none() && multiple(&left, &left, bits).is_none());
        }
    }
}
