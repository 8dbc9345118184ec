//! The spectrum of u·a^k modulo a prime p of which a is no primitive root, in some √p steps for each site.
//!
//! With N the order of a and d = (p-1)/N, the sum over the period is the mean of d Gauss sums: of χ̄(u)·G(χ), for each
//! character χ with χ(a) = exp(2πi·s0/N). The functional equation of the theta series gives their phases:
//!
//! G(χ) = i^κ·√p·θ/θ̄, where θ = Σ n^κ·χ(n)·exp(-π·n²/p) and χ(-1) = (-1)^κ.

use std::collections::HashMap;
use std::f64::consts::{PI, TAU};

use num_integer::Integer;
use num_prime::nt_funcs::factorize64;
use rustfft::num_complex::Complex64;

/// Beyond this the tables would pass 50 MB.
pub(super) const MAX_PRIME_BITS: u64 = 40;
/// Logarithms of primes up to this are found by baby steps and giant steps, and the others from those of smaller ones.
const SMALL: usize = 13;

pub(super) struct GaussSums {
    pub prime: u64,
    /// A primitive root. Character j takes it to exp(2πi·j/(p-1)).
    root: u64,
    /// The largest prime factor of each n in the series, and its discrete logarithm.
    largest: Vec<u32>,
    logs: Vec<u64>,
    known: HashMap<u64, Option<Complex64>>,
}

impl GaussSums {
    /// The terms of the series. The next is below 1e-17.
    pub fn terms(prime: u64) -> usize {
        (3.6 * (prime as f64).sqrt()) as usize
    }

    /// For a prime above 2^10.
    pub fn new(prime: u64) -> Self {
        let last = Self::terms(prime);
        let mut largest = vec![1; last + 1];
        for q in 2..=last {
            if largest[q] == 1 {
                largest[q..].iter_mut().step_by(q).for_each(|entry| *entry = q as u32);
            }
        }
        let mut sums = Self { prime, root: 0, largest, logs: Vec::new(), known: HashMap::new() };
        let factors = factorize64(prime - 1);
        let is_root = |&g: &u64| factors.keys().all(|q| sums.power(g, (prime - 1) / q) != 1);
        sums.root = (2..).find(is_root).expect("a prime has a primitive root");
        sums.logs = sums.small_logs();
        for n in SMALL + 1..=last {
            let q = sums.largest[n] as usize;
            let log =
                if q < n { (sums.logs[q] + sums.logs[n / q]) % (prime - 1) } else { sums.log(n as u64) };
            sums.logs.push(log);
        }
        sums
    }

    fn times(&self, x: u64, y: u64) -> u64 {
        (u128::from(x) * u128::from(y) % u128::from(self.prime)) as u64
    }

    fn power(&self, base: u64, exponent: u64) -> u64 {
        let step = |power, bit: u32| {
            self.times(self.times(power, power), if exponent >> bit & 1 == 1 { base } else { 1 })
        };
        (0..64).rev().fold(1, step)
    }

    fn small_logs(&self) -> Vec<u64> {
        let stride = self.prime.isqrt() + 1;
        let walk = |from: u64, by: u64| {
            std::iter::successors(Some(from), move |&x| Some(self.times(x, by))).zip(0..stride)
        };
        let near: HashMap<u64, u64> = walk(1, self.root).collect();
        let back = self.power(self.root, self.prime - 1 - stride);
        let log =
            |n| walk(n, back).find_map(|(x, giants)| Some(giants * stride + near.get(&x)?)).unwrap_or(0);
        [0].into_iter().chain((1..=SMALL as u64).map(log)).collect()
    }

