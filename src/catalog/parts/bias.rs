//! The plain bias that a statistic would show. A test that counts declares it, and a pass then says what it covers.

use serde::{Deserialize, Serialize};

use crate::evidence::Sensitivity;
use crate::state::as_bits;
use crate::stats::{Binomial, chi_square, deviations_at};

/// An event that a statistic counts, and how an excess of it would move that statistic.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Bias {
    pub trials: u64,
    /// What one trial is, such as "word".
    pub unit: String,
    /// What is counted, in words that "too often" can follow.
    pub event: String,
    /// The event's probability in each trial.
    #[serde(with = "as_bits")]
    pub chance: f64,
    /// The number by which a tail is multiplied, since the statistic is the worst of several.
    pub tries: u64,
    pub effect: Effect,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) enum Effect {
    /// The statistic is the count itself, under the binomial law.
    Count,
    /// The same, where a rarer outcome is counted too.
    Counts {
        rarest: String,
        #[serde(with = "as_bits")]
        chance: f64,
    },
    /// An event that comes 1 + δ times as often as it should makes a chi-square statistic at least `gain`·δ²·trials.
    ChiSquare {
        degrees_of_freedom: u64,
        #[serde(with = "as_bits")]
        gain: f64,
    },
}

impl Bias {
    /// The excess at which the statistic's tail falls below `level`.
    pub fn sensitivity(self, level: f64) -> Sensitivity {
        let trials = self.trials;
        let chance = self.chance;
        let ln_level = (level / self.tries as f64).ln();
        let expected = trials as f64 * chance;
        let fails = |count: u64| match self.effect {
            Effect::Count | Effect::Counts { .. } => {
                Binomial { trials, chance }.tails(count).ln_upper < ln_level
            }
            Effect::ChiSquare { degrees_of_freedom, gain } => {
                let value = gain * (count as f64 / expected - 1.0).powi(2) * trials as f64;
                chi_square(degrees_of_freedom as f64, value.max(1e-9)).ln_upper < ln_level
            }
        };
        let ratio = (trials > 0 && fails(trials)).then(|| {
            let mut passing = expected as u64;
            let mut failing = trials;
            while passing + 1 < failing {
                let middle = passing.midpoint(failing);
                if fails(middle) {
                    failing = middle;
                } else {
                    passing = middle;
                }
            }
            failing as f64 / expected
        });
        let rarest = match &self.effect {
            Effect::Counts { rarest, chance } => {
                let of_rarest = Self { chance: *chance, effect: Effect::Count, ..self.clone() };
                of_rarest.sensitivity(level).ratio.map(|ratio| (rarest.clone(), ratio))
            }
            _ => None,
        };
        let normal_excess = match self.effect {
            Effect::ChiSquare { .. } => ratio.map(|ratio| ratio - 1.0),
            Effect::Count | Effect::Counts { .. } => {
                (expected > 0.0).then(|| deviations_at(ln_level) * ((1.0 - chance) / expected).sqrt())
            }
        };
        Sensitivity { trials, unit: self.unit, event: self.event, ratio, normal_excess, rarest }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn ratio(trials: u64, tries: u64, effect: Effect) -> Option<f64> {
        let bias = Bias { trials, unit: String::new(), event: String::new(), chance: 0.5, tries, effect };
        bias.sensitivity(1e-10).ratio
    }

    /// SciPy's binomial law reaches 1e-10/64 at 611 ones of 1000, and 1e-10/2 at 82 heads of 100. The normal law has
    /// 1e-10 beyond ±6.467.
    #[test]
    fn gives_the_bias_that_would_just_fail() {
        assert_eq!(ratio(1000, 64, Effect::Count), Some(1.222));
        assert_eq!(ratio(100, 2, Effect::Count), Some(1.64));
        assert_eq!(ratio(8, 64, Effect::Count), None);
        let normal = Effect::ChiSquare { degrees_of_freedom: 1, gain: 1.0 };
        assert_eq!(ratio(1_000_000, 1, normal), Some(1.006468));
    }
}
