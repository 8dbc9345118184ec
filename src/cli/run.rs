//! `battery run`

use std::io;
use std::path::PathBuf;

use rng_battery::{Battery, Input, Report, RunOption};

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
        let mut earlier = None;
        if let Some(path) = &self.resume {
            let report = Report::read(path)?;
            report.check_resumable()?;
            earlier = Some((path, report));
        }
        let battery = match (&self.battery, &earlier) {
            (None, Some((_, report))) => Battery::of_report(report)?,
            (name, _) => Battery::load(name.clone().unwrap_or_default())?,
        };
        let mut runner = battery.runner();
        if let Some((_, report)) = &earlier {
            runner = runner.resume(report)?;
        }
        runner = runner.with(&self.options.settings)?;
        let external = self.source.external()?;
        let is_json = self.destination.rendering.json;
        let delivery = if self.dry_run { None } else { Some(self.destination.begin()?) };

        let (input, reading) = match &earlier {
            Some((path, report)) if !self.source.is_given() => {
                self.source.check_against(&report.source)?;
                input_of(&located(&report.source, path), external)?
            }
            _ => {
                let input = match self.source.input(external)? {
                    Some(input) => input,
                    None if self.dry_run => Input::reader(io::empty(), "stdin"),
                    None => Input::reader(stdin()?, "stdin"),
                };
                (self.source.defects.lay_over(input), self.source.reading().clone())
            }
        };
        runner = runner.reading(reading);

        let Some(delivery) = delivery else {
            print_as(is_json, &runner.plan_on(input)?)?;
            return Ok(Status::Success);
        };
        if let Some((path, _)) = &earlier {
            runner = runner.find_state_in(path.with_file_name("")).find_state_in(delivery.folder());
        }
        Ok(delivery.run(runner, input)?.1)
    }
}
