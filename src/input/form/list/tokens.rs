//! The tokens of a list, as numbers.

use std::io::{self, Read};

use super::scanner::Scanner;
use crate::input::bytes::invalid;
use crate::input::content::{Number, Numbers};
use crate::input::form::parts::lines::shown;
use crate::input::form::parts::notation::{MAX_TOKEN, Notation};
use crate::input::form::parts::punctuation::unquoted;
use crate::message::{Message, message};

pub(super) struct Tokens<R> {
    scanner: Scanner<R>,
    notation: Notation,
    count: u64,
    /// The lengths of the shortest and the longest token so far.
    lengths: (usize, usize),
}

impl<R: Read> Tokens<R> {
    pub fn new(scanner: Scanner<R>, notation: Notation) -> Self {
        Self { scanner, notation, count: 0, lengths: (usize::MAX, 0) }
    }

    /// Whether a token of this length is so much shorter than all before it that chance is no explanation.
    fn is_visibly_short(&self, length: usize) -> bool {
        let (shortest, longest) = self.lengths;
        let is_fixed = shortest == longest
            && (shortest >= 4 && self.notation != Notation::Decimal || self.count >= 1000);
        self.count >= 8 && length < shortest && (is_fixed || length + 3 <= shortest || self.count >= 10_000)
    }

    fn end(&self) -> io::Result<Option<Number>> {
        match self.scanner.layout.count.filter(|&stated| stated != self.count) {
            Some(stated) => Err(invalid(format!(
                "its header says `count: {stated}`, but it has {} numbers; if none is lost or added, correct that line",
                self.count
            ))),
            None => Ok(None),
        }
    }
}

impl<R: Read> Numbers for Tokens<R> {
    fn next(&mut self) -> io::Result<Option<Number>> {
        if !self.scanner.advance()? {
            return self.end();
        }
        let token = self.scanner.token();
        if token.len() > MAX_TOKEN {
            return Err(self.scanner.error(
                0,
                format_args!("a token is longer than {MAX_TOKEN} characters, which is the limit"),
            ));
        }
        let number = self.notation.parse(unquoted(token));
        if number.is_none()
            && let Some(number) = self.notation.parse_not_finite(unquoted(token))
        {
            self.count += 1;
            return Ok(Some(number));
        }
        let is_promised = self.scanner.layout.count == Some(self.count + 1);
        if self.scanner.is_at_brink()
            && self.count > 0
            && (number.is_none() || self.is_visibly_short(token.len()) && !is_promised)
        {
            self.scanner.cut_off();
            return self.end();
        }
        self.lengths = (self.lengths.0.min(token.len()), self.lengths.1.max(token.len()));
        self.count += 1;
        if token == b"*" {
            return Err(self.error("stands for lines that a dump left out; give od or hexdump -v".into()));
        }
        number.map(Some).ok_or_else(|| self.error(message!("is not a {} number", self.notation.name())))
    }

    fn error(&self, why: Message) -> io::Error {
        self.scanner.error(0, message!("{} {}", shown(self.scanner.token()), why))
    }
}
