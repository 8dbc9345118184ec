//! For an issue tracker or a README.

use super::Export;
use crate::report::Report;
use crate::text::{Cells, printable};

pub(super) const EXPORT: Export = Export {
    name: "markdown",
    extension: "md",
    description: "Markdown",
    is_page: false,
    render: Report::to_markdown,
};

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

fn table(cells: &Cells) -> String {
    let rules: String =
        cells.right_aligned.iter().map(|&right| if right { "--:|" } else { "---|" }).collect();
    let names: Vec<&str> = cells.rows[0].iter().map(|heading| heading.trim_end()).collect();
    format!("{}|{rules}\n{}", line(&names), String::from_iter(cells.rows[1..].iter().map(|row| line(row))))
}

impl Report {
    /// The report as Markdown: the verdict, its reasons, and a table.
    pub fn to_markdown(&self) -> String {
        let mut text = format!("## {}\n\n", escaped(&self.heading()));
        text.extend(self.warnings().map(|warning| format!("{}\n\n", escaped(warning))));
        text += &format!("**{}**\n\n", escaped(&self.summary()));
        text.extend(
            self.brief_reasons()
                .iter()
                .map(|(title, reason)| format!("**{}**: {}\n\n", escaped(title), escaped(reason))),
        );
        text.extend(self.remarks(true).iter().map(|remark| format!("{}\n\n", escaped(remark))));
        for summary in self.summaries().iter().filter(|summary| summary.has_table()) {
            text += &format!("{}\n\n{}\n", escaped(&summary.heading), table(&summary.table));
        }
        if let Some(mut counts) = self.counts_table() {
            // Bars need a font of even width.
            counts.right_aligned.pop();
            counts.rows.iter_mut().for_each(|row| _ = row.pop());
            text += &format!("{}\n", table(&counts));
        }
        let mut rows = Cells::new(&["test", "bits", "statistic", ">value", ">p", "verdict", "detail"]);
        for row in &self.results {
            let mut cells = row.cells();
            cells[5].extend(row.severity.map(|severity| format!(", {severity}")));
            rows.row(&cells);
        }
        text + &table(&rows)
    }
}
