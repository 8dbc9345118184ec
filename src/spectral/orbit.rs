//! Theorem 3.4: the spectrum of u·a^k mod M, for a unit u and any modulus.
//!
//! The names are the paper's. m is gcd(a^(N_m) - 1, M), where N_m is the order of a modulo the primes of M (and
//! modulo 4, if 8 divides M); m0 = gcd(m, M/m); and M0 = M/(m·m0). The power at s0 vanishes unless
//!
//! s0 + u·a^k·κ = (m0/2 if M0 is even, else 0) mod m0, with κ = (a^(N_m) - 1)/m,
//!
//! for some k below N_m0, the order of a modulo m0. Then it is m0/N_m0 times the power of a residual sum of
//! N_m/N_m0 terms. For most generators of interest that is one term, or a Gauss sum.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, ToPrimitive};

use super::Limit;
use super::gauss::{GaussSums, MAX_PRIME_BITS};
use super::model::{NOTHING, Work, gauss_powers, log2_mean_power};
use super::order::MultiplicativeOrders;
use crate::lattice::{log2, ratio};

pub(super) struct Orbit<'a> {
    a: &'a BigInt,
    pub modulus: BigInt,
    /// N, the order of a.
    pub order: BigInt,
    pub m0: BigInt,
    pub n_m0: BigInt,
    /// κ, plus m0/2 if M0 is even. Then u·a^k is odd, so the condition is s0 + u·a^k·slope = 0 mod m0.
    pub slope: BigInt,
    /// The terms of the residual sum, and the step in k between them.
    terms: BigInt,
    stride: BigInt,
    is_prime: bool,
    /// Whether the modulus is prime and a is a primitive root.
    is_gauss_sum: bool,
    /// Whether the units modulo m0 are a cyclic group, where an element's order says if it is a power of a.
    is_cyclic: bool,
}

impl<'a> Orbit<'a> {
    pub fn new(a: &'a BigInt, modulus: BigInt, orders: &MultiplicativeOrders) -> Self {
        let radical: BigInt = orders.primes_of(&modulus).product();
        let n_m = orders.modulo(&if modulus.is_multiple_of(&8.into()) { &radical * 2 } else { radical });
        let excess = a.modpow(&n_m, &modulus) - 1;
        let m = modulus.gcd(&excess);
        let m0 = m.gcd(&(&modulus / &m));
        let big_m0 = &modulus / (&m * &m0);
        let n_m0 = orders.modulo(&m0);
        let order = &n_m * &modulus / &m;
        let primes: Vec<&BigInt> = orders.primes_of(&modulus).collect();
        Self {
            a,
            slope: excess / &m + if big_m0.is_even() { &m0 / 2 } else { BigInt::ZERO },
            terms: n_m / &n_m0,
            stride: &n_m0 * big_m0,
            is_prime: primes == [&modulus],
            is_gauss_sum: primes == [&modulus] && order == &modulus - 1,
            is_cyclic: m0.is_odd() && orders.primes_of(&m0).count() == 1,
            modulus,
            order,
            m0,
            n_m0,
        }
    }

    /// The orbit is a coset of units, so its sum is a mean of Gauss sums, each at most √M.
    pub fn log2_bound(&self) -> f64 {
        (log2(&self.modulus) - log2(&self.order)).min(log2(&self.order))
    }

    /// log2 of |Σ_k exp(2πi (s0·k/N + u·a^k/M))|² / N.
    pub fn power(&self, s0: &BigInt, u: &BigInt, work: &mut Work) -> Result<f64, Limit> {
        if self.is_gauss_sum {
            return Ok(gauss_powers(&self.modulus)[usize::from(!s0.is_multiple_of(&self.order))].0);
        }
        if let Some(power) = self.by_gauss_sums(s0, u, work) {
            return power;
        }
        let Some(k) = self.stationary_point(s0, u, work)? else { return Ok(NOTHING) };
        let flat = log2(&self.m0) - log2(&self.n_m0);
        if self.terms.is_one() {
            return Ok(flat);
        }
        let terms = work.spend(&self.terms)?;
        work.longest_sum = work.longest_sum.max(terms);
        let step = self.a.modpow(&self.stride, &self.modulus);
        let drift = s0 * &self.stride * &self.modulus;
        let mut x = u * self.a.modpow(&k.into(), &self.modulus);
        let numerator = |j: usize| {
            x = &x * &step % &self.modulus;
            &drift * j + &x * &self.order
        };
        Ok(flat
            + log2(&self.terms)
            + log2_mean_power((1..terms + 1).map(numerator), &(&self.modulus * &self.order)))
    }

