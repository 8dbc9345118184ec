//! The tail of a sum of independent terms that need not have one law, by the saddle point.
//!
//! It holds from a few dozen terms on, and for terms that are rarely other than 0, where the normal law is far too bold.

use std::f64::consts::TAU;

use super::sums::{MAX_TILT, Saddle};

/// Weights are gathered into so many levels on each side of 0.
const LEVELS: usize = 12;

pub(crate) struct WeightedSum {
    /// How many terms have each law, and its values with their probabilities.
    laws: Vec<(f64, Vec<(f64, f64)>)>,
    /// The largest step between neighbouring values of a term. Half of it is taken off a sum, as for continuity.
    step: f64,
}

impl WeightedSum {
    /// Each law comes with its number of terms, and is a list of values and their probabilities.
    pub fn of_terms(laws: impl Iterator<Item = (u64, Vec<(f64, f64)>)>, step: f64) -> Self {
        let possible = |(count, mut law): (u64, Vec<(f64, f64)>)| {
            law.retain(|outcome| outcome.1 > 0.0);
            (count as f64, law)
        };
        Self { laws: laws.map(possible).collect(), step }
    }

    /// Σ w_t·(x_t - E x), where each x has these `scores` with these `masses`. Each of the `weights` comes with its number of terms.
    pub fn centred(weights: &[(f64, u64)], scores: &[f64], masses: &[f64]) -> Self {
        let mean: f64 = scores.iter().zip(masses).map(|(score, mass)| score * mass).sum();
        let mut outcomes: Vec<(f64, f64)> =
            scores.iter().map(|score| score - mean).zip(masses.iter().copied()).collect();
        outcomes.retain(|outcome| outcome.1 > 0.0);
        outcomes.sort_by(|left, right| left.0.total_cmp(&right.0));
        outcomes.dedup_by(|next, kept| {
            let is_same = next.0 - kept.0 < 1e-9;
            kept.1 += if is_same { next.1 } else { 0.0 };
            is_same
        });
        let gap = outcomes.array_windows().map(|[left, right]| right.0 - left.0).fold(0.0, f64::max);
        let levels = levels(weights);
        let largest = levels.iter().map(|level| level.0.abs()).fold(0.0, f64::max);
        let law = |(weight, count): (f64, u64)| {
            (count, outcomes.iter().map(|&(score, mass)| (weight * score, mass)).collect())
        };
        Self::of_terms(levels.into_iter().map(law), gap * largest)
    }

    /// ln P(the sum ≥ `sum`), or with `is_upper` false ln P(the sum ≤ `sum`). Near the mean it is given as 0.
    pub fn ln_beyond(&self, sum: f64, is_upper: bool) -> f64 {
        let values = self.laws.iter().flat_map(|(_, law)| law).map(|outcome| outcome.0.abs());
        let largest = values.fold(1e-300, f64::max);
        // In this unit each term lies from -1 to 1, and the tail is the upper one.
        let unit = if is_upper { largest } else { -largest };
        let step = self.step / largest;
        let (at_zero, mean, variance) = self.tilted(0.0, unit);
        let target = sum / unit - step / 2.0;
        if target - mean <= 0.3 * variance.sqrt() + 1e-9 / largest {
            return 0.0;
        }
        // Newton's method, kept within a bracket. Any tilt gives a bound, so it need not have converged.
        let (mut low, mut high) = (0.0, MAX_TILT);
        let mut tilt = ((target - mean) / variance).min(1.0);
        for _ in 0..60 {
            let (_, slope, curvature) = self.tilted(tilt, unit);
            *(if slope < target { &mut low } else { &mut high }) = tilt;
            let next = (tilt + (target - slope) / curvature).min(4.0 * tilt);
            if (next - tilt).abs() < 1e-10 * tilt || low > MAX_TILT - 0.5 {
                break;
            }
            tilt = if low < next && next < high { next } else { f64::midpoint(low, high) };
        }
        let (cumulant, _, curvature) = self.tilted(tilt, unit);
        Saddle { tilt, exponent: (tilt * target - (cumulant - at_zero)).max(0.0), curvature, step }.ln_upper()
    }

