//! What a report of SP 800-90B holds beyond its rows, and how that is put in words.

mod conditioning;
mod health;
mod segments;
mod steps;

use serde::{Deserialize, Serialize};

use super::{Report, RowVerdict};
use crate::catalog::Summary;
use crate::source::OriginKind;
use crate::text::{Cells, counted};
pub use conditioning::Conditioning;
pub use health::{Alarm, HealthDesign, HealthOutlook, HealthTest, HealthTests};
pub use segments::{Drift, Segment, WatchEnding, Watched};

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

impl Estimate {
    /// Those of the estimators, in the order of the standard's sections 6.3.1 to 6.3.10.
    pub(crate) const NAMES: [&str; 10] = [
        "Most Common Value",
        "Collision",
        "Markov",
        "Compression",
        "t-Tuple",
        "LRS",
        "MultiMCW Prediction",
        "Lag Prediction",
        "MultiMMC Prediction",
        "LZ78Y Prediction",
    ];

    fn section(&self) -> String {
        let index = Self::NAMES.iter().position(|name| *name == self.name);
        index.map(|index| format!("6.3.{}", index + 1)).unwrap_or_default()
    }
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
    /// The cut-offs for the claim, or else for the figure unless that is 0.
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
    /// The submitter's figure, if one was given.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub claim: Option<f64>,
    /// The figure that had to be reached, if one was given.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub requirement: Option<f64>,
    /// The samples from which a vetted function makes 256 bits of full entropy by SP 800-90C, unless the figure is 0.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub samples_for_full_entropy: Option<u64>,
    /// The entropy of a conditioner's output, if one was given.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub conditioning: Option<Conditioning>,
    /// The alarms of the health tests, in order: the first 100,000 of a capture, or 10,000 of a watch. An earlier version
    /// did not run them.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub alarms: Option<Vec<Alarm>>,
    /// The segment with the lowest estimate, if there are any.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub lowest_segment: Option<Segment>,
    /// A stretch of segments that differs from the rest, if one was found.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub drift: Option<Drift>,
    /// What only a watch has.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub watch: Option<Watched>,
    /// The segments, in order. Neighbours are joined where there would be 256 or more.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub segments: Vec<Segment>,
}

/// The part of a report that only an assessment has.
#[derive(Clone, Copy)]
pub(crate) struct EntropyDetails<'a> {
    pub min_entropy: f64,
    pub estimates: &'a [Estimate],
    pub assessment: &'a Assessment,
}

