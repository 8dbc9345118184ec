//! Is a block with many ones followed by another?

use serde::{Deserialize, Serialize};

use crate::catalog::parts::limits::{BITS_PER_WORD, Leeway, MAX_SAMPLES, bit_string};
use crate::catalog::{
    Accumulator, Bits, Intake, Kind, Needs, Refusal, Statistic, Summand, Test, TestInput, build,
};
use crate::kernels::bits::BitString;
use crate::kernels::blocks::{blocks_per_word, weigh};
use crate::kernels::vectorized;

pub(super) const KIND: Kind = Kind {
    name: "hamming_correlation",
    summary: "correlation between the numbers of ones in successive blocks",
    method: "Of n blocks of L bits, block i has X_i ones. The statistic is Σ (2X_i - L)(2X_(i+1) - L) / L√(n - 1), \
             which is standard normal. A long block starts at a fresh word. Short blocks share a word, and are \
             taken from its low end.",
    meaning: "The share of ones carries over from one stretch to the next. It is the mark of arithmetic that \
              mixes bits too slowly.",
    parameters: &[("samples", "n, 10,000 or more"), ("block_bits", "L, from 1 to 2^16"), BITS_PER_WORD],
    example: "samples = 10_000\nblock_bits = 30\nbits_per_word = 30",
    build: build::<HammingCorrelation>,
};

#[derive(Debug, Serialize, Deserialize)]
struct HammingCorrelation {
    samples: u64,
    block_bits: usize,
    bits_per_word: u32,
}

impl Test for HammingCorrelation {
    fn needs(&self) -> Result<Needs, Refusal> {
        let mut leeway = Leeway::default();
        let block = bit_string("block_bits", self.block_bits, 1..=1 << 16, self.bits_per_word)?;
        leeway.within("samples", self.samples, 10_000..=MAX_SAMPLES, 30)?;
        leeway.grant(Needs {
            groups: self.samples.div_ceil(blocks_per_word(block)),
            group: block.words(),
            bits: Bits::Top(self.bits_per_word),
            memory: blocks_per_word(block) << 15,
        })
    }

    fn statistics(&self) -> &'static [&'static str] {
        &["correlation"]
    }

    fn start(&self, _: &TestInput) -> Box<dyn Accumulator> {
        let block = BitString { length: self.block_bits, bits_per_word: self.bits_per_word };
        Box::new(WeightProducts { block, wanted: self.samples - 1, pairs: 0, weights: Vec::new(), sum: 0 })
    }
}

struct WeightProducts {
    block: BitString,
    wanted: u64,
    pairs: u64,
    /// Between batches, that of the last block.
    weights: Vec<usize>,
    sum: i128,
}

impl Accumulator for WeightProducts {
    fn update(&mut self, values: &[u64]) -> Intake {
        weigh(values, self.block, &mut self.weights);
        let pairs = (self.wanted - self.pairs).min(self.weights.len() as u64 - 1) as usize;
        self.sum += i128::from(sum_of_products(&self.weights[..=pairs], self.block.length));
        self.pairs += pairs as u64;
        self.weights.drain(..pairs);
        Intake::All
    }

    fn finish(self: Box<Self>) -> Vec<Statistic> {
        vec![Summand::Normal.at(self.sum as f64 / (self.block.length as f64 * (self.pairs as f64).sqrt()))]
    }
}

vectorized! {
    fn sum_of_products(weights: &[usize], length: usize) -> i64 {
        let excess = |weight: usize| i64::from((weight << 1).wrapping_sub(length) as i32);
        let neighbours = weights.iter().zip(&weights[1..]);
        neighbours
            .fold(0, |sum, (&first, &second)| sum.wrapping_add(excess(first).wrapping_mul(excess(second))))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::catalog::testing::*;

    #[test]
    fn agrees_with_testu01() {
        for (parameters, expected) in [
            ("samples = 50000; block_bits = 30; bits_per_word = 30", (1.419172, 0.07792444)),
            (
                "samples = 20000; block_bits = 305; bits_per_word = 10; view = { skip = 10 }",
                (0.434267, 0.33204723),
            ),
            (
                "samples = 40001; block_bits = 7; bits_per_word = 30; view = { skip = 1 }",
                (1.210000, 0.11313945),
            ),
        ] {
            assert_testu01(&KIND, parameters, &[expected]);
        }
    }

    #[test]
    fn the_kernel_equals_a_plain_sum() {
        on_each_instruction_set(|| {
            for (length, count) in [(1, 1), (7, 2), (300, 101), (1 << 16, 2049)] {
                let weights: Vec<usize> =
                    sound_words(count).iter().map(|&word| word as usize % (length + 1)).collect();
                let excess = |i: usize| 2 * weights[i] as i64 - length as i64;
                assert_eq!(
                    sum_of_products(&weights, length),
                    (1..count).map(|i| excess(i - 1) * excess(i)).sum::<i64>()
                );
            }
        });
    }

    #[test]
    fn is_calibrated() {
        assert_calibrated(&KIND, KIND.example);
    }

    #[test]
    fn catches_weights_that_carry_over() {
        assert_catches(&KIND, KIND.example, "correlation", stuttering(10));
    }
}
