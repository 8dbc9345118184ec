//! `battery entropy`

use std::path::{Path, PathBuf};

use clap::Arg;
use rng_battery::text::parse_size;
use rng_battery::{Entropy, Input, Origin, OriginKind, Reading, Report, RunOption, Samples};

use super::destination::Destination;
use super::input::stdin;
use super::options::{OptionChoice, OptionFlags};
use super::whereabouts::located;
use super::{Result, Status, parse_count};

#[derive(clap::Args)]
pub struct Arguments {
    /// Also test whether the samples are independent and identically distributed, and if so give that track's figure
    #[arg(long)]
    iid: bool,
    /// Also run the restart tests on this file: 1,000 samples after each of 1,000 restarts, in the capture's form
    #[arg(long, value_name = "PATH")]
    restart: Option<PathBuf>,
    /// Read no more samples than this
    #[arg(long, value_name = "N", value_parser = parse_size, default_value_t = Samples::MOST as u64)]
    max_samples: u64,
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

impl Arguments {
    pub fn execute(mut self) -> Result<Status> {
        self.destination.check()?;
        let CaptureFlags { file, reading, .. } = self.capture;
        let reading = reading.settings.reading;
        let mut entropy = Entropy::default();
        if let Some(threads) = self.threads {
            entropy = entropy.threads(threads);
        }
        if self.iid {
            entropy = entropy.iid();
        }
        let most = self.max_samples.try_into().unwrap_or(usize::MAX);
        let samples = read(file.as_deref(), &reading, most)?;
        if let Some(path) = self.restart {
            entropy = entropy.restart(Samples::open(path, &reading, Samples::MOST)?);
        }
        Ok(self.destination.deliver(&entropy.run(&samples)?))
    }
}

fn read(file: Option<&Path>, reading: &Reading, most: usize) -> Result<Samples> {
    let terminal = "stdin is a terminal: pipe the samples in, or give --file PATH";
    let input = match file {
        Some(path) => Input::file(path),
        None => stdin().map_err(|_| terminal)?,
    };
    Ok(Samples::of_input(input, reading, most)?)
}

/// The run of the `earlier` report, which lies at `path`, once more.
pub fn again(mut entropy: Entropy, path: &Path, earlier: &Report) -> Result<Report> {
    let reread = |origin: &Origin, most: usize| -> Result<Samples> {
        let file = located(origin, path).path.unwrap_or(origin.name.clone());
        let samples = match (origin.kind, &origin.reading) {
            (OriginKind::Reader, Some(reading)) if origin.name == "stdin" => read(None, reading, most),
            (OriginKind::File | OriginKind::Reader, Some(reading)) => {
                read(Some(file.as_ref()), reading, most)
            }
            _ => Err("this report was made on samples that cannot be had again from here".into()),
        };
        Ok(samples?.named(&origin.name))
    };
    if let Some(matrix) = earlier.battery.get("restart") {
        entropy = entropy.restart(reread(&serde_json::from_value(matrix.clone())?, Samples::MOST)?);
    }
    Ok(entropy.run(&reread(&earlier.source, earlier.values.unwrap_or(0) as usize)?)?)
}
