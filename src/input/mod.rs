//! Input as people have it, in stages: bytes, out of their `container`, in a `form`, as `values`, to words.
//!
//! The first bytes decide how the rest is read. A form is taken only where it is certain; otherwise the error
//! names the flag that settles it.

mod bytes;
mod container;
mod content;
mod form;
mod noted;
mod options;
mod unicode;
mod values;

use std::fs::File;
use std::io::Read;
use std::path::Path;

use crate::error::{Error, ErrorKind, Result};
use crate::text::printable;
use crate::words::Format;
use bytes::{Notes, Peeked};
use container::Wrappings;
use content::Content;
use form::Found;
pub use options::{Encoding, Law, Reading, ValueRange};
pub(crate) use values::Words;

/// An input whose form is known.
pub(crate) struct Opened<'a> {
    pub words: Words<'a>,
    /// How it is read, in words.
    pub how: String,
    /// The CRC-32 of its first 64 KiB.
    pub checksum: u32,
    pub provenance: Provenance,
}

/// What a run must know of how its words came about.
#[derive(Clone, Copy, Default)]
pub(crate) struct Provenance {
    pub stored: Stored,
    /// Whether they are under a checksum that only reading to the end would check.
    pub is_unchecked: bool,
}

/// What the words were in the input, and so which flags could change how they are read.
#[derive(Clone, Copy, Default, PartialEq)]
pub(crate) enum Stored {
    /// Bytes, which `--format` could cut in another way.
    Bytes,
    /// Numbers, whose width or range could be stated.
    #[default]
    Numbers,
    /// Bits, all of which count.
    Bits,
}

pub(crate) fn open_file(path: &Path) -> Result<File> {
    let name = printable(&path.to_string_lossy());
    File::open(path).map_err(|error| ErrorKind::Input.because(format!("cannot open {name}: {error}")))
}

pub(crate) fn unreadable(name: &str, why: impl std::fmt::Display) -> Error {
    ErrorKind::Input.because(format!("cannot read {}: {why}", printable(name)))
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
        let (mut words, mut block) = (0, vec![0; 1 << 12]);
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
        self.opened(reader).map_err(|why| unreadable(name, why))
    }

    /// Checks the checksums of a file that can be read twice, and says whether all were reached.
    pub(crate) fn verify(&self, path: &Path) -> Result<bool> {
        container::verify(open_file(path)?, self).map_err(|why| unreadable(&path.to_string_lossy(), why))
    }

    fn opened<'a>(&self, reader: impl Read + 'a) -> Result<Opened<'a>, String> {
        if self.bits.is_some_and(|bits| !(1..=64).contains(&bits)) {
            return Err("--bits must be from 1 to 64".into());
        } else if self.bits.is_some() && self.range.is_some() {
            return Err("give --bits or --range, not both".into());
        }
        let (notes, mut wrappings, mut reading) = (Notes::default(), Wrappings::default(), self.clone());
        let mut input = Peeked::new(reader, notes.clone())?;
        let mut checksum = flate2::Crc::new();
        checksum.update(&input.head);
        let (content, form) = loop {
            match form::read(wrappings.unpack(input, &reading)?, &reading)? {
                Found::Content(content, form) => break (content, form),
                Found::Bytes(bytes, form) => {
                    wrappings.add(&format!("{form}, decoded to "))?;
                    (input, reading) = (bytes, reading.of_decoded());
                }
            }
        };
        let stored = match content {
            Content::Raw(..) => Stored::Bytes,
            Content::Numbers(_) => Stored::Numbers,
            Content::Bits(..) | Content::Uuids(_) => Stored::Bits,
        };
        let mut how = wrappings.told + &form;
        let words = values::words(noted::with_notes(content, notes), &reading, &mut how)?;
        let provenance = Provenance { stored, is_unchecked: wrappings.have_checksum };
        Ok(Opened { words, how, checksum: checksum.sum(), provenance })
    }
}
