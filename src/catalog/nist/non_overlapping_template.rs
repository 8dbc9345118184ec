//! How often does each pattern occur that cannot overlap itself?

use serde::{Deserialize, Serialize};

use super::parts::{
    LENGTH, PooledStatistic, SEQUENCES, SequenceEvaluator, SequenceOutcome, SequenceTest, at_least, build,
    deviance,
};
use crate::catalog::parts::limits::within;
use crate::catalog::{Kind, Refusal};
use crate::stats::Binomial;

pub(super) const KIND: Kind = Kind {
    name: "nist_non_overlapping_template",
    summary: "short patterns that are too common or too rare",
    method: "SP 800-22, section 2.7. A template is a pattern of m bits that cannot overlap itself. There are \
             148 for m = 9; where there are more, 148 are taken at equal steps. Its counts in 8 blocks are \
             taken to be normal, and their squared scores to have the chi-square law. The counts are skewed, \
             so small p-values are too common, the more so in short sequences. Our p-value is that of their \
             deviances, scaled to the right mean and summed over all sequences.",
    meaning: "Some patterns of a few bits are favoured over others.",
    parameters: &[
        LENGTH,
        SEQUENCES,
        ("template_bits", "m, the bits in a template, 2 to 16. The default is 9"),
    ],
    example: "length = 10_000\nsequences = 10",
    build: build::<NonOverlappingTemplate>,
};

/// N of SP 800-22, which NIST's program fixes.
const BLOCKS: usize = 8;
/// As many as there are aperiodic templates of 9 bits. Of more, an evenly spaced choice is taken.
const MAX_TEMPLATES: usize = 148;

#[derive(Debug, Serialize, Deserialize)]
#[serde(default)]
struct NonOverlappingTemplate {
    template_bits: usize,
}

impl Default for NonOverlappingTemplate {
    fn default() -> Self {
        Self { template_bits: 9 }
    }
}

impl SequenceTest for NonOverlappingTemplate {
    fn name(&self) -> &'static str {
        "NonOverlappingTemplate"
    }

    fn titles(&self) -> Vec<String> {
        let m = self.template_bits;
        templates(m).iter().map(|template| format!("{template:0m$b}")).collect()
    }

    fn memory(&self, _: usize) -> Result<u64, Refusal> {
        within("template_bits", self.template_bits, 2..=16)
            .map(|()| (4 * BLOCKS as u64) << self.template_bits)
    }

    fn examiner(&self, length: usize) -> Result<SequenceEvaluator, String> {
        let m = self.template_bits;
        let bits = length / BLOCKS;
        at_least(BLOCKS * m, length)?;
        let places = bits - m + 1;
        let chance = 0.5f64.powi(m as i32);
        let mean = places as f64 * chance;
        let variance = bits as f64 * chance * (1.0 - (2 * m - 1) as f64 * chance);
        let scale = (mean >= 1.0 && bits >= 500).then(|| mean_deviance(places as f64, m as f64, chance));
        let templates = templates(m);
        let mut counts = vec![0; BLOCKS << m];
        Ok(Box::new(move |sequence| {
            counts.fill(0);
            // As no two matches can overlap, skipping the rest of one would change nothing.
            for (block, counts) in sequence.blocks(bits).zip(counts.chunks_mut(1 << m)) {
                sequence.count_patterns(block.start..block.start + places, counts);
            }
            let outcome = |&template: &usize| {
                let seen = || counts.chunks(1 << m).map(|counts| f64::from(counts[template]));
                let pool = scale.map_or(PooledStatistic::Nothing, |scale| {
                    PooledStatistic::squares(
                        seen().map(|seen| deviance(seen, mean) / scale).sum(),
                        BLOCKS,
                        variance,
                    )
                });
                SequenceOutcome::chi_square(
                    seen().map(|seen| (seen - mean).powi(2) / variance).sum(),
                    BLOCKS,
                    pool,
                )
            };
            templates.iter().map(outcome).collect()
        }))
    }
}

fn templates(m: usize) -> Vec<usize> {
    let overlaps = |pattern: usize| (1..m).any(|shift| pattern >> shift == pattern % (1 << (m - shift)));
    let all: Vec<usize> = (0..1 << m).filter(|&pattern| !overlaps(pattern)).collect();
    all.iter().copied().step_by((all.len() / MAX_TEMPLATES).max(1)).take(MAX_TEMPLATES).collect()
}

/// The mean deviance of the matches at so many `places`, under the binomial law with their exact mean and variance.
/// A match rules out those at the m - 1 places to either side.
fn mean_deviance(places: f64, m: f64, chance: f64) -> f64 {
    let mean = places * chance;
    let trials = (mean / (chance * (2.0 * m - 1.0 - m * (m - 1.0) / places))).round();
    let law = Binomial { trials: trials as u64, chance: mean / trials };
    let reach = 10.0 * (mean.sqrt() + 1.0);
    let counts = (mean - reach) as u64..=(mean + reach) as u64;
    counts.map(|count| law.mass(count) * deviance(count as f64, mean)).sum()
}

#[cfg(test)]
mod tests {
    use super::super::testing::*;
    use super::*;

    #[test]
    fn is_calibrated() {
        assert_calibrated(&KIND, "length = 4000; sequences = 5; template_bits = 6");
    }

    #[test]
    fn catches_a_planted_pattern() {
        assert_catches(
            &KIND,
            KIND.example,
            "000101011",
            flawed(|k, _, fresh| if k % 5 == 0 { fresh << 9 | 0b000101011 } else { fresh }),
        );
    }
}
