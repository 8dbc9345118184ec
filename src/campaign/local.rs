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
use crate::engine::MemoryBudget;
use crate::entropy::{Entropy, Samples};
use crate::error::{ErrorKind, Result};
use crate::external::External;
use crate::input::unreadable;
use crate::message::FrontEnd;
use crate::options::Settings;
use crate::report::{Report, write_file};
use crate::request::Input;

impl Campaign {
    /// Runs one task, by default on all cores. Input that is refused is recorded as that, and is no error here.
    pub fn run_task(&self, index: usize, threads: Option<usize>) -> Result<()> {
        self.run_within(index, crate::threads::count(threads)?, MemoryBudget::new(self.memory))
    }

    /// Runs the pending tasks here, by default as many at a time as there are cores and memory for. `observer` is
    /// called after each. A command or a plugin that now gives other words than in its reports is run again.
    pub fn run_locally(&self, threads: Option<usize>, observer: impl Fn() + Sync) -> Result<()> {
        self.set_aside_outdated()?;
        let threads = crate::threads::count(threads)?;
        let budget = MemoryBudget::new(self.memory);
        let pending = self.pending();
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

    fn run_within(&self, index: usize, threads: usize, budget: MemoryBudget) -> Result<()> {
        let task = self
            .plan
            .tasks
            .get(index)
            .ok_or_else(|| refusal(&self.folder, format!("it has no task {index}")))?;
        let state = self.path(index, "state");
        let report = self.report(task, threads, budget, &state);
        // A run whose time was over has left its state, but a campaign does not go on from there.
        if report.as_ref().is_ok_and(|report| !report.unfinished) {
            _ = fs::remove_dir_all(&state);
        }
        _ = fs::remove_dir(&state);
        match report {
            Ok(report) if report.unfinished => Ok(()),
            Ok(report) => write_file(self.path(index, "json"), &report.to_json()),
            Err(_) if self.is_interrupted() => Ok(()),
            Err(error) if error.kind() == ErrorKind::Input => {
                write_file(self.path(index, "error"), &error.worded_for(FrontEnd::Campaign))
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

    pub(super) fn input(&self, subject: &Subject) -> Result<Input<'static>> {
        Ok(match subject {
            Subject::Generator { spec, seed } => Input::generator(spec, *seed),
            Subject::External { is_plugin, spec, folder, seed, .. } => {
                Input::external(self.external(*is_plugin, spec, folder)?, *seed)
            }
            Subject::File { name, is_stray: true, .. } => {
                return Err(unreadable(
                    name,
                    "it is a named pipe or a device, which is read only if `files` names it",
                ));
            }
            Subject::File { path, .. } if is_pipe(path) => {
                let name = path.to_string_lossy();
                let pipe = Pipe::open(path, self.patience(), self.stop.clone())
                    .map_err(|error| unreadable(&name, error))?;
                Input::reader(pipe, name)
            }
            Subject::File { path, .. } => Input::file(&**path),
        })
    }

    /// An open-ended run keeps its `state` in that folder.
    fn report(&self, task: &Task, threads: usize, budget: MemoryBudget, state: &Path) -> Result<Report> {
        let resolved = self.plan.batteries.get(task.battery).unwrap_or_default();
        let settings = &self.plan.settings;
        let input = self.input(&task.subject)?;
        if let Some(entropy) = Entropy::from_resolved(resolved) {
            let samples = Samples::of_input(input, &settings.reading, Samples::MOST)?;
            return entropy.front_end(FrontEnd::Campaign).threads(threads).within(budget).run(&samples);
        }
        let battery = Battery::from_resolved(resolved)?;
        // A campaign may have batteries of both kinds, and its time is for those that have no end.
        let time = settings.time.filter(|_| battery.is_open_ended());
        battery
            .runner()
            .with(&Settings { time, ..settings.clone() })?
            .front_end(FrontEnd::Campaign)
            .threads(threads)
            .within(budget)
            .keep_state_in(state)
            .find_state_in(state)
            .interrupted_by(self.stop.clone())
            .run_on(input)
    }
}
