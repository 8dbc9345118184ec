//! Corollary 3.5, for `mcg`, `lcg` and `ck`: sequences of the form c1·a^k + c2·k + c3.
//!
//! Let B be the part of a - 1 that is made of the primes of M, and w the inverse of (a - 1)/B. Summing a^k
//! e times (0 for `mcg`, 1 for `lcg`, 2 for `ck`) divides by (a - 1)^e. So with K = M·B^e, up to a constant,
//!
//! s·X_k / M = (c·w^e·s_a·a^k + drift(s)·k) / K mod 1, where drift(s) = -c·w·B·Σ s_j for `ck` and else 0.
//!
//! Cancelling gcd(s_a, K) leaves an [`Orbit`], whose spectrum the drift only shifts.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Pow, ToPrimitive};

use super::Limit;
use super::factor::{Factorer, Factors, valuation};
use super::model::{Model, NOTHING, PowerLevel, Work, with_time};
use super::orbit::Orbit;
use super::order::MultiplicativeOrders;
use crate::lattice::{Congruence, Vector, dot, log2, ratio};

/// A level with more cosets than this is searched on the one lattice that holds them all.
const MAX_ALTERNATIVES: usize = 256;

pub(super) struct Geometric {
    a: BigInt,
    /// K.
    lifted: BigInt,
    /// c·w^e, a unit.
    scale: BigInt,
    /// The drift for each unit of Σ s_j.
    drift: BigInt,
    period: BigInt,
    factors: Factors,
    orders: MultiplicativeOrders,
}

impl Geometric {
    /// The sequence c·a^k, summed `sums` times. `a` is coprime to `modulus`.
    pub fn new(
        modulus: &BigInt,
        a: &BigInt,
        c: &BigInt,
        sums: u32,
        factorer: &Factorer,
    ) -> Result<Self, Limit> {
        // A factor that c shares with the modulus is in every term, and cancels.
        let shared = c.gcd(modulus);
        let modulus = modulus / &shared;
        let c = c / &shared;
        let a: BigInt = (a - 2u8).mod_floor(&modulus) + 2u8;
        let factors = factorer.factor(&modulus)?;
        let in_b = |prime| valuation(&(&a - 1), prime, u32::MAX);
        let b: BigInt = factors.keys().map(|prime| Pow::pow(prime, in_b(prime))).product();
        let lifted = &modulus * Pow::pow(&b, sums);
        let lifted_factors =
            factors.iter().map(|(prime, exponent)| (prime.clone(), exponent + sums * in_b(prime)));
        let orders = MultiplicativeOrders::new(&a, &lifted_factors.collect(), factorer)?;
        let w = ((&a - 1u8) / &b).modinv(&lifted).unwrap_or_default();
        let (period, drift) = match sums {
            // Theorem 4.5.
            2 => {
                let order = orders.modulo(&factors.keys().product());
                (order.lcm(&(&modulus << u8::from(modulus.is_even()))), -&c * &w * b)
            }
            _ => (orders.modulo(&lifted), BigInt::ZERO),
        };
        Ok(Self { scale: c * Pow::pow(w, sums) % &lifted, a, lifted, drift, period, factors, orders })
    }

    fn orbit(&self, divisor: &BigInt) -> Orbit<'_> {
        Orbit::new(&self.a, &self.lifted / divisor, &self.orders)
    }

    /// The denominator of the frequency s0/N + drift(s)/K.
    fn denominator(&self) -> BigInt {
        &self.period * &self.lifted
    }
}

impl Model for Geometric {
    fn period(&self) -> &BigInt {
        &self.period
    }

    fn levels(&self) -> &Factors {
        &self.factors
    }

    /// c·w^e·s_a, and the numerator of the frequency.
    fn forms(&self, lags: &[BigInt]) -> Vec<Vector> {
        let weight = |lag| &self.scale * self.a.modpow(lag, &self.lifted) % &self.lifted;
        let frequency = with_time(self.lifted.clone(), lags.iter().map(|_| &self.drift * &self.period));
        vec![with_time(BigInt::ZERO, lags.iter().map(weight)), frequency]
    }

    fn power(&self, forms: &[Vector], site: &[BigInt], work: &mut Work) -> Result<f64, Limit> {
        let coefficient = dot(&forms[0], site).mod_floor(&self.lifted);
        let divisor = coefficient.gcd(&self.lifted);
        let orbit = self.orbit(&divisor);
        let (s0, rest) = (dot(&forms[1], site) * &orbit.order).div_mod_floor(&self.denominator());
        if rest != BigInt::ZERO {
            return Ok(NOTHING);
        }
        Ok(log2(&self.period) - log2(&orbit.order) + orbit.power(&s0, &(coefficient / divisor), work)?)
    }

    fn level(&self, forms: &[Vector], divisor: &BigInt) -> PowerLevel {
        let orbit = self.orbit(divisor);
        let denominator = self.denominator();
        let frequency: Vector = forms[1].iter().map(|entry| entry * &orbit.order).collect();
        // The orbit's condition, s0 + u·slope = 0 mod m, with its fractions cleared.
        let condition = |slope: BigInt, m: &BigInt| Congruence {
            form: frequency
                .iter()
                .zip(&forms[0])
                .map(|(s0, u)| s0 * divisor + u * &slope * &denominator)
                .collect(),
            modulus: m * divisor * &denominator,
        };
        let slopes =
            std::iter::successors(Some(orbit.slope.clone()), |slope| Some(slope * &self.a % &orbit.m0));
        let alternatives = match orbit.n_m0.to_usize() {
            Some(cosets @ ..=MAX_ALTERNATIVES) => {
                slopes.take(cosets).map(|slope| condition(slope, &orbit.m0)).collect()
            }
            _ => vec![condition(orbit.slope.clone(), &orbit.m0.gcd(&(&self.a - BigInt::one())))],
        };
        PowerLevel {
            log2_bound: log2(&self.period) - log2(&orbit.order) + orbit.log2_bound(),
            alternatives,
            container: vec![
                Congruence { form: forms[0].clone(), modulus: divisor.clone() },
                Congruence { form: frequency, modulus: denominator },
            ],
        }
    }

    fn powers_on_level(&self, divisor: &BigInt, work: &mut Work) -> Result<Vec<(f64, f64)>, Limit> {
        let orbit = self.orbit(divisor);
        let gain = log2(&self.period) - log2(&orbit.order);
        let share = ratio(&orbit.order, &self.period);
        Ok(orbit.powers(work)?.into_iter().map(|(power, part)| (power + gain, part * share)).collect())
    }
}
