//! What the published suites make of a report, each by its own rules.

use super::job::JobDetails;
use super::{Report, Row, RowVerdict};
use crate::catalog::{Finding, Findings, NIST, SUITES, Suite, Summary};
use crate::evidence::NistSummary;

impl Report {
    /// One for each suite that had a test in a run, or the parts of an assessment.
    pub(super) fn summaries(&self) -> Vec<Summary> {
        match self.details() {
            JobDetails::Run { .. } => SUITES.iter().filter_map(|suite| self.summary_by(suite)).collect(),
            JobDetails::Seeds { .. } | JobDetails::Mixer(_) => Vec::new(),
            JobDetails::Entropy(details) => {
                self.entropy_parts(details, false).into_iter().map(|part| part.1).collect()
            }
        }
    }

    fn summary_by(&self, suite: &Suite) -> Option<Summary> {
        let findings = Findings {
            rows: self
                .results
                .iter()
                .enumerate()
                .filter_map(|(index, row)| row.finding_for(suite, index))
                .collect(),
            verdict: self.verdict,
            front_end: self.front_end,
            is_finished: !self.unfinished,
            is_whole: self.rows(RowVerdict::NotRun).next().is_none(),
            is_read: self.source.reading.is_some(),
        };
        (!findings.rows.is_empty()).then(|| (suite.summary)(&findings))
    }

    /// NIST's also has a field of its own.
    pub(super) fn nist_summary(&self) -> Option<NistSummary> {
        let Summary { verdict, statistics, shown, .. } = self.summary_by(&NIST).filter(Summary::has_table)?;
        Some(NistSummary { verdict, statistics, starred: shown.iter().filter(|row| row.1).count() })
    }
}

impl Row {
    /// What `suite` is told of it, if it is one of that suite's.
    pub(super) fn finding_for(&self, suite: &Suite, index: usize) -> Option<Finding<'_>> {
        suite.has(&self.kind).then(|| {
            let [_, _, statistic, _, _, verdict, detail] = self.cells();
            let cells = [statistic, self.our_p(), verdict, detail];
            Finding {
                index,
                verdict: self.verdict,
                p: self.p,
                log10_tail: self.log10_tail(),
                is_beyond_limit: self.is_beyond_limit,
                cells,
                nist: self.nist.as_ref(),
            }
        })
    }
}
