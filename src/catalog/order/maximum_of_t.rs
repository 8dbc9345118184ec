//! Is the largest of several values distributed as it should be?

use serde::{Deserialize, Serialize};

use crate::catalog::parts::limits::{Leeway, MAX_STORED, within};
use crate::catalog::parts::staged::staged;
use crate::catalog::parts::uniformity::{MIN_SAMPLES, Uniformity, append_keys};
use crate::catalog::{Accumulator, Bits, Intake, Kind, Needs, Refusal, Statistic, Test, TestInput, build};
use crate::kernels::real::fraction;
use crate::kernels::{Counters, scalar, vectorized};
use crate::stats::Pearson;

pub(super) const KIND: Kind = Kind {
    name: "maximum_of_t",
    summary: "extremes of the wrong size",
    method: "If X is the largest of t successive values, X^t is uniform (Knuth, section 3.3.2 H). `chi-square` \
             tests that in equally likely classes, and `Anderson-Darling` on the sorted values, which weighs \
             both ends most.",
    meaning: "The largest of a few successive values is too large or too small. Estimates of extremes and rare \
              events will be off.",
    parameters: &[
        ("samples", "the maxima taken: 1000 to 2^31, and at least 10 for each class"),
        ("group_size", "t, the values in each maximum, 1 to 1024"),
        ("classes", "the classes of the chi-square test, 2 to 2^24"),
    ],
    example: "samples = 10_000\ngroup_size = 6\nclasses = 100",
    build: build::<MaximumOfT>,
};

/// So many groups are worked on side by side, so that the loop is vectorized.
const LANES: usize = 32;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct MaximumOfT {
    samples: u64,
    group_size: usize,
    classes: u64,
}

impl Test for MaximumOfT {
    fn needs(&self) -> Result<Needs, Refusal> {
        let mut leeway = Leeway::default();
        within("group_size", self.group_size, 1..=1024)?;
        within("classes", self.classes, 2..=1 << 24)?;
        leeway.within(
            "samples",
            self.samples,
            (10 * self.classes).max(MIN_SAMPLES)..=MAX_STORED,
            10 * self.classes,
        )?;
        // The narrowest class is 1/(d·t) wide. These bits keep its rounding from moving X² by a twentieth of
        // its standard deviation, and leave each step of X^t far below the 1/√n that A² can see.
        let n = self.samples as f64;
        let t = self.group_size as f64;
        let d = self.classes as f64;
        let levels = (d * t * (2.4 * n / d.sqrt()).sqrt()).max(1000.0 * t * n.sqrt());
        leeway.grant(Needs {
            groups: self.samples,
            group: self.group_size,
            bits: Bits::AtLeast(levels.log2().ceil() as u32),
            memory: Uniformity::memory(self.samples) + Counters::memory(self.classes),
        })
    }

    fn statistics(&self) -> &'static [&'static str] {
        &["chi-square", "Anderson-Darling"]
    }

    fn start(&self, TestInput { field, .. }: &TestInput) -> Box<dyn Accumulator> {
        let half_step = 0.5f64.powi(field.value_bits() as i32 + 1);
        let counts = Counters::new(self.classes);
        let uniformity = Uniformity::new(self.samples);
        let test = *self;
        let reduce =
            move |values: &[u64], numbers: &mut Vec<u64>| take_maxima(test, half_step, values, numbers);
        staged(self.group_size, reduce, Maxima { counts, uniformity })
    }
}

struct Maxima {
    counts: Counters,
    uniformity: Uniformity,
}

impl Accumulator for Maxima {
    fn update(&mut self, numbers: &[u64]) -> Intake {
        let (classes, keys) = numbers.split_at(numbers.len() / 2);
        self.counts.count(classes);
        self.uniformity.extend(keys);
        Intake::All
    }

    fn finish(mut self: Box<Self>) -> Vec<Statistic> {
        vec![Pearson::uniform_over(self.counts.counts().all()).into(), self.uniformity.statistic()]
    }
}

vectorized! {
    /// The `numbers` become the class of each X^t, and then the key of the same for the middle of X's step. That lies a
    /// `half_step` above X.
    fn take_maxima(test: MaximumOfT, half_step: f64, values: &[u64], numbers: &mut Vec<u64>) {
        let MaximumOfT { group_size: t, classes, .. } = test;
        let mut fractions = Vec::with_capacity(values.len() / t);
        numbers.clear();
        for groups in values.chunks(t * LANES) {
            let [mut x, mut middles] = [[0.0; LANES]; 2];
            let mut cells = [0; LANES];
            for (x, group) in x.iter_mut().zip(groups.chunks_exact(t)) {
                let mut largest = 0;
                for &value in group {
                    scalar();
                    largest = value.max(largest);
                }
                *x = fraction(largest);
            }
            let powers_of_x = powers(x, t);
            let count = groups.len() / t;
            for lane in 0..LANES {
                cells[lane] = (classes - 1).min((powers_of_x[lane] * classes as f64) as i32 as u64);
                middles[lane] = x[lane] + half_step;
            }
            numbers.extend(&cells[..count]);
            fractions.extend(&powers(middles, t)[..count]);
        }
        append_keys(&fractions, numbers);
    }
}

/// Each x^t, by squaring. Unlike `powi`, it rounds the same way on every platform.
#[inline(always)]
fn powers(x: [f64; LANES], t: usize) -> [f64; LANES] {
    let mut powers = x;
    for bit in (0..t.ilog2()).rev() {
        let factors = if t >> bit & 1 == 1 { x } else { [1.0; LANES] };
        powers.iter_mut().zip(factors).for_each(|(power, factor)| *power = *power * *power * factor);
    }
    powers
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::catalog::testing::*;

    #[test]
    fn agrees_with_testu01() {
        let parameters = "samples = 50000; group_size = 11; classes = 500; view = { skip = 4 }";
        assert_testu01(&KIND, parameters, &[(473.58, 0.78743259), (0.76824, 0.5044964)]);
    }

    #[test]
    fn the_kernel_equals_one_maximum_at_a_time() {
        on_each_instruction_set(|| {
            for (t, classes) in [(1, 2), (6, 100), (11, 7), (1024, 30)] {
                let values = sound_words(333 * t);
                let half_step = 0.5f64.powi(33);
                let test = MaximumOfT { samples: 333, group_size: t, classes };
                let mut numbers = Vec::new();
                take_maxima(test, half_step, &values, &mut numbers);
                assert_eq!(numbers.len(), 2 * 333);
                for (group, (&class, &key)) in values.chunks(t).zip(numbers.iter().zip(&numbers[333..])) {
                    let x = *group.iter().max().unwrap() as f64 / 2f64.powi(64);
                    assert_eq!(class, (x.powf(t as f64) * classes as f64) as u64);
                    assert!(
                        (crate::kernels::real::fraction(key) - (x + half_step).powf(t as f64)).abs() < 1e-12
                    );
                }
            }
        });
    }

    #[test]
    fn is_calibrated() {
        assert_calibrated(&KIND, KIND.example);
    }

    #[test]
    fn catches_repeated_words() {
        assert_catches(&KIND, KIND.example, "chi-square", stuttering(5));
        assert_catches(&KIND, KIND.example, "Anderson-Darling", stuttering(9));
    }
}
