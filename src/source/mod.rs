//! Where words come from, and the views through which tests read them.

mod backing;
mod buffers;
mod cutoff;
mod defect;
mod extract;
mod function;
mod opened;
mod outcomes;
mod recut;
mod rewind;
mod tap;
mod view;

use std::io::{self, Read, Write};

use serde::{Deserialize, Serialize};

use crate::error::{ErrorKind, Result};
use crate::input::Provenance;
use crate::options::Reading;
use crate::words::{Bounded, Domain, Format, Places, RawReader, Span, Stream};
pub(crate) use backing::{Backing, Contents, checksum_of_all, time_of_change};
use buffers::Buffers;
pub(crate) use cutoff::Cutoff;
pub use defect::Defect;
pub use outcomes::Outcome;
pub(crate) use recut::Recut;
pub(crate) use rewind::Rewind;
pub(crate) use tap::Tap;
pub(crate) use view::{Field, View};

/// A stream of words of 1 to 64 bits, ready to be tested.
///
/// A source of the caller's is only ever read on the thread that runs the battery, so it need not be `Send`. It may borrow
/// its generator: `Source::from_rng(&mut rng)`.
pub struct Source<'a> {
    origin: Origin,
    stream: Box<dyn Stream + 'a>,
    /// The same words, if they can be read at many places at once.
    pub(crate) places: Option<Places>,
    pub(crate) provenance: Provenance,
    pub(crate) backing: Backing,
    /// It is `None` once the words are no longer just what the bytes were read as.
    pub(crate) rewind: Option<Rewind<'a>>,
}

/// What a [`Source`] is, as a report records it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Origin {
    /// Whether the words were made by a built-in generator, made by the caller, or read.
    pub kind: OriginKind,
    /// The generator's spec, the file's path, the command, the plugin's spec, or the name that the caller gave.
    pub name: String,
    /// A file's absolute path, by which it is found again from another folder.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub path: Option<String>,
    /// A built-in generator's spec.
    pub spec: Option<String>,
    /// The seed of a built-in generator, a command or a plugin, in decimal.
    pub seed: Option<String>,
    /// The bits in each word.
    pub bits: u32,
    /// How a word is stored, or would be by `battery emit`.
    pub format: Format,
    /// How a file or pipe was read, in words.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub read_as: Option<String>,
    /// The start of that, which says what form the input has.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) form: Option<String>,
    /// What the user said about how to read it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reading: Option<Reading>,
    /// The version of the rules for which bits of its values are tested. It is absent for the first.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) reading_rules: Option<u32>,
    /// The CRC-32 of its first bytes, and a file's size. It tells one input from another.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fingerprint: Option<String>,
    /// For the samples of a noise source, the SHA-256 of the input as it is stored, in hexadecimal.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub sha256: Option<String>,
    /// The bytes that it is the hash of, if those are only the start of the input.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub hashed_bytes: Option<u64>,
    /// The defects that were laid over it.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub defects: Vec<String>,
    #[serde(skip)]
    pub(crate) domain: Domain,
}

/// The ways in which words reach a battery.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum OriginKind {
    /// A built-in [`Generator`](crate::Generator).
    Generator,
    /// The caller's own generator or function.
    Function,
    /// A regular file, which can be read again.
    File,
    /// A pipe, a device or any other reader.
    Reader,
    /// A program that was started, and can be again.
    Command,
    /// A shared library.
    Plugin,
}

/// A type that [`Source::from_fn`] takes as a word: `bool`, `u8`, `u16`, `u32` or `u64`.
pub trait Word: sealed::Width {}

mod sealed {
    pub trait Width: Into<u64> {
        const BITS: u32;
    }
}

macro_rules! words {
    ($($type:ty: $bits:literal),*) => {$(
        impl Word for $type {}
        impl sealed::Width for $type {
            const BITS: u32 = $bits;
        }
    )*};
}
words!(bool: 1, u8: 8, u16: 16, u32: 32, u64: 64);

/// An endless stream, from a function that fills a block.
pub(crate) struct Endless<F>(pub F);

impl<F: FnMut(&mut [u64])> Stream for Endless<F> {
    fn fill(&mut self, words: &mut [u64]) -> usize {
        self.0(words);
        words.len()
    }
}

impl<'a> Source<'a> {
    /// The 64-bit words of a `rand_core` 0.10 generator.
    ///
    /// For a generator whose natural word is 32 bits, [`Source::from_fn`] tests those words themselves.
    pub fn from_rng(mut rng: impl rand_core::Rng + 'a) -> Self {
        Self::from_fn(move || rng.next_u64())
    }

