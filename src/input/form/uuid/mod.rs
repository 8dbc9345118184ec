//! UUIDs of the versions that are random, less the bits that are not.

mod monotonic;

use std::collections::{HashSet, VecDeque};
use std::io::{self, Read};

use uuid::{Uuid, Variant};

use super::kind::{FormOutput, TextForm};
use super::parts::columns::TextColumn;
use super::parts::lines::{Lines, shown};
use super::parts::punctuation::{is_idle, span_of};
use super::parts::survey::{DataLines, after_titles, busy_lines, has_words, most};
use crate::input::bytes::Peeked;
use crate::input::content::{Content, UuidPart, fill_with};
use crate::message::{Message, message};
use crate::options::{BITS, COLUMN, Encoding, FORMAT, LAW, RANGE, Reading, Rules};
use crate::text::counted;
use crate::words::{Ending, Stream};
use monotonic::Monotonic;

pub(super) const FORM: TextForm = TextForm {
    encoding: Some(Encoding::Uuid),
    goes_with: |format| format == Encoding::Hex,
    recognise: |head, reading| Survey::of(head, reading).is_some(),
    read,
};

/// So many strings of 32 digits with the fixed bits of one version are UUIDs, but for one time in 2^47.
const ENOUGH_UNHYPHENATED: usize = 8;

/// The stretches of letters, digits and hyphens in the `column` of a line, or in all of it.
fn tokens(line: &[u8], column: Option<TextColumn>) -> impl Iterator<Item = &[u8]> {
    let cell = column.map_or(line, |column| column.cell(line).unwrap_or_default());
    let is_prefix = |token: &[u8]| token.eq_ignore_ascii_case(b"urn") || token.eq_ignore_ascii_case(b"uuid");
    cell.split(|&byte| !byte.is_ascii_alphanumeric() && byte != b'-')
        .filter(move |token| !token.is_empty() && !is_prefix(token))
}

fn uuids(line: &str, column: Option<TextColumn>) -> impl Iterator<Item = Uuid> {
    tokens(line.as_bytes(), column).filter_map(|token| Uuid::try_parse_ascii(token).ok())
}

fn is_bracket(line: &[u8]) -> bool {
    line.trim_ascii().iter().all(|byte| b"[]{},".contains(byte))
}

fn version(uuid: &Uuid) -> Option<usize> {
    (uuid.get_variant() == Variant::RFC4122).then(|| uuid.get_version_num())
}

struct Survey<'a> {
    stretch: DataLines<'a>,
    column: Option<TextColumn>,
    first: Vec<Uuid>,
    /// Whether each line also has a label, a time or other columns.
    has_more: bool,
}

impl<'a> Survey<'a> {
    fn of(head: &'a str, reading: &Reading) -> Option<Self> {
        let lines = busy_lines(head);
        let lines: Vec<_> = lines.into_iter().filter(|line| !is_bracket(line.1.as_bytes())).collect();
        let wanted = reading.column.as_deref().filter(|&column| column != "all");
        let column = wanted
            .map(|wanted| TextColumn::find(&lines, wanted, false))
            .transpose()
            .ok()?
            .map(|found| found.0);
        let stretch = DataLines::of(&lines, |line| uuids(line, column).next().is_some())?;
        let first: Vec<Uuid> = stretch.lines.iter().flat_map(|line| uuids(line, column)).collect();
        // Of a single line, the last token may have been cut off.
        let all = stretch.lines.iter().flat_map(|line| tokens(line.as_bytes(), column));
        let others = all.count() - first.len();
        let has_keys = stretch.lines[0].contains("\":");
        let has_more = has_keys || others >= stretch.lines.len().max(2) && 2 * others >= first.len();
        let is_hyphenated = tokens(stretch.lines[0].as_bytes(), column)
            .any(|token| token.len() == 36 && Uuid::try_parse_ascii(token).is_ok());
        let has_fixed_bits = first.len() >= ENOUGH_UNHYPHENATED
            && [4, 7].into_iter().any(|number| most(&first, |uuid| version(uuid) == Some(number)));
        // A log or a JSON object may name its session on every line.
        let are_data = !has_more || 2 * first.iter().collect::<HashSet<_>>().len() > first.len().max(2);
        let is_certain = (is_hyphenated || has_fixed_bits) && are_data;
        (is_certain || reading.format == Some(Encoding::Uuid)).then_some(Self {
            stretch,
            column,
            first,
            has_more,
        })
    }
}

