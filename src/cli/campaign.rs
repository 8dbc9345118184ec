//! `battery campaign`

use std::path::PathBuf;

use rng_battery::Campaign;
use rng_battery::text::{parse_size, printable};

use super::{Result, Status, parse_count, print, print_as, progress_bar, remark, signals};

#[derive(clap::Args)]
pub struct Arguments {
    /// A TOML file with `batteries`, and `generators`, `commands`, `plugins` or `files`
    file: PathBuf,
    /// The folder for its reports and summary.csv [default: results/campaign-NAME]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Run it as Slurm array jobs, and wait for them
    #[arg(long)]
    slurm: bool,
    /// The local cores to use [default: all]
    #[arg(long, value_name = "N", conflicts_with = "slurm", value_parser = parse_count::<usize>)]
    threads: Option<usize>,
    /// The memory for all local runs together, or for each on Slurm [default: the system's limit]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    memory: Option<u64>,
    /// Run only this task, from 0, of the campaign whose folder is given as FILE
    #[arg(long, value_name = "N", conflicts_with_all = ["slurm", "out", "json"], value_parser = parse_count::<usize>)]
    task: Option<usize>,
    /// Print JSON, and nothing else
    #[arg(long)]
    json: bool,
}

impl Arguments {
    pub fn execute(self, program: Option<PathBuf>) -> Result<Status> {
        let mut campaign = match self.task {
            Some(_) => Campaign::open(&self.file)?,
            None => Campaign::prepare(&self.file, self.out.as_deref())?,
        };
        if let Some(bytes) = self.memory {
            campaign = campaign.memory(bytes);
        }
        if let Some(task) = self.task {
            campaign.run_task(task, self.threads)?;
            return Ok(Status::Success);
        }
        let campaign = campaign.interrupted_by(signals::catch()?);
        signals::yield_to_a_second()?;
        if self.slurm {
            campaign.run_on_slurm(&program.map_or_else(std::env::current_exe, Ok)?, |step| remark(step))?;
            if signals::has_come() {
                leave_slurm(&campaign)?;
            }
        } else {
            let bar =
                progress_bar(campaign.pending().len() as u64, "[{bar:32}] {pos} of {len} runs, {eta} left");
            campaign.run_locally(self.threads, || {
                bar.inc(1);
                // Reports that turn out to be outdated add to the runs.
                if bar.length() < Some(bar.position()) {
                    bar.set_length(bar.position() + campaign.pending().len() as u64);
                }
            })?;
        }
        let summary = campaign.summarise()?;
        print_as(self.json, &summary)?;
        if !self.json {
            print(format_args!(
                "Reports and summary.csv: {}",
                printable(&campaign.folder().to_string_lossy())
            ))?;
        }
        Ok(summary.outcome.into())
    }
}

/// Ctrl-C cancels the jobs. A closed terminal or a SIGTERM is no wish to lose them.
fn leave_slurm(campaign: &Campaign) -> Result<()> {
    if signals::take_ctrl_c() {
        match campaign.cancel_on_slurm() {
            Ok(()) => {
                remark("Its jobs are cancelled. The same command runs what is missing.");
                return Ok(());
            }
            Err(error) => remark(format_args!("warning: {error}")),
        }
    }
    campaign.how_to_leave_slurm()?.into_iter().for_each(remark);
    Ok(())
}
