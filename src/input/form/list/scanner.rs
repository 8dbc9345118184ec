//! Finds the tokens of a list, or the cells of a column, and knows the line and column of each.

use std::io::{self, Read};
use std::ops::Range;

use super::layout::ListLayout;
use super::log;
use super::pattern::{LinePattern, STRETCH};
use super::rows::{Spelling, is_prose, is_summary};
use super::strays::{self, Strays};
use crate::input::bytes::Notes;
use crate::input::form::parts::columns::{TextColumn, fields};
use crate::input::form::parts::lines::{Lines, MAX_PIECE, error_at, shown};
use crate::input::form::parts::punctuation::{
    error_value, is_comment, is_separator, items, span_of, uncommented,
};
use crate::input::form::parts::survey::has_words;
use crate::kernels::digits::Span;
use crate::message::{Message, message};
use crate::options::COLUMN;
use crate::text::printable;

/// A line that is no longer than this could be a count, and not a string of values.
const MAX_COUNT_LENGTH: usize = 12;

pub(super) struct Scanner<R> {
    pub lines: Lines<R>,
    pub layout: ListLayout,
    /// Where the last token lies in the piece of the line, or in the `row` of a table.
    span: Range<usize>,
    is_in_comment: bool,
    /// A table's row, which quotes can carry over several lines, and its first line.
    row: Vec<u8>,
    line: u64,
    /// The length of the last line that had any.
    line_length: usize,
    has_begun: bool,
    /// The tokens of this line so far, and the key of its first.
    tokens: usize,
    first_key: u64,
    /// The last row that had too few tokens, which only the last of all may.
    short_row: Option<u64>,
    strays: Strays,
    /// Where the tokens of a short line of a list lie.
    spans: Vec<Range<usize>>,
    /// That of the last line that the strays have seen.
    shape: u64,
}

impl<R: Read> Scanner<R> {
    pub fn new(reader: R, notes: Notes, layout: &ListLayout) -> Result<Self, Message> {
        let mend = match layout.column {
            Some(_) => message!("give that {} alone, with one value to a line", COLUMN),
            None => "put each on a line of its own".into(),
        };
        let strays = Strays::watched_by(&notes, mend);
        let mut lines = Lines::new(reader, notes);
        lines.skip(layout.skipped)?;
        let layout = layout.clone();
        let row = Vec::new();
        Ok(Self {
            lines,
            layout,
            span: 0..0,
            is_in_comment: false,
            row,
            line: 0,
            line_length: 0,
            has_begun: false,
            tokens: 0,
            first_key: 0,
            short_row: None,
            strays,
            spans: Vec::new(),
            shape: 0,
        })
    }

    pub fn token(&self) -> &[u8] {
        &(if self.layout.column.is_some() { &self.row } else { self.lines.text() })[self.span.clone()]
    }

    /// An error at a byte of the token.
    pub fn error(&self, at: usize, why: impl Into<Message>) -> io::Error {
        match self.layout.column {
            Some(_) => error_at((self.line, self.span.start + at + 1), why),
            None => self.lines.error(self.span.start + at, why),
        }
    }

    /// Whether the input stops right after the token, which may thus have been cut.
    pub fn is_at_brink(&self) -> bool {
        let text = if self.layout.column.is_some() { &self.row } else { self.lines.text() };
        self.lines.is_unended() && self.span.end == text.len()
    }

    /// Notes that the token at the brink is not used.
    pub fn cut_off(&self) {
        self.lines.cut_off(if self.layout.column.is_some() { 0 } else { self.span.start });
    }

    /// Goes to the next token, and says whether there is one.
    pub fn advance(&mut self) -> io::Result<bool> {
        let found = match self.layout.column {
            Some(column) => self.cell(column),
            None => self.wanted_item(),
        };
        self.has_begun = true;
        found
    }

    /// Makes this the `pattern` of its line, if the last token ended a line that can serve as one.
    pub fn learn(&mut self, pattern: &mut LinePattern) -> bool {
        let ListLayout { column, places, label, are_shuffles, decimal_comma, .. } = &self.layout;
        let text = self.lines.text();
        if places.is_some() || label.is_some() || *are_shuffles || !self.lines.is_whole() {
            return false;
        }
        if column.is_some() {
            return self.row == text
                && pattern.learn(self.lines.ended_text(), std::slice::from_ref(&self.span));
        }
        let rest = text.get(self.span.end..).unwrap_or_default();
        if self.tokens == 0 || !rest.iter().all(|&byte| is_separator(byte, *decimal_comma)) {
            return false;
        }
        self.end_line();
        pattern.learn(self.lines.ended_text(), &self.spans)
    }

