//! base64 in either alphabet: wrapped or not, in armour, or one token to a line, padded or not.

use std::io::{self, Read};
use std::ops::Range;

use base64::Engine;
use base64::alphabet::STANDARD;
use base64::engine::GeneralPurpose;
use base64::engine::general_purpose::{NO_PAD, STANDARD_NO_PAD};

use super::kind::{FormOutput, TextForm};
use super::parts::codes::{ENOUGH_SYMBOLS, other_code};
use super::parts::lines::{Lines, shown};
use super::parts::notation::is_number;
use super::parts::punctuation::{is_comment, span_of, text_of, unquoted};
use super::parts::survey::{DataLines, after_titles};
use crate::input::bytes::{Peeked, produced};
use crate::message::{Message, message};
use crate::options::{Encoding, Reading};

pub(super) const FORM: TextForm =
    TextForm { encoding: Some(Encoding::Base64), goes_with: Encoding::is_binary, recognise, read };

/// Takes a last group whatever its unused bits are.
const LENIENT: GeneralPurpose = GeneralPurpose::new(&STANDARD, NO_PAD.with_decode_allow_trailing_bits(true));
/// Words that end a program's output, and would decode.
const SIGN_OFFS: [&str; 9] =
    ["done", "end", "eof", "ok", "bye", "finished", "complete", "completed", "success"];

fn is_symbol(byte: &u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'+' | b'/' | b'-' | b'_' | b'=')
}

/// A line without the quotes, brackets and comma that a program's listing puts around it.
fn bare(line: &[u8]) -> &[u8] {
    let mut line = line.trim_ascii();
    while let [b'[' | b'"' | b'\'', rest @ ..]
    | [b'b', b'\'', rest @ ..]
    | [rest @ .., b']' | b',' | b'"' | b'\'' | 0x1a] = line
    {
        line = unquoted(rest);
    }
    line
}

/// A listing has several tokens in a line.
fn tokens(line: &[u8]) -> impl Iterator<Item = &[u8]> {
    let is_listing = line.iter().take(4).any(|byte| b"\"'".contains(byte));
    line.split(move |&byte| is_listing && byte == b',').map(bare)
}

/// `//` starts no comment here, as it is two symbols.
fn is_idle(line: &[u8]) -> bool {
    let is_armour = line.starts_with(b"-----BEGIN ") || line.starts_with(b"-----END ");
    line.is_empty() || is_armour || line.starts_with(b"begin-base64 ") || line == b"====" || is_comment(line)
}

/// A last line of data is this long and so spelt less than once in 10,000 times.
fn is_word(line: &[u8]) -> bool {
    (10..20).contains(&line.len())
        && line[0].is_ascii_alphabetic()
        && line[1..].iter().all(u8::is_ascii_lowercase)
}

fn is_sign_off(line: &str) -> bool {
    let line = tokens(line.as_bytes()).next().unwrap_or_default();
    let is_rule =
        line.len() > 2 && (line.iter().all(|&byte| byte == b'=') || line.iter().all(|&byte| byte == b'-'));
    let is_prose = line.contains(&b' ') || line.len() < 20 && !line.iter().all(is_symbol);
    is_prose
        || is_rule
        || is_word(line)
        || SIGN_OFFS.iter().any(|word| word.as_bytes().eq_ignore_ascii_case(line))
}

/// A title of one word is told from data by its length.
fn stretch(head: &str) -> Option<DataLines<'_>> {
    let lines = head
        .lines()
        .enumerate()
        .flat_map(|(index, line)| tokens(line.as_bytes()).map(move |token| (index, text_of(token))));
    let lines: Vec<(usize, &str)> = lines.filter(|line| !is_idle(line.1.as_bytes())).collect();
    let mut lengths: Vec<usize> = lines.iter().map(|line| line.1.len()).collect();
    lengths.sort_unstable();
    let usual = *lengths.get(lengths.len() / 2)?;
    DataLines::of(&lines, |line| {
        let is_word = line.len() < 20 && line.len() != usual && !line.ends_with('=');
        !is_word && !is_sign_off(line) && line.as_bytes().iter().all(is_symbol)
    })
}

/// Passwords and base32 are letters and digits too, and would fail if they were decoded as base64.
fn recognise(head: &str, reading: &Reading) -> bool {
    if reading.column.is_some() {
        return false;
    }
    let Some(DataLines { lines, .. }) = stretch(head) else {
        return false;
    };
    let count = |holds: fn(&u8) -> bool| lines.iter().flat_map(|line| line.bytes()).filter(holds).count();
    let all = count(|_| true);
    let upper = count(u8::is_ascii_uppercase);
    let lower = count(u8::is_ascii_lowercase);
    let is_labelled = |line: &&str| {
        line.trim_end_matches('=').contains('=') && !line.len().is_multiple_of(4) || is_label(line)
    };
    if all < 20 || 4 * (upper + lower) < all || lines.iter().any(is_labelled) {
        return false;
    }
    let is_marked =
        head.contains("-----BEGIN ") || lines[0].len() == 76 || lines.iter().any(|line| line.ends_with('='));
    let is_base32 =
        lower == 0 && count(|byte| b"0189+/".contains(byte)) == 0 && 2 * count(|&byte| byte == b'A') < all;
    let is_hex = count(u8::is_ascii_digit) > 0 && lines.iter().all(|line| is_number(line));
    let is_mixed = 8 * upper > all && 8 * lower > all;
    let has_all_symbols =
        count(|byte| b"+/-_".contains(byte)) > 0 || all < ENOUGH_SYMBOLS && count(u8::is_ascii_digit) > 0;
    // The start that keys of one kind share is no part of their code.
    let has_prefix = lines.len() >= 8 && lines.iter().all(|line| line.get(..3) == lines[0].get(..3));
    !is_hex && (is_marked && !is_base32 || is_mixed && has_all_symbols && !has_prefix)
}

