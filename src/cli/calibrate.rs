//! `battery calibrate`

use std::path::PathBuf;

use clap::Arg;
use rng_battery::text::parse_integer;
use rng_battery::{Battery, Calibrator, RunOption};

use super::options::{OptionChoice, OptionFlags};
use super::{Result, Status, parse_seed, print_as, progress_bar};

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
    #[command(flatten)]
    options: OptionFlags<OfCalibration>,
    /// Print JSON, and nothing else
    #[arg(long)]
    json: bool,
}

struct OfCalibration;

impl OptionChoice for OfCalibration {
    fn includes(option: &RunOption) -> bool {
        ["only", "max_bytes", "threads"].contains(&option.name)
            || Battery::options().iter().any(|of_suite| of_suite.name == option.name)
    }

    fn adjust(flag: Arg) -> Arg {
        match flag.get_id().as_str() {
            "max_bytes" => {
                flag.help("Read no more than this in each run [default for an open-ended battery: 64MiB]")
            }
            "threads" => flag.help("The runs to make at a time [default: one for each core]"),
            _ => flag,
        }
    }
}

impl Arguments {
    pub fn execute(self) -> Result<Status> {
        let settings = &self.options.settings;
        let battery = settings.battery(&self.battery)?;
        let calibrator =
            Calibrator::new(&battery, self.runs).generator(self.generator).seed(self.seed).with(settings);
        let bar = progress_bar(self.runs, "[{bar:32}] {pos} of {len} runs, {eta} left");
        let calibration = calibrator.on_run(move || bar.inc(1)).run()?;
        print_as(self.json, &calibration)?;
        Ok(if calibration.sound { Status::Success } else { Status::Fail })
    }
}
