//! Input as the samples of a noise source. They need not be uniform, so they skip the stage of values.

use std::io::Read;

use super::bytes::{Notes, Peeked};
use super::container::Wrappings;
use super::content::{Content, Number, Numbers};
use super::form::{self, FormOutput};
use super::sample_words::SampleWords;
use super::{noted, unicode};
use crate::message::{FrontEnd, Message, OptionName, OptionScope, message};
use crate::options::{BITS, Encoding, FORMAT, LAW, Reading};
use crate::words::Format;

pub(crate) const MAX_SAMPLES: OptionName =
    OptionName::new("max_samples", OptionScope::ProgramAnd(FrontEnd::Python));

pub(crate) struct Captured {
    /// Negative ones are in two's complement.
    pub values: Vec<u64>,
    pub bits: u32,
    pub notes: Vec<Message>,
    /// Whether they are raw bytes, of which the user has not said that each is a sample.
    pub is_width_guessed: bool,
}

impl Captured {
    /// Unless their `bits` are stated, they have as many as they need.
    pub fn of_integers(integers: impl Iterator<Item = i128>, bits: Option<u32>) -> Result<Self, Message> {
        let (mut least, mut most) = (0, 0);
        let mut values = Vec::from_iter(integers.map(|integer| {
            (least, most) = (least.min(integer), most.max(integer));
            integer as u64
        }));
        let needed = (128 - most.max(!least).leading_zeros() + u32::from(least < 0)).max(1);
        let bits = match bits {
            Some(0 | 65..) => return Err(message!("{} must be from 1 to 64", BITS)),
            _ if needed > bits.unwrap_or(64) => {
                let widest = if !least > most { least } else { most };
                let most = bits.unwrap_or(64);
                return Err(message!(
                    "it has the sample {widest}, which needs {needed} bits, more than {most}"
                ));
            }
            bits => bits.unwrap_or(needed),
        };
        if least < 0 {
            values.iter_mut().for_each(|value| *value &= u64::MAX >> (64 - bits));
        }
        Ok(Self { values, bits, notes: Vec::new(), is_width_guessed: false })
    }
}

/// An input of samples whose form is known.
pub(crate) struct SampleInput<'a> {
    pub(super) content: SampleContent<'a>,
    /// Those of a sample, if the user or the form has stated them.
    pub(super) bits: Option<u32>,
    /// How it is read, in words.
    pub how: String,
    /// That of its first bytes.
    pub checksum: u32,
    is_width_guessed: bool,
    reading_doubt: Option<ReadingDoubt>,
}

pub(super) enum SampleContent<'a> {
    Words(SampleWords<'a>),
    Numbers(Box<dyn Numbers + 'a>),
}

#[derive(Clone, Copy, PartialEq)]
enum ReadingDoubt {
    /// It is read as bytes at the user's word, and looks like text.
    MayBeText,
    /// It is read as text, and has no lines.
    MayBeBytes,
}

impl Reading {
    /// Finds the form of an input of samples, from its first bytes.
    pub(crate) fn samples<'a>(&self, reader: Box<dyn Read + 'a>) -> Result<SampleInput<'a>, Message> {
        if self.bits.is_some_and(|bits| !(1..=64).contains(&bits)) {
            return Err(message!("{} must be from 1 to 64", BITS));
        } else if self.range.is_some() || self.has_law() || self.are_tokens() {
            return Err("samples are taken as they come, with no range, law or alphabet".into());
        }
        let notes = Notes::default();
        let mut wrappings = Wrappings::default();
        let mut reading = Self { string_word: Some(1), ..self.clone() };
        let mut input = Peeked::new(reader, notes.clone())?;
        let mut checksum = crc32fast::Hasher::new();
        checksum.update(&input.head);
        let mut is_text = false;
        let mut is_text_unread = false;
        let may_be_bytes = !input.head.contains(&b'\n') && self.format.is_none();
        let mut is_stated = self.format.is_some_and(Encoding::is_binary);
        let (content, form) = loop {
            input = wrappings.unpack(input, &reading)?;
            // Noise about a level from 60 to 120 is all letters, but has no digit and no line.
            let could_spell = input.head.iter().any(|&byte| byte.is_ascii_digit() || byte == b'\n');
            let looks_like_text = !is_text && could_spell && unicode::recognise(&input.head).is_some();
            let is_raw = reading.format.map_or(!looks_like_text, |format| format.is_binary());
            let found = if is_raw && !form::is_announced(&input.head) {
                is_text_unread = looks_like_text;
                let format = reading.format.unwrap_or(Encoding::Raw(Format::holding(self.bits.unwrap_or(8))));
                form::read_raw(input, &reading.clone().format(format))?
            } else {
                is_text |= looks_like_text;
                let found =
                    form::read(input, &reading).map_err(|why| hinted(why, is_text && may_be_bytes))?;
                // A form that gives words has named their width.
                is_stated |= !matches!(found, FormOutput::Bytes(..));
                found
            };
            match found {
                FormOutput::Raw(content, layout) => break (content, layout.to_string()),
                FormOutput::Content(content, form) => break (content, form),
                FormOutput::Bytes(bytes, form) => {
                    wrappings.add(&format!("{form}, decoded to "))?;
                    input = bytes;
                    reading = reading.of_decoded();
                }
            }
        };

        let mut how = wrappings.told + &form;
        let mut bits = self.bits;
        let is_width_guessed = matches!(content, Content::Raw(_, Format::U8)) && !is_stated && bits.is_none();
        let content = match noted::with_notes(content, notes) {
            Content::Raw(stream, _) if self.format == Some(Encoding::Packed) => {
                how = format!("a string of bits, {} to a sample", bits.get_or_insert(1));
                SampleContent::Words(SampleWords::new(stream, bits))
            }
            Content::Raw(stream, _) | Content::Bits(stream, _) => {
                SampleContent::Words(SampleWords::new(stream, None))
            }
            Content::Numbers(list) => SampleContent::Numbers(list.all),
            Content::Tokens(_) => unreachable!("tokens were refused above"),
            Content::Uuids(..) => return Err("it holds UUIDs, which are no samples of a noise source".into()),
        };
        let reading_doubt = match (is_text_unread, is_text && may_be_bytes) {
            (true, _) => Some(ReadingDoubt::MayBeText),
            (_, true) => Some(ReadingDoubt::MayBeBytes),
            _ => None,
        };
        Ok(SampleInput { content, bits, how, checksum: checksum.finalize(), is_width_guessed, reading_doubt })
    }
}

