//! Many runs from one file: generators × seeds × batteries, and folders of captured files.
//!
//! A campaign lives in a folder. Its plan is written there, and each task adds one report. So tasks can run
//! anywhere that sees the folder, and a campaign that was cut short goes on where it stopped.

mod captures;
mod display;
mod local;
mod options;
mod pipe;
mod plan;
mod ranking;
mod slurm;
mod stored;
mod subject;
mod summary;

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::battery::Battery;
use crate::entropy::Entropy;
use crate::error::{Error, ErrorKind, Result};
use crate::message::FrontEnd;
use crate::report::write_file;
use crate::text::{printable, slug};
pub use captures::{CaptureSummary, Outlier};
use plan::Plan;
pub use summary::{CampaignSummary, GroupSummary, TaskSummary};

const PLAN_FILE: &str = "campaign.plan";
const LOCK_FILE: &str = ".lock";
/// How the names of all files that a campaign writes begin.
const OWN_FILES: [&str; 6] = [PLAN_FILE, LOCK_FILE, "summary.csv", "task-", "task.sh", "slurm.jobs"];

/// A campaign and its folder.
#[derive(Debug)]
pub struct Campaign {
    plan: Plan,
    memory: Option<u64>,
    slurm: slurm::Settings,
    folder: PathBuf,
    stop: Arc<AtomicBool>,
}

impl Campaign {
    /// Reads and checks a campaign file, and prepares its `folder`: by default one in `results`, by its name.
    ///
    /// Reports that the folder already has from this campaign are kept, also if it has since gained generators,
    /// seeds, files or batteries. A file or a program that has changed is run again. Another campaign's folder is refused.
    pub fn prepare(file: impl AsRef<Path>, folder: Option<&Path>) -> Result<Self> {
        let (plan, memory, slurm) = plan::load(file.as_ref())?;
        let folder = folder.map_or_else(
            || Path::new("results").join(format!("campaign-{}", slug(&plan.name))),
            Path::to_path_buf,
        );
        fs::create_dir_all(&folder).map_err(|error| refusal(&folder, error))?;
        let mut campaign = Self { plan, memory, slurm, folder, stop: Arc::default() };
        campaign.check_has_no_pipe()?;
        let _lock = campaign.lock();
        let mut known = 0;
        if campaign.folder.join(PLAN_FILE).exists() {
            let earlier = Self::open(&campaign.folder)?.plan;
            known = earlier.tasks.len();
            campaign.plan = earlier.grown_to(campaign.plan).map_err(|change| {
                let change = change.worded_for(FrontEnd::Campaign);
                let why = format!("it holds another campaign, or this one before a change to {change}");
                refusal(&campaign.folder, format!("{why}; choose another folder with --out"))
            })?;
        }
        // Only a built-in generator is sure to give the same words as when a report of no known task was made.
        for task in known..campaign.plan.tasks.len() {
            if !matches!(campaign.plan.tasks[task].subject, subject::Subject::Generator { .. }) {
                campaign.set_aside(task)?;
            }
        }
        let text = serde_json::to_string(&campaign.plan).expect("a plan is plain data");
        write_file(campaign.folder.join(PLAN_FILE), &text)?;
        // What was refused last time gets another try.
        (0..campaign.plan.tasks.len()).for_each(|task| _ = fs::remove_file(campaign.path(task, "error")));
        Ok(campaign)
    }

    /// Makes it stop early once `flag` is set, as by a signal. What is finished can then be summarised.
    #[must_use]
    pub fn interrupted_by(self, flag: Arc<AtomicBool>) -> Self {
        Self { stop: flag, ..self }
    }

    /// Makes the runs on this machine keep to so much memory together, and on Slurm each by itself.
    #[must_use]
    pub fn memory(self, bytes: u64) -> Self {
        Self { memory: Some(bytes), ..self }
    }

    fn is_interrupted(&self) -> bool {
        self.stop.load(Ordering::Relaxed)
    }

    /// To open a named pipe in the place of one of its own files would wait for ever.
    fn check_has_no_pipe(&self) -> Result<()> {
        let is_own = |name: &str| OWN_FILES.iter().any(|start| name.starts_with(start));
        let entries = fs::read_dir(&self.folder).map_err(|error| refusal(&self.folder, error))?;
        let mut own = entries.flatten().filter(|entry| is_own(&entry.file_name().to_string_lossy()));
        match own.find(|entry| pipe::is_pipe(&entry.path())) {
            Some(entry) => {
                Err(refusal(&entry.path(), "it is a named pipe, and the campaign needs that name for a file"))
            }
            None => Ok(()),
        }
    }

    /// Keeps other starts out of the folder's plan and jobs while it is held, if the file system has locks.
    fn lock(&self) -> Option<File> {
        File::create(self.folder.join(LOCK_FILE)).ok().filter(|file| file.lock().is_ok())
    }

    /// The campaign that was prepared in `folder`.
    pub fn open(folder: impl AsRef<Path>) -> Result<Self> {
        let path = folder.as_ref().join(PLAN_FILE);
        let text = fs::read_to_string(&path).map_err(|error| refusal(&path, error))?;
        let plan = serde_json::from_str(&text).map_err(|error| refusal(&path, error))?;
        Ok(Self {
            plan,
            memory: None,
            slurm: slurm::Settings::default(),
            folder: folder.as_ref().into(),
            stop: Arc::default(),
        })
    }

    /// Where its reports and summary go.
    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// The number of runs in it.
    pub fn tasks(&self) -> usize {
        self.plan.order().len()
    }

    fn path(&self, task: usize, extension: &str) -> PathBuf {
        self.folder.join(format!("task-{task:05}.{extension}"))
    }

    /// The tasks that have left neither a whole report nor a refusal.
    pub fn pending(&self) -> Vec<usize> {
        self.plan.order().into_iter().filter(|&task| !self.is_done(task)).collect()
    }

    fn is_done(&self, task: usize) -> bool {
        self.path(task, "error").exists() || self.stored_report(task).is_ok()
    }

    /// An assessment of entropy has none.
    fn batteries(&self) -> Result<Vec<Option<Battery>>> {
        let battery =
            |resolved| Entropy::from_resolved(resolved).is_none().then(|| Battery::from_resolved(resolved));
        self.plan.batteries.iter().map(|resolved| battery(resolved).transpose()).collect()
    }

    /// The most bytes that a task of each battery holds.
    fn most_memory(&self) -> Result<Vec<u64>> {
        let most =
            |battery: &Option<Battery>| battery.as_ref().map_or(Entropy::MOST_MEMORY, Battery::most_memory);
        Ok(self.batteries()?.iter().map(most).collect())
    }
}

fn refusal(path: &Path, why: impl std::fmt::Display) -> Error {
    ErrorKind::Archive.because(printable(&format!("cannot use {}: {why}", path.display())))
}
