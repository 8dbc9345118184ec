//! The Anderson-Darling statistic A² and its limit law, Σ_j χ²_1 / (j(j+1)).
//!
//! The limit is within 5e-5 of the true distribution function from 1,000 samples on, and within 3e-3 from 20.

use std::f64::consts::{PI, TAU};

use super::{Tails, gamma};

/// A², summed as the samples arrive in ascending order.
pub(crate) struct Sum {
    samples: f64,
    seen: f64,
    total: f64,
}

impl Sum {
    pub fn new(samples: u64) -> Self {
        Self { samples: samples as f64, seen: 0.0, total: 0.0 }
    }

    /// Adds the next sample, given as ln F and ln(1 - F) of its distribution function F.
    #[inline]
    pub fn add(&mut self, ln_below: f64, ln_above: f64) {
        let weight = (2.0 * self.seen + 1.0) / self.samples;
        self.total -= 1.0 + weight * ln_below + (2.0 - weight) * ln_above;
        self.seen += 1.0;
    }

    pub fn value(&self) -> f64 {
        self.total
    }
}

/// The tails at `x` of the limit law.
pub(crate) fn tails(x: f64) -> Tails {
    if x < 1.0 { Tails::from_lower(ln_lower(x.max(1e-12))) } else { Tails::from_upper(ln_upper(x)) }
}

/// A² and its tails for a few independent values, each given by its tails under a continuous law.
pub(crate) fn test(mut values: Vec<Tails>) -> (f64, Tails) {
    let odds = |tails: &Tails| tails.ln_lower - tails.ln_upper;
    values.sort_by(|left, right| odds(left).total_cmp(&odds(right)));
    let mut sum = Sum::new(values.len() as u64);
    values.iter().for_each(|tails| sum.add(tails.ln_lower.max(-1e100), tails.ln_upper.max(-1e100)));
    (sum.value(), tails_for(values.len() as u64, sum.value()))
}

/// The fewest samples for which [`test`] is within 1e-3.
pub(crate) const MIN_SAMPLES: u64 = 5;

/// The tails at `x` for so many `samples`.
///
/// The body has the correction that Marsaglia and Marsaglia (2004) fitted. In the far upper tail all samples
/// crowd at one end, which is √(2x/3n) times as likely as the limit says, and a root joins the two. The far lower
/// tail is left too large, as A² has a least value.
fn tails_for(samples: u64, x: f64) -> Tails {
    /// The fitted correction is used between these values of A².
    const BODY: [f64; 2] = [0.2, 3.0];
    let n = samples as f64;
    let inside = tails(x.clamp(BODY[0], BODY[1])).ln_lower.exp();
    let correction = correction(n, inside);
    if x < 1.0 {
        return Tails::from_lower(tails(x).ln_lower + (correction / inside).ln_1p());
    }
    let growth = (1.0 - correction / (1.0 - inside)).powi(2) + 2.0 * (x - BODY[1]).max(0.0) / (3.0 * n);
    Tails::from_upper(tails(x).ln_upper + growth.ln() / 2.0)
}

/// What n samples add to the limit's distribution function where that is `f`.
fn correction(n: f64, f: f64) -> f64 {
    let polynomial = |t: f64, terms: [f64; 6]| terms.iter().rev().fold(0.0, |sum, term| sum * t + term);
    let crossing = 0.01265 + 0.1757 / n;
    if f > 0.8 {
        polynomial(f, [-130.2137, 745.2337, -1705.091, 1950.646, -1116.360, 255.7844]) / n
    } else if f < crossing {
        let t = f / crossing;
        t.sqrt() * (1.0 - t) * (49.0 * t - 102.0) * (0.00006 + (0.00078 + 0.0037 / n) / n) / n
    } else {
        let t = (f - crossing) / (0.8 - crossing);
        polynomial(t, [-0.00022633, 6.54034, -14.6538, 14.458, -8.259, 1.91864]) * (0.04213 + 0.01365 / n) / n
    }
}

