//! Calls Slurm's programs, and tells their failures apart.

use std::io::{self, Read, Seek};
use std::process::{Command, Stdio};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use crate::text::printable;

/// These variables filter or reshape an answer, and a job that is filtered out looks finished.
const FILTERS: [&str; 4] = ["SQUEUE_", "SACCT_", "SCANCEL_", "SBATCH_WAIT"];
/// A program that has not answered by then is ended. `sbatch` by itself tries a full queue for two minutes.
const TIME_LIMIT: Duration = Duration::from_secs(300);
/// The same, once the user has asked to stop.
const LAST_TIME_LIMIT: Duration = Duration::from_secs(5);

#[derive(Debug)]
pub(super) struct Failure {
    pub cause: Cause,
    pub message: String,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Cause {
    /// The program is not installed.
    Absent,
    /// The controller did not answer. It may have done what it was asked all the same.
    Busy,
    /// So many more jobs may not wait in the queue.
    Full,
    /// An index is beyond `MaxArraySize`.
    LongArray,
    /// No node has the memory, or the cluster does not count it.
    Memory,
    /// Asking again will not help.
    Refused,
    Unknown,
}

/// What Slurm's messages have in them, in lower case. The first that fits decides.
const SIGNS: [(Cause, &[&str]); 7] = [
    (
        Cause::Full,
        &["submitjob", "maxsubmit", "maxjobcount", "queue is full", "queue full", "unable to accept"],
    ),
    (Cause::Refused, &["perjob", "pernode", "minutes"]),
    (Cause::Full, &["submit limit", "temporarily unavailable"]),
    (Cause::LongArray, &["job array"]),
    (Cause::Memory, &["memory specification"]),
    (
        Cause::Busy,
        &["timed out", "unable to contact", "connect", "zero bytes", "try again", "standby", "busy"],
    ),
    (Cause::Refused, &["invalid", "unrecognized", "not available", "denied", "configuration"]),
];

impl Cause {
    fn of(message: &str) -> Self {
        let message = message.to_lowercase();
        let fits = |(_, signs): &&(Self, &[&str])| signs.iter().any(|sign| message.contains(sign));
        SIGNS.iter().find(fits).map_or(Self::Unknown, |sign| sign.0)
    }
}

/// One of Slurm's programs, for the local cluster or for a named one.
pub(super) fn slurm(program: &str, cluster: Option<&str>) -> Command {
    let mut command = Command::new(program);
    for (name, _) in std::env::vars_os() {
        if FILTERS.iter().any(|prefix| name.as_encoded_bytes().starts_with(prefix.as_bytes())) {
            command.env_remove(name);
        }
    }
    command.args(cluster.map(|cluster| format!("--clusters={cluster}")));
    command
}

/// What `command` prints.
pub(super) fn answer(command: &mut Command, stop: &AtomicBool) -> Result<String, Failure> {
    let name = command.get_program().to_string_lossy().into_owned();
    let (cause, why) = match outputs(command, stop) {
        Ok((Some(0), [stdout, _])) => return Ok(stdout),
        // As a shell says it, where the program is a wrapper.
        Ok((Some(127), [_, stderr])) => (Cause::Absent, stderr),
        Ok((Some(_), [_, stderr])) => (Cause::of(&stderr), stderr),
        Ok((None, [_, stderr])) if Cause::of(&stderr) == Cause::Full => (Cause::Full, stderr),
        Ok((None, _)) => (Cause::Busy, "it gave no answer".into()),
        Err(error) if error.kind() == io::ErrorKind::NotFound => {
            (Cause::Absent, format!("{error}; is Slurm installed here?"))
        }
        Err(error) => (Cause::Unknown, error.to_string()),
    };
    let why = why.lines().map(str::trim).collect::<Vec<_>>().join("; ");
    Err(Failure { cause, message: format!("{name} failed: {}", printable(&why)) })
}

/// Its exit status, unless it was ended, and its stdout and stderr.
fn outputs(command: &mut Command, stop: &AtomicBool) -> io::Result<(Option<i32>, [String; 2])> {
    // Files never fill up as pipes do, so nothing has to be read while the time is watched.
    let stdout = tempfile::tempfile()?;
    let stderr = tempfile::tempfile()?;
    let mut child =
        command.stdin(Stdio::null()).stdout(stdout.try_clone()?).stderr(stderr.try_clone()?).spawn()?;
    let start = Instant::now();
    let status = loop {
        if let Some(status) = child.try_wait()? {
            break status;
        } else if start.elapsed() > if stop.load(Ordering::Relaxed) { LAST_TIME_LIMIT } else { TIME_LIMIT } {
            child.kill()?;
        }
        std::thread::sleep((start.elapsed() / 4).clamp(Duration::from_millis(2), Duration::from_millis(100)));
    };
    let text = |mut file: std::fs::File| {
        let mut bytes = Vec::new();
        file.rewind()?;
        file.read_to_end(&mut bytes).map(|_| String::from_utf8_lossy(&bytes).into_owned())
    };
    Ok((status.code(), [text(stdout)?, text(stderr)?]))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_limit_on_the_queue_is_told_from_one_on_the_job() {
        let policy = "Job violates accounting/QOS policy (job submit limit, user's size and/or time limits)";
        assert_eq!(Cause::of(&format!("QOSMaxSubmitJobPerUserLimit\n{policy}")), Cause::Full);
        assert_eq!(Cause::of(&format!("QOSMaxWallDurationPerJobLimit\n{policy}")), Cause::Refused);
        assert_eq!(Cause::of("Invalid job array specification"), Cause::LongArray);
        assert_eq!(Cause::of("Socket timed out on send/recv operation"), Cause::Busy);
        assert_eq!(Cause::of("invalid partition specified: gpu"), Cause::Refused);
    }
}
