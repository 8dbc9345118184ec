//! Is any one bit the output of a shift register?

use std::f64::consts::LN_2;

use serde::{Deserialize, Serialize};

use crate::catalog::parts::limits::within;
use crate::catalog::parts::relation::{COARSE_BITS, NEAR};
use crate::catalog::parts::stored::stored;
use crate::catalog::{Accumulator, Bits, Kind, Needs, Refusal, Statistic, Test, TestInput, build};
use crate::kernels::complexities::complexity_of_each_bit;
use crate::kernels::complexity::{linear_complexity, shortest_register};
use crate::source::Field;
use crate::spectral::identify;
use crate::stats::Tails;
use crate::verdict::Severity;

pub(super) const KIND: Kind = Kind {
    name: "linear_complexity",
    summary: "a bit that obeys a linear recurrence over GF(2)",
    method: "Each bit of the view, taken from n successive words, is a sequence, and Berlekamp and Massey's \
             algorithm finds its linear complexity L. Of all sequences, 2^min(2L - 1, 2n - 2L) have that \
             complexity (Rueppel, 1986). The statistic is how far the least L falls short of n/2, under its \
             exact law. A recurrence shows if its order is some 25 below n/2.",
    meaning: "A bit of each word is the exclusive-or of that bit in earlier words, as in the Mersenne Twister and \
              xorshift generators. That matters for binary matrices and for predictability. If the order is in the \
              thousands, it hardly touches other uses.",
    parameters: &[("samples", "n, the words read, 64 to 2^21. The time grows with its square")],
    example: "samples = 1_000",
    build: build::<LinearComplexity>,
};

/// A recurrence with no more terms has biased simulations of spins and of walks.
const FEW_TERMS: usize = 5;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct LinearComplexity {
    samples: usize,
}

impl Test for LinearComplexity {
    fn needs(&self) -> Result<Needs, Refusal> {
        within("samples", self.samples, 64..=1 << 21)?;
        Ok(Needs {
            groups: self.samples as u64,
            group: 1,
            bits: Bits::AtLeast(1),
            memory: 17 * self.samples as u64,
        })
    }

    fn statistics(&self) -> &'static [&'static str] {
        &["shortfall"]
    }

    fn severity(&self) -> Severity {
        Severity::Predictable
    }

    fn start(&self, &TestInput { field, .. }: &TestInput) -> Box<dyn Accumulator> {
        stored(move |values| judge(values, field))
    }
}

fn judge(values: &[u64], field: Field) -> Statistic {
    let n = values.len();
    let bits = field.value_bits();
    // Where the words fit the first-level cache, their bits are quicker done side by side.
    let together = (n <= 4096 && bits >= 16).then(|| complexity_of_each_bit(values));
    let complexity = |index: u32| {
        if let Some(together) = &together {
            return (together[index as usize], index);
        }
        let limb = |chunk: &[u64]| chunk.iter().rev().fold(0, |limb, value| limb << 1 | value << index >> 63);
        (linear_complexity(&values.chunks(64).map(limb).collect::<Vec<_>>(), n), index)
    };
    let (least, index) = (0..bits).map(complexity).min().expect("a value has a bit");
    let bit = field.source_bit(index);
    let sequence: Vec<bool> = values.iter().take(2 * least).map(|value| value << index >> 63 == 1).collect();
    let lags = (2 * least + 32 <= n).then(|| shortest_register(&sequence));
    let terms = lags.as_ref().map(|lags| lags.len() + 1).filter(|&terms| least <= NEAR && terms <= FEW_TERMS);
    // A bit that only repeats itself has a complexity just below its period.
    let repeats = |period: usize| {
        values.iter().zip(values.iter().skip(period)).all(|(early, late)| (early ^ late) << index >> 63 == 0)
    };
    let named = lags.filter(|lags| {
        field.stride() == 1 && lags.last() == Some(&least) && !(least..least + 64).any(repeats)
    });
    let sparse = match terms {
        Some(terms) if least > 0 => format!(", with only {terms} terms"),
        _ => String::new(),
    };
    Statistic {
        finding: Some(format!("Bit {bit} obeys a linear recurrence of order {least}{sparse}.")),
        severity: (terms.is_some() || least < COARSE_BITS as usize).then_some(Severity::Harmful),
        ..Statistic::two_sided((n / 2) as f64 - least as f64, shortfall(n, least).of_largest(bits.into()))
            .detail(format!("bit {bit} has complexity {least}"))
    }
    .naming(named.and_then(|lags| identify::binary(bit, &lags, n - 2 * least)))
}

/// The tails of -L, by the sums of two geometric series.
fn shortfall(n: usize, complexity: usize) -> Tails {
    // ln((2^exponent + sign) / 3 / 2^n).
    let series = |exponent: usize, sign: f64| {
        (exponent as f64 - n as f64) * LN_2 + (sign * (-(exponent as f64)).exp2()).ln_1p() - 3f64.ln()
    };
    let at_most = |l: usize| {
        if 2 * l <= n {
            Tails::from_upper(series(2 * l + 1, 1.0))
        } else {
            Tails::from_lower(series(2 * (n - l), -1.0))
        }
    };
    Tails {
        ln_upper: at_most(complexity).ln_upper,
        ln_lower: complexity.checked_sub(1).map_or(0.0, |l| at_most(l).ln_lower),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::catalog::testing::*;

    #[test]
    fn the_law_equals_a_count_of_all_sequences() {
        for n in [11, 12] {
            let all: Vec<usize> = (0..1 << n).map(|bits| linear_complexity(&[bits], n)).collect();
            for l in 0..=n {
                let share = |holds: fn(&usize, &usize) -> bool| {
                    all.iter().filter(|other| holds(other, &l)).count() as f64 / all.len() as f64
                };
                let tails = shortfall(n, l);
                assert!(
                    (tails.ln_upper.exp() - share(usize::le)).abs()
                        + (tails.ln_lower.exp() - share(usize::ge)).abs()
                        < 1e-12
                );
            }
        }
    }

    #[test]
    fn is_calibrated() {
        assert_calibrated(&KIND, KIND.example);
    }

    #[test]
    fn finds_the_known_orders() {
        let detail = |parameters, spec| {
            assert_catches(&KIND, parameters, "shortfall", generator(spec)).detail.unwrap()
        };
        assert_eq!(detail("samples = 40000; view = { bit = 9 }", "mt19937"), "bit 9 has complexity 19937");
        assert_eq!(detail(KIND.example, "xoshiro256+"), "bit 0 has complexity 256");
    }
}
