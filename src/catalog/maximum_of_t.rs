//! Is the largest of several values distributed as it should be?

use serde::{Deserialize, Serialize};

use super::parts::limits::{MAX_STORED, within};
use super::{Accumulator, Bits, Input, Intake, Kind, Needs, Refusal, Statistic, Test, build};
use crate::kernels::Sorter;
use crate::stats::{Pearson, anderson_darling};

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

/// A word as a fraction is the word times this.
const UNIT: f64 = 1.0 / (1u128 << 64) as f64;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct MaximumOfT {
    samples: u64,
    group_size: usize,
    classes: u64,
}

impl Test for MaximumOfT {
    fn needs(&self) -> Result<Needs, Refusal> {
        within("group_size", self.group_size, 1..=1024)?;
        within("classes", self.classes, 2..=1 << 24)?;
        within("samples", self.samples, (10 * self.classes).max(1000)..=MAX_STORED)?;
        // The narrowest class is 1/(d·t) wide. These bits keep its rounding from moving X² by a twentieth of
        // its standard deviation, and leave each step of X^t far below the 1/√n that A² can see.
        let (n, t, d) = (self.samples as f64, self.group_size as f64, self.classes as f64);
        let levels = (d * t * (2.4 * n / d.sqrt()).sqrt()).max(1000.0 * t * n.sqrt());
        Ok(Needs {
            groups: self.samples,
            group: self.group_size,
            bits: Bits::AtLeast(levels.log2().ceil() as u32),
            memory: Sorter::memory(self.samples) + 8 * self.classes,
        })
    }

    fn statistics(&self) -> &'static [&'static str] {
        &["chi-square", "Anderson-Darling"]
    }

    fn start(&self, Input { field, .. }: &Input) -> Box<dyn Accumulator> {
        let half_step = 0.5f64.powi(field.value_bits() as i32 + 1);
        Box::new(Maxima { test: *self, half_step, sorter: Sorter::new(self.samples), maxima: Vec::new() })
    }
}

struct Maxima {
    test: MaximumOfT,
    /// Half the distance between two neighbouring values.
    half_step: f64,
    sorter: Sorter,
    maxima: Vec<u64>,
}

impl Accumulator for Maxima {
    fn update(&mut self, values: &[u64]) -> Intake {
        self.maxima.clear();
        self.maxima.extend(
            values.chunks_exact(self.test.group_size).map(|group| group.iter().fold(0, |a, &b| b.max(a))),
        );
        self.sorter.extend(&self.maxima);
        Intake::All
    }

    fn finish(self: Box<Self>) -> Vec<Statistic> {
        let Self { test, half_step, sorter, .. } = *self;
        let (t, last) = (test.group_size as u32, test.classes as usize - 1);
        let mut counts = vec![0; last + 1];
        let mut distance = anderson_darling::Sum::new(test.samples);
        for maximum in sorter.into_sorted().flatten() {
            let x = maximum as f64 * UNIT;
            counts[last.min((power(x, t) * test.classes as f64) as usize)] += 1;
            // The middle of the value's step is never 0 or 1, where a logarithm would be infinite.
            let middle = (x + half_step).min(1f64.next_down());
            distance.add(f64::from(t) * middle.ln(), (1.0 - power(middle, t)).ln());
        }
        let distance = distance.value();
        vec![
            Pearson::uniform(&counts).into(),
            Statistic::two_sided(distance, anderson_darling::tails(distance)),
        ]
    }
}

/// x^t by squaring. Unlike `powi`, it rounds the same way on every platform.
fn power(x: f64, t: u32) -> f64 {
    (0..t.ilog2()).rev().fold(x, |power, bit| power * power * if t >> bit & 1 == 1 { x } else { 1.0 })
}

#[cfg(test)]
mod tests {
    use super::super::testing::*;
    use super::*;

    #[test]
    fn agrees_with_testu01() {
        let parameters = "samples = 50000; group_size = 11; classes = 500; view = { skip = 4 }";
        assert_testu01(&KIND, parameters, &[(473.58, 0.78743259), (0.76824, 0.5044964)]);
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
