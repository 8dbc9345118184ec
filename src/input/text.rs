//! Reads text, once its layout is known.

use std::io::{self, BufRead, BufReader};

use super::content::{self, List, Number, Numbers};
use super::layout::{Content, Layout};
use super::numbers::Notation;
use super::scanner::{Scanner, is_separator, unquoted};
use super::{Peeked, Reading};
use crate::text::{counted, quoted};
use crate::words::{Ending, Stream};

pub(super) fn values<'a>(
    input: Peeked<'a>,
    reading: &Reading,
) -> Result<(content::Content<'a>, String), String> {
    // The head may end in the middle of a row or a number.
    let last = |is_end: fn(u8) -> bool| {
        input.head.iter().rposition(|&byte| is_end(byte)).filter(|&end| 2 * end > input.head.len())
    };
    let end = last(|byte| byte == b'\n' || byte == b'\r').or_else(|| last(|byte| is_separator(byte, false)));
    let head = input.head[..end.filter(|_| !input.is_whole()).unwrap_or(input.head.len())].to_vec();
    let layout =
        Layout::of(&String::from_utf8_lossy(&head).replace("\r\n", "\n").replace('\r', "\n"), reading)?;

    let mut how = format!("text of {}", layout.content.name());
    how.extend(layout.column.map(|(_, index)| format!(" in column {}", index + 1)));
    how.extend((layout.titles > 0).then(|| format!(" after {}", counted(layout.titles, "title line"))));
    let scanner = past_titles(BufReader::with_capacity(1 << 16, input.reader()), &layout)?;
    let content = match layout.content {
        Content::Digits(_) if reading.range.is_some() => {
            return Err("--range is for numbers, and this is a string of digits".into());
        }
        Content::Digits(4) if reading.bits.is_none() => {
            return Err("it is a string of hexadecimal digits; give the width of a word with --bits".into());
        }
        Content::Digits(digit_bits) => {
            let bits =
                reading.bits.or(reading.string_word.filter(|word| (1..=32).contains(word))).unwrap_or(32);
            how += &format!(", {bits} to a word with the first on top");
            content::Content::Bits(
                Box::new(Digits { scanner, digit_bits, bits, held: (0, 0), error: None }),
                bits,
            )
        }
        Content::Numbers(notation) => {
            let sample = Tokens {
                scanner: past_titles(io::Cursor::new(head), &layout)?,
                notation,
                column: layout.column,
                row: Vec::new(),
            };
            let all = Tokens { scanner, notation, column: layout.column, row: Vec::new() };
            content::Content::Numbers(List {
                sample: Box::new(sample),
                all: Box::new(all),
                bits: layout.bits,
                precision: None,
                row_length: None,
            })
        }
    };
    Ok((content, how))
}

fn past_titles<R: BufRead>(reader: R, layout: &Layout) -> Result<Scanner<R>, String> {
    let mut scanner = Scanner::new(reader, layout.decimal_comma);
    (0..layout.skipped).try_for_each(|_| scanner.skip_line()).map_err(|error| error.to_string())?;
    Ok(scanner)
}

struct Tokens<R> {
    scanner: Scanner<R>,
    notation: Notation,
    column: Option<(u8, usize)>,
    row: Vec<u8>,
}

impl<R: BufRead> Numbers for Tokens<R> {
    fn next(&mut self) -> io::Result<Option<Number>> {
        let found = match self.column {
            Some((delimiter, index)) => self.scanner.cell(delimiter, index, &mut self.row)?,
            None => self.scanner.item()?,
        };
        let parse = || {
            self.notation
                .parse(unquoted(&self.scanner.token))
                .ok_or_else(|| self.error(&format!("is not a {} number", self.notation.name())))
        };
        found.then(parse).transpose()
    }

    fn error(&self, why: &str) -> io::Error {
        self.scanner.error(format_args!("{} {why}", quoted(&String::from_utf8_lossy(&self.scanner.token))))
    }
}

/// A string of binary or hexadecimal digits, cut into words.
struct Digits<R> {
    scanner: Scanner<R>,
    digit_bits: u32,
    bits: u32,
    /// The bits that are read and not yet in a word, and their number.
    held: (u128, u32),
    error: Option<io::Error>,
}

impl<R: BufRead> Digits<R> {
    fn word(&mut self) -> io::Result<Option<u64>> {
        while self.held.1 < self.bits {
            let Some(byte) = self.scanner.symbol()? else { return Ok(None) };
            match char::from(byte).to_digit(1 << self.digit_bits) {
                Some(digit) => {
                    self.held =
                        (self.held.0 << self.digit_bits | u128::from(digit), self.held.1 + self.digit_bits)
                }
                None if b"\"'".contains(&byte) => {}
                None => {
                    return Err(self.scanner.error(format_args!(
                        "`{}` is not a digit in base {}",
                        byte.escape_ascii(),
                        1 << self.digit_bits
                    )));
                }
            }
        }
        self.held.1 -= self.bits;
        Ok(Some((self.held.0 >> self.held.1) as u64 & u64::MAX >> (64 - self.bits)))
    }
}

impl<R: BufRead> Stream for Digits<R> {
    fn fill(&mut self, words: &mut [u64]) -> usize {
        let filled;
        (filled, self.error) = content::fill_with(words, || self.word());
        filled
    }

    fn ending(&mut self) -> io::Result<Ending> {
        self.error.take().map_or(Ok(Ending::leaving(self.held.1 as usize, "bit")), Err)
    }
}
