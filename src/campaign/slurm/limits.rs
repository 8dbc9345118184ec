//! How many tasks may be in the queue, and in one array: as the cluster says, and as its refusals show.

use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use super::command::{answer, slurm};

/// Slurm's defaults.
const MAX_ARRAY_SIZE: usize = 1001;
const MAX_JOB_COUNT: usize = 10_000;
/// A list of indices must fit on a command line, however scattered they are.
const LONGEST_ARRAY: usize = 5000;
/// A refusal may have been due to other people's jobs, so what it showed holds only so long.
const LESSON: Duration = Duration::from_secs(600);

#[derive(Debug)]
pub(super) struct Limits {
    /// Every index is below this. With 0 there are no arrays.
    pub array: usize,
    stated: usize,
    learned: Option<(usize, Instant)>,
}

impl Limits {
    /// Where a program is absent or silent, refusals will show the limits.
    pub fn ask(cluster: Option<&str>, wish: Option<usize>, stop: &AtomicBool) -> Self {
        let configuration =
            answer(slurm("scontrol", cluster).args(["show", "config"]), stop).unwrap_or_default();
        let setting = |key: &str| -> Option<usize> {
            let value = configuration.split_once(key)?.1.trim_start_matches([' ', '\t', '=']);
            value.split(|digit: char| !digit.is_ascii_digit()).next()?.parse().ok()
        };
        let array = setting("MaxArraySize").unwrap_or(MAX_ARRAY_SIZE);
        // The controller's table is for everyone's jobs, and for those that have just ended.
        let share = setting("MaxJobCount").unwrap_or(MAX_JOB_COUNT) / 2;
        Self {
            array: array.min(setting("max_array_tasks").unwrap_or(usize::MAX)).min(LONGEST_ARRAY),
            stated: [wish, submit_limit(stop)].into_iter().flatten().fold(share, usize::min).max(1),
            learned: None,
        }
    }

    /// The most jobs that the user may have waiting or running.
    pub fn queue(&self) -> usize {
        self.learned.filter(|lesson| lesson.1.elapsed() < LESSON).map_or(self.stated, |lesson| lesson.0)
    }

    /// Slurm would not add so many `tasks` to those that are `queued`.
    pub fn was_full(&mut self, queued: usize, tasks: usize) {
        self.learned = Some(((queued + tasks / 2).max(1), Instant::now()));
    }
}

/// The least `MaxSubmitJobs` of the user's associations.
fn submit_limit(stop: &AtomicBool) -> Option<usize> {
    let user = std::env::var("USER").or_else(|_| std::env::var("LOGNAME")).ok()?;
    let mut sacctmgr = slurm("sacctmgr", None);
    sacctmgr.args(["--noheader", "--parsable2", "show", "associations", &format!("user={user}")]);
    let limits = answer(sacctmgr.arg("format=MaxSubmitJobs"), stop).ok()?;
    limits.lines().filter_map(|line| line.trim().parse().ok()).filter(|&limit| limit > 0).min()
}
