//! Cuts text into tokens, in bounded memory, and knows the line and column of each.

use std::io::{self, BufRead};

use crate::text::printable;

/// No number is longer, and a longer token is refused before it is kept.
pub(super) const MAX_TOKEN: usize = 256;
const MAX_ROW: usize = 1 << 20;

pub(super) struct Scanner<R> {
    reader: R,
    /// Whether a comma is a decimal mark, and so no separator.
    decimal_comma: bool,
    after_return: bool,
    /// The line and column of the next byte.
    next: (u64, u64),
    /// The line and column at which the last token began.
    pub start: (u64, u64),
    pub token: Vec<u8>,
}

pub(super) fn is_separator(byte: u8, decimal_comma: bool) -> bool {
    b" \n\t;[](){}|\x0c\x1a".contains(&byte) || byte == b',' && !decimal_comma
}

/// The error value that `text` starts with, as a spreadsheet writes one: `#N/A`, `#DIV/0!`, `#NAME?`. It is no comment.
fn error_value(text: &[u8]) -> Option<&str> {
    let word = str::from_utf8(text.split(|&byte| is_separator(byte, false)).next()?).ok()?;
    let is_shouted = word.len() > 3 && word.ends_with(['!', '?']) && !word.contains(char::is_lowercase);
    (word.starts_with('#') && (is_shouted || ["#N/A", "#NV"].contains(&word))).then_some(word)
}

pub(super) fn is_comment(line: &[u8]) -> bool {
    let line = line.trim_ascii_start();
    line.starts_with(b"#") && error_value(line).is_none()
}

/// The line without its comment, which starts at `#` or `//`.
pub(super) fn uncommented(line: &str) -> &str {
    line.split('#').next().and_then(|line| line.split("//").next()).unwrap_or(line)
}

/// The fields of a row, each with its offset. A blank as `delimiter` stands for any run of blanks.
pub(super) fn fields(row: &[u8], delimiter: u8) -> impl Iterator<Item = (usize, &[u8])> {
    let (mut quoted, mut offset) = (false, 0);
    let ends_field = move |&byte: &u8| {
        quoted ^= byte == b'"';
        !quoted && (byte == delimiter || delimiter == b' ' && byte == b'\t')
    };
    let placed = row.split(ends_field).map(move |field| {
        offset += field.len() + 1;
        (offset - field.len() - 1, field)
    });
    placed
        .filter(move |(_, field)| delimiter != b' ' || !field.is_empty())
        .map(|(offset, field)| (offset, unquoted(field)))
}

pub(super) fn unquoted(field: &[u8]) -> &[u8] {
    match field.trim_ascii() {
        [b'"', inner @ .., b'"'] | [b'\'', inner @ .., b'\''] => inner.trim_ascii(),
        plain => plain,
    }
}

impl<R: BufRead> Scanner<R> {
    pub fn new(reader: R, decimal_comma: bool) -> Self {
        Self { reader, decimal_comma, after_return: false, next: (1, 1), start: (1, 1), token: Vec::new() }
    }

    pub fn error(&self, why: impl std::fmt::Display) -> io::Error {
        io::Error::new(
            io::ErrorKind::InvalidData,
            format!("line {}, column {}: {why}", self.start.0, self.start.1),
        )
    }

    /// The next byte, with every kind of line end as `\n`.
    #[inline]
    fn byte(&mut self) -> io::Result<Option<u8>> {
        loop {
            let byte = match self.reader.fill_buf() {
                Ok([byte, ..]) => *byte,
                Ok([]) => return Ok(None),
                Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
                Err(error) => return Err(error),
            };
            self.reader.consume(1);
            if std::mem::replace(&mut self.after_return, byte == b'\r') && byte == b'\n' {
                continue;
            }
            let ends_line = byte == b'\n' || byte == b'\r';
            self.next = if ends_line { (self.next.0 + 1, 1) } else { (self.next.0, self.next.1 + 1) };
            return Ok(Some(if ends_line { b'\n' } else { byte }));
        }
    }

    pub fn skip_line(&mut self) -> io::Result<()> {
        while self.byte()?.is_some_and(|byte| byte != b'\n') {}
        Ok(())
    }

    /// Passes over the rest of the line after a `#`, unless that stands for a missing number.
    fn skip_comment(&mut self) -> io::Result<()> {
        let mut opening = vec![b'#'];
        while let Some(byte) = self.byte()?.filter(|&byte| byte != b'\n') {
            opening.extend((opening.len() < MAX_TOKEN).then_some(byte));
        }
        error_value(&opening).map_or(Ok(()), |value| {
            Err(self.error(format_args!("`{}` is a spreadsheet's error, not a number", printable(value))))
        })
    }

    /// The next byte that is no separator and in no comment. `start` is its place.
    pub fn symbol(&mut self) -> io::Result<Option<u8>> {
        loop {
            self.start = self.next;
            match self.byte()? {
                Some(b'#') => self.skip_comment()?,
                Some(b'/') if self.reader.fill_buf()?.starts_with(b"/") => self.skip_line()?,
                Some(byte) if is_separator(byte, self.decimal_comma) => {}
                other => return Ok(other),
            }
        }
    }

    /// Reads the next item of a list into `token`, and says whether there was one.
    pub fn item(&mut self) -> io::Result<bool> {
        self.token.clear();
        let (mut next, mut quoted) = (self.symbol()?, false);
        while let Some(byte) = next {
            quoted ^= byte == b'"';
            // Microsoft's C library prints what is not a number as `1.#INF` or `1.#QNAN`.
            if byte == b'#' && !self.token.ends_with(b".") {
                self.skip_comment()?;
                break;
            } else if byte == b'\n' || !quoted && is_separator(byte, self.decimal_comma) {
                break;
            } else if self.token.len() == MAX_TOKEN {
                return Err(self.error(format_args!(
                    "a token is longer than {MAX_TOKEN} characters, which is the limit"
                )));
            }
            self.token.push(byte);
            next = self.byte()?;
        }
        Ok(!self.token.is_empty())
    }

    /// Reads the field at `index` of the next row that is not blank into `token`, and says whether there was one.
    pub fn cell(&mut self, delimiter: u8, index: usize, row: &mut Vec<u8>) -> io::Result<bool> {
        loop {
            row.clear();
            self.start = self.next;
            let mut quoted = false;
            let ended = loop {
                let Some(byte) = self.byte()? else { break true };
                quoted ^= byte == b'"' && !is_comment(&row[..row.len().min(MAX_TOKEN)]);
                if byte == b'\n' && !quoted {
                    break false;
                } else if row.len() == MAX_ROW {
                    return Err(self.error("a row is longer than 1 MiB, which is the limit"));
                }
                row.extend((byte != 0x1a).then_some(byte));
            };
            if quoted {
                return Err(self.error("a quote in this row is never closed"));
            } else if !is_comment(row) && fields(row, delimiter).any(|(_, field)| !field.is_empty()) {
                let cell = fields(row, delimiter)
                    .nth(index)
                    .filter(|(_, field)| !field.is_empty() && field.len() <= MAX_TOKEN);
                let (offset, field) = cell.ok_or_else(|| {
                    self.error(format_args!("this row has no number in field {}", index + 1))
                })?;
                self.start.1 += offset as u64;
                field.clone_into(&mut self.token);
                return Ok(true);
            } else if ended {
                return Ok(false);
            }
        }
    }
}
