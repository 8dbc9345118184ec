//! How long ago was each block last seen?

use std::f64::consts::LN_2;

use serde::{Deserialize, Serialize};

use crate::catalog::parts::limits::{BITS_PER_WORD, Leeway, bit_string};
use crate::catalog::{
    Accumulator, Bits, Intake, Kind, Needs, Refusal, Statistic, Summand, Test, TestInput, build,
};
use crate::kernels::bits::BitString;
use crate::kernels::blocks::{blocks_per_word, read};
use crate::kernels::vectorized;
use crate::stats::spacing_moments;

pub(super) const KIND: Kind = Kind {
    name: "appearance_spacings",
    summary: "blocks of bits that come back too soon or too late",
    method: "Maurer's universal test (1992). A block's spacing is the number of blocks since the last equal one. \
             The mean of log2 of the spacings estimates the entropy of a block, and is normal. Its mean and \
             variance are summed from their exact series, with the dependence between spacings (Coron and \
             Naccache, 1998). A long block starts at a fresh word. Short blocks share a word, and are taken from \
             its low end.",
    meaning: "The stream can be compressed, or else it avoids repeating itself. Blocks hold less entropy than \
              their length.",
    parameters: &[
        (
            "samples",
            "the blocks whose spacings count: 100,000 to 2^31, and at least 10 for each possible block",
        ),
        ("warm_up", "the blocks read before those: from 10 for each possible block to 2^30"),
        ("block_bits", "the bits in a block, 1 to 20"),
        BITS_PER_WORD,
    ],
    example: "samples = 100_000\nwarm_up = 1_000\nblock_bits = 6\nbits_per_word = 30",
    build: build::<AppearanceSpacings>,
};

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct AppearanceSpacings {
    samples: u32,
    warm_up: u32,
    block_bits: usize,
    bits_per_word: u32,
}

impl Test for AppearanceSpacings {
    fn needs(&self) -> Result<Needs, Refusal> {
        let mut leeway = Leeway::default();
        let block = bit_string("block_bits", self.block_bits, 1..=20, self.bits_per_word)?;
        let enough = 10 << self.block_bits;
        leeway.within("samples", self.samples, enough.max(100_000)..=1 << 31, 50)?;
        leeway.within("warm_up", self.warm_up, enough..=1 << 30, enough / 2)?;
        leeway.grant(Needs {
            groups: u64::from(self.warm_up + self.samples).div_ceil(blocks_per_word(block)),
            group: block.words(),
            bits: Bits::Top(self.bits_per_word),
            memory: (4 << self.block_bits) + (blocks_per_word(block) << 15),
        })
    }

    fn statistics(&self) -> &'static [&'static str] {
        &["entropy"]
    }

    fn start(&self, _: &TestInput) -> Box<dyn Accumulator> {
        Box::new(Spacings {
            test: *self,
            last_seen: vec![0; 1 << self.block_bits],
            now: 0,
            scratch: Vec::new(),
            product: Product::ONE,
        })
    }
}

struct Spacings {
    test: AppearanceSpacings,
    /// A block not yet seen counts as seen at the start.
    last_seen: Vec<u32>,
    now: u32,
    /// The blocks of a batch, and then their spacings.
    scratch: Vec<usize>,
    product: Product,
}

impl Accumulator for Spacings {
    fn update(&mut self, values: &[u64]) -> Intake {
        let AppearanceSpacings { samples, warm_up, block_bits, bits_per_word } = self.test;
        self.scratch.clear();
        read(values, BitString { length: block_bits, bits_per_word }, &mut self.scratch);
        self.scratch.truncate((warm_up + samples - self.now) as usize);
        let early = self.scratch.len().min(warm_up.saturating_sub(self.now) as usize);
        let mut now = self.now;
        let last_seen = self.last_seen.as_mut_slice();
        for block in &mut self.scratch {
            *block = now.wrapping_sub(std::mem::replace(&mut last_seen[*block], now)) as usize;
            now = now.wrapping_add(1);
        }
        self.now = now;
        multiply(&mut self.product, &self.scratch[early..]);
        Intake::All
    }

    fn finish(self: Box<Self>) -> Vec<Statistic> {
        let samples = f64::from(self.test.samples);
        let sum = self.product.ln();
        let (mean, variance) = spacing_moments(self.test.block_bits, samples);
        let [found, due] = [sum, mean].map(|sum| sum / samples / LN_2);
        let detail = format!("log2 spacing {found:.5}, {due:.5} expected");
        vec![Summand::Normal.at((sum - mean) / variance.sqrt()).detail(detail)]
    }
}

/// So many partial products are kept side by side, so that the loop is vectorized.
const LANES: usize = 32;

/// A huge product, kept in lanes with their powers of two apart. It saves a logarithm for each spacing.
#[derive(Clone, Copy)]
struct Product {
    fractions: [f64; LANES],
    exponent: u64,
}

impl Product {
    const ONE: Self = Self { fractions: [1.0; LANES], exponent: 0 };

    fn ln(&self) -> f64 {
        self.exponent as f64 * LN_2 + self.fractions.iter().product::<f64>().ln()
    }
}

vectorized! {
    /// Each factor is from 1 to 2^32, so a lane can take 16 without overflow.
    fn multiply(product: &mut Product, factors: &[usize]) {
        for chunk in factors.chunks(16 * LANES) {
            let mut fractions = product.fractions;
            let (rows, rest) = chunk.as_chunks::<LANES>();
            for row in rows {
                fractions = std::array::from_fn(|lane| fractions[lane] * f64::from(row[lane] as u32));
            }
            product.fractions = fractions;
            product.fractions.iter_mut().zip(rest).for_each(|(fraction, &factor)| *fraction *= factor as f64);
            for fraction in &mut product.fractions {
                let exponent = (fraction.to_bits() >> 52).wrapping_sub(1023);
                *fraction = f64::from_bits(fraction.to_bits().wrapping_sub(exponent << 52));
                product.exponent = product.exponent.wrapping_add(exponent);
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
        let short = "samples = 1000000; warm_up = 400000; block_bits = 15; bits_per_word = 30";
        assert_testu01(&KIND, short, &[(1.525998, 0.06350515)]);
        let long = "samples = 100000; warm_up = 3000; block_bits = 8; bits_per_word = 3; view = { skip = 5 }";
        assert_testu01(&KIND, long, &[(0.485243, 0.31375190)]);
    }

    #[test]
    fn the_product_equals_a_sum_of_logarithms() {
        on_each_instruction_set(|| {
            let factors: Vec<usize> =
                sound_words(1234).iter().map(|word| (word >> 32) as usize + 1).collect();
            let mut product = Product::ONE;
            multiply(&mut product, &factors);
            assert!(
                (product.ln() - factors.iter().map(|&factor| (factor as f64).ln()).sum::<f64>()).abs() < 1e-9
            );
        });
    }

    #[test]
    fn is_calibrated() {
        assert_calibrated(&KIND, KIND.example);
        assert_calibrated(&KIND, "samples = 100000; warm_up = 20; block_bits = 1; bits_per_word = 64");
    }

    #[test]
    fn catches_early_returns() {
        assert_catches(&KIND, KIND.example, "entropy", stuttering(20));
    }
}
