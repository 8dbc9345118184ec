//! The law of Σ λ_j·χ²_1, far into both tails.

use std::f64::consts::PI;

use rustfft::num_complex::Complex64;

use super::Tails;

/// The point of (`low`, `high`) at which a rising function passes zero.
pub(crate) fn root(mut low: f64, mut high: f64, rising: impl Fn(f64) -> f64) -> f64 {
    for _ in 0..60 {
        let middle = (low + high) / 2.0;
        *(if rising(middle) < 0.0 { &mut low } else { &mut high }) = middle;
    }
    (low + high) / 2.0
}

/// The tails at `x` > 0, for some dozens of positive `weights`.
///
/// The smaller tail is |1/2πi ∫ e^φ(y) dy|, with φ(y) = -½ Σ ln(1 - λy) - xy/2 - ln y. The path is a parabola
/// through the saddle point on that tail's side of 0, where the trapezoid rule converges geometrically.
pub(crate) fn tails(weights: &[f64], x: f64) -> Tails {
    /// Of the trapezoid rule.
    const STEP: f64 = 0.25;
    // Further out the saddle point is lost in rounding, and the largest weight rules.
    const FAR: f64 = 1e8;
    let pole = 1.0 / weights.iter().copied().fold(0.0, f64::max);
    if x > FAR {
        return Tails::from_upper(tails(weights, FAR).ln_upper - (x - FAR) * pole / 2.0);
    }
    let moment = |y: f64, power| weights.iter().map(|w| (w / (1.0 - w * y)).powi(power)).sum::<f64>();
    let is_upper = x > moment(0.0, 1);
    let (low, high) = if is_upper { (0.0, pole) } else { (-(weights.len() as f64 + 2.0) / x, 0.0) };
    let saddle = root(low, high, |y| moment(y, 1) - x - 2.0 / y);
    let width = (moment(saddle, 2) / 2.0 + saddle.powi(-2)).powf(-0.5);
    let bend = width / (4.0 * (high - saddle));
    let term = |node: u32| {
        let t = STEP * (f64::from(node) + 0.5);
        let offset = width * Complex64::new(bend * t * t, t);
        // Two factors of one half plane cannot turn by more than π together, so a logarithm serves both.
        let factor = |w: &f64| 1.0 - offset * (w / (1.0 - w * saddle));
        let ln_pair = |pair: &[f64]| {
            let product = pair.iter().map(factor).product::<Complex64>();
            let angle = product.arg();
            Complex64::new(product.norm_sqr().ln() / 2.0, if angle > 0.0 { angle - 2.0 * PI } else { angle })
        };
        let ln_ratio = -(weights.chunks(2).map(ln_pair).sum::<Complex64>() + x * offset) / 2.0;
        (ln_ratio.exp() / (saddle + offset) * width * Complex64::new(2.0 * bend * t, 1.0)).im
    };
    let ln_height = -(weights.iter().map(|w| (-w * saddle).ln_1p()).sum::<f64>() + x * saddle) / 2.0;
    let ln_tail = ln_height + ((0..56).map(term).sum::<f64>().abs() * STEP / PI).ln();
    if is_upper { Tails::from_upper(ln_tail) } else { Tails::from_lower(ln_tail) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::stats::{anderson_darling, chi_square};

    #[track_caller]
    fn assert_close(found: Tails, known: Tails, tolerance: f64) {
        let close = |found: f64, known: f64| (found - known).abs() < tolerance * (1.0 + known.abs());
        assert!(
            close(found.ln_upper, known.ln_upper) && close(found.ln_lower, known.ln_lower),
            "{found:?} {known:?}"
        );
    }

    #[test]
    fn agrees_with_two_known_laws() {
        for x in [0.1, 10.0, 39.0, 41.0, 100.0, 1e4, 1e12] {
            assert_close(tails(&[1.0; 40], x), chi_square(40.0, x), 1e-6);
        }
        let weights: Vec<f64> = (1..1000).map(|j| 1.0 / f64::from(j * (j + 1))).collect();
        for x in [0.04, 0.2, 0.99, 1.01, 3.0, 25.0, 4000.0] {
            assert_close(tails(&weights, x - 0.001), anderson_darling::tails(x), 1e-5);
        }
    }
}
