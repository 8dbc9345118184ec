//! Is the spectrum of the bits flat?

use std::f64::consts::TAU;
use std::sync::LazyLock;

use fearless_simd::prelude::*;
use fearless_simd::{f64x8, u64x8};
use serde::{Deserialize, Serialize};

use crate::catalog::parts::limits::{BITS_PER_WORD, Leeway, bit_string, require};
use crate::catalog::{Accumulator, Bits, Intake, Kind, Needs, Refusal, Statistic, Test, TestInput, build};
use crate::kernels::fourier::{self, EightComplex, LANES};
use crate::kernels::packed::PackedBits;
use crate::kernels::{Aligned, with_simd};
use crate::stats::quadratic_form::{self, root};
use crate::stats::{Tails, anderson_darling, normal};

pub(super) const KIND: Kind = Kind {
    name: "fourier",
    summary: "frequencies at which the bits have too much power or too little",
    method: "Each block of n bits, as ±1, is transformed, and the power at each of the frequencies 1 to n/4 is \
             summed over the blocks. The sums are normal (Erdmann, 1992), and the statistic is their \
             Anderson-Darling distance A² from that law. They are not independent: a block's total power is \
             fixed, which halves the variance of their mean. The law of A² used here allows for that. TestU01 \
             has the same A² but the law for independent values, so its p is too large: 0.05 where this is 0.01. \
             A block takes the words that hold n + 1 bits.",
    meaning: "The bits are correlated at some distances, or carry a periodic signal. Noise made of them is not \
              white.",
    parameters: &[
        ("samples", "the blocks, from n to 2^32"),
        ("block_bits", "n, a power of two from 256 to 2^20"),
        BITS_PER_WORD,
    ],
    example: "samples = 256\nblock_bits = 256\nbits_per_word = 30",
    build: build::<StringFourier>,
};

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct StringFourier {
    samples: u64,
    block_bits: usize,
    bits_per_word: u32,
}

impl StringFourier {
    fn words(self) -> usize {
        self.block_bits / self.bits_per_word as usize + 1
    }
}

impl Test for StringFourier {
    fn needs(&self) -> Result<Needs, Refusal> {
        let mut leeway = Leeway::default();
        bit_string("block_bits", self.block_bits, 256..=1 << 20, self.bits_per_word)?;
        require(self.block_bits.is_power_of_two(), "block_bits", "`block_bits` must be a power of two")?;
        // With fewer blocks, A² would see that the sums are skewed.
        leeway.within("samples", self.samples, self.block_bits as u64..=1 << 32, 10)?;
        leeway.grant(Needs {
            groups: self.samples,
            group: self.words(),
            bits: Bits::Top(self.bits_per_word),
            memory: 72 * self.block_bits as u64 + 16 * self.words() as u64,
        })
    }

    fn statistics(&self) -> &'static [&'static str] {
        &["Anderson-Darling"]
    }

    fn start(&self, _: &TestInput) -> Box<dyn Accumulator> {
        Box::new(StringSpectra {
            test: *self,
            blocks: [(); 2].map(|()| PackedBits::new(self.bits_per_word)),
            is_waiting: false,
            transform: fourier::Fourier::new(self.block_bits),
            signal: vec![EightComplex::default(); self.block_bits / LANES],
            powers: Aligned::zeroed(self.block_bits),
        })
    }
}

/// The weights λ with which A² tends to Σ λ·χ²_1, as far as they matter singly.
///
/// A² is Σ Z_j²/(j(j+1)), where Z_j is the scaled sum of the j-th Legendre polynomial of the values' ranks. Halving
/// the variance of the mean gives the Z_j the covariance I - aa'/2, where a_j is their correlation with it. Even
/// j have a_j = 0. The other weights fall to the roots of Σ a_j²·d_j/(d_j - λ) = 2, with d_j = 1/(j(j+1)).
static WEIGHTS: LazyLock<Vec<f64>> = LazyLock::new(|| {
    /// Of the midpoint rule, whose 2,048 nodes then reach 8 standard deviations.
    const STEP: f64 = 1.0 / 256.0;
    let mut correlations = [0.0; TERMS + 1];
    for z in (0..2048).map(|node| STEP * (f64::from(node) + 0.5)) {
        let rank = 1.0 - 2.0 * normal(z).ln_upper.exp();
        let mass = 2.0 * STEP * (-z * z / 2.0).exp() / TAU.sqrt();
        let mut before = 0.0;
        let mut legendre = 1.0;
        for (j, correlation) in (0..).map(f64::from).zip(&mut correlations) {
            *correlation += mass * z * legendre * (2.0 * j + 1.0).sqrt();
            (before, legendre) = (legendre, ((2.0 * j + 1.0) * rank * legendre - j * before) / (j + 1.0));
        }
    }
    let plain = |j: usize| 1.0 / (j * (j + 1)) as f64;
    let excess = |weight: f64| {
        let term = |j: usize| correlations[j].powi(2) * plain(j) / (plain(j) - weight);
        (1..=TERMS).step_by(2).map(term).sum::<f64>() - 2.0
    };
    (1..=TERMS).map(|j| if j % 2 == 0 { plain(j) } else { root(plain(j + 2), plain(j), excess) }).collect()
});
/// The weights that are kept. The plain weights 1/(j(j+1)) of all later terms sum to 1/(`TERMS` + 1).
const TERMS: usize = 100;

