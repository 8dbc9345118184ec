//! Is it text, and in which encoding?

use std::io::{self, BufRead, BufReader, Read};

use super::Peeked;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Unicode {
    /// Also any code page, as the numbers themselves are ASCII.
    Utf8,
    Utf16 {
        big_endian: bool,
    },
    Utf32,
}

/// Text has next to no control characters, and is mostly ASCII.
pub(super) fn recognise(head: &[u8]) -> Option<Unicode> {
    let is_text = |units: &[u32]| {
        let controls =
            units.iter().filter(|&&unit| unit < 32 && !b"\t\n\r\x0c\x1a".contains(&(unit as u8))).count();
        !units.is_empty()
            && controls <= units.len() / 500
            && 4 * units.iter().filter(|&&unit| unit < 127 || unit == 0xfeff).count() >= 3 * units.len()
    };
    let pairs = |unit: fn([u8; 2]) -> u16| {
        head.as_chunks().0.iter().map(|&pair| unit(pair).into()).collect::<Vec<u32>>()
    };
    // Small 16-bit values can look like UTF-16, so without a byte-order mark it must be mostly digits.
    let is_utf16 = |units: Vec<u32>| {
        is_text(&units)
            && (units[0] == 0xfeff
                || 2 * units.iter().filter(|unit| (48..58).contains(*unit)).count() > units.len())
    };
    if head.starts_with(&[0xff, 0xfe, 0, 0])
        && is_text(&head.as_chunks().0.iter().map(|&four| u32::from_le_bytes(four)).collect::<Vec<_>>())
    {
        Some(Unicode::Utf32)
    } else if is_utf16(pairs(u16::from_le_bytes)) {
        Some(Unicode::Utf16 { big_endian: false })
    } else if is_utf16(pairs(u16::from_be_bytes)) {
        Some(Unicode::Utf16 { big_endian: true })
    } else {
        // Characters are counted, not bytes, or no-break spaces between thousands would make it binary.
        let characters = head.utf8_chunks().flat_map(|chunk| {
            chunk.valid().chars().map(u32::from).chain(chunk.invalid().iter().map(|&byte| byte.into()))
        });
        is_text(&characters.collect::<Vec<_>>()).then_some(Unicode::Utf8)
    }
}

const BOM: &[u8] = "\u{feff}".as_bytes();

/// The same text as UTF-8, without a byte-order mark.
pub(super) fn decoded(input: Peeked, unicode: Option<Unicode>) -> Result<Peeked, String> {
    let input = match unicode {
        Some(Unicode::Utf32) => return Err("it is UTF-32 text; save it as UTF-8".into()),
        Some(Unicode::Utf16 { big_endian }) => Peeked::new(FromUtf16 {
            reader: BufReader::new(input.reader()),
            big_endian,
            pending: Vec::new(),
        })?,
        None if input.head.len() > 64 => {
            return Err("--format names a form of text, and this is binary".into());
        }
        _ => input,
    };
    let marks = input.head.chunks(BOM.len()).take_while(|start| *start == BOM).count();
    let mut reader = input.reader();
    reader.read_exact(&mut vec![0; marks * BOM.len()]).map_err(|error| error.to_string())?;
    Peeked::new(reader)
}

struct FromUtf16<R> {
    reader: R,
    big_endian: bool,
    /// What is left of the last character, last byte first.
    pending: Vec<u8>,
}

impl<R: BufRead> Read for FromUtf16<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        for (filled, slot) in buffer.iter_mut().enumerate() {
            if self.pending.is_empty() {
                let mut pair = self.reader.by_ref().bytes();
                let Some(first) = pair.next().transpose()? else { return Ok(filled) };
                let pair = [first, pair.next().transpose()?.unwrap_or(0xff)];
                let unit = if self.big_endian { u16::from_be_bytes(pair) } else { u16::from_le_bytes(pair) };
                // Half a surrogate pair can only be part of a title or a mistake, so a stand-in will do.
                let character = char::from_u32(unit.into()).unwrap_or(char::REPLACEMENT_CHARACTER);
                self.pending.extend(character.encode_utf8(&mut [0; 4]).bytes().rev());
            }
            *slot = self.pending.pop().unwrap_or_default();
        }
        Ok(buffer.len())
    }
}
