//! Bytes as pairs of hexadecimal digits: `9f:03:c2`, `9F-03-C2`, `\x9f\x03\xc2`, or unbroken, as from `xxd -p`.

use std::io::{self, Read};

use super::kind::{FormOutput, TextForm};
use super::parts::lines::{Lines, shown};
use super::parts::notation::{Notation, lack_leading_zeros};
use super::parts::punctuation::{is_idle, uncommented};
use super::parts::survey::{DataLines, after_titles, busy_lines, has_words, most};
use crate::input::bytes::{Peeked, produced};
use crate::message::Message;
use crate::options::{Encoding, Reading};

pub(super) const FORM: TextForm = TextForm {
    encoding: None,
    goes_with: |format| format.is_binary() || matches!(format, Encoding::Hex | Encoding::Dump),
    recognise: |head, reading| stretch(head, reading).is_some(),
    read,
};

/// A word has no more digits.
const MAX_NUMBER: usize = 20;

fn is_between(byte: u8) -> bool {
    matches!(
        byte,
        b':' | b'-' | b' ' | b'\t' | b'\\' | b'x' | b',' | b';' | b'"' | b'\'' | b'[' | b']' | 0x1a
    )
}

fn groups(line: &str) -> Vec<&str> {
    let groups = uncommented(line).split(|character| u8::try_from(character).is_ok_and(is_between));
    groups.filter(|group| !group.is_empty()).collect()
}

fn is_pairs(line: &str, reading: &Reading) -> bool {
    // Pairs between blanks are numbers of 8 bits, unless the user speaks of bytes.
    let is_joined = line.contains([':', '-', '\\']) || speaks_of_bytes(reading);
    // A log's `12:30:05` is not three bytes.
    let is_time = |start: &str| {
        matches!(start.len(), 5 | 8)
            && start.bytes().all(|byte| byte.is_ascii_digit() || b":-".contains(&byte))
    };
    let parts = line.trim().trim_start_matches('[').split_once([' ', '\t', ',', ';', ']']);
    let has_time = parts.is_some_and(|(start, rest)| is_time(start) && rest.contains(char::is_alphanumeric));
    let groups = groups(line);
    // `6e-01` is a number.
    is_joined
        && !line.split_whitespace().all(|token| token.contains("e-") && Notation::Float.fits(token))
        && !has_time
        && matches!(&groups[..], [whole @ .., last] if !whole.is_empty() && whole.iter().all(|pair| pair.len() == 2) && last.len() <= 2)
}

fn is_unbroken(line: &str, reading: &Reading) -> bool {
    // With `--bits` they are a string of digits, which is cut into words of that width.
    let are_bytes = speaks_of_bytes(reading) || reading.bits.is_none() && reading.range.is_none();
    let is_long =
        |group: &&str| group.len() > MAX_NUMBER && !(group.starts_with("0b") && Notation::Binary.fits(group));
    are_bytes && !line.contains(['x', '-', ':']) && groups(line).first().is_some_and(is_long)
}

fn speaks_of_bytes(reading: &Reading) -> bool {
    reading.format.is_some_and(|format| format != Encoding::Hex)
}

fn stretch<'a>(head: &'a str, reading: &Reading) -> Option<DataLines<'a>> {
    let is_hex = |group: &&str| group.bytes().all(|byte| byte.is_ascii_hexdigit());
    let is_data = |line: &str| {
        groups(line).iter().all(is_hex) && (is_pairs(line, reading) || is_unbroken(line, reading))
    };
    if reading.column.is_some() {
        return None;
    }
    let stretch = DataLines::of(&busy_lines(head), is_data)?;
    let groups: Vec<&str> = stretch.lines.iter().flat_map(|line| groups(line)).collect();
    // Times, dates and long decimal numbers have no letters.
    let is_certain = groups.iter().any(|group| group.contains(char::is_alphabetic))
        || stretch.lines[0].matches(':').count() > 5
        || reading.format.is_some_and(|format| !format.is_binary());
    let are_numbers = groups[0].len() > MAX_NUMBER && groups.len() >= 64 && lack_leading_zeros(&groups);
    let is_base64_of_zeros =
        most(&groups, |group| group.len() > MAX_NUMBER && group.bytes().all(|byte| byte == b'A'));
    (is_certain && !are_numbers && !is_base64_of_zeros).then_some(stretch)
}

fn read<'a>(input: Peeked<'a>, head: &str, reading: &Reading) -> Result<FormOutput<'a>, Message> {
    let (skipped, titles) =
        stretch(head, reading).map_or((0, 0), |stretch| (stretch.skipped, stretch.titles));
    let bytes = input.through(|reader, notes| {
        let mut decoder = HexDecoder { lines: Lines::new(reader, notes), skipped, half: None };
        produced(move |bytes| decoder.produce(bytes))
    })?;
    Ok(FormOutput::Bytes(bytes, format!("hexadecimal bytes{}", after_titles(titles))))
}

struct HexDecoder<R> {
    lines: Lines<R>,
    skipped: usize,
    /// The first digit of a byte. Unbroken digits may be wrapped in the middle of one.
    half: Option<u8>,
}

impl<R: Read> HexDecoder<R> {
    fn produce(&mut self, bytes: &mut Vec<u8>) -> io::Result<bool> {
        self.lines.skip(std::mem::take(&mut self.skipped))?;
        if !self.lines.advance()? {
            if self.half.is_some() {
                self.lines.note("The last line was cut off within a byte, which was passed over.");
            }
            return Ok(false);
        } else if is_idle(self.lines.text()) || self.lines.signs_off(has_words) {
            return Ok(true);
        }
        let text = self.lines.text();
        for (at, &byte) in text.iter().enumerate() {
            match (char::from(byte).to_digit(16), self.half) {
                (Some(digit), None) => self.half = Some(digit as u8),
                (Some(digit), Some(half)) => {
                    bytes.push(half << 4 | digit as u8);
                    self.half = None;
                }
                (None, None) if is_between(byte) => {}
                _ if is_idle(&text[at..]) && !self.lines.goes_on => break,
                (None, Some(_)) if is_between(byte) => {
                    return Err(self.lines.error(at, "a byte has only one digit"));
                }
                _ if self.lines.is_unended() && text.len() - at < 4 => {
                    self.lines.cut_off(at);
                    break;
                }
                _ => {
                    return Err(self
                        .lines
                        .error(at, format_args!("{} is not hexadecimal", shown(&text[at..]))));
                }
            }
        }
        Ok(true)
    }
}
