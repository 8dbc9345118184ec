//! For an issue tracker or a README.

use crate::report::Report;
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
        text += "| test | bits | statistic | value | p | verdict | detail |\n|---|---|---|--:|--:|---|---|\n";
        text.extend(
            self.results
                .iter()
                .map(|row| format!("| {} |\n", row.cells().map(|cell| escaped(&cell)).join(" | "))),
        );
        text
    }
}