    /// K(t), K'(t) and K''(t), where K is the cumulant function of the sum in this `unit`.
    fn tilted(&self, t: f64, unit: f64) -> (f64, f64, f64) {
        let mut cumulant = 0.0;
        let mut slope = 0.0;
        let mut curvature = 0.0;
        for (count, law) in &self.laws {
            let top = law.iter().map(|outcome| outcome.0 / unit).fold(f64::MIN, f64::max);
            let mut moments = [0.0; 3];
            for &(value, mass) in law {
                let short = value / unit - top;
                let weight = mass * (t * short).exp();
                moments =
                    [moments[0] + weight, moments[1] + weight * short, moments[2] + weight * short * short];
            }
            let [total, first, second] = moments;
            cumulant += count * (t * top + total.ln());
            slope += count * (top + first / total);
            curvature += count * (second / total - (first / total).powi(2)).max(0.0);
        }
        (cumulant, slope, curvature)
    }
}

/// Neighbouring weights as one, with the same sum of squares.
fn levels(weights: &[(f64, u64)]) -> Vec<(f64, u64)> {
    let weights = || weights.iter().filter(|weight| weight.1 > 0);
    let largest = weights().map(|weight| weight.0.abs()).fold(1e-300, f64::max);
    let mut levels = [[(0.0, 0); LEVELS]; 2];
    for &(weight, count) in weights() {
        let index = ((weight.abs() / largest * LEVELS as f64) as usize).min(LEVELS - 1);
        let (squares, terms) = &mut levels[usize::from(weight < 0.0)][index];
        *squares += weight * weight * count as f64;
        *terms += count;
    }
    let signed = levels.into_iter().zip([1.0, -1.0]).flat_map(|(side, sign)| side.map(|level| (sign, level)));
    signed
        .filter(|(_, (_, terms))| *terms > 0)
        .map(|(sign, (squares, terms))| (sign * (squares / terms as f64).sqrt(), terms))
        .collect()
}

/// For a complex sum with so many standard `deviations` along its own phase: the logarithm of how many times likelier that is
/// along some phase than along a given one. For normal terms the ratio is exp(-z²/2) over the normal tail at z.
pub(crate) fn ln_directions(deviations: f64) -> f64 {
    (TAU * (deviations * deviations + 2.0)).ln() / 2.0
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Whole weights and scores give a sum whose law is a plain convolution.
    #[test]
    fn is_never_bolder_than_exact_convolution_and_close_to_it() {
        let ramp = |top: i32, each: u64| Vec::from_iter((-top..=top).map(|weight| (f64::from(weight), each)));
        let cases = [
            (ramp(5, 5), vec![1.0 / 6.0; 6], 4.0),
            (ramp(10, 3), vec![0.5, 0.5], 12.0),
            (ramp(4, 60), vec![0.98, 0.02], 12.0),
            (vec![(9.0, 10), (-1.0, 90)], vec![0.9, 0.07, 0.03], 40.0),
            (vec![(1.0, 400), (-1.0, 400)], vec![0.5, 0.5], 1.1),
        ];
        for (weights, masses, slack) in cases {
            let scores: Vec<f64> = (0..masses.len()).map(|score| score as f64).collect();
            let mut exact = std::collections::BTreeMap::from([(0i64, 1.0)]);
            for weight in weights.iter().flat_map(|&(weight, count)| (0..count).map(move |_| weight as i64)) {
                for (sum, chance) in std::mem::take(&mut exact) {
                    for (score, mass) in (0..).zip(&masses) {
                        *exact.entry(sum + weight * score).or_insert(0.0) += chance * mass;
                    }
                }
            }
            let law = WeightedSum::centred(&weights, &scores, &masses);
            let mut tail = 0.0;
            for (&sum, chance) in exact.iter().rev() {
                tail += chance;
                if (1e-14..0.01).contains(&tail) {
                    let ratio = law.ln_beyond(sum as f64, true).exp() / tail;
                    assert!((0.95..slack).contains(&ratio), "{masses:?} at {sum}: {tail:e} times {ratio}");
                }
            }
        }
    }
}
