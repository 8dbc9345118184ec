//! The law of z = |Σ exp(2πi·U_k)|² / N over N uniform phases, and the fit of many such z to it.
//!
//! It tends to exp(-z), but E z² = 2 - 1/N, and a few million pooled values can tell the difference.

use super::Pearson;

/// ln P(Z ≥ z) for `phases` ≥ 256.
///
/// The expansion in 1/N (Greenwood and Durand, 1955) is taken in the exponent, where it stays positive and
/// monotone. Once z is a sizeable part of N, the terms left out are all negative, so it errs on the safe side.
pub(crate) fn ln_upper(z: f64, phases: f64) -> f64 {
    -z - z * (z - 2.0) / (4.0 * phases) - z * (6.0 - 24.0 * z + 10.0 * z * z) / (72.0 * phases * phases)
}

/// Counts of z in bins of equal width. The last bin is open to the right.
#[derive(Clone, Debug)]
pub(crate) struct PowerHistogram {
    counts: Vec<u64>,
    phases: f64,
}

impl PowerHistogram {
    pub const BIN_WIDTH: f64 = 0.25;

    /// For `values` of z, each from so many `phases`. The bins go as far as they expect 100 values.
    pub fn new(values: u64, phases: u64) -> Self {
        let reach = (values as f64 * -(-Self::BIN_WIDTH).exp_m1() / 100.0).ln();
        let closed_bins = (reach / Self::BIN_WIDTH).clamp(3.0, 48.0) as usize;
        Self { counts: vec![0; closed_bins + 1], phases: phases as f64 }
    }

    #[inline]
    pub fn add(&mut self, z: f64) {
        let bin = ((z / Self::BIN_WIDTH) as u32 as usize).min(self.counts.len() - 1);
        self.counts[bin] += 1;
    }

    pub fn counts(&self) -> &[u64] {
        &self.counts
    }

    /// What each bin should hold.
    pub fn expected(&self) -> Vec<f64> {
        let total = self.counts.iter().sum::<u64>() as f64;
        self.per_bin(|z| total * ln_upper(z, self.phases).exp()).collect()
    }

    /// A quantity for each bin, from its total over all values `beyond` a point.
    fn per_bin(&self, beyond: impl Fn(f64) -> f64) -> impl Iterator<Item = f64> {
        let bins = self.counts.len();
        let edge = move |bin: usize| if bin == bins { 0.0 } else { beyond(bin as f64 * Self::BIN_WIDTH) };
        (0..bins).map(move |bin| edge(bin) - edge(bin + 1))
    }

    /// The fit of independent values.
    pub fn fit(&self) -> Pearson {
        Pearson::new(self.counts.iter().copied().zip(self.expected()))
    }

    /// The fit of whole spectra, in each of which the mean of z is exactly 1 (Parseval).
    pub fn fit_with_fixed_mean(&self) -> Pearson {
        let classes = self.counts.iter().zip(self.expected()).zip(self.per_bin(|z| z * (-z).exp()));
        Pearson::with_fixed_mean(classes.map(|((&seen, due), direction)| (seen, due, direction)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The values are Kluyver's integral, 1 - r ∫ J_1(rt) J_0(t)^N dt with r² = Nz, in mpmath.
    #[test]
    fn agrees_with_the_exact_law() {
        for (phases, z, exact, tolerance) in [
            (256.0, 1.0, 0.3682394992597, 1e-7),
            (256.0, 4.0, 0.01817201725434, 1e-6),
            (256.0, 8.0, 0.0003198491092896, 2e-5),
            (1024.0, 12.0, 5.965710311909e-6, 2e-6),
            (1024.0, 20.0, 1.88594344214e-9, 2e-5),
        ] {
            let error = ln_upper(z, phases).exp() / exact - 1.0;
            assert!(error.abs() < tolerance, "N = {phases}, z = {z}: off by {error}");
        }
    }
}
