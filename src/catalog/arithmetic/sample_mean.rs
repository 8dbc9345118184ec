//! Is the mean of several values distributed as it should be?

use serde::{Deserialize, Serialize};

use crate::catalog::parts::limits::{Leeway, MAX_STORED, within};
use crate::catalog::parts::uniformity::{MIN_SAMPLES, Uniformity, uniformity};
use crate::catalog::{Accumulator, Bits, Kind, Needs, Refusal, Test, TestInput, build};
use crate::stats::{UniformSum, normal};

pub(super) const KIND: Kind = Kind {
    name: "sample_mean",
    summary: "means of successive values with the wrong spread or shape",
    method: "The sums of disjoint groups of t fractions get an Anderson-Darling test against their exact law (Irwin \
             and Hall, 1927). Beyond t = 128 it is the normal law, corrected for the kurtosis, which is within 1e-6. \
             `samples` is TestU01's N, and t is its n.",
    meaning: "Sums of a few successive values have the wrong distribution, as with lagged Fibonacci generators. \
              Averages and their error bars will be off.",
    parameters: &[("samples", "the means, 1000 to 2^31"), ("group_size", "t, the values in each, 1 to 2^16")],
    example: "samples = 3_000\ngroup_size = 8",
    build: build::<SampleMean>,
};

/// Fractions are summed exactly, to so many bits, or as many as leave room for their sum.
const BITS: u32 = 52;
/// The exact law is tabulated for groups up to this size.
const MOST_EXACT: usize = 128;

/// The chance that t fractions have a smaller `sum`, by the first correction of Cornish and Fisher (1938).
fn nearly_normal(t: usize, sum: f64) -> f64 {
    let t = t as f64;
    let z = (sum - t / 2.0) * (12.0 / t).sqrt();
    normal(z + (z.powi(3) - 3.0 * z) / (20.0 * t)).ln_lower.exp()
}

#[derive(Debug, Serialize, Deserialize)]
struct SampleMean {
    samples: u64,
    group_size: usize,
}

impl Test for SampleMean {
    fn needs(&self) -> Result<Needs, Refusal> {
        let mut leeway = Leeway::default();
        leeway.within("samples", self.samples, MIN_SAMPLES..=MAX_STORED, 10)?;
        within("group_size", self.group_size, 1..=1 << 16)?;
        // A fraction is half a step short on average. These bits keep that to 2% of the overall mean's error.
        let levels = 50.0 * (3.0 * self.group_size as f64 * self.samples as f64).sqrt();
        let bits = Bits::AtLeast(levels.log2().ceil() as u32);
        leeway.grant(Needs {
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
        let exact = (t <= MOST_EXACT).then(|| UniformSum::new(t));
        let bits = BITS.min(63 - t.ilog2());
        uniformity(self.samples, t, move |values, fractions| {
            let sum =
                |group: &[u64]| group.iter().fold(0u64, |sum, value| sum.wrapping_add(value >> (64 - bits)));
            fractions.extend(values.chunks_exact(t).map(|group| sum(group) as f64 / (1u64 << bits) as f64));
            match &exact {
                Some(law) => fractions.iter_mut().for_each(|sum| *sum = law.below(*sum)),
                None => fractions.iter_mut().for_each(|sum| *sum = nearly_normal(t, *sum)),
            }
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
    fn the_law_of_a_long_group_joins_the_exact_one() {
        let exact = UniformSum::new(MOST_EXACT);
        for sum in (0..=4 * MOST_EXACT).map(|quarters| quarters as f64 / 4.0) {
            assert!((nearly_normal(MOST_EXACT, sum) - exact.below(sum)).abs() < 1e-6, "{sum}");
        }
        let row = &rows(&KIND, "samples = 1000; group_size = 9000", sound())[0];
        assert_eq!(row.verdict, crate::RowVerdict::Pass);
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
