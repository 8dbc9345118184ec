//! Which of the paper's families a recurrence is in, and what follows from that alone.

use num_bigint::{BigInt, BigUint};
use num_integer::Integer;
use num_traits::{One, Zero};

use super::Limit;
use super::equal::carry_lattice;
use super::factor::Factorer;
use super::geometric::Geometric;
use super::model::Model;
use super::primitive::{Primitive, period_of, successive_forms};
use super::stepped::Stepped;
use crate::generators::{Affine, Carry, MAX_EXPONENT, MultipleRecursive, Recurrence, Rule};
use crate::lattice::{Congruence, Lattice, log2};

pub(super) struct SpectralFamily {
    pub modulus: BigInt,
    /// For an `mrg`, its first coefficient.
    a: BigInt,
    form: Form,
    /// The base b, if a is 1/b.
    base: Option<u128>,
}

enum Form {
    /// c·a^k, summed so many times: `mcg`, `lcg` and `ck`.
    Geometric {
        c: BigInt,
        sums: u32,
    },
    Stepped(Affine),
    Multiple(MultipleRecursive),
}

impl SpectralFamily {
    /// Refuses a recurrence that cannot be run backwards.
    pub fn of(recurrence: &Recurrence) -> Result<Self, Limit> {
        let signed = |number: &BigUint| BigInt::from(number.clone());
        let geometric = |c: &BigUint, sums| Form::Geometric { c: signed(c), sums };
        let (oldest, form) = match &recurrence.rule {
            Rule::Affine(rule) if !rule.growth.is_zero() && rule.interval > 1 => {
                (rule.multiplier.clone(), Form::Stepped(rule.clone()))
            }
            Rule::Affine(rule) if !rule.growth.is_zero() => {
                (rule.multiplier.clone(), geometric(&rule.growth, 2))
            }
            Rule::Affine(rule) if !rule.increment.is_zero() => {
                (rule.multiplier.clone(), geometric(&rule.increment, 1))
            }
            Rule::Affine(rule) => (rule.multiplier.clone(), geometric(&rule.first, 0)),
            Rule::Multiple(rule) => match &rule.coefficients[..] {
                [a] => (a.clone(), geometric(&BigUint::one(), 0)),
                all => (all[all.len() - 1].clone(), Form::Multiple(rule.clone())),
            },
        };
        if recurrence.carry().is_none() && !oldest.gcd(&recurrence.modulus).is_one() {
            let which = if matches!(form, Form::Multiple(_)) { "the last coefficient" } else { "a" };
            let effect = "so the sequence loses state and need not come back to its start; the test is defined on a period";
            return Err(Limit(format!("{which} is not coprime to m, {effect}")));
        }
        let base = recurrence.carry().filter(|carry| carry.luxury.is_none()).map(|Carry { base, .. }| base);
        Ok(Self { modulus: signed(&recurrence.modulus), a: signed(&oldest), form, base })
    }

    pub fn closed_form(&self, factorer: &Factorer) -> Result<Box<dyn Model>, Limit> {
        if self.modulus.bits() > MAX_EXPONENT + 1 {
            return Err(Limit(format!("the period is sought only for a modulus up to 2^{MAX_EXPONENT}")));
        }
        Ok(match &self.form {
            Form::Geometric { c, sums } => {
                Box::new(Geometric::new(&self.modulus, &self.a, c, *sums, factorer)?)
            }
            Form::Stepped(rule) => Box::new(Stepped::new(&self.modulus, rule, factorer)?),
            Form::Multiple(rule) => Box::new(Primitive::new(&self.modulus, rule, factorer)?),
        })
    }

    /// The period where there is no closed form, if it can be had.
    pub fn period(&self, factorer: &Factorer) -> Option<BigInt> {
        if let Form::Multiple(rule) = &self.form { period_of(rule, &self.modulus, factorer) } else { None }
    }

    pub fn has_lattice(&self) -> bool {
        matches!(self.form, Form::Multiple(_) | Form::Geometric { sums: 0 | 1, .. })
    }

