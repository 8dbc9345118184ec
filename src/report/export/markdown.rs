//! For an issue tracker or a README.

use crate::report::{Report, nist};
use crate::text::printable;

fn escaped(text: &str) -> String {
    let escape = |character: char| match character {
        '<' => "&lt;".into(),
        '>' => "&gt;".into(),
        '&' => "&amp;".into(),
        '\\' | '`' | '*' | '_' | '[' | ']' | '|' | '#' | '~' | '$' | '!' => format!("\\{character}"),
        plain => plain.to_string(),
    };
    printable(text).chars().map(escape).collect()
}

fn line(cells: &[impl AsRef<str>]) -> String {
    format!("| {} |\n", cells.iter().map(|cell| escaped(cell.as_ref())).collect::<Vec<_>>().join(" | "))
}

/// A heading that starts with `>` is that of a column of numbers.
fn head(headings: &[&str]) -> String {
    let rules: String =
        headings.iter().map(|heading| if heading.starts_with('>') { "--:|" } else { "---|" }).collect();
    let names: Vec<&str> =
        headings.iter().map(|heading| heading.trim_start_matches('>').trim_end()).collect();
    format!("{}|{rules}\n", line(&names))
}

impl Report {
    /// The report as Markdown: the verdict, its reasons, and a table.
    pub fn to_markdown(&self) -> String {
        let mut text = format!("## {}\n\n", escaped(&self.heading()));
        text.extend(self.diagnosis.iter().map(|diagnosis| format!("{}\n\n", escaped(diagnosis))));
        text += &format!("**{}**\n\n", escaped(&self.summary()));
        text.extend(
            self.reasons()
                .iter()
                .map(|(title, reason)| format!("**{}**: {}\n\n", escaped(title), escaped(reason))),
        );
        text.extend(self.remarks().iter().map(|remark| format!("{}\n\n", escaped(remark))));
        if let Some(heading) = self.nist_heading() {
            let first = self.first_nist_column();
            text += &format!("{}\n\n{}", escaped(&heading), head(&nist::HEADINGS[first..]));
            text.extend(self.nist_lines().map(|(row, part)| line(&nist::cells(row, part)[first..])));
            text += "\n";
        }
        text += &head(&["test", "bits", "statistic", ">value", ">p", "verdict", "detail"]);
        text.extend(self.results.iter().map(|row| line(&row.cells())));
        text
    }
}
