//! Input as people have it, in stages: bytes, out of their `container`, in a `form`, as `values`, to words.
//!
//! The first bytes decide how the rest is read. A form is taken only where it is certain; otherwise the error
//! names the option that settles it.

mod advice;
mod bytes;
mod capture;
mod container;
mod content;
mod doubts;
mod form;
mod live;
mod noted;
mod sample_words;
mod unicode;
mod values;

use std::fs::File;
use std::io::Read;
use std::path::Path;

use crate::error::{Error, ErrorKind, Result};
use crate::message::{Message, message};
use crate::options::{ALPHABET, BITS, Encoding, FORMAT, LAW, LIKE, RANGE, Reading, Rules};
use crate::text::printable;
use crate::words::Format;
use bytes::{Notes, Peeked};
pub(crate) use capture::{Captured, MAX_SAMPLES, SampleInput};
use container::Wrappings;
use content::Content;
use doubts::Doubts;
use form::{FormOutput, RawLayout};
pub(crate) use live::LiveSamples;
use values::OtherSample;
pub(crate) use values::Words;

/// An input whose form is known.
pub(crate) struct Opened<'a> {
    pub words: Words<'a>,
    /// How it is read, in words.
    pub how: String,
    /// The start of that, which says what form it has and not what is made of its values.
    pub form: String,
    /// The CRC-32 of its first 64 KiB, or of the first 64 bytes of bare words.
    pub checksum: u32,
    pub provenance: Provenance,
}

/// What a run must know of how its words came about.
#[derive(Clone, Default)]
pub(crate) struct Provenance {
    pub doubts: Doubts,
    pub stored: Stored,
    /// Whether they are under a checksum that only reading to the end would check.
    pub is_unchecked: bool,
    /// Whether they are the random bits of UUIDs.
    pub are_identifiers: bool,
    /// How the input is cut into words, if it is raw words in no container.
    pub raw: Option<RawLayout>,
    /// Whether the words are those of `raw` as they stand, from first to last.
    pub is_verbatim: bool,
}

/// What the words were in the input, and so which flags could change how they are read.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum Stored {
    /// Bytes, which `--format` could cut in another way.
    Bytes { big_endian: bool },
    /// Numbers, whose width or range could be stated.
    #[default]
    Numbers,
    /// Bits, all of which count.
    Bits,
}

pub(crate) fn open_file(path: &Path) -> Result<File> {
    let name = printable(&path.to_string_lossy());
    File::open(path).map_err(|error| {
        // Of a folder, Windows says only that access is denied.
        let why = if path.is_dir() { "it is a folder".into() } else { error.to_string() };
        ErrorKind::Input.because(format!("cannot open {name}: {why}"))
    })
}

pub(crate) fn unreadable(name: &str, why: impl Into<Message>) -> Error {
    ErrorKind::Input.because(message!("cannot read {}: {}", printable(name), why))
}

impl Reading {
    /// The bits that a reader gives, as a string. Counting stops after the `most`, or after `max_bytes`.
    pub(crate) fn count_bits(&self, reader: impl Read, name: &str, most: u64, max_bytes: u64) -> Result<u64> {
        // The narrowest word leaves out no bit at the end. But the limit counts whole bytes for each word.
        let reading = self.clone().string_of(if max_bytes == u64::MAX { 1 } else { 32 });
        let Words { mut stream, bits, format, .. } = reading.stages(reader, name)?.words;
        let width = u64::from(bits);
        let limit =
            most.div_ceil(width).min(max_bytes / format.unwrap_or(Format::holding(bits)).bytes() as u64);
        let mut words = 0;
        let mut block = vec![0; 1 << 12];
        while words < limit {
            let wanted = block.len().min((limit - words) as usize);
            let filled = stream.fill(&mut block[..wanted]);
            words += filled as u64;
            if filled < wanted {
                stream.ending().map_err(|why| unreadable(name, why))?;
                break;
            }
        }
        Ok(words * width)
    }

