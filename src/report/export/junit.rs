//! JUnit XML, which continuous-integration servers show as test results.

use maud::html;

use crate::report::{Report, RowVerdict};
use crate::text::printable;

impl Report {
    /// The report as JUnit XML, a case for each statistic. One that was not run is an error, and one that does not
    /// apply is skipped.
    pub fn to_junit(&self) -> String {
        let count = |verdict| self.rows(verdict).count();
        let text = |text: &str| printable(text).replace(['\u{fffe}', '\u{ffff}'], "?");
        let suite = html! {
            testsuites {
                testsuite name=(text(&format!("{} on {}", self.battery_name(), self.source.name)))
                    tests=(self.results.len()) failures=(count(RowVerdict::Fail)) errors=(count(RowVerdict::NotRun))
                    skipped=(count(RowVerdict::NotApplicable)) time=(format!("{:.3}", self.seconds)) {
                    @for row in &self.results {
                        @let message = text(row.cells()[3..].join(" ").trim());
                        "\n"
                        testcase classname=(text(&row.test)) name=(text(&row.statistic)) {
                            @match row.verdict {
                                RowVerdict::Fail => failure message=(message) { (text(row.meaning.as_deref().unwrap_or(""))) },
                                RowVerdict::NotRun => error message=(message) {},
                                RowVerdict::NotApplicable => skipped message=(message) {},
                                RowVerdict::Pass | RowVerdict::Suspect => system-out { (message) },
                            }
                        }
                    }
                }
            }
        };
        format!("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n{}\n", suite.into_string())
    }
}