    /// The bits of state that tuples at these `lags` see.
    pub fn bits_seen(&self, lags: &[BigInt]) -> f64 {
        let span = lags.iter().max().zip(lags.iter().min()).map(|(last, first)| last - first + 1);
        let digits = self.base.zip(span).map(|(base, span)| (base as f64).log2() * log2(&span).exp2());
        (log2(&self.modulus) * self.order().min(lags.len()) as f64).min(digits.unwrap_or(f64::INFINITY))
    }

    /// The terms that make up a state.
    pub fn order(&self) -> usize {
        if let Form::Multiple(rule) = &self.form { rule.coefficients.len() } else { 1 }
    }

    /// log2 of the M in Q_n = M^(alpha - 1): the modulus, or as in the paper, P^r for an `mrg`.
    pub fn log2_states(&self) -> f64 {
        self.order() as f64 * log2(&self.modulus)
    }

    /// About the best Q_n that the paper expects of the family at this modulus.
    pub fn log2_bound(&self, n: usize) -> f64 {
        let bits = self.log2_states();
        let is_odd = self.modulus.is_odd();
        match (&self.form, n) {
            (Form::Multiple(_), _) if n <= self.order() => 0.5,
            (Form::Geometric { sums: 0 | 1, .. }, 1) => {
                if is_odd {
                    0.5
                } else {
                    -1.5
                }
            }
            (Form::Multiple(_) | Form::Geometric { sums: 0 | 1, .. }, _) => bits / n as f64 - bits,
            (Form::Geometric { .. }, 1) if !is_odd => -0.5,
            (_, 1) => 0.0,
            (_, 2) => -bits / 3.0,
            _ => bits / (n - 1) as f64 - bits,
        }
    }

    /// The classical test's lattice, of all s for which s·X_k is constant, if the tuples form a lattice.
    pub fn dual_lattice(&self, lags: &[BigInt]) -> Option<Lattice> {
        if let Some(base) = self.base {
            // As in `lattice_modulus`, since a - 1 is a unit times b - 1. Euclid's steps suit one small number.
            let shared = (&self.modulus % (base - 1)).gcd(&(base - 1).into());
            return Some(carry_lattice(base, &(&self.modulus / shared), lags));
        }
        let congruences = match &self.form {
            Form::Geometric { c, sums: sums @ (0 | 1) } => {
                let modulus = lattice_modulus(&self.modulus, &self.a, c, *sums == 0);
                vec![Congruence {
                    form: lags.iter().map(|lag| self.a.modpow(lag, &modulus)).collect(),
                    modulus,
                }]
            }
            Form::Multiple(rule) => {
                // The differences obey the recurrence too, so if r successive ones vanish, all do.
                let next: Vec<BigInt> = lags.iter().map(|lag| lag + 1).collect();
                let [forms, later] = [lags, &next].map(|lags| successive_forms(rule, &self.modulus, lags));
                let difference = |(form, later): (&Vec<BigInt>, Vec<BigInt>)| Congruence {
                    form: later.into_iter().zip(form).map(|(later, entry)| later - entry).collect(),
                    modulus: self.modulus.clone(),
                };
                forms.iter().zip(later).map(difference).collect()
            }
            _ => return None,
        };
        Some(Lattice::integers(lags.len()).restricted(&congruences))
    }
}

/// The modulus of the classical test: m over what all differences of terms have in common.
///
/// For an `mcg` with a = 3 mod 8 and 8 dividing m, the tuples are two shifted copies of a coarser lattice. Knuth
/// tests that one, so m/4 serves for both a = 3 and a = 5 mod 8.
pub(super) fn lattice_modulus(modulus: &BigInt, a: &BigInt, c: &BigInt, is_multiplicative: bool) -> BigInt {
    let modulus = modulus / modulus.gcd(c);
    if !is_multiplicative {
        return modulus;
    }
    let halved = modulus.is_multiple_of(&8.into()) && a % 8 == BigInt::from(3);
    (&modulus / modulus.gcd(&(a - 1))) >> u8::from(halved)
}
