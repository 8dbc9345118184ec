//! The second stage: finds the values in the bytes. A new form is a file here, and a line in `BINARY` or `TEXT`.
//!
//! Labels, tokens and rows of numbers are `records`, which an option asks for. What is none of those is a `list` of numbers if it is text, and `raw` words if not.

mod base64;
mod constant;
mod dump;
mod floats;
mod hex_bytes;
mod interrupted;
mod json;
mod kind;
mod list;
mod npy;
mod parts;
mod raw;
mod records;
mod text_mode;
mod uuid;
mod wav;

use super::bytes::{Notes, Peeked};
use super::unicode::{self, Unicode};
use crate::message::{Message, message};
use crate::options::{Encoding, FORMAT, RANGE, Reading, ValueRange};
use crate::words::Format;
pub(super) use kind::FormOutput;
pub(crate) use kind::RawLayout;
use kind::{BinaryForm, TextForm};
pub(super) use raw::read as read_raw;

const BINARY: [BinaryForm; 2] = [npy::FORM, wav::FORM];
const TEXT: [TextForm; 5] = [uuid::FORM, json::FORM, dump::FORM, hex_bytes::FORM, base64::FORM];

/// Whether it begins with the header of a binary form.
pub(super) fn is_announced(head: &[u8]) -> bool {
    BINARY.iter().any(|form| (form.recognise)(head))
}

pub(super) fn read<'a>(input: Peeked<'a>, reading: &Reading) -> Result<FormOutput<'a>, Message> {
    let format = reading.format;
    let announced = BINARY.iter().find(|form| (form.recognise)(&input.head));
    if let Some(form) = announced.or(BINARY.iter().find(|form| Some(form.encoding) == format)) {
        return (form.read)(input, reading);
    }
    // These are not told from the text, so they come before any guess at it.
    if let Some(unicode) = records::encoding(&input.head, reading)?
        && let head = unicode.first_lines(&input)
        && let Some(kind) = records::wanted(&head, (json::FORM.recognise)(&head, reading), reading)?
    {
        return records::read(unicode.decoded(input)?, kind, reading);
    }
    let may_be_binary = format.is_none_or(Encoding::is_binary);
    let unicode = match unicode::recognise(&input.head) {
        Some(_) if may_be_binary && is_stuck(&input.head, reading) || are_values(&input.head, reading) => {
            return raw::read(input, reading);
        }
        Some(unicode) => unicode,
        None if may_be_binary => return raw::read(input, reading),
        None if input.head.len() > 64 => {
            return Err(message!("{} names a form of text, and this is binary; leave it out", FORMAT));
        }
        None => Unicode::Utf8,
    };
    if format.is_some_and(Encoding::is_binary) && text_form(&unicode.first_lines(&input), reading).is_none() {
        if reading.bits.is_some_and(|bits| bits < 8) || reading.range.is_some() {
            return raw::read(input, reading);
        }
        return Err(message!(
            "it is text, and as raw words it would fail every test; leave out {}. Raw bytes that only look like \
                 text can be read with {}",
            FORMAT,
            FORMAT.with("u8").and(RANGE.with("0..255"))
        ));
    }
    // The text column of a dump shows any pair of characters now and then.
    let is_dump = (dump::FORM.recognise)(&unicode.first_lines(&input), reading);
    let input = unicode.decoded(input)?;
    let input = if is_dump { input } else { interrupted::cut(input)? };
    let (input, part) = constant::after_point(input, reading)?;
    let head = Unicode::Utf8.first_lines(&input);
    let found = match text_form(&head, reading) {
        Some(form) => {
            records::doubt_of_prefix(&head, reading)
                .into_iter()
                .for_each(|doubt| input.notes.doubts.add(doubt));
            (form.read)(input, &head, reading)
        }
        None => {
            records::refuse_labels(&head, reading)?;
            records::refuse_draws(&head, reading)?;
            if reading.guess && are_plain_tokens(&head, reading) {
                return records::read(input, records::RecordKind::Tokens, reading);
            }
            list::read(input, reading).map_err(|why| records::with_any_hint(why, &head, reading))
        }
    };
    Ok(match found? {
        FormOutput::Bytes(bytes, how) => FormOutput::Bytes(bytes, how + part),
        FormOutput::Content(content, how) => FormOutput::Content(content, how + part),
        raw @ FormOutput::Raw(..) => raw,
    })
}

/// Whether these first lines are of one length, and are refused as a list with the advice to read them as tokens.
fn are_plain_tokens(head: &str, reading: &Reading) -> bool {
    let lines: Vec<&str> = head.lines().collect();
    let lines = parts::survey::body(&lines);
    let as_list = || list::read(Peeked::new(head.as_bytes(), Notes::default())?, reading);
    let advises_tokens = |why: Message| {
        let why = records::with_any_hint(why, head, reading);
        why.names(FORMAT, "token")
    };
    lines.len() >= 6
        && lines.iter().all(|line| line.len() == lines[0].len())
        && as_list().is_err_and(advises_tokens)
}

/// The form that these first lines are recognised as, or else the one that was asked for.
fn text_form(head: &str, reading: &Reading) -> Option<&'static TextForm> {
    let format = reading.format;
    let recognised = TEXT.iter().find(|form| {
        format.is_none_or(|format| Some(format) == form.encoding || (form.goes_with)(format))
            && (form.recognise)(head, reading)
    });
    recognised.or(TEXT.iter().find(|form| format.is_some() && form.encoding == format))
}

/// Whether the user has said that the characters themselves are the values, as with `--format u8 --range 65..70`.
fn are_values(head: &[u8], reading: &Reading) -> bool {
    let holds = |range: ValueRange| {
        range.least >= 32 && head.iter().all(|&byte| (range.least..=range.most).contains(&byte.into()))
    };
    reading.format == Some(Encoding::Raw(Format::U8)) && reading.range.is_some_and(holds)
}

/// A stuck source may happen to repeat a printable word. That is a failure, and no misunderstanding.
fn is_stuck(head: &[u8], reading: &Reading) -> bool {
    let longest = match head.len() {
        ..32 => 0,
        32..256 => 1,
        _ => 16,
    };
    let are_numbers = reading.format.is_none()
        && (reading.range.is_some() || reading.has_law())
        && head.iter().any(u8::is_ascii_digit);
    !are_numbers && (1..=longest).any(|period| head[period..] == head[..head.len() - period])
}
