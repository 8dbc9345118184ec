//! What a report of SP 800-90B holds beyond its rows, and how that is put in words.

use serde::{Deserialize, Serialize};

use super::{Report, RowVerdict};
use crate::catalog::Summary;
use crate::source::OriginKind;
use crate::text::{Cells, counted};

/// What an estimator was given.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(rename_all = "snake_case")]
pub enum Of {
    /// The bits of the samples, as one string.
    Bits,
    /// The samples themselves.
    Samples,
}

impl Of {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Bits => "bits",
            Self::Samples => "samples",
        }
    }
}

/// One estimate of min-entropy.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Estimate {
    /// The estimator, such as `Collision`.
    pub name: String,
    /// What it was given.
    pub of: Of,
    /// In bits for each of those.
    pub min_entropy: f64,
}

/// How a figure for min-entropy came about, and what follows from it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Assessment {
    /// The estimator that gave the lowest figure of its track.
    pub set_by: String,
    /// What that one was given.
    pub set_by_of: Of,
    /// What a low figure of that estimator points to.
    pub suggests: String,
    /// The lowest of all the estimates, per sample, whatever the track.
    pub non_iid: f64,
    /// Whether the IID tests passed, if they were run.
    pub iid: Option<bool>,
    /// Whether the restart tests passed, if they were run.
    pub restart: Option<bool>,
    /// The cut-offs for this entropy, unless it is 0.
    pub health_tests: Option<HealthTests>,
    /// The samples that hold 256 bits, unless it is 0.
    pub samples_for_seed: Option<u64>,
    /// A recurrence that the samples were found to obey, which makes the figure void.
    pub recurrence: Option<String>,
    /// The bits of each sample that were assessed, from the lowest: all, unless there are more than 8.
    pub kept_bits: Vec<u32>,
    /// For samples of more than 8 bits, the figure of each bit by itself, from the lowest.
    pub each_bit: Vec<f64>,
    /// How often each value of the kept bits came.
    pub counts: Vec<u64>,
}

/// The counts at which the two continuous health tests raise an alarm, a false one once in 2^20.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct HealthTests {
    /// So many equal samples in a row.
    pub repetition_count: u64,
    /// So many in a window that equal its first. With very little entropy, no count is that rare.
    pub adaptive_proportion: Option<u64>,
    /// The samples in a window.
    pub window: u64,
}

/// The part of a report that only an assessment has.
#[derive(Clone, Copy)]
pub(crate) struct EntropyDetails<'a> {
    pub min_entropy: f64,
    pub estimates: &'a [Estimate],
    pub assessment: &'a Assessment,
}

const WHITENED: &str = "The figure holds for raw noise only. A pseudo-random, hashed or whitened stream scores high \
                        whatever went into it.";

impl Assessment {
    pub(super) fn per_sample(&self, estimate: &Estimate) -> f64 {
        estimate.min_entropy * if estimate.of == Of::Bits { self.kept_bits.len() as f64 } else { 1.0 }
    }

    pub(super) fn is_set_by(&self, estimate: &Estimate) -> bool {
        estimate.name == self.set_by && estimate.of == self.set_by_of
    }

    fn on_reduction(&self) -> Option<String> {
        let each = Vec::from_iter(
            self.each_bit.iter().enumerate().map(|(bit, figure)| format!("{bit}: {figure:.3}")),
        );
        let kept = Vec::from_iter(self.kept_bits.iter().map(u32::to_string));
        (!each.is_empty()).then(|| {
            format!(
                "Each bit by itself, from the lowest, has this min-entropy. {}. The estimators take at most 8 bits, so each \
                 sample was reduced to its bits {}: the lowest that have a tenth of the best one's figure. The whole \
                 sample has at least as much entropy as they do.",
                each.join(", "),
                kept.join(", ")
            )
        })
    }

    fn on_cause(&self) -> String {
        let of = self.set_by_of.name();
        let set = format!("The estimator {}, on the {of}, set the figure", self.set_by);
        // The estimators are cautious, and leave an ideal source some 0.8 to 0.95 of each bit.
        match self.non_iid / self.kept_bits.len() as f64 {
            _ if self.iid == Some(true) => {
                format!("{set}, as the samples pass as IID. All ten give {:.6}.", self.non_iid)
            }
            0.8.. => format!(
                "{set}. Its caution leaves an ideal source about as much; a lower one would suggest {}.",
                self.suggests
            ),
            _ => format!("{set}. That suggests {}.", self.suggests),
        }
    }

