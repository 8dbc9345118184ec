//! Generators that live outside this program: behind a command, or in a shared library.

mod command;
mod group;
mod library;
mod line;
mod mixing;
mod plain;
mod smokerand;

use std::io::Read;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use crate::clock::Clock;
use crate::error::{ErrorKind, Result};
use crate::input::unreadable;
use crate::options::Reading;
use crate::source::{Backing, Cutoff, OriginKind, Source};
use crate::text::quoted;
pub(crate) use mixing::mixing_function;

/// A generator behind a command or in a plugin, which can be started as often as need be, with any seed.
///
/// ```
/// use rng_battery::{External, Reading};
///
/// let dice = External::command("printf '%s\n' 3 {seed} 1")?;
/// let source = dice.open(6, &Reading::default().range("1..6".parse()?))?;
/// assert_eq!(source.origin().seed.as_deref(), Some("6"));
/// # Ok::<(), rng_battery::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct External {
    text: String,
    way: ExternalKind,
    /// Where a command is run, if not here.
    folder: Option<PathBuf>,
    patience: Duration,
    stop: Arc<AtomicBool>,
    is_seed_verbatim: bool,
}

#[derive(Clone, Debug)]
enum ExternalKind {
    Command(Vec<String>),
    Plain { path: PathBuf, next: String, seeder: Option<String> },
    SmokeRand { path: PathBuf, parameter: String },
}

const SEED: &str = "{seed}";

impl External {
    /// How long a command may write nothing, unless [`patience`](Self::patience) says otherwise.
    pub const PATIENCE: Duration = Duration::from_secs(30);

    /// A program that writes to its stdout, in any form that a [`Reading`] knows.
    ///
    /// The `line` is split into words by a shell's rules for quotes, but no shell is run. On Windows a backslash
    /// is an ordinary character. `{seed}` in a word becomes the seed, in decimal. The program and all that it starts
    /// are killed when its source is dropped, or when this process ends in any way.
    pub fn command(line: &str) -> Result<Self> {
        Self::command_in(line, None)
    }

    pub(crate) fn command_in(line: &str, folder: Option<PathBuf>) -> Result<Self> {
        let words = line::split(line)
            .map_err(|why| ErrorKind::Usage.because(format!("the command {} {why}", quoted(line))))?;
        Ok(Self { folder, ..Self::new(line, ExternalKind::Command(words)) })
    }

    /// A shared library, which runs in this process and so must be trusted.
    ///
    /// | `spec` | what is called |
    /// |---|---|
    /// | `lib.so:next` | `next()` for each value, whose type is the reading's format: by default `uint32_t` |
    /// | `lib.so:next:init` | the same, after `init(uint64_t seed)` |
    /// | `lib.so`, `lib.so:param=TEXT` | SmokeRand's `gen_getinfo`, with that parameter |
    ///
    /// Each source of a plain function has the library's variables to itself, as they are at loading.
    pub fn plugin(spec: &str) -> Result<Self> {
        Self::plugin_in(spec, None)
    }

    pub(crate) fn plugin_in(spec: &str, folder: Option<PathBuf>) -> Result<Self> {
        let refusal = |why: &str| ErrorKind::Usage.because(format!("the plugin {} {why}", quoted(spec)));
        // A path may have colons of its own.
        let cuts = spec.match_indices(':').map(|(at, _)| (&spec[..at], Some(&spec[at + 1..])));
        let found = [(spec, None)].into_iter().chain(cuts).find_map(|(path, rest)| {
            let path = folder.clone().unwrap_or_default().join(path).canonicalize().ok()?;
            path.is_file().then_some((path, rest))
        });
        let (path, rest) = found.ok_or_else(|| refusal("names no file"))?;
        let way = match rest.map(|rest| (rest.strip_prefix("param="), Vec::from_iter(rest.split(':')))) {
            None => ExternalKind::SmokeRand { path, parameter: String::new() },
            Some((Some(parameter), _)) => ExternalKind::SmokeRand { path, parameter: parameter.into() },
            Some((_, names)) if names.len() <= 2 && names.iter().all(|name| plain::is_symbol(name)) => {
                ExternalKind::Plain {
                    path,
                    next: names[0].into(),
                    seeder: names.get(1).map(|&name| name.into()),
                }
            }
            Some(_) => return Err(refusal("is not PATH:NEXT, PATH:NEXT:INIT, PATH or PATH:param=TEXT")),
        };
        Ok(Self::new(spec, way))
    }

    fn new(text: &str, way: ExternalKind) -> Self {
        let patience = Self::PATIENCE;
        let stop = Arc::default();
        Self { text: text.into(), way, folder: None, patience, stop, is_seed_verbatim: false }
    }

