//! The gamma and chi-square laws, far beyond the point where a plain `f64` probability underflows.

use std::f64::consts::TAU;

use statrs::function::gamma::ln_gamma;

use super::Tails;

/// The tails at `x` of the chi-square law.
pub(crate) fn chi_square(degrees_of_freedom: f64, x: f64) -> Tails {
    gamma(degrees_of_freedom / 2.0, x / 2.0)
}

/// The tails at `z` of the standard normal law.
pub(crate) fn normal(z: f64) -> Tails {
    let tails = Tails::from_upper(chi_square(1.0, z * z).ln_upper - std::f64::consts::LN_2);
    if z >= 0.0 { tails } else { tails.mirrored() }
}

/// The tails at `x` of the gamma law with shape `a` and scale 1.
///
/// Each expansion is used on the side where it converges quickly, which is also the small tail.
pub(crate) fn gamma(a: f64, x: f64) -> Tails {
    if x <= 0.0 {
        Tails::from_upper(0.0)
    } else if x < a + 1.0 {
        Tails::from_lower(ln_poisson_term(a, x) + lower_series(a, x).ln())
    } else {
        Tails::from_upper(ln_poisson_term(a, x) + (a / upper_fraction(a, x)).ln())
    }
}

/// Σ_n x^n / ((a+1)(a+2)…(a+n)).
fn lower_series(a: f64, x: f64) -> f64 {
    let mut sum = 1.0;
    let mut term = 1.0;
    let mut n = 0.0;
    while term > sum * 1e-18 {
        n += 1.0;
        term *= x / (a + n);
        sum += term;
    }
    sum
}

/// Legendre's fraction b_0 + a_1/(b_1 + a_2/(b_2 + …)), with a_n = n(a - n) and b_n = x - a + 2n + 1,
/// evaluated forwards as a product of the ratios of successive convergents.
fn upper_fraction(a: f64, x: f64) -> f64 {
    let mut value = x - a + 1.0;
    let mut numerators = value;
    let mut denominators = f64::INFINITY;
    let mut n = 0.0;
    loop {
        n += 1.0;
        let a_n = n * (a - n);
        let b_n = x - a + 2.0 * n + 1.0;
        numerators = b_n + a_n / numerators;
        denominators = b_n + a_n / denominators;
        let ratio = numerators / denominators;
        value *= ratio;
        if (ratio - 1.0).abs() < 1e-15 || ratio.is_nan() {
            return value;
        }
    }
}

/// ln(mean^count · e^-mean / count!), for any real count ≥ 0.
///
/// Written as Stirling's formula and a deviance (Loader, 2000), because the three obvious terms are huge
/// and nearly cancel.
pub(super) fn ln_poisson_term(count: f64, mean: f64) -> f64 {
    if count == 0.0 {
        return -mean;
    }
    if count < 30.0 {
        return count * mean.ln() - mean - ln_gamma(count + 1.0);
    }
    let inverse_square = 1.0 / (count * count);
    let stirling = (1.0 / 12.0 - (1.0 / 360.0 - inverse_square / 1260.0) * inverse_square) / count;
    let excess = (mean - count) / count;
    let ln_ratio = if excess.abs() < 0.5 { excess.ln_1p() } else { (mean / count).ln() };
    count * (ln_ratio - excess) - 0.5 * (TAU * count).ln() - stirling
}

/// The normal deviate with this upper tail, which counts as no less than 1e-300.
pub(crate) fn deviations_at(ln_upper: f64) -> f64 {
    std::f64::consts::SQRT_2 * statrs::function::erf::erfc_inv(2.0 * ln_upper.exp().max(1e-300))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn chi_square_agrees_with_mpmath() {
        for (degrees, x, ln_upper, ln_lower) in [
            (1.0, 0.5, -0.735011129837084, -0.652965625676331),
            (1.0, 1400.0, -703.848618125122, 0.0),
            (2.0, 1e-200, 0.0, -461.210165779369),
            (3.0, 2.52, -0.751438639196867, -0.638067269420068),
            (52.0, 23000.0, -11324.2488712746, 0.0),
            (1114.0, 1158.07, -1.74460002930981, -0.192026323048358),
            (1114.0, 100.0, 0.0, -839.658535182552),
            (99999.0, 120000.0, -888.733369111619, 0.0),
            (99999.0, 80000.0, 0.0, -1161.78574246412),
            (99999.0, 100000.0, -0.696125152131484, -0.690178050978408),
            (16777215.0, 16800000.0, -10.0740897728956, -4.21587335380316e-5),
        ] {
            chi_square(degrees, x).assert_close(ln_upper, ln_lower, 1e-12);
        }
    }
}
