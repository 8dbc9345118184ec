//! When a statistic fails or is suspect, and what that makes of a run.

use super::overall::{DOUBTFUL, oddest};
use super::{FAIL_BELOW, Report, Row, RowVerdict, Verdict};
use crate::catalog::{has_own_limits, is_published, is_wrong_guess};

/// The share of sound runs that show a suspect, at most. It is divided among all tails of all statistics
/// (Bonferroni), which holds however the tests depend on each other. Users are promised 1 in 100; the margin
/// is for laws that are limits, and so that a batch of 1,000 runs keeps the promise too.
const SUSPECT_RATE: f64 = 1.0 / 400.0;

const ANOTHER_TRACE: &str = "This is another trace of the recurrence that was recovered from the words.";

/// The verdict on the smallest of so many `tails`, by the rules for one run.
pub(crate) fn judge_tail(log10_tail: f64, tails: usize) -> Verdict {
    match 10f64.powf(log10_tail) {
        ..FAIL_BELOW => Verdict::Fail,
        tail if tail < SUSPECT_RATE / tails as f64 => Verdict::Suspect,
        _ => Verdict::Pass,
    }
}

impl Report {
    /// Sets the verdict of each row that has a p-value, and then the run's.
    pub(crate) fn judge(&mut self) {
        self.judge_rows(!self.unfinished);
    }

    /// A level for the overall p-value holds only if this look `is_last`, since looking again and again would reach it.
    pub(super) fn judge_rows(&mut self, is_last: bool) {
        let tails = self.results.iter().flat_map(|row| [row.log10_p, row.log10_p_lower]).flatten().count();
        self.suspect_below = SUSPECT_RATE / tails.max(1) as f64;
        let weighted = self.weighted_rows();
        let [alpha, doubt] = [self.alpha(), self.doubt()].map(|level| level.map(|level| level.0.log10()));
        let odd = oddest(&weighted).filter(|(_, row)| doubt.is_some() && row.log10_p < DOUBTFUL.log10());
        self.odd_finding = odd.and_then(|(place, _)| self.results[place].finding.clone());
        for (row, weighted) in self.results.iter_mut().zip(&weighted) {
            let is_below = |level: f64| weighted.is_some_and(|weighted| weighted.log10_p < level);
            let fails = |tail: f64| match alpha {
                Some(alpha) => is_below(alpha) && (is_last || tail < self.fail_below.log10()),
                None => tail < self.fail_below.log10() && !has_own_limits(&row.kind),
            };
            row.verdict = match row.log10_tail() {
                // A failure at an earlier look stands, though the level has fallen since.
                _ if row.verdict == RowVerdict::Fail => RowVerdict::Fail,
                Some(tail) if fails(tail) => RowVerdict::Fail,
                Some(tail) if tail < self.suspect_below.log10() || doubt.is_some_and(is_below) => {
                    RowVerdict::Suspect
                }
                Some(_) => RowVerdict::Pass,
                // NIST has a p-value for a sequence that is too short for ours.
                None if row.p.is_some() => RowVerdict::NotApplicable,
                None => row.verdict,
            };
            if row.verdict != RowVerdict::Fail {
                row.finding = None;
                row.meaning = None;
                row.severity = None;
            }
        }
        self.overall_p = Some(self.overall_p_of(&weighted));
        self.severity = self.results.iter().filter_map(|row| row.severity).max();
        let has_failed = self.rows(RowVerdict::Fail).next().is_some();
        self.verdict = if has_failed { Verdict::Fail } else { self.verdict_but_for_failures() };
        // One bit of a lagged sum is a shift register too, and that says less.
        let named = self.results.iter().filter_map(|row| row.identified.as_deref());
        self.identified =
            if has_failed { named.min_by_key(|named| named.family == "gf2").cloned() } else { None };
        self.drop_wrong_guesses();
        self.nist = self.nist_summary();
    }