    /// A command that writes nothing for so long has stalled, which is an error.
    #[must_use]
    pub fn patience(self, patience: Duration) -> Self {
        Self { patience, ..self }
    }

    /// Once `flag` is set, as by a signal, a command's output breaks off. Give the runner the same flag.
    #[must_use]
    pub fn interrupted_by(self, flag: Arc<AtomicBool>) -> Self {
        Self { stop: flag, ..self }
    }

    /// Gives one of SmokeRand's plugins the seed itself as the first number that it asks for, which is the way to
    /// test its seeding. Otherwise all are drawn from ChaCha8 under that seed, since those plugins expect random ones.
    #[must_use]
    pub fn with_verbatim_seed(self) -> Self {
        Self { is_seed_verbatim: true, ..self }
    }

    /// The command or the plugin's spec, as it was given.
    pub fn name(&self) -> &str {
        &self.text
    }

    /// [`OriginKind::Command`] or [`OriginKind::Plugin`].
    pub fn kind(&self) -> OriginKind {
        if matches!(self.way, ExternalKind::Command(_)) { OriginKind::Command } else { OriginKind::Plugin }
    }

    /// Refuses one that a seed cannot reach, and says how to mend that.
    pub fn check_takes_seed(&self) -> Result<()> {
        let mend = match &self.way {
            ExternalKind::Command(words) if !words.iter().any(|word| word.contains(SEED)) => {
                "write {seed} where it belongs"
            }
            ExternalKind::Plain { seeder: None, .. } => {
                "name the function that takes it, as in lib.so:next:init"
            }
            _ => return Ok(()),
        };
        Err(ErrorKind::Usage.because(format!("no seed reaches {}; {mend}", quoted(&self.text))))
    }

    /// Starts it afresh. The `seed` is passed over if it [takes none](Self::check_takes_seed).
    pub fn open(&self, seed: u64, reading: &Reading) -> Result<Source<'static>> {
        self.open_timed(seed, reading, Clock::default())
    }

    /// The same, where its output ends by this `clock`.
    pub(crate) fn open_timed(&self, seed: u64, reading: &Reading, clock: Clock) -> Result<Source<'static>> {
        let name = &self.text;
        let source = match &self.way {
            ExternalKind::Command(words) => {
                let output = self.start(words, seed)?;
                let has_failed = output.has_failed.clone();
                reading
                    .open(Cutoff::new(output, clock, Arc::default()), name)
                    .map_err(|error| if has_failed.get() { error.of_command() } else { error })
            }
            ExternalKind::Plain { path, next, seeder } => {
                let (settled, fill) = plain::open(path, next, seeder.as_deref(), seed, reading)
                    .map_err(|why| unreadable(name, why))?;
                let guess = if reading.format.is_none() { plain::GUESSED } else { "" };
                settled.open_timed_function(fill, name, clock).map(|source| source.read_also(guess))
            }
            ExternalKind::SmokeRand { path, parameter } => {
                let (reading, fill) = smokerand::open(path, parameter, seed, self.is_seed_verbatim, reading)
                    .map_err(|why| unreadable(name, why))?;
                reading.open_timed_function(fill, name, clock)
            }
        };
        let mut source = source?.started_as(self.kind(), self.check_takes_seed().is_ok().then_some(seed));
        source.backing = Backing::Program(self.files(seed));
        Ok(source)
    }

    /// The files that it is made of, as far as they show: a library, or a program and the files that its arguments name.
    pub(crate) fn files(&self, seed: u64) -> Vec<PathBuf> {
        match &self.way {
            ExternalKind::Command(words) => {
                line::files(&seeded(words, seed), self.folder.as_deref().unwrap_or("".as_ref()))
            }
            ExternalKind::Plain { path, .. } | ExternalKind::SmokeRand { path, .. } => vec![path.clone()],
        }
    }

    /// A command's bytes as they come. A plugin has no end, and so nothing to show before it is opened.
    pub(crate) fn output(&self, seed: u64) -> Result<Option<impl Read + use<>>> {
        let ExternalKind::Command(words) = &self.way else { return Ok(None) };
        Ok(Some(Cutoff::new(self.start(words, seed)?, Clock::default(), Arc::default())))
    }

    fn start(&self, words: &[String], seed: u64) -> Result<command::Output> {
        command::Output::start(&seeded(words, seed), self.folder.as_deref(), self.patience, self.stop.clone())
            .map_err(|why| ErrorKind::Input.because(why))
    }
}

fn seeded(words: &[String], seed: u64) -> Vec<String> {
    words.iter().map(|word| word.replace(SEED, &seed.to_string())).collect()
}
