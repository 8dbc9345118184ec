//! Rows of numbers that all have one length: draws and directions.
//!
//! A row is a line, or within brackets the innermost pair of those, as programs print a list of lists.

use std::collections::HashSet;
use std::io;

use foldhash::HashMap;

use super::cells::Splitting;
use super::labels::natural_order;
use super::reader::{Head, Records};
use crate::input::bytes::Peeked;
use crate::input::content::{Content, List, Number, Numbers};
use crate::input::form::parts::lines::shown;
use crate::input::form::parts::notation::Notation;
use crate::input::form::parts::punctuation::{is_separator, items, unquoted};
use crate::input::form::parts::survey::{body, most};
use crate::message::{Message, message};
use crate::options::{COLUMN, Reading};
use crate::stats::{AnyLaw, DrawLaw};
use crate::text::counted;
use crate::words::outcomes::LabelList;

/// No row is longer.
const MAX_LENGTH: usize = 1024;

/// How the items of a row are written.
#[derive(Clone)]
enum Spelling {
    /// Whole numbers from 0 on, which may have hyphens between them.
    Counts,
    Reals {
        decimal_comma: bool,
    },
    Labels(Splitting, HashMap<Box<[u8]>, u32>),
}

pub(super) fn read<'a>(
    input: Peeked<'a>,
    head: Head,
    reading: &Reading,
) -> Result<(Content<'a>, String), Message> {
    let draw = if let Some(AnyLaw::Draw(draw)) = reading.stated_law() { Some(*draw) } else { None };
    let labels = draw.and_then(|draw| labels_of(&head, draw));
    let spelling = match &labels {
        Some((splitting, labels)) => Spelling::Labels(
            *splitting,
            labels.iter().zip(0..).map(|(label, number)| (label.as_bytes().into(), number)).collect(),
        ),
        None if draw.is_some() => Spelling::Counts,
        None => Spelling::Reals { decimal_comma: has_decimal_comma(body(&head.records)) },
    };
    // A title may have numbers, as `ball 1, ball 2` and pandas' `0,1,2` do.
    let is_numbering = |record: &str| {
        items(record, false).iter().zip(0..).all(|(item, column)| item.parse() == Ok(column))
            && record.contains('1')
    };
    let titles = head.titles(|record| {
        let mut row = RowParser::new(spelling.clone());
        !is_numbering(record)
            && row.take(record.as_bytes(), false).is_ok()
            && (!row.numbers.is_empty() || row.depth > 0)
    });
    let rows = |records, length| RowNumbers {
        records,
        parser: RowParser::new(spelling.clone()),
        length,
        given: 0,
        has_columns: head.has_columns(),
        count: 0,
    };
    let length = match draw {
        Some(draw) => Some(draw.picks),
        None => {
            let mut first = rows(head.sample(titles)?, None);
            first.next()?;
            first.length
        }
    };
    let what = if labels.is_some() { "rows of labels" } else { "rows of numbers" };
    let labels = labels.map(|(_, labels)| {
        let list = LabelList::default();
        *list.labels() = labels;
        list
    });
    let list = List {
        sample: Box::new(Lenient(rows(head.sample(titles)?, length))),
        all: Box::new(rows(head.all(input, titles)?, length)),
        bits: None,
        precision: None,
        row_length: length,
        labels,
    };
    Ok((Content::Numbers(list), head.how(what, titles)))
}

/// The labels that are drawn, if the first rows have all of them.
fn labels_of(head: &Head, draw: DrawLaw) -> Option<(Splitting, Vec<String>)> {
    [Splitting::Delimited, Splitting::Spaced].into_iter().find_map(|splitting| {
        let rows: Vec<Vec<&str>> = body(&head.records).iter().map(|record| splitting.cells(record)).collect();
        let whole = rows.iter().take(rows.len().saturating_sub(1)).filter(|row| row.len() == draw.picks);
        let labels: HashSet<&str> = whole.flatten().copied().collect();
        let has_words = labels.iter().any(|label| label.parse::<f64>().is_err());
        (has_words && labels.len() == draw.items)
            .then(|| (splitting, natural_order(labels.into_iter().collect())))
    })
}

fn has_decimal_comma(records: &[String]) -> bool {
    let items: Vec<&str> = records.iter().flat_map(|record| items(record, true)).collect();
    most(&items, |item| {
        item.contains(',') && !item.contains('.') && !item.ends_with(',') && Notation::Float.fits(item)
    }) && items.len() > records.len()
}

/// Turns records into numbers, and notes where rows end.
struct RowParser {
    spelling: Spelling,
    numbers: Vec<Number>,
    /// Where each whole row ends among the numbers.
    ends: Vec<usize>,
    /// The brackets that are open.
    depth: usize,
}

impl RowParser {
    fn new(spelling: Spelling) -> Self {
        Self { spelling, numbers: Vec::new(), ends: Vec::new(), depth: 0 }
    }

    fn end_row(&mut self) {
        if self.numbers.len() > self.ends.last().copied().unwrap_or(0) {
            self.ends.push(self.numbers.len());
        }
    }

