//! From an input to a source and a battery that fit each other. Every run comes through here, whoever asks for it.

use std::borrow::Cow;
use std::io;
use std::time::{Duration, Instant};

use super::Runner;
use super::run::with_any_cut;
use crate::battery::Plan;
use crate::error::{ErrorKind, Result};
use crate::message::message;
use crate::options::{ALPHA, Reading, SHARD, TIME, TimeLimit};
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
        let clock = self.monitor.clock.clone();
        clock.reset();
        let began = Instant::now();
        let input = if self.is_check { self.choose_for(input)? } else { input };
        self.check_limits()?;
        if let Some(stop) = self.recorded_stop {
            clock.replay(stop);
        } else if let Some(allowed) = self.settings.time_allowed() {
            let earlier = Duration::try_from_secs_f64(self.earlier_seconds()).unwrap_or_default();
            clock.start_at(began + earlier.min(TimeLimit::LONGEST), allowed);
        }
        let source = self
            .open(input.timed_by(clock.clone()).guarded())
            .map_err(|error| with_any_cut(error, &clock))?;
        self.start(source, began)
    }

    /// How long the run took that this one resumes.
    pub(super) fn earlier_seconds(&self) -> f64 {
        self.earlier.map_or(0.0, |earlier| earlier.seconds)
    }

    /// Refuses a limit on the time or on the overall p-value that cannot hold.
    fn check_limits(&self) -> Result<()> {
        let is_timed = self.settings.time_allowed().is_some();
        let why = if is_timed && !self.battery.is_open_ended() {
            let name = self.battery.name();
            message!("{} is for an open-ended battery such as stream, and {name} has a fixed length", TIME)
        } else if is_timed && self.settings.shard.is_some() {
            message!("give {} or {}, not both: the shards would stop at different words", TIME, SHARD)
        } else if self.settings.alpha.is_some() && self.settings.shard.is_some() {
            message!("give {} or {}, not both: the overall p-value needs all the tests", ALPHA, SHARD)
        } else {
            return Ok(());
        };
        Err(ErrorKind::Usage.because(why))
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
