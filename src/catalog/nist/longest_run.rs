//! How long is the longest run of ones in a block?

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::parts::ones::{masses_from_tails, window_masses};
use super::parts::{
    BitSequence, LENGTH, SEQUENCES, SequenceEvaluator, SequenceOutcome, SequenceTest, at_least, build,
};
use crate::catalog::Kind;

pub(super) const KIND: Kind = Kind {
    name: "nist_longest_run",
    summary: "longest runs of ones of the wrong lengths",
    method: "SP 800-22, section 2.4. The longest runs in blocks of 8 bits, of 128 from n = 6,272 on, and of \
             10,000 from n = 750,000 on, get a chi-square test. The standard's masses for blocks of 10,000 \
             are off by up to 0.0016, and NIST's p-value keeps them. Ours is that of the counts of all \
             sequences, with the exact masses.",
    meaning: "Long runs of ones are too common or too rare, as when a health check cuts them short.",
    parameters: &[LENGTH, SEQUENCES],
    example: "length = 10_000\nsequences = 10",
    build: build::<NistLongestRun>,
};

#[derive(Debug, Serialize, Deserialize)]
struct NistLongestRun {}

impl SequenceTest for NistLongestRun {
    fn name(&self) -> &'static str {
        "LongestRun"
    }

    fn examiner(&self, length: usize) -> Result<SequenceEvaluator, String> {
        at_least(128, length)?;
        // The bits in a block, the longest run of the first class, and the standard's masses.
        let (bits, first, standard): (usize, u32, &[f64]) = match length {
            ..6272 => (8, 1, &[0.21484375, 0.3671875, 0.23046875, 0.1875]),
            6272..750_000 => {
                (128, 4, &[0.1174035788, 0.242955959, 0.249363483, 0.17517706, 0.102701071, 0.112398847])
            }
            _ => (10_000, 10, &[0.0882, 0.2092, 0.2483, 0.1933, 0.1208, 0.0675, 0.0727]),
        };
        let reaches = |class| 1.0 - window_masses(bits, first as usize + class, 1)[0];
        let exact = masses_from_tails([1.0].into_iter().chain((1..standard.len()).map(reaches)));
        Ok(Box::new(move |sequence| {
            let mut counts = vec![0; standard.len()];
            for block in sequence.blocks(bits) {
                counts[(longest(sequence, block, first) - first).min(standard.len() as u32 - 1) as usize] +=
                    1;
            }
            vec![SequenceOutcome::classes(&counts, standard, &exact)]
        }))
    }
}

/// The longest run of ones in a `block`, or `least` if that is more.
fn longest(sequence: &BitSequence, block: Range<usize>, least: u32) -> u32 {
    let mut longest = least;
    let mut trailing = 0;
    for (word, _) in BitSequence::words(block, |place| sequence.at(place)) {
        longest = longest.max(trailing + word.leading_ones());
        trailing = if word == u64::MAX { trailing + 64 } else { word.trailing_ones() };
        // Each round shortens every run by one. Few outlast the first rounds, so the loop seldom starts.
        let shorten = |word: u64| word & word << 1;
        let mut rest = (0..least).fold(word, |word, _| shorten(word));
        let mut run = least;
        while rest != 0 {
            rest = shorten(rest);
            run += 1;
        }
        longest = longest.max(run);
    }
    longest
}

#[cfg(test)]
mod tests {
    use super::super::testing::*;
    use super::*;

    #[test]
    fn is_calibrated() {
        assert_calibrated(&KIND, KIND.example);
    }

    #[test]
    fn catches_runs_that_are_cut_short() {
        let cut = |word: u64| word & !(1..7).fold(word, |run, shift| run & word >> shift);
        assert_catches(&KIND, KIND.example, "chi-square", flawed(|_, _, fresh| cut(fresh)));
    }
}
