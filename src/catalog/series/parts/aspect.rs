//! What may change along a series: how high its values are, how widely spread, or how often one face comes.
//!
//! Each gives every class a score, and every statistic is a sum of scores under weights that add up to 0.

use std::f64::consts::SQRT_2;
use std::ops::Range;

use statrs::function::erf::erfc_inv;

use crate::stats::WeightedSum;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Feature {
    /// The normal score of the class.
    Level,
    /// The square of that.
    Spread,
    /// 1 for this class, and otherwise 0.
    Face(usize),
}

pub(crate) struct Aspect {
    pub feature: Feature,
    pub scores: Vec<f64>,
    /// Its tail is multiplied by e^this, so that the tries of all aspects, each on both sides, count as one.
    pub ln_tries: f64,
}

/// The mean, variance and skewness of a score.
#[derive(Clone, Copy)]
pub(crate) struct Moments {
    pub mean: f64,
    pub variance: f64,
    pub skewness: f64,
}

impl Aspect {
    /// The level has as much weight as the spread and the faces together. Two classes have only a level.
    pub fn all(masses: &[f64], are_faces: bool) -> Vec<Self> {
        let mut below = 0.0;
        let normal_score = |mass: &f64| {
            below += mass;
            SQRT_2 * erfc_inv(2.0 * (1.0 - below + mass / 2.0).clamp(1e-12, 1.0 - 1e-12))
        };
        let levels: Vec<f64> = masses.iter().map(normal_score).collect();
        let spreads = levels.iter().map(|level| level * level).collect();
        let classes = masses.len();
        let mut weighted = vec![(Feature::Level, levels, 2.0)];
        if classes > 2 {
            weighted.push((Feature::Spread, spreads, 1.0));
        }
        if are_faces && classes > 2 {
            for face in 0..classes {
                let scores = (0..classes).map(|class| f64::from(class == face)).collect();
                weighted.push((Feature::Face(face), scores, 1.0 / classes as f64));
            }
        }
        let total: f64 = weighted.iter().map(|aspect| aspect.2).sum();
        let aspect = |(feature, scores, weight): (_, _, f64)| Self {
            feature,
            scores,
            ln_tries: (2.0 * total / weight).ln(),
        };
        weighted.into_iter().map(aspect).collect()
    }

    /// The sum of the scores of so many values in each class.
    pub fn sum(&self, counts: &[u64]) -> f64 {
        match self.feature {
            Feature::Face(face) => counts[face] as f64,
            _ => self.scores.iter().zip(counts).map(|(score, &count)| score * count as f64).sum(),
        }
    }

    pub fn moments(&self, masses: &[f64]) -> Moments {
        let about = |centre: f64, order: i32| -> f64 {
            self.scores.iter().zip(masses).map(|(score, mass)| mass * (score - centre).powi(order)).sum()
        };
        let mean = about(0.0, 1);
        let variance = about(mean, 2).max(1e-30);
        Moments { mean, variance, skewness: about(mean, 3) / variance.powf(1.5) }
    }

    /// The stretches of classes whose scores are above the mean.
    pub fn high_classes(&self, masses: &[f64]) -> Vec<Range<usize>> {
        let least = self.moments(masses).mean + 1e-9;
        let high: Vec<usize> = (0..masses.len()).filter(|&class| self.scores[class] > least).collect();
        high.chunk_by(|left, right| left + 1 == *right).map(|run| run[0]..run[run.len() - 1] + 1).collect()
    }
}

/// The shares of the classes: as they should be, and as they are.
///
/// A statistic is judged under both, and has the larger tail. The first makes that tail safe on a sound source. The second
/// keeps a die that is merely loaded from being said to drift or to have a memory.
pub(crate) struct ClassShares<'a> {
    pub stated: &'a [f64],
    pub observed: Vec<f64>,
    pub counts: Vec<u64>,
    pub total: u64,
}

impl<'a> ClassShares<'a> {
    pub fn new(stated: &'a [f64], counts: Vec<u64>) -> Self {
        let total: u64 = counts.iter().sum();
        let observed = counts.iter().map(|&count| count as f64 / total as f64).collect();
        Self { stated, observed, counts, total }
    }

    pub fn of_classes(stated: &'a [f64], classes: impl Iterator<Item = u8>) -> Self {
        let mut counts = vec![0; stated.len()];
        classes.for_each(|class| counts[usize::from(class)] += 1);
        Self::new(stated, counts)
    }

    /// The larger of the tails that `ln_tail` gives for each.
    pub fn cautiously(&self, ln_tail: impl Fn(&[f64]) -> f64) -> f64 {
        ln_tail(self.stated).max(ln_tail(&self.observed))
    }

    /// The observed mean of an aspect, with the larger of its two variances.
    pub fn moments(&self, aspect: &Aspect) -> Moments {
        let stated = aspect.moments(self.stated);
        let observed = aspect.moments(&self.observed);
        Moments { mean: observed.mean, variance: observed.variance.max(stated.variance), ..stated }
    }

    /// The tail, on the side of `sum`, of the scores of independent values under `weights` that add up to 0. Each weight
    /// comes with the number of values that have it.
    pub fn ln_tail(&self, aspect: &Aspect, weights: &[(f64, u64)], sum: f64) -> f64 {
        self.cautiously(|masses| {
            WeightedSum::centred(weights, &aspect.scores, masses).ln_beyond(sum, sum > 0.0)
        })
    }
}
