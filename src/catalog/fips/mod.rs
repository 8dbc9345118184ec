//! The block tests of FIPS 140-2, as `rngtest` runs them.

mod block;
mod figures;

use std::f64::consts::LN_2;

use serde::{Deserialize, Serialize};

use crate::catalog::parts::whole_string::{self, LENGTH, Length};
use crate::catalog::{
    Accumulator, Bits, Family, Intake, Kind, Needs, Refusal, Statistic, Suite, Summary, Test, TestInput,
    build,
};
use crate::kernels::packed::PackedBits;
use crate::stats::{Pearson, poisson};
pub use block::WORDS as BLOCK_WORDS;
use block::{BlockCounts, WORDS};
pub use figures::{BlockFigure, block_figures};

pub(crate) const SUITE: Suite = Suite {
    family: Family {
        name: "FIPS 140-2",
        finds: "Gross faults of a noise source, block by block.",
        kinds: &[&KIND],
    },
    owner: "FIPS 140-2",
    batteries: &[("fips140", include_str!("../../../batteries/fips140.toml"))],
    options: &[whole_string::OPTION],
    demand: |parameters| Length::of(parameters).demand(),
    settle: |parameters, bits| Length::of(parameters).settled(bits, LEAST_BITS),
    has_own_limits: false,
    summary: |findings| Summary::of_remarks(findings, vec![REMARK.into()]),
    columns: &[],
};

const REMARK: &str = "The first six values count the blocks that FIPS 140-2 rejects. A sound source has about one \
                      such in 1,250, so it is their number that is judged.";

const KIND: Kind = Kind {
    name: "fips140",
    summary: "blocks of 20,000 bits that FIPS 140-2 rejects, beyond those of a sound source",
    method: "After 32 bits that start the continuous test, each block gets the monobit, poker, runs and long run \
             tests of FIPS 140-2 (2001), and may have no 32-bit word twice in a row. The counts are those of \
             `rngtest`. Each gets a Poisson tail, at a rate a little above a sound source's. One bad block hardly \
             moves a count, so the worst poker statistic and the longest run are judged as well.",
    meaning: "The source is biased, correlated or stuck, at least at times. A raw noise source usually is.",
    parameters: &[LENGTH],
    example: "length = 200_032",
    build: build::<Fips>,
};

const BLOCK_BITS: u64 = 32 * WORDS as u64;
/// The word that starts the continuous test, and one block.
const LEAST_BITS: u64 = 32 + BLOCK_BITS;
/// Bounds on the shares of sound blocks that fail any test, and each. The first and those of poker and runs are at
/// least 3 standard errors above what four million blocks gave, and the others are calculated.
const RATES: [f64; 6] = [8.6e-4, 1.04e-4, 1.2e-4, 3.3e-4, 2.98e-4, 1.46e-7];

#[derive(Debug, Serialize, Deserialize)]
struct Fips {
    length: Option<u64>,
}

impl Fips {
    fn blocks(&self) -> Result<u64, Refusal> {
        Length { length: self.length }.checked(LEAST_BITS).map(|length| (length - 32) / BLOCK_BITS)
    }
}

impl Test for Fips {
    fn needs(&self) -> Result<Needs, Refusal> {
        Ok(Needs { groups: 32 + self.blocks()? * BLOCK_BITS, group: 1, bits: Bits::String, memory: 1 << 17 })
    }

    fn statistics(&self) -> &'static [&'static str] {
        &["failures", "monobit", "poker", "runs", "long run", "continuous run", "worst poker", "longest run"]
    }

    fn start(&self, input: &TestInput) -> Box<dyn Accumulator> {
        Box::new(FipsCounts {
            string: PackedBits::new(input.field.value_bits()),
            words: Vec::new(),
            blocks: 0,
            failures: [0; _],
            worst_hands: [0; _],
            longest_run: 0,
        })
    }
}

struct FipsCounts {
    /// What is too short for a word.
    string: PackedBits,
    /// The word before the next block, and what there is of that block.
    words: Vec<u32>,
    blocks: u64,
    failures: [u64; 6],
    worst_hands: [u64; 16],
    longest_run: u32,
}

impl Accumulator for FipsCounts {
    fn update(&mut self, values: &[u64]) -> Intake {
        self.string.extend(values);
        let halves = self.string.limbs().iter().flat_map(|&limb| [(limb >> 32) as u32, limb as u32]);
        self.words.extend(halves.take(self.string.length() / 32));
        self.string.keep_last(self.string.length() % 32);
        while let Some((&before, words)) = self.words.get(..=WORDS).and_then(<[_]>::split_first) {
            let block = BlockCounts::new(words, before, if self.blocks == 0 { 0 } else { before & 1 });
            let fails = [block.fails.contains(&true)].into_iter().chain(block.fails);
            self.failures.iter_mut().zip(fails).for_each(|(count, fails)| *count += u64::from(fails));
            let squares = |hands: &[u64; 16]| hands.iter().map(|count| count * count).sum::<u64>();
            self.worst_hands = std::cmp::max_by_key(self.worst_hands, block.hands, squares);
            self.blocks += 1;
            self.longest_run = self.longest_run.max(block.longest_run);
            self.words.drain(..WORDS);
        }
        Intake::All
    }

    fn finish(self: Box<Self>) -> Vec<Statistic> {
        let counts = self.failures.iter().zip(RATES).map(|(&count, rate)| {
            let mean = rate * self.blocks as f64;
            let detail = format!("of {} blocks; {mean:.1} expected", self.blocks);
            Statistic::upper(count as f64, poisson(mean, count).ln_upper).detail(detail)
        });
        let poker = Pearson::uniform(&self.worst_hands);
        let run = f64::from(self.longest_run);
        // At each place a run of k or more begins with probability 2^-k.
        let extremes = [
            Statistic::largest(poker.value, self.blocks, poker.tails.ln_upper),
            Statistic::upper(run, (((self.blocks * BLOCK_BITS) as f64).ln() - run * LN_2).min(0.0)),
        ];
        counts.chain(extremes).collect()
    }
}
