//! Floating-point functions that can be vectorized, and that round alike on every processor.

use std::f64::consts::{FRAC_1_SQRT_2, LN_2};

/// The top 52 bits of `value`, as a fraction in [0, 1).
#[inline(always)]
pub(crate) fn fraction(value: u64) -> f64 {
    f64::from_bits(1f64.to_bits() | value >> 12) - 1.0
}

/// ln x for a normal, positive x, to two units in the last place.
///
/// With x = 2^e·m and m near 1, ln m = 2·artanh((m - 1)/(m + 1)), whose series gains 1.5 digits a term.
#[inline(always)]
pub(crate) fn ln(x: f64) -> f64 {
    let exponent = (x.to_bits() as i64).wrapping_sub(FRAC_1_SQRT_2.to_bits() as i64) >> 52;
    let m = f64::from_bits(x.to_bits().wrapping_sub((exponent << 52) as u64));
    let s = (m - 1.0) / (m + 1.0);
    /// The denominators of the series, the last first. At 1.5 digits a term, eleven reach the precision of a double.
    const TERMS: [f64; 11] = [21.0, 19.0, 17.0, 15.0, 13.0, 11.0, 9.0, 7.0, 5.0, 3.0, 1.0];
    let mut series = 0.0;
    for term in TERMS {
        series = series * (s * s) + 2.0 / term;
    }
    f64::from(exponent as i32) * LN_2 + s * series
}

/// Σ `coefficients[j]`·x^j, for each x.
#[inline(always)]
pub(crate) fn polynomial<const LANES: usize>(coefficients: &[f64], x: &[f64; LANES]) -> [f64; LANES] {
    let mut sums = [0.0; LANES];
    for coefficient in coefficients.iter().rev() {
        for lane in 0..LANES {
            sums[lane] = sums[lane] * x[lane] + coefficient;
        }
    }
    sums
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ln_equals_the_library_function() {
        let fractions = crate::kernels::testing::words(0, 5000).into_iter().map(fraction);
        for x in
            fractions.flat_map(|u| [u, 1.0 - u * 1e-9, u * 1e-290, 1.0 / u]).chain([1.0, f64::MIN_POSITIVE])
        {
            assert!((ln(x) - x.ln()).abs() <= 3.0 * f64::EPSILON * x.ln().abs(), "{x}");
        }
    }
}
