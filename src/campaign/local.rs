//! A campaign's tasks on this machine, within one budget.

use std::fs;
use std::path::Path;
use std::time::Duration;

use rayon::prelude::*;

use super::pipe::{Pipe, is_pipe};
use super::plan::Task;
use super::subject::{Subject, external};
use super::{Campaign, refusal};
use crate::battery::Battery;
use crate::engine::{Budget, Runner};
use crate::entropy::{Entropy, Samples};
use crate::error::{ErrorKind, Result};
use crate::external::External;
use crate::generators::Generator;
use crate::input::{Reading, unreadable};
use crate::report::{Report, write_file};
use crate::source::{OriginKind, Source};

impl Campaign {
    /// Runs one task, by default on all cores. Input that is refused is recorded as that, and is no error here.
    pub fn run_task(&self, index: usize, threads: Option<usize>) -> Result<()> {
        self.run_within(index, crate::threads::count(threads)?, Budget::new(self.memory))
    }

    /// Runs the pending tasks here, by default as many at a time as there are cores and memory for. `observer` is
    /// called after each. A command or a plugin that now gives other words than in its reports is run again.
    pub fn run_locally(&self, threads: Option<usize>, observer: impl Fn() + Sync) -> Result<()> {
        self.set_aside_outdated()?;
        let (threads, budget, pending) =
            (crate::threads::count(threads)?, Budget::new(self.memory), self.pending());
        let needs = self.most_memory()?;
        let need = |&task: &usize| needs.get(self.plan.tasks[task].battery).copied();
        let most = pending.iter().filter_map(need).max();
        let runs = budget.runs_at_a_time(most.unwrap_or(0), threads.min(pending.len()));
        // The battery that needs most goes first, so that a refusal comes at once.
        let mut pending = pending;
        pending.sort_by_cached_key(|task| std::cmp::Reverse(need(task)));
        crate::threads::pool(Some(runs))?.install(|| {
            let tasks = pending.into_iter().take_while(|_| !self.is_interrupted()).par_bridge();
            tasks.try_for_each(|task| {
                self.run_within(task, threads / runs, budget.share(runs)).map(|()| observer())
            })
        })
    }

    fn run_within(&self, index: usize, threads: usize, budget: Budget) -> Result<()> {
        let task = self
            .plan
            .tasks
            .get(index)
            .ok_or_else(|| refusal(&self.folder, format!("it has no task {index}")))?;
        let state = self.path(index, "state");
        let report =
            match (self.plan.batteries.get(task.battery).and_then(Entropy::from_resolved), &task.subject) {
                (_, Subject::File { name, is_stray: true, .. }) => Err(unreadable(
                    name,
                    "it is a named pipe or a device, which is read only if `files` names it",
                )),
                (Some(entropy), Subject::File { path, .. }) => self
                    .samples(path)
                    .and_then(|samples| entropy.threads(threads).within(budget).run(&samples)),
                _ => self.report(task, &|runner| {
                    runner.threads(threads).within(budget).keep_state_in(&state).find_state_in(&state)
                }),
            };
        _ = fs::remove_dir(&state);
        match report {
            Ok(report) if report.unfinished => Ok(()),
            Ok(report) => write_file(self.path(index, "json"), &report.to_json()),
            Err(_) if self.is_interrupted() => Ok(()),
            Err(error) if error.kind() == ErrorKind::Input => {
                write_file(self.path(index, "error"), &error.to_string())
            }
            Err(error) => Err(error),
        }
    }

    fn patience(&self) -> Duration {
        self.plan.patience.map_or(External::PATIENCE, |seconds| Duration::from_secs(seconds.get()))
    }

    fn external(&self, is_plugin: bool, spec: &str, folder: &Path) -> Result<External> {
        let external = external(is_plugin, spec, folder).map_err(|error| ErrorKind::Input.because(error))?;
        Ok(external.patience(self.patience()).interrupted_by(self.stop.clone()))
    }

    fn pipe(&self, path: &Path) -> Result<Pipe> {
        Pipe::open(path, self.patience(), self.stop.clone())
            .map_err(|error| unreadable(&path.to_string_lossy(), error))
    }

    fn samples(&self, path: &Path) -> Result<Samples> {
        match is_pipe(path) {
            true => {
                Samples::read(self.pipe(path)?, &path.to_string_lossy(), &self.plan.reading, Samples::MOST)
            }
            false => Samples::open(path, &self.plan.reading, Samples::MOST),
        }
    }

    pub(super) fn open_source(&self, subject: &Subject, reading: &Reading) -> Result<Source<'static>> {
        match subject {
            Subject::Generator { spec, seed } => Ok(Generator::new(spec, *seed)?.into()),
            Subject::External { is_plugin, spec, folder, seed, .. } => {
                self.external(*is_plugin, spec, folder)?.open(*seed, reading)
            }
            Subject::File { path, .. } if is_pipe(path) => {
                reading.open(self.pipe(path)?, &path.to_string_lossy())
            }
            Subject::File { path, .. } => reading.open_file(&**path),
        }
    }

    fn report(&self, task: &Task, options: &dyn Fn(Runner) -> Runner) -> Result<Report> {
        let plan = &self.plan;
        let mut battery = Battery::from_resolved(plan.batteries.get(task.battery).unwrap_or_default())?;
        battery = match &task.subject {
            Subject::Generator { .. } => battery,
            Subject::External { is_plugin, spec, folder, seed, .. } => battery.fitted_to_external(
                &self.external(*is_plugin, spec, folder)?,
                *seed,
                &plan.reading,
                plan.max_bytes,
            )?,
            Subject::File { path, .. } => battery.fitted_to(&**path, &plan.reading, plan.max_bytes)?,
        };
        let open = || self.open_source(&task.subject, &battery.reading(plan.reading.clone()));
        let source = open()?;
        let mut runner = options(battery.runner()).interrupted_by(self.stop.clone());
        runner = if source.origin().kind == OriginKind::Reader { runner } else { runner.reopened_by(open) };
        runner = plan.max_bytes.into_iter().fold(runner, Runner::max_bytes);
        runner = plan.min_bytes.into_iter().fold(runner, Runner::min_bytes);
        runner = plan.allow.into_iter().fold(runner, Runner::allow);
        if plan.keep_going { runner.keep_going() } else { runner }.run(source)
    }
}
