//! Whether one report is worse than another by more than chance would make it.

use super::{Job, Report, RowVerdict, Verdict};
use crate::error::{ErrorKind, Result};
use crate::text::{format_size, printable};
use crate::verdict::Severity;

/// Two estimates from a million samples of one source can differ by a few hundredths.
const LEAST_ENTROPY_KEPT: f64 = 0.95;

/// How a run ended. The later is the worse.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Standing {
    /// A sound generator is suspect now and then, so that counts as a pass.
    Unfailed,
    Incomplete,
    Predictable,
    Harmful,
}

impl Standing {
    pub fn of(verdict: Verdict, severity: Option<Severity>) -> Self {
        match (verdict, severity) {
            (Verdict::Fail, Some(Severity::Predictable)) => Self::Predictable,
            (Verdict::Fail, _) => Self::Harmful,
            (Verdict::Incomplete, _) => Self::Incomplete,
            _ => Self::Unfailed,
        }
    }

    fn told(self) -> &'static str {
        match self {
            Self::Unfailed => "passes",
            Self::Incomplete => "is incomplete",
            Self::Predictable => "is predictable",
            Self::Harmful => "has a harmful flaw",
        }
    }
}

impl Report {
    /// A sentence on how `other`, called B, is worse than this report, called A, if it is.
    ///
    /// It is worse if its verdict or its severity is; if it fails at a length where A had nothing suspect; or if on no more
    /// data it fails more tests, one of which A passes. An estimate of entropy is worse if it is over 5% lower. Reports of
    /// different jobs are refused.
    pub fn regression(&self, other: &Self) -> Result<Option<String>> {
        if self.job() != other.job() {
            let [ours, theirs] = [self, other].map(|report| printable(report.battery_name()));
            let why = format!("a report of {ours} and one of {theirs} answer different questions");
            return Err(ErrorKind::Usage.because(why));
        }
        let [before, after] = [self, other].map(|report| Standing::of(report.verdict, report.severity));
        Ok(if after > before {
            Some(format!("B {}, and A {}.", after.told(), before.told()))
        } else if after == Standing::Incomplete && before > after {
            Some("B is incomplete, so it does not show that the flaw of A is gone.".into())
        } else if after < before {
            None
        } else if self.job() == Job::Entropy {
            self.loss_of_entropy(other)
        } else {
            self.sooner_failure(other).or_else(|| self.new_failure(other))
        })
    }

    /// The bytes after which an open-ended run first failed.
    pub(crate) fn first_failure(&self) -> Option<u64> {
        self.looks.iter().find(|look| look.verdict == Verdict::Fail).map(|look| look.bytes)
    }

    fn loss_of_entropy(&self, other: &Self) -> Option<String> {
        let (before, after) = self.min_entropy.zip(other.min_entropy)?;
        (after < LEAST_ENTROPY_KEPT * before)
            .then(|| format!("B has {after:.3} bits of entropy in a sample, and A has {before:.3}."))
    }

    fn sooner_failure(&self, other: &Self) -> Option<String> {
        let (before, after) = self.first_failure().zip(other.first_failure())?;
        let has_passed = self
            .looks
            .iter()
            .any(|look| (after..before).contains(&look.bytes) && look.verdict == Verdict::Pass);
        has_passed.then(|| {
            format!("B fails after {}, and A only after {}.", format_size(after), format_size(before))
        })
    }

    fn new_failure(&self, other: &Self) -> Option<String> {
        let failed = |report: &'_ Self| -> Vec<String> {
            let tests = report.tests().filter(|rows| rows.iter().any(|row| row.verdict == RowVerdict::Fail));
            tests.map(|rows| rows[0].test.clone()).collect()
        };
        let is_passed = |test: &&String| {
            self.tests()
                .any(|rows| rows[0].test == **test && rows.iter().all(|row| row.verdict == RowVerdict::Pass))
        };
        let (before, after) = (failed(self), failed(other));
        let has_no_more_data = other.looks.is_empty() || other.bytes <= self.bytes;
        let new = after.iter().find(is_passed).filter(|_| after.len() > before.len() && has_no_more_data)?;
        Some(printable(&format!("B fails more tests than A, among them {new}, which A passes.")))
    }
}