    /// Goes on by the lines that the `pattern` that it has learnt has found ahead, as far as they have these `tokens`.
    pub fn pass_over(&mut self, pattern: &LinePattern, tokens: &[Span]) {
        let text = self.lines.ahead();
        let each = pattern.tokens();
        let lines = tokens.len() / each;
        self.strays.see_again(self.shape, lines, |line| strays::key(&text[tokens[line * each].range()]));
        self.lines.pass_over(lines, pattern.bytes(lines));
        self.span = 0..0;
    }

    fn wanted_item(&mut self) -> io::Result<bool> {
        while self.item()? {
            self.tokens += 1;
            let Some(places) = &self.layout.places else {
                if self.tokens == 1 {
                    self.first_key = strays::key(self.token());
                    self.spans.clear();
                }
                if self.span.end < STRETCH {
                    self.spans.push(self.span.clone());
                }
                return Ok(true);
            };
            let long_row = (self.tokens > places.width).then(|| self.lines.place(0).0);
            if let Some(line) = self.short_row.or(long_row) {
                let why = format!("this row does not have {} columns, as the others do", places.width);
                return Err(error_at((line, 1), why));
            } else if places.wanted.binary_search(&(self.tokens - 1)).is_ok() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Takes stock of a line of a list, once its tokens have been read.
    fn end_line(&mut self) {
        let tokens = std::mem::take(&mut self.tokens);
        let line = self.lines.place(0).0;
        match &self.layout.places {
            _ if tokens == 0 => {}
            Some(places) if tokens < places.width => self.short_row = Some(line),
            None if self.lines.is_whole() => {
                let text = self.lines.text().trim_ascii();
                let is_bracketed = matches!(text.first(), Some(b'[' | b'(' | b'{'));
                let is_string =
                    !matches!(self.layout.spelling, Spelling::Numbers(_)) && text.len() > MAX_COUNT_LENGTH;
                let shape = (tokens.min(3) as u64) << 2 | u64::from(is_bracketed) << 1 | u64::from(is_string);
                self.strays.see(shape, self.first_key, line, text);
                self.shape = shape;
            }
            _ => {}
        }
    }

    /// The shape of a row is its letters and delimiters, outside its value. A run of blanks counts as one.
    fn end_row(&mut self, column: TextColumn) {
        let mut shape = 0u64;
        let mut previous = b' ';
        for &byte in self.row[..self.span.start].iter().chain(b"0").chain(&self.row[self.span.end..]) {
            if byte.is_ascii_alphabetic() || !byte.is_ascii() || byte == column.delimiter && previous != b' '
            {
                shape = shape.wrapping_mul(257).wrapping_add(byte.into());
            }
            previous = byte;
        }
        self.strays.see(shape, strays::key(self.token()), self.line, &self.row);
        self.shape = shape;
    }

    fn next_line(&mut self) -> io::Result<bool> {
        self.end_line();
        self.is_in_comment &= self.lines.goes_on;
        self.span = 0..0;
        let ListLayout { spelling, column, label, decimal_comma, are_shuffles, places, .. } = &self.layout;
        let is_sign_off = |line: &str| match (column, label) {
            (_, None) if is_summary(line) => true,
            _ if places.as_ref().is_some_and(|places| items(line, *decimal_comma).len() == places.width) => {
                false
            }
            (Some(column), Some(label)) => !log::label(line.as_bytes(), *column).eq(label) && has_words(line),
            // A row of a table that lacks only its number is an error.
            (Some(column), None)
                if fields(line.as_bytes(), column.delimiter).nth(1).is_some() && column.delimiter != b' ' =>
            {
                false
            }
            (Some(column), None) if spelling.fits(column.text(line)) => false,
            _ => is_prose(&items(uncommented(line), *decimal_comma), |token| spelling.fits(token)),
        };
        if !self.lines.advance()? || self.has_begun && self.lines.signs_off(is_sign_off) {
            return Ok(false);
        }
        // Permutations of the same items are written equally long.
        let length = self.lines.text().trim_ascii().len();
        if *are_shuffles && self.lines.is_unended() && self.lines.is_whole() && self.is_short_row(length) {
            self.lines.cut_off(0);
            return Ok(false);
        }
        self.line_length = if length > 0 { length } else { self.line_length };
        Ok(true)
    }

    fn is_short_row(&self, length: usize) -> bool {
        let text = String::from_utf8_lossy(self.lines.text());
        let tokens = items(&text, false);
        let is_closed = text.trim_end().ends_with([']', ')', '}']);
        !tokens.is_empty()
            && !is_closed
            && self.layout.places.is_none()
            && self.layout.row_length.is_some_and(|row| {
                tokens.len() < row
                    || length < self.line_length
                        && tokens[..tokens.len() - 1].contains(&tokens[tokens.len() - 1])
            })
    }

    fn item(&mut self) -> io::Result<bool> {
        let decimal_comma = self.layout.decimal_comma;
        loop {
            let text = self.lines.text();
            let rest = text.get(self.span.end..).unwrap_or_default();
            let rest = &rest[rest.iter().take_while(|&&byte| is_separator(byte, decimal_comma)).count()..];
            let start = text.len() - rest.len();
            if let [b'#', ..] | [b'/', b'/', ..] = rest
                && !std::mem::replace(&mut self.is_in_comment, true)
                && let Some(value) = error_value(rest)
            {
                let why = if value.starts_with("##") {
                    "stands for a number too wide for its spreadsheet column"
                } else {
                    "is a spreadsheet's error, not a number"
                };
                return Err(self.lines.error(start, message!("`{}` {}", printable(value), why)));
            } else if !rest.is_empty() && !self.is_in_comment {
                let mut quoted = false;
                let mut previous = 0;
                let length = rest.iter().position(|&byte| {
                    quoted ^= byte == b'"';
                    // Microsoft's C library prints what is not a number as `1.#INF` or `1.#QNAN`.
                    let opens_comment = std::mem::replace(&mut previous, byte) != b'.' && byte == b'#';
                    !quoted && (opens_comment || is_separator(byte, decimal_comma))
                });
                self.span = start..start + length.unwrap_or(rest.len());
                return Ok(true);
            } else if !self.next_line()? {
                self.span = self.lines.text().len()..self.lines.text().len();
                return Ok(false);
            }
        }
    }

    fn cell(&mut self, column: TextColumn) -> io::Result<bool> {
        while self.next_row()? {
            if is_comment(&self.row) || fields(&self.row, column.delimiter).all(<[u8]>::is_empty) {
                continue;
            }
            let is_alike =
                self.layout.label.as_ref().is_none_or(|label| log::label(&self.row, column).eq(label));
            let why = match column.cell(&self.row).filter(|cell| !cell.is_empty()) {
                Some(cell) if is_alike => {
                    self.span = span_of(cell, &self.row);
                    self.end_row(column);
                    return Ok(true);
                }
                _ if self.lines.is_unended() => {
                    self.lines.cut_off(0);
                    break;
                }
                Some(_) => format!(
                    "{} has another label than the lines before; keep only the lines of one kind, as grep does",
                    shown(&self.row)
                ),
                None => format!("this row has no number in field {}", column.index + 1),
            };
            return Err(self.error(0, why));
        }
        Ok(false)
    }

    fn next_row(&mut self) -> io::Result<bool> {
        self.row.clear();
        let mut quoted = false;
        while self.next_line()? {
            self.line = if quoted { self.line } else { self.lines.place(0).0 };
            self.row.extend(self.lines.text().iter().filter(|&&byte| byte != 0x1a));
            quoted ^= self.lines.text().iter().filter(|&&byte| byte == b'"').count() % 2 == 1;
            if self.lines.goes_on || self.row.len() > MAX_PIECE {
                return Err(self.error(0, "a row is longer than 1 MiB, which is the limit"));
            } else if !quoted || is_comment(&self.row[..self.row.len().min(256)]) {
                return Ok(true);
            } else if self.lines.is_unended() && self.row.len() == self.lines.text().len() {
                self.lines.cut_off(0);
                return Ok(false);
            }
            self.row.push(b'\n');
        }
        if quoted { Err(self.error(0, "a quote in this row is never closed")) } else { Ok(false) }
    }
}
