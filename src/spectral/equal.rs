//! Generators that are judged through a recurrence that equals them, or nearly does.

use num_bigint::BigInt;
use num_traits::{One, Pow};

use super::integer::{as_coefficient, as_modulus};
use super::{Equivalent, Integer, KNUTH_CELL_BITS};
use crate::generators::{Carry, Equal, MAX_EXPONENT, Recurrence, StateRecurrence, Step};
use crate::lattice::{Lattice, Vector, dot, log2};

/// What is judged in place of the generator, if that is not the generator's own state.
pub(super) fn equivalent(recurrence: &Recurrence, state: Option<StateRecurrence>) -> Option<Equivalent> {
    let mut description = match recurrence.equal.as_ref()? {
        Equal::Sum(_) => "The sum of its parts, as fractions, is exactly one recurrence modulo the product of their moduli.".into(),
        Equal::Carry(carry @ Carry { luxury: None, .. }) => {
            format!("Its digits are exactly the leading ones of Y' = Y/b mod {}.", modulus_of(carry))
        }
        Equal::Carry(carry) => format!(
            "Each block is exactly the leading digits of one term of Y' = Y/b^{} mod {}. The tuples here are of whole \
             blocks, and do not show what the words within a few blocks have in common.",
            carry.block(),
            modulus_of(carry)
        ),
    };
    let caveat = state.and_then(|state| state.caveat);
    description.extend(caveat.map(|caveat| format!(" {caveat}")));
    let spec = (recurrence.modulus.bits() <= MAX_EXPONENT).then(|| plain_spec(recurrence));
    Some(Equivalent { exact: caveat.is_none(), description, spec })
}

pub(super) fn modulus_of(carry: &Carry) -> String {
    let lag = carry.lag;
    match carry.step {
        Step::Multiply(_) if lag == 1 => "a·b - 1".into(),
        Step::Multiply(_) => format!("a·b^{lag} - 1"),
        Step::Complement(_) => format!("a·b^{lag} + 1"),
        Step::Borrow(short) => format!("b^{lag} - b^{short} + 1"),
    }
}

fn plain_spec(recurrence: &Recurrence) -> String {
    let coefficients: Vec<_> =
        recurrence.coefficients().iter().map(|a| as_coefficient(&a.clone().into())).collect();
    let m = as_modulus(&recurrence.modulus.clone().into());
    let a = coefficients.join("/");
    if coefficients.len() == 1 { format!("mcg:m={m},a={a},c=1") } else { format!("mrg:m={m},a={a}") }
}

pub(super) fn spec_of(carry: &Carry) -> String {
    let b = as_modulus(&carry.base.into());
    let lag = carry.lag;
    match carry.step {
        Step::Multiply(a) => format!("mwc:b={b},a={},lag={lag}", as_coefficient(&a.into())),
        Step::Complement(a) => format!("cmwc:b={b},a={},lag={lag}", as_coefficient(&a.into())),
        Step::Borrow(short) => format!("swb:b={b},lags={short}/{lag}"),
    }
}

/// Divisors of the modulus, or of the number below it, that the form gives away.
pub(super) fn known_divisors(recurrence: &Recurrence) -> Vec<Integer> {
    match &recurrence.equal {
        Some(Equal::Sum(moduli)) => moduli.iter().map(|modulus| Integer(modulus.clone().into())).collect(),
        // m - 1 = b^s·(b^(r-s) - 1).
        Some(Equal::Carry(Carry { base, lag, step: Step::Borrow(short), .. }))
            if recurrence.modulus.bits() <= MAX_EXPONENT =>
        {
            let (root, each) = if base.is_power_of_two() { (2, base.ilog2() as usize) } else { (*base, 1) };
            let exponent = each * (lag - short);
            let parts = (1..=exponent).filter(|&part| exponent.is_multiple_of(part));
            parts.map(|part| Integer(Pow::pow(BigInt::from(root), part) - 1)).collect()
        }
        _ => Vec::new(),
    }
}

/// The relations among terms at these `lags`. Y_k = b·Y_(k+1) gives a basis that is all but reduced, at any modulus.
pub(super) fn carry_lattice(base: u128, modulus: &BigInt, lags: &[BigInt]) -> Lattice {
    let mut places: Vec<usize> = (0..lags.len()).collect();
    places.sort_by_key(|&place| &lags[place]);
    let row = |entries: &[(usize, BigInt)]| -> Vector {
        let mut row = vec![BigInt::ZERO; lags.len()];
        entries.iter().for_each(|(place, entry)| row[*place].clone_from(entry));
        row
    };
    let link = |&[early, late]: &[usize; 2]| {
        let gap = &lags[late] - &lags[early];
        let base = BigInt::from(base);
        let weight = match u16::try_from(&gap) {
            Ok(gap) if f64::from(gap) * log2(&base) < log2(modulus) => base.pow(gap),
            _ => base.modpow(&gap, modulus),
        };
        row(&[(early, -BigInt::one()), (late, weight)])
    };
    let last = row(&[(places[lags.len() - 1], modulus.clone())]);
    Lattice::reduced(places.array_windows().map(link).chain([last]).collect())
}

/// A sentence on the generator's own relation, if that is coarse and n successive terms do not hold it.
pub(super) fn beyond(recurrence: &Recurrence, n: usize) -> Option<String> {
    let (lags, weights): (Vec<usize>, Vector) = own_relation(recurrence).into_iter().unzip();
    let cell_bits = lags.len() as f64 * log2(&dot(&weights, &weights)) / 2.0;
    let listed = lags.iter().map(usize::to_string).collect::<Vec<_>>().join(",");
    (*lags.last()? >= n && cell_bits < KNUTH_CELL_BITS.into()).then(|| {
        format!("But these dimensions miss its own relation, among the terms at lags {listed}, which shows in a grid of 2^{cell_bits:.1} cells.")
    })
}

/// The generator's own relation, as the lags of its terms from the oldest on and their weights.
fn own_relation(recurrence: &Recurrence) -> Vec<(usize, BigInt)> {
    let one = BigInt::one;
    match recurrence.carry() {
        Some(Carry { luxury: Some(_), .. }) => Vec::new(),
        Some(Carry { lag, step: Step::Multiply(a) | Step::Complement(a), .. }) => {
            vec![(0, a.into()), (lag, one())]
        }
        Some(Carry { lag, step: Step::Borrow(short), .. }) => {
            vec![(0, one()), (lag - short, one()), (lag, one())]
        }
        None => {
            let size = |a: &num_bigint::BigUint| BigInt::from(a.clone().min(&recurrence.modulus - a));
            let weights = recurrence.coefficients().iter().rev().map(size).chain([one()]).enumerate();
            weights.filter(|term| term.1 != BigInt::ZERO).collect()
        }
    }
}
