//! Every lattice vector within a radius (Schnorr and Euchner, 1994).
//!
//! The search tree is pruned in floating point, and yet no vector can be lost. Each μ and each length is an
//! exact fraction rounded once, relative to the radius, so the size of the numbers does not matter. The one
//! place where errors could cancel is a centre, Σ x_j·μ_ji. With |μ| ≤ ½, at most 64 terms and |x_j| ≤ 2^20, it
//! is off by under 2^-22, and that much is taken off every distance. What is left is a relative error of
//! about 1e-11, and the radius is widened by 1e-9. Callers check the vectors that they get in exact arithmetic.

use num_bigint::BigInt;

use super::{Lattice, Vector, log2, ratio};

/// The bound on |x_j| on which `CENTRE_ERROR` rests.
const MAX_COEFFICIENT: f64 = (1 << 20) as f64;
/// The most that rounding can move a centre.
const CENTRE_ERROR: f64 = 1.0 / (1 << 22) as f64;
/// Widens the bound by far more than the relative error that is left.
const SLACK: f64 = 1.0 + 1e-9;
/// A larger search tree is given up.
const MAX_NODES: u64 = 1 << 30;

/// The ball holds more vectors than can be visited.
#[derive(Debug)]
pub(crate) struct TooMany;

impl Lattice {
    /// Calls `visit` with one of each pair ±v of non-zero vectors no longer than 2^`log2_radius`, and perhaps
    /// with some that are a hair longer. It returns the logarithm of the radius to go on with.
    pub fn for_each_within<E: From<TooMany>>(
        &self,
        log2_radius: f64,
        visit: impl FnMut(Vector) -> Result<f64, E>,
    ) -> Result<(), E> {
        let d = &self.determinants;
        let dimension = self.basis.len();
        // The caps keep every product finite. A length at either is far beyond mattering in its exact size.
        let length =
            |d: &[BigInt]| (log2(&d[1]) - log2(&d[0]) - 2.0 * log2_radius).clamp(-1100.0, 900.0).exp2();
        let column = |j: usize| (j + 1..dimension).map(|i| ratio(&self.lambda[i][j], &d[j + 1])).collect();
        Enumeration {
            basis: &self.basis,
            lengths: d.windows(2).map(length).collect(),
            mu: (0..dimension).map(column).collect(),
            x: vec![0.0; dimension],
            log2_unit: log2_radius,
            bound: SLACK,
            nodes: 0,
            visit,
        }
        .descend(dimension - 1, 0.0, true)
    }
}

struct Enumeration<'a, F> {
    basis: &'a [Vector],
    /// |b*_i|², in units of the first radius squared.
    lengths: Vec<f64>,
    /// For each j, μ_ij for i > j.
    mu: Vec<Vec<f64>>,
    /// The coefficients chosen so far, from the last down.
    x: Vec<f64>,
    log2_unit: f64,
    bound: f64,
    nodes: u64,
    visit: F,
}

impl<E: From<TooMany>, F: FnMut(Vector) -> Result<f64, E>> Enumeration<'_, F> {
    /// Tries each coefficient of vector `level`, outwards from the best. While all later ones are zero, only
    /// those from 0 up are tried, which picks one of ±v.
    fn descend(&mut self, level: usize, spent: f64, all_zero: bool) -> Result<(), E> {
        let centre = -self.mu[level].iter().zip(&self.x[level + 1..]).map(|(mu, x)| mu * x).sum::<f64>();
        let mut x = if all_zero { f64::from(level == 0) } else { centre.round() };
        let mut step = if centre >= x { 1.0 } else { -1.0 };
        loop {
            let distance = ((x - centre).abs() - CENTRE_ERROR).max(0.0);
            let spent = spent + distance * distance * self.lengths[level];
            if spent > self.bound {
                return Ok(());
            }
            self.nodes += 1;
            if self.nodes > MAX_NODES || x.abs() > MAX_COEFFICIENT {
                return Err(TooMany.into());
            }
            self.x[level] = x;
            if level == 0 {
                self.report()?;
            } else {
                self.descend(level - 1, spent, all_zero && x == 0.0)?;
            }
            x += if all_zero { 1.0 } else { step };
            step = -step - f64::signum(step);
        }
    }

    fn report(&mut self) -> Result<(), E> {
        let used = || self.x.iter().zip(self.basis).filter(|(x, _)| **x != 0.0);
        let vector =
            (0..self.x.len()).map(|i| used().map(|(&x, vector)| &vector[i] * x as i64).sum()).collect();
        let log2_radius = (self.visit)(vector)?;
        self.bound = self.bound.min((2.0 * (log2_radius - self.log2_unit)).exp2() * SLACK);
        Ok(())
    }
}
