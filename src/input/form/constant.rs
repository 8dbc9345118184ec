//! The digits of one long number, such as `3.14159…`. Only those after its point are values.

use std::ops::Range;

use super::parts::punctuation::{span_of, spans, text_of};
use super::parts::survey::{MAX_TITLES, has_words};
use crate::input::bytes::{Peeked, produced, read_up_to};
use crate::message::Message;
use crate::options::Reading;

/// No float is printed with so many digits in a row, unless all its neighbours are too.
const LONG: usize = 25;
/// As many as a number of 64 bits can have.
const MAX_WHOLE_DIGITS: usize = 20;

/// If the text is such a number, the same with blanks up to its point, and words to say so.
pub(super) fn after_point<'a>(
    mut input: Peeked<'a>,
    reading: &Reading,
) -> Result<(Peeked<'a>, &'static str), Message> {
    let Some(lead) = lead(&input.head, reading) else { return Ok((input, "")) };
    input.head[lead].fill(b' ');
    // `bc` ends each line but the last with a backslash.
    let digits = input.through(|mut reader, _| {
        produced(move |text| {
            let count = read_up_to(&mut reader, 1 << 16, text)?;
            text.iter_mut().filter(|byte| **byte == b'\\').for_each(|byte| *byte = b' ');
            Ok(count > 0)
        })
    })?;
    Ok((digits, ", from the point of a long number on"))
}

/// The bytes of its line up to its point.
fn lead(head: &[u8], reading: &Reading) -> Option<Range<usize>> {
    let lines = || head.split(|byte| b"\r\n".contains(byte)).filter(|line| !line.trim_ascii().is_empty());
    let lead = lines().take(MAX_TITLES + 1).find_map(|line| {
        let start = span_of(line, head).start;
        let end = start + point(line)? + 1;
        are_digits(&head[end..], reading).then_some(start..end)
    })?;
    let has_point = |line: &[u8]| {
        line.array_windows().any(|[digit, mark, next]| {
            digit.is_ascii_digit() && b".,".contains(mark) && next.is_ascii_digit()
        })
    };
    let mut rest = head[lead.end..].split(|byte| b"\r\n".contains(byte));
    let is_list = rest.any(|line| has_point(line) && !has_words(&String::from_utf8_lossy(line)));
    // In a table, `1.` is the number of the first row.
    let is_numbered = lines().filter(|line| point(line).is_some()).count() > MAX_TITLES / 4;
    (!is_list && !is_numbered && !reading.has_law()).then_some(lead)
}

/// The place of the point, if the line starts with a number that has one, perhaps after a name such as `pi =`.
fn point(line: &[u8]) -> Option<usize> {
    let after_name = line.iter().take(40).position(|byte| b"=:".contains(byte)).map_or(0, |at| at + 1);
    let number = line[after_name..].trim_ascii_start();
    let number = number.strip_prefix(b"-").unwrap_or(number);
    let whole = number.iter().take_while(|byte| byte.is_ascii_digit()).count();
    let has_point = number.get(whole) == Some(&b'.') || whole == 1 && number.get(1) == Some(&b',');
    (has_point && whole <= MAX_WHOLE_DIGITS).then(|| span_of(number, line).start + whole)
}

/// Whether `text` starts with one long run of digits, or with groups of them where each digit is said to be a value.
fn are_digits(text: &[u8], reading: &Reading) -> bool {
    let length = |span: Range<usize>| {
        let group = text_of(&text[span]).trim_end_matches('\\');
        if group.bytes().all(|byte| byte.is_ascii_hexdigit()) { group.len() } else { 0 }
    };
    let groups: Vec<usize> = spans(text).take(3).map(length).collect();
    let are_values = reading.range.is_some_and(|range| range.least >= 0 && range.most <= 9);
    match groups[..] {
        [first, ..] if first >= LONG => true,
        [first, second, third] => are_values && first > 1 && first == second && second == third,
        _ => false,
    }
}