    /// Multiplies x by powers of the root until it is ±u/v, with u and v made of primes whose logarithms are known.
    fn log(&self, x: u64) -> u64 {
        let order = self.prime - 1;
        let known = self.logs.len();
        let stride = (order / 8 * 5..).find(|stride| stride.gcd(&order) == 1).unwrap_or(1);
        let step = self.power(self.root, stride);
        let root = self.prime.isqrt() as i64;
        let of_smooth = |n: usize| {
            let parts = std::iter::successors(Some(n), |&n| Some(n / self.largest[n] as usize))
                .take_while(|&n| n > 1);
            parts.map(|n| self.logs[self.largest[n] as usize]).sum::<u64>() % order
        };
        let mut y = x;
        let mut added = 0;
        loop {
            // Euclid's algorithm, stopped half way.
            let mut earlier = (self.prime as i64, 0i64);
            let mut latest = (y as i64, 1i64);
            while latest.0 > root {
                let quotient = earlier.0 / latest.0;
                (earlier, latest) =
                    (latest, (earlier.0 - quotient * latest.0, earlier.1 - quotient * latest.1));
            }
            let u = latest.0 as usize;
            let v = latest.1.unsigned_abs() as usize;
            if (self.largest[u].max(self.largest[v]) as usize) < known {
                let sign = if latest.1 < 0 { order / 2 } else { 0 };
                return (of_smooth(u) + sign + 2 * order - of_smooth(v) - added) % order;
            }
            y = self.times(y, step);
            added = (added + stride) % order;
        }
    }

    fn character(&self, j: u64, log: u64) -> Complex64 {
        let order = self.prime - 1;
        Complex64::cis(
            TAU * (u128::from(j) * u128::from(log) % u128::from(order)) as u64 as f64 / order as f64,
        )
    }

    /// G of character j, unless θ is so near 0 that its phase is not sure to 12 digits.
    fn sum(&self, j: u64) -> Option<Complex64> {
        if j == 0 {
            return Some((-1.0).into());
        }
        let root = (self.prime as f64).sqrt();
        let is_odd = j.is_odd();
        let term = |(n, &log): (usize, &u64)| {
            let x = n as f64 / root;
            self.character(j, log) * (-PI * x * x).exp() * if is_odd { x } else { 1.0 }
        };
        let theta: Complex64 = self.logs.iter().enumerate().skip(1).map(term).sum();
        let turn = if is_odd { Complex64::I } else { Complex64::ONE };
        (theta.norm() > 1e-3 * root.sqrt()).then(|| turn * root * theta / theta.conj())
    }

    /// The characters that take `a`, of that `order`, to exp(2πi·`s0`/`order`).
    pub fn characters(&self, a: u64, order: u64, s0: u64) -> Vec<u64> {
        let cosets = (self.prime - 1) / order;
        let inverse = i128::from(self.log(a) / cosets).extended_gcd(&order.into()).x;
        let first = (inverse * i128::from(s0)).rem_euclid(order.into()) as u64;
        (0..cosets).map(|coset| first + coset * order).collect()
    }

    /// How many of these have yet to be summed.
    pub fn unknown(&self, characters: &[u64]) -> usize {
        characters.iter().filter(|j| !self.known.contains_key(j)).count()
    }

    /// The mean of χ̄(u)·G(χ) over these.
    pub fn mean(&mut self, characters: &[u64], u: u64) -> Option<Complex64> {
        let log = self.log(u);
        let mut total = Complex64::ZERO;
        for &j in characters {
            let sum = self.known.get(&j).copied().unwrap_or_else(|| self.sum(j));
            self.known.insert(j, sum);
            total += self.character(j, log).conj() * sum?;
        }
        Some(total / characters.len() as f64)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn equals_the_sum_over_the_period() {
        for (prime, cosets) in [(65_537, 2), (65_537, 16), (100_003, 3), (100_003, 14), (1_000_003, 6)] {
            let mut sums = GaussSums::new(prime);
            let order = (prime - 1) / cosets;
            let exponent = (prime / 3..).find(|exponent| exponent.gcd(&order) == 1).unwrap();
            let a = sums.power(sums.root, cosets * exponent);
            for (s0, u) in [(0, 1), (1, 1), (2, prime - 1), (order - 1, 12_345)] {
                let terms = std::iter::successors(Some(u), |&x| Some(x * a % prime)).zip(0..order);
                let phase =
                    |(x, k): (u64, u64)| (s0 * k % order) as f64 / order as f64 + x as f64 / prime as f64;
                let plain: Complex64 = terms.map(|term| Complex64::cis(TAU * phase(term))).sum();
                let quick = sums.mean(&sums.characters(a, order, s0), u).unwrap();
                assert!(
                    (plain - quick).norm() < 1e-7,
                    "{prime}, {cosets}, {s0}, {u}: {plain} against {quick}"
                );
            }
        }
    }
}