/// The parts of an assessment as it is shown.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum EntropyPart {
    Steps,
    Estimates,
    Health,
    Segments,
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

    /// The lowest of the `estimates` of its track, per sample.
    pub(crate) fn estimated(&self, estimates: &[Estimate]) -> Option<f64> {
        estimates.iter().find(|estimate| self.is_set_by(estimate)).map(|estimate| self.per_sample(estimate))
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

    /// The lowest estimate `is_final` unless a later step has lowered it.
    fn on_cause(&self, is_final: bool) -> String {
        let of = self.set_by_of.name();
        let role = if is_final { "set the figure" } else { "gave the estimate" };
        let set = format!("The estimator {}, on the {of}, {role}", self.set_by);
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

    fn on_use(&self, sample_bits: u32) -> Option<String> {
        if let Some(conditioning) = &self.conditioning {
            return Some(conditioning.remark(sample_bits));
        }
        let full = self.samples_for_full_entropy.map(|samples| {
            format!(" A vetted conditioner needs {samples} to make it full entropy, by SP 800-90C's margin of 64 bits.")
        });
        Some(format!("A 256-bit seed needs {} samples.{}", self.samples_for_seed?, full.unwrap_or_default()))
    }
}

impl Report {
    /// The tables and remarks of an assessment. Unless it `is_for_evaluator`, steps that change nothing are left out.
    pub(super) fn entropy_parts(
        &self,
        details: EntropyDetails,
        is_for_evaluator: bool,
    ) -> Vec<(EntropyPart, Summary)> {
        let assessment = details.assessment;
        let samples = self.values.unwrap_or(0);
        let part = |heading: &str, table, remarks| Summary {
            verdict: self.verdict,
            statistics: 0,
            heading: heading.into(),
            table,
            shown: Vec::new(),
            remarks,
        };
        let has_steps =
            assessment.claim.is_some() || assessment.restart.is_some() || assessment.conditioning.is_some();
        let steps = if has_steps || is_for_evaluator { self.entropy_steps(details) } else { Cells::new(&[]) };
        let on_use = Vec::from_iter(assessment.on_use(self.source.bits));
        let on_health = assessment.on_health(samples, self.front_end);
        let mut parts = vec![
            (EntropyPart::Estimates, self.entropy_table(details)),
            (EntropyPart::Steps, part("How the figure follows", steps, on_use)),
            (EntropyPart::Health, part("The health tests", assessment.health_table(samples), on_health)),
            (EntropyPart::Segments, part("Over time", Cells::new(&[]), assessment.on_segments())),
        ];
        parts.retain(|(_, part)| part.has_table() || !part.remarks.is_empty());
        parts
    }

    /// The table of estimates, whose rows come first in the results, and what they mean.
    fn entropy_table(
        &self,
        EntropyDetails { min_entropy, estimates, assessment }: EntropyDetails,
    ) -> Summary {
        let is_final = assessment.estimated(estimates) == Some(min_entropy);
        let mark = if is_final { "sets the figure" } else { "sets the estimate" };
        let mut table = Cells::new(&["estimator", "of", ">min-entropy", ">per sample", "section", ""]);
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
                &estimate.section(),
                if sets { mark } else { "" },
            ]);
            shown.push((index, sets));
        }
        let remarks = [assessment.on_reduction(), Some(assessment.on_cause(is_final)), Some(WHITENED.into())];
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
        let samples = self.values.unwrap_or(0);
        let mut sentences = Vec::new();
        let is_judged = assessment.iid.or(assessment.restart).is_some() || assessment.requirement.is_some();
        if is_judged || !self.passed() {
            sentences.push(format!("{}:", self.verdict.to_string().to_uppercase()));
        }
        sentences.extend(assessment.watch.as_ref().map(|watch| watch.sentence(samples)));
        for (passes, tests) in [(assessment.iid, "IID"), (assessment.restart, "restart")] {
            let outcome = match passes {
                None => continue,
                // They hold the restarts against the figure, and any restarts reach 0.
                Some(true) if tests == "restart" && assessment.non_iid <= 0.0 => {
                    "can show nothing at this figure"
                }
                Some(true) => "pass",
                Some(false) => "fail",
            };
            sentences.push(format!("The {tests} tests {outcome}."));
        }
        if let Some(required) = assessment.requirement {
            let wanted =
                format!("the requirement of {required} bit{}", if required == 1.0 { "" } else { "s" });
            sentences.push(match self.shortfall_row() {
                Some(_) => format!("It falls short of {wanted}."),
None if assessment.watch.is_none() => format!("It meets {wanted}."),
None if figure >= required => format!("No segment falls short of {wanted}."),
None => format!(
                    "No segment falls short of {wanted}. The standard's figure does, but it rests on under a million \
                     samples and so does not count."
                ),
            });
        }
        let bits = counted(self.source.bits as usize, "bit");
        let name = &self.source.name;
        sentences.push(format!("Min-entropy of {name}: {figure:.6} bits in each sample of {bits}."));
        sentences.extend(assessment.claim.map(|claim| {
            if figure >= claim {
                "That is the claim, which the estimates support.".into()
            } else {
                format!("That is less than the claim of {claim}.")
            }
        }));
        sentences.extend(assessment.conditioning.iter().map(
            |Conditioning { output_entropy, output_bits, .. }| {
                format!("Conditioned: {output_entropy:.6} bits in each output of {output_bits}.")
            },
        ));
        sentences.extend(assessment.drift.map(|drift| drift.sentence()));
        if assessment.has_excessive_alarms(samples) {
            sentences.push("The health tests raised far more alarms than chance explains.".into());
        }
        sentences.extend(assessment.recurrence.iter().map(|recurrence| {
            format!("But DO NOT RELY ON IT: the stream is pseudo-random, and may have no entropy at all. {recurrence}")
        }));
        sentences.join(" ")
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