    /// Takes what a reader gives through every stage, as far as its first bytes decide them.
    pub(crate) fn stages<'a>(&self, reader: impl Read + 'a, name: &str) -> Result<Opened<'a>> {
        self.opened(Box::new(reader), false).map_err(|why| unreadable(name, why))
    }

    /// The same for values that are known to be bare, and so are never taken for a container or for text.
    pub(crate) fn bare_stages<'a>(&self, reader: Box<dyn Read + 'a>, name: &str) -> Result<Opened<'a>> {
        let format = self.format.unwrap_or(Encoding::Raw(Format::U64));
        if !format.is_binary() {
            return Err(unreadable(name, format!("a function gives raw words or floats, not {format}")));
        }
        let mut opened =
            self.clone().format(format).opened(reader, true).map_err(|why| unreadable(name, why))?;
        if self.format.is_none() && opened.words.format.take().is_some() {
            opened.how = format!("a function's words of {} bits", opened.words.bits);
        }
        Ok(opened)
    }

    /// Checks the checksums of a file that can be read twice, and says whether all were reached.
    pub(crate) fn verify(&self, path: &Path) -> Result<bool> {
        container::verify(open_file(path)?, self).map_err(|why| unreadable(&path.to_string_lossy(), why))
    }

    /// Refuses options that cannot go together.
    fn check(&self) -> Result<(), Message> {
        let tokens = FORMAT.with("token");
        Err(if self.bits.is_some_and(|bits| !(1..=64).contains(&bits)) {
            message!("{} must be from 1 to 64", BITS)
        } else if self.bits.is_some() && self.range.is_some() {
            message!("give {} or {}, not both", BITS, RANGE)
        } else if self.like.is_some() && (self.law.is_some() || self.range.is_some() || self.bits.is_some()) {
            message!(
                "{} takes the law from the other sample; leave out {}, {} and {}",
                LIKE,
                LAW,
                RANGE,
                BITS
            )
        } else if self.are_tokens() && self.format.is_some_and(|format| format != Encoding::Token) {
            message!("{} is for {}", ALPHABET, tokens)
        } else if self.are_tokens() && (self.has_law() || self.range.is_some() || self.bits.is_some()) {
            message!("tokens have an {}, and no {}, {}, {} or {}", ALPHABET, LAW, LIKE, RANGE, BITS)
        } else {
            return Ok(());
        })
    }

    /// Takes bytes out of their containers and their form.
    fn unpacked<'a>(&self, reader: Box<dyn Read + 'a>, is_bare: bool) -> Result<Unpacked<'a>, Message> {
        let notes = Notes::default();
        let reader = notes.heeding_a_cut(reader);
        let mut wrappings = Wrappings::default();
        let mut reading = self.clone();
        let mut input = match self.format {
            // Nothing is to be learnt from the first words, and a source that is opened for each seed should cost little.
            Some(Encoding::Raw(_)) if is_bare => Peeked::with_head(reader, notes.clone(), 64)?,
            _ => Peeked::new(reader, notes.clone())?,
        };
        let mut checksum = crc32fast::Hasher::new();
        checksum.update(&input.head);
        let (content, form, layout) = loop {
            let found = if is_bare {
                form::read_raw(input, &reading)?
            } else {
                form::read(wrappings.unpack(input, &reading)?, &reading)?
            };
            match found {
                FormOutput::Raw(content, layout) => break (content, layout.to_string(), Some(layout)),
                FormOutput::Content(content, form) => break (content, form, None),
                FormOutput::Bytes(bytes, form) => {
                    wrappings.add(&format!("{form}, decoded to "))?;
                    input = bytes;
                    reading = reading.of_decoded();
                }
            }
        };
        let doubts = notes.doubts.clone();
        Ok(Unpacked {
            content: noted::with_notes(content, notes),
            reading,
            form,
            layout,
            wrappings,
            doubts,
            checksum,
        })
    }

    /// The sample that `--like` names. What it holds is added to the `checksum`.
    fn other_sample(&self, path: &str, checksum: &mut crc32fast::Hasher) -> Result<OtherSample, Message> {
        let name =
            Path::new(path).file_name().map_or(path.into(), |name| name.to_string_lossy().into_owned());
        let read = || -> Result<OtherSample, Message> {
            let file = File::open(path).map_err(|error| error.to_string())?;
            OtherSample::read(name.clone(), self.unpacked(Box::new(file), false)?.content)
        };
        let sample =
            read().map_err(|why| message!("the sample {} of {}: {}", printable(&name), LIKE, why))?;
        sample.add_to(checksum);
        Ok(sample)
    }

    fn opened<'a>(&self, reader: Box<dyn Read + 'a>, is_bare: bool) -> Result<Opened<'a>, Message> {
        self.check()?;
        let Unpacked { content, reading, form, layout, wrappings, doubts, mut checksum } =
            self.unpacked(reader, is_bare)?;
        let stored = match content {
            Content::Raw(..) if is_bare => Stored::Numbers,
            Content::Raw(..) => Stored::Bytes { big_endian: layout.is_some_and(|layout| layout.big_endian) },
            Content::Numbers(_) => Stored::Numbers,
            Content::Bits(..) | Content::Uuids(..) | Content::Tokens(_) => Stored::Bits,
        };
        let are_identifiers = matches!(content, Content::Uuids(..));
        let are_tokens = matches!(content, Content::Tokens(_));
        let raw = if wrappings.told.is_empty() { layout } else { None };
        let form = wrappings.told + &form;
        let mut how = form.clone();
        let mut words = match &self.like {
            Some(path) => self.other_sample(path, &mut checksum)?.words(content, &mut how)?,
            None => values::words(content, &reading, &doubts, &mut how)?,
        };
        words.domain.is_width_unstated = layout.is_some()
            && Reading { guess: false, rules: Rules::default(), ..reading.clone() } == Reading::default();
        if are_tokens && !self.are_tokens() {
            let assumption =
                message!("Each line was taken for a token. If it is something else, give its {}.", FORMAT);
            words.domain.assumption = Some(assumption);
        }
        let is_verbatim = raw.is_some() && words.format.is_some_and(|format| format.bits() == words.bits);
        let provenance = Provenance {
            doubts,
            stored,
            is_unchecked: wrappings.have_checksum,
            are_identifiers,
            raw,
            is_verbatim,
        };
        Ok(Opened { words, how, form, checksum: checksum.finalize(), provenance })
    }
}

/// What an input holds, before that is taken for values of some kind.
struct Unpacked<'a> {
    content: Content<'a>,
    /// As it applies to the content.
    reading: Reading,
    form: String,
    layout: Option<RawLayout>,
    wrappings: Wrappings,
    doubts: Doubts,
    checksum: crc32fast::Hasher,
}
