//! Are zeros and ones equally common, in all and at each place in the word?

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::catalog::parts::bias::{Bias, Effect};
use crate::catalog::parts::limits::{MAX_SAMPLES, within};
use crate::catalog::{
    Accumulator, Bits, Digester, Intake, Kind, Needs, Refusal, Statistic, Test, TestInput, build, in_lanes,
};
use crate::evidence::Profile;
use crate::kernels::bits::count_by_position;
use crate::kernels::{Lane, each_width};
use crate::source::{Field, Origin};
use crate::state::keeps;
use crate::stats::Binomial;
use crate::words::Values;

pub(super) const KIND: Kind = Kind {
    name: "bit_frequency",
    summary: "a bias towards 0 or 1, overall or in one bit of the word",
    method: "`ones` counts the ones in all bits of the view, under the exact binomial law. `worst bit` is the \
             largest deviation of any one bit, in standard deviations; its p-value is the exact two-sided \
             binomial tail, corrected for the number of bits.",
    meaning: "Zeros and ones are not equally common.",
    parameters: &[("samples", "the words read, 100 or more")],
    example: "samples = 100_000",
    build: build::<BitFrequency>,
};

const STUCK: &str = "Zeros and ones are not equally common. A top bit that is never set usually means that the words are \
                     narrower than stated.";
const LEAST_SAMPLES: u64 = 100;

#[derive(Debug, Serialize, Deserialize)]
struct BitFrequency {
    samples: u64,
}

impl Test for BitFrequency {
    fn needs(&self) -> Result<Needs, Refusal> {
        within("samples", self.samples, LEAST_SAMPLES..=MAX_SAMPLES)?;
        Ok(Needs { groups: self.samples, group: 1, bits: Bits::AtLeast(1), memory: 0 })
    }

    fn statistics(&self) -> &'static [&'static str] {
        &["ones", "worst bit"]
    }

    fn is_open_ended(&self) -> bool {
        true
    }

    fn start(&self, TestInput { field, origin, .. }: &TestInput) -> Box<dyn Accumulator> {
        Box::new(OnesCounts { field: *field, origin: (*origin).clone(), samples: 0, ones: [0; 64] })
    }
}

struct OnesCounts {
    field: Field,
    origin: Origin,
    samples: u64,
    ones: [u64; 64],
}

impl OnesCounts {
    /// Bits that a conversion has made are not the user's, so nothing is said of those.
    fn bias(&self) -> Option<Bias> {
        let field = self.field;
        let bits = self.field.value_bits();
        let is_whole = bits == self.origin.bits;
        let bias = |unit: &str, event: String| Bias {
            trials: self.samples,
            unit: unit.into(),
            event,
            chance: 0.5,
            tries: 2 * u64::from(bits),
            effect: Effect::Count,
        };
        match self.origin.domain.kind {
            _ if field.stride() > 1 || self.origin.domain.per_word.is_some() => None,
            Values::Words if self.origin.bits == 1 => Some(bias("value", "a value that comes".into())),
            Values::Words if is_whole => Some(bias("word", "a bit that is set".into())),
            Values::Words => Some(bias("word", format!("a bit among {field} that is set"))),
            Values::Range(_) | Values::Fractions(..) if is_whole => {
                Some(bias("value", "one half of the range that comes".into()))
            }
            // The two words of a UUID are counted together, which halves the excess of a bit in one.
            Values::Uuids if is_whole => Some(Bias {
                trials: self.samples / 2,
                tries: bits.into(),
                effect: Effect::ChiSquare { degrees_of_freedom: 1, gain: 0.5 },
                ..bias("UUID", "a bit that is set".into())
            }),
            _ => None,
        }
    }

    /// Whether `--bits` could mend the failure: the top bit is never set, and some other is.
    fn has_stuck_bit(&self) -> bool {
        let counts = &self.ones[..self.field.value_bits() as usize];
        matches!(self.origin.domain.kind, Values::Words)
            && counts[0] == 0
            && counts.iter().any(|&ones| ones > 0)
    }
}

impl OnesCounts {
    fn take<L: Lane>(&mut self, values: &[L]) -> Intake {
        count_by_position(values, &mut self.ones);
        self.samples += values.len() as u64;
        Intake::All
    }
}

impl Accumulator for OnesCounts {
    keeps!(samples, ones; field, origin);

    in_lanes!();

    fn digester(&self) -> Option<Digester> {
        Some(Arc::new(|values, digest| {
            let mut ones = [0; 64];
            each_width!(values, values => count_by_position(values, &mut ones));
            digest.extend(ones);
            true
        }))
    }

    fn absorb(&mut self, values: usize, ones: &[u64]) {
        self.ones.iter_mut().zip(ones).for_each(|(all, ones)| *all += ones);
        self.samples += values as u64;
    }

    fn look(&mut self) -> Option<Vec<Statistic>> {
        let bits = self.field.value_bits();
        let samples = Some(self.samples).filter(|&samples| samples >= LEAST_SAMPLES)?;
        let total = self.ones.iter().sum();
        let trials = samples * u64::from(bits);
        let (worst, index) =
            Statistic::worst_bias((0..bits).map(|index| (samples, self.ones[index as usize], index)))?;
        let percent = 100.0 * self.ones[index as usize] as f64 / samples as f64;
        let excess = |index: u32| {
            (
                f64::from(self.field.source_bit(index)),
                (2.0 * self.ones[index as usize] as f64 - samples as f64) / (samples as f64).sqrt(),
            )
        };
        let profile =
            Profile::new(Profile::BIT, "excess of ones, in standard deviations", (0..bits).map(excess));
        let statistics = [
            Statistic::count(total, trials as f64 / 2.0, Binomial::fair(trials).tails(total)),
            worst
                .detail(format!("bit {} is set in {percent:.3}%", self.field.source_bit(index)))
                .with_profile(profile)
                .showing(self.bias()),
        ];
        let meaning = self.has_stuck_bit().then_some(STUCK);
        Some(statistics.map(|statistic| Statistic { meaning: meaning.map(Into::into), ..statistic }).into())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::catalog::testing::*;

    /// SP 800-22's worked example for its frequency test has 42 ones in 100 bits.
    #[test]
    fn agrees_with_exact_binomial_sums() {
        let rows = rows(&KIND, "samples = 100; view = { bit = 5 }", flawed(|k, _, _| u64::from(k < 42) << 5));
        assert_eq!((rows[0].value, rows[1].value), (Some(42.0), Some(1.6)));
        assert!((rows[0].p.unwrap() - 0.9556869599).abs() < 1e-9);
        assert!((rows[1].p.unwrap() - 0.1332106192).abs() < 1e-9);
    }

    #[test]
    fn is_calibrated() {
        assert_calibrated(&KIND, KIND.example);
    }

    #[test]
    fn names_a_biased_bit() {
        let biased = || flawed(|_, _, fresh| fresh | u64::from(fresh % 4 == 0) << 17);
        assert_catches(&KIND, KIND.example, "ones", biased());
        assert!(
            assert_catches(&KIND, KIND.example, "worst bit", biased()).detail.unwrap().starts_with("bit 17 ")
        );
    }
}
