//! The records of a text: its lines, or the chosen columns of each, without blank lines and comments.

use std::io::{self, Cursor, Read};

use crate::input::bytes::{Notes, Peeked, invalid};
use crate::input::form::parts::columns::{self, TextColumn, delimiters, fields};
use crate::input::form::parts::lines::{Lines, MAX_PIECE};
use crate::input::form::parts::punctuation::text_of;
use crate::input::form::parts::survey::{MAX_TITLES, after_titles};
use crate::message::{Message, message};
use crate::options::Reading;

/// The most records that are kept of the first lines.
const MAX_HEAD: usize = 1 << 16;
/// Lines of one word that end a program's output.
const SIGN_OFFS: [&str; 7] = ["done", "end", "eof", "ok", "bye", "finished", "total"];

#[derive(Clone)]
struct Choice {
    delimiter: u8,
    columns: Vec<usize>,
}

/// The first lines of a text, and the records that they have.
pub(super) struct Head {
    text: String,
    choice: Option<Choice>,
    /// The lines up to the titles of the chosen columns, which are no records, and how many of them are not blank.
    skipped: (usize, usize),
    pub records: Vec<String>,
}

fn is_idle(line: &[u8]) -> bool {
    // A label or a token may start with `#`.
    matches!(line.trim_ascii(), [] | [0x1a] | [b'#'] | [b'#', b' ' | b'\t', ..])
}

impl Head {
    pub fn of(text: &str, reading: &Reading) -> Result<Self, Message> {
        let mut head = Self { text: text.into(), choice: None, skipped: (0, 0), records: Vec::new() };
        if let Some(wanted) = reading.column.as_deref().filter(|&column| column != "all") {
            let lines: Vec<(usize, &str)> =
                text.lines().enumerate().filter(|line| !is_idle(line.1.as_bytes())).take(2048).collect();
            // The labels of a table's only column may have blanks in them.
            let is_alone = lines
                .first()
                .is_some_and(|line| line.1.trim_matches([' ', '"']).eq_ignore_ascii_case(wanted));
            let delimiter = if is_alone { b'\t' } else { delimiters(&lines, false)[0] };
            let rows: Vec<Vec<&str>> = lines
                .iter()
                .map(|line| fields(line.1.as_bytes(), delimiter).map(text_of).collect())
                .collect();
            let width = rows.iter().map(Vec::len).max().unwrap_or(usize::MAX);
            let (columns, titles) = match columns::chosen(wanted, &rows[..rows.len().min(MAX_TITLES)], width)?
            {
                Some(chosen) => (chosen.columns, chosen.title_rows),
                None => TextColumn::find(&lines, wanted, false)
                    .map(|(column, titles)| (vec![column.index], titles))?,
            };
            head.skipped = titles.map_or((0, 0), |titles| (lines[titles - 1].0 + 1, titles));
            head.choice = Some(Choice { delimiter, columns });
        }
        let mut records = head.sample(0)?;
        while head.records.len() < MAX_HEAD && records.advance()? {
            head.records.push(String::from_utf8_lossy(records.text()).into());
        }
        Ok(head)
    }

    /// The records of these lines alone, after so many that are `titles`.
    pub fn sample(&self, titles: usize) -> io::Result<Records<'static>> {
        self.reader(Box::new(Cursor::new(self.text.clone())), Notes::default(), titles)
    }

    /// The same for all the `input`.
    pub fn all<'a>(&self, input: Peeked<'a>, titles: usize) -> io::Result<Records<'a>> {
        let notes = input.notes.clone();
        self.reader(input.reader(), notes, titles)
    }

    fn reader<'a>(&self, reader: Box<dyn Read + 'a>, notes: Notes, titles: usize) -> io::Result<Records<'a>> {
        let mut lines = Lines::new(reader, notes);
        lines.skip(self.skipped.0)?;
        let mut records =
            Records { lines, choice: self.choice.clone(), record: Vec::new(), carried: Vec::new(), line: 0 };
        for _ in 0..titles {
            records.advance()?;
        }
        Ok(records)
    }

    /// How many of the first records are titles, which are those before the first that `is_data`.
    pub fn titles(&self, is_data: impl Fn(&str) -> bool) -> usize {
        self.records.iter().take(MAX_TITLES + 1).position(|record| is_data(record)).unwrap_or(0)
    }

    pub fn has_columns(&self) -> bool {
        self.choice.is_some()
    }

    /// For the report, where `what` was read after so many `titles`.
    pub fn how(&self, what: &str, titles: usize) -> String {
        let place = self.choice.as_ref().map(|choice| format!(" in {}", columns::named(&choice.columns)));
        format!("text of {what}{}{}", place.unwrap_or_default(), after_titles(self.skipped.1 + titles))
    }
}

