//! How long is the longest run of ones?

use std::f64::consts::LN_2;

use serde::{Deserialize, Serialize};

use super::pieces::Pieces;
use crate::catalog::parts::limits::{BITS_PER_WORD, bit_string, within};
use crate::catalog::parts::tally::{MIN_EXPECTED, OutcomeLaw, default_min_expected};
use crate::catalog::{Accumulator, Bits, Intake, Kind, Needs, Refusal, Statistic, Test, TestInput, build};
use crate::kernels::packed::{PackedBits, across};
use crate::kernels::vectorized;
use crate::stats::{Classes, Tails};

pub(super) const KIND: Kind = Kind {
    name: "longest_run",
    summary: "longest runs of ones that are too long or too short",
    method: "The lengths of the longest run of ones in each block get a chi-square test. The second statistic is \
             the longest run in all blocks, taken as one string. Both laws come from the leading root of the \
             generating function (Feller, volume 1, XIII.7), which is exact to rounding. TestU01 uses their \
             limit, which is as good from about a million bits a block.",
    meaning: "Long streaks come too often or too seldom, so the chances of rare events will be wrong.",
    parameters: &[
        ("samples", "the blocks, up to 2^30"),
        ("block_bits", "the bits in a block, 256 to 2^30, and rounded down to whole words"),
        BITS_PER_WORD,
        MIN_EXPECTED,
    ],
    example: "samples = 300\nblock_bits = 1_000\nbits_per_word = 30",
    build: build::<LongestRun>,
};

/// A run so long is too rare for two of them to matter.
const RARE: u64 = 120;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct LongestRun {
    samples: u64,
    block_bits: usize,
    bits_per_word: u32,
    #[serde(default = "default_min_expected")]
    min_expected: u64,
}

impl LongestRun {
    fn words(self) -> usize {
        self.block_bits / self.bits_per_word as usize
    }

    /// The bits of a block that are read.
    fn length(self) -> u64 {
        self.words() as u64 * u64::from(self.bits_per_word)
    }

    fn law(self) -> Result<OutcomeLaw, Refusal> {
        let at_least: Vec<f64> = (0..80).map(|run| reaching(run, self.length()).ln_upper.exp()).collect();
        let masses = at_least.iter().zip(at_least[1..].iter().chain(&[0.0])).map(|(this, next)| this - next);
        OutcomeLaw::new(Classes::merge_neighbours, masses.collect(), self.samples, self.min_expected)
    }
}

/// The chances that n bits hold a run of k ones, and that they do not.
///
/// The second is (1 - e)/(1 - ke)/(1 + e)^(n+1), where e is the least positive root of e = ((1 + e)/2)^(k+1).
fn reaching(run: u64, bits: u64) -> Tails {
    let k = run as f64;
    let n = bits as f64;
    match run {
        0 => Tails::from_upper(0.0),
        1 => Tails::from_lower(-n * LN_2),
        2..RARE => {
            let e = (0..1 + 128 / run).fold(0.0, |e: f64, _| ((1.0 + e) / 2.0).powi(run as i32 + 1));
            Tails::from_lower((-e).ln_1p() - (-k * e).ln_1p() - (n + 1.0) * e.ln_1p())
        }
        _ => Tails::from_upper(((bits + 2 - run) as f64).ln() - (k + 1.0) * LN_2),
    }
}

impl Test for LongestRun {
    fn needs(&self) -> Result<Needs, Refusal> {
        bit_string("block_bits", self.block_bits, 256..=1 << 30, self.bits_per_word)?;
        within("samples", self.samples, 1..=1 << 30)?;
        self.law()?;
        Ok(Needs {
            groups: self.samples * self.words() as u64,
            group: 1,
            bits: Bits::Top(self.bits_per_word),
            memory: PackedBits::memory(1 << 17),
        })
    }

    fn statistics(&self) -> &'static [&'static str] {
        &["chi-square", "longest"]
    }

    fn start(&self, _: &TestInput) -> Box<dyn Accumulator> {
        let law = self.law().expect("the parameters have been checked");
        Box::new(LongestRunCounts {
            test: *self,
            pieces: Pieces::new(self.words()),
            string: PackedBits::new(self.bits_per_word),
            counts: law.no_counts(),
            law,
            block: Streak::default(),
            overall: Streak::default(),
        })
    }
}

/// The longest run of a string, and the run at its end.
#[derive(Default)]
struct Streak {
    longest: u64,
    open: u64,
}

struct LongestRunCounts {
    test: LongestRun,
    pieces: Pieces,
    string: PackedBits,
    law: OutcomeLaw,
    counts: Vec<u64>,
    block: Streak,
    overall: Streak,
}

impl Accumulator for LongestRunCounts {
    fn update(&mut self, mut values: &[u64]) -> Intake {
        let bits = self.test.bits_per_word;
        while let Some((piece, is_last)) = self.pieces.next(&mut values) {
            self.string.replace(piece);
            let inside = longest_run(self.string.limbs(), self.block.longest);
            let first = run_of(piece.iter().map(|value| value.leading_ones().min(bits)), bits);
            let last = run_of(piece.iter().rev().map(|value| (value >> (64 - bits)).trailing_ones()), bits);
            for streak in [&mut self.block, &mut self.overall] {
                streak.longest = streak.longest.max(inside).max(streak.open + first);
                streak.open = if first == self.string.length() as u64 { streak.open + first } else { last };
            }
            if is_last {
                let class = (std::mem::take(&mut self.block).longest as usize).min(self.counts.len() - 1);
                self.counts[class] += 1;
            }
        }
        Intake::All
    }

