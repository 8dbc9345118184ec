//! Names a congruential generator that shows its whole state, with any modulus and from a few words.
//!
//! If Y' = a·Y mod m, then m divides each Y_(k+2)·Y_k - Y_(k+1)², and a few of those have no other common factor (Marsaglia,
//! 2003). That holds for the words of an `mcg`, and for the differences of the words of an `lcg`.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::Zero;

use super::super::integer::{as_coefficient, as_modulus};
use super::name::Formula;
use crate::evidence::Identified;

/// The words that it is sought in and confirmed on.
const MOST_WORDS: usize = 4096;
/// Those beyond the four that fix a rule must agree with it in so many bits.
const CONFIRMING_BITS: u64 = 64;

/// The generator, and the spec of one that has the same period. They differ where the seed or the increment leaves a factor of
/// the modulus unused. The `words` are right-aligned.
pub(crate) fn whole(words: &[u64], bits: u32) -> Option<(Identified, String)> {
    let values: Vec<BigInt> = words.iter().take(MOST_WORDS).map(|&word| word.into()).collect();
    let differences: Vec<BigInt> = values.windows(2).map(|pair| &pair[1] - &pair[0]).collect();
    [("mcg", "", &values), ("lcg", " + c", &differences)].into_iter().find_map(|(family, added, terms)| {
        let unused = terms.iter().fold(BigInt::ZERO, |common, term| common.gcd(term));
        let (used, a) =
            rule(&terms.iter().map(|term| term.checked_div(&unused)).collect::<Option<Vec<_>>>()?)?;
        let modulus = &used * &unused;
        let confirmed_on = values.len().checked_sub(4)?;
        if confirmed_on as u64 * (used.bits() - 1) < CONFIRMING_BITS
            || values.iter().any(|value| *value >= modulus)
        {
            return None;
        }
        let written = as_coefficient(&a);
        let spec = |modulus: &BigInt| format!("{family}:m={},a={written},c=1", as_modulus(modulus));
        let formula = Formula {
            family,
            equation: format!("X' = a·X{added} mod {}, with a = {written}", as_modulus(&modulus)),
            spec: Some(spec(&modulus)),
            modulus: Some(modulus),
            order: 1,
            terms: vec![(1, a)],
        };
        Some((formula.identified(", shown whole", bits, confirmed_on), spec(&used)))
    })
}

/// m and a, if all `terms` obey them.
fn rule(terms: &[BigInt]) -> Option<(BigInt, BigInt)> {
    let determinants = terms.windows(3).map(|three| &three[2] * &three[0] - &three[1] * &three[1]);
    let modulus = determinants.fold(BigInt::ZERO, |common, determinant| common.gcd(&determinant));
    if modulus.bits() < 3 {
        return None;
    }
    let a = terms.windows(2).find_map(|pair| Some(&pair[1] * pair[0].modinv(&modulus)?))?.mod_floor(&modulus);
    let obeys = |pair: &[BigInt]| (&pair[0] * &a - &pair[1]).mod_floor(&modulus).is_zero();
    terms.windows(2).all(obeys).then_some((modulus, a))
}
