//! Is it text, and in which encoding?

use super::bytes::{Peeked, produced, read_up_to};
use crate::message::Message;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Unicode {
    /// Also any code page, as the numbers themselves are ASCII.
    Utf8,
    Utf16 {
        big_endian: bool,
    },
    Utf32,
}

/// How many of a text's code units are of each sort.
#[derive(Default)]
struct UnitCounts {
    all: usize,
    ascii: usize,
    controls: usize,
    digits: usize,
    separators: usize,
    line_ends: usize,
}

impl UnitCounts {
    fn of(units: impl Iterator<Item = u32>) -> Self {
        let mut census = Self::default();
        let mut previous = 0;
        for unit in units {
            let byte = u8::try_from(unit).unwrap_or(u8::MAX);
            census.all += 1;
            census.ascii += usize::from(byte < 127 || unit == 0xfeff);
            census.digits += usize::from(byte.is_ascii_digit());
            census.separators +=
                usize::from(matches!(byte, b' ' | b'\t' | b'\n' | b'\r' | b',' | b'.' | b';'));
            census.line_ends += usize::from(matches!(byte, b'\n' | b'\r'));
            census.controls += usize::from(byte < 32 && !matches!(byte, b'\t' | b'\n' | b'\r' | 0x0c | 0x1a));
            // A terminal's colours are part of many a log.
            census.controls -= usize::from((previous, byte) == (0x1b, b'['));
            previous = byte;
        }
        census
    }

    fn is_clean(&self) -> bool {
        self.all > 0 && self.controls <= self.all / 500
    }

    /// Whether digits and what stands between numbers are more than so many tenths of it.
    fn is_numeric(&self, tenths: usize) -> bool {
        10 * (self.digits + self.separators) > tenths * self.all && 5 * self.digits >= self.all
    }
}

/// Text has next to no control characters. What else it takes is such that 16 random bytes have it once in a
/// million times, and 32 never.
pub(super) fn recognise(head: &[u8]) -> Option<Unicode> {
    // Small 16-bit values can look like UTF-16, so without a byte-order mark it must be mostly numbers.
    let is_utf16 = |big_endian| {
        let census = UnitCounts::of(utf16_units(head, big_endian).map(u32::from));
        let is_marked = utf16_units(head, big_endian).next() == Some(0xfeff);
        census.is_clean() && if is_marked { 3 * census.ascii > census.all } else { census.is_numeric(5) }
    };
    let is_utf32 = |unit: fn([u8; 4]) -> u32| {
        let units = || head.as_chunks().0.iter().map(|&four| unit(four));
        units().next() == Some(0xfeff)
            && units().all(|unit| unit <= char::MAX.into())
            && UnitCounts::of(units()).is_clean()
    };
    if is_utf32(u32::from_le_bytes) || is_utf32(u32::from_be_bytes) {
        Some(Unicode::Utf32)
    } else if let Some(big_endian) = [false, true].into_iter().find(|&big_endian| is_utf16(big_endian)) {
        Some(Unicode::Utf16 { big_endian })
    } else {
        is_narrow_text(head).then_some(Unicode::Utf8)
    }
}

fn is_narrow_text(head: &[u8]) -> bool {
    let census = UnitCounts::of(head.iter().map(|&byte| byte.into()));
    // The head may end in the middle of a character.
    let is_utf8 =
        str::from_utf8(head).err().is_none_or(|error| error.error_len().is_none() && head.len() > 64);
    let has_lines = census.line_ends > 0;
    let is_plain = match census.all {
        ..32 if is_utf8 => census.is_numeric(3) || census.ascii == census.all,
        _ if is_utf8 => has_lines || 4 * census.ascii >= 3 * census.all,
        // A title or a label in some code page.
        ..128 => has_lines && census.is_numeric(5) && census.digits + census.separators >= 14,
        _ => 4 * census.ascii >= 3 * census.all || has_lines && 10 * census.digits >= census.all,
    };
    // A serial line starts with noise, and a file that was being written may end in zeros.
    let written = head.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1);
    let is_noisy_list = census.line_ends >= 16 && UnitCounts { all: written, ..census }.is_numeric(9);
    census.is_clean() && is_plain || is_noisy_list
}

fn utf16_units(bytes: &[u8], big_endian: bool) -> impl Iterator<Item = u16> {
    let unit = if big_endian { u16::from_be_bytes } else { u16::from_le_bytes };
    bytes.as_chunks().0.iter().map(move |&pair| unit(pair))
}

/// A surrogate pair that is cut in two can only be part of a title or a mistake, so a stand-in will do.
fn from_utf16(bytes: &[u8], big_endian: bool) -> String {
    let characters = char::decode_utf16(utf16_units(bytes, big_endian));
    let half = (bytes.len() % 2 == 1).then_some(char::REPLACEMENT_CHARACTER);
    characters.map(|character| character.unwrap_or(char::REPLACEMENT_CHARACTER)).chain(half).collect()
}

impl Unicode {
    /// The first lines of `input`, with `\n` for line ends. Only the input's own last line can lack one.
    pub fn first_lines(self, input: &Peeked) -> String {
        let text = match self {
            Self::Utf16 { big_endian } => from_utf16(&input.head, big_endian).into(),
            _ => String::from_utf8_lossy(&input.head),
        };
        let mut text = text.trim_start_matches('\u{feff}').replace("\r\n", "\n").replace('\r', "\n");
        if !input.is_whole() {
            // The head may end in the middle of a row or a number.
            let last = |ends: &[char]| text.rfind(ends).filter(|&end| 2 * end > text.len());
            let end = last(&['\n']).or(last(&[' ', '\t', ';'])).or(last(&[',', '|', ':']));
            text.truncate(end.unwrap_or(text.len()));
            text.push('\n');
        }
        text
    }

    /// The same text as UTF-8, without a byte-order mark.
    pub fn decoded(self, input: Peeked) -> Result<Peeked, Message> {
        const BOM: &[u8] = "\u{feff}".as_bytes();
        let mut input = match self {
            Self::Utf32 => return Err("it is UTF-32 text; save it as UTF-8".into()),
            Self::Utf16 { big_endian } => input.through(|mut reader, _| {
                produced(move |text| {
                    let count = read_up_to(&mut reader, 1 << 16, text)?;
                    *text = from_utf16(text, big_endian).into_bytes();
                    Ok(count > 0)
                })
            })?,
            Self::Utf8 => input,
        };
        let marks = input.head.chunks(BOM.len()).take_while(|start| *start == BOM).count();
        let length = input.head.len();
        input.head.drain(..marks * BOM.len());
        input.look_at(length).map(|()| input)
    }
}
