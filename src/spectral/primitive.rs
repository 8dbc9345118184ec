//! Theorem 4.11, for an `mrg` modulo a prime P whose polynomial is primitive. The period is P^r - 1.
//!
//! s·X_k obeys the generator's own recurrence. So it is either zero throughout, or the whole sequence again
//! from another point, and then its transform is a Gauss sum over the field of P^r elements.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Pow, Zero};

use super::Limit;
use super::factor::{Factorer, Factors, is_probable_prime, least_period};
use super::model::{Model, NOTHING, PowerLevel, Work, gauss_powers, with_time};
use crate::generators::MultipleRecursive;
use crate::lattice::{Congruence, Vector, dot, log2};

/// The test for a primitive polynomial takes some r²·bits(P^r) products for each prime of the period.
const MAX_TEST_COST: u64 = 1 << 22;

pub(super) struct Primitive {
    rule: MultipleRecursive,
    prime: BigInt,
    period: BigInt,
    levels: Factors,
}

/// The longest period that a recurrence of one order can have modulo a prime or a power of two, with its factors.
pub(super) struct FullCycle {
    modulus: BigInt,
    pub period: BigInt,
    factors: Factors,
}

impl FullCycle {
    pub fn new(modulus: &BigInt, order: usize, factorer: &Factorer) -> Result<Self, Limit> {
        let (prime, lifts) = if modulus.magnitude().count_ones() == 1 {
            (2.into(), modulus / 2)
        } else {
            (modulus.clone(), BigInt::one())
        };
        let period = Self::period(&prime, order)? * &lifts;
        let mut factors = factorer.factor_power_less_one(&prime, order)?;
        factors.extend(factorer.factor(&lifts)?);
        Ok(Self { modulus: modulus.clone(), period, factors })
    }

    fn period(modulus: &BigInt, order: usize) -> Result<BigInt, Limit> {
        let period: BigInt = Pow::pow(modulus, order) - 1;
        if period.bits() * (order * order) as u64 > MAX_TEST_COST {
            return Err(Limit(
                "the test for a primitive polynomial is limited to order² × bits of state ≤ 2^22".into(),
            ));
        } else if !is_probable_prime(modulus) {
            return Err(Limit("the closed form for `mrg` needs a prime modulus".into()));
        }
        Ok(period)
    }

    /// Theorem 4.10: the state comes back after the period, and after no divisor of it.
    pub fn is_reached_by(&self, rule: &MultipleRecursive) -> bool {
        returns(rule, &self.modulus, &self.period)
            && !self.factors.keys().any(|prime| returns(rule, &self.modulus, &(&self.period / prime)))
    }
}

/// The period of any `mrg`, if its polynomial is of low order or irreducible modulo each prime, and the factors can be had.
pub(super) fn period_of(rule: &MultipleRecursive, modulus: &BigInt, factorer: &Factorer) -> Option<BigInt> {
    /// A factor repeated up to this often multiplies the period by at most p³.
    const LOW_ORDER: usize = 8;
    let order = rule.coefficients.len();
    factorer.factor(modulus).ok()?.into_iter().try_fold(BigInt::one(), |period, (prime, exponent)| {
        let power: BigInt = Pow::pow(&prime, exponent);
        let lifts = &power / &prime;
        let usual = Some(FullCycle::period(&prime, order).ok()? * &lifts)
            .filter(|usual| usual.bits() * (order * order) as u64 <= MAX_TEST_COST)?;
        let (mut multiple, degrees) = if returns(rule, &power, &usual) {
            (usual, order..=order)
        } else {
            (lifts * Pow::pow(&prime, 3u8), 1..=Some(order).filter(|&order| order <= LOW_ORDER)?)
        };
        let mut primes = Factors::from([(prime.clone(), 1)]);
        for degree in degrees {
            multiple = multiple.lcm(&(Pow::pow(&prime, degree) - 1));
            primes.extend(factorer.factor_power_less_one(&prime, degree).ok()?);
        }
        Some(period.lcm(&least_period(multiple, &primes, |steps| returns(rule, &power, steps))))
    })
}

fn returns(rule: &MultipleRecursive, modulus: &BigInt, steps: &BigInt) -> bool {
    let state = rule.state_at(steps.magnitude(), modulus.magnitude());
    state.split_last().is_some_and(|(last, earlier)| last.is_one() && earlier.iter().all(Zero::is_zero))
}

impl Primitive {
    pub fn new(modulus: &BigInt, rule: &MultipleRecursive, factorer: &Factorer) -> Result<Self, Limit> {
        let order = rule.coefficients.len();
        let period = FullCycle::period(modulus, order)?;
        // Most reducible polynomials show here, before anything has to be factored.
        if !returns(rule, modulus, &period) || !FullCycle::new(modulus, order, factorer)?.is_reached_by(rule)
        {
            return Err(Limit(
                "the closed form for `mrg` needs a primitive polynomial, and this one is not".into(),
            ));
        }
        Ok(Self { rule: rule.clone(), prime: modulus.clone(), period, levels: [(modulus.clone(), 1)].into() })
    }
}

/// s·X_k for r successive k. If these vanish, all do.
pub(super) fn successive_forms(rule: &MultipleRecursive, modulus: &BigInt, lags: &[BigInt]) -> Vec<Vector> {
    let states: Vec<_> = lags.iter().map(|lag| rule.state_at(lag.magnitude(), modulus.magnitude())).collect();
    (0..rule.coefficients.len())
        .map(|k| states.iter().map(|state| state[k].clone().into()).collect())
        .collect()
}

impl Model for Primitive {
    fn period(&self) -> &BigInt {
        &self.period
    }

    fn levels(&self) -> &Factors {
        &self.levels
    }

    fn forms(&self, lags: &[BigInt]) -> Vec<Vector> {
        successive_forms(&self.rule, &self.prime, lags)
            .into_iter()
            .map(|form| with_time(BigInt::ZERO, form))
            .collect()
    }

    fn power(&self, forms: &[Vector], site: &[BigInt], _: &mut Work) -> Result<f64, Limit> {
        let vanishes = forms.iter().all(|form| dot(form, site).is_multiple_of(&self.prime));
        Ok(match (vanishes, site[0].is_multiple_of(&self.period)) {
            (true, true) => log2(&self.period),
            (true, false) => NOTHING,
            (false, at_rest) => gauss_powers(&(&self.period + 1))[usize::from(!at_rest)].0,
        })
    }

    fn level(&self, forms: &[Vector], divisor: &BigInt) -> PowerLevel {
        let mut level = PowerLevel {
            log2_bound: gauss_powers(&(&self.period + 1))[1].0,
            container: Vec::new(),
            alternatives: Vec::new(),
        };
        if !divisor.is_one() {
            let time = with_time(BigInt::one(), forms[0][1..].iter().map(|_| BigInt::ZERO));
            level.log2_bound = log2(&self.period);
            level.container = forms
                .iter()
                .map(|form| Congruence { form: form.clone(), modulus: self.prime.clone() })
                .collect();
            level.container.push(Congruence { form: time, modulus: self.period.clone() });
        }
        level
    }

    fn powers_on_level(&self, divisor: &BigInt, _: &mut Work) -> Result<Vec<(f64, f64)>, Limit> {
        let [(log2_least, one_in_period), most] = gauss_powers(&(&self.period + 1));
        Ok(if divisor.is_one() {
            vec![(log2_least, one_in_period), most]
        } else {
            vec![(-log2_least, one_in_period)]
        })
    }
}
