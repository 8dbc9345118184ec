//! Input as people have it: raw, gzipped, NumPy's, or text in many forms.
//!
//! The first bytes decide how the rest is read. A form is taken only where it is certain; otherwise the error
//! names the flag that settles it.

mod layout;
mod npy;
mod numbers;
mod range;
mod refusals;
mod scale;
mod scanner;
mod text;
mod unicode;

use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::Path;

use flate2::read::MultiGzDecoder;

use crate::error::{Error, ErrorKind, Result};
use crate::source::{Encoding, Format, Origin, OriginKind, RawReader, Reading, Source, Stream};
use crate::text::printable;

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

/// A stream of values, and what is known of them.
struct Values<'a> {
    stream: Box<dyn Stream + 'a>,
    scale: scale::Size,
    /// How they were read, in words.
    how: String,
    /// How they are stored, if as raw words.
    format: Option<Format>,
}

pub(crate) fn open_file(path: &Path) -> Result<File> {
    let name = printable(&path.to_string_lossy());
    File::open(path).map_err(|error| ErrorKind::Input.because(format!("cannot open {name}: {error}")))
}

pub(crate) fn unreadable(name: &str, why: impl std::fmt::Display) -> Error {
    ErrorKind::Input.because(format!("cannot read {}: {why}", printable(name)))
}

impl Reading {
    /// Opens a file, a device or a named pipe.
    pub fn open_file(&self, path: impl AsRef<Path>) -> Result<Source<'static>> {
        let name = path.as_ref().to_string_lossy();
        let file = open_file(path.as_ref())?;
        let size = file.metadata().ok().filter(|metadata| metadata.is_file()).map(|metadata| metadata.len());
        let mut source = self.open(file, &name)?;
        if let Some(size) = size {
            let origin = source.origin_mut();
            (origin.kind, origin.fingerprint) =
                (OriginKind::File, origin.fingerprint.take().map(|start| format!("{start}-{size}")));
        }
        Ok(source)
    }

    /// Reads the first 64 KiB to see what form the input has, and returns a source for all of it.
    ///
    /// ```
    /// use rng_battery::Reading;
    ///
    /// let rolls = "roll\r\n3\r\n6\r\n1\r\n";
    /// let source = Reading::default().format("dec".parse()?).range("1..6".parse()?).open(rolls.as_bytes(), "dice")?;
    /// assert!(source.origin().read_as.as_ref().is_some_and(|how| how.contains("1 title line")));
    /// # Ok::<(), rng_battery::Error>(())
    /// ```
    pub fn open<'a>(&self, reader: impl Read + 'a, name: &str) -> Result<Source<'a>> {
        self.source(reader, name).map_err(|why| unreadable(name, why))
    }

    /// The bits that a reader gives, as a string. Counting stops after the `most`, or after `max_bytes`.
    pub(crate) fn count_bits(&self, reader: impl Read, name: &str, most: u64, max_bytes: u64) -> Result<u64> {
        // The narrowest word leaves out no bit at the end. But the limit counts whole bytes for each word.
        let mut source =
            self.clone().string_of(if max_bytes == u64::MAX { 1 } else { 32 }).open(reader, name)?;
        let width = u64::from(source.origin().bits);
        let limit = most.div_ceil(width).min(max_bytes / source.origin().bytes(1));
        let (mut words, mut block) = (0, vec![0; 1 << 12]);
        while words < limit {
            let wanted = block.len().min((limit - words) as usize);
            let filled = source.stream().fill(&mut block[..wanted]);
            words += filled as u64;
            if filled < wanted {
                source.stream().ending().map_err(|why| unreadable(name, why))?;
                break;
            }
        }
        Ok(words * width)
    }

    fn source<'a>(&self, reader: impl Read + 'a, name: &str) -> Result<Source<'a>, String> {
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
        let Values { stream, scale, mut how, format } = self.values(input)?;
        let (stream, bits) = range::as_words(stream, scale, &mut how);
        let origin = Origin::new(OriginKind::Reader, name, bits);
        let origin = Origin {
            format: format.filter(|_| self.range.is_none()).unwrap_or(origin.format),
            read_as: Some(if is_gzip { format!("gzipped {how}") } else { how }),
            reading: Some(self.clone()),
            fingerprint: Some(format!("{:08x}", checksum.sum())),
            ..origin
        };
        Ok(Source::new(origin, stream))
    }

    fn values<'a>(&self, input: Peeked<'a>) -> Result<Values<'a>, String> {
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
            Some((format, big_endian)) => self.raw(input, format, big_endian),
            None if is_npy || self.format == Some(Encoding::Npy) => npy::values(input, self),
            None => text::values(unicode::decoded(input, unicode)?, self),
        }
    }

    fn raw<'a>(&self, input: Peeked<'a>, format: Format, big_endian: bool) -> Result<Values<'a>, String> {
        let stream: Box<dyn Stream> = Box::new(RawReader::new(input.reader(), format, big_endian));
        let how = format!("raw {format} words, {}-endian", if big_endian { "big" } else { "little" });
        let (stream, scale) = scale::limited(stream, format.bits(), self)?;
        Ok(Values { stream, scale, how, format: Some(format) })
    }
}
