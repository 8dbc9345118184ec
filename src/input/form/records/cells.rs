//! The ways in which a record holds labels: one alone, or several with something between them.

use std::borrow::Cow;
use std::ops::Range;

use crate::input::form::parts::notation::Notation;
use crate::input::form::parts::punctuation::{span_of, text_of, unquoted};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Splitting {
    Whole,
    /// At commas, semicolons, tabs, bars and square brackets.
    Delimited,
    /// At those and at blanks.
    Spaced,
    /// Each character is a label.
    Characters,
}

impl Splitting {
    /// In the order in which they are tried.
    pub const ALL: [Self; 4] = [Self::Whole, Self::Delimited, Self::Spaced, Self::Characters];

    /// Where in a `record` the first label is from the byte `from` on, without its quotes, and where to go on from.
    #[inline]
    pub fn next(self, record: &[u8], from: usize) -> Option<(Range<usize>, usize)> {
        if self == Self::Whole {
            return (from == 0).then(|| (span_of(unquoted(record), record), record.len().max(1)));
        }
        let parts = |byte: &u8| {
            matches!(byte, b',' | b';' | b'\t' | b'|' | b'[' | b']')
                || *byte == b' ' && self != Self::Delimited
        };
        let start = from + record.get(from..)?.iter().position(|byte| !parts(byte) && *byte != b' ')?;
        let rest = &record[start..];
        let length = match rest[0] {
            _ if self == Self::Characters => {
                1 + rest[1..].iter().take_while(|&&byte| byte & 0xc0 == 0x80).count()
            }
            quote @ (b'"' | b'\'') if let Some(end) = closing(rest, quote) => end + 1,
            _ => rest.iter().position(parts).unwrap_or(rest.len()),
        };
        Some((span_of(unquoted(&rest[..length]), record), start + length))
    }

    pub fn cells(self, record: &str) -> Vec<&str> {
        let mut from = 0;
        let next = || {
            let (span, after) = self.next(record.as_bytes(), from)?;
            from = after;
            Some(text_of(&record.as_bytes()[span]))
        };
        std::iter::from_fn(next).collect()
    }

    /// The cells of all these `records`.
    pub fn all(self, records: &[String]) -> Vec<&str> {
        records.iter().flat_map(|record| self.cells(record)).collect()
    }
}

/// Where the `quote` that `text` starts with is closed. One that is doubled, or has a backslash before it, is no end.
fn closing(text: &[u8], quote: u8) -> Option<usize> {
    let mut at = 1;
    loop {
        match *text.get(at..)? {
            [b'\\', _, ..] => at += 2,
            [first, second, ..] if first == quote && second == quote => at += 2,
            [first, ..] if first == quote => return Some(at),
            _ => at += 1,
        }
    }
}

/// A label without the escapes of JSON or CSV.
pub(super) fn unescaped(cell: &str) -> Cow<'_, str> {
    let of_json = || serde_json::from_str::<String>(&format!("\"{cell}\"")).ok();
    match cell.contains('\\').then(of_json).flatten() {
        Some(label) => label.into(),
        None if cell.contains("\"\"") => cell.replace("\"\"", "\"").into(),
        None => cell.into(),
    }
}

/// Whether it is a number in base ten, or stands for one that is not finite.
pub(super) fn is_number(cell: &str) -> bool {
    Notation::Float.fits(cell) || Notation::Float.parse_not_finite(cell.as_bytes()).is_some()
}
