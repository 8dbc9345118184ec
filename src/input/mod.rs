//! Input as people have it: raw, gzipped, NumPy's, or text in many forms.
//!
//! The first bytes decide how the rest is read. A form is taken only where it is certain; otherwise the error
//! names the flag that settles it.

mod content;
mod layout;
mod npy;
mod numbers;
mod options;
mod refusals;
mod scanner;
mod text;
mod unicode;
mod values;

use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::Path;

use flate2::read::MultiGzDecoder;

use crate::error::{Error, ErrorKind, Result};
use crate::text::printable;
use crate::words::{Format, RawReader};
use content::Content;
pub use options::{Encoding, Law, Reading, ValueRange};
pub(crate) use values::Words;

const HEAD_BYTES: u64 = 1 << 16;
/// Compressed data looks random whatever it holds, so these must not be taken for raw words.
const ARCHIVES: [(&str, &[u8]); 6] = [
    ("xz", b"\xfd7zXZ\0"),
    ("bzip2", b"BZh"),
    ("zip or npz", b"PK\x03\x04"),
    ("zstd", b"\x28\xb5\x2f\xfd"),
    ("7z", b"7z\xbc\xaf\x27\x1c"),
    ("lz4", b"\x04\x22\x4d\x18"),
];

/// A reader whose first bytes have been looked at, and will still be read.
struct Peeked<'a> {
    head: Vec<u8>,
    rest: Box<dyn Read + 'a>,
}

impl<'a> Peeked<'a> {
    fn new(mut reader: impl Read + 'a) -> Result<Self, String> {
        let mut head = Vec::new();
        reader.by_ref().take(HEAD_BYTES).read_to_end(&mut head).map_err(|error| error.to_string())?;
        Ok(Self { head, rest: Box::new(reader) })
    }

    /// Whether the head is all that there is.
    fn is_whole(&self) -> bool {
        (self.head.len() as u64) < HEAD_BYTES
    }

    fn reader(self) -> Box<dyn Read + 'a> {
        if self.is_whole() {
            Box::new(Cursor::new(self.head))
        } else {
            Box::new(Cursor::new(self.head).chain(self.rest))
        }
    }

    /// The kind of archive that it is, of those that are not unpacked here.
    fn archive(&self) -> Option<&'static str> {
        let &(name, _) = ARCHIVES.iter().find(|(_, magic)| self.head.starts_with(magic))?;
        // Three bytes are too few to be sure, so bzip2's first block must follow.
        (name != "bzip2" || self.head.get(4..10) == Some(b"1AY&SY")).then_some(name)
    }

    /// Random bytes start like gzip once in 2^27 times, so the head must also unpack.
    fn is_gzip(&self) -> bool {
        let unpacks =
            || match io::copy(&mut MultiGzDecoder::new(&self.head[..]).take(1 << 12), &mut io::sink()) {
                Ok(_) => true,
                Err(error) => error.kind() == io::ErrorKind::UnexpectedEof && self.is_whole(),
            };
        matches!(self.head[..], [0x1f, 0x8b, 8, ..=0x1f, ..]) && unpacks()
    }
}

/// An input whose form is known.
pub(crate) struct Opened<'a> {
    pub words: Words<'a>,
    /// How it is read, in words.
    pub how: String,
    /// The CRC-32 of its first 64 KiB.
    pub checksum: u32,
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

    fn opened<'a>(&self, reader: impl Read + 'a) -> Result<Opened<'a>, String> {
        if self.bits.is_some_and(|bits| !(1..=64).contains(&bits)) {
            return Err("--bits must be from 1 to 64".into());
        } else if self.bits.is_some() && self.range.is_some() {
            return Err("give --bits or --range, not both".into());
        }
        let mut input = Peeked::new(reader)?;
        let mut checksum = flate2::Crc::new();
        checksum.update(&input.head);
        let is_gzip = input.is_gzip();
        if is_gzip {
            input = Peeked::new(MultiGzDecoder::new(input.reader()))
                .map_err(|why| format!("its gzip data is damaged: {why}"))?;
        }
        let (content, mut how) = self.content(input)?;
        let words = values::words(content, self, &mut how)?;
        Ok(Opened {
            words,
            how: if is_gzip { format!("gzipped {how}") } else { how },
            checksum: checksum.sum(),
        })
    }

    fn content<'a>(&self, input: Peeked<'a>) -> Result<(Content<'a>, String), String> {
        if let Some(archive) = input.archive() {
            return Err(format!("it is packed as {archive}; unpack it first, or through a pipe"));
        }
        let (is_npy, unicode) = (input.head.starts_with(npy::MAGIC), unicode::recognise(&input.head));
        // A stuck source may happen to repeat a printable word. That is a failure, and no misunderstanding.
        let is_stuck = input.head.len() >= 256
            && (1..=16).any(|period| input.head[period..] == input.head[..input.head.len() - period]);
        let is_text = unicode.is_some() && (!is_stuck || self.format.is_none() && self.range.is_some());
        let is_meant = self.bits.is_some_and(|bits| bits < 8) || self.range.is_some();
        let packed = if self.string_word.is_none_or(|word| word == 32) { Format::U32 } else { Format::U8 };
        let raw = match self.format {
            Some(Encoding::Raw(format)) => Some((format, false)),
            Some(Encoding::BigEndian(format)) => Some((format, true)),
            Some(Encoding::Packed) => Some((packed, true)),
            None if !is_npy && !is_text && self.string_word.is_some() => Some((packed, true)),
            None if !is_npy && !is_text => Some((Format::U32, false)),
            _ => None,
        };
        match raw {
            Some(_) if is_npy => Err("it is a NumPy file, not raw words; leave out --format".into()),
            Some(_) if is_text && !is_meant => {
                Err("it is text, and as raw words it would fail every test; leave out --format, or give dec, hex, float or bits. Raw bytes that only look like text can be read with --format u8 --range 0..255".into())
            }
            Some(_) if self.column.is_some() && !input.head.is_empty() => Err("--column is for text, and this is binary".into()),
            Some((format, big_endian)) => Ok(raw_words(input, format, big_endian)),
            None if is_npy || self.format == Some(Encoding::Npy) => npy::values(input, self),
            None => text::values(unicode::decoded(input, unicode)?, self),
        }
    }
}

fn raw_words(input: Peeked, format: Format, big_endian: bool) -> (Content, String) {
    let how = format!("raw {format} words, {}-endian", if big_endian { "big" } else { "little" });
    (Content::Raw(Box::new(RawReader::new(input.reader(), format, big_endian)), format), how)
}
