//! What one sequence gives to one statistic.

use super::PooledStatistic;
use crate::stats::chi_square;

pub(crate) struct SequenceOutcome {
    /// NIST's statistic and the logarithm of NIST's p-value, or why the standard gives none.
    pub standard: Result<(f64, f64), String>,
    pub pool: PooledStatistic,
}

impl SequenceOutcome {
    /// The standard takes `value` to have the chi-square law.
    pub fn chi_square(value: f64, degrees: usize, pool: PooledStatistic) -> Self {
        Self { standard: Ok((value, chi_square(degrees as f64, value).ln_upper)), pool }
    }

    /// The standard takes `z` to be normal, and counts both tails.
    pub fn normal(z: f64, pool: PooledStatistic) -> Self {
        Self { standard: Ok((z, chi_square(1.0, z * z).ln_upper)), pool }
    }

    /// The `counts` of some classes, which have the `standard`'s masses for NIST and the `exact` ones for us.
    pub fn classes(counts: &[u64], standard: &[f64], exact: &[f64]) -> Self {
        let total = counts.iter().sum::<u64>() as f64;
        let term = |(&count, mass): (&u64, &f64)| (count as f64 - total * mass).powi(2) / (total * mass);
        let pool = counts.iter().zip(exact).map(|(&count, mass)| (count as f64, total * mass)).collect();
        Self::chi_square(
            counts.iter().zip(standard).map(term).sum(),
            counts.len() - 1,
            PooledStatistic::Classes(pool),
        )
    }
}
