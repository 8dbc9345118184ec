//! Names a generator from its stream. A name is given only once it is confirmed on words that had no part in finding it.
//!
//! Values have their bits at the top, as tests get them.

mod dense;
mod ideal;
mod lagged;
mod name;
mod period;
mod whole;

pub(crate) use lagged::{binary, lagged, prime, with_carry};
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, ToPrimitive};

use super::equal::spec_of;
use super::factor::is_probable_prime;
use super::integer::{as_coefficient, as_modulus};
use crate::evidence::Identified;
use crate::generators::{Carry, Step};
use dense::{Increment, LinearRule, RecoveredGenerator};
use name::Formula;
pub(crate) use period::period;
pub(crate) use whole::whole;

/// A state that shares a factor up to this with the modulus is still seen to carry.
const MAX_SHARED: u32 = 1 << 12;

/// A congruential, multiply-with-carry or multiple recursive generator of up to about 256 bits, and whether its terms
/// account for all the bits.
pub(crate) fn dense(values: &[u64], bits: u32) -> Option<(Identified, bool)> {
    let is_likely = |rule: &LinearRule| {
        rule.modulus.magnitude().count_ones() == 1
            || carry_of(rule).is_some()
            || is_probable_prime(&rule.modulus)
    };
    let found = dense::recover(values, bits, is_likely)?;
    let carry = if found.increment == Increment::None { carry_of(&found.rule) } else { None };
    let formula = match &carry {
        Some(carry) => Formula::of_carry(carry),
        None => formula(&found),
    };
    let shown = if u64::from(found.bits) >= (&found.rule.modulus - 1u8).bits() {
        ", shown whole".into()
    } else if carry.is_some() {
        String::new()
    } else {
        format!(", showing its top {} bits", found.bits)
    };
    let identified = formula.identified(&shown, found.bits, found.confirmed_on);
    // c·k cancels wherever c·int(k/2) does, and then a factor of the modulus is lost.
    (found.increment != Increment::Stepped || identified.name.is_some())
        .then_some((identified, !found.is_partial))
}

fn formula(
    RecoveredGenerator { rule: LinearRule { modulus, coefficients }, increment, .. }: &RecoveredGenerator,
) -> Formula {
    let m = as_modulus(modulus);
    let written: Vec<String> = coefficients.iter().map(as_coefficient).collect();
    let a = written.join("/");
    let (family, added, rest) = match increment {
        _ if coefficients.len() > 1 => ("mrg", if *increment == Increment::None { "" } else { " + c" }, ""),
        Increment::None => ("mcg", "", ",c=1"),
        Increment::Constant => ("lcg", " + c", ",c=1"),
        Increment::Growing => ("ck", " + c·k", ",c=1"),
        Increment::Stepped => ("int", " + c·int(k/2)", ",c=1,t=2"),
    };
    let terms: Vec<(usize, BigInt)> = (1..).zip(coefficients.iter().cloned()).collect();
    let equation = match coefficients.len() {
        1 => format!("X' = a·X{added} mod {m}, with a = {a}"),
        _ => format!("X(k) = {}{added} mod {m}", name::sum_of(&terms)),
    };
    let spec = Some(format!("{family}:m={m},a={a}{rest}"));
    Formula { family, modulus: Some(modulus.clone()), order: terms.len(), terms, equation, spec }
}

/// The generator with a carry that this one equals: 1/a is a base of 2^w or 2^w - 1, and m is a·b^r ± 1.
fn carry_of(LinearRule { modulus, coefficients }: &LinearRule) -> Option<Carry> {
    let [multiplier] = &coefficients[..] else { return None };
    let is_base = |&base: &u128| {
        (255..=1 << 64).contains(&base) && (base.is_power_of_two() || (base + 1).is_power_of_two())
    };
    let base = multiplier.modinv(modulus)?.to_u128().filter(is_base)?;
    let inverse = modulus.modinv(&base.into())?;
    let shared = inverse.clone().min(base - &inverse);
    let is_complement = shared == inverse;
    let mut a: BigInt = modulus * &shared + if is_complement { -1 } else { 1 };
    let mut lag: usize = 0;
    while a.is_positive() && a.is_multiple_of(&base.into()) {
        a /= base;
        lag += 1;
    }
    let a =
        a.to_u64().filter(|&a| shared <= MAX_SHARED.into() && (2..base).contains(&a.into()) && lag > 0)?;
    // A small base leaves a small factor by chance.
    let step = if is_complement { Step::Complement(a) } else { Step::Multiply(a) };
    (shared.pow(4) < base.into()).then_some(Carry { base, lag, step, luxury: None })
}

impl Formula {
    fn of_carry(carry: &Carry) -> Self {
        let modulus = carry.modulus();
        let b = as_modulus(&carry.base.into());
        let lag = carry.lag;
        let (family, rule) = match carry.step {
            Step::Multiply(a) => (
                "mwc",
                format!(
                    "multiply-with-carry, X(k) = a·X(k-{lag}) + carry, with a = {}",
                    as_coefficient(&a.into())
                ),
            ),
            Step::Complement(a) => (
                "cmwc",
                format!(
                    "complementary multiply-with-carry, X(k) = b - 1 - (a·X(k-{lag}) + carry), with a = {}",
                    as_coefficient(&a.into())
                ),
            ),
            Step::Borrow(short) => {
                ("swb", format!("subtract-with-borrow, X(k) = X(k-{short}) - X(k-{lag}) - borrow"))
            }
        };
        Self {
            family,
            terms: vec![(1, carry.multiplier(&modulus).into())],
            modulus: Some(modulus.into()),
            order: 1,
            equation: format!(
                "{rule}, in base b = {b}. It equals a congruential generator modulo {}",
                super::equal::modulus_of(carry)
            ),
            spec: Some(spec_of(carry)),
        }
    }
}
