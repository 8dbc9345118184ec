//! The spectra of the level and the spread of a series, from one complex transform.

use rustfft::FftPlanner;
use rustfft::num_complex::Complex64;

use super::aspect::{Aspect, ClassShares, Feature, Moments};
use super::series::Series;

/// The aspects that vary by degrees, each with its moments in this window. There are one or two.
pub(crate) fn graded<'a>(series: &'a Series, shares: &ClassShares) -> Vec<(&'a Aspect, Moments)> {
    let aspects = series.aspects.iter().filter(|aspect| !matches!(aspect.feature, Feature::Face(_)));
    aspects.map(|aspect| (aspect, shares.moments(aspect))).collect()
}

/// The transform of two real series at once, as the real and the imaginary part.
pub(crate) struct PairedSpectra(Vec<Complex64>);

impl PairedSpectra {
    /// Of the scores of `classes`, less their means and over their deviations, with zeros after them up to `length`.
    pub fn of_scores(
        planner: &mut FftPlanner<f64>,
        graded: &[(&Aspect, Moments)],
        classes: &[u8],
        length: usize,
    ) -> Self {
        let score = |which: usize, class: usize| {
            graded.get(which).map_or(0.0, |(aspect, Moments { mean, variance, .. })| {
                (aspect.scores[class] - mean) / variance.sqrt()
            })
        };
        let pairs: Vec<Complex64> = (0..graded[0].0.scores.len())
            .map(|class| Complex64::new(score(0, class), score(1, class)))
            .collect();
        let mut series = Vec::with_capacity(length);
        series.extend(classes.iter().map(|&class| pairs[usize::from(class)]));
        series.resize(length, Complex64::ZERO);
        Self::of(planner, series)
    }

    pub fn of(planner: &mut FftPlanner<f64>, mut pairs: Vec<Complex64>) -> Self {
        planner.plan_fft_forward(pairs.len()).process(&mut pairs);
        Self(pairs)
    }

    /// Σ_t x_t·exp(-2πi·`frequency`·t/length) for each of the two.
    #[inline]
    pub fn at(&self, frequency: usize) -> [Complex64; 2] {
        let opposite = if frequency == 0 { 0 } else { self.0.len() - frequency };
        let own = self.0[frequency];
        let mirror = self.0[opposite].conj();
        [(own + mirror) * 0.5, (own - mirror) * Complex64::new(0.0, -0.5)]
    }
}
