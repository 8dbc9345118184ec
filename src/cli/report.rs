//! `battery report`

use std::path::{Path, PathBuf};

use rng_battery::text::printable;
use rng_battery::{Archive, Report};

use super::{ARCHIVE, Rendering, Result, Status, print, remark};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(subcommand)]
    command: Command,
    /// The archive's folder
    #[arg(long, visible_alias = "out", value_name = "DIR", default_value = ARCHIVE, global = true)]
    dir: PathBuf,
}

#[derive(clap::Subcommand)]
enum Command {
    /// List the reports, oldest first
    List,
    /// Print a report
    Show {
        /// Its path, its name in the list, or a part of that name [default: the latest]
        report: Option<PathBuf>,
        #[command(flatten)]
        rendering: Rendering,
    },
}

impl Arguments {
    pub fn execute(self) -> Result<Status> {
        let archive = Archive::new(&self.dir);
        let all = || archive.reports(|error| remark(format_args!("warning: {error}")));
        let empty = format!("no reports in {}", printable(&self.dir.to_string_lossy()));
        match self.command {
            Command::List => match &all()?[..] {
                [] => print(format_args!("There are {empty}."))?,
                reports => print(Archive::listing(reports))?,
            },
            Command::Show { report: Some(name), rendering } => show(&open(&archive, &name)?, &rendering)?,
            Command::Show { report: None, rendering } => {
                show(&all()?.pop().ok_or(format!("there are {empty}"))?.1, &rendering)?;
            }
        }
        Ok(Status::Success)
    }
}

/// Prints what the run printed.
fn show(report: &Report, rendering: &Rendering) -> Result<()> {
    report.looks.iter().filter(|_| !rendering.json).try_for_each(print)?;
    rendering.print(report)
}

fn open(archive: &Archive, name: &Path) -> rng_battery::Result<Report> {
    if name.is_file() || name.components().count() > 1 {
        Report::read(name)
    } else {
        Report::read(archive.find(&name.to_string_lossy())?)
    }
}
