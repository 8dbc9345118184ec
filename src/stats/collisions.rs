//! The number of collisions when n balls fall into k cells: the balls that find their cell taken.

use std::f64::consts::TAU;

use statrs::function::gamma::ln_gamma;

use super::discrete::poisson;
use super::tails::Tails;

/// Up to this many balls for each cell, the Poisson law's variance is too large by at most 1%.
const SPARSE: f64 = 1.0 / 128.0;

/// For `balls` ≤ `cells`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Collisions {
    pub balls: f64,
    pub cells: f64,
}

impl Collisions {
    /// n - k + k(1 - 1/k)^n, as its binomial series, since those three terms nearly cancel.
    pub fn mean(self) -> f64 {
        let n = self.balls;
        let k = self.cells;
        let terms = (1..24).map(f64::from).scan(-n, |term, j| {
            *term *= -(n - j) / ((j + 1.0) * k);
            Some(*term)
        });
        terms.sum()
    }

    pub fn is_poisson(self) -> bool {
        self.balls / self.cells <= SPARSE
    }

    pub fn tails(self, collisions: u64) -> Tails {
        if self.is_poisson() {
            return poisson(self.mean(), collisions);
        }
        let count = collisions as f64;
        let ln_mass = self.ln_mass(collisions as f64);
        let upwards = count >= self.mean();
        let further = (1..).map(|step| count + f64::from(if upwards { step } else { -step }));
        let possible = further.take_while(|count| (0.0..self.balls).contains(count));
        let ratios =
            possible.map(|count| (self.ln_mass(count) - ln_mass).exp()).take_while(|&ratio| ratio > 1e-15);
        Tails::from_outer_sum(ln_mass, 1.0 + ratios.sum::<f64>(), upwards)
    }

    /// With j = n - c cells taken, P(c) = C(k, j) · n!/k^n · [x^n] (e^x - 1)^j.
    ///
    /// The coefficient comes from the saddle point r, where r/(1 - e^-r) = n/j. The last term is the next order
    /// of that expansion where it matters, for few collisions.
    fn ln_mass(self, c: f64) -> f64 {
        let n = self.balls;
        let k = self.cells;
        let j = self.balls - c;
        let ln_ways = ln_gamma(k + 1.0) - ln_gamma(k - j + 1.0) - n * k.ln();
        if c == 0.0 {
            return ln_ways;
        }
        let load = n / j;
        // Newton's method, from above on a convex function.
        let improve = |r: f64, _| r - (r + load * (-r).exp_m1()) / (1.0 - load * (-r).exp());
        let r = (0..12).fold(load.min(2.0 * c / j), improve);
        let ln_saddle = j * (r + (-(-r).exp_m1()).ln()) - n * r.ln() - 0.5 * (TAU * n * (r - c / j)).ln();
        ln_ways + ln_gamma(n + 1.0) - ln_gamma(j + 1.0) + ln_saddle - 1.0 / (12.0 * c)
    }
}
