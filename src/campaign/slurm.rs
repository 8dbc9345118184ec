//! A campaign as Slurm array jobs: submit what is pending, wait, and submit again what left no report.

use std::path::Path;
use std::process::Command;
use std::time::Duration;

use serde::Deserialize;

use super::{Campaign, refusal};
use crate::error::{ErrorKind, Result};
use crate::report::{slug, write_file};
use crate::text::{counted, printable};

/// Slurm's default `MaxArraySize` allows indices up to this.
const ARRAY_SIZE: usize = 1000;
const MAX_POLL: Duration = Duration::from_secs(30);
/// A busy controller may fail to answer so many times in a row.
const MAX_SILENCES: u32 = 10;

/// The `[slurm]` table of a campaign file.
#[derive(Debug, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct Settings {
    /// Arguments for `sbatch`. They go on its command line, never into the script.
    options: Vec<String>,
    /// How often a task that left no report is submitted again.
    retries: u8,
}

impl Default for Settings {
    fn default() -> Self {
        Self { options: Vec::new(), retries: 2 }
    }
}

impl Campaign {
    /// Runs the pending tasks on Slurm, and waits for them. `program` is the `battery` program; the nodes must see
    /// it, the folder and any input files at the same paths. `observer` is told of each step.
    pub fn run_on_slurm(&self, program: &Path, mut observer: impl FnMut(&str)) -> Result<()> {
        let folder = self.folder.canonicalize().map_err(|error| refusal(&self.folder, error))?;
        let script = folder.join("task.sh");
        write_file(&script, &script_text(program)?)?;
        for _ in 0..=self.slurm.retries {
            let pending = self.pending();
            let mut jobs = Vec::new();
            for tasks in pending.chunk_by(|left, right| left / ARRAY_SIZE == right / ARRAY_SIZE) {
                let mut sbatch = Command::new("sbatch");
                sbatch
                    .args(["--parsable", "--output=slurm-%A_%a.log", "--job-name", &slug(&self.plan.name)])
                    .args(&self.slurm.options);
                sbatch.arg(format!("--array={}", array(tasks))).arg("--chdir").arg(&folder).arg(&script);
                let answer = output(sbatch.arg((tasks[0] / ARRAY_SIZE * ARRAY_SIZE).to_string()))?;
                let job = answer.trim().split(';').next().unwrap_or_default().to_string();
                observer(&format!("Submitted {} as job {job}.", counted(tasks.len(), "task")));
                jobs.push(job);
            }
            wait(&jobs)?;
        }
        Ok(())
    }
}

/// The script holds no text of the user's. It runs in the campaign's folder, and gets its array's first task.
fn script_text(program: &Path) -> Result<String> {
    let program = program
        .to_str()
        .and_then(|path| shlex::try_quote(path).ok())
        .ok_or_else(|| refusal(program, "its path is not plain text"))?;
    Ok(format!(
        "#!/bin/sh\nexec {program} campaign . --task \"$(($1 + SLURM_ARRAY_TASK_ID))\" --threads \"${{SLURM_CPUS_PER_TASK:-1}}\"\n"
    ))
}

/// The indices of `tasks` within their array, as `0-4,7,9-12`.
fn array(tasks: &[usize]) -> String {
    let range = |run: &[usize]| format!("{}-{}", run[0] % ARRAY_SIZE, run[run.len() - 1] % ARRAY_SIZE);
    tasks.chunk_by(|left, right| left + 1 == *right).map(range).collect::<Vec<_>>().join(",")
}

fn wait(jobs: &[String]) -> Result<()> {
    let (mut pause, mut silences) = (Duration::from_millis(500), 0);
    while !jobs.is_empty() {
        std::thread::sleep(pause);
        pause = pause.mul_f64(1.2).min(MAX_POLL);
        // Asking for the jobs by number is an error once Slurm has forgotten them.
        match output(Command::new("squeue").args(["--noheader", "--me", "--format=%F"])) {
            Ok(queue) if !queue.split_whitespace().any(|job| jobs.iter().any(|ours| ours == job)) => break,
            Ok(_) => silences = 0,
            Err(error) if silences == MAX_SILENCES => return Err(error),
            Err(_) => silences += 1,
        }
    }
    Ok(())
}

fn output(command: &mut Command) -> Result<String> {
    let name = command.get_program().to_string_lossy().into_owned();
    let refuse = |why: String| ErrorKind::Usage.because(format!("{name} failed: {}", printable(why.trim())));
    let output = command.output().map_err(|error| refuse(format!("{error}; is Slurm installed here?")))?;
    if output.status.success() {
        Ok(String::from_utf8_lossy(&output.stdout).into())
    } else {
        Err(refuse(String::from_utf8_lossy(&output.stderr).into()))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_script_quotes_its_one_path_and_arrays_are_ranges() {
        let script = script_text(Path::new("/opt/$(x) `y`/battery")).unwrap();
        assert_eq!(shlex::split(script.lines().nth(1).unwrap()).unwrap()[1], "/opt/$(x) `y`/battery");
        assert!(script.contains("'/opt/$(x) `y`/battery'"));
        assert_eq!(array(&[2000, 2001, 2002, 2007]), "0-2,7-7");
    }
}
