//! The Anderson-Darling test of many fractions that should be uniform.

use super::staged::staged;
use crate::catalog::{Accumulator, Intake, Statistic};
use crate::kernels::real::{fraction, ln};
use crate::kernels::{Sorter, vectorized};
use crate::stats::anderson_darling;

/// From so many samples on, A² has its limit law.
pub(crate) const MIN_SAMPLES: u64 = 1000;

pub(crate) struct Uniformity {
    samples: u64,
    sorter: Sorter,
}

impl Uniformity {
    pub fn new(samples: u64) -> Self {
        Self { samples, sorter: Sorter::new(samples) }
    }

    /// The bytes needed for so many samples.
    pub fn memory(samples: u64) -> u64 {
        Sorter::memory(samples)
    }

    /// Takes what [`append_keys`] has made of some fractions.
    pub fn extend(&mut self, keys: &[u64]) {
        self.sorter.extend(keys);
    }

    pub fn statistic(self) -> Statistic {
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
    pub(crate) fn append_keys(fractions: &[f64], keys: &mut Vec<u64>) {
        let before = keys.len();
        keys.resize(before + fractions.len(), 0);
        for (key, u) in keys[before..].iter_mut().zip(fractions) {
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

/// An accumulator in which `transform` appends the fraction that each `group` of some values makes.
pub(crate) fn uniformity(
    samples: u64,
    group: usize,
    transform: impl Fn(&[u64], &mut Vec<f64>) + Send + Sync + 'static,
) -> Box<dyn Accumulator> {
    let reduce = move |values: &[u64], keys: &mut Vec<u64>| {
        let mut fractions = Vec::with_capacity(values.len() / group);
        transform(values, &mut fractions);
        keys.clear();
        append_keys(&fractions, keys);
    };
    staged(group, reduce, Uniformity::new(samples))
}

impl Accumulator for Uniformity {
    fn update(&mut self, keys: &[u64]) -> Intake {
        self.extend(keys);
        Intake::All
    }

    fn finish(self: Box<Self>) -> Vec<Statistic> {
        vec![self.statistic()]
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
                let mut keys = Vec::new();
                append_keys(&u, &mut keys);
                keys.chunks(777).for_each(|keys| uniformity.extend(keys));
                u.sort_by(f64::total_cmp);
                let term =
                    |i: usize| 1.0 + (2 * i + 1) as f64 / n as f64 * (u[i] * (1.0 - u[n - 1 - i])).ln();
                let plain = -(0..n).map(term).sum::<f64>();
                assert!((uniformity.statistic().value - plain).abs() < 1e-7);
            }
        });
    }
}
