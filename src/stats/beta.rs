//! The beta law, with each tail accurate however near to an end the point is.

use super::gamma::ln_poisson_term;
use super::tails::Tails;

/// The tails at `x` of the beta law with shapes `a` and `b`. `y` is 1 - `x`, which the caller knows to more digits
/// than a subtraction would leave.
pub(super) fn beta(a: f64, b: f64, x: f64, y: f64) -> Tails {
    if x <= 0.0 {
        Tails::from_upper(0.0)
    } else if y <= 0.0 {
        Tails::from_lower(0.0)
    } else if x * (b + 1.0) < y * (a + 1.0) {
        Tails::from_lower(ln_near_tail(a, b, x, y))
    } else {
        Tails::from_upper(ln_near_tail(b, a, y, x))
    }
}

/// ln I_x(a, b) = ln(x^a·y^b / (a·B(a, b)·F)), on the side of the mean where the continued fraction F converges quickly.
fn ln_near_tail(a: f64, b: f64, x: f64, y: f64) -> f64 {
    // As a binomial mass, made of Poisson terms, it has no large terms that cancel.
    let n = a + b;
    let ln_term = |count: f64, share: f64| match n * share {
        // A product this small would lose digits. Its exponential is 1.
        ..1e-290 => ln_poisson_term(count, n) + n + count * share.ln(),
        mean => ln_poisson_term(count, mean),
    };
    let ln_mass = ln_term(a, x) + ln_term(b, y) - ln_poisson_term(n, n);
    (ln_mass + (b / n).ln() - fraction(a, b, x).ln()).min(0.0)
}

/// 1 + d_1/(1 + d_2/(1 + …)), with d_2m = m(b - m)x/((a + 2m - 1)(a + 2m)) and
/// d_(2m+1) = -(a + m)(a + b + m)x/((a + 2m)(a + 2m + 1)), as a product of the ratios of successive convergents.
fn fraction(a: f64, b: f64, x: f64) -> f64 {
    // It needs about as many steps as the root of the larger shape.
    const MOST_STEPS: u32 = 20_000;
    let mut value = 1.0;
    let mut numerators = 1.0;
    let mut denominators = f64::INFINITY;
    for m in (0..MOST_STEPS).map(f64::from) {
        let before: f64 = value;
        let odd = -(a + m) * (a + b + m) * x / ((a + 2.0 * m) * (a + 2.0 * m + 1.0));
        let even = (m + 1.0) * (b - m - 1.0) * x / ((a + 2.0 * m + 1.0) * (a + 2.0 * m + 2.0));
        for d in [odd, even] {
            numerators = 1.0 + d / numerators;
            denominators = 1.0 + d / denominators;
            value *= numerators / denominators;
        }
        if (value / before - 1.0).abs() < 1e-15 {
            break;
        }
    }
    value
}