pub(super) struct Records<'a> {
    lines: Lines<Box<dyn Read + 'a>>,
    choice: Option<Choice>,
    /// Chosen columns have a tab between them.
    record: Vec<u8>,
    /// A very long line makes several records. This is the start of the next.
    carried: Vec<u8>,
    line: u64,
}

impl Records<'_> {
    /// Goes to the next record, and says whether there is one.
    pub fn advance(&mut self) -> io::Result<bool> {
        while self.lines.advance()? {
            self.line = self.lines.place(0).0;
            self.record.clear();
            self.record.append(&mut self.carried);
            if self.record.is_empty() && is_idle(self.lines.text()) {
                continue;
            }
            self.record.extend(self.lines.text().strip_suffix(b"\x1a").unwrap_or(self.lines.text()));
            if self.lines.goes_on {
                self.cut_long_line()?;
            }
            if self.choice.is_none() || self.choose_columns()? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn cut_long_line(&mut self) -> io::Result<()> {
        if self.choice.is_some() {
            return Err(self.error("a row is longer than 1 MiB, which is the limit"));
        }
        let tail = self.record.len().saturating_sub(1024);
        let text = &self.record[tail..];
        let delimiters = || (0..text.len()).rev().filter(|&at| b",;\t".contains(&text[at]));
        // A label in quotes may have a comma of its own.
        let is_between_quotes = |&at: &usize| {
            matches!(
                (text[..at].last(), text[at + 1..].trim_ascii_start().first()),
                (Some(b'"' | b'\''), Some(b'"' | b'\''))
            )
        };
        if let Some(end) = delimiters().find(is_between_quotes).or_else(|| delimiters().next()) {
            self.carried = self.record.split_off(tail + end + 1);
        }
        Ok(())
    }

    /// Says whether the row has anything in any column.
    fn choose_columns(&mut self) -> io::Result<bool> {
        // Quotes can carry a row over several lines.
        while memchr::memchr_iter(b'"', &self.record).count() % 2 == 1
            && self.record.len() < MAX_PIECE
            && self.lines.advance()?
        {
            self.record.push(b' ');
            self.record.extend(self.lines.text());
        }
        let Some(Choice { delimiter, columns }) = &self.choice else { return Ok(true) };
        let mut has_any = false;
        for (index, field) in fields(&self.record, *delimiter).enumerate() {
            has_any |= !field.is_empty();
            if columns.binary_search(&index).is_ok() {
                self.carried.extend((index != columns[0]).then_some(b'\t'));
                self.carried.extend(field);
            }
        }
        std::mem::swap(&mut self.record, &mut self.carried);
        self.carried.clear();
        Ok(has_any)
    }

    pub fn text(&self) -> &[u8] {
        &self.record
    }

    pub fn line(&self) -> u64 {
        self.line
    }

    /// Whether the line goes on in the next record.
    pub fn goes_on(&self) -> bool {
        self.lines.goes_on
    }

    /// Whether the input stops in this record, with no line end.
    pub fn is_unended(&self) -> bool {
        self.lines.is_unended()
    }

    /// For a record that is no data. If it was cut off, or is part of a sign-off, passes over it with a note.
    pub fn ends_here(&mut self) -> bool {
        let delimiter =
            self.choice.as_ref().map(|choice| choice.delimiter).filter(|&delimiter| delimiter != b' ');
        let is_prose = |line: &str| {
            let first = line.split(|character: char| !character.is_alphabetic()).next().unwrap_or_default();
            let is_row = delimiter.is_some_and(|delimiter| line.contains(char::from(delimiter)));
            SIGN_OFFS.iter().any(|word| word.eq_ignore_ascii_case(first))
                || !is_row && line.contains(' ') && line.contains(char::is_alphabetic)
        };
        if self.lines.signs_off(is_prose) {
            return true;
        } else if self.is_unended() {
            self.lines.cut_off(0);
        }
        self.is_unended()
    }

    pub fn error(&self, why: impl Into<Message>) -> io::Error {
        invalid(message!("line {}: {}", self.line.to_string(), why))
    }
}