    fn drop_wrong_guesses(&mut self) {
        for index in 0..self.results.len() {
            if self.has_guessed_wrongly(&self.results[index]) {
                self.results[index].meaning = Some(ANOTHER_TRACE.into());
                self.results[index].finding = None;
            }
        }
    }

    /// Some tests say what sort of generator they take a relation to come from. That yields to one that was recovered.
    pub(super) fn has_guessed_wrongly(&self, row: &Row) -> bool {
        row.verdict == RowVerdict::Fail
            && row.identified.is_none()
            && self.identified.as_ref().is_some_and(|named| is_wrong_guess(&row.kind, named))
    }

    /// The rows of each test.
    pub(super) fn tests(&self) -> impl Iterator<Item = &[Row]> {
        self.results.chunk_by(|left, right| left.test == right.test)
    }

    /// Whether a whole published suite was asked for, and most of its tests gave no p-value.
    pub(super) fn lacks_most_of_its_suite(&self) -> bool {
        let is_idle = |row: &Row| row.verdict == RowVerdict::NotApplicable && row.p.is_none();
        let idle = self.tests().filter(|rows| rows.iter().all(is_idle)).count();
        is_published(self.battery_name())
            && self.only.is_none()
            && self.shard.is_none()
            && 2 * idle > self.tests().count()
    }

    pub(super) fn verdict_but_for_failures(&self) -> Verdict {
        let any = |verdict| self.rows(verdict).next().is_some();
        if self.unfinished
            || self.too_short
            || self.lacks_most_of_its_suite()
            || any(RowVerdict::NotRun)
            || ![RowVerdict::Pass, RowVerdict::Suspect, RowVerdict::Fail].into_iter().any(any)
        {
            Verdict::Incomplete
        } else if any(RowVerdict::Suspect) {
            Verdict::Suspect
        } else {
            Verdict::Pass
        }
    }

    /// The rows with this verdict.
    pub fn rows(&self, verdict: RowVerdict) -> impl Iterator<Item = &Row> {
        self.results.iter().filter(move |row| row.verdict == verdict)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::report::{Job, JobHeader};
    use crate::source::{Origin, OriginKind};

    fn judged(rows: &[(RowVerdict, Option<f64>, Option<f64>)]) -> Verdict {
        let source = Origin::new(OriginKind::Reader, "", 32);
        let header = JobHeader::new(serde_json::Value::Null, source, 1, Default::default());
        let mut report = Report::blank(Job::Run, header, &[]);
        for &(verdict, log10_p, log10_p_lower) in rows {
            report.results.push(Row { log10_p, log10_p_lower, ..Row::new("", "", "", verdict) });
        }
        report.judge();
        report.verdict
    }

    #[test]
    fn either_tail_fails_and_the_suspect_level_shrinks() {
        let row = |upper, lower| (RowVerdict::Pass, Some(upper), lower);
        assert_eq!(judged(&[row(-10.1, None)]), Verdict::Fail);
        assert_eq!(judged(&[row(0.0, Some(-10.1))]), Verdict::Fail);
        assert_eq!(judged(&[row(-9.9, None)]), Verdict::Suspect);
        assert_eq!(judged(&[row(-3.0, None)]), Verdict::Suspect);
        assert_eq!(judged(&[row(-3.0, None), row(-0.3, Some(-0.3))]), Verdict::Pass);
    }

    #[test]
    fn what_was_not_tested_is_no_pass() {
        let not_run = (RowVerdict::NotRun, None, None);
        let not_applicable = (RowVerdict::NotApplicable, None, None);
        let row = |upper| (RowVerdict::Pass, Some(upper), None);
        assert_eq!(judged(&[not_run, row(-5.0)]), Verdict::Incomplete);
        assert_eq!(judged(&[not_run, row(-50.0)]), Verdict::Fail);
        assert_eq!(judged(&[not_applicable]), Verdict::Incomplete);
        assert_eq!(judged(&[not_applicable, row(-0.3)]), Verdict::Pass);
    }
}