    /// The 64-bit words of a `rand_core` 0.9 generator (`rand` 0.9).
    pub fn from_rng_09(mut rng: impl rand_core_09::RngCore + 'a) -> Self {
        Self::from_fn(move || rng.next_u64())
    }

    /// The 64-bit words of a `rand_core` 0.6 generator (`rand` 0.8).
    pub fn from_rng_06(mut rng: impl rand_core_06::RngCore + 'a) -> Self {
        Self::from_fn(move || rng.next_u64())
    }

    /// The words of a `rand_core` 0.10 generator's `next_u32`, which is often other code than its `next_u64`.
    pub fn from_next_u32(mut rng: impl rand_core::Rng + 'a) -> Self {
        Self::from_fn(move || rng.next_u32())
    }

    /// The bytes of a `rand_core` 0.10 generator's `fill_bytes`, as 32-bit words.
    ///
    /// The buffers have many lengths, odd ones too, since faults lie mostly in what is done with the last few bytes.
    pub fn from_fill_bytes(mut rng: impl rand_core::Rng + 'a) -> Self {
        Self::from_fill(move |buffer| rng.fill_bytes(buffer))
    }

    /// The same for any function that fills a buffer, such as `|buffer| rng.fill_bytes(buffer)` with an older `rand`.
    ///
    /// ```
    /// use rand_core::{Rng, SeedableRng};
    /// use rng_battery::{Battery, Source};
    ///
    /// let mut rng = rand_pcg::Pcg64::seed_from_u64(1);
    /// let forgets_the_rest = Source::from_fill(|buffer| rng.fill_bytes(buffer.as_chunks_mut::<8>().0.as_flattened_mut()));
    /// assert!(!Battery::builtin("stream")?.run(forgets_the_rest)?.passed());
    /// # Ok::<(), rng_battery::Error>(())
    /// ```
    pub fn from_fill(fill: impl FnMut(&mut [u8]) + 'a) -> Self {
        let stream = RawReader::new(Buffers::new(fill), Format::U32, false);
        Self::new(Origin::new(OriginKind::Function, "rng", 32), Box::new(stream))
    }

    /// The values of a function. Its return type gives the width.
    pub fn from_fn<W: Word>(mut next: impl FnMut() -> W + 'a) -> Self {
        Self::endless(Origin::new(OriginKind::Function, "rng", W::BITS), move |words| {
            words.fill_with(|| next().into());
        })
    }

    /// The raw little-endian words of a reader, which needs no buffer of its own.
    ///
    /// [`Reading`] takes other forms, and recognises them.
    pub fn from_reader(reader: impl Read + 'a, format: Format) -> Self {
        let origin = Origin::new(OriginKind::Reader, "input", format.bits());
        Self::new(origin, Box::new(RawReader::new(reader, format, false)))
    }

    pub(crate) fn endless(origin: Origin, fill: impl FnMut(&mut [u64]) + 'a) -> Self {
        Self::new(origin, Box::new(Endless(fill)))
    }

    fn new(origin: Origin, stream: Box<dyn Stream + 'a>) -> Self {
        Self {
            origin,
            stream,
            places: None,
            provenance: Provenance::default(),
            backing: Backing::Nothing,
            rewind: None,
        }
    }

