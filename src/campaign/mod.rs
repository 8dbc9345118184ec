//! Many runs from one file: generators × seeds × batteries, and folders of captured files.
//!
//! A campaign lives in a folder. Its plan is written there once, and each task adds one report. So tasks can run
//! anywhere that sees the folder, and a campaign that was cut short goes on where it stopped.

mod plan;
mod slurm;
mod summary;

use std::fs;
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use crate::battery::Battery;
use crate::engine::Runner;
use crate::error::{Error, ErrorKind, Result};
use crate::generators::Generator;
use crate::report::{Report, slug, write_file};
use crate::text::printable;
use plan::{Plan, Subject, Task};
pub use summary::{CampaignSummary, GroupSummary, TaskSummary};

const PLAN_FILE: &str = "campaign.plan";

/// A campaign and its folder.
#[derive(Debug)]
pub struct Campaign {
    plan: Plan,
    slurm: slurm::Settings,
    folder: PathBuf,
}

impl Campaign {
    /// Reads and checks a campaign file, and prepares its `folder`: by default one in `results`, by its name.
    ///
    /// Reports that the folder already has from this same campaign are kept. Another campaign's folder is refused.
    pub fn prepare(file: impl AsRef<Path>, folder: Option<&Path>) -> Result<Self> {
        let (plan, slurm) = plan::load(file.as_ref())?;
        let folder = folder.map_or_else(
            || Path::new("results").join(format!("campaign-{}", slug(&plan.name))),
            Path::to_path_buf,
        );
        let campaign = Self { plan, slurm, folder };
        if !campaign.folder.join(PLAN_FILE).exists() {
            fs::create_dir_all(&campaign.folder).map_err(|error| refusal(&campaign.folder, error))?;
            write_file(
                campaign.folder.join(PLAN_FILE),
                &serde_json::to_string(&campaign.plan).expect("a plan is plain data"),
            )?;
        } else if Self::open(&campaign.folder)?.plan != campaign.plan {
            return Err(refusal(
                &campaign.folder,
                "it holds another campaign, or this one before a change; choose another folder with --out",
            ));
        }
        // What was refused last time gets another try.
        (0..campaign.plan.tasks.len()).for_each(|task| _ = fs::remove_file(campaign.path(task, "error")));
        Ok(campaign)
    }

    /// The campaign that was prepared in `folder`.
    pub fn open(folder: impl AsRef<Path>) -> Result<Self> {
        let path = folder.as_ref().join(PLAN_FILE);
        let text = fs::read_to_string(&path).map_err(|error| refusal(&path, error))?;
        let plan = serde_json::from_str(&text).map_err(|error| refusal(&path, error))?;
        Ok(Self { plan, slurm: slurm::Settings::default(), folder: folder.as_ref().into() })
    }

    /// Where its reports and summary go.
    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// The number of runs in it.
    pub fn tasks(&self) -> usize {
        self.plan.tasks.len()
    }

    fn path(&self, task: usize, extension: &str) -> PathBuf {
        self.folder.join(format!("task-{task:05}.{extension}"))
    }

    /// The tasks that have left neither a report nor a refusal.
    pub fn pending(&self) -> Vec<usize> {
        (0..self.tasks())
            .filter(|&task| !self.path(task, "json").exists() && !self.path(task, "error").exists())
            .collect()
    }

    /// Runs one task, by default on all cores. Input that is refused is recorded as that, and is no error here.
    pub fn run_task(&self, index: usize, threads: Option<usize>) -> Result<()> {
        let task = self
            .plan
            .tasks
            .get(index)
            .ok_or_else(|| refusal(&self.folder, format!("it has no task {index}")))?;
        match self.report(task, threads) {
            Ok(report) => write_file(self.path(index, "json"), &report.to_json()),
            Err(error) if error.kind() == ErrorKind::Input => {
                write_file(self.path(index, "error"), &error.to_string())
            }
            Err(error) => Err(error),
        }
    }

    fn report(&self, task: &Task, threads: Option<usize>) -> Result<Report> {
        let mut battery = Battery::from_resolved(self.plan.batteries.get(task.battery).unwrap_or_default())?;
        let source = match &task.subject {
            Subject::Generator { spec, seed } => Generator::new(spec, *seed)?.into(),
            Subject::File { path, .. } => {
                battery = battery.fitted_to(path, &self.plan.reading, self.plan.max_bytes)?;
                battery.reading(self.plan.reading.clone()).open_file(path)?
            }
        };
        let runner = battery.runner().threads(crate::threads::count(threads)?);
        self.plan.max_bytes.into_iter().fold(runner, Runner::max_bytes).run(source)
    }

    /// Runs the pending tasks here, by default as many at a time as there are cores. `observer` is called after each.
    pub fn run_locally(&self, threads: Option<usize>, observer: impl Fn() + Sync) -> Result<()> {
        let (pool, pending) = (crate::threads::pool(threads)?, self.pending());
        let each = (pool.current_num_threads() / pending.len().max(1)).max(1);
        pool.install(|| {
            pending
                .into_iter()
                .par_bridge()
                .try_for_each(|task| self.run_task(task, Some(each)).map(|()| observer()))
        })
    }
}

fn refusal(path: &Path, why: impl std::fmt::Display) -> Error {
    ErrorKind::Archive.because(printable(&format!("cannot use {}: {why}", path.display())))
}
