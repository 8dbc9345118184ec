//! `battery run`

use std::io;
use std::path::{Path, PathBuf};

use rng_battery::{Battery, Input, Reading, Report, RunOption, Runner, Settings};

use super::destination::Destination;
use super::input::{SourceFlags, input_of, stdin};
use super::options::{OptionChoice, OptionFlags};
use super::whereabouts::located;
use super::{Result, Status, print_as};

#[derive(clap::Args)]
pub struct Arguments {
    /// A TOML file, or a built-in battery such as small
    #[arg(required_unless_present = "resume")]
    battery: Option<PathBuf>,
    #[command(flatten)]
    options: OptionFlags<OfRun>,
    /// Finish the run of this report. The battery and source may then be left out
    #[arg(long, value_name = "REPORT")]
    resume: Option<PathBuf>,
    /// Show the tests and the bytes and memory that they need, and test nothing
    #[arg(long)]
    dry_run: bool,
    #[command(flatten)]
    destination: Destination,
    #[command(flatten)]
    source: SourceFlags,
}

/// The options that do not stand beside the source's flags.
struct OfRun;

impl OptionChoice for OfRun {
    fn includes(option: &RunOption) -> bool {
        !option.is_of_reading
    }
}

impl Arguments {
    pub fn execute(self) -> Result<Status> {
        let request =
            Request { settings: self.options.settings, source: self.source, destination: self.destination };
        let battery = self.battery.map(Battery::load).transpose()?;
        match (&self.resume, battery) {
            (Some(path), battery) => request.resume(path, battery, self.dry_run),
            (None, battery) => {
                request.execute(battery.expect("one of them is required").runner(), None, self.dry_run)
            }
        }
    }
}

/// What the flags of `run` and of `check` both say.
pub struct Request {
    pub settings: Settings,
    pub source: SourceFlags,
    pub destination: Destination,
}

impl Request {
    /// Goes on from the report at `path`, with its own battery unless one is given.
    pub fn resume(self, path: &Path, battery: Option<Battery>, is_dry: bool) -> Result<Status> {
        let report = Report::read(path)?;
        report.check_resumable()?;
        let battery = battery.map_or_else(|| Battery::of_report(&report), Ok)?;
        self.execute(battery.runner().resume(&report)?, Some((path, &report)), is_dry)
    }

    /// If it `is_dry`, it prints the plan and tests nothing.
    pub fn execute(self, runner: Runner, earlier: Option<(&Path, &Report)>, is_dry: bool) -> Result<Status> {
        let mut runner = runner.with(&self.settings)?;
        let external = self.source.external()?;
        let is_json = self.destination.rendering.json;
        let delivery = if is_dry { None } else { Some(self.destination.begin()?) };

        let (input, mut reading) = match earlier {
            Some((path, report)) if !self.source.is_given() => {
                self.source.check_against(&report.source)?;
                input_of(&located(&report.source, path), external)?
            }
            _ => {
                let input = match self.source.input(external)? {
                    Some(input) => input,
                    None if is_dry => Input::reader(io::empty(), "stdin"),
                    None => stdin()?,
                };
                (self.source.defects.lay_over(input), self.source.reading().clone())
            }
        };
        // `check` guesses with no flag, and so a run that resumes it needs none.
        if earlier.and_then(|(_, report)| report.source.reading.as_ref()).is_some_and(Reading::guesses) {
            reading = reading.guess();
        }
        runner = runner.reading(reading);

        let Some(delivery) = delivery else {
            print_as(is_json, &runner.plan_on(input)?)?;
            return Ok(Status::Success);
        };
        if let Some((path, _)) = earlier {
            runner = runner.find_state_in(path.with_file_name("")).find_state_in(delivery.folder());
        }
        Ok(delivery.run(runner, input)?.1)
    }
}
