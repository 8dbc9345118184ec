//! The figures of the classical spectral test (Knuth, section 3.3.4).

use std::f64::consts::{LN_2, PI};

use num_bigint::BigInt;
use statrs::function::gamma::ln_gamma;

use super::Limit;
use crate::lattice::{Lattice, Vector, dot, log2};

/// log2 of Knuth's μ_n: the volume of a ball of radius ν_n, in cells of the lattice.
fn log2_mu(n: usize, log2_nu: f64, log2_volume: f64) -> f64 {
    let n = n as f64;
    n / 2.0 * PI.log2() - ln_gamma(n / 2.0 + 1.0) / LN_2 + n * log2_nu - log2_volume
}

/// log2 of the longest that a shortest vector can be, in any lattice of this dimension and volume.
///
/// Hermite's constant γ_n is known up to n = 8 and for n = 24. Elsewhere Blichfeldt's bound stands in for it.
pub(super) fn log2_best_nu(n: usize, log2_volume: f64) -> f64 {
    const GAMMA_TO_THE_N: [f64; 8] = [1.0, 4.0 / 3.0, 2.0, 4.0, 8.0, 64.0 / 3.0, 64.0, 256.0];
    let size = n as f64;
    let log2_gamma = match n {
        1..=8 => GAMMA_TO_THE_N[n - 1].log2() / size,
        24 => 2.0,
        _ => (2.0 / PI).log2() + 2.0 / size * ln_gamma(2.0 + size / 2.0) / LN_2,
    };
    log2_gamma / 2.0 + log2_volume / size
}

pub(super) struct ClassicalFigures {
    pub shortest: Vector,
    pub nu_squared: BigInt,
    pub mu: f64,
    pub merit: f64,
}

impl ClassicalFigures {
    /// From the lattice of all s for which s·X_k is constant.
    pub fn of(lattice: &Lattice) -> Result<Self, Limit> {
        let n = lattice.basis().len();
        let log2_volume = lattice.log2_volume();
        let shortest = lattice.shortest()?;
        let nu_squared = dot(&shortest, &shortest);
        let log2_nu = log2(&nu_squared) / 2.0;
        let merit = (log2_nu - log2_best_nu(n, log2_volume)).exp2();
        Ok(Self { shortest, nu_squared, mu: log2_mu(n, log2_nu, log2_volume).exp2(), merit })
    }
}
