//! `battery run`

use std::path::PathBuf;

use rng_battery::text::parse_size;
use rng_battery::{Battery, Half, Report, Runner, Severity, Shard};

use super::destination::Destination;
use super::input::{Input, reopen};
use super::options::SuiteOptions;
use super::whereabouts::{located, rereading};
use super::{Result, Status, parse_count, print_as};

#[derive(clap::Args)]
pub struct Arguments {
    /// A TOML file, or a built-in battery such as small
    #[arg(required_unless_present = "resume")]
    battery: Option<PathBuf>,
    /// Run only the tests whose name or kind matches, such as spectral or 'birthday*,gap'
    #[arg(long, value_name = "PATTERN")]
    only: Option<String>,
    #[command(flatten)]
    options: SuiteOptions,
    /// For TestU01's batteries, the 32 bits to test: high, low, high-reversed, low-reversed, a list, or all [default: high]
    #[arg(long, requires = "battery")]
    half: Option<String>,
    /// The threads to use [default: all cores]
    #[arg(long, value_name = "N", value_parser = parse_count::<usize>)]
    threads: Option<usize>,
    /// Read no more than this, such as 64MiB
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    max_bytes: Option<u64>,
    /// With less input than this the run is incomplete, status 3
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    min_bytes: Option<u64>,
    /// Keep to this much memory, with the same results, or refuse at once. On many cores, more than a battery needs makes it faster [default: the system's limit]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    memory: Option<u64>,
    /// Let every open-ended test read every word, however long the input
    #[arg(long)]
    thorough: bool,
    /// Go on after a failure, in an open-ended run
    #[arg(long)]
    keep_going: bool,
    /// With `predictable`: such failures are shown, but stop nothing and give status 0
    #[arg(long, value_name = "SEVERITY")]
    allow: Option<Severity>,
    /// Run one part of the tests, from 1/N to N/N; `report merge` joins the parts
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// Finish the run of this report. The battery and source may then be left out
    #[arg(long, value_name = "REPORT")]
    resume: Option<PathBuf>,
    /// Show the tests and the bytes and memory that they need, and test nothing
    #[arg(long)]
    dry_run: bool,
    #[command(flatten)]
    destination: Destination,
    #[command(flatten)]
    input: Input,
}

impl Arguments {
    pub fn execute(self) -> Result<Status> {
        let earlier = self.resume.as_ref().map(Report::read).transpose()?;
        earlier.iter().try_for_each(Report::check_resumable)?;
        let halves = self.half.as_deref().map(Half::parse_list).transpose()?;
        let mut battery = match (&self.battery, &earlier) {
            (None, Some(report)) => Battery::of_report(report)?,
            (name, _) => Battery::load(name.clone().unwrap_or_default())?,
        };
        battery = self.options.set_in(battery)?;
        let external = self.input.external()?;
        let is_json = self.destination.rendering.json;
        let delivery = (!self.dry_run).then(|| self.destination.begin()).transpose()?;
        let source = match earlier.as_ref().filter(|_| !self.input.is_given()) {
            Some(Report { source: origin, .. }) => {
                self.input.check_against(origin)?;
                let origin = located(origin, &self.resume.clone().unwrap_or_default());
                if let Some((path, reading)) = origin.path.as_ref().zip(origin.reading.as_ref()) {
                    battery = battery.fitted_to(path, reading, self.max_bytes)?;
                }
                reopen(&origin, external.as_ref())?
            }
            None => {
                let source;
                (battery, source) = self.input.open(battery, self.max_bytes, !self.dry_run)?;
                source
            }
        };
        battery = halves
            .iter()
            .try_fold(battery, |battery, halves| battery.with_halves(halves, source.origin().bits))?;
        battery = if self.thorough { battery.thorough() } else { battery };
        let mut runner = earlier.iter().try_fold(battery.runner(), Runner::resume)?;
        runner = self.only.into_iter().fold(runner, Runner::only);
        runner = self.threads.into_iter().fold(runner, Runner::threads);
        runner = self.max_bytes.into_iter().fold(runner, Runner::max_bytes);
        runner = self.min_bytes.into_iter().fold(runner, Runner::min_bytes);
        runner = self.memory.into_iter().fold(runner, Runner::memory);
        runner = self.shard.into_iter().fold(runner, Runner::shard);
        runner = self.allow.into_iter().fold(runner, Runner::allow);
        runner = if self.keep_going { runner.keep_going() } else { runner };
        runner = rereading(runner, source.origin(), external);
        let Some(delivery) = delivery else {
            print_as(is_json, &runner.plan(source.origin())?)?;
            return Ok(Status::Success);
        };
        if let Some(report) = &self.resume {
            runner = runner.find_state_in(report.with_file_name("")).find_state_in(delivery.folder());
        }
        Ok(delivery.run(runner, source)?.1)
    }
}