    /// The error is the item that cannot be read. The line of the `record` may go on in the next.
    fn take<'r>(&mut self, record: &'r [u8], goes_on: bool) -> Result<(), &'r [u8]> {
        let (notation, decimal_comma) = match &self.spelling {
            Spelling::Counts => (Notation::Decimal, false),
            Spelling::Reals { decimal_comma } => (Notation::Float, *decimal_comma),
            Spelling::Labels(splitting, numbers) => {
                let mut from = 0;
                while let Some((cell, next)) = splitting.next(record, from) {
                    let number = numbers.get(&record[cell.clone()]).ok_or(&record[cell])?;
                    self.numbers.push(Number::Integer((*number).into()));
                    from = next;
                }
                self.end_row();
                return Ok(());
            }
        };
        let parts = |byte: &u8| {
            is_separator(*byte, decimal_comma)
                || *byte == b'"'
                || *byte == b'-' && notation == Notation::Decimal
        };
        let mut rest = record;
        while let Some((first, after)) = rest.split_first() {
            if parts(first) {
                match first {
                    b'[' | b'(' | b'{' => self.depth += 1,
                    b']' | b')' | b'}' => {
                        self.depth = self.depth.saturating_sub(1);
                        self.end_row();
                    }
                    _ => {}
                }
                rest = after;
                continue;
            }
            let item = unquoted(
                rest.split_off(..rest.iter().position(parts).unwrap_or(rest.len())).unwrap_or_default(),
            );
            self.numbers.push(notation.parse(item).or_else(|| notation.parse_not_finite(item)).ok_or(item)?);
        }
        let open = self.numbers.len() - self.ends.last().copied().unwrap_or(0);
        if self.depth == 0 && !goes_on || open > MAX_LENGTH {
            self.end_row();
        }
        Ok(())
    }
}

struct RowNumbers<'a> {
    records: Records<'a>,
    parser: RowParser,
    /// It is `None` until the first row sets it.
    length: Option<usize>,
    /// How many of the parser's numbers have been given.
    given: usize,
    has_columns: bool,
    /// The rows so far.
    count: u64,
}

impl RowNumbers<'_> {
    /// Reads on until there are whole rows, and says whether there are any.
    fn read_rows(&mut self) -> io::Result<bool> {
        self.parser.numbers.drain(..std::mem::take(&mut self.given));
        self.parser.ends.clear();
        while self.parser.ends.is_empty() {
            if !self.records.advance()? {
                return Ok(false);
            }
            let fault = match self.parser.take(self.records.text(), self.records.goes_on()) {
                Err(item) if matches!(self.parser.spelling, Spelling::Labels(..)) => {
                    Some(message!("{} is none of the items of the first rows", shown(item)))
                }
                Err(item) if matches!(self.parser.spelling, Spelling::Counts) => Some(message!(
                    "{} is not a whole number{}. Labels are read if the first lines have all that there are to draw",
                    shown(item),
                    self.advice()
                )),
                Err(item) => Some(message!("{} is not a number{}", shown(item), self.advice())),
                Ok(()) if self.records.text().trim_ascii().is_empty() => {
                    Some("this row has no numbers".into())
                }
                Ok(()) => self.wrong_length(),
            };
            if let Some(why) = fault {
                self.parser.numbers.clear();
                self.parser.ends.clear();
                return if self.count > 0 && self.records.ends_here() {
                    Ok(false)
                } else {
                    Err(self.records.error(why))
                };
            }
        }
        self.count += self.parser.ends.len() as u64;
        Ok(true)
    }

    fn wrong_length(&mut self) -> Option<Message> {
        let mut start = 0;
        let mut lengths =
            self.parser.ends.iter().map(|&end| end - std::mem::replace(&mut start, end)).peekable();
        let due = *self.length.get_or_insert(*lengths.peek()?);
        let length = lengths.find(|&length| length != due)?;
        let advice = if length > due { self.advice() } else { Message::default() };
        Some(message!("this row has {}, where each should have {due}{}", counted(length, "number"), advice))
    }

    fn advice(&self) -> Message {
        if self.has_columns || self.count > 0 {
            return Message::default();
        }
        message!("; if it has other columns too, choose these with {}, as in {}", COLUMN, COLUMN.with("2-4"))
    }
}

impl Numbers for RowNumbers<'_> {
    fn next(&mut self) -> io::Result<Option<Number>> {
        if self.given == self.parser.ends.last().copied().unwrap_or(0) && !self.read_rows()? {
            return Ok(None);
        }
        self.given += 1;
        Ok(Some(self.parser.numbers[self.given - 1]))
    }

    fn error(&self, why: Message) -> io::Error {
        let item =
            match (self.given.checked_sub(1).map(|last| self.parser.numbers[last]), &self.parser.spelling) {
                (Some(Number::Integer(number)), Spelling::Labels(_, numbers)) => numbers
                    .iter()
                    .find(|entry| i128::from(*entry.1) == number)
                    .map(|entry| shown(entry.0))
                    .unwrap_or_default(),
                (Some(Number::Integer(number)), _) => number.to_string(),
                _ => "a number".into(),
            };
        self.records.error(message!("{item} {}", why))
    }

    fn notes(&mut self) -> Vec<Message> {
        Vec::from_iter(
            (self.parser.numbers.len() > self.given)
                .then(|| "The last row was cut off, and was passed over.".into()),
        )
    }
}

/// The first lines may end in the middle of a row. Any true mistake is met again when all lines are read.
struct Lenient<'a>(RowNumbers<'a>);

impl Numbers for Lenient<'_> {
    fn next(&mut self) -> io::Result<Option<Number>> {
        self.0.next().or_else(|error| if self.0.count > 0 { Ok(None) } else { Err(error) })
    }

    fn error(&self, why: Message) -> io::Error {
        self.0.error(why)
    }
}
