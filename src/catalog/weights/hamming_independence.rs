//! Does the number of ones in a block say anything about the next block?

use serde::{Deserialize, Serialize};

use crate::catalog::parts::limits::{BITS_PER_WORD, bit_string};
use crate::catalog::parts::tally::{MIN_EXPECTED, OutcomeLaw, default_min_expected, tally};
use crate::catalog::{Accumulator, Bits, Intake, Kind, Needs, Refusal, Test, TestInput, build};
use crate::kernels::bits::BitString;
use crate::kernels::blocks::{blocks_per_word, weigh};
use crate::stats::{Binomial, Classes};

pub(super) const KIND: Kind = Kind {
    name: "hamming_independence",
    summary: "dependence between the numbers of ones in neighbouring blocks",
    method: "The bits form blocks, and the blocks disjoint pairs. The Hamming weights of a pair are independent \
             binomials, and the counts of the pairs of weights get a chi-square test, in which all rare pairs \
             share one class (L'Ecuyer and Simard, 1999). A long block starts at a fresh word. Short blocks \
             share a word, and are taken from its low end.",
    meaning: "Words with many ones tend to be followed by words with many, or with few. It is the mark of \
              arithmetic that mixes bits too slowly.",
    parameters: &[
        ("samples", "the pairs of blocks"),
        ("block_bits", "the bits in a block, 1 to 2048"),
        BITS_PER_WORD,
        MIN_EXPECTED,
    ],
    example: "samples = 20_000\nblock_bits = 60\nbits_per_word = 30",
    build: build::<HammingIndependence>,
};

#[derive(Debug, Serialize, Deserialize)]
struct HammingIndependence {
    samples: u64,
    block_bits: usize,
    bits_per_word: u32,
    #[serde(default = "default_min_expected")]
    min_expected: u64,
}

impl HammingIndependence {
    /// The pair of weights (i, j) is outcome i·(`block_bits` + 1) + j.
    fn law(&self) -> Result<OutcomeLaw, Refusal> {
        let single = Binomial::fair(self.block_bits as u64).masses();
        let masses: Vec<f64> =
            single.iter().flat_map(|first| single.iter().map(move |second| first * second)).collect();
        OutcomeLaw::new(Classes::pool_rare, masses, self.samples, self.min_expected)
    }
}

impl Test for HammingIndependence {
    fn needs(&self) -> Result<Needs, Refusal> {
        let block = bit_string("block_bits", self.block_bits, 1..=2048, self.bits_per_word)?;
        self.law()?;
        Ok(Needs {
            groups: (2 * self.samples).div_ceil(blocks_per_word(block)),
            group: block.words(),
            bits: Bits::Top(self.bits_per_word),
            memory: 24 * (self.block_bits as u64 + 1).pow(2),
        })
    }

    fn is_open_ended(&self) -> bool {
        true
    }

    fn start(&self, _: &TestInput) -> Box<dyn Accumulator> {
        let block = BitString { length: self.block_bits, bits_per_word: self.bits_per_word };
        let mut left = self.samples as usize;
        let mut weights = Vec::new();
        tally(self.law(), move |values, counts| {
            weigh(values, block, &mut weights);
            let pairs = left.min(weights.len() / 2);
            for [first, second] in &weights.as_chunks().0[..pairs] {
                counts[first * (block.length + 1) + second] += 1;
            }
            weights.drain(..2 * pairs);
            left -= pairs;
            Intake::All
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::catalog::testing::*;

    #[test]
    fn agrees_with_testu01() {
        let long = "samples = 40000; block_bits = 50; bits_per_word = 23; view = { skip = 3 }";
        assert_testu01(&KIND, long, &[(346.847228, 0.04955117)]);
        assert_testu01(
            &KIND,
            "samples = 40001; block_bits = 7; bits_per_word = 30",
            &[(65.280403, 0.26771919)],
        );
    }

    #[test]
    fn is_calibrated() {
        assert_calibrated(&KIND, KIND.example);
    }

    #[test]
    fn catches_slow_mixing() {
        let sticky = flawed(|_, previous, fresh| previous & 0xff << 56 | fresh >> 8);
        assert_catches(&KIND, KIND.example, "chi-square", sticky);
        assert_catches(
            &KIND,
            "samples = 20000; block_bits = 30; bits_per_word = 30",
            "chi-square",
            stuttering(9),
        );
    }
}
