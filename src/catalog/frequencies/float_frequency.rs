//! Are the values even as floating-point numbers, where the small ones are seen in finer detail?

use serde::{Deserialize, Serialize};

use crate::catalog::parts::limits::within;
use crate::catalog::parts::tally::{MIN_EXPECTED, OutcomeLaw, default_min_expected, kept_tally};
use crate::catalog::{Accumulator, Bits, Intake, Kind, Needs, Refusal, Test, TestInput, build};
use crate::kernels::real::fraction;
use crate::kernels::{in_eights, vectorized};
use crate::stats::Classes;

pub(super) const KIND: Kind = Kind {
    name: "float_frequency",
    summary: "unevenness in the bits that follow a run of zeros",
    method: "Each value is read as a floating-point number: the count of its leading zeros, up to a limit, and the \
             bits after its first one. These pairs get a chi-square test, with rare neighbours merged.",
    meaning: "Small values are not spread evenly. Rare events, and tails drawn through a logarithm, will be off.",
    parameters: &[
        ("samples", "the values read"),
        ("max_zeros", "the most leading zeros that are told apart, 1 to 48"),
        ("mantissa_bits", "the bits after them, 1 to 16"),
        MIN_EXPECTED,
    ],
    example: "samples = 50_000\nmax_zeros = 12\nmantissa_bits = 6",
    build: build::<FloatFrequency>,
};

#[derive(Debug, Serialize, Deserialize)]
struct FloatFrequency {
    samples: u64,
    max_zeros: u32,
    mantissa_bits: u32,
    #[serde(default = "default_min_expected")]
    min_expected: u64,
}

impl FloatFrequency {
    /// With all the zeros there is no leading one, as in a subnormal number.
    fn law(&self) -> Result<OutcomeLaw, Refusal> {
        within("max_zeros", self.max_zeros, 1..=48)?;
        within("mantissa_bits", self.mantissa_bits, 1..=16)?;
        let Self { samples, max_zeros, mantissa_bits, min_expected } = *self;
        let mass = move |zeros: u32| 0.5f64.powi((max_zeros.min(zeros + 1) + mantissa_bits) as i32);
        let masses = move || {
            (0..=max_zeros).flat_map(|zeros| std::iter::repeat_n(mass(zeros), 1 << mantissa_bits)).collect()
        };
        let law = OutcomeLaw::deferred(
            Classes::merge_neighbours,
            (max_zeros as usize + 1) << mantissa_bits,
            masses,
            samples,
            min_expected,
        )?;
        // No outcome has more than a quarter, so that many samples fill two classes.
        if samples > 4 * min_expected { Ok(law) } else { law.checked(samples) }
    }
}

impl Test for FloatFrequency {
    fn needs(&self) -> Result<Needs, Refusal> {
        let memory = 32 * self.law()?.outcomes as u64;
        Ok(Needs {
            groups: self.samples,
            group: 1,
            bits: Bits::Top(self.max_zeros + self.mantissa_bits),
            memory,
        })
    }

    fn is_open_ended(&self) -> bool {
        true
    }

    fn start(&self, _: &TestInput) -> Box<dyn Accumulator> {
        let Self { max_zeros, mantissa_bits, .. } = *self;
        kept_tally(self.law(), (), move |(), values, counts| count(values, max_zeros, mantissa_bits, counts))
    }
}

#[inline(always)]
fn outcome(value: u64, max_zeros: u32, mantissa_bits: u32) -> u64 {
    let zeros = u64::from(value.leading_zeros().min(max_zeros));
    zeros << mantissa_bits | value << (zeros + 1).min(max_zeros.into()) >> (64 - mantissa_bits)
}

/// The same from the bits of a double, since only the widest vectors can count leading zeros.
#[inline(always)]
fn outcomes_by_doubles(values: &[u64], max_zeros: u32, mantissa_bits: u32, outcomes: &mut [u64]) {
    let [unused, below] = [52 - mantissa_bits, 64 - max_zeros - mantissa_bits];
    let [exponent, one_zero, all_zeros] =
        [0x3ff, 1, u64::from(max_zeros)].map(|number| number << mantissa_bits);
    for (outcome, &value) in outcomes.iter_mut().zip(values) {
        let normal = (fraction(value).to_bits().wrapping_shr(unused) ^ exponent).wrapping_sub(one_zero);
        *outcome =
            if (normal as i64) < all_zeros as i64 { normal } else { all_zeros | value.wrapping_shr(below) };
    }
}

vectorized! {
    fn count(values: &[u64], max_zeros: u32, mantissa_bits: u32, counts: &mut [u64]) -> Intake {
        for values in values.chunks(256) {
            let mut outcomes = [0; 256];
            if max_zeros + mantissa_bits <= 52 {
                outcomes_by_doubles(values, max_zeros, mantissa_bits, &mut outcomes);
            } else {
                outcomes.iter_mut().zip(values).for_each(|(slot, &value)| *slot = outcome(value, max_zeros, mantissa_bits));
            }
            in_eights(&outcomes[..values.len()], |outcome| counts[outcome as usize] += 1);
        }
        Intake::All
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::catalog::testing::*;

    #[test]
    fn every_value_once_fits_exactly() {
        on_each_instruction_set(|| {
            let row =
                &rows(&KIND, "samples = 65536; max_zeros = 8; mantissa_bits = 4", flawed(|k, _, _| k << 48))
                    [0];
            assert_eq!((row.value, row.degrees_of_freedom), (Some(0.0), Some(9 * 16 - 1)));
        });
    }

    #[test]
    fn doubles_give_the_outcomes_of_the_definition() {
        let values = Vec::from_iter(
            sound_words(1300).iter().zip((0..=64).cycle()).map(|(word, zeros)| word.unbounded_shr(zeros)),
        );
        for (max_zeros, mantissa_bits) in [(1, 1), (20, 10), (36, 16), (48, 4)] {
            let mut plain = vec![0; (max_zeros as usize + 1) << mantissa_bits];
            values.iter().for_each(|&value| plain[outcome(value, max_zeros, mantissa_bits) as usize] += 1);
            on_each_instruction_set(|| {
                let mut counts = vec![0; plain.len()];
                count(&values, max_zeros, mantissa_bits, &mut counts);
                assert!(counts == plain);
            });
        }
    }

    #[test]
    fn is_calibrated() {
        assert_calibrated(&KIND, KIND.example);
    }

    #[test]
    fn catches_small_values_that_are_coarse() {
        assert_catches(&KIND, KIND.example, "chi-square", flawed(|_, _, fresh| fresh >> 54 << 54));
    }
}
