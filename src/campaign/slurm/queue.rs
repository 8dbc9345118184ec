//! What Slurm says of jobs: by `squeue`, `sacct` or `scontrol`, whichever there is.

use std::sync::atomic::AtomicBool;

use super::command::{Cause, Failure, answer, slurm};
use super::ledger::SlurmJob;

/// The states in which a job is over, and what they mean. In any other it may yet run.
const ENDINGS: [(&str, &str); 9] = [
    ("COMPLETED", "ended without a report"),
    ("FAILED", "failed"),
    ("OUT_OF_MEMORY", "ran out of memory"),
    ("TIMEOUT", "reached its time limit"),
    ("DEADLINE", "reached its deadline"),
    ("CANCELLED", "was cancelled"),
    ("PREEMPTED", "was preempted"),
    ("NODE_FAIL", "lost its node"),
    ("BOOT_FAIL", "had a node that did not start"),
];

/// A job, or one or more tasks of an array.
#[derive(Debug, Default, PartialEq)]
pub(super) struct QueueEntry {
    pub job: u64,
    /// The index in its array, if it is a single task.
    pub index: Option<usize>,
    pub state: String,
    pub name: String,
    /// Slurm's word for why it is in that state, if it gives one.
    pub reason: Option<String>,
}

/// What a job in this state did, if it is over.
pub(super) fn ending(state: &str) -> Option<&'static str> {
    ENDINGS.iter().find(|ending| ending.0 == state).map(|ending| ending.1)
}

impl QueueEntry {
    /// From an id such as `12`, `12_3` or `12_[4-9]`, and a state such as `CANCELLED by 1000`.
    fn new(id: &str, state: &str, name: &str, reason: &str) -> Option<Self> {
        let (job, index) = id.trim().split_once('_').unwrap_or((id.trim(), "0"));
        let state = state.split_whitespace().next().unwrap_or_default().trim_end_matches('+').into();
        let reason = (!["", "None", "(null)"].contains(&reason.trim())).then(|| reason.trim().into());
        Some(Self {
            job: job.parse().ok()?,
            index: index.parse().ok(),
            state,
            name: name.trim().into(),
            reason,
        })
    }

    fn of_line(line: &str) -> Option<Self> {
        // No name of ours has a bar in it.
        let mut fields = line.splitn(4, '|');
        let [id, state, name, reason] = std::array::from_fn(|_| fields.next().unwrap_or_default());
        Self::new(id, state, name, reason)
    }

    /// From `JobId=14 ArrayJobId=12 ArrayTaskId=3 JobName=…`.
    fn of_record(line: &str) -> Option<Self> {
        let field = |key: &str| line.split_whitespace().find_map(|pair| pair.strip_prefix(key));
        let id = match field("ArrayJobId=").zip(field("ArrayTaskId=")) {
            Some((job, index)) => format!("{job}_{index}"),
            None => field("JobId=")?.into(),
        };
        let [name, reason] = ["JobName=", "Reason="].map(|key| field(key).unwrap_or_default());
        Self::new(&id, field("JobState=")?, name, reason)
    }

    pub fn is_live(&self) -> bool {
        ending(&self.state).is_none()
    }
}

/// The user's jobs on a cluster. Any of `ours` that is not among them is over.
pub(super) fn list(
    cluster: Option<&str>,
    ours: &[&SlurmJob],
    stop: &AtomicBool,
) -> Result<Vec<QueueEntry>, Failure> {
    // Asking for jobs by number is an error once Slurm has forgotten them. `--all` adds hidden partitions.
    let options = ["--noheader", "--me", "--all", "--array", "--states=all", "--format=%i|%T|%j|%r"];
    match answer(slurm("squeue", cluster).args(options), stop) {
        Ok(text) => Ok(text.lines().filter_map(QueueEntry::of_line).collect()),
        Err(failure) if failure.cause == Cause::Absent => {
            let mut entries = Vec::new();
            for job in ours {
                entries.extend(history(cluster, job, stop)?);
            }
            Ok(entries)
        }
        Err(failure) => Err(failure),
    }
}

/// The tasks of one job: from the accounts, or else from the controller, which soon forgets them.
pub(super) fn history(
    cluster: Option<&str>,
    job: &SlurmJob,
    stop: &AtomicBool,
) -> Result<Vec<QueueEntry>, Failure> {
    let mut sacct = slurm("sacct", cluster);
    sacct.args(["--noheader", "--parsable2", "--allocations", "--format=JobID,State,JobName"]);
    sacct.arg(job.id.map_or_else(|| format!("--name={}", job.name), |id| format!("--jobs={id}")));
    let accounts =
        answer(&mut sacct, stop).map(|text| Vec::from_iter(text.lines().filter_map(QueueEntry::of_line)));
    if accounts.as_ref().is_ok_and(|entries| !entries.is_empty()) {
        return accounts;
    }
    let mut scontrol = slurm("scontrol", cluster);
    scontrol.args(["--all", "--oneliner", "show", "job"]).args(job.id.map(|id| id.to_string()));
    match answer(&mut scontrol, stop) {
        Ok(text) => Ok(text.lines().filter_map(QueueEntry::of_record).collect()),
        Err(failure) if failure.message.contains("Invalid job id") => Ok(Vec::new()),
        // The accounts learn of a job a little late, so their silence does not show that it is over.
        Err(_) if accounts.is_ok() => {
            Ok(Vec::from_iter(job.id.map(|job| QueueEntry { job, ..QueueEntry::default() })))
        }
        Err(failure) => Err(failure),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_program_has_its_way_to_name_a_task() {
        let task =
            QueueEntry { job: 12, index: Some(3), state: "CANCELLED".into(), name: "x".into(), reason: None };
        assert_eq!(QueueEntry::of_line("12_3|CANCELLED by 1000|x").as_ref(), Some(&task));
        let record = "JobId=14 ArrayJobId=12 ArrayTaskId=3 JobName=x JobState=CANCELLED";
        assert_eq!(QueueEntry::of_record(record), Some(task));
        assert!(
            QueueEntry::of_line("12_[4-9%2]|SUSPENDED|x")
                .is_some_and(|rest| rest.index.is_none() && rest.is_live())
        );
        assert_eq!(QueueEntry::of_line("CLUSTER: north"), None);
    }
}
