//! Dumps with offsets, from `xxd`, `hexdump` and `od`. The offsets are checked, and rows squeezed to `*` come back.

mod style;

use std::io::{self, Read};

use super::kind::{FormOutput, TextForm};
use super::parts::lines::{Lines, shown};
use super::parts::punctuation::is_idle;
use super::parts::survey::{MAX_TITLES, after_titles, busy_lines, has_words};
use crate::input::bytes::{Peeked, produced};
use crate::message::{Message, message};
use crate::options::{Encoding, Reading};
use style::{Style, split};

pub(super) const FORM: TextForm = TextForm {
    encoding: Some(Encoding::Dump),
    goes_with: |format| format.is_binary() || format == Encoding::Hex,
    recognise,
    read,
};

const MAX_SQUEEZED: u64 = 1 << 30;
/// A style must account for so many lines, or for all.
const SURVEYED: usize = 48;

fn recognise(head: &str, reading: &Reading) -> bool {
    reading.column.is_none() && (survey(head, false).is_some() || has_offsets(head))
}

/// Whether it starts as `od` and `hexdump` do, whatever follows the offsets.
fn has_offsets(head: &str) -> bool {
    let offsets: Vec<&str> = head
        .lines()
        .filter(|line| line.starts_with('0'))
        .take(3)
        .map(|line| split(line.as_bytes()).0)
        .collect();
    let is_wide =
        head.split_whitespace().take(5).skip(1).all(|group| group != offsets.get(1).copied().unwrap_or(""));
    is_wide && (offsets == ["0000000", "0000020", "0000040"] || offsets == ["0000000", "0000010", "0000020"])
}

/// The style, the lines before the first row, and how many of them are titles. Unless a dump `is_expected`, a table
/// with a counter must not pass for one.
fn survey(head: &str, is_expected: bool) -> Option<(Style, usize, usize)> {
    let lines = busy_lines(head);
    let starts = lines.iter().take(MAX_TITLES + 1).enumerate();
    let (titles, (skipped, styles)) = starts
        .map(|(titles, line)| (titles, (line.0, Style::candidates(line.1))))
        .find(|(titles, (_, styles))| !styles.is_empty() && (is_expected || is_offset(lines[*titles].1)))?;
    let rows: Vec<&str> = lines[titles..].iter().take(SURVEYED).map(|line| line.1).collect();
    // The most lines in a row that a style explains. A fault further on is for the reader to point at.
    let explained = |style: Style| {
        let mut state = Rows::new(style);
        let mut bytes = Vec::new();
        rows.iter().take_while(|row| state.take(row.as_bytes(), &mut bytes).is_ok()).count()
    };
    let styles = styles.into_iter().filter(|style| is_expected || style.row_bytes >= 4);
    let (count, style) = styles.map(|style| (explained(style), style)).rev().max_by_key(|found| found.0)?;
    let is_all =
        rows[count..].iter().all(|row| has_words(row)) || count + 1 == rows.len() && !head.ends_with('\n');
    let is_certain = count >= 4 || is_all && (count > 1 || count == 1 && rows[0].starts_with("00000000: "));
    (is_certain || is_expected && count > 0).then(|| (style.ordered_by(&rows), skipped, titles))
}

fn is_offset(line: &str) -> bool {
    let (offset, _) = split(line.as_bytes());
    offset.bytes().all(|byte| byte.is_ascii_hexdigit())
        && (line.trim_start().starts_with('0') || offset.len() >= 8 && line.contains(": "))
}

fn read<'a>(input: Peeked<'a>, head: &str, _: &Reading) -> Result<FormOutput<'a>, Message> {
    let (style, mut skipped, titles) = survey(head, false).or_else(|| if has_offsets(head) { None } else { survey(head, true) }).ok_or(
        "it is not a dump of bytes or integers with offsets; test the dumped file itself, or dump it with xxd, hexdump -C or od -tx1",
    )?;
    let bytes = input.through(|reader, notes| {
        let mut lines = Lines::new(reader, notes);
        let mut rows = Rows::new(style);
        produced(move |bytes| {
            lines.skip(std::mem::take(&mut skipped))?;
            rows.produce(&mut lines, bytes)
        })
    })?;
    Ok(FormOutput::Bytes(bytes, format!("a dump{}", after_titles(titles))))
}

