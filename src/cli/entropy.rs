//! `battery entropy`

use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::{Arg, ArgMatches, Command};
use rng_battery::text::{parse_size, printable};
use rng_battery::{Entropy, Input, Origin, OriginKind, Reading, Report, RunOption, Samples, Watch};

use super::destination::Destination;
use super::external::parse_seconds;
use super::input::stdin;
use super::options::{OptionChoice, OptionFlags, flag};
use super::whereabouts::located;
use super::{Result, Status, complain, feed, parse_count, print, remark, signals};

#[derive(clap::Args)]
pub struct Arguments {
    /// Also test whether the samples are independent and identically distributed, and if so give that track's figure
    #[arg(long)]
    iid: bool,
    /// Also run the restart tests on this file: 1,000 samples after each of 1,000 restarts, in the capture's form
    #[arg(long, value_name = "PATH")]
    restart: Option<PathBuf>,
    #[command(flatten)]
    options: EntropyFlags,
    /// Read without end: the health tests on every sample, and a line for each segment. With --require, stop at the first
    /// shortfall
    #[arg(long)]
    watch: bool,
    #[command(flatten)]
    limit: OptionFlags<OfWatch>,
    /// Give up on a watched device that gives nothing for so long [default: 30]
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds, requires = "watch")]
    patience: Option<Duration>,
    /// Read no more samples than this [default: 10000000, or no limit in a watch]
    #[arg(long, value_name = "N", value_parser = parse_size)]
    max_samples: Option<u64>,
    /// The threads to use [default: all cores]
    #[arg(long, value_name = "N", value_parser = parse_count::<usize>)]
    threads: Option<usize>,
    #[command(flatten)]
    destination: Destination,
    #[command(flatten)]
    capture: CaptureFlags,
}

#[derive(clap::Args)]
#[command(next_help_heading = "Source")]
struct CaptureFlags {
    /// Read a file, a device or a named pipe
    #[arg(long, value_name = "PATH")]
    file: Option<PathBuf>,
    /// Read stdin (the default when stdin is piped)
    #[arg(long, conflicts_with = "file")]
    stdin: bool,
    #[command(flatten)]
    reading: OptionFlags<OfSamples>,
}

/// Samples are taken as they come, with no range or law.
struct OfSamples;

impl OptionChoice for OfSamples {
    fn includes(option: &RunOption) -> bool {
        option.is_of_reading && !["range", "law", "like", "alphabet", "guess"].contains(&option.name)
    }

    fn adjust(flag: Arg) -> Arg {
        match flag.get_id().as_str() {
            "bits" => flag.help("The bits in each sample [default: as many as the samples need]"),
            "format" => flag.help(
                "The form of the input, as for `run`; packed is for bits stored eight to a byte [default: as recognised, \
                 else a sample in each byte]",
            ),
            _ => flag,
        }
    }
}

struct OfWatch;

impl OptionChoice for OfWatch {
    fn includes(option: &RunOption) -> bool {
        option.name == "time"
    }

    fn adjust(flag: Arg) -> Arg {
        flag.requires("watch").help("End a watch after so long, such as 30s, 5m or 2h")
    }
}

/// The options that the library declares for an assessment.
struct EntropyFlags(Entropy);

