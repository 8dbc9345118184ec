//! Text in which each character counts: a string of bits or hexadecimal digits, or values that are run together.

use std::io::{self, Read};

use super::scanner::Scanner;
use crate::input::content::{Number, Numbers, fill_with};
use crate::input::form::parts::notation::Notation;
use crate::message::{Message, message};
use crate::words::{Ending, Stream};

pub(super) struct Characters<R> {
    scanner: Scanner<R>,
    /// How many of the token's characters have been given.
    given: usize,
}

impl<R: Read> Characters<R> {
    pub fn new(scanner: Scanner<R>) -> Self {
        Self { scanner, given: 0 }
    }

    /// What `parse` makes of the next character. `expected` says what that should be.
    fn next<T>(
        &mut self,
        parse: impl Fn(u8) -> Option<T>,
        expected: impl Fn() -> String,
    ) -> io::Result<Option<T>> {
        loop {
            let Some(&byte) = self.scanner.token().get(self.given) else {
                self.given = 0;
                if self.scanner.advance()? {
                    continue;
                }
                return Ok(None);
            };
            self.given += 1;
            match parse(byte) {
                Some(value) => return Ok(Some(value)),
                None if matches!(byte, b'"' | b'\'') => {}
                None if self.scanner.is_at_brink() && self.scanner.token().len() - self.given < 3 => {
                    self.scanner
                        .lines
                        .note("The last line was cut off, so its last characters were passed over.");
                    return Ok(None);
                }
                None => return Err(self.error(message!("is not {}", expected()))),
            }
        }
    }

    fn error(&self, why: Message) -> io::Error {
        let at = self.given.saturating_sub(1);
        let character = self.scanner.token().get(at..self.given).unwrap_or_default();
        self.scanner.error(at, message!("`{}` {}", character.escape_ascii().to_string(), why))
    }
}

/// A value in each character.
pub(super) struct CharacterValues<R>(pub Characters<R>, pub Notation);

impl<R: Read> Numbers for CharacterValues<R> {
    fn next(&mut self) -> io::Result<Option<Number>> {
        self.0.next(|byte| self.1.parse(&[byte]), || "one of the values".into())
    }

    fn error(&self, why: Message) -> io::Error {
        self.0.error(why)
    }
}

/// A string of binary or hexadecimal digits, cut into words.
pub(super) struct DigitWords<R> {
    characters: Characters<R>,
    digit_bits: u32,
    bits: u32,
    /// The bits that are read and not yet in a word, and their number.
    held: (u128, u32),
    error: Option<io::Error>,
}

impl<R: Read> DigitWords<R> {
    pub fn new(characters: Characters<R>, digit_bits: u32, bits: u32) -> Self {
        Self { characters, digit_bits, bits, held: (0, 0), error: None }
    }

    fn word(&mut self) -> io::Result<Option<u64>> {
        let base = 1 << self.digit_bits;
        while self.held.1 < self.bits {
            let digit = self
                .characters
                .next(|byte| char::from(byte).to_digit(base), || format!("a digit in base {base}"))?;
            let Some(digit) = digit else { return Ok(None) };
            self.held = (self.held.0 << self.digit_bits | u128::from(digit), self.held.1 + self.digit_bits);
        }
        self.held.1 -= self.bits;
        Ok(Some((self.held.0 >> self.held.1) as u64 & u64::MAX >> (64 - self.bits)))
    }
}

impl<R: Read> Stream for DigitWords<R> {
    fn fill(&mut self, words: &mut [u64]) -> usize {
        let filled;
        (filled, self.error) = fill_with(words, || self.word());
        filled
    }

    fn ending(&mut self) -> io::Result<Ending> {
        self.error.take().map_or(Ok(Ending::leaving(self.held.1 as usize, "bit")), Err)
    }
}
