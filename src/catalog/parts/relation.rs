//! A linear relation that was learnt from some words, and its confirmation on later ones.
//!
//! The relation does not depend on the later words. So however it was found, its |ĝ|² there has the null law.

use std::f64::consts::TAU;

use rustfft::num_complex::Complex64;

use crate::catalog::Statistic;
use crate::evidence::{Profile, WaveVector};
use crate::stats::rayleigh;
use crate::verdict::Severity;

/// A relation is harmful if it shows in a grid with fewer cells than a double has values, which the spacings of a few
/// million points can probe,
pub(crate) const COARSE_BITS: u32 = 53;
/// and if it links values that are no further apart than this.
pub(crate) const NEAR: usize = 10_000;

/// The tuples that are drawn of a relation that holds.
const DRAWN: usize = 256;

/// The description of `samples`.
pub(crate) const CONFIRMING: (&str, &str) =
    ("samples", "the later values that confirm the relation, 256 to 2^20");

/// What a relation with one term means. It ties no value to another, so it is no recurrence.
const GRID: &str = "The values lie on a grid, or favour one, that is coarser than their bits allow, as when a small \
                    integer is scaled up. They hold fewer random bits than they seem to. This says nothing of \
                    whether one value follows from another.";
/// The same where that term is X itself, and the grid has one point.
const LOPSIDED: &str = "The values crowd into one part of their range. This says nothing of whether one value follows \
                        from another.";

/// Σ coefficient·X(k + lag) is nearly constant, modulo the range of X.
#[derive(Clone, Debug)]
pub(crate) struct Relation {
    /// (lag, coefficient), in ascending order of lags from 0. No coefficient is zero, and the first is positive.
    terms: Vec<(usize, i64)>,
    /// The lag that its first term had when it was made.
    start: usize,
    /// It holds at one k in so many.
    stride: usize,
    /// What it shows of the generator, in sentences that each end with a space.
    story: String,
    /// What it means, if that is not what its test says.
    meaning: Option<&'static str>,
    /// Whether its values come out in another order, so that no fixed lags relate the words.
    is_scattered: bool,
}

impl Relation {
    /// From terms in any order, if it is fit to be tested on values of so many `bits`: given all before it,
    /// the last value must leave the phase 16 equally likely levels.
    pub fn new(terms: impl IntoIterator<Item = (usize, i64)>, bits: u32) -> Option<Self> {
        let mut terms: Vec<_> = terms.into_iter().collect();
        terms.sort_unstable();
        let sum = |same: &[(usize, i64)]| (same[0].0, same.iter().map(|term| term.1).sum());
        let terms: Vec<(usize, i64)> =
            terms.chunk_by(|left, right| left.0 == right.0).map(sum).filter(|term| term.1 != 0).collect();
        let &(start, first) = terms.first()?;
        let &(_, last) = terms.last()?;
        let terms =
            terms.into_iter().map(|(lag, coefficient)| (lag - start, coefficient * first.signum())).collect();
        (last.trailing_zeros() + 4 <= bits).then_some(Self { terms, start, ..Self::trivial() })
    }

    /// X(k) ≈ 0: what is tested when nothing was learnt.
    pub fn trivial() -> Self {
        Self {
            terms: vec![(0, 1)],
            start: 0,
            stride: 1,
            story: String::new(),
            meaning: None,
            is_scattered: false,
        }
    }

    /// The same once in each block of `stride` values, where the lags that it was made with count from a block's start.
    pub fn every(self, stride: usize) -> Self {
        Self { stride, ..self }
    }

    pub fn stride(&self) -> usize {
        self.stride
    }

    /// With a `sentence` that its finding starts with.
    pub fn told(self, sentence: &str) -> Self {
        Self { story: format!("{sentence} {}", self.story), ..self }
    }

    pub fn meaning(self, meaning: &'static str) -> Self {
        Self { meaning: Some(meaning), ..self }
    }

    pub fn scattered(self) -> Self {
        Self { is_scattered: true, ..self }
    }

    /// How far the last value is from the one before it.
    pub fn last_gap(&self) -> usize {
        self.terms.last_chunk().map_or(0, |[before, last]| last.0 - before.0)
    }

    /// The same relation among the differences X(k+1) - X(k). It holds too, and is blind to a steady drift.
    pub fn of_differences(&self, bits: u32) -> Option<Self> {
        self.across(1, bits)
    }

    /// The same relation among the differences X(k+`distance`) - X(k).
    pub fn across(&self, distance: usize, bits: u32) -> Option<Self> {
        Self::new(
            self.terms
                .iter()
                .flat_map(|&(lag, coefficient)| [(lag, coefficient), (lag + distance, -coefficient)]),
            bits,
        )
    }

    fn length(&self) -> f64 {
        self.terms.iter().map(|term| (term.1 as f64).powi(2)).sum::<f64>().sqrt()
    }

    /// The top bits of each value that it ignores: a factor 2^j in all coefficients shifts j bits out, modulo 1.
    fn ignored_bits(&self) -> u32 {
        self.terms.iter().map(|term| term.1.trailing_zeros()).min().unwrap_or(0)
    }

    /// The bits of the coarsest grid of whole values in which it shows: n·log2 |s|.
    pub fn grid_bits(&self) -> f64 {
        self.terms.len() as f64 * self.length().log2()
    }

    /// The same for a grid of the bits that it does not ignore, such as a remainder would take.
    fn cell_bits(&self) -> f64 {
        self.grid_bits() - self.terms.len() as f64 * f64::from(self.ignored_bits())
    }