impl clap::Args for EntropyFlags {
    fn augment_args(command: Command) -> Command {
        command.args(Entropy::options().into_iter().map(flag))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl clap::FromArgMatches for EntropyFlags {
    fn from_arg_matches(matches: &ArgMatches) -> std::result::Result<Self, clap::Error> {
        let mut entropy = Entropy::default();
        for option in Entropy::options() {
            if let Some(text) = matches.get_one::<String>(option.name) {
                entropy.set(option.name, text).expect("the flag's parser has checked it");
            }
        }
        Ok(Self(entropy))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> std::result::Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|flags| *self = flags)
    }
}

impl Arguments {
    pub fn execute(mut self) -> Result<Status> {
        self.destination.check()?;
        let CaptureFlags { file, reading, .. } = self.capture;
        let reading = reading.settings.reading;
        let mut entropy = self.options.0;
        entropy.check()?;
        if let Some(threads) = self.threads {
            entropy = entropy.threads(threads);
        }
        if self.iid {
            entropy = entropy.iid();
        }
        if let Some(path) = self.restart {
            entropy = entropy.restart(Samples::open(path, &reading, Samples::MOST)?);
        }
        if self.watch {
            let watch = entropy.watch().with(&self.limit.settings).reading(reading);
            let watch = watch.max_samples(self.max_samples.unwrap_or(u64::MAX));
            return follow(
                watch.patience(self.patience.unwrap_or(Watch::PATIENCE)),
                file.as_deref(),
                self.destination,
            );
        }
        let most = self.max_samples.map_or(Samples::MOST, |most| most.try_into().unwrap_or(usize::MAX));
        let samples = Samples::of_input(input(file.as_deref())?, &reading, most)?;
        Ok(self.destination.deliver(&entropy.run(&samples)?))
    }
}

fn input(file: Option<&Path>) -> Result<Input<'static>> {
    match file {
        Some(path) => Ok(Input::file(path)),
        None => stdin().map_err(|_| "stdin is a terminal: pipe the samples in, or give --file PATH".into()),
    }
}

/// Runs a `watch`, and keeps its report up to date in the archive.
fn follow(watch: Watch, file: Option<&Path>, mut destination: Destination) -> Result<Status> {
    // Opening a named pipe waits for a writer, and Ctrl-C must end that wait.
    let input =
        file.map_or_else(|| input(None), |path| Ok(feed::input(path)))?.interrupted_by(signals::catch()?);
    signals::yield_to_a_second()?;
    let watch: Watch = if file.is_some_and(|path| !path.is_file()) { watch.endless() } else { watch };
    let is_json = destination.rendering.json;
    let mut has_stored = false;
    let report = watch
        // If stdout is gone, that is reported with the results.
        .on_segment(move |segment| if is_json { remark(segment) } else { _ = print(segment) })
        .on_report(|report| match destination.store(report) {
            Some(Ok(path)) if !std::mem::replace(&mut has_stored, true) => {
                remark(format_args!(
                    "The report is kept up to date in {}",
                    printable(&path.to_string_lossy())
                ));
            }
            // A failure will happen again at the end, and is reported then.
            _ => {}
        })
        .run(input)?;
    if !is_json {
        _ = print("");
    }
    let status = destination.deliver(&report);
    let error = report.entropy.and_then(|assessment| assessment.watch?.error);
    // A shortfall must not pass for a loose cable.
    Ok(error.map(|error| complain(&error)).filter(|_| status != Status::Fail).unwrap_or(status))
}

/// The run of the `earlier` report, which lies at `path`, once more.
pub fn again(mut entropy: Entropy, path: &Path, earlier: &Report) -> Result<Report> {
    let reopen = |origin: &Origin| -> Result<(Input, Reading)> {
        let file = located(origin, path).path.unwrap_or(origin.name.clone());
        let input = match origin.kind {
            OriginKind::Reader if origin.name == "stdin" => Some(input(None)?),
            OriginKind::File | OriginKind::Reader => Some(Input::file(file)),
            _ => None,
        };
        let found = input.map(|input| input.named(&origin.name)).zip(origin.reading.clone());
        Ok(found.ok_or("this report was made on samples that cannot be had again from here")?)
    };
    let reread = |origin: &Origin, most: usize| -> Result<Samples> {
        let (input, reading) = reopen(origin)?;
        Ok(Samples::of_input(input, &reading, most)?)
    };
    if let Some(matrix) = earlier.battery.get("restart") {
        entropy = entropy.restart(reread(&serde_json::from_value(matrix.clone())?, Samples::MOST)?);
    }
    if let Some(output) = earlier.battery.get("conditioned") {
        entropy = entropy.conditioned(reread(&serde_json::from_value(output.clone())?, Samples::LIMIT)?);
    }
    let samples = earlier.values.unwrap_or(0);
    if earlier.entropy.as_ref().is_some_and(|assessment| assessment.watch.is_some()) {
        let (input, reading) = reopen(&earlier.source)?;
        return Ok(entropy.watch().reading(reading).max_samples(samples).run(input)?);
    }
    Ok(entropy.run(&reread(&earlier.source, samples as usize)?)?)
}
