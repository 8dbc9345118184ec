//! A campaign as Slurm array jobs: submit what is pending, watch it, and submit again what left no report.

mod command;
mod ledger;
mod limits;
mod pace;
mod queue;
mod settings;
mod submit;
mod watch;

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use super::{Campaign, refusal};
use crate::engine::MemoryBudget;
use crate::error::{ErrorKind, Result};
use crate::report::write_file;
use crate::text::{counted, printable};
use command::{Cause, Failure, answer, slurm};
pub(super) use ledger::Ledger;
use ledger::SlurmJob;
use limits::Limits;
use pace::Pace;
pub(super) use settings::Settings;

const SCRIPT_FILE: &str = "task.sh";
/// Between two looks at the queue, the folder is looked at so often. That costs the controller nothing.
const GLANCE: Duration = Duration::from_millis(100);
/// How long a busy controller is waited for.
const PATIENCE: Duration = Duration::from_secs(3600);
/// How often `sbatch` may fail for a reason that is not known to pass.
const MAX_MISTAKES: u32 = 5;
/// A job is over once it is absent from so many answers in a row. A late request may yet reach the controller
/// after the first, and a report may take a moment to show on a shared disk.
const ABSENCES: u8 = 2;

struct Driver<'a> {
    campaign: &'a Campaign,
    /// The campaign's, as the nodes see it.
    folder: PathBuf,
    ledger: Ledger,
    limits: Limits,
    /// The tasks that had left nothing when they were last looked for.
    pending: BTreeSet<usize>,
    /// The bytes to ask for, by battery. It is empty if that is left to the user or to the cluster.
    memory: Vec<u64>,
    /// The names of an earlier start's jobs that this one has not seen alive. Their ends use up no tries.
    stale: BTreeSet<String>,
    /// Whether the user's other jobs leave no room for any of these.
    is_crowded_out: bool,
    mistakes: u32,
    /// Each job's reasons for pending that have been told.
    reasons: BTreeSet<(String, String)>,
    observer: &'a mut dyn FnMut(&str),
}

impl Campaign {
    /// Runs the pending tasks on Slurm, and waits for them. Jobs that an earlier call submitted are waited for,
    /// and not submitted again. If it is [interrupted](Self::interrupted_by), the jobs go on.
    ///
    /// `program` is the `battery` program; the nodes must see it, the folder and any input files at the same
    /// paths. `observer` is told of each step.
    pub fn run_on_slurm(&self, program: &Path, mut observer: impl FnMut(&str)) -> Result<()> {
        let folder = self.folder.canonicalize().map_err(|error| refusal(&self.folder, error))?;
        write_file(folder.join(SCRIPT_FILE), &submit::script_text(program, self.memory)?)?;
        let mut driver = Driver {
            campaign: self,
            folder,
            ledger: Ledger::default(),
            limits: Limits::ask(self.slurm.clusters()[0].as_deref(), self.slurm.max_jobs, &self.stop),
            pending: self.pending().into_iter().collect(),
            memory: if self.slurm.states_memory() {
                Vec::new()
            } else {
                self.memory_needs(self.slurm.threads())?
            },
            stale: BTreeSet::new(),
            is_crowded_out: false,
            mistakes: 0,
            reasons: BTreeSet::new(),
            observer: &mut observer,
        };
        driver.attach()?;
        let result = driver.drive();
        if !driver.ledger.jobs.is_empty() && !driver.pending.is_empty() && result.is_err() {
            observer(&self.how_to_leave_slurm()?.unwrap_or_default());
        }
        result
    }

    /// The bytes that a task of each battery needs.
    fn memory_needs(&self, threads: usize) -> Result<Vec<u64>> {
        let need = |most| MemoryBudget::enough_for(most, threads).min(self.memory.unwrap_or(u64::MAX));
        Ok(self.most_memory()?.into_iter().map(need).collect())
    }

    /// Cancels the jobs that it has on Slurm.
    pub fn cancel_on_slurm(&self) -> Result<()> {
        let _lock = self.lock();
        let mut ledger = Ledger::read(&self.folder)?;
        for arguments in self.cancellations(&std::mem::take(&mut ledger.jobs)) {
            answer(slurm("scancel", None).args(arguments), &self.stop)
                .map_err(|failure| ErrorKind::Usage.because(failure.message))?;
        }
        ledger.write(&self.folder)
    }

    /// If it has jobs on Slurm, a paragraph on how to wait for them or cancel them.
    pub fn how_to_leave_slurm(&self) -> Result<Option<String>> {
        let commands = self.cancellations(&Ledger::read(&self.folder)?.jobs);
        let commands: Vec<String> =
            commands.iter().map(|words| format!("scancel {}", words.join(" "))).collect();
        let advice = "Its jobs go on, and the same command attaches to them again. To cancel them:";
        Ok((!commands.is_empty()).then(|| printable(&format!("{advice} {}", commands.join("; ")))))
    }

