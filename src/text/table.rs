//! Plain-text tables and paragraphs.

use std::fmt;

use super::printable;

/// The width at which prose is wrapped.
const PROSE_WIDTH: usize = 100;

/// A table in any form. As text, its columns are as wide as their widest cell.
pub(crate) struct Cells {
    /// For each column, whether it holds numbers, which are aligned to the right.
    pub right_aligned: Vec<bool>,
    /// The headings come first.
    pub rows: Vec<Vec<String>>,
}

impl Cells {
    /// A heading that starts with `>` is that of a column of numbers.
    pub fn new(headings: &[&str]) -> Self {
        Self {
            right_aligned: headings.iter().map(|heading| heading.starts_with('>')).collect(),
            rows: vec![headings.iter().map(|heading| heading.trim_start_matches('>').into()).collect()],
        }
    }

    pub fn row(&mut self, cells: &[impl AsRef<str>]) {
        self.rows.push(cells.iter().map(|cell| printable(cell.as_ref())).collect());
    }
}

/// The same, where the compiler can count the columns.
pub(crate) struct Table<const COLUMNS: usize>(pub Cells);

impl<const COLUMNS: usize> Table<COLUMNS> {
    pub fn new(headings: [&str; COLUMNS]) -> Self {
        Self(Cells::new(&headings))
    }

    pub fn row(&mut self, cells: [&str; COLUMNS]) {
        self.0.row(&cells);
    }
}

impl<const COLUMNS: usize> fmt::Display for Table<COLUMNS> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(formatter)
    }
}

impl fmt::Display for Cells {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let width = |cell: &String| textwrap::core::display_width(cell);
        let widest = |column: usize| self.rows.iter().map(|row| width(&row[column])).max().unwrap_or(0);
        let widths: Vec<usize> = (0..self.right_aligned.len()).map(widest).collect();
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
    hanging("", text, indent)
}

/// The same with a `label` in the first indent.
pub(crate) fn hanging(label: &str, text: &str, indent: usize) -> String {
    let first = format!("{label:indent$}");
    let indent = " ".repeat(indent);
    let options = textwrap::Options::new(PROSE_WIDTH)
        .initial_indent(&first)
        .subsequent_indent(&indent)
        .word_separator(textwrap::WordSeparator::AsciiSpace)
        .word_splitter(textwrap::WordSplitter::NoHyphenation)
        .break_words(false);
    textwrap::fill(text, options)
}
