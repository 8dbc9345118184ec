//! Do runs of equal bits have the right lengths?

use serde::{Deserialize, Serialize};

use super::halving;
use crate::catalog::parts::limits::{BITS_PER_WORD, Leeway, MAX_SAMPLES, within};
use crate::catalog::parts::tally::{MIN_EXPECTED, default_min_expected};
use crate::catalog::{
    Accumulator, Bits, Intake, Kind, Needs, Refusal, Statistic, Summand, Test, TestInput, build,
};
use crate::kernels::bits::top_mask;
use crate::kernels::packed::{PackedBits, across};
use crate::kernels::vectorized;

pub(super) const KIND: Kind = Kind {
    name: "bit_runs",
    summary: "runs of zeros or ones of the wrong lengths",
    method: "Words are read until n runs of ones have begun. A run has length k with probability 2^-k, and the \
             lengths of the runs of zeros and of ones get one chi-square test. The second statistic is the number \
             of bits read, which is normal with mean and variance near 4n. The wait is capped at 9 standard \
             deviations. TestU01 counts the same runs and bits, but both its laws are off. It divides each term \
             of the chi-square by 1 - 2^-k, which raises the mean by 2, and it takes 8n for the variance.",
    meaning: "A bit depends on how long the bits before it have been equal. Streaks have the wrong lengths.",
    parameters: &[("samples", "n, 100,000 or more"), BITS_PER_WORD, MIN_EXPECTED],
    example: "samples = 100_000\nbits_per_word = 30",
    build: build::<BitRuns>,
};

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct BitRuns {
    samples: u64,
    bits_per_word: u32,
    #[serde(default = "default_min_expected")]
    min_expected: u64,
}

impl BitRuns {
    /// The mean and standard deviation of the bits read: 2n - 1 geometric waits, and the rest of a word.
    fn bits_read(self) -> (f64, f64) {
        let waits = 2.0 * self.samples as f64 - 1.0;
        let word = f64::from(self.bits_per_word);
        (2.0 * waits + (word - 1.0) / 2.0, (2.0 * waits + (word * word - 1.0) / 12.0).sqrt())
    }
}

impl Test for BitRuns {
    fn needs(&self) -> Result<Needs, Refusal> {
        let mut leeway = Leeway::default();
        leeway.within("samples", self.samples, 100_000..=MAX_SAMPLES, 160)?;
        within(BITS_PER_WORD.0, self.bits_per_word, 1..=64)?;
        within(MIN_EXPECTED.0, self.min_expected, 5..=self.samples / 16)?;
        let (mean, deviation) = self.bits_read();
        leeway.grant(Needs {
            groups: ((mean + 9.0 * deviation) / f64::from(self.bits_per_word)).ceil() as u64,
            group: 1,
            bits: Bits::Top(self.bits_per_word),
            memory: PackedBits::memory(1 << 17),
        })
    }

    fn statistics(&self) -> &'static [&'static str] {
        &["chi-square", "bits"]
    }

    fn start(&self, _: &TestInput) -> Box<dyn Accumulator> {
        Box::new(BitRunCounts::new(*self))
    }
}

struct BitRunCounts {
    test: BitRuns,
    /// Between batches, the last 64 bits.
    string: PackedBits,
    /// The runs of zeros and of ones that have ended, and were longer than the index.
    longer: Vec<[u64; 2]>,
    words: u64,
    starts_with_one: bool,
}

impl BitRunCounts {
    fn new(test: BitRuns) -> Self {
        let longer = vec![[0; 2]; (test.samples / test.min_expected).ilog2() as usize + 1];
        Self { test, string: PackedBits::new(test.bits_per_word), longer, words: 0, starts_with_one: false }
    }

    /// The runs of ones still to begin.
    fn left(&self) -> u64 {
        self.test.samples.saturating_sub(self.longer[0][0])
    }

    /// The runs of `bit` of each length from 1, where the last count takes in all longer ones.
    fn lengths(&self, bit: usize) -> Vec<u64> {
        let longer = |index: usize| self.longer.get(index).map_or(0, |counts| counts[bit]);
        let mut counts: Vec<u64> =
            (0..self.longer.len()).map(|index| longer(index) - longer(index + 1)).collect();
        counts[0] -= u64::from(bit != usize::from(self.starts_with_one));
        counts
    }
}

impl Accumulator for BitRunCounts {
    fn update(&mut self, values: &[u64]) -> Intake {
        if self.words == 0 {
            // The first bit is made to end a run of length 1, which `lengths` takes out again.
            self.starts_with_one = values[0] >> 63 == 1;
            self.string.append(&[1 + u64::from(self.starts_with_one)], 64);
        }
        let mut used = 0;
        while used < values.len() {
            let words = self.surely_wanted().min((values.len() - used) as u64);
            self.string.extend(&values[used..][..words as usize]);
            count_ends(self.string.limbs(), self.string.length(), &mut self.longer);
            self.string.keep_last(64);
            self.words += words;
            used += words as usize;
            if self.left() == 0 {
                return Intake::FullAfter(used);
            }
        }
        Intake::All
    }

    /// No fewer words than these can hold the runs that are left.
    fn surely_wanted(&self) -> u64 {
        self.left().div_ceil(self.test.bits_per_word.div_ceil(2).into())
    }

