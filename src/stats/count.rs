//! A count that is binomial, Poisson or negative binomial, and the law of its squared score.

use super::gamma::ln_poisson_term;

/// A count with a smaller mean is summed over its values, and one with a larger is integrated.
const LEAST_SMOOTH: f64 = 30.0;
/// Further out, a small count matters only at the cap.
const MOST_SUMMED: f64 = 250.0;
/// Of the midpoint rule that stands in for the sum over a wide law.
const NODES: usize = 96;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct CountLaw {
    pub mean: f64,
    /// The variance over the mean: below 1 for a binomial count, and above 1 for a negative binomial one.
    dispersion: f64,
}

impl CountLaw {
    /// So large that its score is normal.
    pub const NORMAL: Self = Self { mean: 1e14, dispersion: 0.5 };

    pub fn binomial(mean: f64, samples: f64) -> Self {
        Self { mean, dispersion: 1.0 - mean / samples }
    }

    pub fn poisson(mean: f64) -> Self {
        Self { mean, dispersion: 1.0 }
    }

    /// Events in clumps, each of which goes on with probability `onward`.
    pub fn clumped(mean: f64, onward: f64) -> Self {
        Self { mean, dispersion: 1.0 / (1.0 - onward) }
    }

    pub fn is_clumped(self) -> bool {
        self.dispersion > 1.0
    }

    /// Whether they are of one sort, with means between the same powers of two.
    pub fn is_like(self, other: Self) -> bool {
        let sort = |count: Self| (count.mean.to_bits() >> 52, count.is_clumped());
        sort(self) == sort(other)
    }

    /// One whose tail is as heavy as either's.
    pub fn or_worse(self, other: Self) -> Self {
        Self { mean: self.mean.min(other.mean), dispersion: self.dispersion.max(other.dispersion) }
    }

    /// The most that it can be.
    fn most(self) -> f64 {
        self.mean / (1.0 - self.dispersion).max(0.0)
    }

    /// ln P(count = n), continued to all real n in its range.
    fn ln_mass(self, n: f64) -> f64 {
        let binomial = |trials: f64, due: f64| {
            ln_poisson_term(n, due) + ln_poisson_term(trials - n, trials - due)
                - ln_poisson_term(trials, trials)
        };
        let size = self.mean / (self.dispersion - 1.0);
        match self.dispersion - 1.0 {
            ..-1e-9 => binomial(self.most(), self.mean),
            1e-9.. => {
                (size / (size + n)).ln() + binomial(size + n, (size + n) * (1.0 - 1.0 / self.dispersion))
            }
            _ => ln_poisson_term(n, self.mean),
        }
    }

    /// ln P(count is n or further from the mean), as if the masses went on falling at the rate that they do at n.
    fn ln_beyond(self, n: f64) -> f64 {
        let rise = |n: f64| (self.mean + (self.dispersion - 1.0) * n) / (self.dispersion * (n + 1.0));
        let ratio = if n > self.mean { rise(n) } else { 1.0 / rise(n - 1.0) };
        self.ln_mass(n) - (-ratio.max(0.0)).ln_1p()
    }

    /// The law of min(z², `cap`) for its score z, as (value, ln probability).
    pub fn squares_up_to(self, cap: f64) -> Vec<(f64, f64)> {
        let deviation = (self.mean * self.dispersion).sqrt();
        let square = |n: f64| ((n - self.mean) / deviation).powi(2);
        let reach = deviation * cap.sqrt();
        let (low, high) = (self.mean - reach, self.mean + reach);
        let mut law: Vec<(f64, f64)>;
        if self.mean.min(self.most() - self.mean) < LEAST_SMOOTH {
            // A value comes out from under the cap by degrees, so that the law is continuous in the cap.
            let share = |n: f64| (high - n).min(n - low).min(1.0);
            let first = (self.mean - MOST_SUMMED).max(0.0).floor();
            let values = (0..=(self.mean + MOST_SUMMED - first) as u32).map(|step| first + f64::from(step));
            let values = values.filter(|&n| share(n) > 0.0 && n < self.most() + 1e-6);
            law = values.map(|n| (square(n), self.ln_mass(n.min(self.most())) + share(n).ln())).collect();
        } else {
            // The midpoint rule, with nodes that thin out away from the mean.
            let unit = 4.0 * deviation;
            let [from, to] = [low.max(0.0), high.min(self.most())].map(|n| ((n - self.mean) / unit).asinh());
            let step = (to - from) / NODES as f64;
            let node = |index: usize| {
                let u = from + (index as f64 + 0.5) * step;
                let n = self.mean + unit * u.sinh();
                (square(n), self.ln_mass(n) + (unit * u.cosh() * step).ln())
            };
            law = (0..NODES).map(node).collect();
        }
        // Past either end of the range the last value fades over one step.
        for end in [low, high] {
            let n = end.clamp(0.0, self.most());
            if (end - n).abs() < 1.0 {
                law.push((cap, self.ln_beyond(n) + (-(end - n).abs()).ln_1p()));
            }
        }
        let ln_total = law.iter().map(|value| value.1.exp()).sum::<f64>().ln();
        law.into_iter().map(|(square, ln_mass)| (square, ln_mass - ln_total)).collect()
    }
}