fn read<'a>(input: Peeked<'a>, head: &str, reading: &Reading) -> Result<FormOutput<'a>, Message> {
    let Survey { stretch, column, first, has_more } = Survey::of(head, reading)
        .ok_or_else(|| message!("its first lines are not UUIDs; leave out {}", FORMAT))?;
    if reading.bits.is_some() || reading.range.is_some() || reading.has_law() {
        return Err(message!(
            "it holds UUIDs, whose random bits are known; leave out {}, {} and {}",
            BITS,
            RANGE,
            LAW
        ));
    } else if has_more
        && reading.column.is_none()
        && stretch.lines.len() > 2
        && first.len() >= 2 * stretch.lines.len()
    {
        return Err(message!(
            "it is a table with several UUIDs in a row; choose one with {}, by title or number",
            COLUMN
        ));
    }
    // One that is out of line with the rest is an error at its place.
    let usual = first
        .iter()
        .take(9)
        .map(version)
        .max_by_key(|&number| first.iter().filter(|uuid| version(uuid) == number).count());
    let monotonic = match usual
        .flatten()
        .filter(|&number| 2 * first.iter().filter(|uuid| version(uuid) == Some(number)).count() > first.len())
    {
        Some(4) => None,
        Some(7) if reading.rules == Rules::First => Some(Monotonic::by_the_first_rules(&first)),
        Some(7) => Some(Monotonic::of(&first)),
        Some(number @ (1 | 2 | 6)) => return Err(not_random(number, "a clock and an address").into()),
        Some(number @ (3 | 5)) => return Err(not_random(number, "the hash of a name").into()),
        Some(number) => return Err(not_random(number, "whatever their maker chose").into()),
        None => {
            return Err("its UUIDs have no one version. If they are of several, test each version alone. If they are 128 random bits that only look like UUIDs, take out the hyphens".into());
        }
    };
    let part = monotonic.as_ref().map_or(UuidPart::Free, |monotonic| UuidPart::Last(monotonic.bits));
    let notes = input.notes.clone();
    let titles = after_titles(stretch.titles);
    let mut lines = Lines::new(input.reader(), notes);
    lines.skip(stretch.skipped)?;
    let stream = Box::new(Uuids { lines, column, has_more, monotonic, words: VecDeque::new(), error: None });
    let how = match part {
        UuidPart::Free => format!("UUIDs of version 4{titles}, less their 6 fixed bits"),
        UuidPart::Last(bits) => format!("UUIDs of version 7{titles}, the last {bits} bits of each"),
    };
    Ok(FormOutput::Content(Content::Uuids(stream, part), how))
}

fn not_random(version: usize, made_from: &str) -> String {
    format!("its UUIDs are of version {version}, made from {made_from}; only versions 4 and 7 are random")
}

struct Uuids<R> {
    lines: Lines<R>,
    column: Option<TextColumn>,
    has_more: bool,
    /// It is `None` for version 4.
    monotonic: Option<Monotonic>,
    words: VecDeque<u64>,
    error: Option<io::Error>,
}

impl<R: Read> Uuids<R> {
    fn word(&mut self) -> io::Result<Option<u64>> {
        while self.words.is_empty() && self.lines.advance()? {
            let column = self.column;
            let is_prose = |line: &str| {
                has_words(line) && line.matches('-').count() != 4 && uuids(line, column).next().is_none()
            };
            if !is_idle(self.lines.text())
                && !is_bracket(self.lines.text())
                && !self.lines.signs_off(is_prose)
            {
                self.take_line()?;
            }
        }
        Ok(self.words.pop_front())
    }

    fn take_line(&mut self) -> io::Result<()> {
        let lines = &self.lines;
        let wanted = if self.monotonic.is_some() { 7 } else { 4 };
        let mut has_any = false;
        let text = lines.text();
        for token in tokens(text, self.column) {
            let span = span_of(token, text);
            let refused = |why: &str| Err(lines.error(span.start, message!("{} {}", shown(token), why)));
            let parsed = Uuid::try_parse_ascii(token);
            has_any |= parsed.is_ok();
            match (parsed, &mut self.monotonic) {
                (Ok(uuid), _) if version(&uuid) != Some(wanted) => {
                    return refused(&format!(
                        "does not have the fixed bits of version {wanted}, as the others do"
                    ));
                }
                (Ok(uuid), None) => {
                    let (high, low) = uuid.as_u64_pair();
                    let high = high >> 16 << 12 | high & 0xfff;
                    self.words.extend([high << 1 | low >> 61 & 1, low & u64::MAX >> 3]);
                }
                (Ok(uuid), Some(monotonic)) => self.words.extend(monotonic.words(&uuid)),
                _ if self.has_more => {}
                _ if lines.is_unended() && span.end == text.len() => {
                    lines.cut_off(span.start);
                    return Ok(());
                }
                _ => return refused("is not a UUID"),
            }
        }
        if !has_any && text.iter().any(u8::is_ascii_alphanumeric) {
            if !lines.is_unended() {
                return Err(lines.error(0, "this line has no UUID"));
            }
            lines.cut_off(0);
        }
        Ok(())
    }
}

impl<R: Read> Stream for Uuids<R> {
    fn fill(&mut self, words: &mut [u64]) -> usize {
        let filled;
        (filled, self.error) = fill_with(words, || self.word());
        filled
    }

    fn ending(&mut self) -> io::Result<Ending> {
        let mut ending = self.error.take().map_or(Ok(Ending::default()), Err)?;
        if let Some(&Monotonic { left_out: count @ 1.., .. }) = self.monotonic.as_ref() {
            ending.notes.push(format!(
                "UUIDs of one millisecond follow from each other, as RFC 9562 allows, so only one of them was tested. That leaves out {}.",
                counted(count, "UUID")
            ).into());
        }
        Ok(ending)
    }
}