/// Anderson and Darling's series (1954), with m = 4j + 1 and t = m²π²/8x:
///
/// F(x) = √(2π)/x · Σ_j C(-½, j) · m · e^-t ∫_0^∞ exp(x/(8(w²+1)) - t·w²) dw.
///
/// Below x = 1 the third term is e^-98 of the first. The trapezoid rule converges geometrically here.
fn ln_lower(x: f64) -> f64 {
    let first = PI * PI / (8.0 * x);
    let term = |m: f64| {
        let t = m * m * first;
        let step = 0.125 / t.sqrt();
        let at = |w: f64| (x / (8.0 * (w * w + 1.0)) - t * w * w).exp();
        let integral = step * (at(0.0) / 2.0 + (1..56).map(|i| at(f64::from(i) * step)).sum::<f64>());
        m * (first - t).exp() * integral
    };
    (TAU.sqrt() / x * (term(1.0) - term(5.0) / 2.0)).ln() - first
}

/// Smirnov's formula for a quadratic form, where y = u² - ¼ makes its determinant -cos(πu)/(πy):
///
/// 1 - F(x) = 1/π · Σ_k (-1)^(k+1) ∫ 2u · e^(-xy/2) · √(π / (y·cos πu)) du, over |u - 2k| < ½.
///
/// Substituting u = 2k - ½cos θ removes the singularities at both ends.
fn ln_upper(x: f64) -> f64 {
    /// Of the midpoint rule in θ.
    const NODES: u32 = 512;
    if x > 5000.0 {
        // The integrand has become a spike. The largest term of the form rules, and the rest give a factor.
        return gamma(0.5, x).ln_upper + 0.5 * 3f64.ln() + 11.0 / (36.0 * x);
    }
    let mut sum = 0.0;
    for k in 1..=5 {
        for node in 0..NODES {
            let theta = PI * (f64::from(node) + 0.5) / f64::from(NODES);
            let from_start = (theta / 2.0).sin().powi(2);
            let u = f64::from(2 * k) - 0.5 + from_start;
            let y = u * u - 0.25;
            let term =
                u * theta.sin() * (x - x * y / 2.0).exp() * (PI / (y * (PI * from_start).sin())).sqrt();
            sum += if k % 2 == 1 { term } else { -term };
        }
    }
    (sum / f64::from(NODES)).ln() - x
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The values come from the recursion of Marsaglia and Marsaglia (2004), in mpmath at up to 1,800 digits.
    #[test]
    fn limit_law_agrees_with_high_precision() {
        for (x, ln_upper, ln_lower) in [
            (0.001, 0.0, -1229.55340036672),
            (0.03, 0.0, -38.6732195649483),
            (0.2, -0.00963370826109958, -4.64730004057148),
            (0.9, -0.881335871943423, -0.534826666184185),
            (1.1, -1.1750737219464, -0.36932058377427),
            (2.492, -2.99528864477963, -0.051316648723006),
            (25.0, -26.6395714754425, -2.69513862392594e-12),
            (800.0, -803.365606982778, 0.0),
        ] {
            tails(x).assert_close(ln_upper, ln_lower, 1e-10);
        }
    }

    #[test]
    fn the_far_tail_joins_the_integral() {
        assert!((ln_upper(5000.0) - ln_upper(5000.0f64.next_up())).abs() < 1e-7);
    }

    #[test]
    fn sum_is_the_textbook_formula() {
        let u = [0.1f64, 0.35, 0.4, 0.9];
        let mut sum = Sum::new(4);
        u.iter().for_each(|u| sum.add(u.ln(), (1.0 - u).ln()));
        let terms: f64 = (0..4).map(|i| (2 * i + 1) as f64 * (u[i].ln() + (1.0 - u[3 - i]).ln())).sum();
        assert!((sum.value() - (-4.0 - terms / 4.0)).abs() < 1e-12);
    }
}
