//! The reports in a campaign's folder: whether each is its task's, and whether it still holds.

use std::collections::BTreeMap;
use std::fs;

use serde_json::Value;

use super::plan::Task;
use super::subject::Subject;
use super::{Campaign, refusal};
use crate::battery::Battery;
use crate::error::Result;
use crate::options::Role;
use crate::report::{Job, Report};
use crate::source::OriginKind;

impl Campaign {
    /// The report that a task has left, unless it is damaged or of another run.
    pub(super) fn stored_report(&self, index: usize) -> Result<Report> {
        let path = self.path(index, "json");
        let task = &self.plan.tasks[index];
        let report = Report::read(&path)?;
        let is_its = task.subject.is(&report.source)
            && self.has_battery_of(task, &report)?
            && self.has_options_of(&report)?;
        if !is_its || report.unfinished || report.results.is_empty() {
            return Err(refusal(&path, "it is not the whole report of this task"));
        }
        Ok(report)
    }

    fn has_battery_of(&self, task: &Task, report: &Report) -> Result<bool> {
        let planned = self.plan.batteries.get(task.battery).unwrap_or_default();
        Ok(match &self.plan.settings.half {
            Some(halves) if report.job() == Job::Run => {
                let halved = Battery::from_resolved(planned)?.with_halves(&halves.0, report.source.bits)?;
                is_settled_from(&report.battery, &halved.resolved_for_any_input())
            }
            _ => is_settled_from(&report.battery, planned),
        })
    }

    fn has_options_of(&self, report: &Report) -> Result<bool> {
        let stated = &self.plan.settings;
        let mut its = report.settings()?;
        its.reading = report.source.reading.clone().unwrap_or_else(|| stated.reading.clone());
        // A plugin's format is filled in where none is stated.
        if report.source.kind == OriginKind::Plugin && stated.reading.format.is_none() {
            its.reading.format = None;
        }
        let agree = |role| its.difference(stated, role).is_none();
        Ok(agree(Role::Input) && (agree(Role::Results) || report.job() == Job::Entropy))
    }

    /// Makes a task pending, and keeps any report of it under another name.
    pub(super) fn set_aside(&self, index: usize) -> Result<()> {
        let path = self.path(index, "json");
        _ = fs::remove_dir_all(self.path(index, "state"));
        if path.exists() {
            fs::rename(&path, self.path(index, "outdated")).map_err(|error| refusal(&path, error))?;
        }
        Ok(())
    }

    /// A command may change with none of the files that it names, as when its script calls a program that was rebuilt. So
    /// each is started for one of its reports, and if it now gives other words, all its reports are set aside.
    pub(super) fn set_aside_outdated(&self) -> Result<()> {
        let mut by_spec: BTreeMap<&str, Vec<usize>> = BTreeMap::new();
        for index in self.plan.order() {
            if let Subject::External { spec, .. } = &self.plan.tasks[index].subject {
                by_spec.entry(spec).or_default().push(index);
            }
        }
        for indices in by_spec.into_values() {
            let first = indices.iter().find_map(|&index| Some((index, self.stored_report(index).ok()?)));
            if first.is_some_and(|(index, report)| self.is_outdated(index, &report)) && !self.is_interrupted()
            {
                indices.into_iter().try_for_each(|index| self.set_aside(index))?;
            }
        }
        Ok(())
    }

    /// A source that never gives the same words twice, as a device does, shows no change in this way.
    fn is_outdated(&self, index: usize, report: &Report) -> bool {
        let reading = report.source.reading.clone().unwrap_or_default();
        let start = || {
            let source = self.input(&self.plan.tasks[index].subject).ok()?.open(&reading).ok()?;
            Some(source.origin().fingerprint.clone())
        };
        let now = start();
        now.as_ref() != Some(&report.source.fingerprint) && now == start()
    }
}

/// Whether a `settled` battery is the `planned` one, but for the sizes that it has taken from its input.
fn is_settled_from(settled: &Value, planned: &Value) -> bool {
    let mut settled = settled.clone();
    let options = Battery::options();
    let tests = settled.get_mut("test").and_then(Value::as_array_mut).into_iter().flatten();
    for (index, test) in tests.filter_map(Value::as_object_mut).enumerate() {
        let is_open = |key: &str| planned["test"][index].get(key).is_none();
        test.retain(|key, _| !(is_open(key) && options.iter().any(|option| option.name == key)));
    }
    settled == *planned
}
