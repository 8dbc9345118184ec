//! A campaign's tasks on this machine, within one budget.

use std::fs;
use std::path::PathBuf;
use std::time::Duration;

use rayon::prelude::*;

use super::plan::{Subject, Task, external};
use super::{Campaign, refusal};
use crate::battery::Battery;
use crate::engine::{Budget, Runner};
use crate::entropy::{Entropy, Samples};
use crate::error::{ErrorKind, Result};
use crate::external::External;
use crate::generators::Generator;
use crate::report::{Report, write_file};
use crate::source::{OriginKind, Source};

impl Campaign {
    /// Runs one task, by default on all cores. Input that is refused is recorded as that, and is no error here.
    pub fn run_task(&self, index: usize, threads: Option<usize>) -> Result<()> {
        self.run_within(index, crate::threads::count(threads)?, Budget::new(self.memory))
    }

    /// Runs the pending tasks here, by default as many at a time as there are cores and memory for. `observer` is
    /// called after each.
    pub fn run_locally(&self, threads: Option<usize>, observer: impl Fn() + Sync) -> Result<()> {
        let (threads, budget, pending) =
            (crate::threads::count(threads)?, Budget::new(self.memory), self.pending());
        let needs = self.most_memory()?;
        let need = |&task: &usize| needs.get(self.plan.tasks[task].battery).copied();
        let most = pending.iter().filter_map(need).max();
        let fits = |&runs: &usize| budget.share(runs).holds(most.unwrap_or(0), 1);
        let runs = (1..=threads.min(pending.len())).rev().find(fits).unwrap_or(1);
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
                (Some(entropy), Subject::File { path, .. }) => {
                    Samples::open(path, &self.plan.reading, Samples::MOST)
                        .and_then(|samples| entropy.threads(threads).run(&samples))
                }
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

    fn report(&self, task: &Task, options: &dyn Fn(Runner) -> Runner) -> Result<Report> {
        let plan = &self.plan;
        let mut battery = Battery::from_resolved(plan.batteries.get(task.battery).unwrap_or_default())?;
        let external = |is_plugin: &bool, spec: &String, folder: &PathBuf| -> Result<External> {
            let patience =
                plan.patience.map_or(External::PATIENCE, |seconds| Duration::from_secs(seconds.get()));
            let external =
                external(*is_plugin, spec, folder).map_err(|error| ErrorKind::Input.because(error))?;
            Ok(external.patience(patience).interrupted_by(self.stop.clone()))
        };
        battery = match &task.subject {
            Subject::Generator { .. } => battery,
            Subject::External { is_plugin, spec, folder, seed } => battery.fitted_to_external(
                &external(is_plugin, spec, folder)?,
                *seed,
                &plan.reading,
                plan.max_bytes,
            )?,
            Subject::File { path, .. } => battery.fitted_to(path, &plan.reading, plan.max_bytes)?,
        };
        let open = || -> Result<Source<'static>> {
            match &task.subject {
                Subject::Generator { spec, seed } => Ok(Generator::new(spec, *seed)?.into()),
                Subject::External { is_plugin, spec, folder, seed } => {
                    external(is_plugin, spec, folder)?.open(*seed, &battery.reading(plan.reading.clone()))
                }
                Subject::File { path, .. } => battery.reading(plan.reading.clone()).open_file(path),
            }
        };
        let source = open()?;
        let mut runner = options(battery.runner()).interrupted_by(self.stop.clone());
        runner = if source.origin().kind == OriginKind::Reader { runner } else { runner.reopened_by(open) };
        runner = plan.max_bytes.into_iter().fold(runner, Runner::max_bytes);
        runner = plan.min_bytes.into_iter().fold(runner, Runner::min_bytes);
        runner = plan.allow.into_iter().fold(runner, Runner::allow);
        if plan.keep_going { runner.keep_going() } else { runner }.run(source)
    }
}
