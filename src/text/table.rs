//! Plain-text tables and paragraphs.

use std::fmt;

use super::printable;

/// The width at which prose is wrapped.
const PROSE_WIDTH: usize = 100;

/// Columns as wide as their widest cell. A heading that starts with `>` aligns its column to the right.
pub(crate) struct Table<const COLUMNS: usize> {
    right_aligned: [bool; COLUMNS],
    rows: Vec<[String; COLUMNS]>,
}

impl<const COLUMNS: usize> Table<COLUMNS> {
    pub fn new(headings: [&str; COLUMNS]) -> Self {
        Self {
            right_aligned: headings.map(|heading| heading.starts_with('>')),
            rows: vec![headings.map(|heading| heading.trim_start_matches('>').to_string())],
        }
    }

    pub fn row(&mut self, cells: [&str; COLUMNS]) {
        self.rows.push(cells.map(printable));
    }
}

impl<const COLUMNS: usize> fmt::Display for Table<COLUMNS> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let width = |cell: &String| textwrap::core::display_width(cell);
        let widths: [usize; COLUMNS] =
            std::array::from_fn(|column| self.rows.iter().map(|row| width(&row[column])).max().unwrap_or(0));
        for row in &self.rows {
            let mut line = String::new();
            for (column, cell) in row.iter().enumerate() {
                let padding = " ".repeat(widths[column] - width(cell));
                line.extend(
                    if self.right_aligned[column] { [&padding, cell] } else { [cell, &padding] }
                        .map(String::as_str),
                );
                line.push_str("  ");
            }
            writeln!(formatter, "{}", line.trim_end())?;
        }
        Ok(())
    }
}

/// `text` wrapped, with each line indented by so many spaces.
pub(crate) fn paragraph(text: &str, indent: usize) -> String {
    let indent = " ".repeat(indent);
    let options = textwrap::Options::new(PROSE_WIDTH)
        .initial_indent(&indent)
        .subsequent_indent(&indent)
        .word_separator(textwrap::WordSeparator::AsciiSpace)
        .word_splitter(textwrap::WordSplitter::NoHyphenation)
        .break_words(false);
    textwrap::fill(text, options)
}
