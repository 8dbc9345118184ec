//! Names a generator with long lags, once a test has found them.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, ToPrimitive};

use super::super::integer::as_modulus;
use super::name::{Formula, known_as, sum_of};
use crate::evidence::Identified;
use crate::generators::{Carry, Generator, Step, shift_registers};
use crate::lattice::{Lattice, Vector};

/// The fewest later words that a name is confirmed on.
const CONFIRMING: usize = 256;
/// Up to so many terms are spelt out.
const FEW: usize = 8;

fn digits(values: &[u64], bits: u32) -> Vec<u64> {
    values.iter().map(|value| value >> (64 - bits)).collect()
}

/// The name of `carry`, if it gives all these `digits` from the first r + 1.
fn confirmed(carry: Carry, digits: &[u64]) -> Option<Identified> {
    let later = digits.get(carry.lag..).filter(|later| later.len() > CONFIRMING)?;
    let fits = digits.iter().all(|&digit| u128::from(digit) < carry.base)
        && carry.continuing(digits).zip(later).all(|(ours, &theirs)| ours == theirs);
    fits.then(|| {
        Formula::of_carry(&carry).identified("", carry.base.next_power_of_two().ilog2(), later.len() - 1)
    })
}

/// Multiply-with-carry of this `lag`, in base 2^`bits` or one less.
///
/// With Z the two digits X_(k-r) and X_(k-r-1) as one number, a·Z = ±b·X_k mod b², to within 2b. A few such equations
/// leave one a below b, as a close vector.
pub(crate) fn with_carry(values: &[u64], bits: u32, lag: usize) -> Option<Identified> {
    const EQUATIONS: usize = 5;
    let digits = Some(digits(values, bits)).filter(|digits| digits.len() > lag + CONFIRMING)?;
    [1u128 << bits, (1 << bits) - 1].into_iter().find_map(|base| {
        let b = BigInt::from(base);
        let row = |entry: &dyn Fn(usize) -> BigInt, ends: [BigInt; 2]| {
            (0..EQUATIONS).map(entry).chain(ends).collect()
        };
        let wrap =
            |place| row(&|k| if k == place { &b * &b } else { BigInt::ZERO }, [0, 0].map(BigInt::from));
        let mut rows: Vec<Vector> = (0..EQUATIONS).map(wrap).collect();
        rows.push(row(&|k| &b * digits[k + 1] + digits[k], [1, 0].map(BigInt::from)));
        rows.push(row(&|k| -&b * digits[k + 1 + lag], [BigInt::ZERO, b.clone()]));
        let lattice = Lattice::reduced(rows);
        let found = lattice.basis().iter().find(|row| row[EQUATIONS + 1].abs() == b)?;
        let signed = &found[EQUATIONS] * found[EQUATIONS + 1].signum();
        let a = signed.abs().to_u64().filter(|&a| (2..base).contains(&a.into()))?;
        let step = if signed.is_negative() { Step::Complement(a) } else { Step::Multiply(a) };
        confirmed(Carry { base, lag, step, luxury: None }, &digits)
    })
}

/// X_k as the sum of two earlier terms, each with its lag and its sign, the shorter lag first.
pub(crate) fn lagged(values: &[u64], bits: u32, terms: [(usize, i64); 2]) -> Option<Identified> {
    let digits = digits(values, bits);
    let [(short, _), (long, _)] = terms;
    let borrowing = Carry { base: 1 << bits, lag: long, step: Step::Borrow(short), luxury: None };
    if let Some(identified) = confirmed(borrowing, &digits) {
        return Some(identified);
    }
    let excess = |k: usize| {
        terms.iter().fold(i128::from(digits[k]), |rest, &(lag, sign)| {
            rest - i128::from(sign) * i128::from(digits[k - lag])
        })
    };
    let excesses =
        Some((long..digits.len()).map(excess).collect::<Vec<_>>()).filter(|all| all.len() >= CONFIRMING)?;
    let modulus = Some(excesses.iter().fold(0, |common, excess| excess.gcd(&common)))
        .filter(|&modulus| digits.iter().all(|&digit| i128::from(digit) < modulus));
    let is_near = |excess: &i128| (excess + 2).rem_euclid(1 << bits) <= 4;
    let terms = terms.map(|(lag, sign)| (lag, BigInt::from(sign))).to_vec();
    let m = modulus.map(|modulus| as_modulus(&modulus.into()));
    let rest = match &m {
        Some(m) => format!(" mod {m}"),
        None if excesses.iter().all(is_near) => ", but for a carry or low bits that are not shown".into(),
        None => return None,
    };
    let formula = Formula {
        family: "lagged",
        modulus: modulus.map(BigInt::from),
        order: long,
        equation: format!("a lagged Fibonacci generator, X(k) = {}{rest}", sum_of(&terms)),
        spec: m.map(|m| format!("mrg:m={m},lags={short}/{long},a={}/{}", terms[0].1, terms[1].1)),
        terms,
    };
    Some(formula.identified("", bits, excesses.len()))
}

