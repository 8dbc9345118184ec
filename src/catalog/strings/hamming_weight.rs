//! Do long blocks hold as many ones as they should?

use serde::{Deserialize, Serialize};

use super::pieces::Pieces;
use crate::catalog::parts::limits::{BITS_PER_WORD, Leeway, bit_string};
use crate::catalog::{
    Accumulator, Bits, Intake, Kind, Needs, Refusal, Statistic, Summand, Test, TestInput, build,
};
use crate::kernels::bits::BitString;
use crate::kernels::blocks::{ones, spare_ones};
use crate::kernels::vectorized;

pub(super) const KIND: Kind = Kind {
    name: "hamming_weight",
    summary: "long blocks whose share of ones strays too far from a half, or too little",
    method: "A block of L bits with X ones adds (2X - L)²/L to the statistic, which is chi-square with a degree \
             of freedom for each block. A block starts at a fresh word.",
    meaning: "The share of ones is wrong, or drifts, or is held too steady. Long sums of the numbers will have the \
              wrong variance.",
    parameters: &[
        ("samples", "the blocks, 20 to 2^30"),
        ("block_bits", "L, from 256 to 2^30"),
        BITS_PER_WORD,
    ],
    example: "samples = 100\nblock_bits = 3_000\nbits_per_word = 30",
    build: build::<HammingWeight>,
};

#[derive(Debug, Serialize, Deserialize)]
struct HammingWeight {
    samples: u64,
    block_bits: usize,
    bits_per_word: u32,
}

impl Test for HammingWeight {
    fn needs(&self) -> Result<Needs, Refusal> {
        let mut leeway = Leeway::default();
        // With fewer or shorter blocks, a sound source could have all of them balanced.
        leeway.within("block_bits", self.block_bits, 256..=1 << 30, 2)?;
        let block = bit_string("block_bits", self.block_bits, 2..=1 << 30, self.bits_per_word)?;
        leeway.within("samples", self.samples, 20..=1 << 30, 1)?;
        let groups = self.samples * block.words() as u64;
        leeway.grant(Needs { groups, group: 1, bits: Bits::Top(self.bits_per_word), memory: 0 })
    }

    fn start(&self, _: &TestInput) -> Box<dyn Accumulator> {
        let block = BitString { length: self.block_bits, bits_per_word: self.bits_per_word };
        Box::new(BlockWeights {
            block,
            samples: self.samples,
            pieces: Pieces::new(block.words()),
            ones: 0,
            squares: 0,
        })
    }
}

struct BlockWeights {
    block: BitString,
    samples: u64,
    pieces: Pieces,
    /// In the block under way.
    ones: usize,
    squares: u128,
}

impl Accumulator for BlockWeights {
    fn update(&mut self, values: &[u64]) -> Intake {
        add_squares(self, values);
        Intake::All
    }

    fn finish(self: Box<Self>) -> Vec<Statistic> {
        let law = Summand::ChiSquare { degrees_of_freedom: self.samples };
        vec![law.at(self.squares as f64 / self.block.length as f64)]
    }
}

vectorized! {
    fn add_squares(weights: &mut BlockWeights, mut values: &[u64]) {
        let block = weights.block;
        while let Some((piece, is_last)) = weights.pieces.next(&mut values) {
            weights.ones += ones(piece, block.bits_per_word);
            if is_last {
                let ones = std::mem::take(&mut weights.ones) - spare_ones(piece[piece.len() - 1], block);
                weights.squares += (block.length.abs_diff(2 * ones) as u128).pow(2);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::catalog::testing::*;

    #[test]
    fn agrees_with_testu01() {
        assert_testu01(
            &KIND,
            "samples = 100; block_bits = 100000; bits_per_word = 30",
            &[(91.970960, 0.70409043)],
        );
        let narrow = "samples = 500; block_bits = 1000; bits_per_word = 3; view = { skip = 27 }";
        assert_testu01(&KIND, narrow, &[(535.456000, 0.13205669)]);
    }

    #[test]
    fn the_kernel_equals_counting_bit_by_bit() {
        on_each_instruction_set(|| {
            for (length, each) in [(256, 64), (257, 64), (1000, 3), (3001, 1), (5000, 30usize)] {
                let square = |block: &[u64]| {
                    let ones = (0..length).filter(|i| block[i / each] << (i % each) >> 63 == 1).count();
                    (2.0 * ones as f64 - length as f64).powi(2)
                };
                let words = usize::div_ceil(length, each);
                let plain = sound_words(25 * words).chunks(words).map(square).sum::<f64>() / length as f64;
                let parameters = format!("samples = 25; block_bits = {length}; bits_per_word = {each}");
                assert_eq!(rows(&KIND, &parameters, sound())[0].value, Some(plain));
            }
        });
    }

    #[test]
    fn is_calibrated() {
        assert_calibrated(&KIND, KIND.example);
    }

    #[test]
    fn catches_a_drifting_bias_and_too_steady_a_balance() {
        let drifting =
            flawed(|k, _, fresh| if k / 500 % 2 == 0 { fresh | 1 << 63 } else { fresh & !(1 << 63) });
        assert_catches(&KIND, KIND.example, "chi-square", drifting);
        let steady = flawed(|k, previous, fresh| if k % 2 == 0 { fresh } else { !previous });
        assert_catches(&KIND, KIND.example, "chi-square", steady);
    }
}
