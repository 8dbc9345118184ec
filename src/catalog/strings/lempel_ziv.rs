//! Can the stream be compressed?

use serde::{Deserialize, Serialize};

use super::whole::whole;
use crate::catalog::parts::limits::{BITS_PER_WORD, Leeway, bit_string};
use crate::catalog::{Accumulator, Bits, Kind, Needs, Refusal, Statistic, Summand, Test, TestInput, build};
use crate::kernels::packed::PackedBits;
use crate::kernels::phrases::{self, count_phrases};
use crate::stats::quadratic_form::root;
use crate::stats::{Tails, normal};

pub(super) const KIND: Kind = Kind {
    name: "lempel_ziv",
    summary: "a string that compresses too well or too badly",
    method: "The string is cut into phrases, each the shortest that is new (Ziv and Lempel, 1978). What is left \
             at the end counts if a longer phrase starts with it. The number of phrases is normal. Its mean and \
             variance come from the analysis of digital search trees, and p allows for its being a whole number. \
             TestU01 counts the same phrases but takes both moments from a simulation, so its p differs a little.",
    meaning: "Some strings of a few dozen bits are more common than others, or all are spread too evenly.",
    parameters: &[("samples", "the bits in the string, 2^16 to 2^30"), BITS_PER_WORD],
    example: "samples = 65_536\nbits_per_word = 30",
    build: build::<LempelZiv>,
};

/// The variance of the total length of m phrases, over m (Kirschenhofer, Prodinger and Szpankowski, 1994).
const VARIANCE_PER_PHRASE: f64 = 0.266_003_6;
/// The share of phrases that start no other (Flajolet and Sedgewick, 1986).
const LEAVES: f64 = 0.372_048_7;

#[derive(Debug, Serialize, Deserialize)]
struct LempelZiv {
    samples: usize,
    bits_per_word: u32,
}

impl Test for LempelZiv {
    fn needs(&self) -> Result<Needs, Refusal> {
        let mut leeway = Leeway::default();
        leeway.within("samples", self.samples, 1 << 16..=1 << 30, 1 << 8)?;
        let string = bit_string("samples", self.samples, 1 << 8..=1 << 30, self.bits_per_word)?;
        leeway.grant(Needs {
            groups: string.words() as u64,
            group: 1,
            bits: Bits::Top(self.bits_per_word),
            memory: PackedBits::memory(self.samples as u64)
                + self.samples as u64 / 8
                + phrases::memory(self.samples),
        })
    }

    fn statistics(&self) -> &'static [&'static str] {
        &["phrases"]
    }

    fn start(&self, _: &TestInput) -> Box<dyn Accumulator> {
        let length = self.samples;
        whole(self.bits_per_word, move |string| {
            vec![judge(count_phrases(string.limbs().to_vec(), length), length)]
        })
    }
}

fn judge(phrases: u64, length: usize) -> Statistic {
    let (mean, variance) = moments(length as f64);
    let excess = phrases as f64 - mean;
    // The count is a normal value rounded, and the rounding is 1/12 of its variance.
    let at = |edge: f64| normal((excess + edge) / (variance - 1.0 / 12.0).sqrt());
    let tails = Tails { ln_upper: at(-0.5).ln_upper, ln_lower: at(0.5).ln_lower };
    Statistic { summand: Some(Summand::Normal), ..Statistic::two_sided(excess / variance.sqrt(), tails) }
        .detail(format!("{phrases} phrases, {mean:.1} expected"))
}

/// The mean total length of the first m phrases, as a function of m up to `most`.
///
/// A string of d bits becomes a phrase after each of its prefixes has in turn. That takes a sum of geometric
/// waits with chances p_j = 2^-j, which is at most m with probability Σ_j (1 - (1 - p_j)^m)·Π_(i≠j) p_i/(p_i - p_j).
fn total_length(most: f64) -> impl Fn(f64) -> f64 {
    // No phrase is 4 bits longer than the logarithm of the string's length, to speak of.
    let depths = most.log2() as i32 + 4;
    let weight = |j: i32| {
        let mut product = 1.0;
        let mut sum = 0.0;
        for d in 1..=depths {
            product /= if d == j { 1.0 } else { 1.0 - 2f64.powi(d - j) };
            sum += if d >= j { f64::from(d) * 2f64.powi(d) * product } else { 0.0 };
        }
        (sum, (-0.5f64.powi(j)).ln_1p())
    };
    let terms: Vec<(f64, f64)> = (1..=depths).map(weight).collect();
    move |m| terms.iter().map(|(weight, ln_miss)| -weight * (m * ln_miss).exp_m1()).sum()
}

/// The mean and variance of the count. `examples/lempel_ziv_law.rs` checks them by simulation.
///
/// There are m whole phrases or more if the first m fit in the string, so their number is a normal value rounded
/// down. A rest counts too, unless it is empty or a leaf: that is so at 2 - `LEAVES` of the places in a phrase.
fn moments(length: f64) -> (f64, f64) {
    let total = total_length(length);
    let phrases = root(0.0, length, |m| total(m) - length);
    let phrase_bits = (total(phrases * 1.001) - total(phrases * 0.999)) / (phrases * 0.002);
    (
        phrases + 0.5 - (1.5 - LEAVES) / phrase_bits,
        VARIANCE_PER_PHRASE * phrases / phrase_bits.powi(2) + 1.0 / 12.0,
    )
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::catalog::testing::*;

    #[test]
    fn counts_the_phrases_that_testu01_does() {
        for (parameters, bits, phrases) in [
            ("bits_per_word = 30", 1 << 20, 72655),
            ("bits_per_word = 4; view = { skip = 15 }", 1 << 17, 11171),
        ] {
            let ours = judge(phrases, bits);
            let (mean, variance) = moments(bits as f64);
            let p = normal((phrases as f64 - 0.5 - mean) / (variance - 1.0 / 12.0).sqrt()).ln_upper.exp();
            assert_testu01(&KIND, &format!("samples = {bits}; {parameters}"), &[(ours.value, p)]);
        }
    }

    /// After the first, the m - 1 phrases split by their first bit, and each side grows in the same way.
    #[test]
    fn the_total_length_obeys_its_recursion() {
        let total = total_length(1e5);
        for m in [2, 10, 1000] {
            let side = |(k, mass): (u32, f64)| mass * if k == 0 { 0.0 } else { total(f64::from(k - 1)) };
            let sides: f64 = (0..).zip(crate::stats::Binomial::fair(m).masses()).map(side).sum();
            assert!((total(m as f64) - m as f64 - 2.0 * sides).abs() < 1e-6);
        }
    }

    #[test]
    fn is_calibrated() {
        assert_calibrated(&KIND, KIND.example);
    }

    #[test]
    fn catches_a_bit_that_is_always_set() {
        assert_catches(
            &KIND,
            "samples = 1000000; bits_per_word = 10",
            "phrases",
            flawed(|_, _, fresh| fresh | 1 << 63),
        );
    }
}
