//! The tokens of a list, as numbers.

use std::io::{self, Read};

use super::pattern::{LinePattern, STRETCH};
use super::scanner::Scanner;
use crate::input::bytes::invalid;
use crate::input::content::{Number, Numbers};
use crate::input::form::parts::lines::shown;
use crate::input::form::parts::notation::{MAX_TOKEN, Notation};
use crate::input::form::parts::punctuation::unquoted;
use crate::kernels::digits::{Span, extreme_lengths};
use crate::message::{Message, message};

/// With fewer lines of one pattern in a row, it is not worth learning.
const FEW_LINES: usize = 4;
/// After that, so many numbers at most are read singly before it is tried again.
const LONGEST_PAUSE: u64 = 1 << 10;

pub(super) struct Tokens<R> {
    scanner: Scanner<R>,
    notation: Notation,
    count: u64,
    /// The lengths of the shortest and the longest token so far.
    lengths: (usize, usize),
    pattern: LinePattern,
    /// Whether the last line was one of that pattern, and has been passed over.
    is_in_pattern: bool,
    /// The tokens of the lines that have it, their digits, and their numbers.
    spans: Vec<Span>,
    digits: Vec<u64>,
    numbers: Vec<Number>,
    /// The count from which a pattern is tried again, and the numbers from the last try until then.
    next_try: u64,
    pause: u64,
}

impl<R: Read> Tokens<R> {
    pub fn new(scanner: Scanner<R>, notation: Notation) -> Self {
        Self {
            scanner,
            notation,
            count: 0,
            lengths: (usize::MAX, 0),
            pattern: LinePattern::default(),
            is_in_pattern: false,
            spans: Vec::new(),
            digits: Vec::new(),
            numbers: Vec::new(),
            next_try: 0,
            pause: 1,
        }
    }

    /// Reads the numbers of the lines ahead that have its pattern, in whole lines and up to the `most`.
    fn read_ahead(&mut self, most: usize) {
        let text = self.scanner.lines.ahead();
        let text = &text[..text.len().min(STRETCH)];
        let each = self.pattern.tokens();
        let lines = self.pattern.matching_lines(text).min(most / each);
        self.pattern.find_tokens(lines, &mut self.spans);
        self.notation.parse_all(text, &self.spans, &mut self.digits, &mut self.numbers);
        self.numbers.truncate(self.numbers.len() / each * each);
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
        self.is_in_pattern = false;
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

    fn offer(&mut self, most: usize, take: &mut dyn FnMut(&[Number]) -> usize) -> io::Result<usize> {
        if self.count < self.next_try {
            return Ok(0);
        }
        if !self.is_in_pattern && !self.scanner.learn(&mut self.pattern) {
            return Ok(0);
        }
        self.read_ahead(most);
        let each = self.pattern.tokens();
        let taken = take(&self.numbers);
        let lines = taken / each;
        if lines > 0 {
            let tokens = &self.spans[..lines * each];
            self.scanner.pass_over(&self.pattern, tokens);
            let [shortest, longest] = extreme_lengths(tokens).map(usize::from);
            self.lengths = (self.lengths.0.min(shortest), self.lengths.1.max(longest));
            self.count += tokens.len() as u64;
        }
        if !self.is_in_pattern {
            self.pause = if lines < FEW_LINES { LONGEST_PAUSE.min(2 * self.pause) } else { 1 };
            self.next_try = self.count + self.pause - 1;
        }
        self.is_in_pattern |= lines > 0;
        for _ in 0..taken % each {
            self.next()?;
        }
        Ok(taken)
    }

    fn error(&self, why: Message) -> io::Error {
        self.scanner.error(0, message!("{} {}", shown(self.scanner.token()), why))
    }
}

#[cfg(test)]
mod tests {
    use super::super::layout::ListLayout;
    use super::super::rows::Spelling;
    use super::*;
    use crate::input::bytes::Notes;
    use crate::kernels::testing::{on_each_instruction_set, words};
    use crate::options::Reading;

    /// All that comes of a `text`, and how many of its numbers came in bulk.
    fn read(text: &str, layout: &ListLayout, is_in_bulk: bool) -> (String, usize) {
        let Spelling::Numbers(notation) = layout.spelling else { panic!("it has numbers") };
        let notes = Notes::default();
        let mut tokens = Tokens::new(Scanner::new(text.as_bytes(), notes.clone(), layout).unwrap(), notation);
        let mut all = Vec::new();
        let mut in_bulk = 0;
        let ending = loop {
            let most = [1, 2, 7, 100, 5000][all.len() % 5];
            // Now and then it takes only some of what is offered.
            let mut take = |numbers: &[Number]| {
                let taken = if all.len() % 3 == 0 { numbers.len() * 2 / 3 } else { numbers.len() };
                all.extend(&numbers[..taken]);
                taken
            };
            let taken = if is_in_bulk { tokens.offer(most, &mut take).unwrap() } else { 0 };
            in_bulk += taken;
            if taken == 0 {
                match tokens.next() {
                    Ok(Some(number)) => all.push(number),
                    ending => break ending.map_err(|error| error.to_string()),
                }
            }
        };
        (format!("{all:?} {ending:?} {:?}", notes.take()), in_bulk)
    }

    #[test]
    fn lines_in_bulk_give_the_same_numbers_notes_and_errors() {
        type Line = fn(u64) -> String;
        let styles: [(Line, &str); 8] = [
            (|word| format!("{}\n", word >> 32), "{}"),
            (|word| format!("{}\r\n", word % 6 + 1), "{}"),
            (|word| format!("{}\n", (word >> 11) as f64 / 2f64.powi(53)), "{}"),
            (|word| format!("{:e}\n", (word >> 11) as f64 / 2f64.powi(53)), "{}"),
            (|word| format!("{} {}, {}\n", word % 1000, word % 997, word % 991), "{}"),
            (|word| format!("\"{}\",\n", word >> 40), "{}"),
            (|word| format!("{:5}\n", word % 90_000 + 9_000), "{}"),
            (|word| format!("2020-01-{:02},\"a b\",{},x\n", word % 28 + 1, word >> 32), r#"{"column": "3"}"#),
        ];
        let slips = [
            "",
            "\n",
            "#",
            " # 7",
            "x",
            "\r",
            ",",
            "\"",
            "-",
            ".",
            "1e3",
            "nan",
            "\u{1a}",
            "é",
            "\nTotal 12\n",
        ];
        on_each_instruction_set(|| {
            for (seed, (line, reading)) in (0..).zip(styles) {
                let reading: Reading = serde_json::from_str(reading).unwrap();
                let words = words(seed, 1500);
                let tidy: String = words.iter().map(|&word| line(word)).collect();
                let layout = ListLayout::of(&tidy.replace('\r', ""), &reading).unwrap();
                assert!(read(&tidy, &layout, true).1 > 200, "style {seed} is not read in bulk");
                for (slip, word) in slips.iter().cycle().zip(&words[..60]) {
                    let place = *word as usize % tidy.len();
                    let dropped = usize::from(word >> 63 == 1);
                    let end = tidy.len() - (word >> 60) as usize % 4;
                    let text = [&tidy[..place], slip, &tidy[(place + dropped).min(end)..end]].concat();
                    assert!(
                        read(&text, &layout, true).0 == read(&text, &layout, false).0,
                        "{slip:?} at {place} of {seed}"
                    );
                }
            }
        });
    }
}
