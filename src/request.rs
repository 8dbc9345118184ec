//! What a job is asked to read. Every job and every front end opens its source here.

use std::io::Read;
use std::path::PathBuf;

use crate::error::{ErrorKind, Result};
#[cfg(feature = "external")]
use crate::external::External;
use crate::generators::Generator;
use crate::options::Reading;
use crate::source::{Defect, Source};

/// A source that has not been opened yet.
///
/// [`Runner::run_on`](crate::Runner::run_on) opens it with the run's options, and opens it again if that lets the
/// run keep within its memory.
///
/// ```
/// use rng_battery::{Battery, Input, Settings};
///
/// let mut settings = Settings::default();
/// settings.set("range", "1..6")?;
/// let rolls = "6\n6\n6\n1\n6\n6\n2\n".repeat(100);
/// let report = Battery::builtin("stream")?.runner().with(&settings)?.run_on(Input::reader(rolls.as_bytes(), "die"))?;
/// assert!(!report.passed());
/// # Ok::<(), rng_battery::Error>(())
/// ```
#[must_use]
pub struct Input<'a> {
    pub(crate) location: InputLocation<'a>,
    pub(crate) name: Option<String>,
    defects: Vec<Defect>,
}

pub(crate) enum InputLocation<'a> {
    Generator {
        spec: String,
        seed: u64,
    },
    File(PathBuf),
    #[cfg(feature = "external")]
    External {
        external: External,
        seed: u64,
    },
    Reader {
        reader: Box<dyn Read + 'a>,
        name: String,
    },
    Opened(Box<Source<'a>>),
}

impl<'a> Input<'a> {
    /// A built-in generator, as [`Generator::new`] takes it.
    pub fn generator(spec: impl Into<String>, seed: u64) -> Self {
        Self::at(InputLocation::Generator { spec: spec.into(), seed })
    }

    /// A file, a device or a named pipe.
    pub fn file(path: impl Into<PathBuf>) -> Self {
        Self::at(InputLocation::File(path.into()))
    }

    /// A command or a plugin. The `seed` is passed over if it takes none.
    #[cfg(feature = "external")]
    pub fn external(external: External, seed: u64) -> Self {
        Self::at(InputLocation::External { external, seed })
    }

    /// Bytes that can be read only once, as those of a pipe.
    pub fn reader(reader: impl Read + 'a, name: impl Into<String>) -> Self {
        Self::at(InputLocation::Reader { reader: Box::new(reader), name: name.into() })
    }

    fn at(location: InputLocation<'a>) -> Self {
        Self { location, name: None, defects: Vec::new() }
    }

    /// Gives it another name for the report.
    pub fn named(self, name: impl Into<String>) -> Self {
        Self { name: Some(name.into()), ..self }
    }

    /// Lays these faults over its words, as [`Source::with_defect`] does.
    pub fn with_defects(mut self, defects: impl IntoIterator<Item = Defect>) -> Self {
        self.defects.extend(defects);
        self
    }

    /// The same input anew, unless its words can be had only once.
    pub fn again(&self) -> Option<Input<'static>> {
        let location = match &self.location {
            InputLocation::Generator { spec, seed } => {
                InputLocation::Generator { spec: spec.clone(), seed: *seed }
            }
            InputLocation::File(path) if path.is_file() => InputLocation::File(path.clone()),
            #[cfg(feature = "external")]
            InputLocation::External { external, seed } => {
                InputLocation::External { external: external.clone(), seed: *seed }
            }
            InputLocation::File(_) | InputLocation::Reader { .. } | InputLocation::Opened(_) => return None,
        };
        Some(Input { location, name: self.name.clone(), defects: self.defects.clone() })
    }

    /// Its words. The `reading` does not apply to a built-in generator, nor to a source that was open already.
    pub fn open(self, reading: &Reading) -> Result<Source<'a>> {
        let mut source = match self.location {
            InputLocation::Generator { spec, seed } => Generator::new(&spec, seed)?.into(),
            InputLocation::File(path) => reading.open_file(path)?,
            #[cfg(feature = "external")]
            InputLocation::External { external, seed } => external.open(seed, reading)?,
            InputLocation::Reader { reader, name } => reading.open(reader, &name)?,
            InputLocation::Opened(source) => *source,
        };
        if let Some(name) = self.name {
            source = source.named(name);
        }
        self.defects.iter().try_fold(source, Source::with_defect)
    }

    /// Opens one that has come from [`again`](Self::again), and leaves it for another time.
    pub(crate) fn reopen(&self, reading: &Reading) -> Result<Source<'static>> {
        let gone = || ErrorKind::Input.because("the file has gone during the run");
        self.again().ok_or_else(gone)?.open(reading)
    }
}

impl<'a> From<Source<'a>> for Input<'a> {
    fn from(source: Source<'a>) -> Self {
        Self::at(InputLocation::Opened(Box::new(source)))
    }
}