    pub fn is_coarse(&self) -> bool {
        self.cell_bits() < COARSE_BITS.into()
    }

    /// The mean of exp(2πi s·U) over the first `count` tuples of `values`.
    fn mean(&self, values: &[u64], count: usize) -> Complex64 {
        let term =
            |k: usize, &(lag, coefficient): &(usize, i64)| values[k + lag].wrapping_mul(coefficient as u64);
        let phase = |k| self.terms.iter().fold(0u64, |sum, entry| sum.wrapping_add(term(k, entry)));
        let places = (self.start % self.stride..).step_by(self.stride).take(count);
        places.map(|k| Complex64::cis(TAU * phase(k) as f64 / 2f64.powi(64))).sum::<Complex64>()
            / count as f64
    }

    /// |ĝ|² at s0 = 0 over the first `count` tuples, which is `count` if the relation is exact.
    pub fn power(&self, values: &[u64], count: usize) -> f64 {
        self.mean(values, count).norm_sqr() * count as f64
    }

    /// The test on `count` tuples of `values` that had no part in the learning.
    pub fn confirm(&self, values: &[u64], count: usize) -> Statistic {
        let z = self.power(values, count);
        let n = self.terms.len();
        let length = self.length();
        let span = self.terms[n - 1].0 + 1;
        let size = if length < 1000.0 { format!("{length:.1}") } else { format!("2^{:.1}", length.log2()) };
        let points = self.terms[0].1;
        let reach = if n == 1 && points == 1 {
            "The values are not spread evenly.".into()
        } else if n == 1 {
            format!("That is a grid of {points} points.")
        } else if self.is_scattered {
            format!("These {n} numbers come out at distances that vary.")
        } else if self.is_coarse() {
            let within = match self.ignored_bits() {
                0 => "That".into(),
                bits => format!("In the bits below the top {bits}, that"),
            };
            format!("{within} is coarse enough to bias a result in which numbers {} apart meet.", span - 1)
        } else {
            format!("Only a result that combines these {n} numbers to one part in {size} could feel it.")
        };
        let (lags, s) = self.terms.iter().map(|&(lag, coefficient)| (lag as u64, coefficient)).unzip();
        let statistic = Statistic {
            wave_vector: Some(WaveVector { s0: 0, s, lags: (span > n).then_some(lags) }),
            finding: Some(format!(
                "{}{}, with X as a fraction and modulo 1. n = {n}, |s| = {size}. {reach}",
                if n == 1 { "" } else { &self.story },
                self.equation(values, count)
            )),
            severity: Some(if n == 1 || self.is_coarse() && span <= NEAR && !self.is_scattered {
                Severity::Harmful
            } else {
                Severity::Predictable
            }),
            meaning: (n == 1)
                .then_some(if points == 1 { LOPSIDED } else { GRID })
                .or(self.meaning)
                .map(Into::into),
            ..Statistic::upper(z, rayleigh::ln_upper(z, count as f64))
                .detail(format!("n = {n}, |s| = {size}"))
        };
        Statistic {
            profile: (n > 1 && statistic.may_fail()).then(|| self.planes(values, count)),
            ..statistic
        }
    }

    fn planes(&self, values: &[u64], count: usize) -> Profile {
        let point = |k: usize| {
            let add = |sum: i128, &(lag, coefficient): &(usize, i64)| {
                sum.wrapping_add(i128::from(values[k + lag]) * i128::from(coefficient))
            };
            let along = self.terms.iter().fold(0, add).rem_euclid(i128::from(Profile::PLANES_APART) << 64);
            (along as f64 / 2f64.powi(64), values[k] as f64 / 2f64.powi(64))
        };
        Profile::planes((self.start % self.stride..).step_by(self.stride).take(count.min(DRAWN)).map(point))
    }

    /// The lags and signs of the two earlier values that the last is the sum of, if it is such a relation.
    pub fn as_sum(&self) -> Option<[(usize, i64); 2]> {
        let [(_, oldest), (place, between), (last, sign)] = self.terms[..] else { return None };
        [oldest, between, sign]
            .iter()
            .all(|weight| weight.abs() == 1)
            .then_some([(last - place, -between * sign), (last, -oldest * sign)])
    }

    fn equation(&self, values: &[u64], count: usize) -> String {
        let term = |&(lag, coefficient): &(usize, i64)| {
            let factor =
                if coefficient.abs() == 1 { String::new() } else { format!("{}·", coefficient.abs()) };
            match lag {
                0 => format!("{factor}X(k)"),
                _ => format!(" {} {factor}X(k+{lag})", if coefficient < 0 { '-' } else { '+' }),
            }
        };
        let constant = (self.mean(values, count).arg() / TAU * 100.0).round() / 100.0 + 0.0;
        format!("{} ≈ {constant}", self.terms.iter().map(term).collect::<String>())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A lagged sum in the low 8 bits of 32 shows in 2^2.4 cells of those bits, and in 2^74 of the whole words.
    #[test]
    fn a_common_power_of_two_does_not_make_a_relation_fine() {
        let severity = |first: i64| {
            let relation = Relation::new([(0, first), (3, 1 << 24), (31, -1 << 24)], 32).unwrap();
            relation.confirm(&[0; 300], 256).severity
        };
        assert_eq!(severity(1 << 24), Some(Severity::Harmful));
        assert_eq!(severity((1 << 24) + 1), Some(Severity::Predictable));
    }
}
