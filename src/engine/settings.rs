//! The options of a run by name, as another language hands them over.

use std::borrow::Cow;
use std::path::Path;

use super::Runner;
use crate::battery::{Battery, Half};
use crate::error::{ErrorKind, Result};
use crate::input::Reading;
use crate::source::Origin;
use crate::text::{parse_integer, parse_size, quoted, suggest};
use crate::verdict::Severity;

const NAMES: [&str; 14] = [
    "format",
    "bits",
    "range",
    "law",
    "column",
    "only",
    "half",
    "threads",
    "max_bytes",
    "min_bytes",
    "memory",
    "allow",
    "keep_going",
    "thorough",
];

/// The options of a run, set by the names and texts of the program's flags.
///
/// ```
/// use rng_battery::{Generator, Settings};
///
/// let mut settings = Settings::default();
/// settings.set("max_bytes", "1MiB")?;
/// let (battery, generator) = (settings.battery("stream")?, Generator::new("pcg64", 0)?);
/// assert_eq!(settings.runner(&battery, generator.origin())?.run(generator)?.bytes, 1 << 20);
/// # Ok::<(), rng_battery::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Settings {
    /// How the source is to be read.
    pub reading: Reading,
    /// The most bytes to read.
    pub max_bytes: Option<u64>,
    min_bytes: Option<u64>,
    memory: Option<u64>,
    threads: Option<usize>,
    only: Option<String>,
    halves: Option<Vec<Half>>,
    allow: Option<Severity>,
    keeps_going: bool,
    is_thorough: bool,
    of_suites: Vec<(String, u64)>,
}

impl Settings {
    /// `name` is a flag of `battery run` that bears on the results or the resources, with `_` for `-`. A switch is
    /// `true` or `false`.
    pub fn set(&mut self, name: &str, text: &str) -> Result<()> {
        let known = || NAMES.into_iter().chain(Battery::options().into_iter().map(|option| option.name));
        if !known().any(|known| known == name) {
            let mend = suggest(name, known());
            return Err(ErrorKind::Usage.because(format!("there is no option {}{mend}", quoted(name))));
        }
        self.set_known(name, text).map_err(|error| error.kind().because(format!("{name}: {error}")))
    }

    fn set_known(&mut self, name: &str, text: &str) -> Result<()> {
        let switch = || text.parse().or(Err(ErrorKind::Usage.because("it is either true or false")));
        let reading = self.reading.clone();
        match name {
            "format" => self.reading = reading.format(text.parse()?),
            "bits" => self.reading = reading.bits(parse_integer(text)?.try_into().unwrap_or(u32::MAX)),
            "range" => self.reading = reading.range(text.parse()?),
            "law" => self.reading = reading.law(text.parse()?),
            "column" => self.reading = reading.column(text),
            "only" => self.only = Some(text.into()),
            "half" => self.halves = Some(Half::parse_list(text)?),
            "threads" => self.threads = Some(parse_integer(text)?.try_into().unwrap_or(usize::MAX)),
            "max_bytes" => self.max_bytes = Some(parse_size(text)?),
            "min_bytes" => self.min_bytes = Some(parse_size(text)?),
            "memory" => self.memory = Some(parse_size(text)?),
            "allow" => self.allow = Some(text.parse()?),
            "keep_going" => self.keeps_going = switch()?,
            "thorough" => self.is_thorough = switch()?,
            _ => self.of_suites.push((name.into(), parse_integer(text)?)),
        }
        Ok(())
    }

    /// The battery of this path or name, with the options that do not depend on the source.
    pub fn battery(&self, path_or_name: impl AsRef<Path>) -> Result<Battery> {
        let battery = Battery::load(path_or_name)?;
        let battery = if self.is_thorough { battery.thorough() } else { battery };
        self.of_suites.iter().try_fold(battery, |battery, (name, value)| battery.with_option(name, *value))
    }

    /// A run of that `battery`, with the rest of them.
    pub fn runner<'a>(&self, battery: &'a Battery, source: &Origin) -> Result<Runner<'a>> {
        let mut runner = battery.runner();
        if let Some(halves) = &self.halves {
            runner.battery = Cow::Owned(battery.with_halves(halves, source.bits)?);
        }
        runner.selection.only = self.only.clone();
        (runner.max_bytes, runner.min_bytes) = (self.max_bytes, self.min_bytes);
        (runner.memory, runner.threads) = (self.memory, self.threads);
        (runner.allow, runner.keeps_going) = (self.allow, self.keeps_going);
        Ok(runner)
    }
}
