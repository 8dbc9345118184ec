//! The exact generalized spectral test, on the formula of a built-in generator.

use serde::{Deserialize, Serialize};

use crate::catalog::parts::limits::within;
use crate::catalog::{Accumulator, Bits, Input, Intake, Kind, Needs, Refusal, Statistic, Test, build};
use crate::spectral::{KNUTH_CELL_BITS, Quality, Spectrum};

pub(super) const KIND: Kind = Kind {
    name: "exact_spectral",
    summary: "coarse structure over the whole period, from a recurrence's formula",
    method: "Q_n is computed exactly, as by `battery spectral`, and no word is read. Over a period of N the worst \
             wave is as strong as N·Q_n planes that hold all the tuples, so it shows in a grid of (N·Q_n)^n \
             cells. The value is the least such size over all n, in bits, and there is no p-value. The default \
             threshold is Knuth's rule for the classical test, ν_n ≥ 2^(30/n), since a billion points cannot \
             probe a finer grid (section 3.3.4). It applies only to a built-in generator that is one of the \
             paper's recurrences, and skips a dimension that is beyond the limits.",
    meaning: "Over its period the generator's tuples fall on too few planes, or its period is too short. A long \
              simulation can resolve that. `battery spectral` shows each dimension.",
    parameters: &[
        ("dimensions", "n runs from 1 to this, which is at most 16. The default is 8"),
        ("threshold_bits", "the least value that passes, 1 to 4096. The default is 30"),
    ],
    example: "dimensions = 8",
    build: build::<ExactSpectral>,
};

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(default)]
struct ExactSpectral {
    dimensions: usize,
    threshold_bits: u32,
}

impl Default for ExactSpectral {
    fn default() -> Self {
        Self { dimensions: 8, threshold_bits: KNUTH_CELL_BITS }
    }
}

impl Test for ExactSpectral {
    fn needs(&self) -> Result<Needs, Refusal> {
        within("dimensions", self.dimensions, 1..=16)?;
        within("threshold_bits", self.threshold_bits, 1..=4096)?;
        Ok(Needs { groups: 0, group: 1, bits: Bits::AtLeast(1), memory: 0 })
    }

    fn statistics(&self) -> &'static [&'static str] {
        &["resolution bits"]
    }

    fn start(&self, input: &Input) -> Box<dyn Accumulator> {
        Box::new(Formula {
            test: *self,
            spec: input.origin.spec.clone().filter(|_| input.origin.defects.is_empty()),
        })
    }
}

struct Formula {
    test: ExactSpectral,
    spec: Option<String>,
}

impl Formula {
    fn judge(&self) -> Result<Statistic, String> {
        let spec = self.spec.as_ref().ok_or("it needs a built-in generator's formula")?;
        let spectrum = Spectrum::new(spec).map_err(|error| match error.kind() {
            crate::ErrorKind::Spec => "not one of the paper's recurrences",
            _ => "no closed form; `battery spectral` says why",
        })?;
        let found: Vec<Quality> =
            (1..=self.test.dimensions).filter_map(|n| spectrum.quality(n).ok()).collect();
        let worst = found.iter().min_by(|left, right| left.resolution_bits.total_cmp(&right.resolution_bits));
        let worst = worst.ok_or("beyond the limits; `battery spectral` says why")?;
        let mut detail =
            format!("Q_{} = 2^{:.2}; threshold {}", worst.n, worst.log2_q, self.test.threshold_bits);
        if found.len() < self.test.dimensions {
            detail += &format!("; {} of {} dimensions judged", found.len(), self.test.dimensions);
        }
        let passes = worst.resolution_bits >= f64::from(self.test.threshold_bits) - 1e-9;
        Ok(Statistic::against_threshold(worst.resolution_bits, passes).detail(detail))
    }
}

impl Accumulator for Formula {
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
}
