//! Text whose lines are labels, tokens or rows of numbers. The user's options say which.

mod cells;
mod hints;
mod labels;
mod reader;
mod rows;
mod tokens;

use super::interrupted;
use super::kind::FormOutput;
use super::parts::survey::{body, most};
use crate::input::bytes::Peeked;
use crate::input::unicode::{self, Unicode};
use crate::message::Message;
use crate::options::{Encoding, Reading};
use crate::stats::AnyLaw;
use cells::{Splitting, is_number};
pub(super) use hints::{doubt_of_prefix, refuse_draws, refuse_labels, with_any_hint};
use reader::Head;

/// All the items of a shuffle, and enough tokens to show their parts, lie within so many bytes.
const LONG_HEAD: usize = 1 << 22;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum RecordKind {
    /// Of a table of weights, or of another sample.
    Labels,
    /// Shuffles whose items are not plain numbers in a list.
    Shuffles,
    /// Draws or directions.
    Rows,
    Tokens,
}

/// Whether the options leave no doubt that the input is text.
fn needs_text(reading: &Reading) -> bool {
    reading.are_tokens()
        || matches!(reading.stated_law(), Some(AnyLaw::Weights(weights)) if weights.numbers().is_none())
}

/// The encoding of text that could be records.
pub(super) fn encoding(head: &[u8], reading: &Reading) -> Result<Option<Unicode>, Message> {
    if !needs_text(reading)
        && (!reading.has_law()
            || reading.format.is_some_and(|format| format != Encoding::Decimal && format != Encoding::Float))
    {
        return Ok(None);
    }
    match (unicode::recognise(head), head) {
        (None, _) if !needs_text(reading) => Ok(None),
        // Labels in another script have too little ASCII to be told from binary.
        (None, [0xff, 0xfe, ..]) => Ok(Some(Unicode::Utf16 { big_endian: false })),
        (None, [0xfe, 0xff, ..]) => Ok(Some(Unicode::Utf16 { big_endian: true })),
        (None, _) if head.len() > 64 => {
            Err("labels and tokens are text, and this is not; save it as UTF-8".into())
        }
        (found, _) => Ok(Some(found.unwrap_or(Unicode::Utf8))),
    }
}

/// The kind of records that the options ask for in text with these first lines.
pub(super) fn wanted(head: &str, is_json: bool, reading: &Reading) -> Result<Option<RecordKind>, Message> {
    if is_json && needs_text(reading) {
        return Err(
            "it is JSON with keys, of which only numbers are read; print one value to a line, as jq -r does"
                .into(),
        );
    } else if is_json {
        return Ok(None);
    }
    // A mistake in the columns is left to the reader of lists.
    let records = || Head::of(head, reading).map(|head| head.records).unwrap_or_default();
    Ok(match reading.stated_law() {
        _ if reading.are_tokens() => Some(RecordKind::Tokens),
        _ if needs_text(reading) => Some(RecordKind::Labels),
        Some(AnyLaw::Draw(_) | AnyLaw::Sphere) => Some(RecordKind::Rows),
        Some(AnyLaw::Shuffle) => are_labelled_shuffles(&records(), reading).then_some(RecordKind::Shuffles),
        None => labels::repeating(&records())
            .filter(|&splitting| labels::has_words(&records(), splitting))
            .map(|_| RecordKind::Labels),
        Some(_) => None,
    })
}

/// Whether the items are labels, or numbers that share one cell of a table.
fn are_labelled_shuffles(records: &[String], reading: &Reading) -> bool {
    let cells = Splitting::Spaced.all(body(records));
    let is_one_column =
        reading.column.as_ref().is_some_and(|column| column != "all" && !column.contains([',', '-']));
    let has_labels = 5 * cells.iter().filter(|cell| !is_number(cell)).count() > cells.len();
    let is_log = body(records).len() > 1 && labels::deck(records).is_none();
    has_labels && !is_log
        || is_one_column && most(body(records), |record| Splitting::Spaced.cells(record).len() > 1)
}

pub(super) fn read<'a>(
    input: Peeked<'a>,
    kind: RecordKind,
    reading: &Reading,
) -> Result<FormOutput<'a>, Message> {
    // A password may hold `^C`.
    let mut input = if kind == RecordKind::Tokens { input } else { interrupted::cut(input)? };
    if matches!(kind, RecordKind::Shuffles | RecordKind::Tokens) {
        input.look_at(LONG_HEAD)?;
    }
    let head = Head::of(&Unicode::Utf8.first_lines(&input), reading)?;
    let (content, how) = match kind {
        RecordKind::Labels => labels::read(input, head, reading)?,
        RecordKind::Shuffles => labels::read_shuffles(input, head)?,
        RecordKind::Rows => rows::read(input, head, reading)?,
        RecordKind::Tokens => tokens::read(input, head)?,
    };
    Ok(FormOutput::Content(content, how))
}
