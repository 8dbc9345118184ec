//! From an input to a source and a battery that fit each other. Every run comes through here, whoever asks for it.

use std::borrow::Cow;
use std::io;

use super::Runner;
use crate::battery::Plan;
use crate::error::Result;
use crate::options::Reading;
use crate::report::Report;
use crate::request::{Input, InputLocation};
use crate::source::{Origin, Rewind, Source};

impl Runner<'_> {
    /// Runs the tests, as [`Battery::run`](crate::Battery::run) does.
    pub fn run<'s>(self, source: impl Into<Source<'s>>) -> Result<Report> {
        self.run_on(source.into().into())
    }

    /// Opens `input` and runs the tests. What the battery leaves open, such as the number of NIST's sequences,
    /// follows from the input.
    pub fn run_on(mut self, input: Input) -> Result<Report> {
        let source = self.open(input)?;
        self.start(source)
    }

    /// What the run would need from `input`. Of a pipe only the first bytes are read, so nothing follows from its length.
    pub fn plan_on(mut self, input: Input) -> Result<Plan> {
        let source = match input.again() {
            Some(_) => self.open(input)?,
            None => input.open(&self.battery.reading_for_run(self.settings.reading.clone()))?,
        };
        self.take_halves(source.origin())?;
        self.plan(source.origin())
    }

    fn open<'s>(&mut self, input: Input<'s>) -> Result<Source<'s>> {
        let mut source = if matches!(input.location, InputLocation::Opened(_)) {
            self.refit(input.open(&Reading::default())?)?
        } else {
            let again = input.again();
            let (source, reading) = self.fit_and_open(input, self.settings.reading.clone())?;
            if let Some(input) = again
                && self.reopen.is_none()
            {
                self.reopen = Some(Box::new(move || input.reopen(&reading)));
            }
            source
        };
        source.rewind = None;
        self.take_halves(source.origin())?;
        Ok(source)
    }

    /// Gives the source, and how the battery has had it read.
    fn fit_and_open<'s>(&mut self, mut input: Input<'s>, stated: Reading) -> Result<(Source<'s>, Reading)> {
        let limit = self.settings.max_bytes;
        match &mut input.location {
            InputLocation::File(path) => {
                self.battery = Cow::Owned(self.battery.fitted_to(path, &stated, limit)?);
            }
            #[cfg(feature = "external")]
            InputLocation::External { external, seed } => {
                self.battery = Cow::Owned(self.battery.fitted_to_external(external, *seed, &stated, limit)?);
            }
            InputLocation::Reader { reader, name } => {
                let unread = std::mem::replace(reader, Box::new(io::empty()));
                let (battery, from_the_first) =
                    self.battery.fitted_to_reader(unread, name, &stated, limit)?;
                self.battery = Cow::Owned(battery);
                *reader = Box::new(from_the_first);
            }
            InputLocation::Generator { .. } | InputLocation::Opened(_) => {}
        }
        let reading = self.battery.reading_for_run(stated);
        Ok((input.open(&reading)?, reading))
    }

    /// A source that the caller has opened is opened again if the battery would have had a say in that.
    fn refit<'s>(&mut self, mut source: Source<'s>) -> Result<Source<'s>> {
        let Some(stated) = source.origin().reading_again() else { return Ok(source) };
        if !self.battery.has_a_say_in(&stated) {
            return Ok(source);
        }
        let input = match source.rewind.take() {
            Some(Rewind::File(path)) if path.is_file() => Input::file(path),
            Some(Rewind::Reader(reader)) => Input::reader(reader, &source.origin().name),
            _ => return Ok(source),
        };
        Ok(self.fit_and_open(input, stated)?.0.in_place_of(source))
    }

    /// Which bits a half has depends on the width of the source's words.
    pub(super) fn take_halves(&mut self, source: &Origin) -> Result<()> {
        if let Some(halves) = self.settings.half.take() {
            self.battery = Cow::Owned(self.battery.with_halves(&halves.0, source.bits)?);
        }
        Ok(())
    }
}
