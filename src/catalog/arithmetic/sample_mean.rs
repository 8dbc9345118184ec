//! Is the mean of several values distributed as it should be?

use serde::{Deserialize, Serialize};

use crate::catalog::parts::limits::{MAX_STORED, within};
use crate::catalog::parts::uniformity::{MIN_SAMPLES, Uniformity, uniformity};
use crate::catalog::{Accumulator, Bits, Kind, Needs, Refusal, Test, TestInput, build};
use crate::stats::UniformSum;

pub(super) const KIND: Kind = Kind {
    name: "sample_mean",
    summary: "means of successive values with the wrong spread or shape",
    method: "The sums of disjoint groups of t fractions get an Anderson-Darling test against their exact law (Irwin \
             and Hall, 1927). `samples` is TestU01's N, and t is its n.",
    meaning: "Sums of a few successive values have the wrong distribution, as with lagged Fibonacci generators. \
              Averages and their error bars will be off.",
    parameters: &[("samples", "the means, 1000 to 2^31"), ("group_size", "t, the values in each, 1 to 128")],
    example: "samples = 3_000\ngroup_size = 8",
    build: build::<SampleMean>,
};

/// Fractions are summed exactly, to so many bits.
const BITS: u32 = 52;

#[derive(Debug, Serialize, Deserialize)]
struct SampleMean {
    samples: u64,
    group_size: usize,
}

impl Test for SampleMean {
    fn needs(&self) -> Result<Needs, Refusal> {
        within("samples", self.samples, MIN_SAMPLES..=MAX_STORED)?;
        within("group_size", self.group_size, 1..=128)?;
        // A fraction is half a step short on average. These bits keep that to 2% of the overall mean's error.
        let levels = 50.0 * (3.0 * self.group_size as f64 * self.samples as f64).sqrt();
        let bits = Bits::AtLeast(levels.log2().ceil() as u32);
        Ok(Needs {
            groups: self.samples,
            group: self.group_size,
            bits,
            memory: Uniformity::memory(self.samples),
        })
    }

    fn statistics(&self) -> &'static [&'static str] {
        &["Anderson-Darling"]
    }

    fn start(&self, _: &TestInput) -> Box<dyn Accumulator> {
        let t = self.group_size;
        let law = UniformSum::new(self.group_size);
        uniformity(self.samples, move |values, fractions| {
            let sum =
                |group: &[u64]| group.iter().fold(0u64, |sum, value| sum.wrapping_add(value >> (64 - BITS)));
            fractions.extend(values.chunks_exact(t).map(|group| sum(group) as f64 / (1u64 << BITS) as f64));
            fractions.iter_mut().for_each(|sum| *sum = law.below(*sum));
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::catalog::testing::*;

    #[test]
    fn agrees_with_testu01() {
        assert_testu01_fit(&KIND, "samples = 20000; group_size = 20", &[(0.182967, 0.994318)]);
        assert_testu01_fit(
            &KIND,
            "samples = 30000; group_size = 30; view = { skip = 10 }",
            &[(0.218994, 0.984202)],
        );
    }

    #[test]
    fn is_calibrated() {
        assert_calibrated(&KIND, KIND.example);
    }

    #[test]
    fn catches_repeated_words() {
        assert_catches(&KIND, KIND.example, "Anderson-Darling", stuttering(3));
    }
}
