//! The Anderson-Darling test of many fractions that should be uniform.

use crate::catalog::{Accumulator, Intake, Statistic};
use crate::kernels::real::{fraction, ln};
use crate::kernels::{Sorter, vectorized};
use crate::stats::anderson_darling;

/// From so many samples on, A² has its limit law.
pub(crate) const MIN_SAMPLES: u64 = 1000;

pub(crate) struct Uniformity {
    samples: u64,
    sorter: Sorter,
    keys: Vec<u64>,
}

impl Uniformity {
    pub fn new(samples: u64) -> Self {
        Self { samples, sorter: Sorter::new(samples), keys: Vec::new() }
    }

    /// The bytes needed for so many samples.
    pub fn memory(samples: u64) -> u64 {
        Sorter::memory(samples)
    }

    pub fn extend(&mut self, fractions: &[f64]) {
        self.keys.resize(fractions.len(), 0);
        to_keys(fractions, &mut self.keys);
        self.sorter.extend(&self.keys);
    }

    pub fn finish(self) -> Statistic {
        let mut sum = anderson_darling::Sum::new(self.samples);
        let mut logarithms = Vec::new();
        self.sorter.drain(|piece| {
            for keys in piece.chunks(1024) {
                logarithms.resize(2 * keys.len(), 0.0);
                let (below, above) = logarithms.split_at_mut(keys.len());
                take_logarithms(keys, below, above);
                below.iter().zip(above).for_each(|(below, above)| sum.add(*below, *above));
            }
        });
        Statistic::two_sided(sum.value(), anderson_darling::tails(sum.value()))
    }
}

vectorized! {
    /// Keeps 52 bits of each fraction.
    fn to_keys(fractions: &[f64], keys: &mut [u64]) {
        for (key, u) in keys.iter_mut().zip(fractions) {
            *key = (u + 1.0).clamp(1.0, 2f64.next_down()).to_bits() << 12;
        }
    }

    /// ln u and ln(1 - u), where a u of 0 counts as half a step.
    fn take_logarithms(keys: &[u64], below: &mut [f64], above: &mut [f64]) {
        for ((&key, below), above) in keys.iter().zip(below).zip(above) {
            let u = fraction(key).max(f64::EPSILON / 2.0);
            *below = ln(u);
            *above = ln(1.0 - u);
        }
    }
}

/// An accumulator in which `transform` appends the fractions that some values make.
pub(crate) fn uniformity(
    samples: u64,
    transform: impl FnMut(&[u64], &mut Vec<f64>) + Send + 'static,
) -> Box<dyn Accumulator> {
    Box::new(Transformed { uniformity: Uniformity::new(samples), fractions: Vec::new(), transform })
}

struct Transformed<F> {
    uniformity: Uniformity,
    fractions: Vec<f64>,
    transform: F,
}

impl<F: FnMut(&[u64], &mut Vec<f64>) + Send> Accumulator for Transformed<F> {
    fn update(&mut self, values: &[u64]) -> Intake {
        self.fractions.clear();
        (self.transform)(values, &mut self.fractions);
        self.uniformity.extend(&self.fractions);
        Intake::All
    }

    fn finish(self: Box<Self>) -> Vec<Statistic> {
        vec![self.uniformity.finish()]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::catalog::testing::{on_each_instruction_set, sound_words};

    #[test]
    fn equals_the_formula_on_a_plain_sort() {
        on_each_instruction_set(|| {
            for n in [1000, 70_001] {
                let mut u: Vec<f64> = sound_words(n).into_iter().map(fraction).collect();
                let mut uniformity = Uniformity::new(n as u64);
                u.chunks(777).for_each(|fractions| uniformity.extend(fractions));
                u.sort_by(f64::total_cmp);
                let term =
                    |i: usize| 1.0 + (2 * i + 1) as f64 / n as f64 * (u[i] * (1.0 - u[n - 1 - i])).ln();
                let plain = -(0..n).map(term).sum::<f64>();
                assert!((uniformity.finish().value - plain).abs() < 1e-7);
            }
        });
    }
}