    /// The same for a prime modulus, where that is quicker than the sum over the period.
    fn by_gauss_sums(&self, s0: &BigInt, u: &BigInt, work: &mut Work) -> Option<Result<f64, Limit>> {
        /// A term of a theta series takes this much less time than one of a residual sum.
        const QUICKER: usize = 16;
        let applies = work.takes_gauss_sums && self.is_prime && self.modulus.bits() <= MAX_PRIME_BITS;
        if !applies {
            return None;
        }
        let prime = self.modulus.to_u64()?;
        let order = self.order.to_u64()?;
        let terms = GaussSums::terms(prime);
        if order < 1 << 16 || (prime / order).saturating_mul(terms as u64) >= order {
            return None;
        }
        let residue = |number: &BigInt, modulus: &BigInt| number.mod_floor(modulus).to_u64();
        let a = residue(self.a, &self.modulus)?;
        let s0 = residue(s0, &self.order)?;
        let u = residue(u, &self.modulus)?;
        let mut sums = work
            .gauss_sums
            .take()
            .filter(|sums| sums.prime == prime)
            .unwrap_or_else(|| GaussSums::new(prime));
        let characters = sums.characters(a, order, s0);
        let mean = work
            .spend(&(sums.unknown(&characters) * terms / QUICKER).into())
            .map(|_| sums.mean(&characters, u));
        work.gauss_sums = Some(sums);
        mean.transpose().map(|mean| mean.map(|mean| (mean.norm_sqr() / order as f64).log2()))
    }

    /// The k that meets the condition, if there is one. Where its value does not matter, it may be given as 0.
    fn stationary_point(&self, s0: &BigInt, u: &BigInt, work: &mut Work) -> Result<Option<usize>, Limit> {
        let m0 = &self.m0;
        if self.n_m0.is_one() {
            return Ok((s0 + u * &self.slope).is_multiple_of(m0).then_some(0));
        }
        let inverse = (u * &self.slope).mod_floor(m0).modinv(m0).expect("κ is a unit (Proposition 3.2)");
        let wanted = (-s0 * inverse).mod_floor(m0);
        if !wanted.modpow(&self.n_m0, m0).is_one() {
            return Ok(None);
        } else if self.is_cyclic && self.terms.is_one() {
            return Ok(Some(0));
        }
        let powers = std::iter::successors(Some(BigInt::one()), |power| Some(power * self.a % m0));
        Ok(powers.take(work.spend(&self.n_m0)?).position(|power| power == wanted))
    }

    /// Each power that occurs, with its share of all s0 and all units u.
    pub fn powers(&self, work: &mut Work) -> Result<Vec<(f64, f64)>, Limit> {
        if self.is_gauss_sum {
            return Ok(gauss_powers(&self.modulus).into());
        } else if self.terms.is_one() {
            return Ok(vec![(log2(&self.m0) - log2(&self.n_m0), ratio(&self.n_m0, &self.m0))]);
        }
        // All u in one orbit have the same spectrum.
        let size = work.spend(&self.modulus)?;
        let order = Work::default().spend(&self.order)?;
        Work::default().spend(&(&self.modulus * &self.terms * &self.n_m0 / &self.m0))?;
        let mut seen = vec![false; size];
        let mut powers = Vec::new();
        let a = usize::try_from(self.a % size).expect("a remainder is below its usize");
        for u in (1..size).filter(|u| u.gcd(&size) == 1) {
            if !seen[u] {
                (0..order).fold(u, |x, _| {
                    seen[x] = true;
                    x * a % size
                });
                for s0 in 0..order {
                    powers.push(self.power(&s0.into(), &u.into(), work)?);
                }
            }
        }
        let share = 1.0 / powers.len() as f64;
        Ok(powers.into_iter().map(|power| (power, share)).collect())
    }
}