fn tails(distance: f64) -> Tails {
    // The terms left out are as good as constant.
    quadratic_form::tails(&WEIGHTS, (distance - 1.0 / (TERMS + 1) as f64).max(1e-3))
}

/// Two blocks are transformed at once, as the real and imaginary parts of one signal.
struct StringSpectra {
    test: StringFourier,
    blocks: [PackedBits; 2],
    /// Whether the first block waits for a second.
    is_waiting: bool,
    transform: fourier::Fourier,
    signal: Vec<EightComplex>,
    /// In the order that the transform leaves.
    powers: Aligned<f64>,
}

impl StringSpectra {
    /// Adds the powers of both blocks, times `share`.
    fn add(&mut self, second: usize, share: f64) {
        with_simd!(simd => spread(simd, self.blocks[0].limbs(), self.blocks[second].limbs(), &mut self.signal));
        self.transform.transform(&mut self.signal);
        with_simd!(simd => for (sums, amplitudes) in self.powers.as_chunks_mut().0.iter_mut().zip(&self.signal) {
            (f64x8::load_array_ref(simd, sums) + amplitudes.load(simd).powers() * share).store_array(sums);
        });
    }
}

impl Accumulator for StringSpectra {
    fn update(&mut self, values: &[u64]) -> Intake {
        for words in values.chunks_exact(self.test.words()) {
            self.blocks[usize::from(self.is_waiting)].replace(words);
            if self.is_waiting {
                self.add(1, 1.0);
            }
            self.is_waiting ^= true;
        }
        Intake::All
    }

    fn finish(mut self: Box<Self>) -> Vec<Statistic> {
        if self.is_waiting {
            self.add(0, 0.5);
        }
        let blocks = self.test.samples as f64;
        let n = self.test.block_bits as f64;
        // The two blocks' powers at frequency k add up to half of the signal's at k and -k.
        let length = self.test.block_bits;
        let power = |k: usize| {
            (self.powers[self.transform.place(k)] + self.powers[self.transform.place(length - k)]) / 2.0
        };
        let score = |power: f64| normal((power / n - blocks) / (blocks * (1.0 - 2.0 / n)).sqrt());
        let (distance, if_independent) =
            anderson_darling::test((1..=length / 4).map(power).map(score).collect());
        vec![Statistic::two_sided(distance, tails(distance)).in_testu01(if_independent)]
    }
}

/// Each bit becomes the sign of a 1.
#[inline(always)]
fn spread<S: Simd>(simd: S, first: &[u64], second: &[u64], signal: &mut [EightComplex]) {
    let places = u64x8::load_array_ref(simd, &[0, 1, 2, 3, 4, 5, 6, 7]);
    for ((signal, first), second) in signal.as_chunks_mut::<8>().0.iter_mut().zip(first).zip(second) {
        for (byte, EightComplex { re, im }) in signal.iter_mut().enumerate() {
            for (part, limb) in [(re, first), (im, second)] {
                let signs = u64x8::splat(simd, limb << (8 * byte)) << places & 1 << 63;
                (signs ^ (-1f64).to_bits()).store_array(bytemuck::cast_mut(part));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::catalog::testing::*;

    #[test]
    fn has_the_statistic_of_testu01() {
        on_each_instruction_set(|| {
            for (parameters, expected) in [
                ("samples = 2001; block_bits = 1024; bits_per_word = 30", (1.242808, 0.25175045)),
                (
                    "samples = 600; block_bits = 512; bits_per_word = 4; view = { skip = 20 }",
                    (0.498993, 0.74753609),
                ),
            ] {
                assert_testu01_detail(&KIND, parameters, [expected]);
            }
        });
    }

    /// 2.492 is the 5% point for independent values.
    #[test]
    fn the_law_is_narrower_than_for_independent_values() {
        assert!((tails(2.492).ln_upper.exp() - 0.01).abs() < 0.002);
    }

    #[test]
    fn is_calibrated() {
        assert_calibrated(&KIND, KIND.example);
    }

    #[test]
    fn catches_an_echo() {
        assert_catches(&KIND, KIND.example, "Anderson-Darling", stuttering(5));
    }
}
