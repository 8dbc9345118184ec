//! Is each value correlated with the one a fixed distance later?

use serde::{Deserialize, Serialize};

use crate::catalog::parts::limits::{Leeway, MAX_SAMPLES, within};
use crate::catalog::{Accumulator, Bits, Intake, Kind, Needs, Refusal, Statistic, Test, TestInput, build};
use crate::kernels::vectorized;
use crate::stats::normal;

pub(super) const KIND: Kind = Kind {
    name: "sample_correlation",
    summary: "correlation between values a fixed distance apart",
    method: "Over the m pairs of fractions that are `lag` apart, the statistic is √(12/m)·Σ (U·V - 1/4), as in \
             TestU01, and its law is normal. TestU01 takes its variance for 1. But pairs overlap, and it is \
             (13 - 6·lag/m)/12, which is used here. The detail gives TestU01's p.",
    meaning: "A large value makes a large one, or a small one, more likely a fixed distance later. Time series will \
              show a correlation that the model does not have.",
    parameters: &[
        ("samples", "the values read: 1000 or more, and at least 10 times `lag`"),
        ("lag", "the distance within a pair, 1 to 65536"),
    ],
    example: "samples = 10_000\nlag = 2",
    build: build::<SampleCorrelation>,
};

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct SampleCorrelation {
    samples: u64,
    lag: usize,
}

impl Test for SampleCorrelation {
    fn needs(&self) -> Result<Needs, Refusal> {
        let mut leeway = Leeway::default();
        within("lag", self.lag, 1..=1 << 16)?;
        leeway.within(
            "samples",
            self.samples,
            (10 * self.lag as u64).max(1000)..=MAX_SAMPLES,
            2 * self.lag as u64,
        )?;
        // A fraction is half a step short on average. These bits keep that to a hundredth of a standard deviation.
        let bits = Bits::AtLeast(self.samples.ilog2() / 2 + 9);
        leeway.grant(Needs { groups: self.samples, group: 1, bits, memory: 16 * self.lag as u64 })
    }

    fn statistics(&self) -> &'static [&'static str] {
        &["correlation"]
    }

    fn start(&self, _: &TestInput) -> Box<dyn Accumulator> {
        Box::new(LaggedProducts { test: *self, latest: vec![0; self.lag], sum: 0 })
    }
}

struct LaggedProducts {
    test: SampleCorrelation,
    /// The last `lag` values. The zeros that it starts with add nothing.
    latest: Vec<u64>,
    /// In units of 2^-48.
    sum: u128,
}

impl Accumulator for LaggedProducts {
    fn update(&mut self, values: &[u64]) -> Intake {
        let fresh = self.test.lag.min(values.len());
        self.sum += u128::from(sum_products(&self.latest, values) + sum_products(values, &values[fresh..]));
        self.latest.drain(..fresh);
        self.latest.extend(&values[values.len() - fresh..]);
        Intake::All
    }

    fn finish(self: Box<Self>) -> Vec<Statistic> {
        let lag = self.test.lag as f64;
        let pairs = self.test.samples - self.test.lag as u64;
        let excess = (self.sum as i128 - (i128::from(pairs) << 46)) as f64 / 2f64.powi(48);
        let value = excess * (12.0 / pairs as f64).sqrt();
        let deviation = ((13.0 - 6.0 * lag / pairs as f64) / 12.0).sqrt();
        vec![Statistic::two_sided(value, normal(value / deviation)).in_testu01(normal(value))]
    }
}

vectorized! {
    /// Of the top 32 bits of up to 2^16 pairs.
    fn sum_products(left: &[u64], right: &[u64]) -> u64 {
        left.iter().zip(right).fold(0, |sum, (u, v)| sum.wrapping_add((u >> 32).wrapping_mul(v >> 32) >> 16))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::catalog::testing::*;

    #[test]
    fn agrees_with_testu01_but_for_its_variance() {
        assert_testu01_detail(&KIND, "samples = 100000; lag = 1", [(-0.610819, 0.72934)]);
        assert_testu01_detail(
            &KIND,
            "samples = 200000; lag = 3000; view = { skip = 5 }",
            [(2.726704, 0.003199)],
        );
    }

    /// The standard error of this variance is 0.009, and TestU01's 1 is nine of those away.
    #[test]
    fn the_variance_is_thirteen_twelfths() {
        let square = |values: &[u64]| {
            let excess = sum_products(values, &values[1..]) as f64 / 2f64.powi(48) - 25.0;
            excess * excess * 12.0 / 100.0
        };
        let variance = sound_words(101 * 30_000).chunks(101).map(square).sum::<f64>() / 30_000.0;
        assert!((variance - (13.0 - 0.06) / 12.0).abs() < 0.03, "{variance}");
    }

    #[test]
    fn the_kernel_equals_a_sum_of_fractions() {
        let words = sound_words(50_001);
        on_each_instruction_set(|| {
            for lag in [1, 7, 2048, 4999] {
                let u = |i: usize| (words[i] >> 32) as f64 / 2f64.powi(32);
                let excess: f64 = (lag..words.len()).map(|i| u(i - lag) * u(i) - 0.25).sum();
                let plain = excess * (12.0 / (words.len() - lag) as f64).sqrt();
                let row = &rows(&KIND, &format!("samples = 50001; lag = {lag}"), sound())[0];
                assert!((row.value.unwrap() - plain).abs() < 1e-9, "{row:?} against {plain}");
            }
        });
    }

    #[test]
    fn is_calibrated() {
        assert_calibrated(&KIND, KIND.example);
    }

    #[test]
    fn catches_repeated_words() {
        assert_catches(&KIND, "samples = 100000; lag = 1", "correlation", stuttering(9));
    }
}