    fn finish(self: Box<Self>) -> Vec<Statistic> {
        let longest = self.overall.longest;
        let bits = self.test.samples * self.test.length();
        let tails = Tails { ln_lower: reaching(longest + 1, bits).ln_lower, ..reaching(longest, bits) };
        let fit = self.law.test(&self.counts).expect("`needs` asks for enough blocks");
        vec![fit.into(), Statistic::two_sided(longest as f64, tails)]
    }
}

/// The length of a run, from the `ones` that it finds on entering each word of so many `bits`.
fn run_of(mut ones: impl Iterator<Item = u32>, bits: u32) -> u64 {
    let mut run = 0;
    ones.find(|&ones| {
        run += u64::from(ones);
        ones < bits
    });
    run
}

vectorized! {
    /// The longest run of ones, or `record` if that is longer. The last limb must be zero.
    ///
    /// Few stretches can beat the record, and a test of many limbs at once rules out the rest.
    fn longest_run(limbs: &[u64], mut record: u64) -> u64 {
        const STRETCH: usize = 64;
        let mut index = 0;
        while index + 1 < limbs.len() {
            let end = (index + STRETCH).min(limbs.len() - 1);
            // Each step doubles the run that a set bit stands for, up to the one wanted.
            let wanted = (record + 1).min(32) as u32;
            let steps = [1, 2, 4, 8, 16].map(|have| wanted.saturating_sub(have).min(have));
            let starts = |bits: u64| steps.iter().fold(bits, |bits, &step| bits & bits.wrapping_shl(step));
            let found = |(&limb, &next): (&u64, &u64)| starts(limb) | starts(across(limb, next, 32));
            let pairs = limbs[index..end].iter().zip(&limbs[index + 1..]);
            if pairs.map(found).fold(0, |any, found| any | found) == 0 {
                index = end;
                continue;
            }
            while index < end {
                let limb = limbs[index];
                let mut next = index + 1;
                if found((&limb, &limbs[next])) != 0 {
                    let inside = std::iter::successors(Some(limb), |bits| Some(bits & bits << 1));
                    record = record.max(inside.take_while(|&bits| bits != 0).count() as u64);
                    next += limbs[next..].iter().take_while(|&&limb| limb == u64::MAX).count();
                    let ends = limb.trailing_ones() + limbs[next].leading_ones();
                    record = record.max(64 * (next - index - 1) as u64 + u64::from(ends));
                }
                index = next;
            }
        }
        record
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::catalog::testing::*;

    #[test]
    fn agrees_with_testu01() {
        let first = "samples = 50; block_bits = 2000020; bits_per_word = 30";
        assert_testu01(&KIND, first, &[(1.406293, 0.49502516), (29.0, 0.08892743)]);
        let second = "samples = 40; block_bits = 3000000; bits_per_word = 23; view = { skip = 7 }";
        assert_testu01(&KIND, second, &[(1.182023, 0.27694444), (27.0, 0.36047666)]);
    }

    #[test]
    fn the_law_equals_a_recursion() {
        for run in [1, 2, 3, 5, 8, 20] {
            // The chance of each run at the end, with none long enough so far.
            let mut open = vec![0.0; run];
            open[0] = 1.0;
            for _ in 0..200 {
                let all: f64 = open.iter().sum();
                open = [all].iter().chain(&open[..run - 1]).map(|chance| chance / 2.0).collect();
            }
            assert!(
                (reaching(run as u64, 200).ln_lower - open.iter().sum::<f64>().ln()).abs() < 1e-10,
                "{run}"
            );
        }
    }

    #[test]
    fn the_longest_run_equals_a_plain_count() {
        on_each_instruction_set(|| {
            for (rarity, bits) in [(1000, 1), (1000, 30), (50, 7), (3, 30), (2, 64), (1, 10)] {
                let flaw = |word: u64| if word.is_multiple_of(rarity) { u64::MAX } else { word };
                let words = sound_words(40 * (9000 / bits));
                let string: Vec<u64> = words
                    .iter()
                    .flat_map(|&word| (0..bits).map(move |bit| flaw(word) << bit >> 63))
                    .collect();
                let plain = string.split(|&bit| bit == 0).map(<[u64]>::len).max().unwrap();
                let parameters = format!("samples = 40; block_bits = 9000; bits_per_word = {bits}");
                assert_eq!(
                    rows(&KIND, &parameters, flawed(|_, _, fresh| flaw(fresh)))[1].value,
                    Some(plain as f64)
                );
            }
        });
    }

    #[test]
    fn is_calibrated() {
        assert_calibrated(&KIND, KIND.example);
    }

    #[test]
    fn catches_runs_cut_short_and_one_long_run() {
        assert_catches(
            &KIND,
            KIND.example,
            "chi-square",
            flawed(|_, _, fresh| fresh & !0x8020_0800_0000_0000),
        );
        assert_catches(
            &KIND,
            KIND.example,
            "longest",
            flawed(|k, _, fresh| if k / 2 == 16 { !0 } else { fresh }),
        );
    }
}
