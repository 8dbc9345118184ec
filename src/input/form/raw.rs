//! Raw words, packed bits and raw floats: bytes with no header.

use super::kind::{FormOutput, RawLayout, byte_order};
use super::parts::elements::{Element, ElementKind};
use super::{floats, text_mode};
use crate::input::bytes::Peeked;
use crate::input::content::Content;
use crate::message::{Message, message};
use crate::options::{COLUMN, Encoding, FORMAT, Reading};
use crate::words::{Format, RawReader};

pub(in crate::input) fn read<'a>(input: Peeked<'a>, reading: &Reading) -> Result<FormOutput<'a>, Message> {
    if reading.column.is_some() && !input.head.is_empty() {
        return Err(message!("{} is for text, and this is binary", COLUMN));
    }
    text_mode::refuse(&input.head)?;
    let seen = || floats::recognise(&input.head, reading);
    let packed = if reading.string_word.is_none_or(|word| word == 32) { Format::U32 } else { Format::U8 };
    let (format, big_endian) = match reading.format.or_else(seen) {
        Some(Encoding::Raw(format)) => (format, false),
        Some(Encoding::BigEndian(format)) => (format, true),
        Some(encoding) if let Some(element) = Element::of_floats(encoding) => {
            let how = format!("raw f{} floats, {}", 8 * element.size, byte_order(element.big_endian));
            return Ok(FormOutput::Content(Content::Numbers(element.list(input)), how));
        }
        None if reading.string_word.is_none() => (Format::U32, false),
        _ => (packed, true),
    };
    if matches!(reading.format, Some(Encoding::Raw(_) | Encoding::BigEndian(_)))
        && format.bits() >= 32
        && let Some(floats) = seen()
    {
        return Err(message!(
            "it holds raw floats, and as words they would fail every test; give {}",
            FORMAT.with(floats)
        ));
    }
    let signed = Element::new(ElementKind::Signed, format.bytes(), big_endian);
    if reading.bits.is_some_and(|bits| bits < format.bits() && signed.are_sign_extended(&input.head, bits))
        && is_varied(&input.head)
    {
        return Ok(FormOutput::Raw(Content::Numbers(signed.list(input)), RawLayout { format, big_endian }));
    }
    if are_uuids(&input.head) {
        input.notes.doubts.add(
            "Each 16 of its bytes have the 6 fixed bits of a UUID. If they are UUIDs, write them as text in the usual way.",
        );
    }
    let words = RawReader::new(input.reader(), format, big_endian);
    Ok(FormOutput::Raw(Content::Raw(Box::new(words), format), RawLayout { format, big_endian }))
}

/// UUIDs of version 4 or 7, also in Microsoft's order of bytes, which swaps the version's with the next.
fn are_uuids(head: &[u8]) -> bool {
    let all: &[[u8; 16]] = head.as_chunks().0;
    let have_version =
        |place: usize, version: u8| all.iter().all(|uuid| uuid[place] >> 4 == version && uuid[8] >> 6 == 2);
    all.len() >= 8
        && [(6, 4), (6, 7), (7, 4), (7, 7)].into_iter().any(|(place, version)| have_version(place, version))
        && all.iter().any(|uuid| uuid[9..] != all[0][9..])
}

/// Words of all ones are more likely a fault than the number -1.
fn is_varied(head: &[u8]) -> bool {
    head.iter().any(|byte| !matches!(byte, 0 | 0xff))
}
