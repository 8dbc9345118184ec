//! The exact generalized spectral test, on the formula of a built-in generator.

use serde::{Deserialize, Serialize};

use crate::catalog::parts::limits::within;
use crate::catalog::{Accumulator, Bits, Intake, Kind, Needs, Refusal, Statistic, Test, TestInput, build};
use crate::error::ErrorKind;
use crate::spectral::{HIGH_CELL_BITS, KNUTH_CELL_BITS, KNUTH_DIMENSIONS, Quality, Spectrum};

pub(super) const KIND: Kind = Kind {
    name: "exact_spectral",
    summary: "coarse structure over the whole period, from a recurrence's formula",
    method: "Q_n is computed exactly, as by `battery spectral`, and no word is read. Over a period of N the worst \
             wave is as strong as N·Q_n planes that hold all the tuples, so it shows in a grid of (N·Q_n)^n \
             cells. The value is that size in bits, at the n where it is least above its threshold, and there is \
             no p-value. Up to n = 6 the default threshold is Knuth's rule for the classical test, \
             ν_n ≥ 2^(30/n), since a billion points cannot probe a finer grid (section 3.3.4). Beyond, where he \
             states none, it is a million cells. The test applies only to a built-in generator that is one of the \
             paper's recurrences, and skips a dimension that is beyond the limits.",
    meaning: "Over its period the generator's tuples fall on too few planes, or its period is too short. A long \
              simulation can resolve that. `battery spectral` shows each dimension.",
    parameters: &[
        ("dimensions", "n runs from 1 to this, which is at most 16. The default is 8"),
        ("threshold_bits", "the least value that passes, 1 to 4096. The default is 30"),
        (
            "high_threshold_bits",
            "the same for n above 6. The default is `threshold_bits` if that is given, and otherwise 20",
        ),
    ],
    example: "dimensions = 8",
    build: build::<ExactSpectral>,
};

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(from = "GivenParameters")]
struct ExactSpectral {
    dimensions: usize,
    threshold_bits: u32,
    high_threshold_bits: Option<u32>,
}

#[derive(Deserialize)]
struct GivenParameters {
    dimensions: Option<usize>,
    threshold_bits: Option<u32>,
    high_threshold_bits: Option<u32>,
}

impl From<GivenParameters> for ExactSpectral {
    fn from(GivenParameters { dimensions, threshold_bits, high_threshold_bits }: GivenParameters) -> Self {
        Self {
            dimensions: dimensions.unwrap_or(8),
            threshold_bits: threshold_bits.unwrap_or(KNUTH_CELL_BITS),
            high_threshold_bits: high_threshold_bits.or(threshold_bits.is_none().then_some(HIGH_CELL_BITS)),
        }
    }
}

impl ExactSpectral {
    fn threshold(self, n: usize) -> u32 {
        match self.high_threshold_bits {
            Some(bits) if n > KNUTH_DIMENSIONS => bits,
            _ => self.threshold_bits,
        }
    }
}

impl Test for ExactSpectral {
    fn needs(&self) -> Result<Needs, Refusal> {
        within("dimensions", self.dimensions, 1..=16)?;
        within("threshold_bits", self.threshold_bits, 1..=4096)?;
        within("high_threshold_bits", self.threshold(KNUTH_DIMENSIONS + 1), 1..=4096)?;
        Ok(Needs { groups: 0, group: 1, bits: Bits::AtLeast(1), memory: 0 })
    }

    fn statistics(&self) -> &'static [&'static str] {
        &["resolution bits"]
    }

    fn start(&self, input: &TestInput) -> Box<dyn Accumulator> {
        let spec = if input.origin.defects.is_empty() { input.origin.spec.clone() } else { None };
        Box::new(ExactAnalysis { test: *self, spec })
    }
}

struct ExactAnalysis {
    test: ExactSpectral,
    spec: Option<String>,
}

impl ExactAnalysis {
    fn judge(&self) -> Result<Statistic, String> {
        let spec = self.spec.as_ref().ok_or("it needs a built-in generator's formula")?;
        let spectrum = Spectrum::strict(spec).map_err(|error| match error.kind() {
            ErrorKind::Spec => "not one of the paper's recurrences",
            _ => "no closed form; see `battery spectral`",
        })?;
        let found: Vec<Quality> =
            (1..=self.test.dimensions).filter_map(|n| spectrum.quality(n).ok()).collect();
        let headroom =
            |quality: &Quality| quality.resolution_bits - f64::from(self.test.threshold(quality.n));
        let worst = found.iter().min_by(|left, right| headroom(left).total_cmp(&headroom(right)));
        let worst = worst.ok_or("beyond the limits; `battery spectral` says why")?;
        let mut detail =
            format!("Q_{} = 2^{:.2}; threshold {}", worst.n, worst.log2_q, self.test.threshold(worst.n));
        if found.len() < self.test.dimensions {
            detail += &format!("; {} of {} dimensions judged", found.len(), self.test.dimensions);
        }
        let passes = headroom(worst) >= -1e-9;
        Ok(Statistic::against_threshold(worst.resolution_bits, passes).detail(detail))
    }
}

impl Accumulator for ExactAnalysis {
    fn update(&mut self, _: &[u64]) -> Intake {
        Intake::All
    }

    fn finish(self: Box<Self>) -> Vec<Statistic> {
        vec![self.judge().unwrap_or_else(Statistic::not_applicable)]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::RowVerdict;
    use crate::catalog::testing::*;

    #[test]
    fn fails_randu_by_the_length_of_its_known_wave_vector() {
        let row = assert_catches(&KIND, "dimensions = 3", "resolution bits", generator("randu"));
        assert!((row.value.unwrap() - 1.5 * 118f64.log2()).abs() < 1e-9 && row.p.is_none());
    }

    #[test]
    fn passes_large_recurrences_and_does_not_apply_elsewhere() {
        for spec in ["int2", "mrg8", "drand48"] {
            assert_eq!(rows(&KIND, "", generator(spec))[0].verdict, RowVerdict::Pass);
        }
        for source in [sound(), generator("pcg32"), generator("lcg:m=2^32,a=2,c=1")] {
            assert_eq!(rows(&KIND, "", source)[0].verdict, RowVerdict::NotApplicable);
        }
    }

    #[test]
    fn holds_only_six_dimensions_to_knuths_rule() {
        // Fishman and Moore's five best multipliers, and the two that Park and Miller came to prefer.
        for a in [950_706_376, 742_938_285, 1_226_874_159, 62_089_911, 1_343_714_438, 48271, 69621] {
            let spec = format!("mcg:m=2^31-1,a={a},c=1");
            assert_eq!(rows(&KIND, "", generator(&spec))[0].verdict, RowVerdict::Pass, "{a}");
            assert!(Spectrum::new(&spec).unwrap().analyse(1..=8).unwrap().adequate);
            assert_catches(&KIND, "threshold_bits = 30", "resolution bits", generator(&spec));
        }
        for spec in ["randu", "minstd", "lcg:m=2^32,a=69069,c=1"] {
            assert_catches(&KIND, "", "resolution bits", generator(spec));
        }
    }

    #[test]
    fn still_fails_a_gross_flaw_beyond_six_dimensions() {
        // a^7 = 3, which shows only when eight terms are seen together.
        let spec = "mcg:m=2^89-1,a=340848615198478524223402623,c=1";
        assert_eq!(rows(&KIND, "dimensions = 7", generator(spec))[0].verdict, RowVerdict::Pass);
        let row = assert_catches(&KIND, "", "resolution bits", generator(spec));
        assert!(row.detail.unwrap().starts_with("Q_8"));
    }
}
