//! Do the values come as near to both ends of their range as so many should?

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::catalog::parts::limits::{MAX_SAMPLES, within};
use crate::catalog::{
    Accumulator, Bits, Digester, Intake, Kind, Needs, Refusal, Statistic, Test, TestInput, build, in_lanes,
};
use crate::kernels::{Lane, each_width, vectorized};
use crate::state::keeps;
use crate::verdict::Severity;

pub(super) const KIND: Kind = Kind {
    name: "extreme_words",
    summary: "values that never come near one end of their range, as under a modulus just below a power of two",
    method: "The least and the greatest of n values each leave a gap at their end of the range. The statistic is n times the \
             wider gap g, as a share of the range. Its p-value is exactly 2(1 - g)^n - (1 - 2g)^n. So it finds a missing share \
             of 25/n, where counts in classes need about the square of that many values.",
    meaning: "The values do not fill their range. Look for a modulus that is smaller than the word, or a value that is clamped.",
    parameters: &[("samples", "the values read, 256 or more")],
    example: "samples = 4096",
    build: build::<ExtremeWords>,
};

const FEWEST: u64 = 256;
/// A simulation cannot feel a smaller gap in fewer than a million samples.
const HARMFUL_GAP: f64 = 1e-6;

#[derive(Debug, Serialize, Deserialize)]
struct ExtremeWords {
    samples: u64,
}

impl Test for ExtremeWords {
    fn needs(&self) -> Result<Needs, Refusal> {
        within("samples", self.samples, FEWEST..=MAX_SAMPLES)?;
        Ok(Needs { groups: self.samples, group: 1, bits: Bits::AtLeast(16), memory: 0 })
    }

    fn statistics(&self) -> &'static [&'static str] {
        &["gap"]
    }

    fn is_open_ended(&self) -> bool {
        true
    }

    fn start(&self, TestInput { field, .. }: &TestInput) -> Box<dyn Accumulator> {
        Box::new(Extremes { bits: field.value_bits(), seen: 0, least: u64::MAX, greatest: 0 })
    }
}

struct Extremes {
    bits: u32,
    seen: u64,
    least: u64,
    greatest: u64,
}

vectorized! {
    fn extremes<L: Lane>(values: &[L]) -> [u64; 2] {
        let mut least = !L::low(0);
        let mut greatest = L::low(0);
        for &value in values {
            least = least.min(value);
            greatest = greatest.max(value);
        }
        [least.on_top(), greatest.on_top()]
    }
}

impl Extremes {
    fn take<L: Lane>(&mut self, values: &[L]) -> Intake {
        self.absorb(values.len(), &extremes(values));
        Intake::All
    }
}

impl Accumulator for Extremes {
    keeps!(seen, least, greatest; bits);

    in_lanes!();

    fn digester(&self) -> Option<Digester> {
        Some(Arc::new(|values, digest| {
            digest.extend(each_width!(values, values => extremes(values)));
            true
        }))
    }

    fn absorb(&mut self, values: usize, digest: &[u64]) {
        self.seen += values as u64;
        self.least = self.least.min(digest[0]);
        self.greatest = self.greatest.max(digest[1]);
    }

    fn look(&mut self) -> Option<Vec<Statistic>> {
        if self.seen < FEWEST {
            return None;
        }
        let unused = 64 - self.bits;
        let below = self.least >> unused;
        let above = !self.greatest >> unused;
        let gap = below.max(above) as f64 / f64::from(self.bits).exp2();
        let n = self.seen as f64;
        // A gap that rounds to the whole range would give a p-value of 0.
        let ln_one_end = n * (-gap.min(1.0 - f64::EPSILON)).ln_1p();
        let ln_both_ends = n * (-(2.0 * gap).min(1.0)).ln_1p();
        let ln_either_end = ln_one_end + (2.0 - (ln_both_ends - ln_one_end).exp()).ln();
        let (side, end) = if below > above { ("below", self.least) } else { ("above", self.greatest) };
        let finding = format!(
            "None of {} values of {} bits is {side} {:#x}, where {:.0} should be. That is {gap:.1e} of their range.",
            self.seen,
            self.bits,
            end >> unused,
            n * gap
        );
        let statistic = Statistic::upper(n * gap, ln_either_end.min(0.0))
            .detail(format!("none {side} {:#x}", end >> unused))
            .finding(finding);
        let severity = if gap < HARMFUL_GAP { Severity::Predictable } else { Severity::Harmful };
        Some(vec![Statistic { severity: Some(severity), ..statistic }])
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::catalog::testing::*;

    #[test]
    fn has_the_chance_that_either_end_is_missed() {
        on_each_instruction_set(|| {
            let source = flawed(|k, _, _| 40 + k * 254).with_bits(16).unwrap();
            let row = &rows(&KIND, "samples = 258", source)[0];
            // The greatest is 65318, so 217 values lie above it.
            let missing = |values: f64| (1.0 - values / 65536.0).powi(258);
            assert!((row.p.unwrap() - (2.0 * missing(217.0) - missing(434.0))).abs() < 1e-12);
            assert_eq!(row.detail.as_deref(), Some("none above 0xff26"));
        });
    }

    #[test]
    fn is_calibrated() {
        assert_calibrated(&KIND, KIND.example);
    }

    #[test]
    fn catches_a_modulus_just_below_the_word_and_a_value_that_is_never_zero() {
        let below_modulus = flawed(|_, _, fresh| fresh % (u64::MAX - (1 << 49)));
        let row = assert_catches(&KIND, "samples = '2^20'", "gap", below_modulus);
        assert!(row.finding.unwrap().contains("is above 0xfffd"));
        let never_zero = flawed(|_, _, fresh| fresh % 0xffff + 1).with_bits(16).unwrap();
        let row = assert_catches(&KIND, "samples = '2^21'", "gap", never_zero);
        assert!(row.finding.unwrap().contains("is below 0x1, where 32 should be"));
    }
}