    fn finish(self: Box<Self>) -> Vec<Statistic> {
        let [zeros, ones] = [0, 1].map(|bit| halving::fit(&self.lengths(bit)));
        let law = Summand::Counts(zeros.terms.plus(&ones.terms));
        let bits = self.words * u64::from(self.test.bits_per_word);
        let (mean, deviation) = self.test.bits_read();
        let detail = match self.left() {
            0 => format!("{bits} bits, {mean:.0} expected"),
            _ => format!("only {} runs of ones in {bits} bits", self.longer[0][0]),
        };
        vec![
            law.at(zeros.value + ones.value),
            Summand::Normal.at((bits as f64 - mean) / deviation).detail(detail),
        ]
    }
}

vectorized! {
    /// Counts the runs that a bit after the first limb ends. Each round strikes out the ends of the shortest runs.
    fn count_ends(limbs: &[u64], length: usize, longer: &mut [[u64; 2]]) {
        /// So many limbs are worked on at a time, in arrays on the stack.
        const STRETCH: usize = 128;
        let mut changes = [0; STRETCH + 1];
        let mut ends = [0; STRETCH];
        let total = length.div_ceil(64);
        for start in (1..total).step_by(STRETCH) {
            let count = STRETCH.min(total - start);
            let bits = &limbs[start..][..count];
            let ends = &mut ends[..count];
            changes[0] = limbs[start - 1] ^ limbs[start - 1] >> 1;
            for ((change, &before), &limb) in changes[1..].iter_mut().zip(&limbs[start - 1..]).zip(bits) {
                *change = limb ^ across(before, limb, 63);
            }
            if start + count == total {
                changes[count] &= top_mask((length - 1) as u32 % 64 + 1);
            }
            ends.copy_from_slice(&changes[1..=count]);
            for (run, [of_zeros, of_ones]) in (1..).zip(longer.iter_mut()) {
                let mut all = 0u64;
                let mut before_one = 0u64;
                for (((end, bits), &before), &change) in
                    ends.iter_mut().zip(bits).zip(&changes).zip(&changes[1..])
                {
                    all = all.wrapping_add(end.count_ones().into());
                    before_one = before_one.wrapping_add((*end & bits).count_ones().into());
                    *end &= !across(before, change, 64 - run);
                }
                if all == 0 {
                    break;
                }
                *of_zeros += before_one;
                *of_ones += all - before_one;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use rand_core::Rng;

    use super::*;
    use crate::Generator;
    use crate::catalog::testing::*;

    fn run(samples: u64, bits_per_word: u32, values: &[u64]) -> BitRunCounts {
        let mut runs = BitRunCounts::new(BitRuns { samples, bits_per_word, min_expected: 10 });
        assert!(values.chunks(2000).any(|batch| runs.update(batch) != Intake::All));
        runs
    }

    /// Its chi-square is rebuilt from the counts here.
    #[test]
    fn counts_the_runs_and_words_that_testu01_does() {
        for (samples, skip, bits, words, value) in
            [(1_000_000, 0, 30, 133_336, 35.618217), (100_000, 27, 3, 133_240, 45.891197)]
        {
            let mut rng = Generator::new("splitmix64", 0).unwrap();
            let values: Vec<u64> = (0..140_000).map(|_| u64::from(rng.next_u32()) << (32 + skip)).collect();
            let runs = run(samples, bits, &values);
            let term = |(length, count): (usize, u64)| {
                let p = 0.5f64.powi(length.min(runs.longer.len() - 1) as i32);
                (count as f64 - samples as f64 * p).powi(2) / (samples as f64 * p * (1.0 - p))
            };
            let sum: f64 = [0, 1].into_iter().flat_map(|bit| (1..).zip(runs.lengths(bit))).map(term).sum();
            assert!(runs.words == words && (sum - value).abs() < 1e-6, "{} {sum}", runs.words);
        }
    }

    #[test]
    fn equals_a_plain_count() {
        on_each_instruction_set(|| {
            for (bits, flip) in [(1, 0), (7, u64::MAX), (30, 0), (64, u64::MAX)] {
                let flaw = |word: &u64| flip ^ if word.is_multiple_of(5) { 0 } else { *word };
                let values: Vec<u64> = sound_words(30_000).iter().map(flaw).collect();
                let runs = run(5000, bits, &values);
                let read = values[..runs.words as usize].iter();
                let string: Vec<u64> =
                    read.flat_map(|word| (0..bits).map(move |bit| word << bit >> 63)).collect();
                let mut plain = [0, 1].map(|_| vec![0; runs.longer.len()]);
                for run in string.chunk_by(u64::eq).rev().skip(1) {
                    plain[run[0] as usize][run.len().min(runs.longer.len()) - 1] += 1;
                }
                assert_eq!([runs.lengths(0), runs.lengths(1)], plain);
            }
        });
    }

    #[test]
    fn is_calibrated() {
        assert_calibrated(&KIND, KIND.example);
    }

    #[test]
    fn catches_long_runs_and_an_endless_wait() {
        let source = flawed(|k, _, fresh| if k % 100 == 0 { 0 } else { fresh });
        assert_catches(&KIND, KIND.example, "chi-square", source);
        assert_catches(
            &KIND,
            KIND.example,
            "bits",
            flawed(|_, _, fresh| fresh & !(1 << 63) | !fresh << 1 & 1 << 63),
        );
        let row = assert_catches(&KIND, KIND.example, "bits", flawed(|_, _, _| 0));
        assert!(row.detail.unwrap().starts_with("only 0 runs"));
    }
}