impl SampleInput<'_> {
    /// Up to the `most` samples.
    pub fn capture(&mut self, most: usize) -> Result<Captured, Message> {
        // One more than is wanted shows whether there are more.
        let wanted = most + 1;
        let mut captured = match &mut self.content {
            SampleContent::Words(words) => {
                let mut values = Vec::new();
                let notes = words.read(wanted, &mut values)?;
                Captured { notes, ..Captured::of_integers(values.into_iter().map(i128::from), self.bits)? }
            }
            SampleContent::Numbers(numbers) => {
                of_numbers(&mut **numbers, wanted, self.bits, &mut self.how)
                    .map_err(|why| hinted(why, self.reading_doubt == Some(ReadingDoubt::MayBeBytes)))?
            }
        };
        if captured.values.len() > most {
            captured.values.truncate(most);
            captured
                .notes
                .push(message!("Only the first {most} samples were read; {} sets that number.", MAX_SAMPLES));
        }
        Ok(self.annotated(captured))
    }

    /// With what is unsure about the reading.
    pub(super) fn annotated(&self, mut captured: Captured) -> Captured {
        captured.is_width_guessed = self.is_width_guessed;
        if self.reading_doubt == Some(ReadingDoubt::MayBeText) {
            captured
                .notes
                .push(message!("These bytes look like text. If they spell numbers, leave out {}.", FORMAT));
        }
        captured
    }
}

/// Why text was refused, in terms of samples.
fn hinted(why: Message, may_be_bytes: bool) -> Message {
    if why.mentions(LAW) || why.names(FORMAT, "token") {
        "it has labels, draws or tokens; write each sample as one whole number".into()
    } else if may_be_bytes {
        message!(
            "{}. If it only looks like text, and has a sample in each byte, give {}",
            why,
            FORMAT.with("u8")
        )
    } else {
        why
    }
}

/// A real number that is a whole one, and small enough to be exact.
pub(super) fn whole(value: f64) -> Option<i128> {
    (value.fract() == 0.0 && value.abs() < 1e15).then_some(value as i128)
}

/// Readings with a fraction, such as volts, are numbered by their levels.
fn of_numbers(
    all: &mut (dyn Numbers + '_),
    most: usize,
    bits: Option<u32>,
    how: &mut String,
) -> Result<Captured, Message> {
    let mut integers = Vec::new();
    let mut reals = Vec::new();
    while integers.len() + reals.len() < most {
        match all.next()? {
            Some(Number::Real { value, .. }) if !value.is_finite() => {
                return Err(super::content::not_finite(&*all, value).into());
            }
            Some(Number::Integer(integer)) if reals.is_empty() => integers.push(integer),
            Some(Number::Real { value, .. })
                if reals.is_empty()
                    && let Some(integer) = whole(value) =>
            {
                integers.push(integer);
            }
            Some(Number::Integer(integer)) => reals.push(integer as f64),
            Some(Number::Real { value, .. }) => reals.push(value + 0.0),
            None => break,
        }
    }
    if !reals.is_empty() {
        reals.splice(..0, integers.drain(..).map(|integer| integer as f64));
        let mut levels = reals.clone();
        levels.sort_unstable_by(f64::total_cmp);
        levels.dedup();
        // The ranks of values that are nearly all different look random, whatever the values.
        if 4 * levels.len() > reals.len() {
            let levels = levels.len();
            let all = reals.len();
            return Err(message!(
                "its {all} readings take {levels} values, which shows no converter's steps; give its raw whole numbers"
            ));
        }
        *how += &format!(", their {} levels numbered from the lowest", levels.len());
        integers.extend(reals.iter().map(|real| levels.partition_point(|level| level < real) as i128));
    }
    let notes = if integers.len() < most { all.notes() } else { Vec::new() };
    Ok(Captured { notes, ..Captured::of_integers(integers.into_iter(), bits)? })
}
