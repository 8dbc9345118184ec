//! The period of a generator that was named from its stream.
//!
//! Its increment and its state are not recovered, and need not be. Its modulus is the least under which the differences of
//! its words obey the rule, so they share no factor with it, and all such sequences have one period.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Pow};

use super::super::Spectrum;
use super::super::factor::{Factoring, is_probable_prime};
use super::super::mersenne::known_primes;
use crate::evidence::Identified;
use crate::generators::recurrence_of;

/// The period of the generator with this `spec`, if the factors that it rests on can be had. With it comes whether none of the
/// family and the modulus that were `named` has a longer one.
pub(crate) fn period(named: &Identified, spec: &str) -> Option<(BigInt, Option<bool>)> {
    // Subtract-with-borrow in base 2^w rests on the factors of some 2^n - 1.
    let factoring = Factoring::default().known(known_primes(|_| named.family == "swb"));
    let period = Spectrum::with_factoring(spec, &factoring).ok()?.period().0;
    let is_full = longest(named).map(|longest| period >= longest);
    (period > BigInt::ZERO).then_some((period, is_full))
}

fn longest(named: &Identified) -> Option<BigInt> {
    let modulus: &BigInt = &named.modulus.as_ref()?.parse().ok()?;
    let is_binary = modulus.magnitude().count_ones() == 1;
    let order = named.order as usize;
    match &*named.family {
        "mwc" | "cmwc" | "swb" => {
            // Modulo these, 2 is a square. So 2^w has at most the order of the squares over what that shares with w.
            let base = recurrence_of(named.spec.as_ref()?).ok()?.0.carry()?.base;
            let half: BigInt = (modulus - 1) / 2;
            Some(if base.is_power_of_two() { &half / half.gcd(&base.ilog2().into()) } else { half })
        }
        "mcg" | "lcg" | "mrg" | "lagged" if is_probable_prime(modulus) => Some(Pow::pow(modulus, order) - 1),
        "lcg" => Some(modulus.clone()),
        "mcg" if is_binary => Some(modulus / 4),
        "mrg" | "lagged" if is_binary => Some(((BigInt::one() << order) - 1) * modulus / 2),
        _ => None,
    }
}
