//! `battery report`

use std::path::{Path, PathBuf};

use rng_battery::text::printable;
use rng_battery::{Archive, Battery, Entropy, External, Job, Report, Seeds, write_file};

use super::destination::Destination;
use super::export::ExportCommand;
use super::external::ExternalFlags;
use super::input::input_of;
use super::whereabouts::located;
use super::{ARCHIVE, Rendering, Result, Status, Style, print, remark};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(subcommand)]
    command: ReportCommand,
    /// The archive to look in
    #[arg(long, value_name = "DIR", default_value = ARCHIVE, global = true)]
    dir: PathBuf,
}

#[derive(clap::Subcommand)]
enum ReportCommand {
    /// List the reports, oldest first
    List,
    /// Print a report
    Show {
        #[command(flatten)]
        which: Which,
        #[command(flatten)]
        rendering: Rendering,
        /// Print only the short answer, as `check` does
        #[arg(long, conflicts_with = "json")]
        brief: bool,
    },
    #[command(flatten)]
    Export(ExportCommand),
    /// Write index.html in the archive, and a page for each report
    Index,
    /// Put two reports side by side
    Compare {
        first: PathBuf,
        second: PathBuf,
        /// Give status 1 if the second is worse than the first
        #[arg(long)]
        check: bool,
    },
    /// Join the reports of all shards of a run
    Merge {
        #[arg(required = true)]
        reports: Vec<PathBuf>,
        #[command(flatten)]
        destination: Destination,
    },
    /// Make a report's run again, and fail unless the results agree
    Repeat {
        #[command(flatten)]
        which: Which,
        #[command(flatten)]
        external: ExternalFlags,
        #[command(flatten)]
        destination: Destination,
    },
    /// Print the JSON Schema of reports
    Schema,
}

#[derive(clap::Args)]
struct Which {
    /// Its path, its name in the list, or a part of that name [default: the latest]
    report: Option<PathBuf>,
}

impl Arguments {
    pub fn execute(self) -> Result<Status> {
        let folder =
            ArchiveFolder { archive: Archive::new(&self.dir), name: printable(&self.dir.to_string_lossy()) };
        match self.command {
            ReportCommand::List => match folder.archive.list(warn)? {
                listing if listing.paths().next().is_some() => print(listing)?,
                _ => print(format_args!("There are no reports in {}.", folder.name))?,
            },
            ReportCommand::Show { which, mut rendering, brief } => {
                let report = folder.open(which.report.as_deref())?.1;
                rendering.style = if brief { Style::Answer } else { Style::Table };
                if rendering.shows_looks() {
                    report.looks.iter().try_for_each(print)?;
                }
                rendering.print(&report)?;
            }
            ReportCommand::Export(command) => folder.export(command)?,
            ReportCommand::Index => print(printable(
                &folder.archive.write_index(&folder.archive.reports(warn)?)?.to_string_lossy(),
            ))?,
            ReportCommand::Compare { first, second, check } => {
                return compare(&folder.open(Some(&first))?.1, &folder.open(Some(&second))?.1, check);
            }
            ReportCommand::Merge { reports, destination } => {
                let shards =
                    reports.iter().map(|name| Ok(folder.open(Some(name))?.1)).collect::<Result<Vec<_>>>()?;
                return Ok(destination.or_in(self.dir).deliver(&Report::merge(&shards)?));
            }
            ReportCommand::Repeat { which, external, destination } => {
                let (path, earlier) = folder.open(which.report.as_deref())?;
                return repeat(&path, &earlier, external.chosen()?, destination.or_in(self.dir));
            }
            ReportCommand::Schema => print(Report::json_schema())?,
        }
        Ok(Status::Success)
    }
}

/// If it `is_gate`, a change for the worse is a failure.
fn compare(first: &Report, second: &Report, is_gate: bool) -> Result<Status> {
    let regression = is_gate.then(|| first.regression(second)).transpose()?;
    print(first.compare(second))?;
    match regression {
        Some(Some(how)) => print(format_args!("WORSE: {how}")).map(|()| Status::Fail),
        Some(None) => print("B is no worse than A.").map(|()| Status::Success),
        None => Ok(Status::Success),
    }
}

/// A difference is a failure, whatever the verdict.
fn repeat(
    path: &Path,
    earlier: &Report,
    external: Option<External>,
    mut destination: Destination,
) -> Result<Status> {
    let mut delivered = |report: Report| {
        let status = destination.deliver(&report);
        (report, status)
    };
    let (report, status) = match (Seeds::of_report(earlier), Entropy::of_report(earlier)) {
        (Some(seeds), _) => delivered(super::seeds::again(&seeds, path, earlier, external)?),
        (_, Some(entropy)) => delivered(super::entropy::again(entropy, path, earlier)?),
        _ if earlier.job() == Job::Mixer => delivered(super::mixer::again(earlier, external)?),
        _ => run_again(path, earlier, external, destination)?,
    };
    if report.unfinished {
        return Ok(status);
    } else if report.agrees_with(earlier) {
        remark("The results agree with the report's.");
        return Ok(status);
    } else if report.source.fingerprint != earlier.source.fingerprint {
        remark("The input is not the one that the report was made from.");
    }
    remark("The results DIFFER from the report's; see `battery report compare`.");
    Ok(Status::Fail)
}

fn run_again(
    path: &Path,
    earlier: &Report,
    external: Option<External>,
    destination: Destination,
) -> Result<(Report, Status)> {
    let delivery = destination.begin()?;
    let battery = Battery::of_report(earlier)?;
    let (input, reading) = input_of(&located(&earlier.source, path), external)?;
    let mut runner = battery.runner().options_of(earlier)?.reading(reading);
    if earlier.unfinished && !earlier.looks.is_empty() {
        runner = runner.min_bytes(0).max_bytes(earlier.bytes);
    }
    delivery.run(runner, input)
}

fn warn(error: rng_battery::Error) {
    remark(format_args!("warning: {error}"));
}

struct ArchiveFolder {
    archive: Archive,
    name: String,
}

impl ArchiveFolder {
    fn latest(&self) -> Result<(PathBuf, Report)> {
        let read = |path: &Path| Some((path.into(), Report::read(path).map_err(warn).ok()?));
        let latest = self.archive.list(warn)?.paths().rev().find_map(read);
        Ok(latest.ok_or(format!("there are no reports in {}", self.name))?)
    }

    fn open(&self, name: Option<&Path>) -> Result<(PathBuf, Report)> {
        let path = match name {
            None => return self.latest(),
            Some(name) if name.is_file() || name.components().count() > 1 => name.into(),
            Some(name) => self.archive.find(&name.to_string_lossy())?,
        };
        Ok((path.clone(), Report::read(path)?))
    }

    fn export(&self, ExportCommand { export, arguments }: ExportCommand) -> Result<()> {
        let (path, report) = self.open(arguments.report.as_deref())?;
        let output = match arguments.output {
            Some(output) if output.as_os_str() != "-" => output,
            None if export.is_page => path.with_extension(export.extension),
            _ => return print(export.render(&report)),
        };
        if output.canonicalize().ok() == path.canonicalize().ok() {
            return Err("that would overwrite the report; choose another --output".into());
        }
        write_file(&output, &export.render(&report))?;
        print(printable(&output.to_string_lossy()))
    }
}
