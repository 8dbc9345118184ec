//! The looks of an open-ended run.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::{FAIL_BELOW, Report, Verdict};
use crate::text::{counted, format_p, format_size, printable};
use crate::verdict::Severity;

/// How an open-ended run stood at one length. It prints as a line.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Look {
    /// The bytes tested by then.
    pub bytes: u64,
    /// The time taken by then.
    pub seconds: f64,
    /// The statistics that had enough data.
    pub statistics: usize,
    /// The test with the smallest tail probability.
    pub worst: Option<String>,
    /// The logarithm of that probability.
    pub log10_tail: Option<f64>,
    /// The verdict, had the run ended there.
    pub verdict: Verdict,
}

/// A test that an open-ended run had too little data for.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Waiting {
    /// Its name in the battery.
    pub test: String,
    /// The bytes that it needs, if that is a fixed number.
    pub bytes_needed: Option<u64>,
}

impl Report {
    /// The first look is at so many bytes.
    pub(crate) const FIRST_LOOK: u64 = 1 << 16;

    /// How the run stands, if it were to end here, and whether it does end.
    pub(crate) fn look(mut self) -> (Look, bool) {
        self.unfinished = false;
        self.judge_rows(false);
        let tails = || self.results.iter().filter_map(|row| Some((row.log10_tail()?, &row.test)));
        let worst = tails().min_by(|left, right| left.0.total_cmp(&right.0));
        let look = Look {
            bytes: self.bytes,
            seconds: self.seconds,
            statistics: tails().count(),
            worst: worst.map(|worst| worst.1.clone()),
            log10_tail: worst.map(|worst| worst.0),
            verdict: self.verdict,
        };
        let is_unsettled = self.settles() && self.severity == Some(Severity::Predictable);
        (look, self.outcome() == Verdict::Fail && !self.keep_going && !is_unsettled)
    }
}

/// The tail below which a statistic fails at this `look`, or in a run that has only one.
///
/// Look j gets 1/(j(j+1)) of the level. Those shares add up to 1, so looking again and again raises no more false
/// alarms than looking once.
pub(crate) fn failure_level(look: Option<usize>) -> f64 {
    match look {
        Some(number) => FAIL_BELOW / (number * (number + 1)) as f64,
        None => FAIL_BELOW,
    }
}

impl fmt::Display for Look {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let size = format_size(self.bytes);
        let statistics = counted(self.statistics, "statistic");
        write!(formatter, "{size:>10} {:>8.1} s  {statistics:>14}  {:<8}", self.seconds, self.verdict)?;
        match self.worst.as_ref().zip(self.log10_tail) {
            Some((test, log10_tail)) => {
                write!(formatter, " smallest tail {} in {}", format_p(log10_tail), printable(test))
            }
            None => Ok(()),
        }
    }
}
