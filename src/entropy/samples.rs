//! A capture of a noise source, held as the values that it gave.

use std::io::{self, Read};
use std::path::Path;

use super::hashed::Hashed;
use super::{memory, width};
use crate::error::{ErrorKind, Result};
use crate::input::{Captured, SampleInput, open_file, unreadable};
use crate::message::Message;
use crate::options::Reading;
use crate::request::{Input, InputLocation};
use crate::source::{Origin, OriginKind, Source};
use crate::text::printable;

/// A larger file would take long to hash, and only what is read of it is.
const MOST_HASHED: u64 = 4 << 30;

/// The raw samples of a noise source, for [`Entropy`](crate::Entropy).
#[derive(Clone, Debug)]
pub struct Samples {
    pub(super) values: Vec<u64>,
    /// Its `bits` are those of a sample.
    pub(super) origin: Origin,
    pub(super) notes: Vec<Message>,
}

impl Samples {
    /// So many are read of a longer input, unless another number is given.
    pub const MOST: usize = 10_000_000;

    /// The most that can be assessed.
    pub const LIMIT: usize = 1 << 27;

    /// These whole numbers. Unless their `bits` are given, they have as many as they need.
    pub fn new(values: impl IntoIterator<Item = impl Into<i128>>, bits: Option<u32>) -> Result<Self> {
        let values = values.into_iter().map(Into::into).take(Self::LIMIT + 1);
        let captured = Captured::of_integers(values, bits).map_err(|why| unreadable("the samples", why))?;
        check(captured.values.len())?;
        Ok(Self::of(captured, OriginKind::Function, "samples"))
    }

    /// Up to the `most` samples of a file, in any form that a [`Reading`] knows. Raw input has a sample in each byte,
    /// unless its format or its bits say otherwise.
    pub fn open(path: impl AsRef<Path>, reading: &Reading, most: usize) -> Result<Self> {
        let path = path.as_ref();
        let name = path.to_string_lossy();
        let mut file = Hashed::new(open_file(path)?);
        let mut samples = Self::capture(&mut file, &name, reading, most)?;
        if let Some(size) = regular_size(path) {
            samples.set_file(path, size);
            if size <= MOST_HASHED {
                io::copy(&mut file, &mut io::sink()).map_err(|why| unreadable(&name, why))?;
            }
        }
        file.record_in(&mut samples.origin);
        Ok(samples)
    }

    /// The same from any reader.
    pub fn read(reader: impl Read, name: &str, reading: &Reading, most: usize) -> Result<Self> {
        let mut reader = Hashed::new(reader);
        let mut samples = Self::capture(&mut reader, name, reading, most)?;
        reader.record_in(&mut samples.origin);
        Ok(samples)
    }

    fn capture(reader: &mut dyn Read, name: &str, reading: &Reading, most: usize) -> Result<Self> {
        check(most)?;
        let readable = memory::readable();
        let mut input = reading.samples(Box::new(reader)).map_err(|why| unreadable(name, why))?;
        let captured = input.capture(most.min(readable)).map_err(|why| unreadable(name, why))?;
        if readable < most && captured.values.len() == readable {
            return Err(memory::too_many(readable));
        }
        Ok(Self::of_reader(captured, name, reading, &input))
    }

    /// What was `captured` of an `input`.
    pub(super) fn of_reader(
        mut captured: Captured,
        name: &str,
        reading: &Reading,
        input: &SampleInput,
    ) -> Self {
        if captured.is_width_guessed {
            captured.notes.push(width::note_on_guess(&captured.values));
        }
        let mut samples = Self::of(captured, OriginKind::Reader, name);
        let origin = &mut samples.origin;
        origin.read_as = Some(input.how.clone());
        origin.reading = Some(reading.clone());
        origin.fingerprint = Some(format!("{:08x}", input.checksum));
        samples
    }

    /// Notes that their reader was a regular file.
    pub(super) fn set_file(&mut self, path: &Path, size: u64) {
        let origin = &mut self.origin;
        origin.kind = OriginKind::File;
        origin.path = std::path::absolute(path).ok().and_then(|path| Some(path.to_str()?.into()));
        origin.fingerprint = origin.fingerprint.take().map(|start| format!("{start}-{size}"));
    }

    /// Up to the `most` words of a source, each as one sample.
    pub fn of_source<'s>(source: impl Into<Source<'s>>, most: usize) -> Result<Self> {
        check(most)?;
        let readable = memory::readable();
        if readable < most {
            return Err(memory::too_many(readable));
        }
        let mut source = source.into();
        let mut values = vec![0; most];
        let filled = source.stream().fill(&mut values);
        let origin = source.origin().clone();
        if filled < most {
            source.stream().ending().map_err(|why| unreadable(&origin.name, why))?;
            values.truncate(filled);
        }
        Ok(Self { values, origin, notes: Vec::new() })
    }

    /// Up to the `most` samples of any input: as [`open`](Self::open) reads a file, [`read`](Self::read) a reader, and
    /// [`of_source`](Self::of_source) the rest.
    pub fn of_input(input: Input, reading: &Reading, most: usize) -> Result<Self> {
        let name = input.name.clone();
        let input = input.guarded();
        let samples = match input.location {
            InputLocation::File(path) => Self::open(path, reading, most)?,
            InputLocation::Reader { reader, name } => Self::read(reader, &name, reading, most)?,
            _ => Self::of_source(input.open(reading)?, most)?,
        };
        Ok(match name {
            Some(name) => samples.named(name),
            None => samples,
        })
    }

    /// Gives them a name for the report.
    #[must_use]
    pub fn named(mut self, name: impl Into<String>) -> Self {
        self.origin.name = name.into();
        self
    }

    fn of(Captured { mut values, bits, notes, .. }: Captured, kind: OriginKind, name: &str) -> Self {
        values.shrink_to_fit();
        Self { values, origin: Origin::new(kind, name, bits), notes }
    }

    /// The refusal of samples that are not as many as is `needed`.
    pub(super) fn miscounted(&self, needed: &str) -> crate::error::Error {
        let name = &self.origin.name;
        let how = self.origin.read_as.as_deref().unwrap_or("given");
        let count = crate::text::counted(self.values.len(), "sample");
        ErrorKind::Input.because(printable(&format!("{name} has {count}, read as {how}; {needed}")))
    }
}

fn check(samples: usize) -> Result<()> {
    match samples {
        ..=Samples::LIMIT => Ok(()),
        _ => Err(ErrorKind::Limit.because(format!("at most {} samples can be assessed", Samples::LIMIT))),
    }
}

/// That of a regular file.
pub(super) fn regular_size(path: &Path) -> Option<u64> {
    path.metadata().ok().filter(|metadata| metadata.is_file()).map(|metadata| metadata.len())
}
