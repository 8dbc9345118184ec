//! The evidence of all sequences together, in forms whose laws hold however many there are.
//!
//! A test of the p-values themselves will not do. Each is a little off, or discrete, and enough sequences show that.
//! These are sums whose means are exact, or off by a known slack, so more sequences only bring their laws closer.

use crate::catalog::Statistic;
use crate::stats::{Tails, chi_square, normal};

/// The count of one short sequence has wide steps, and each tail must hold the whole step that was seen. Half a step of
/// fewer standard deviations than this moves no p-value by more than 0.02.
const WIDE_STEP: f64 = 0.01;

#[derive(Clone, Debug)]
pub(crate) enum PooledStatistic {
    /// No law holds at this length.
    Nothing,
    /// A chi-square variable whose mean is within `slack` of its `degrees`. It is made of whole numbers, so the
    /// law cannot tell apart sums below `least`.
    Squares { sum: f64, degrees: u64, least: f64, slack: f64 },
    /// So many standard normal variables, with a mean that is within `slack` of 0 in all. Each moves in
    /// steps of twice the `half_step`.
    Scores { sum: f64, count: u64, slack: f64, half_step: f64 },
    /// The observed and expected count of each class.
    Classes(Vec<(f64, f64)>),
    /// The `visits` to a state in so many `cycles` of a walk. Those of one cycle have mean 1 and this `variance`.
    Visits { visits: f64, cycles: f64, variance: f64 },
}

impl PooledStatistic {
    /// A `sum` of squared scores, each of a count with this `variance`.
    pub fn squares(sum: f64, degrees: usize, variance: f64) -> Self {
        Self::Squares { sum, degrees: degrees as u64, least: degrees as f64 / (4.0 * variance), slack: 0.0 }
    }

    pub(super) fn add(&mut self, other: Self) {
        match (self, other) {
            (
                Self::Squares { sum, degrees, least, slack },
                Self::Squares { sum: a, degrees: b, least: c, slack: d },
            ) => {
                *sum += a;
                *degrees += b;
                *least += c;
                *slack += d;
            }
            (Self::Scores { sum, count, slack, .. }, Self::Scores { sum: a, count: b, slack: c, .. }) => {
                *sum += a;
                *count += b;
                *slack += c;
            }
            (Self::Classes(classes), Self::Classes(more)) => {
                classes
                    .iter_mut()
                    .zip(more)
                    .for_each(|(class, more)| *class = (class.0 + more.0, class.1 + more.1));
            }
            (Self::Visits { visits, cycles, .. }, Self::Visits { visits: a, cycles: b, .. }) => {
                *visits += a;
                *cycles += b;
            }
            (nothing, first) => *nothing = first,
        }
    }

    pub(super) fn statistic(self) -> Option<Statistic> {
        let with_degrees = |degrees, statistic| Statistic { degrees_of_freedom: Some(degrees), ..statistic };
        let two_sided = |value, least: Tails, most: Tails| {
            Statistic::two_sided(value, Tails { ln_upper: least.ln_upper, ln_lower: most.ln_lower })
        };
        match self {
            Self::Nothing => None,
            Self::Squares { sum, degrees, least, slack } => {
                let (mut low, mut high) = (sum - slack, least.max(sum + slack));
                if degrees == 1 && least.sqrt() > WIDE_STEP {
                    low = (low.max(0.0).sqrt() - least.sqrt()).max(0.0).powi(2);
                    high = ((sum + slack).sqrt() + least.sqrt()).powi(2);
                }
                let [low, high] = [low, high].map(|sum| chi_square(degrees as f64, sum));
                Some(with_degrees(degrees, two_sided(sum, low, high)))
            }
            Self::Scores { sum, count, slack, half_step } => {
                let slack = if count == 1 && half_step > WIDE_STEP { slack + half_step } else { slack };
                let z = |sum| sum / (count as f64).sqrt();
                Some(two_sided(z(sum), normal(z(sum - slack)), normal(z(sum + slack))))
            }
            // With a class this rare there is only Chernoff's bound, on either side of each class.
            Self::Classes(classes) if classes.iter().any(|class| class.1 < 1.0) => {
                let worst = classes.iter().map(|class| deviance(class.0, class.1)).fold(0.0, f64::max);
                Some(Statistic::upper(worst, ((2.0 * classes.len() as f64).ln() - worst / 2.0).min(0.0)))
            }
            // The likelihood ratio keeps to the chi-square law much further out than Pearson's sum does. The
            // divisor is Williams's, and corrects its mean.
            Self::Classes(classes) => {
                let sum = |term: fn(&(f64, f64)) -> f64| classes.iter().map(term).sum::<f64>();
                let degrees = classes.len() as f64 - 1.0;
                let excess = (sum(|class| 1.0 / class.1) - 1.0 / sum(|class| class.1)) / (6.0 * degrees);
                let value = sum(|class| deviance(class.0, class.1)) / (1.0 + excess);
                Some(with_degrees(
                    degrees as u64,
                    Statistic::upper(value, chi_square(degrees, value).ln_upper),
                ))
            }
            // Visits come in geometric clumps. The root of their number is normal far into both tails.
            Self::Visits { visits, cycles, variance } => {
                let z = 2.0 * ((visits + variance / 4.0).sqrt() - cycles.sqrt()) / variance.sqrt();
                Some(Statistic::two_sided(z, normal(z)))
            }
        }
    }
}

/// Twice the logarithm of the likelihood ratio of a Poisson count.
pub(crate) fn deviance(seen: f64, due: f64) -> f64 {
    2.0 * if seen > 0.0 { seen * ((seen - due) / due).ln_1p() - (seen - due) } else { due }
}
