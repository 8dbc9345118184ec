//! The words for a verdict. `report` has the rules that give one.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::error::{Error, ErrorKind};
use crate::text::quoted;

/// The verdict on a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Verdict {
    /// Every test that applies was run, and nothing stands out.
    Pass,
    /// Nothing failed, but a statistic is rarer than one sound run in 100 would show.
    Suspect,
    /// A statistic failed.
    Fail,
    /// Nothing failed, but some test was not run, or none applies, or most of a published suite does not.
    Incomplete,
}

/// The verdict on one statistic.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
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

/// What a failure means for someone who uses the generator. The later is the worse.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Severity {
    /// All that was found is a relation too long or too fine to touch a simulation.
    Predictable,
    /// A statistic of an everyday kind is off.
    Harmful,
}

impl FromStr for Severity {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        [Self::Predictable, Self::Harmful]
            .into_iter()
            .find(|severity| severity.to_string() == text)
            .ok_or_else(|| {
                ErrorKind::Usage.because(format!(
                    "there is no severity {}; choose from predictable, harmful",
                    quoted(text)
                ))
            })
    }
}

impl fmt::Display for Severity {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Self::Predictable => "predictable",
            Self::Harmful => "harmful",
        })
    }
}
