//! Theorem 4.8, for `int`: X' = aX + c·⌊k/t⌋, where t is even and divides M, c is a unit, and a - 1 is a multiple
//! of 4 and of every prime of M. The period is M·t.
//!
//! With g = gcd(s_a, M), the power vanishes unless s0 + s·X^mm = 0 mod g, where X^mm is the `lcg` with the same
//! a and c. If g divides M/t it is then g. On the few other levels the phases soon repeat, and are summed.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::One;

use super::Limit;
use super::factor::{Factorer, Factors};
use super::model::{Model, NOTHING, PowerLevel, Work, log2_mean_power, with_time};
use crate::generators::Affine;
use crate::lattice::{Congruence, Vector, dot, log2, ratio};

pub(super) struct Stepped {
    rule: Affine,
    modulus: BigInt,
    a: BigInt,
    c: BigInt,
    t: BigInt,
    period: BigInt,
    factors: Factors,
}

impl Stepped {
    pub fn new(modulus: &BigInt, rule: &Affine, factorer: &Factorer) -> Result<Self, Limit> {
        let a = BigInt::from(rule.multiplier.clone());
        let c = BigInt::from(rule.growth.clone());
        let t = BigInt::from(rule.interval);
        // Some power of a - 1 is a multiple of M exactly if it has all of M's primes.
        let is_unipotent = (&a - 1u8).modpow(&modulus.bits().into(), modulus) == BigInt::ZERO;
        if !(t.is_even()
            && modulus.is_multiple_of(&t)
            && c.gcd(modulus).is_one()
            && is_unipotent
            && !a.bit(1))
        {
            let needs =
                "t even and a divisor of m, c coprime to m, and a - 1 a multiple of 4 and of each prime of m";
            return Err(Limit(format!("the closed form for `int` needs {needs}")));
        }
        let factors = factorer.factor(modulus)?;
        Ok(Self { rule: rule.clone(), modulus: modulus.clone(), a, c, period: modulus * &t, t, factors })
    }

    fn is_flat(&self, divisor: &BigInt) -> bool {
        self.modulus.is_multiple_of(&(divisor * &self.t))
    }

    /// The defining sum, over a stretch after which all phases have moved on by the same amount.
    ///
    /// X_(k+t) - X_k obeys X' = aX + c. Seen through s it is constant but for s_a times itself, and so repeats
    /// after h = M/g steps. Twice h strides of t cancel what varies.
    fn summed(&self, forms: &[Vector], site: &[BigInt], h: &BigInt, work: &mut Work) -> Result<f64, Limit> {
        let terms = work.spend(&if h.is_one() { self.t.clone() } else { &self.t * h * 2 })?;
        let mut phase = dot(&forms[2], site);
        let mut numerator = |k: usize| {
            let now = &site[0] * k + &phase * &self.t;
            let increments: BigInt =
                site.iter().zip(&forms[3]).skip(1).map(|(s, lag)| s * ((lag + k) / &self.t)).sum();
            phase = (&self.a * &phase + &self.c * increments) % &self.modulus;
            now
        };
        let power = log2_mean_power((0..terms).map(&mut numerator), &self.period);
        let advance = numerator(terms) - dot(&forms[2], site) * &self.t;
        Ok(if advance.is_multiple_of(&self.period) { log2(&self.period) + power } else { NOTHING })
    }
}

impl Model for Stepped {
    fn period(&self) -> &BigInt {
        &self.period
    }

    fn levels(&self) -> &Factors {
        &self.factors
    }

    /// s_a; s0 + s·X^mm; s·X; and the lags themselves.
    fn forms(&self, lags: &[BigInt]) -> Vec<Vector> {
        let mixed = Affine {
            increment: self.rule.growth.clone(),
            growth: Default::default(),
            interval: 1,
            ..self.rule.clone()
        };
        let states = |rule: &Affine| -> Vector {
            lags.iter().map(|lag| rule.state_at(lag.magnitude(), self.modulus.magnitude()).0.into()).collect()
        };
        vec![
            with_time(BigInt::ZERO, lags.iter().map(|lag| self.a.modpow(lag, &self.modulus))),
            with_time(BigInt::one(), states(&mixed)),
            with_time(BigInt::ZERO, states(&self.rule)),
            with_time(BigInt::ZERO, lags.to_vec()),
        ]
    }

    fn power(&self, forms: &[Vector], site: &[BigInt], work: &mut Work) -> Result<f64, Limit> {
        let divisor = dot(&forms[0], site).gcd(&self.modulus);
        if !dot(&forms[1], site).is_multiple_of(&divisor) {
            Ok(NOTHING)
        } else if self.is_flat(&divisor) {
            Ok(log2(&divisor))
        } else {
            self.summed(forms, site, &(&self.modulus / divisor), work)
        }
    }

    fn level(&self, forms: &[Vector], divisor: &BigInt) -> PowerLevel {
        // Each of the t interleaved subsequences has a flat spectrum over h/gcd(h, t) lines, or half as many.
        let h = &self.modulus / divisor;
        let interleaved = log2(&self.period) + (1.0 + log2(&h.gcd(&self.t)) - log2(&h)).min(0.0);
        PowerLevel {
            log2_bound: if self.is_flat(divisor) { log2(divisor) } else { interleaved },
            container: forms[..2]
                .iter()
                .map(|form| Congruence { form: form.clone(), modulus: divisor.clone() })
                .collect(),
            alternatives: Vec::new(),
        }
    }

    fn powers_on_level(&self, divisor: &BigInt, work: &mut Work) -> Result<Vec<(f64, f64)>, Limit> {
        if self.is_flat(divisor) {
            return Ok(vec![(log2(divisor), ratio(&BigInt::one(), divisor))]);
        }
        let forms = self.forms(&[BigInt::ZERO]);
        let h = &self.modulus / divisor;
        Work::default().spend(&(&h * &h * &h * &self.t * &self.t))?;
        let lines = work.spend(&(&h * &self.t))?;
        let h = work.spend(&h)?;
        let units: Vec<usize> = (1..=h).filter(|u| u.gcd(&h) == 1).collect();
        let share = ratio(&BigInt::one(), &(&self.period * units.len()));
        let sites = units.iter().flat_map(|&u| (0..lines).map(move |line| [divisor * line, divisor * u]));
        sites.map(|site| Ok((self.power(&forms, &site, work)?, share))).collect()
    }
}
