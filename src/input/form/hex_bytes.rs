//! Bytes as pairs of hexadecimal digits: `9f:03:c2`, `9F-03-C2`, `\x9f\x03\xc2`, or unbroken, as from `xxd -p`.

use std::io::{self, Read};

use super::kind::{Found, TextForm};
use super::parts::lines::{Lines, shown};
use super::parts::notation::Notation;
use super::parts::punctuation::{is_idle, uncommented};
use super::parts::survey::{Stretch, after_titles, busy_lines, has_words, most};
use crate::input::bytes::{Peeked, produced};
use crate::input::options::{Encoding, Reading};

pub(super) const FORM: TextForm = TextForm {
    encoding: None,
    goes_with: |format| format.is_binary() || matches!(format, Encoding::Hex | Encoding::Dump),
    recognise: |head, reading| stretch(head, reading).is_some(),
    read,
};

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

fn is_hex(group: &str) -> bool {
    group.bytes().all(|byte| byte.is_ascii_hexdigit())
}

fn stretch<'a>(head: &'a str, reading: &Reading) -> Option<Stretch<'a>> {
    let are_bytes = reading.format.is_some_and(|format| format != Encoding::Hex);
    let all_hex = |line: &str| {
        Some(groups(line))
            .is_some_and(|groups| !groups.is_empty() && groups.iter().all(|group| is_hex(group)))
    };
    let is_pairs = |line: &str| {
        let groups = groups(line);
        // Pairs between blanks are numbers of 8 bits, unless the user speaks of bytes.
        let is_joined = line.contains([':', '-', '\\']) || are_bytes;
        is_joined
            && groups.len() > 1
            && groups[..groups.len() - 1].iter().all(|group| group.len() == 2)
            && groups[groups.len() - 1].len() <= 2
    };
    // With `--bits`, unbroken digits are a string that is cut into words of that width.
    let is_unbroken = |line: &str| {
        (are_bytes || reading.bits.is_none() && reading.range.is_none())
            && !line.contains(['x', '-', ':'])
            && !groups(line).iter().all(|group| group.starts_with("0b") && Notation::Binary.fits(group))
            && groups(line).first().is_some_and(|group| group.len() > 20)
    };
    let lines = busy_lines(head);
    let stretch = Stretch::of(&lines, |line| all_hex(line) && (is_pairs(line) || is_unbroken(line)))?;
    let groups: Vec<&str> = stretch.lines.iter().flat_map(|line| groups(line)).collect();
    // Times, dates and long decimal numbers have no letters.
    let has_letters = groups.iter().any(|group| group.contains(char::is_alphabetic));
    let is_long =
        stretch.lines[0].matches(':').count() > 5 || reading.format.is_some_and(|format| !format.is_binary());
    let lost_zeros = groups.len() >= 32
        && groups[0].len() > 20
        && !groups.iter().any(|group| group.starts_with('0'))
        && groups[..groups.len() - 1].iter().any(|group| group.len() != groups[0].len());
    let is_base64 = most(&groups, |group| group.len() > 20 && group.bytes().all(|byte| byte == b'A'));
    ((has_letters || is_long) && !lost_zeros && !is_base64 && reading.column.is_none()).then_some(stretch)
}

fn read<'a>(input: Peeked<'a>, head: &str, reading: &Reading) -> Result<Found<'a>, String> {
    let (skipped, titles) =
        stretch(head, reading).map_or((0, 0), |stretch| (stretch.skipped, stretch.titles));
    let bytes = input.through(|reader, notes| {
        let mut decoder = Decoder { lines: Lines::new(reader, notes), skipped, half: None };
        produced(move |bytes| decoder.produce(bytes))
    })?;
    Ok(Found::Bytes(bytes, format!("hexadecimal bytes{}", after_titles(titles))))
}

struct Decoder<R> {
    lines: Lines<R>,
    skipped: usize,
    /// The first digit of a byte. Unbroken digits may be wrapped in the middle of one.
    half: Option<u8>,
}

impl<R: Read> Decoder<R> {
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
