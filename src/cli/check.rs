//! `battery check`

use std::path::PathBuf;

use rng_battery::{RunOption, Runner};

use super::destination::Destination;
use super::input::SourceFlags;
use super::options::{OptionChoice, OptionFlags};
use super::{Result, Status, Style, run};

#[derive(clap::Args)]
pub struct Arguments {
    /// The file to test, of any form that --file takes [default: stdin]
    #[arg(value_name = "FILE", group = "source")]
    path: Option<PathBuf>,
    #[command(flatten)]
    options: OptionFlags<OfCheck>,
    /// Print the table of all tests, and each look on the way
    #[arg(long, short, conflicts_with = "json")]
    verbose: bool,
    /// Go on from this report, for as long again or for --time. The source may then be left out
    #[arg(long, value_name = "REPORT")]
    resume: Option<PathBuf>,
    #[command(flatten)]
    destination: Destination,
    #[command(flatten)]
    source: SourceFlags,
}

/// The options that leave the choice of tests to `check`.
struct OfCheck;

impl OptionChoice for OfCheck {
    fn includes(option: &RunOption) -> bool {
        ["time", "alpha", "allow", "max_bytes", "min_bytes", "threads", "memory"].contains(&option.name)
    }

    fn adjust(flag: clap::Arg) -> clap::Arg {
        match flag.get_id().as_str() {
            "time" => flag.help(
                "Stop after so long, such as 30s, 5m or 2h; or `none` [default: 10s, or none for a file]",
            ),
            "memory" => flag.help(
                "Keep to this much memory, and say which tests that leaves out [default: the system's limit]",
            ),
            _ => flag,
        }
    }
}

impl Arguments {
    pub fn execute(mut self) -> Result<Status> {
        self.source.file = self.source.file.or(self.path);
        self.destination.rendering.style = if self.verbose { Style::TableAndAnswer } else { Style::Answer };
        let request = run::Request {
            settings: self.options.settings,
            source: self.source,
            destination: self.destination,
        };
        match &self.resume {
            Some(path) => request.resume(path, None, false),
            None => request.execute(Runner::check(), None, false),
        }
    }
}
