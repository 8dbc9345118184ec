//! Whether one statistic's p-values are uniform.

use std::f64::consts::LN_10;

use rand_core::Rng;
use serde::Serialize;

use crate::stats::{Binomial, anderson_darling};

/// The levels at which each tail is checked for an excess.
const LEVELS: [f64; 6] = [1e-4, 1e-3, 0.01, 0.05, 0.2, 0.5];

/// How one statistic's p-values were distributed.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct StatisticFit {
    /// The test's name in the battery.
    pub test: String,
    /// The statistic's name.
    pub statistic: String,
    /// The logarithm of the Anderson-Darling p-value of its p-values.
    pub log10_p_uniform: f64,
    /// The share of runs with p ≤ 0.01.
    pub upper_share: f64,
    /// The share of runs with the lower tail ≤ 0.01, where that tail can fail it.
    pub lower_share: Option<f64>,
    /// The verdict.
    pub fit: Fit,
}

/// The verdict on a statistic's p-values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Fit {
    /// They cannot be told from uniform ones, allowing for the steps of a discrete statistic.
    Uniform,
    /// They are not uniform, but neither tail is too common. The test raises no extra alarms.
    Conservative,
    /// A tail is too common: the p-values are wrong, or the generator is not sound.
    Miscalibrated,
}

/// A test and one of its statistics.
pub(super) type Name = (String, String);

/// The two tails of one statistic in one run.
#[derive(Clone, Copy)]
pub(super) struct RunTails {
    pub upper: f64,
    pub lower: Option<f64>,
}

/// Whether `count` events in `runs` are, at `level`, too many for their `rate`.
pub(super) fn is_excess(count: u64, runs: u64, rate: f64, level: f64) -> bool {
    Binomial { trials: runs, chance: rate }.tails(count).ln_upper < level.ln()
}

pub(super) fn fit(
    (test, statistic): Name,
    samples: &[RunTails],
    level: f64,
    jitter: &mut impl Rng,
) -> StatisticFit {
    let runs = samples.len() as u64;
    // Both tails of a discrete statistic hold the point observed. Spreading each p-value over that step makes
    // it exactly uniform, so discrete statistics are checked as strictly as continuous ones.
    let mut spread = |sample: &RunTails| {
        let step = sample.lower.map_or(0.0, |lower| (sample.upper + lower - 1.0).max(0.0));
        (sample.upper - step * f64::from(jitter.next_u32()) / 2f64.powi(32)).clamp(1e-300, 1f64.next_down())
    };
    let mut uniform: Vec<f64> = samples.iter().map(&mut spread).collect();
    uniform.sort_by(f64::total_cmp);
    let mut distance = anderson_darling::Sum::new(runs);
    uniform.iter().for_each(|u| distance.add(u.ln(), (-u).ln_1p()));
    let ln_p = anderson_darling::tails(distance.value()).ln_upper;

    let upper = |rate| samples.iter().filter(|sample| sample.upper <= rate).count() as u64;
    let lower =
        |rate| samples.iter().filter(|sample| sample.lower.is_some_and(|lower| lower <= rate)).count() as u64;
    let each_level = level / (2 * LEVELS.len()) as f64;
    let too_common =
        LEVELS.into_iter().any(|rate| is_excess(upper(rate).max(lower(rate)), runs, rate, each_level));
    // Where the fit fails, a much smaller excess is enough to say in which direction.
    let leans_low = LEVELS.into_iter().any(|rate| is_excess(upper(rate).max(lower(rate)), runs, rate, 0.01));
    StatisticFit {
        log10_p_uniform: ln_p / LN_10,
        upper_share: upper(0.01) as f64 / runs as f64,
        lower_share: samples.iter().find_map(|sample| sample.lower).map(|_| lower(0.01) as f64 / runs as f64),
        fit: match (ln_p >= level.ln(), too_common, leans_low) {
            (true, false, _) => Fit::Uniform,
            (false, _, false) => Fit::Conservative,
            _ => Fit::Miscalibrated,
        },
        test,
        statistic,
    }
}

#[cfg(test)]
mod tests {
    use rand_core::SeedableRng;

    use super::*;

    fn fit_of(sample: impl Fn(f64) -> RunTails) -> Fit {
        let words = crate::kernels::testing::words(0, 1000);
        let samples: Vec<RunTails> = words.iter().map(|&word| sample(word as f64 / 2f64.powi(64))).collect();
        fit(Name::default(), &samples, 1e-4, &mut rand_pcg::Pcg64::seed_from_u64(1)).fit
    }

    #[test]
    fn wrong_p_values_are_told_from_right_and_cautious_ones() {
        let one_sided = |upper| RunTails { upper, lower: None };
        assert_eq!(fit_of(one_sided), Fit::Uniform);
        assert_eq!(fit_of(|u| one_sided(u.powf(1.25))), Fit::Miscalibrated);
        assert_eq!(fit_of(|u| one_sided(if u < 0.008 { u / 100.0 } else { u })), Fit::Miscalibrated);
        assert_eq!(fit_of(|u| one_sided(u.sqrt())), Fit::Conservative);
        assert_eq!(fit_of(|u| RunTails { upper: u.sqrt(), lower: Some(1.0 - u.sqrt()) }), Fit::Miscalibrated);
    }

    #[test]
    fn a_discrete_statistic_counts_as_uniform() {
        let die =
            |u: f64| RunTails { upper: (6.0 * u).ceil() / 6.0, lower: Some(1.0 - (6.0 * u).floor() / 6.0) };
        assert_eq!(fit_of(die), Fit::Uniform);
    }
}
