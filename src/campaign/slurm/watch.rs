//! Follows the jobs that are out, and says why a task left no report.

use std::collections::{BTreeMap, BTreeSet};

use super::Driver;
use super::command::Failure;
use super::ledger::SlurmJob;
use super::queue::{self, QueueEntry};
use crate::error::Result;
use crate::text::{counted, printable};

impl Driver<'_> {
    /// The user's jobs on each cluster that has a job of ours, or may get one.
    pub(super) fn list(&self) -> Result<BTreeMap<Option<String>, Vec<QueueEntry>>, Failure> {
        let jobs = &self.ledger.jobs;
        let mut clusters: BTreeSet<_> =
            jobs.iter().filter(|job| job.id.is_some()).map(|job| job.cluster.clone()).collect();
        if clusters.is_empty() || jobs.iter().any(|job| job.id.is_none()) {
            clusters.extend(self.campaign.slurm.clusters());
        }
        let list = |cluster: Option<String>| {
            let ours: Vec<&SlurmJob> =
                jobs.iter().filter(|job| job.id.is_none() || job.cluster == cluster).collect();
            queue::list(cluster.as_deref(), &ours, &self.campaign.stop).map(|entries| (cluster, entries))
        };
        clusters.into_iter().map(list).collect()
    }

    /// Brings what is known of a job up to date.
    pub(super) fn follow(&mut self, job: &mut SlurmJob, queues: &BTreeMap<Option<String>, Vec<QueueEntry>>) {
        let mut all =
            queues.iter().flat_map(|(cluster, entries)| entries.iter().map(move |entry| (cluster, entry)));
        if job.id.is_none()
            && let Some((cluster, entry)) = all.find(|(_, entry)| entry.name == job.name)
        {
            job.id = Some(entry.job);
            job.cluster = cluster.clone();
            self.mistakes = 0;
            (self.observer)(&format!(
                "Slurm has taken {} as job {}.",
                counted(job.tasks.len(), "task"),
                job.label()
            ));
        }
        let id = job.id;
        let entries = || queues.get(&job.cluster).into_iter().flatten().filter(|entry| Some(entry.job) == id);
        job.absences = if entries().any(QueueEntry::is_live) { 0 } else { job.absences + 1 };
        if job.absences == 0 {
            self.stale.remove(&job.name);
        }
        for entry in entries().filter(|entry| entry.state == "PENDING") {
            if let Some(reason) = &entry.reason
                && self.reasons.insert((job.name.clone(), reason.clone()))
            {
                (self.observer)(&printable(&format!(
                    "Job {} is pending, and Slurm's reason is {reason}.",
                    job.label()
                )));
            }
        }
        let ended = entries().filter(|entry| !entry.is_live() && entry.state != "COMPLETED");
        job.endings.extend(ended.filter_map(|entry| Some((entry.index?, entry.state.clone()))));
    }

    /// Records why the tasks of a job that is over left no report.
    pub(super) fn bury(&mut self, mut job: SlurmJob) {
        let dead: Vec<usize> = job.tasks.iter().copied().filter(|task| self.pending.contains(task)).collect();
        let Some(id) = job.id else { return };
        let mut of_the_rest = None;
        if dead.iter().any(|task| !job.endings.contains_key(&(task - job.tasks[0]))) {
            let history =
                queue::history(job.cluster.as_deref(), &job, &self.campaign.stop).unwrap_or_default();
            for entry in history.into_iter().filter(|entry| entry.job == id && !entry.is_live()) {
                match entry.index {
                    Some(index) => _ = job.endings.insert(index, entry.state),
                    None => of_the_rest = Some(entry.state),
                }
            }
        }
        for (number, &task) in dead.iter().enumerate() {
            let index = task - job.tasks[0];
            let state = job.endings.get(&index).or(of_the_rest.as_ref());
            let what = state.and_then(|state| Some(format!("{} ({state})", queue::ending(state)?)));
            let pattern = self.campaign.slurm.log_pattern().unwrap_or(job.log_pattern());
            let fields = [("%A", id.to_string()), ("%a", index.to_string()), ("%x", job.name.clone())];
            let fields = fields.into_iter().chain((!job.is_array).then(|| ("%j", id.to_string())));
            let log = fields.fold(pattern.to_string(), |log, (field, value)| log.replace(field, &value));
            let death = self.ledger.deaths.entry(task).or_default();
            death.times += u32::from(!self.stale.contains(&job.name));
            death.starved += u32::from(state.is_some_and(|state| state == "OUT_OF_MEMORY"));
            death.reason = printable(&format!(
                "Task {task}, as job {id}{}, {}.",
                if job.is_array { format!("_{index}") } else { String::new() },
                what.as_deref().unwrap_or("left no report, and Slurm no longer knows why"),
            ));
            death.log = Some(printable(&self.folder.join(log).to_string_lossy()));
            match number {
                ..10 => (self.observer)(&death.to_string()),
                10 => (self.observer)(&format!("{} more of job {id} left no report.", dead.len() - 10)),
                _ => {}
            }
        }
    }
}
