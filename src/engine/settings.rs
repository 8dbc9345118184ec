//! The options of a run by name, as a front end hands them over. They are declared in `options/`, and by the suites.

use std::path::Path;

use super::Runner;
use crate::battery::Battery;
use crate::error::{Error, ErrorKind, Result};
use crate::message::message;
use crate::options::{Declaration, EntropyOptions, LAW, Law, Reading, Role, Settings};
use crate::source::Origin;
use crate::text::{parse_integer, quoted, suggest};

/// One of the options that [`Settings::set`] or `Entropy::set` takes, as a front end presents it.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct RunOption {
    /// Its name, with `_` between the words.
    pub name: &'static str,
    /// What stands for its value in a usage line. A switch has none.
    pub placeholder: Option<&'static str>,
    /// What it sets.
    pub help: &'static str,
    /// Whether it says how input is read, and so belongs to the [`Reading`].
    pub is_of_reading: bool,
}

impl RunOption {
    pub(crate) fn of<T>(option: &Declaration<T>) -> Self {
        Self {
            name: option.name,
            placeholder: (!option.placeholder.is_empty()).then_some(option.placeholder),
            help: option.help,
            is_of_reading: option.role == Role::Input,
        }
    }

    /// Refuses a `text` that is no value of this option.
    pub fn check(&self, text: &str) -> Result<()> {
        match EntropyOptions::DECLARED.iter().find(|option| option.name == self.name) {
            Some(option) => (option.set)(&mut EntropyOptions::default(), text),
            None => Settings::default().set_value(self.name, text),
        }
    }

    /// The same, and gives text that sets it alike and names no table's file. Such a file may be a pipe, which can be read only once.
    pub fn resolve(&self, text: &str) -> Result<String> {
        if self.name == LAW.name {
            Ok(text.parse::<Law>()?.to_string())
        } else {
            self.check(text).map(|()| text.into())
        }
    }
}

impl Settings {
    /// All the options of a run.
    pub fn options() -> Vec<RunOption> {
        let of_suites = Battery::options().into_iter().map(|option| RunOption {
            name: option.name,
            placeholder: Some(option.placeholder),
            help: option.help,
            is_of_reading: false,
        });
        let of_reading = Reading::DECLARED.iter().map(RunOption::of);
        Self::DECLARED.iter().map(RunOption::of).chain(of_suites).chain(of_reading).collect()
    }

    /// Sets one of the [`options`](Self::options), whose names are those of the flags of `battery run` with `_` for
    /// `-`. A switch is `true` or `false`.
    pub fn set(&mut self, name: &str, text: &str) -> Result<()> {
        if !Self::options().iter().any(|option| option.name == name) {
            return Err(unknown(name));
        }
        self.set_value(name, text).map_err(|error| error.kind().because(message!("{name}: {}", error)))
    }

    fn set_value(&mut self, name: &str, text: &str) -> Result<()> {
        if let Some(option) = Self::DECLARED.iter().find(|option| option.name == name) {
            return (option.set)(self, text);
        }
        if let Some(option) = Reading::DECLARED.iter().find(|option| option.name == name) {
            return (option.set)(&mut self.reading, text);
        }
        let option = Battery::options().into_iter().find(|option| option.name == name);
        self.of_suites.push((option.ok_or_else(|| unknown(name))?.name, parse_integer(text)?));
        Ok(())
    }

    /// Applies the options that change a battery whatever its source.
    pub(crate) fn applied_to(&self, mut battery: Battery) -> Result<Battery> {
        for &(name, value) in &self.of_suites {
            battery = battery.with_option(name, value)?;
        }
        Ok(if self.thorough { battery.thorough() } else { battery })
    }

    /// The options that are [not applied](Self::applied_to) to a battery.
    pub(crate) fn left_after_battery(&self) -> Self {
        Self { of_suites: Vec::new(), thorough: false, ..self.clone() }
    }

    /// The battery of this path or name, with the options that do not depend on the source.
    pub fn battery(&self, path_or_name: impl AsRef<Path>) -> Result<Battery> {
        self.applied_to(Battery::load(path_or_name)?)
    }

    /// A run of that `battery`, with the rest of them. [`Runner::with`] takes all at once.
    pub fn runner<'a>(&self, battery: &'a Battery, source: &Origin) -> Result<Runner<'a>> {
        let mut runner = battery.runner().with(&self.left_after_battery())?;
        runner.take_halves(source)?;
        Ok(runner)
    }
}

fn unknown(name: &str) -> Error {
    let mend = suggest(name, Settings::options().iter().map(|option| option.name));
    ErrorKind::Usage.because(format!("there is no option {}{mend}", quoted(name)))
}
