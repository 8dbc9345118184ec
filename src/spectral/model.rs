//! What a closed form for |ĝ|² must offer.
//!
//! In every family the wave vectors fall into *levels*, by g = gcd(s_a, M) with s_a = Σ s_j·a^(τ_j). On one
//! level |ĝ|² has a bound, and vanishes outside a few lattices. That is all that the search for Q_n needs.

use std::f64::consts::{PI, TAU};

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Pow, Zero};
use rustfft::num_complex::Complex64;

use super::Limit;
use super::factor::Factors;
use super::gauss::GaussSums;
use crate::lattice::{Congruence, Vector, log2, ratio};

/// The logarithm of a power that vanishes.
pub(super) const NOTHING: f64 = f64::NEG_INFINITY;

/// The most terms of explicit sums that one question may take.
const MAX_TERMS: u64 = 1 << 23;
const MAX_LEVELS: u64 = 1 << 16;

/// A site is (s0, s_1, …, s_n). Powers are log2 |ĝ|².
pub(super) trait Model: Send + Sync {
    fn period(&self) -> &BigInt;

    /// The levels are the divisors of the number with these factors.
    fn levels(&self) -> &Factors;

    /// Linear forms in a site, for tuples at these lags, that `power` and `level` then get.
    fn forms(&self, lags: &[BigInt]) -> Vec<Vector>;

    fn power(&self, forms: &[Vector], site: &[BigInt], work: &mut Work) -> Result<f64, Limit>;

    fn level(&self, forms: &[Vector], divisor: &BigInt) -> PowerLevel;

    /// Each power that occurs for one s on this level, in one dimension, with the share of all s0 that have it.
    fn powers_on_level(&self, divisor: &BigInt, work: &mut Work) -> Result<Vec<(f64, f64)>, Limit>;
}

pub(super) struct PowerLevel {
    /// No power on this level is larger.
    pub log2_bound: f64,
    /// These hold wherever the power is not zero, on this level and on all its multiples.
    pub container: Vec<Congruence>,
    /// If there are any, one of these holds as well.
    pub alternatives: Vec<Congruence>,
}

/// Counts the terms of explicit sums against their limit.
#[derive(Default)]
pub(super) struct Work {
    terms: u64,
    /// The terms of the longest residual sum. If that is the whole period, no closed form was at work.
    pub longest_sum: usize,
    /// Whether a long sum modulo a prime may be taken through its Gauss sums, and those of the latest prime.
    pub takes_gauss_sums: bool,
    pub gauss_sums: Option<GaussSums>,
}

impl Work {
    pub fn new(takes_gauss_sums: bool) -> Self {
        Self { takes_gauss_sums, ..Self::default() }
    }

    pub fn spend(&mut self, terms: &BigInt) -> Result<usize, Limit> {
        match u64::try_from(terms).ok().filter(|&terms| terms <= MAX_TERMS - self.terms) {
            Some(terms) => {
                self.terms += terms;
                Ok(terms as usize)
            }
            None => Err(Limit(format!(
                "the closed form leaves sums of 2^{:.1} terms here, and the limit is 2^{} terms in all",
                log2(terms),
                MAX_TERMS.ilog2()
            ))),
        }
    }
}

/// log2 |mean of exp(2πi·x/`denominator`)|² over the numerators x.
pub(super) fn log2_mean_power(
    numerators: impl ExactSizeIterator<Item = BigInt>,
    denominator: &BigInt,
) -> f64 {
    let count = numerators.len();
    if count == 2 {
        let difference = numerators.reduce(|first, second| second - first).unwrap_or_default();
        // cos²(πθ), from the exact distance of θ to ½, so that it is right even where it is 2^-1000.
        let from_half = difference.mod_floor(denominator) * 2u8 - denominator;
        let log2_angle = PI.log2() + log2(&from_half) - log2(denominator) - 1.0;
        return 2.0 * if log2_angle < -30.0 { log2_angle } else { log2_angle.exp2().sin().log2() };
    }
    let sum: Complex64 =
        numerators.map(|x| Complex64::cis(TAU * ratio(&x.mod_floor(denominator), denominator))).sum();
    let mean = sum.norm() / count as f64;
    // Rounding leaves about 1e-16 of a sum that vanishes.
    if mean < 1e-13 { NOTHING } else { 2.0 * mean.log2() }
}

/// `form` with an entry for s0 before it.
pub(super) fn with_time(s0: BigInt, form: impl IntoIterator<Item = BigInt>) -> Vector {
    std::iter::once(s0).chain(form).collect()
}

/// Each divisor of the number with these `factors`, with its number of prime factors. The order is depth
/// first: a divisor of depth d is a multiple of the last one before it of depth d - 1.
pub(super) fn divisors(factors: &Factors) -> Result<Vec<(BigInt, usize)>, Limit> {
    let count = factors.values().fold(1u64, |count, &exponent| count.saturating_mul(u64::from(exponent) + 1));
    if count > MAX_LEVELS {
        return Err(Limit(format!("the modulus has more than {MAX_LEVELS} divisors, which is the limit")));
    }
    let primes: Vec<(&BigInt, &u32)> = factors.iter().collect();
    // A divisor, its depth, the last prime in it, and that prime's exponent.
    let mut all = Vec::new();
    let mut pending = vec![(BigInt::one(), 0, 0, 0)];
    while let Some((divisor, depth, last, exponent)) = pending.pop() {
        for (index, &(prime, &most)) in primes.iter().enumerate().skip(last) {
            let next = if index == last { exponent + 1 } else { 1 };
            if next <= most {
                pending.push((&divisor * prime, depth + 1, index, next));
            }
        }
        all.push((divisor, depth));
    }
    Ok(all)
}

pub(super) fn product(factors: &Factors) -> BigInt {
    factors.iter().map(|(prime, &exponent)| Pow::pow(prime, exponent)).product()
}

/// The share of all residues whose gcd with the number of these `factors` is `divisor`.
pub(super) fn share_of_level(factors: &Factors, divisor: &BigInt) -> f64 {
    let rest = product(factors) / divisor;
    let primes = factors.keys().filter(|prime| (&rest % *prime).is_zero());
    primes.fold(ratio(&BigInt::one(), divisor), |share, prime| share * ratio(&(prime - 1), prime))
}

/// The powers of a Gauss sum over a field of `size` elements, with their shares: √size for all characters but one.
pub(super) fn gauss_powers(size: &BigInt) -> [(f64, f64); 2] {
    let units = size - 1;
    [(-log2(&units), ratio(&BigInt::one(), &units)), (log2(size) - log2(&units), ratio(&(size - 2), &units))]
}
