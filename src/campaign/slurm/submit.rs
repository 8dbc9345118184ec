//! Hands tasks to Slurm, as many as its limits allow and none twice.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use super::command::{Cause, Failure, answer, slurm};
use super::ledger::SlurmJob;
use super::{Driver, SCRIPT_FILE};
use crate::campaign::refusal;
use crate::error::Result;
use crate::text::counted;
use crate::text::slug;

/// The script holds no text of the user's. It runs in the campaign's folder, and gets its array's first task.
pub(super) fn script_text(program: &Path, memory: Option<u64>) -> Result<String> {
    let program = program
        .to_str()
        .and_then(|path| shlex::try_quote(path).ok())
        .ok_or_else(|| refusal(program, "its path is not plain text"))?;
    let task = "--task \"$(($1 + ${SLURM_ARRAY_TASK_ID:-0}))\" --threads \"${SLURM_CPUS_PER_TASK:-1}\"";
    let memory = memory.map(|bytes| format!(" --memory {bytes}")).unwrap_or_default();
    Ok(format!("#!/bin/sh\nexec {program} campaign . {task}{memory}\n"))
}

impl Driver<'_> {
    /// Submits what there is room for beside the user's `queued` jobs. It stops at a failure that it cannot mend.
    pub(super) fn submit(&mut self, mut queued: usize) -> Result<Option<Failure>> {
        let out: BTreeSet<&usize> = self.ledger.jobs.iter().flat_map(|job| &job.tasks).collect();
        let due: Vec<usize> = self.wanted().filter(|task| !out.contains(task)).collect();
        let mut due = &due[..];
        while !due.is_empty() && !self.campaign.is_interrupted() {
            let room = self.limits.queue().saturating_sub(queued);
            // While jobs of ours are leaving the queue, a few large arrays are kinder than many small ones.
            let least =
                if self.ledger.jobs.is_empty() { 1 } else { due.len().min(self.limits.queue().div_ceil(4)) };
            let is_crowded_out = room == 0 && self.ledger.jobs.is_empty();
            if !std::mem::replace(&mut self.is_crowded_out, is_crowded_out) && is_crowded_out {
                (self.observer)(&format!(
                    "Waiting for room in the queue, where you have {}.",
                    counted(queued, "other job")
                ));
            }
            if room < least {
                break;
            }
            let memory = self.memory_for(due[0]);
            let fits =
                |&&task: &&usize| task - due[0] < self.limits.array.max(1) && self.memory_for(task) == memory;
            let tasks = &due[..due.iter().take(room).take_while(fits).count()];
            let Some(failure) = self.submit_array(tasks, memory)? else {
                queued += tasks.len();
                due = &due[tasks.len()..];
                continue;
            };
            match failure.cause {
                Cause::Full if queued + tasks.len() > 1 => self.limits.was_full(queued, tasks.len()),
                Cause::LongArray if self.limits.array > 0 => {
                    self.limits.array = (tasks[tasks.len() - 1] - tasks[0]).div_ceil(2)
                }
                Cause::Memory if memory.is_some() => {
                    self.memory.clear();
                    (self.observer)("Slurm refuses the request for memory, so the tasks get its default.");
                }
                _ => return Ok(Some(failure)),
            }
        }
        Ok(None)
    }

    /// The bytes to ask for: what the plan needs, doubled for each time that this was too little.
    fn memory_for(&self, task: usize) -> Option<u64> {
        let starved = self.ledger.deaths.get(&task).map_or(0, |death| death.starved);
        Some(self.memory.get(self.campaign.plan.tasks[task].battery)? << starved.min(4))
    }

    fn submit_array(&mut self, tasks: &[usize], memory: Option<u64>) -> Result<Option<Failure>> {
        let plan = &self.campaign.plan;
        let settings = &self.campaign.slurm;
        let mark = getrandom::u32().map_err(|error| refusal(&self.folder, error))?;
        let mut job = SlurmJob {
            name: format!("{}-{mark:08x}", slug(settings.job_name().unwrap_or(&plan.name))),
            id: None,
            cluster: None,
            tasks: tasks.into(),
            is_array: self.limits.array > 0,
            endings: BTreeMap::new(),
            absences: 0,
        };
        let mut sbatch = slurm("sbatch", None);
        sbatch.args(["--parsable", &format!("--output={}", job.log_pattern())]);
        sbatch
            .args(memory.map(|bytes| format!("--mem={}M", bytes.div_ceil(1 << 20))))
            .args(&settings.options);
        sbatch
            .args(["--job-name", &job.name])
            .args(job.is_array.then(|| format!("--array={}", job.indices())));
        sbatch.arg("--chdir").arg(&self.folder).arg(self.folder.join(SCRIPT_FILE)).arg(tasks[0].to_string());

        self.ledger.jobs.push(job.clone());
        self.ledger.write(&self.folder)?;
        let failure = match answer(&mut sbatch, &self.campaign.stop).and_then(|text| confirmation(&text)) {
            // It stays unconfirmed, until the queue shows whether there is a job of its name.
            Err(failure) if matches!(failure.cause, Cause::Busy | Cause::Unknown) => {
                return Ok(Some(failure));
            }
            Err(failure) => Some(failure),
            Ok((id, cluster)) => {
                job.id = Some(id);
                job.cluster = cluster;
                None
            }
        };
        let step = format!("Submitted {} as job {}.", counted(tasks.len(), "task"), job.label());
        self.ledger.jobs.pop();
        if failure.is_none() {
            self.ledger.jobs.push(job);
        }
        self.ledger.write(&self.folder)?;
        if failure.is_none() {
            self.mistakes = 0;
            (self.observer)(&step);
        }
        Ok(failure)
    }
}

impl SlurmJob {
    pub(super) fn log_pattern(&self) -> &'static str {
        if self.is_array { "slurm-%A_%a.log" } else { "slurm-%j.log" }
    }
}

/// The id and the cluster in `12` or `12;north`. A site's plugin may print lines of its own around that.
fn confirmation(text: &str) -> Result<(u64, Option<String>), Failure> {
    let read = |line: &str| match line.trim().split_once(';') {
        Some((id, cluster)) => Some((id.parse().ok()?, Some(cluster.into()))),
        None => Some((line.trim().parse().ok()?, None)),
    };
    let unclear = || Failure { cause: Cause::Unknown, message: "sbatch named no job".into() };
    text.lines().rev().find_map(read).ok_or_else(unclear)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_script_quotes_its_one_path() {
        let script = script_text(Path::new("/opt/$(x) `y`/battery"), None).unwrap();
        assert_eq!(shlex::split(script.lines().nth(1).unwrap()).unwrap()[1], "/opt/$(x) `y`/battery");
        assert!(script.contains("'/opt/$(x) `y`/battery'"));
    }
}
