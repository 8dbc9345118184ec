//! How a dump writes a row: an offset, groups of bytes, and perhaps the same bytes as text.

use crate::input::form::parts::notation::hex_digits;
use crate::input::form::parts::punctuation::{spans, text_of};

/// `xxd` writes no longer row, and `od` seldom.
const MAX_GROUPS: usize = 256;

#[derive(Clone, Copy)]
pub(super) struct Style {
    pub offset_base: u32,
    base: u32,
    /// The bytes in a group, and in a full row.
    size: usize,
    pub row_bytes: usize,
    /// How far the groups of a full row reach past the offset.
    width: usize,
    pub big_endian: bool,
}

/// The digits of a row's offset, and all that follows them.
pub(super) fn split(line: &[u8]) -> (&str, &[u8]) {
    let line = line.trim_ascii_start();
    let end = line.iter().position(|byte| byte.is_ascii_whitespace() || *byte == b':').unwrap_or(line.len());
    (hex_digits(text_of(&line[..end])), line[end..].strip_prefix(b":").unwrap_or(&line[end..]))
}

impl Style {
    /// Every style in which `line` could be a full row, the likeliest first.
    pub fn candidates(line: &str) -> Vec<Self> {
        let (offset, rest) = split(line.as_bytes());
        let has_colon = line.split_whitespace().next().is_some_and(|offset| offset.ends_with(':'));
        let groups: Vec<_> = spans(rest).take(MAX_GROUPS).collect();
        if offset.len() < 4 {
            return Vec::new();
        }
        let Some(first) = groups.first() else { return Vec::new() };
        let digits = hex_digits(text_of(&rest[first.clone()])).len();
        let mut kinds = vec![
            (2, digits / 8, digits.is_multiple_of(8)),
            (16, digits / 2, digits.is_multiple_of(2) && (has_colon || digits.is_power_of_two())),
        ];
        // `od` gives each type of group its own width. `hexdump -d` pads with zeros.
        for (size, octal, decimal) in [(1, 3, [4, 5]), (2, 6, [6, 7]), (4, 11, [11, 12]), (8, 22, [21, 21])] {
            let is_decimal = decimal.contains(&first.end) || size == 2 && digits == 5;
            kinds.extend([(8, size, digits == octal && !has_colon), (10, size, is_decimal && !has_colon)]);
        }
        let mut styles = Vec::new();
        for (base, size, _) in kinds.into_iter().filter(|&(_, size, fits)| fits && size > 0) {
            let style = Self { offset_base: 16, base, size, row_bytes: 0, width: 0, big_endian: has_colon };
            let mut bytes = Vec::new();
            let mut ends = Vec::new();
            for group in &groups {
                let Some(()) = style.group(&rest[group.clone()], &mut bytes) else { break };
                ends.push((bytes.len(), group.end));
            }
            let offset_bases = if offset.len() == 7 { [8, 16, 10] } else { [16, 10, 8] };
            for &(row_bytes, width) in ends.iter().rev() {
                styles.extend(offset_bases.map(|offset_base| Self {
                    offset_base,
                    row_bytes,
                    width,
                    ..style
                }));
            }
        }
        styles
    }

    /// Appends the bytes of the row that has `rest` after its offset, and returns its text column.
    pub fn row<'a>(self, rest: &'a [u8], bytes: &mut Vec<u8>) -> Option<&'a [u8]> {
        let (start, mut end) = (bytes.len(), 0);
        for group in spans(rest).take_while(|group| group.start < self.width) {
            if bytes.len() - start >= self.row_bytes {
                break;
            }
            end = group.end;
            self.group(&rest[group], bytes)?;
        }
        let text = rest[end..].trim_ascii();
        let is_text = String::from_utf8_lossy(text).chars().count() <= self.row_bytes + 2;
        (is_text && bytes.len() - start <= self.row_bytes).then_some(text)
    }

    /// Whether `rest` has groups, but stops before the place where those of a full row end.
    pub fn stops_short(self, rest: &[u8]) -> bool {
        !rest.trim_ascii().is_empty() && rest.len() < self.width
    }

    fn group(self, group: &[u8], bytes: &mut Vec<u8>) -> Option<()> {
        let start = bytes.len();
        let text = text_of(group);
        if matches!(self.base, 2 | 16) {
            // The last group may be short.
            let (digits, each) = if self.base == 2 { (text, 8) } else { (hex_digits(text), 2) };
            if digits.is_empty() || !digits.len().is_multiple_of(each) || digits.len() > each * self.size {
                return None;
            }
            for byte in digits.as_bytes().chunks(each) {
                let append = |value, &digit| Some(value * self.base + char::from(digit).to_digit(self.base)?);
                bytes.push(byte.iter().try_fold(0, append)? as u8);
            }
        } else {
            let value = i128::from_str_radix(text, self.base).ok()?;
            let bits = 8 * self.size;
            (-1 << (bits - 1)..1 << bits).contains(&value).then_some(())?;
            bytes.extend(&value.to_be_bytes()[16 - self.size..]);
        }
        if !self.big_endian {
            bytes[start..].reverse();
        }
        Some(())
    }

    /// The same with the order of bytes that the text column of `lines` bears out, as it does for `xxd -e`.
    pub fn ordered_by(self, lines: &[&str]) -> Self {
        let agreeing = |style: Self| {
            let agrees = |line: &&&str| {
                let mut bytes = Vec::new();
                let text = style.row(split(line.as_bytes()).1, &mut bytes).unwrap_or_default();
                let shown: String = bytes
                    .iter()
                    .map(|&byte| if (32..127).contains(&byte) { byte.into() } else { '.' })
                    .collect();
                !text.is_empty() && text_of(text).contains(shown.trim())
            };
            lines.iter().filter(agrees).count()
        };
        let other = Self { big_endian: !self.big_endian, ..self };
        if agreeing(other) > agreeing(self) { other } else { self }
    }
}
