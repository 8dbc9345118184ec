//! Does the linear complexity grow as it should?

use serde::{Deserialize, Serialize};

use super::halving;
use super::whole::whole;
use crate::catalog::parts::limits::{BITS_PER_WORD, Leeway, within};
use crate::catalog::parts::tally::{MIN_EXPECTED, default_min_expected};
use crate::catalog::{Accumulator, Bits, Kind, Needs, Refusal, Statistic, Summand, Test, TestInput, build};
use crate::kernels::complexity::count_jumps;
use crate::kernels::packed::PackedBits;
use crate::verdict::Severity;

pub(super) const KIND: Kind = Kind {
    name: "complexity_jumps",
    summary: "a string whose linear complexity stops growing, or grows in the wrong steps",
    method: "Berlekamp and Massey's algorithm gives the linear complexity of each prefix of a string of n bits. \
             The number of times that it jumps is normal, with mean near n/4 and variance near n/8 (Carter, \
             1989). A jump has size k with probability 2^-k, and the counts of the sizes get a chi-square test.",
    meaning: "The bits obey a linear recurrence over GF(2), as those of the Mersenne Twister and xorshift \
              generators do. That matters for binary matrices and for predictability.",
    parameters: &[
        ("samples", "n, from 2,000 to 2^22, and rounded down to whole words. The time grows with its square"),
        BITS_PER_WORD,
        MIN_EXPECTED,
    ],
    example: "samples = 3_000\nbits_per_word = 1",
    build: build::<ComplexityJumps>,
};

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct ComplexityJumps {
    samples: usize,
    bits_per_word: u32,
    #[serde(default = "default_min_expected")]
    min_expected: u64,
}

impl Test for ComplexityJumps {
    fn needs(&self) -> Result<Needs, Refusal> {
        let mut leeway = Leeway::default();
        leeway.within("samples", self.samples, 2000..=1 << 22, 160)?;
        within(BITS_PER_WORD.0, self.bits_per_word, 1..=64)?;
        let bits = self.samples as u64;
        let each = u64::from(self.bits_per_word);
        within(MIN_EXPECTED.0, self.min_expected, 5..=bits / each * each / 16)?;
        let memory = PackedBits::memory(bits) + bits;
        leeway.grant(Needs { groups: bits / each, group: 1, bits: Bits::Top(self.bits_per_word), memory })
    }

    fn statistics(&self) -> &'static [&'static str] {
        &["jumps", "sizes"]
    }

    fn severity(&self) -> Severity {
        Severity::Predictable
    }

    fn start(&self, _: &TestInput) -> Box<dyn Accumulator> {
        let min_expected = self.min_expected as f64;
        whole(self.bits_per_word, move |string| judge(&string, min_expected))
    }
}

fn judge(string: &PackedBits, min_expected: f64) -> Vec<Statistic> {
    let n = string.length() as f64;
    let parity = (string.length() % 2) as f64;
    let mean = n / 4.0 + (4.0 + parity) / 12.0;
    let variance = n / 8.0 - (2.0 - parity) / (9.0 - parity);
    let classes = (mean / min_expected).log2() as usize;
    let mut sizes = vec![0; classes];
    let limbs: Vec<u64> = string.limbs().iter().map(|limb| limb.reverse_bits()).collect();
    let complexity = count_jumps(&limbs, string.length(), &mut sizes);
    let jumps: u64 = sizes.iter().sum();
    let detail = format!("{jumps} jumps to complexity {complexity}, {mean:.1} expected");
    vec![
        Summand::Normal.at((jumps as f64 - mean) / variance.sqrt()).detail(detail),
        halving::fit(&sizes).into(),
    ]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::catalog::testing::*;

    #[test]
    fn agrees_with_testu01() {
        let one_bit = "samples = 12000; bits_per_word = 1; view = { skip = 29 }";
        assert_testu01(&KIND, one_bit, &[(-0.292647, 0.61510404), (10.257946, 0.17442107)]);
        let odd = "samples = 5010; bits_per_word = 7; view = { skip = 2 }";
        assert_testu01(&KIND, odd, &[(0.972944, 0.16529051), (2.948276, 0.70796008)]);
    }

    #[test]
    fn is_calibrated() {
        assert_calibrated(&KIND, KIND.example);
    }

    #[test]
    fn catches_a_recurrence_and_too_perfect_a_profile() {
        let row = assert_catches(&KIND, "samples = 50000; bits_per_word = 1", "jumps", generator("mt19937"));
        assert!(row.detail.unwrap().contains("complexity 19937"));
        // With ones at the places 2^k - 1 alone, every jump has size 1.
        assert_catches(
            &KIND,
            KIND.example,
            "sizes",
            flawed(|k, _, _| u64::from((k + 1).is_power_of_two()) << 63),
        );
    }
}