    /// Puts something between the stream and its tests. The words can then be had from there alone.
    fn wrapped(self, wrap: impl FnOnce(Box<dyn Stream + 'a>) -> Box<dyn Stream + 'a>) -> Self {
        Self { stream: wrap(self.stream), places: None, rewind: None, ..self }
    }

    /// Says that only the low `bits` bits of each word are in use, as with C's `rand`, which has 31.
    ///
    /// A word with a higher bit set ends the run with an error. Nothing is cut off silently.
    pub fn with_bits(mut self, bits: u32) -> Result<Self> {
        if !(1..=self.origin.bits).contains(&bits) {
            let most = self.origin.bits;
            return Err(
                ErrorKind::Usage.because(format!("a word of this source has 1 to {most} bits, not {bits}"))
            );
        }
        if std::mem::replace(&mut self.origin.bits, bits) != bits {
            self.origin.domain = Domain::default();
        }
        Ok(self.wrapped(|stream| Box::new(Bounded::to_bits(stream, bits))))
    }

    /// Lays a fault over the words, to see whether a battery finds it.
    pub fn with_defect(mut self, defect: &Defect) -> Result<Self> {
        let bits = self.origin.bits;
        let layer = self.origin.defects.len();
        if let Some(bit) = defect.bit.filter(|&bit| bit >= bits) {
            return Err(ErrorKind::Usage
                .because(format!("a defect in bit {bit} needs words of more than {bits} bits")));
        }
        self.origin.defects.push(defect.text.clone());
        Ok(self.wrapped(|stream| Box::new(defect::Defective::new(stream, defect, bits, layer))))
    }

    /// Writes the words in [`Origin::format`], until the source ends, writing fails, or `bytes` are written.
    pub fn emit(mut self, mut out: impl Write, bytes: Option<u64>) -> io::Result<()> {
        const CHUNK_BYTES: usize = 1 << 17;
        let format = self.origin.format;
        let mut words = vec![0; CHUNK_BYTES / format.bytes()];
        let mut chunk = vec![0; CHUNK_BYTES];
        let mut left = bytes.unwrap_or(u64::MAX);
        while left > 0 {
            let filled = self.stream.fill(&mut words);
            let length = left.min((filled * format.bytes()) as u64);
            out.write_all(&format.encode(&words, &mut chunk)[..length as usize])?;
            left -= length;
            if filled < words.len() {
                self.stream.ending()?;
                break;
            }
        }
        out.flush()
    }

    /// Gives the source a name for the report.
    #[must_use]
    pub fn named(mut self, name: impl Into<String>) -> Self {
        self.origin.name = name.into();
        self
    }

    /// Adds to what is said of how it is read.
    pub(crate) fn read_also(mut self, words: &str) -> Self {
        if let Some(how) = &mut self.origin.read_as {
            *how += words;
        }
        self
    }

    pub(crate) fn started_as(mut self, kind: OriginKind, seed: Option<u64>) -> Self {
        self.origin.kind = kind;
        self.origin.seed = seed.map(|seed| seed.to_string());
        self
    }

    /// Takes over what was known of an `earlier` opening of the same bytes.
    pub(crate) fn in_place_of(mut self, earlier: Source) -> Self {
        let Origin { kind, name, path, seed, .. } = earlier.origin;
        self.origin = Origin { kind, name, path, seed, ..self.origin };
        self.backing = earlier.backing;
        self
    }

    /// Whether it was read as bare binary words, with no header, container or text around them.
    pub fn is_raw(&self) -> bool {
        self.provenance.raw.is_some()
    }

    /// What this source is.
    pub fn origin(&self) -> &Origin {
        &self.origin
    }

    /// An interruption lets a reader run on, and a function not.
    #[cfg(test)]
    pub(crate) fn cut_off_at_once(mut self) -> Self {
        self.origin.kind = OriginKind::Function;
        self
    }

    /// Makes its stream go on as `stream` does.
    pub(crate) fn go_on_with(&mut self, stream: Box<dyn Stream + 'a>) {
        self.stream = stream;
    }

    pub(crate) fn stream(&mut self) -> &mut (dyn Stream + 'a) {
        &mut *self.stream
    }
}

impl std::fmt::Debug for Source<'_> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_tuple("Source").field(&self.origin).finish()
    }
}

impl Origin {
    pub(crate) fn new(kind: OriginKind, name: &str, bits: u32) -> Self {
        Self {
            kind,
            name: name.into(),
            path: None,
            spec: None,
            seed: None,
            bits,
            format: Format::holding(bits),
            read_as: None,
            form: None,
            reading: None,
            reading_rules: None,
            fingerprint: None,
            sha256: None,
            hashed_bytes: None,
            defects: Vec::new(),
            domain: Domain::default(),
        }
    }

    /// All that tells its words from others. A file is known by its contents, wherever it lies.
    pub(crate) fn identity(&self) -> Self {
        let name = if self.kind == OriginKind::File { String::new() } else { self.name.clone() };
        // The wording of `read_as` may change from one version to the next. Other rules show in `bits`, if they matter much.
        Self { name, path: None, read_as: None, form: None, reading_rules: None, ..self.clone() }
    }

    /// The span of its values, if they are to be tested as values in a range.
    pub(crate) fn span(&self) -> Option<Span> {
        self.domain.span(self.bits)
    }

    /// The bytes that so many words take.
    pub(crate) fn bytes(&self, words: u64) -> u64 {
        words.saturating_mul(self.format.bytes() as u64)
    }
}
