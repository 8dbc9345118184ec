//! How often do so many ones stand in a row?

use serde::{Deserialize, Serialize};

use super::parts::ones::{masses_from_tails, window_masses};
use super::parts::{
    BitSequence, LENGTH, SEQUENCES, SequenceEvaluator, SequenceOutcome, SequenceTest, at_least, build,
};
use crate::catalog::parts::limits::within;
use crate::catalog::{Kind, Refusal};
use crate::stats::clumped_poisson;

pub(super) const KIND: Kind = Kind {
    name: "nist_overlapping_template",
    summary: "stretches of ones that are too common or too rare",
    method: "SP 800-22, section 2.8. In each block of 1,032 bits, the places where m ones start are counted, \
             and the counts of 0 to 4 and more get a chi-square test. NIST's program takes the masses from a \
             compound Poisson law, which is off by up to 0.004, though the standard's text prints the exact \
             ones. NIST's p-value follows the program, and so fails long sound sequences. Ours is that of \
             the counts of all sequences, with the exact masses.",
    meaning: "Runs of ones of about that length are too common or too rare.",
    parameters: &[
        LENGTH,
        SEQUENCES,
        ("template_bits", "m, the ones in the template, 7 to 16. The default is 9"),
    ],
    example: "length = 20_000\nsequences = 10",
    build: build::<OverlappingTemplate>,
};

/// M of SP 800-22, which NIST's program fixes.
const BLOCK_BITS: usize = 1032;
/// SP 800-22 tells apart the blocks with 0 to 4 matches, and those with more.
const CLASSES: usize = 6;

#[derive(Debug, Serialize, Deserialize)]
#[serde(default)]
struct OverlappingTemplate {
    template_bits: usize,
}

impl Default for OverlappingTemplate {
    fn default() -> Self {
        Self { template_bits: 9 }
    }
}

impl SequenceTest for OverlappingTemplate {
    fn name(&self) -> &'static str {
        "OverlappingTemplate"
    }

    fn memory(&self, _: usize) -> Result<u64, Refusal> {
        within("template_bits", self.template_bits, 7..=16).map(|()| 0)
    }

    fn recommended(&self) -> usize {
        1_000_000
    }

    fn examiner(&self, length: usize) -> Result<SequenceEvaluator, String> {
        at_least(BLOCK_BITS, length)?;
        let m = self.template_bits;
        let places = BLOCK_BITS - self.template_bits + 1;
        let mean = places as f64 / f64::from(1 << m);
        let standard = masses_from_tails(
            (0..CLASSES as u64).map(|count| clumped_poisson(mean, 0.5, count).ln_upper.exp()),
        );
        let mut exact = window_masses(BLOCK_BITS, m, CLASSES - 1);
        exact.push(1.0 - exact.iter().sum::<f64>());
        Ok(Box::new(move |sequence| {
            let starts = |place| {
                let bits =
                    u128::from(sequence.at(place)) << 64 | u128::from(sequence.at((place + 64).min(length)));
                ((1..m).fold(bits, |run, _| run & run << 1) >> 64) as u64
            };
            let mut counts = [0; CLASSES];
            for block in sequence.blocks(BLOCK_BITS) {
                counts[BitSequence::count(block.start..block.start + places, starts).min(CLASSES - 1)] += 1;
            }
            vec![SequenceOutcome::classes(&counts, &standard, &exact)]
        }))
    }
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
    fn catches_planted_runs() {
        assert_catches(
            &KIND,
            KIND.example,
            "chi-square",
            flawed(|k, _, fresh| if k % 20 == 0 { fresh | 0x1ff } else { fresh }),
        );
    }
}
