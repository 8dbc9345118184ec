//! The sum of many independent scores, each from the same known list, by the saddle point.
//!
//! The normal law can be wrong by many powers of ten at p = 1e-10. Barndorff-Nielsen's r* keeps a small relative error there.

use super::Tails;
use super::gamma::normal;

/// The saddle point is sought no further out than this.
pub(super) const MAX_TILT: f64 = 200.0;

/// The point t at which the slope of a sum's cumulant function K is the value whose tail is wanted.
pub(super) struct Saddle {
    pub tilt: f64,
    /// t·K'(t) - K(t), and K''(t).
    pub exponent: f64,
    pub curvature: f64,
    /// The step in which the sum moves, or 0.
    pub step: f64,
}

impl Saddle {
    pub fn ln_upper(self) -> f64 {
        let Self { tilt, exponent, curvature, step } = self;
        let w = (2.0 * exponent).sqrt().copysign(tilt);
        let u = if step > 0.0 { 2.0 * (step * tilt / 2.0).sinh() / step } else { tilt } * curvature.sqrt();
        let r = w + (u / w).ln() / w;
        // At the end of the sum's range the saddle point runs away, and only Chernoff's bound is left.
        match (r.is_finite() && tilt.abs() < MAX_TILT - 1.0, tilt > 0.0) {
            (true, true) => normal(r).ln_upper.min(-exponent),
            (true, false) => normal(r).ln_upper,
            (false, true) => -exponent,
            (false, false) => 0.0,
        }
    }
}

/// The law of one score.
#[derive(Clone, Debug)]
pub(crate) struct Scores {
    /// Each score that is possible, and the logarithm of its probability.
    outcomes: Vec<(f64, f64)>,
    /// Whether the scores are whole numbers, so that the sum moves in steps of 1.
    is_whole: bool,
}

impl Scores {
    /// Scores 0, 1, 2, … with these `masses`.
    pub fn whole(masses: &[f64]) -> Self {
        Self::on_whole_numbers((0..).map(f64::from).zip(masses.iter().copied()))
    }

    /// From each score and its probability, where the scores are whole and their differences have no common factor.
    pub fn on_whole_numbers(outcomes: impl Iterator<Item = (f64, f64)>) -> Self {
        Self { is_whole: true, ..Self::real(outcomes) }
    }

    /// From each score and its probability. They should be many, and on no common grid.
    pub fn real(outcomes: impl Iterator<Item = (f64, f64)>) -> Self {
        let outcomes =
            outcomes.filter(|outcome| outcome.1 > 0.0).map(|(score, mass)| (score, mass.ln())).collect();
        Self { outcomes, is_whole: false }
    }

    /// The mean and the variance of one score.
    pub fn moments(&self) -> (f64, f64) {
        let (_, mean, variance) = self.tilted(0.0, 1.0);
        (mean, variance)
    }

    /// The tails at `sum` of the sum of so many scores.
    pub fn tails(&self, count: u64, sum: f64) -> Tails {
        Tails { ln_upper: self.ln_beyond(count, sum, 1.0), ln_lower: self.ln_beyond(count, -sum, -1.0) }
    }

    /// K(t), K'(t) and K''(t), where K is the cumulant function of `sign` times a score.
    fn tilted(&self, t: f64, sign: f64) -> (f64, f64, f64) {
        let terms =
            || self.outcomes.iter().map(|&(score, ln_mass)| (sign * score, ln_mass + t * sign * score));
        let largest = terms().map(|term| term.1).fold(f64::MIN, f64::max);
        let weighted: Vec<(f64, f64)> = terms().map(|(score, ln)| (score, (ln - largest).exp())).collect();
        let total: f64 = weighted.iter().map(|term| term.1).sum();
        let mean = weighted.iter().map(|(score, weight)| score * weight).sum::<f64>() / total;
        let variance =
            weighted.iter().map(|(score, weight)| (score - mean).powi(2) * weight).sum::<f64>() / total;
        (largest + total.ln(), mean, variance)
    }

    /// ln P(`sign` times the sum ≥ `sum`).
    fn ln_beyond(&self, count: u64, sum: f64, sign: f64) -> f64 {
        let n = count as f64;
        let target = (sum - if self.is_whole { 0.5 } else { 0.0 }) / count as f64;
        let (at_zero, mean, variance) = self.tilted(0.0, sign);
        let deviations = (target - mean) * (n / variance).sqrt();
        // Here r* is 0/0, and the normal law is right to a fraction of the skewness.
        if deviations.abs() < 0.02 || deviations < -8.0 {
            return normal(deviations).ln_upper;
        }
        let (mut low, mut high) = if deviations > 0.0 { (0.0, MAX_TILT) } else { (-MAX_TILT, 0.0) };
        for _ in 0..64 {
            let middle = f64::midpoint(low, high);
            *(if self.tilted(middle, sign).1 < target { &mut low } else { &mut high }) = middle;
        }
        let (cumulant, _, curvature) = self.tilted(high, sign);
        let exponent = (n * (high * target - (cumulant - at_zero))).max(0.0);
        Saddle { tilt: high, exponent, curvature: n * curvature, step: f64::from(self.is_whole) }.ln_upper()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_exact_convolution_into_the_far_tails() {
        for (masses, count) in [
            (vec![0.5, 0.5], 100),
            (vec![1.0 / 3.0, 0.5, 0.0, 1.0 / 6.0], 60),
            (vec![0.9, 0.06, 0.03, 0.01], 400),
        ] {
            let add = |sums: Vec<f64>, _| {
                let mass = |sum: usize| {
                    (0..masses.len().min(sum + 1))
                        .map(|score| masses[score] * sums.get(sum - score).unwrap_or(&0.0))
                        .sum()
                };
                (0..sums.len() + masses.len() - 1).map(mass).collect()
            };
            let exact: Vec<f64> = (0..count).fold(vec![1.0], add);
            for sum in 3..exact.len() - 8 {
                let (upper, lower): (f64, f64) = (exact[sum..].iter().sum(), exact[..=sum].iter().sum());
                let tails = Scores::whole(&masses).tails(count, sum as f64);
                if upper.min(lower) > 1e-20 {
                    let errors = [tails.ln_upper - upper.ln(), tails.ln_lower - lower.ln()];
                    assert!(errors.iter().all(|error| error.abs() < 0.06), "{masses:?} at {sum}: {errors:?}");
                }
            }
        }
    }
}