/// A recurrence modulo a `prime`, whose `coefficients` have predicted so many later differences.
pub(crate) fn prime(prime: u64, coefficients: &[u64], predicted: usize) -> Option<Identified> {
    // Values that only repeat, or count, obey a recurrence modulo any prime, and its coefficients are all tiny.
    coefficients.iter().find(|&&a| a.min(prime - a) > 8)?;
    let m = as_modulus(&prime.into());
    let order = coefficients.len();
    let terms: Vec<(usize, BigInt)> = (1..).zip(coefficients.iter().map(|&a| a.into())).collect();
    let (lags, used): (Vec<_>, Vec<_>) = (1..)
        .zip(coefficients)
        .filter(|term| *term.1 != 0)
        .map(|(lag, a): (usize, _)| (lag.to_string(), a.to_string()))
        .unzip();
    let equation = match used.len() {
        ..=FEW => format!("X(k) = {} mod {m}, up to a constant", sum_of(&terms)),
        count => format!("a recurrence of order {order} modulo {m}, with {count} coefficients"),
    };
    let spec = Some(format!("mrg:m={m},lags={},a={}", lags.join("/"), used.join("/")));
    Some(Formula { family: "mrg", modulus: Some(prime.into()), order, terms, equation, spec }.identified(
        "",
        prime.ilog2() + 1,
        predicted,
    ))
}

/// A shift register in one `bit`, which is the exclusive-or of itself at these `lags` and has been for so many later words.
///
/// A short register is as likely a stuck bit. One with an even number of terms has the factor x + 1, as a bit of a
/// counter has.
pub(crate) fn binary(bit: u32, lags: &[usize], confirmed_on: usize) -> Option<Identified> {
    let &order = lags.last()?;
    let weight = lags.len() + 1;
    if order < 16 || weight.is_even() || confirmed_on < CONFIRMING {
        return None;
    }
    let obeys = |name: &&str| {
        Generator::new(name, 1).is_ok_and(|mut generator| {
            let words: Vec<u64> = (0..order + 128).map(|_| generator.next_word()).collect();
            let misses = |k: usize| lags.iter().fold(words[k], |sum, lag| sum ^ words[k - lag]);
            (order + 64..words.len()).fold(0, |any, k| any | misses(k)).count_ones() < generator.origin().bits
        })
    };
    let names: Vec<&str> = shift_registers().filter(obeys).collect();
    let listed = (lags.len() <= FEW).then(|| lags.iter().map(|&lag| lag as u64).collect::<Vec<_>>());
    let spelt = listed
        .iter()
        .map(|lags| format!(", at lags {}", lags.iter().map(u64::to_string).collect::<Vec<_>>().join(", ")));
    Some(Identified {
        family: "gf2".into(),
        modulus: Some("2".into()),
        coefficients: listed.iter().flatten().map(|_| "1".into()).collect(),
        order: order as u64,
        weight: weight as u64,
        spec: None,
        name: names.first().map(|&name| name.into()),
        figures: Vec::new(),
        confirmed_on: confirmed_on as u64,
        description: format!(
            "Bit {bit} is a shift register of order {order}, whose polynomial has {weight} terms{}.{} That held for all \
             {confirmed_on} later words tried.",
            String::from_iter(spelt),
            known_as(&names, "polynomial")
        ),
        lags: listed,
    })
}
