//! The jobs of a campaign, kept in its folder, so that a second start finds those of the first.

use std::collections::BTreeMap;
use std::fmt;
use std::fs;
use std::io;
use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::campaign::refusal;
use crate::error::Result;
use crate::report::write_file;

const LEDGER_FILE: &str = "slurm.jobs";

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(in crate::campaign) struct Ledger {
    /// Those that are not known to be over.
    pub(super) jobs: Vec<SlurmJob>,
    /// The tasks that have ended without a report.
    pub(super) deaths: BTreeMap<usize, Death>,
}

/// One call of `sbatch`. It is written down first, since a call that fails may still have made a job.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct SlurmJob {
    /// No other job has this name.
    pub name: String,
    /// `None` until Slurm has confirmed it.
    pub id: Option<u64>,
    pub cluster: Option<String>,
    /// In order. A task's index in the array is its distance from the first.
    pub tasks: Vec<usize>,
    pub is_array: bool,
    /// How tasks have ended, by index. The controller forgets that before a long array is over.
    pub endings: BTreeMap<usize, String>,
    /// The answers in a row that did not have it as waiting or running.
    pub absences: u8,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(in crate::campaign) struct Death {
    pub times: u32,
    /// How many of those were for lack of memory.
    pub starved: u32,
    /// How the last one ended.
    pub reason: String,
    /// The path of its log, made printable.
    #[serde(default)]
    pub log: Option<String>,
}

impl fmt::Display for Death {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.log {
            Some(log) => write!(formatter, "{} Its log is {log}", self.reason),
            None => formatter.write_str(&self.reason),
        }
    }
}

impl Ledger {
    pub fn read(folder: &Path) -> Result<Self> {
        let path = folder.join(LEDGER_FILE);
        match fs::read(&path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(Self::default()),
            Err(error) => Err(refusal(&path, error)),
            Ok(bytes) => serde_json::from_slice(&bytes).map_err(|error| {
                refusal(&path, format!("{error}; delete it once `squeue` shows no job of this campaign"))
            }),
        }
    }

    pub(super) fn write(&self, folder: &Path) -> Result<()> {
        write_file(folder.join(LEDGER_FILE), &serde_json::to_string(self).expect("a ledger is plain data"))
    }

    /// Why a task last ended without a report.
    pub fn death(&self, task: usize) -> Option<&Death> {
        self.deaths.get(&task)
    }
}

impl SlurmJob {
    /// The indices of its tasks, as `0-4,7-7,9-12`.
    pub fn indices(&self) -> String {
        let range =
            |run: &[usize]| format!("{}-{}", run[0] - self.tasks[0], run[run.len() - 1] - self.tasks[0]);
        self.tasks.chunk_by(|left, right| left + 1 == *right).map(range).collect::<Vec<_>>().join(",")
    }

    /// The job as a message names it.
    pub fn label(&self) -> String {
        let id = self.id.map_or(self.name.clone(), |id| id.to_string());
        self.cluster.as_ref().map_or(id.clone(), |cluster| format!("{id} on {cluster}"))
    }
}
