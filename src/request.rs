//! What a job is asked to read. Every job and every front end opens its source here.

use std::io::Read;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use crate::clock::Clock;
use crate::error::{ErrorKind, Result};
#[cfg(feature = "external")]
use crate::external::External;
use crate::generators::Generator;
use crate::options::Reading;
use crate::source::{Cutoff, Defect, Source};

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
    /// What ends a reader or a command early. A reader takes them when it is [guarded](Self::guarded).
    clock: Clock,
    stop: Arc<AtomicBool>,
    is_guarded: bool,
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
        Self {
            location,
            name: None,
            defects: Vec::new(),
            clock: Clock::default(),
            stop: Arc::default(),
            is_guarded: false,
        }
    }

    /// Once `flag` is set, as by a signal, a reader ends after its last whole line. Give the runner the same flag.
    ///
    /// A reader that may stall should return [`Interrupted`](std::io::ErrorKind::Interrupted) now and then. It is then
    /// asked again, unless the flag is set or the time of the run is over.
    pub fn interrupted_by(self, flag: Arc<AtomicBool>) -> Self {
        Self { stop: flag, ..self }
    }

    /// The flag that [`interrupted_by`](Self::interrupted_by) has given it.
    pub(crate) fn interruption(&self) -> Arc<AtomicBool> {
        self.stop.clone()
    }

    pub(crate) fn timed_by(self, clock: Clock) -> Self {
        Self { clock, ..self }
    }

    /// With its reader, if it is one, made to heed the flag and the clock.
    pub(crate) fn guarded(mut self) -> Self {
        if let InputLocation::Reader { reader, .. } = &mut self.location
            && !self.is_guarded
        {
            let bare = std::mem::replace(reader, Box::new(std::io::empty()));
            *reader = Box::new(Cutoff::new(bare, self.clock.clone(), self.stop.clone()));
        }
        Self { is_guarded: true, ..self }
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
        Some(Input { name: self.name.clone(), defects: self.defects.clone(), ..Input::at(location) })
    }

    /// Its words. The `reading` does not apply to a built-in generator, nor to a source that was open already.
    pub fn open(self, reading: &Reading) -> Result<Source<'a>> {
        let input = self.guarded();
        let mut source = match input.location {
            InputLocation::Generator { spec, seed } => Generator::new(&spec, seed)?.into(),
            InputLocation::File(path) => reading.open_file(path)?,
            #[cfg(feature = "external")]
            InputLocation::External { external, seed } => external.open_timed(seed, reading, input.clock)?,
            InputLocation::Reader { reader, name } => reading.open(reader, &name)?,
            InputLocation::Opened(source) => *source,
        };
        if let Some(name) = input.name {
            source = source.named(name);
        }
        input.defects.iter().try_fold(source, Source::with_defect)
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

impl From<Generator> for Input<'_> {
    fn from(generator: Generator) -> Self {
        Source::from(generator).into()
    }
}
