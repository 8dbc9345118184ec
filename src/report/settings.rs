//! The options that a report keeps, so that its run can be made again.

use std::time::Duration;

use super::Report;
use crate::error::{ErrorKind, Result};
use crate::options::{ALPHA, DOUBT, Level, Role, SETTLE, Settings, TimeLimit};
use crate::text::{parse_integer, quoted};

impl Report {
    /// Keeps each option that decides the results by its name. The oldest have fields of their own too.
    pub(crate) fn keep_settings(&mut self, settings: &Settings) {
        self.options =
            settings.given(Role::Results).into_iter().map(|(name, text)| (name.into(), text)).collect();
        self.time = settings.time.map(|time| time.to_string());
        self.only = settings.only.clone();
        self.shard = settings.shard;
        self.allow = settings.allow;
        self.keep_going = settings.keep_going;
        self.max_bytes = settings.max_bytes.map(|bytes| bytes.to_string());
        self.min_bytes = settings.min_bytes.map(|bytes| bytes.to_string());
    }

    /// Those options. Where one has a field of its own, that counts, since an older report has nothing else.
    pub(crate) fn settings(&self) -> Result<Settings> {
        let mut settings = Settings::default();
        for (name, text) in &self.options {
            let option = Settings::DECLARED.iter().find(|option| option.name == name).ok_or_else(|| {
                let name = quoted(name);
                ErrorKind::Archive
                    .because(format!("that report was made with the option {name}, which this version lacks"))
            })?;
            (option.set)(&mut settings, text)?;
        }
        settings.only = self.only.clone();
        settings.shard = self.shard;
        settings.allow = self.allow;
        settings.keep_going = self.keep_going;
        settings.max_bytes = self.max_bytes.as_deref().map(parse_integer).transpose()?;
        settings.min_bytes = self.min_bytes.as_deref().map(parse_integer).transpose()?;
        settings.time = self.time.as_deref().map(str::parse).transpose()?;
        Ok(settings)
    }

    pub(super) fn time_allowed(&self) -> Option<Duration> {
        self.time.as_ref()?.parse::<TimeLimit>().ok()?.0
    }

    /// The level of the overall p-value at which the run fails, if it has one.
    pub(super) fn alpha(&self) -> Option<Level> {
        self.options.get(ALPHA.name)?.parse().ok()
    }

    /// The one at which it is suspect.
    pub(super) fn doubt(&self) -> Option<Level> {
        self.options.get(DOUBT.name)?.parse().ok()
    }

    /// Whether it was to go on after a predictable failure.
    pub(super) fn settles(&self) -> bool {
        self.options.contains_key(SETTLE.name)
    }
}
