//! Is the product of several values distributed as it should be?

use serde::{Deserialize, Serialize};

use crate::catalog::parts::limits::{Leeway, MAX_STORED, within};
use crate::catalog::parts::uniformity::{MIN_SAMPLES, Uniformity, uniformity};
use crate::catalog::{Accumulator, Bits, Kind, Needs, Refusal, Test, TestInput, build};
use crate::kernels::real::{fraction, ln, polynomial};
use crate::kernels::vectorized;

pub(super) const KIND: Kind = Kind {
    name: "sample_product",
    summary: "products of successive values that are too large or too small",
    method: "The product of t uniform fractions is below x with probability x·Σ (-ln x)^j/j!, over j < t. The \
             products of disjoint groups get an Anderson-Darling test against that law. For one replication \
             TestU01 prints 1 - p.",
    meaning: "Small values come together too often or too seldom. Poisson and gamma variates, which are made from \
              such products, will be off.",
    parameters: &[
        ("samples", "the products, 1000 to 2^31"),
        ("group_size", "t, the values in each, 1 to 64"),
    ],
    example: "samples = 3_000\ngroup_size = 8",
    build: build::<SampleProduct>,
};

/// So many groups are worked on side by side, so that the loop is vectorized.
const LANES: usize = 32;

#[derive(Debug, Serialize, Deserialize)]
struct SampleProduct {
    samples: u64,
    group_size: usize,
}

impl Test for SampleProduct {
    fn needs(&self) -> Result<Needs, Refusal> {
        let mut leeway = Leeway::default();
        leeway.within("samples", self.samples, MIN_SAMPLES..=MAX_STORED, 10)?;
        within("group_size", self.group_size, 1..=64)?;
        // A value of 0 makes a product of 0. With these bits such products add under 0.001 to A².
        let bits =
            Bits::AtLeast((self.group_size as f64 * 200.0 * (self.samples as f64).sqrt()).log2() as u32 + 2);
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
        let inverse_factorial = |j: usize| (1..=j).fold(1.0, |term, i| term / i as f64);
        let series: Vec<f64> = (0..self.group_size).map(inverse_factorial).collect();
        uniformity(self.samples, self.group_size, move |values, fractions| {
            place_products(values, &series, fractions)
        })
    }
}

vectorized! {
    /// Appends the distribution function at each product. The `series` has a term for each factor.
    fn place_products(values: &[u64], series: &[f64], fractions: &mut Vec<f64>) {
        let t = series.len();
        for groups in values.chunks(t * LANES) {
            let mut products = [1.0; LANES];
            for (product, group) in products.iter_mut().zip(groups.chunks_exact(t)) {
                let (eights, rest) = group.as_chunks::<8>();
                let mut parts = [1.0; 8];
                for eight in eights {
                    parts.iter_mut().zip(eight).for_each(|(part, &value)| *part *= fraction(value));
                }
                let [a, b, c, d, e, f, g, h] = parts;
                *product =
                    rest.iter().fold((a * e * (c * g)) * (b * f * (d * h)), |x, &value| x * fraction(value));
            }
            let mut depths = [0.0; LANES];
            depths.iter_mut().zip(products).for_each(|(depth, x)| *depth = -ln(x.max(f64::MIN_POSITIVE)));
            let sums = polynomial(series, &depths);
            fractions.extend(products.iter().zip(sums).take(groups.len() / t).map(|(x, sum)| x * sum));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::catalog::testing::*;

    #[test]
    fn agrees_with_testu01() {
        let row = &rows(&KIND, "samples = 20000; group_size = 10", testu01_words())[0];
        assert!((row.p.unwrap() - 0.960977).abs() < 1e-4, "{row:?}");
        assert_testu01_fit(
            &KIND,
            "samples = 5000; group_size = 24; replications = 8; view = { skip = 3 }",
            &[(0.387265, 0.857903)],
        );
    }

    #[test]
    fn the_kernel_equals_one_product_at_a_time() {
        on_each_instruction_set(|| {
            for t in [1, 7, 8, 30, 64] {
                let series: Vec<f64> =
                    (0..t).map(|j| 1.0 / (1..=j).map(|i| i as f64).product::<f64>()).collect();
                let values = sound_words(333 * t);
                let mut tuned = Vec::new();
                place_products(&values, &series, &mut tuned);
                assert_eq!(tuned.len(), 333);
                for (group, tuned) in values.chunks(t).zip(tuned) {
                    // Minus the logarithm of the product has a gamma law.
                    let depth: f64 = group.iter().map(|&value| -(value as f64 / 2f64.powi(64)).ln()).sum();
                    assert!((tuned - statrs::function::gamma::gamma_ur(t as f64, depth)).abs() < 1e-9);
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
        assert_catches(&KIND, KIND.example, "Anderson-Darling", stuttering(3));
    }
}
