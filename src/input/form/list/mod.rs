//! Numbers or digits as text: a list, a column of a table, or a log.

mod characters;
mod dieharder;
mod guess;
mod layout;
mod log;
mod pattern;
mod refusals;
mod rows;
mod scanner;
mod strays;
mod table;
mod tokens;

use std::io::{Cursor, Read};

use super::kind::FormOutput;
use super::parts::columns;
use super::parts::notation::Notation;
use super::parts::survey::after_titles;
use crate::input::bytes::{Notes, Peeked};
use crate::input::content::{Content, List, Numbers};
use crate::input::unicode::Unicode;
use crate::message::{Message, message};
use crate::options::{BITS, LAW, RANGE, Reading};
use characters::{CharacterValues, Characters, DigitWords};
use layout::ListLayout;
use rows::Spelling;
use scanner::Scanner;
use tokens::Tokens;

/// Where a line holds one value or one shuffle, the head grows to so many lines, but to no more bytes than this.
const SAMPLE_LINES: usize = 2048;
const SAMPLE_SHUFFLES: usize = 32;
const MAX_SAMPLE_BYTES: usize = 1 << 22;

pub(super) fn read<'a>(mut input: Peeked<'a>, reading: &Reading) -> Result<FormOutput<'a>, Message> {
    let mut head = Unicode::Utf8.first_lines(&input);
    let mut layout = ListLayout::of(&head, reading)?;
    let wanted = if layout.column.is_some() {
        SAMPLE_LINES
    } else {
        SAMPLE_SHUFFLES * usize::from(layout.are_shuffles)
    };
    if let lines = head.lines().count().max(1)
        && lines < wanted
        && !input.is_whole()
    {
        input.look_at((input.head.len() / lines * wanted).min(MAX_SAMPLE_BYTES))?;
        head = Unicode::Utf8.first_lines(&input);
        layout = ListLayout::of(&head, reading)?;
    }

    let mut how = format!("text of {}", layout.spelling.name());
    how.extend(layout.column.map(|column| format!(" in column {}", column.index + 1)));
    how.extend(layout.places.as_ref().map(|places| format!(" in {}", columns::named(&places.wanted))));
    how.extend(layout.label.as_ref().map(|_| " of a log"));
    how += &after_titles(layout.titles);
    if layout.spelling == Spelling::Numbers(Notation::Roulette) {
        how += ", with 00 as 37";
    }
    let notes = input.notes.clone();
    let is_whole = input.is_whole();
    if let Some(doubt) = layout.doubt.take() {
        notes.doubts.add(doubt);
    }
    let scanner = Scanner::new(input.reader(), notes, &layout)?;
    let content = match layout.spelling {
        Spelling::Digits(_) if reading.range.is_some() || reading.has_law() => {
            return Err(message!("{} and {} are for numbers, and this is a string of digits", RANGE, LAW));
        }
        Spelling::Digits(4) if reading.bits.is_none() => {
            return Err(message!(
                "it is a string of hexadecimal digits; give the width of a word with {}",
                BITS
            ));
        }
        Spelling::Digits(digit_bits) => {
            let bits =
                reading.bits.or(reading.string_word.filter(|word| (1..=32).contains(word))).unwrap_or(32);
            how += &format!(", {bits} to a word with the first on top");
            Content::Bits(Box::new(DigitWords::new(Characters::new(scanner), digit_bits, bits)), bits)
        }
        Spelling::Numbers(notation) | Spelling::Characters(notation) => {
            let numbers = |scanner: Scanner<Box<dyn Read + 'a>>| -> Box<dyn Numbers + 'a> {
                match layout.spelling {
                    Spelling::Numbers(_) => Box::new(Tokens::new(scanner, notation)),
                    _ => Box::new(CharacterValues(Characters::new(scanner), notation)),
                }
            };
            let of_head = ListLayout { count: if is_whole { layout.count } else { None }, ..layout.clone() };
            let sample = || {
                let text = Box::new(Cursor::new(head.clone())) as Box<dyn Read>;
                Scanner::new(text, Notes::default(), &of_head).map(numbers)
            };
            // Text that does not even start with a number is refused here, where more can be said of it.
            sample()?.next()?;
            let bits = layout.bits;
            let row_length = layout.row_length;
            Content::Numbers(List {
                sample: sample()?,
                all: numbers(scanner),
                bits,
                precision: None,
                row_length,
                labels: None,
            })
        }
    };
    Ok(FormOutput::Content(content, how))
}
