//! How a noise source did over time: its segments, any drift, and how a watch ended.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::Assessment;
use crate::text::{counted, format_p};

/// Successive samples, and a quick estimate of their entropy. It prints as one line.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Segment {
    /// Its first sample, from 0.
    pub start: u64,
    /// How many it has.
    pub samples: u64,
    /// In bits per sample, from a few quick predictors and without the standard's margins. Where a long input's segments
    /// have been joined, it is their mean.
    pub min_entropy: f64,
    /// In a watch, the alarms of the health tests in it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub alarms: Option<u64>,
    /// Whether the watch ended within it. Its `min_entropy` is then only the most that its samples allow.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_bound: bool,
}

/// A stretch of segments that differs from the rest by more than chance allows.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Drift {
    /// Its first sample, from 0.
    pub start: u64,
    /// How many it has.
    pub samples: u64,
    /// The mean estimate of its segments.
    pub min_entropy: f64,
    /// That of the others.
    pub elsewhere: f64,
    /// A bound on the chance that a steady source has such a stretch anywhere.
    pub p: f64,
}

/// What only a watch has.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Watched {
    /// The segments that were read.
    pub segments: u64,
    /// The samples of the first, which the standard's estimators were run on.
    pub first_samples: u64,
    /// The standard's figure for those.
    pub first_min_entropy: f64,
    /// Why it ended.
    pub ending: WatchEnding,
    /// If the input broke off, the error.
    pub error: Option<String>,
}

/// Why a watch ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum WatchEnding {
    /// It had not when the report was made.
    Running,
    /// The source fell short of the requirement.
    Shortfall,
    /// Its time or its samples were used up.
    Limit,
    /// A file or a pipe came to its end.
    InputEnded,
    /// It was asked to stop.
    Interrupted,
    /// The input could not be read any further.
    BrokeOff,
}

impl WatchEnding {
    /// Whether the watch did all that it was asked to.
    pub(crate) fn is_orderly(self) -> bool {
        matches!(self, Self::Shortfall | Self::Limit | Self::InputEnded)
    }
}

fn place(start: u64, samples: u64) -> String {
    format!("samples {start} to {}", start.saturating_add(samples).saturating_sub(1))
}

impl Segment {
    pub(crate) fn place(&self) -> String {
        place(self.start, self.samples)
    }

    fn estimate(&self) -> String {
        format!("{}{:.3} bits", if self.is_bound { "at most " } else { "" }, self.min_entropy)
    }
}

impl fmt::Display for Segment {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}: {}", self.place(), self.estimate())?;
        self.alarms
            .iter()
            .try_for_each(|&alarms| write!(formatter, ", {}", counted(alarms as usize, "alarm")))
    }
}

impl Drift {
    pub(crate) fn place(&self) -> String {
        place(self.start, self.samples)
    }

    pub(crate) fn holds(&self, segment: &Segment) -> bool {
        (self.start..self.start.saturating_add(self.samples)).contains(&segment.start)
    }

    pub(super) fn sentence(&self) -> String {
        let Self { min_entropy, elsewhere, .. } = self;
        let places = if (min_entropy - elsewhere).abs() < 0.01 { 5 } else { 2 };
        format!(
            "It drifts: the segments have {min_entropy:.places$} bits in {}, and {elsewhere:.places$} elsewhere.",
            self.place()
        )
    }
}

impl Watched {
    pub(super) fn sentence(&self, samples: u64) -> String {
        let ending = match self.ending {
            WatchEnding::Running => "had not ended after",
            WatchEnding::Shortfall => "ended at its first shortfall, after",
            WatchEnding::Limit => "reached its limit after",
            WatchEnding::InputEnded => "came to the end of its input after",
            WatchEnding::Interrupted => "was stopped after",
            WatchEnding::BrokeOff => "lost its input after",
        };
        let segments = counted(self.segments as usize, "segment");
        format!("The watch {ending} {samples} samples in {segments}.")
    }
}

impl Assessment {
    /// A comparison of fewer could hardly find anything.
    pub(crate) const FEWEST_SEGMENTS: usize = 20;

    pub(super) fn on_segments(&self) -> Vec<String> {
        let Some(lowest) = self.lowest_segment else {
            let is_short = self.alarms.is_some();
            return Vec::from_iter(
                is_short.then(|| "There are too few samples to compare segments of them.".into()),
            );
        };
        let count = self.watch.as_ref().map_or(self.segments.len(), |watch| watch.segments as usize);
        let comparison = match &self.drift {
            Some(drift) => format!(
                "The segments in {} differ from the rest by more than chance allows (p < {}).",
                drift.place(),
                format_p(drift.p.log10())
            ),
            None if self.segments.len() < Self::FEWEST_SEGMENTS => {
                "That is too few segments to compare.".into()
            }
            None => "No lasting change stands out from chance.".into(),
        };
        let segments = format!(
            "Of {}, the lowest has {}, in {}. {comparison} The estimates of segments come from quick predictors without \
             the standard's margins, and are no figure to claim.",
            counted(count, "segment"),
            lowest.estimate(),
            lowest.place()
        );
        let first = self.watch.iter().map(|watch| {
            format!(
                "The standard's estimators ran on the first {} samples only, and the figure for those is {:.6}.",
                watch.first_samples, watch.first_min_entropy
            )
        });
        first.chain([segments]).collect()
    }
}
