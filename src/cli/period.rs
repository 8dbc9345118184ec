//! `battery period`

use std::path::PathBuf;

use rng_battery::spectral::Integer;
use rng_battery::{PeriodSearch, RunOption, write_file};

use super::input::{SourceFlags, stdin};
use super::options::{OptionChoice, OptionFlags};
use super::{Result, Status, print_as};

#[derive(clap::Args)]
pub struct Arguments {
    /// Also give the polynomial that jumps so many steps, such as 2^128
    #[arg(long, value_name = "N", allow_hyphen_values = true)]
    jump: Option<Integer>,
    #[command(flatten)]
    options: OptionFlags<OfPeriod>,
    /// Print JSON, and nothing else
    #[arg(long)]
    json: bool,
    /// Also write a page, with a chart of the equidistribution
    #[arg(long, value_name = "PATH")]
    html: Option<PathBuf>,
    #[command(flatten)]
    source: SourceFlags,
}

struct OfPeriod;

impl OptionChoice for OfPeriod {
    fn includes(option: &RunOption) -> bool {
        ["max_bytes", "threads"].contains(&option.name)
    }

    fn adjust(flag: clap::Arg) -> clap::Arg {
        match flag.get_id().as_str() {
            "max_bytes" => {
                flag.help("Look so far for a cycle [default: 1GiB, or what the source gives in 10 s]")
            }
            _ => flag,
        }
    }
}

impl Arguments {
    pub fn execute(self) -> Result<Status> {
        let mut search =
            PeriodSearch::default().reading(self.source.reading().clone()).with(&self.options.settings);
        if let Some(steps) = self.jump {
            search = search.jump(steps);
        }
        let input = self.source.input(self.source.external()?)?.map_or_else(stdin, Ok)?;
        let period = search.run(self.source.defects.lay_over(input))?;
        print_as(self.json, &period)?;
        if let Some(path) = &self.html {
            write_file(path, &period.to_html())?;
        }
        Ok(Status::Success)
    }
}
