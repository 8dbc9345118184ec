//! `battery calibrate`

use std::path::PathBuf;

use rng_battery::text::{parse_integer, parse_size};
use rng_battery::{Battery, Calibrator};

use super::options::SuiteOptions;
use super::{Result, Status, parse_count, parse_seed, print_as, progress_bar};

#[derive(clap::Args)]
pub struct Arguments {
    /// A TOML file, or a built-in battery such as small
    battery: PathBuf,
    /// The runs to make, each with the next seed
    #[arg(long, value_name = "N", default_value = "100", value_parser = parse_integer)]
    runs: u64,
    /// The sound generator
    #[arg(long = "gen", value_name = "SPEC", default_value = "chacha8")]
    generator: String,
    /// The first seed, or `random`
    #[arg(long, value_name = "N", default_value = "0", value_parser = parse_seed)]
    seed: u64,
    /// Calibrate only the tests whose name or kind matches
    #[arg(long, value_name = "PATTERN")]
    only: Option<String>,
    #[command(flatten)]
    options: SuiteOptions,
    /// Read no more than this in each run [default for an open-ended battery: 64MiB]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    max_bytes: Option<u64>,
    /// The runs to make at a time [default: one for each core]
    #[arg(long, value_name = "N", value_parser = parse_count::<usize>)]
    threads: Option<usize>,
    /// Print JSON, and nothing else
    #[arg(long)]
    json: bool,
}

impl Arguments {
    pub fn execute(self) -> Result<Status> {
        let battery = self.options.set_in(Battery::load(&self.battery)?)?;
        let mut calibrator = Calibrator::new(&battery, self.runs).generator(self.generator).seed(self.seed);
        calibrator = self.only.into_iter().fold(calibrator, Calibrator::only);
        calibrator = self.threads.into_iter().fold(calibrator, Calibrator::threads);
        calibrator = self.max_bytes.into_iter().fold(calibrator, Calibrator::max_bytes);
        let bar = progress_bar(self.runs, "[{bar:32}] {pos} of {len} runs, {eta} left");
        let calibration = calibrator.on_run(move || bar.inc(1)).run()?;
        print_as(self.json, &calibration)?;
        Ok(if calibration.sound { Status::Success } else { Status::Fail })
    }
}