    /// The arguments of each call of `scancel`.
    fn cancellations(&self, jobs: &[SlurmJob]) -> Vec<Vec<String>> {
        let on = |cluster: &Option<String>| cluster.as_ref().map(|cluster| format!("--clusters={cluster}"));
        let mut by_cluster = BTreeMap::new();
        let mut by_name = Vec::new();
        for job in jobs {
            match job.id {
                Some(id) => by_cluster
                    .entry(&job.cluster)
                    .or_insert(Vec::from_iter(on(&job.cluster)))
                    .push(id.to_string()),
                None => by_name.extend(self.slurm.clusters().iter().map(|cluster| {
                    on(cluster).into_iter().chain([format!("--name={}", job.name)]).collect()
                })),
            }
        }
        by_cluster.into_values().chain(by_name).collect()
    }
}

impl Driver<'_> {
    /// Takes over the jobs of an earlier start. Each task gets all its tries again.
    fn attach(&mut self) -> Result<()> {
        let _lock = self.campaign.lock();
        self.ledger = Ledger::read(&self.folder)?;
        self.ledger.deaths.values_mut().for_each(|death| death.times = 0);
        self.ledger.jobs.retain(|job| job.tasks.iter().any(|task| self.pending.contains(task)));
        for job in &self.ledger.jobs {
            self.stale.insert(job.name.clone());
            (self.observer)(&format!(
                "Attached to job {}, of {}.",
                job.label(),
                counted(job.tasks.len(), "task")
            ));
        }
        self.ledger.write(&self.folder)
    }

    /// The pending tasks that have tries left.
    fn wanted(&self) -> impl Iterator<Item = usize> {
        let tries = |task: &usize| self.ledger.deaths.get(task).map_or(0, |death| death.times);
        self.pending.iter().copied().filter(move |task| tries(task) <= self.campaign.slurm.retries.into())
    }

    fn drive(&mut self) -> Result<()> {
        let mut pace = Pace::new(self.campaign.slurm.poll);
        let mut silent_since = None;
        while self.wanted().next().is_some() && !self.campaign.is_interrupted() {
            let before = (self.pending.len(), self.ledger.jobs.len());
            let failure = self.step()?;
            self.mistakes +=
                u32::from(failure.as_ref().is_some_and(|failure| failure.cause == Cause::Unknown));
            let has_moved = match failure {
                _ if self.campaign.is_interrupted() => break,
                Some(Failure { cause: Cause::Busy | Cause::Full | Cause::Unknown, message })
                    if self.mistakes < MAX_MISTAKES
                        && silent_since.is_none_or(|since: Instant| since.elapsed() < PATIENCE) =>
                {
                    if silent_since.is_none() {
                        (self.observer)(&format!("{message}. Trying again."));
                    }
                    silent_since.get_or_insert_with(Instant::now);
                    false
                }
                Some(failure) => return Err(ErrorKind::Usage.because(failure.message)),
                // Whether an unconfirmed job exists is not settled yet, and so neither is the trouble.
                None if self.ledger.jobs.iter().any(|job| job.id.is_none()) => true,
                None => {
                    silent_since = None;
                    before != (self.pending.len(), self.ledger.jobs.len())
                }
            };
            self.wait(pace.next(has_moved));
        }
        Ok(())
    }

    /// It ends early once every task has its report.
    fn wait(&mut self, pause: Duration) {
        let until = Instant::now() + pause;
        while Instant::now() < until && !self.campaign.is_interrupted() {
            let Some(task) = self.wanted().next() else { return };
            if self.campaign.is_done(task) {
                self.pending.remove(&task);
            } else {
                std::thread::sleep(GLANCE.min(pause));
            }
        }
    }

    /// Looks at the queue once, and fills it. The lock lets several starts work side by side.
    fn step(&mut self) -> Result<Option<Failure>> {
        let _lock = self.campaign.lock();
        self.ledger = Ledger::read(&self.folder)?;
        let listed = self.list();
        // After the listing, so that a task that it shows as over has had the time to write.
        self.pending.retain(|&task| !self.campaign.is_done(task));
        let queues = match listed {
            Ok(queues) => queues,
            Err(_) if self.pending.is_empty() => return Ok(None),
            // With no job of ours out, the queue only tells how much room there is.
            Err(_) if self.ledger.jobs.is_empty() => BTreeMap::new(),
            Err(failure) if failure.cause == Cause::Absent => return Ok(Some(failure)),
            Err(failure) => return Ok(Some(Failure { cause: Cause::Busy, ..failure })),
        };
        let before = self.ledger.clone();
        for mut job in std::mem::take(&mut self.ledger.jobs) {
            self.follow(&mut job, &queues);
            match job.absences {
                ..ABSENCES => self.ledger.jobs.push(job),
                _ => self.bury(job),
            }
        }
        if self.ledger != before {
            self.ledger.write(&self.folder)?;
        }
        if self.ledger.jobs.iter().any(|job| job.id.is_none()) {
            return Ok(None);
        }
        self.submit(queues.values().flatten().filter(|entry| entry.is_live()).count())
    }
}
