//! The source of an input that has been opened.

use std::io::{self, Read};
use std::path::Path;

use super::function::Function;
use super::rewind::{Recorded, Rewind};
use super::{Backing, Cutoff, Origin, OriginKind, Source};
use crate::clock::Clock;
use crate::error::Result;
use crate::input::{Opened, open_file};
use crate::options::{Reading, Rules};
use crate::words::Places;

/// A smaller file is read in order. Some of the system's own have a size that means nothing.
const SCATTERED_BYTES: u64 = 1 << 20;

impl Origin {
    /// How to read its input so that it gives the same words again, also if an earlier version has read it.
    pub fn reading_again(&self) -> Option<Reading> {
        let rules = if self.reading_rules.is_some() { Rules::Second } else { Rules::First };
        Some(Reading { rules, ..self.reading.clone()? })
    }
}

impl Reading {
    /// Opens a file, a device or a named pipe.
    pub fn open_file(&self, path: impl AsRef<Path>) -> Result<Source<'static>> {
        let name = path.as_ref().to_string_lossy();
        let file = open_file(path.as_ref())?;
        let size = file.metadata().ok().filter(|metadata| metadata.is_file()).map(|metadata| metadata.len());
        let backing = Backing::of_data(&file);
        // Damage is found before it can be taken for a flaw, or for a mistake in the text.
        let is_checked = size.is_some() && self.verify(path.as_ref())?;
        let twin = file.try_clone();
        let mut source = self.open(file, &name)?;
        source.backing = backing;
        source.provenance.is_unchecked &= !is_checked;
        source.origin.path = std::path::absolute(&path).ok().and_then(|path| Some(path.to_str()?.into()));
        if let Some(size) = size {
            source.origin.kind = OriginKind::File;
            source.origin.fingerprint = source.origin.fingerprint.map(|start| format!("{start}-{size}"));
            source.rewind = Some(Rewind::File(path.as_ref().into()));
            if let (Some(raw), Ok(file)) = (source.provenance.raw, twin)
                && source.provenance.is_verbatim
                && size >= SCATTERED_BYTES
            {
                source.places = Some(Places::of_file(file, size, raw.format, raw.big_endian));
            }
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
        let recorded = Recorded::new(reader);
        let source = self.source(self.stages(recorded.clone(), name)?, OriginKind::Reader, name);
        Ok(Source { rewind: Some(recorded.rewound()), ..source })
    }

    /// The values that a function makes, without end. Each buffer that it is to `fill` has a multiple of 8 bytes.
    ///
    /// The format is one of raw words or floats, and nothing is guessed. With none, each value is a little-endian
    /// `u64` that counts for as few bytes as hold its bits. An error ends the run.
    ///
    /// ```
    /// use rng_battery::{Battery, Reading};
    ///
    /// let loaded_die = |rolls: &mut [u8]| Ok(rolls.fill(6));
    /// let source = Reading::default().format("u8".parse()?).range("1..6".parse()?).open_function(loaded_die, "die")?;
    /// assert!(!Battery::builtin("stream")?.run(source)?.passed());
    /// # Ok::<(), rng_battery::Error>(())
    /// ```
    pub fn open_function<'a>(
        &self,
        fill: impl FnMut(&mut [u8]) -> io::Result<()> + 'a,
        name: &str,
    ) -> Result<Source<'a>> {
        Ok(self.source(self.bare_stages(Box::new(Function::new(fill)), name)?, OriginKind::Function, name))
    }

    /// The same, where a function that is slow ends by this `clock`.
    pub(crate) fn open_timed_function<'a>(
        &self,
        fill: impl FnMut(&mut [u8]) -> io::Result<()> + 'a,
        name: &str,
        clock: Clock,
    ) -> Result<Source<'a>> {
        let reader = Cutoff::new(Function::new(fill), clock, Default::default());
        Ok(self.source(self.bare_stages(Box::new(reader), name)?, OriginKind::Function, name))
    }

    fn source<'a>(&self, opened: Opened<'a>, kind: OriginKind, name: &str) -> Source<'a> {
        let Opened { words, how, form, checksum, provenance } = opened;
        let origin = Origin::new(kind, name, words.bits);
        let origin = Origin {
            format: words.format.unwrap_or(origin.format),
            read_as: Some(how),
            form: Some(form),
            reading: Some(Self { rules: Rules::default(), ..self.clone() }),
            reading_rules: (self.rules != Rules::First).then_some(self.rules as u32),
            fingerprint: Some(format!("{checksum:08x}")),
            domain: words.domain,
            ..origin
        };
        Source { provenance, ..Source::new(origin, words.stream) }
    }
}
