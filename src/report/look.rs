//! The looks of an open-ended run.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::{Report, Verdict};
use crate::text::{counted, format_p, format_size, printable};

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

    /// Lowers the level of failure for the next look. Look j gets 1/(j(j+1)) of it, and those shares add up to 1,
    /// so looking again and again raises no more false alarms than looking once.
    /// One that `is_again` at the same length takes the place of the last.
    pub(crate) fn begin_look(&mut self, is_again: bool) {
        self.looks.pop_if(|_| is_again);
        let number = self.looks.len() as f64 + 1.0;
        self.fail_below = super::verdict::FAIL_BELOW / (number * (number + 1.0));
    }

    /// Judges the results as if the run ended here, records that as a look, and says whether the run does end.
    pub(crate) fn end_look(&mut self) -> bool {
        let unfinished = std::mem::take(&mut self.unfinished);
        self.judge();
        self.unfinished = unfinished;
        let tails = || self.results.iter().filter_map(|row| Some((row.log10_tail()?, &row.test)));
        let worst = tails().min_by(|left, right| left.0.total_cmp(&right.0));
        self.looks.push(Look {
            bytes: self.bytes,
            seconds: self.seconds,
            statistics: tails().count(),
            worst: worst.map(|worst| worst.1.clone()),
            log10_tail: worst.map(|worst| worst.0),
            verdict: self.verdict,
        });
        self.outcome() == Verdict::Fail && !self.keep_going
    }
}

impl fmt::Display for Look {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (size, statistics) = (format_size(self.bytes), counted(self.statistics, "statistic"));
        write!(formatter, "{size:>10} {:>8.1} s  {statistics:>14}  {:<8}", self.seconds, self.verdict)?;
        match self.worst.as_ref().zip(self.log10_tail) {
            Some((test, log10_tail)) => {
                write!(formatter, " smallest tail {} in {}", format_p(log10_tail), printable(test))
            }
            None => Ok(()),
        }
    }
}