    fn on_use(&self) -> Option<String> {
        let HealthTests { repetition_count, adaptive_proportion, window } = self.health_tests.as_ref()?;
        let proportion = match adaptive_proportion {
            Some(count) => format!("the adaptive proportion test at {count} in a window of {window}"),
            None => {
                format!("no count in a window of {window} is rare enough for the adaptive proportion test")
            }
        };
        Some(format!(
            "For one false alarm in 2^20, the repetition count test has its cut-off at {repetition_count}, and \
             {proportion}. A 256-bit seed needs {} samples.",
            self.samples_for_seed?
        ))
    }
}

impl Report {
    /// The table of estimates, whose rows come first in the results, and what they mean.
    pub(super) fn entropy_table(
        &self,
        EntropyDetails { estimates, assessment, .. }: EntropyDetails,
    ) -> Summary {
        let mut table = Cells::new(&["estimator", "of", ">min-entropy", ">per sample", ""]);
        let mut shown = Vec::new();
        for (index, (estimate, row)) in estimates.iter().zip(&self.results).enumerate() {
            let [own, per_sample] =
                [estimate.min_entropy, assessment.per_sample(estimate)].map(|bits| format!("{bits:.6}"));
            let sets = assessment.is_set_by(estimate);
            table.row(&[
                &*estimate.name,
                &row.statistic,
                &own,
                &per_sample,
                if sets { "sets the figure" } else { "" },
            ]);
            shown.push((index, sets));
        }
        let remarks = [
            assessment.on_reduction(),
            Some(assessment.on_cause()),
            assessment.on_use(),
            Some(WHITENED.into()),
        ];
        Summary {
            verdict: self.verdict,
            statistics: shown.len(),
            heading: "The estimates of SP 800-90B, in bits".into(),
            table,
            shown,
            remarks: remarks.into_iter().flatten().collect(),
        }
    }

    /// The figure and the verdicts, in a few sentences.
    pub(super) fn entropy_summary(&self, details: EntropyDetails) -> String {
        let EntropyDetails { min_entropy: figure, assessment, .. } = details;
        let is_judged = assessment.iid.or(assessment.restart).is_some() || !self.passed();
        let mut text =
            if is_judged { format!("{}: ", self.verdict.to_string().to_uppercase()) } else { String::new() };
        for (passes, tests) in [(assessment.iid, "IID"), (assessment.restart, "restart")] {
            let outcome = match passes {
                None => continue,
                // They hold the restarts against the figure, and any restarts reach 0.
                Some(true) if tests == "restart" && figure <= 0.0 => "can show nothing at this figure",
                Some(true) => "pass",
                Some(false) => "fail",
            };
            text += &format!("The {tests} tests {outcome}. ");
        }
        let bits = counted(self.source.bits as usize, "bit");
        let name = &self.source.name;
        text += &format!("Min-entropy of {name}: {figure:.6} bits in each sample of {bits}.");
        text.extend(assessment.recurrence.iter().map(|recurrence| {
            format!(" But DO NOT RELY ON IT: the stream is pseudo-random, and may have no entropy at all. {recurrence}")
        }));
        text
    }

    /// For a capture that has failed for plain bias, which raw noise always does.
    pub(super) fn pointer_to_entropy(&self) -> Option<&'static str> {
        let are_samples = self
            .source
            .reading
            .as_ref()
            .is_none_or(|reading| !reading.has_law() && !reading.are_tokens() && reading.range.is_none());
        let is_capture = are_samples
            && self.assumption.is_none()
            && matches!(self.source.kind, OriginKind::File | OriginKind::Reader);
        let of_bias = ["bit_frequency", "byte_frequency", "value_counts", "nist_frequency"];
        (is_capture && self.rows(RowVerdict::Fail).any(|row| of_bias.contains(&&*row.kind))).then_some(
            "If this is raw noise from hardware, bias is to be expected: `battery entropy` says how much entropy a sample has.",
        )
    }
}
