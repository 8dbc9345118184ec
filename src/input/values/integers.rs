//! Whole numbers: words of some width, or values in a range.

use std::io;

use super::hints;
use super::range::Uniform;
use super::sample::whole;
use super::uniform::{ConversionRule, converted};
use crate::input::bytes::invalid;
use crate::input::content::{List, Number, Numbers};
use crate::message::{Message, message};
use crate::options::{BITS, FORMAT, RANGE, Reading, ValueRange};
use crate::words::{Bounded, Span, Stream, Values};

/// Among so many sound values the top bit shows, but for one time in 2^32.
const ENOUGH_VALUES: usize = 32;

/// Raw words of so many `bits`, held to the user's `--bits` or `--range`.
pub(super) fn of_raw<'a>(
    stream: Box<dyn Stream + 'a>,
    bits: u32,
    reading: &Reading,
) -> Result<Uniform<'a>, Message> {
    match (reading.bits, reading.range) {
        (Some(fewer), _) if fewer > bits => {
            Err(message!("{}: its words have 1 to {bits} bits, not {fewer}; {} sets the word", BITS, FORMAT))
        }
        (Some(fewer), _) => Ok(of_width(Box::new(Bounded::to_bits(stream, fewer)), fewer)),
        (_, Some(range)) if range.least < 0 || range.most >> bits > 0 => {
            Err(message!("{}: its words are unsigned and have {bits} bits", RANGE))
        }
        (_, Some(range)) => {
            Ok(in_range(Box::new(Bounded::new(stream, range.least as u64..=range.most as u64)), range))
        }
        _ => Ok(of_width(stream, bits)),
    }
}

/// The values of `all`, whose width is settled on the `sample` unless the user or the file has `stated` it.
pub(super) fn of_list<'a>(
    all: Box<dyn Numbers + 'a>,
    sample: &[i128],
    stated: Option<u32>,
    reading: &Reading,
    how: &mut String,
) -> Result<Uniform<'a>, Message> {
    if let Some(range) = reading.range {
        return Ok(in_range(converted(all, Between { range, offset: range.least }), range));
    }
    let (least, most) =
        sample.iter().fold((i128::MAX, 0), |(least, most), &value| (least.min(value), most.max(value)));
    let is_signed = least < 0;
    let seen = 128 - most.max(!least).leading_zeros() + u32::from(is_signed);
    let certain = [8, 16, 32, 64]
        .into_iter()
        .find(|&bits| bits == seen && sample.len() >= ENOUGH_VALUES)
        .or(sample.is_empty().then_some(32));
    let bits = reading.bits.or(stated).or(certain).ok_or_else(|| hints::for_integers(sample, seen))?;
    *how += &format!("{}, of {bits} bits", if is_signed { ", signed" } else { "" });
    let least = if is_signed { -1 << (bits - 1) } else { 0 };
    let range = ValueRange { least, most: least + (1 << bits) - 1 };
    Ok(of_width(converted(all, Between { range, offset: 0 }), bits))
}

fn of_width<'a>(stream: Box<dyn Stream + 'a>, bits: u32) -> Uniform<'a> {
    Uniform { stream, count: 1 << bits, kind: Values::Words }
}

fn in_range<'a>(stream: Box<dyn Stream + 'a>, ValueRange { least, most }: ValueRange) -> Uniform<'a> {
    let count = (most - least + 1) as u128;
    Uniform { stream, count, kind: Values::Range(Span { count, least: Some(least) }) }
}

/// A value is the number less `offset`, modulo the size of the range.
struct Between {
    range: ValueRange,
    offset: i128,
}

impl ConversionRule for Between {
    #[inline]
    fn value(&mut self, number: Number) -> Result<u64, Message> {
        let ValueRange { least, most } = self.range;
        match whole(number).filter(|integer| (least..=most).contains(integer)) {
            Some(integer) if integer < self.offset => Ok((integer + (most - least + 1)) as u64),
            Some(integer) => Ok((integer - self.offset) as u64),
            None => Err(self.refusal()),
        }
    }
}

impl Between {
    #[cold]
    fn refusal(&self) -> Message {
        let ValueRange { least, most } = self.range;
        message!("is not from {least} to {most}; see {} and {}", BITS, RANGE)
    }
}

/// Raw words as the numbers that a law is about.
pub(super) fn as_list<'a>(mut stream: Box<dyn Stream + 'a>) -> List<'a> {
    let words = next_words(&mut *stream);
    let numbers = |stream, words: Vec<u64>, has_ended| -> Box<dyn Numbers + 'a> {
        Box::new(RawNumbers { stream, words, has_ended, last: (0, 0), notes: Vec::new() })
    };
    let has_ended = words.len() < BLOCK;
    List {
        sample: numbers(None, words.clone(), true),
        all: numbers(Some(stream), words, has_ended),
        bits: None,
        precision: None,
        row_length: None,
        labels: None,
    }
}

/// The words that are read at a time.
const BLOCK: usize = 4096;

/// The next one last.
fn next_words(stream: &mut dyn Stream) -> Vec<u64> {
    let mut words = vec![0; BLOCK];
    let filled = stream.fill(&mut words);
    words.truncate(filled);
    words.reverse();
    words
}

struct RawNumbers<'a> {
    /// A sample has none.
    stream: Option<Box<dyn Stream + 'a>>,
    /// Read and not yet given, the next one last.
    words: Vec<u64>,
    has_ended: bool,
    /// The number of the last word given, and that word.
    last: (u64, u64),
    notes: Vec<Message>,
}

impl Numbers for RawNumbers<'_> {
    fn next(&mut self) -> io::Result<Option<Number>> {
        if self.words.is_empty()
            && !self.has_ended
            && let Some(stream) = &mut self.stream
        {
            self.words = next_words(&mut **stream);
            self.has_ended = self.words.len() < BLOCK;
        }
        let Some(word) = self.words.pop() else {
            if let Some(stream) = &mut self.stream {
                self.notes.extend(stream.ending()?.sentences());
            }
            return Ok(None);
        };
        self.last = (self.last.0 + 1, word);
        Ok(Some(Number::Integer(word.into())))
    }

    fn error(&self, why: Message) -> io::Error {
        let (number, word) = self.last;
        invalid(message!("word {number} is {word}, which {}; {} sets the word", why, FORMAT))
    }

    fn notes(&mut self) -> Vec<Message> {
        std::mem::take(&mut self.notes)
    }
}
