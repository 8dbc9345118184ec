//! `battery run`

use std::path::PathBuf;

use rng_battery::text::{parse_size, printable};
use rng_battery::{Archive, Battery, Report, Verdict};

use super::input::Input;
use super::{ARCHIVE, Rendering, Result, Status, complain, print, print_as, progress_bar, remark};

#[derive(clap::Args)]
pub struct Arguments {
    /// A TOML file, or a built-in battery such as small
    battery: PathBuf,
    /// Run only the tests whose name or kind matches, such as spectral or 'birthday*,gap'
    #[arg(long, value_name = "PATTERN")]
    only: Option<String>,
    /// The threads to use [default: all cores]
    #[arg(long, value_name = "N")]
    threads: Option<usize>,
    /// Read no more than this, such as 64MiB
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    max_bytes: Option<u64>,
    /// Show the tests and the bytes and memory that they need, and read nothing
    #[arg(long)]
    dry_run: bool,
    #[command(flatten)]
    rendering: Rendering,
    /// The folder to archive the report in
    #[arg(long, value_name = "DIR", default_value = ARCHIVE)]
    out: PathBuf,
    /// Do not archive the report
    #[arg(long, conflicts_with = "out")]
    no_archive: bool,
    #[command(flatten)]
    input: Input,
}

impl Arguments {
    pub fn execute(self) -> Result<Status> {
        let battery = Battery::load(&self.battery)?;
        let source = self.input.open(!self.dry_run)?;
        let mut runner = battery.runner();
        if let Some(patterns) = &self.only {
            runner = runner.only(patterns);
        }
        if let Some(threads) = self.threads {
            runner = runner.threads(threads);
        }
        if let Some(bytes) = self.max_bytes {
            runner = runner.max_bytes(bytes);
        }
        if self.dry_run {
            print_as(self.rendering.json, &runner.plan(source.origin())?)?;
            return Ok(Status::Success);
        }

        let (bar, prints_looks) = (progress_bar(0, "[{bar:32}] {binary_bytes}, {msg}"), !self.rendering.json);
        let beside = bar.clone();
        let runner = runner.on_look(move |look| {
            // If stdout is gone, that is reported with the results.
            let _ = prints_looks.then(|| beside.suspend(|| print(look)));
        });
        let runner = runner.on_progress(move |progress| {
            bar.update(|state| {
                state.set_len(progress.total_bytes.unwrap_or(progress.bytes.next_power_of_two()));
                state.set_pos(progress.bytes);
            });
            bar.set_message(format!("{} of {} tests done", progress.tests, progress.total_tests));
        });
        Ok(self.deliver(&runner.run(source)?))
    }

    /// Archives and prints the report. If one of the two goes wrong, the other still happens.
    fn deliver(&self, report: &Report) -> Status {
        let stored = (!self.no_archive).then(|| Archive::new(&self.out).store(report));
        let mut trouble = self.rendering.print(report).err().map(|error| complain(&error));
        match stored {
            Some(Ok(path)) if !self.rendering.json => {
                // A failure to write here has just been reported.
                let _ = print(format!("Report: {}", printable(&path.to_string_lossy())));
            }
            Some(Err(error)) => {
                trouble = Some(complain(&error));
                remark("Choose another folder with --out DIR, or pass --no-archive.");
            }
            _ => {}
        }
        match report.verdict {
            Verdict::Fail => Status::Fail,
            _ => trouble.unwrap_or(if report.passed() { Status::Success } else { Status::Incomplete }),
        }
    }
}