/// As in `value=1234`.
fn is_label(line: &str) -> bool {
    line.split_once('=').is_some_and(|(_, value)| is_number(value))
}

fn read<'a>(input: Peeked<'a>, head: &str, _: &Reading) -> Result<FormOutput<'a>, Message> {
    let DataLines { skipped, titles, lines } =
        stretch(head).unwrap_or(DataLines { skipped: 0, titles: 0, lines: Vec::new() });
    if let Some(why) = other_code(&lines) {
        input.notes.doubts.add(message!("It was decoded as base64, but {}.", why));
    }
    // Text may be wrapped at any width. Tokens that lack their padding show by the zeros in their last symbols.
    let ragged = lines.iter().rev().skip(1).filter(|line| line.len() % 4 != 0 && !line.ends_with('='));
    let mut ragged = ragged.map(|line| line.bytes().map(standard).collect::<Vec<u8>>()).peekable();
    let are_tokens = ragged.peek().is_some() && ragged.all(|line| STANDARD_NO_PAD.decode(line).is_ok());
    let bytes = input.through(|reader, notes| {
        let mut decoder = Base64Decoder {
            lines: Lines::new(reader, notes),
            skipped,
            are_tokens,
            symbols: Vec::new(),
            shape: (0, false),
        };
        produced(move |bytes| decoder.produce(bytes))
    })?;
    Ok(FormOutput::Bytes(bytes, format!("base64{}", after_titles(titles))))
}

fn standard(symbol: u8) -> u8 {
    match symbol {
        b'-' => b'+',
        b'_' => b'/',
        other => other,
    }
}

struct Base64Decoder<R> {
    lines: Lines<R>,
    skipped: usize,
    /// Whether each line is encoded on its own.
    are_tokens: bool,
    /// What is read and not yet decoded.
    symbols: Vec<u8>,
    /// The longest line so far, and whether the last was short or padded, as at the end of the data.
    shape: (usize, bool),
}

impl<R: Read> Base64Decoder<R> {
    fn produce(&mut self, bytes: &mut Vec<u8>) -> io::Result<bool> {
        self.lines.skip(std::mem::take(&mut self.skipped))?;
        let (width, is_complete) = self.shape;
        let is_prose = |line: &str| {
            is_sign_off(line)
                || is_complete && line.len() < width && line.bytes().all(|byte| byte.is_ascii_alphabetic())
        };
        if !self.lines.advance()? {
            return self.finish(bytes, true).map(|()| false);
        } else if is_idle(bare(self.lines.text())) || self.lines.signs_off(is_prose) {
            return Ok(true);
        }
        let text = self.lines.text();
        let spans: Vec<Range<usize>> = tokens(text).map(|token| span_of(token, text)).collect();
        let length = text.len();
        self.shape = (width.max(length), length < width || text.ends_with(b"="));
        for span in spans {
            let is_at_edge = span.end == length;
            self.take(span, bytes)?;
            if self.are_tokens && !(is_at_edge && self.lines.goes_on) {
                self.finish(bytes, is_at_edge && self.lines.is_unended())?;
            }
        }
        self.decode(self.symbols.len() / 4 * 4, bytes).map(|()| true)
    }

    fn take(&mut self, span: Range<usize>, bytes: &mut Vec<u8>) -> io::Result<()> {
        for at in span {
            match self.lines.text()[at..] {
                [b'=', ..] => self.finish(bytes, false)?,
                [symbol, ..] if is_symbol(&symbol) => self.symbols.push(standard(symbol)),
                ref rest if self.lines.is_unended() && rest.len() < 4 => {
                    self.lines.cut_off(at);
                    break;
                }
                ref rest => return Err(self.lines.error(at, format_args!("{} is not base64", shown(rest)))),
            }
        }
        Ok(())
    }

    /// Decodes all that is held, at the end of a token or of the input.
    fn finish(&mut self, bytes: &mut Vec<u8>, is_last: bool) -> io::Result<()> {
        let tail = &self.symbols[self.symbols.len() / 4 * 4..];
        if is_last && STANDARD_NO_PAD.decode(tail).is_err() {
            self.lines.note("The base64 was cut off within a byte, which was passed over.");
            self.symbols.truncate(self.symbols.len() - usize::from(tail.len() == 1));
        }
        self.decode(self.symbols.len(), bytes)
    }

    fn decode(&mut self, count: usize, bytes: &mut Vec<u8>) -> io::Result<()> {
        let decoded = LENIENT.decode_vec(self.symbols.drain(..count).as_slice(), bytes);
        decoded.map_err(|_| self.lines.error(0, "the base64 up to here has a symbol too many or too few"))
    }
}
