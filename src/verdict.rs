//! The words for a verdict. `report` has the rules that give one.

use std::fmt;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// The verdict on a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Verdict {
    /// Every test that applies was run, and nothing stands out.
    Pass,
    /// Nothing failed, but a statistic is rarer than one sound run in 100 would show.
    Suspect,
    /// A statistic failed.
    Fail,
    /// Nothing failed, but some test was not run, or none applies.
    Incomplete,
}

/// The verdict on one statistic.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum RowVerdict {
    /// It is unremarkable.
    Pass,
    /// A tail is below the report's `suspect_below`.
    Suspect,
    /// A tail is below the report's `fail_below`, or a value is beyond its threshold.
    Fail,
    /// The input ended before the test had its data.
    NotRun,
    /// The test does not apply to this source.
    NotApplicable,
}

impl fmt::Display for Verdict {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Self::Pass => "pass",
            Self::Suspect => "suspect",
            Self::Fail => "fail",
            Self::Incomplete => "incomplete",
        })
    }
}

impl fmt::Display for RowVerdict {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Self::Pass => "pass",
            Self::Suspect => "suspect",
            Self::Fail => "fail",
            Self::NotRun => "not run",
            Self::NotApplicable => "not applicable",
        })
    }
}
