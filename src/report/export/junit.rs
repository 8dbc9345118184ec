//! JUnit XML, which continuous-integration servers show as test results.

use maud::{Markup, html};

use super::Export;
use crate::catalog::SUITES;
use crate::report::{Report, Row, RowVerdict};
use crate::text::printable;

pub(super) const EXPORT: Export = Export {
    name: "junit",
    extension: "xml",
    description: "JUnit XML",
    is_page: false,
    render: Report::to_junit,
};

#[derive(Clone, Copy, PartialEq)]
enum CaseOutcome {
    Passed,
    Failure,
    Error,
    Skipped,
}

struct Case<'a> {
    class: &'a str,
    name: &'a str,
    seconds: f64,
    outcome: CaseOutcome,
    message: String,
    /// What was found, for the pages that show no attribute.
    body: String,
    properties: Vec<(&'static str, String)>,
}

impl Report {
    /// The report as JUnit XML, a case for each statistic. One that was not run is an error, and one that does not
    /// apply is skipped. A failure that was allowed is none here. A run that is incomplete for any other reason has an error of its own.
    pub fn to_junit(&self) -> String {
        let mut cases = Vec::new();
        for rows in self.results.chunk_by(|left, right| left.test == right.test) {
            // A test's statistics share its time, so that the times add up.
            let seconds = self.test_seconds.get(&rows[0].test).map_or(0.0, |all| all / rows.len() as f64);
            for row in rows {
                cases.push(self.case(row, cases.len(), seconds));
            }
        }
        let is_green =
            cases.iter().all(|case| matches!(case.outcome, CaseOutcome::Passed | CaseOutcome::Skipped));
        if self.unfinished || self.too_short || is_green && !self.passed() {
            cases.push(Case {
                class: self.battery_name(),
                name: "whole run",
                seconds: 0.0,
                outcome: CaseOutcome::Error,
                message: self.summary(),
                body: self.summary(),
                properties: Vec::new(),
            });
        }
        let [failures, errors, skipped] = [CaseOutcome::Failure, CaseOutcome::Error, CaseOutcome::Skipped]
            .map(|outcome| cases.iter().filter(|case| case.outcome == outcome).count());
        let time = format!("{:.3}", self.seconds);
        let mut about = vec![("verdict", self.verdict.to_string()), ("bytes", self.bytes.to_string())];
        about.extend(self.severity.map(|severity| ("severity", severity.to_string())));
        about.extend(self.source.seed.clone().map(|seed| ("seed", seed)));
        about.extend(self.nist.as_ref().map(|nist| ("nist_verdict", nist.verdict.to_string())));
        let suite = html! {
            testsuites tests=(cases.len()) failures=(failures) errors=(errors) time=(time) {
                testsuite name=(text(&format!("{} on {}", self.battery_name(), self.source.name)))
                    tests=(cases.len()) failures=(failures) errors=(errors) skipped=(skipped) time=(time)
                    timestamp=(text(self.created.get(..19).unwrap_or(&self.created))) {
                    (properties(&about))
                    @for case in &cases { "\n" (case.markup()) }
                }
            }
        };
        format!("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n{}\n", suite.into_string())
    }

    fn case<'a>(&self, row: &'a Row, index: usize, seconds: f64) -> Case<'a> {
        let columns = SUITES.iter().flat_map(|suite| suite.columns.iter().map(move |column| (suite, column)));
        let is_allowed = row.severity.zip(self.allow).is_some_and(|(found, allowed)| found <= allowed);
        let mut properties: Vec<_> = columns
            .filter_map(|(suite, column)| Some((column.0, column.1(&row.finding_for(suite, index)?)?)))
            .collect();
        properties.extend(row.severity.map(|severity| ("severity", severity.to_string())));
        if is_allowed {
            properties.push(("allowed", "true".into()));
        }
        // Many servers show no properties, so the message has them too.
        let figures = String::from_iter(properties.iter().map(|(name, value)| format!(" {name}={value}")));
        Case {
            class: &row.test,
            name: &row.statistic,
            seconds,
            outcome: match row.verdict {
                RowVerdict::Fail if is_allowed => CaseOutcome::Passed,
                RowVerdict::Fail => CaseOutcome::Failure,
                RowVerdict::NotRun => CaseOutcome::Error,
                RowVerdict::NotApplicable => CaseOutcome::Skipped,
                RowVerdict::Pass | RowVerdict::Suspect => CaseOutcome::Passed,
            },
            message: row.cells()[3..].join(" ").trim().to_string() + &figures,
            body: body(row) + &figures,
            properties,
        }
    }
}

/// Such as "FAIL: p = 1.2e-40, value 310.55 (bit 3).", and then what was found and what that means.
fn body(row: &Row) -> String {
    let [_, _, _, value, _, verdict, detail] = row.cells();
    let figures =
        [("p = ", row.our_p()), ("value ", value)].into_iter().filter(|(_, figure)| !figure.is_empty());
    let figures = Vec::from_iter(figures.map(|(name, figure)| format!("{name}{figure}"))).join(", ");
    let mut body = if figures.is_empty() { verdict } else { format!("{verdict}: {figures}") };
    body += &if detail.is_empty() { ".".into() } else { format!(" ({detail}).") };
    body.extend(row.finding.iter().chain(&row.meaning).map(|sentence| format!(" {sentence}")));
    body
}

impl Case<'_> {
    fn markup(&self) -> Markup {
        let message = text(&self.message);
        let body = text(&self.body);
        html! {
            testcase classname=(text(self.class)) name=(text(self.name)) time=(format!("{:.6}", self.seconds)) {
                (properties(&self.properties))
                @match self.outcome {
                    CaseOutcome::Failure => failure message=(message) { (body) },
                    CaseOutcome::Error => error message=(message) { (body) },
                    CaseOutcome::Skipped => skipped message=(message) { (body) },
                    CaseOutcome::Passed => system-out { (body) },
                }
            }
        }
    }
}

fn properties(pairs: &[(&str, String)]) -> Markup {
    html! {
        @if !pairs.is_empty() { properties { @for (name, value) in pairs { property name=(name) value=(text(value)) {} } } }
    }
}

/// Without the characters that XML forbids.
fn text(text: &str) -> String {
    printable(text).replace(['\u{fffe}', '\u{ffff}'], "?")
}