/// A row is held until the next offset, which says how much of it counts, and how often.
struct Rows {
    style: Style,
    held: Vec<u8>,
    offset: Option<u64>,
    is_squeezed: bool,
    /// A row that is being given again and again, and the bytes of that which are left.
    repeated: (Vec<u8>, u64),
}

impl Rows {
    fn new(style: Style) -> Self {
        Self { style, held: Vec::new(), offset: None, is_squeezed: false, repeated: (Vec::new(), 0) }
    }

    fn produce(&mut self, lines: &mut Lines<impl Read>, bytes: &mut Vec<u8>) -> io::Result<bool> {
        if let (row, left @ 1..) = &mut self.repeated {
            bytes.extend(row.iter().cycle().take((*left).min(row.len() as u64 * 256) as usize));
            *left -= bytes.len() as u64;
            return Ok(true);
        } else if !lines.advance()? {
            if self.is_squeezed {
                lines.note("The dump ends in `*`, so the repeats of its last row were passed over.");
            }
            bytes.append(&mut self.held);
            return Ok(false);
        }
        let is_prose = |line: &str| line != "*" && has_words(line) && !is_offset(line);
        if is_idle(lines.text()) || lines.signs_off(is_prose) {
            return Ok(true);
        } else if lines.is_unended() && self.style.stops_short(split(lines.text()).1) {
            lines.cut_off(0);
            return Ok(true);
        }
        match self.take(lines.text(), bytes) {
            Err(_) if lines.is_unended() => lines.cut_off(0),
            Err(why) => return Err(lines.error(0, why)),
            Ok(()) => {}
        }
        Ok(true)
    }

    /// Takes in a line, and appends the row before it to `bytes`. After an error nothing has changed.
    fn take(&mut self, line: &[u8], bytes: &mut Vec<u8>) -> Result<(), Message> {
        if line.trim_ascii() == b"*" && self.held.len() == self.style.row_bytes {
            self.is_squeezed = true;
            return Ok(());
        }
        let (digits, rest) = split(line);
        let mut row = Vec::with_capacity(self.style.row_bytes);
        let offset =
            self.style.row(rest, &mut row).and(u64::from_str_radix(digits, self.style.offset_base).ok());
        let offset = offset.ok_or_else(|| format!("{} is not a row of this dump", shown(line)))?;
        let held = self.held.len() as u64;
        let length = match self.offset.map(|before| offset.checked_sub(before)) {
            None => 0,
            // Another dump was appended.
            _ if offset == 0 && !row.is_empty() && !self.is_squeezed && self.offset != Some(0) => held,
            Some(Some(length)) if self.is_squeezed && length > MAX_SQUEEZED => {
                return Err("the `*` before it stands for more than 1 GiB, which is the limit".into());
            }
            Some(Some(length))
                if self.is_squeezed && length >= held && (length % held == 0 || row.is_empty()) =>
            {
                length
            }
            // The last offset tells a group's padding from its bytes.
            Some(Some(length))
                if length == held || row.is_empty() && (1..held).contains(&length) && held - length < 8 =>
            {
                length
            }
            _ => {
                return Err(message!(
                    "the offset {digits} does not follow from the row before: a row is missing or damaged"
                ));
            }
        };
        let before = std::mem::replace(&mut self.held, row);
        if length > held {
            self.repeated = (before, length);
        } else {
            bytes.extend(&before[..length as usize]);
        }
        self.offset = Some(offset);
        self.is_squeezed = false;
        Ok(())
    }
}
