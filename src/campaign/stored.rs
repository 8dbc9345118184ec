//! The reports in a campaign's folder: whether each is its task's, and whether it still holds.

use std::collections::BTreeMap;
use std::fs;

use serde_json::Value;

use super::subject::Subject;
use super::{Campaign, refusal};
use crate::battery::Battery;
use crate::error::Result;
use crate::input::Reading;
use crate::report::Report;
use crate::source::OriginKind;

impl Campaign {
    /// The report that a task has left, unless it is damaged or of another run.
    pub(super) fn stored_report(&self, index: usize) -> Result<Report> {
        let (path, task) = (self.path(index, "json"), &self.plan.tasks[index]);
        let report = Report::read(&path)?;
        let battery = self.plan.batteries.get(task.battery).unwrap_or_default();
        let is_its = task.subject.is(&report.source)
            && is_settled_from(&report.battery, battery)
            && self.has_options_of(&report);
        match is_its && !report.unfinished && !report.results.is_empty() {
            true => Ok(report),
            false => Err(refusal(&path, "it is not the whole report of this task")),
        }
    }

    fn has_options_of(&self, report: &Report) -> bool {
        let plan = &self.plan;
        let stated = &plan.reading;
        // A plugin's format is filled in where none is stated.
        let is_plugin = report.source.kind == OriginKind::Plugin;
        let is_read_so = |reading: &Reading| {
            (reading.format == stated.format || is_plugin && stated.format.is_none())
                && (reading.bits, reading.range) == (stated.bits, stated.range)
                && (&reading.law, &reading.column) == (&stated.law, &stated.column)
        };
        let limits = [plan.max_bytes, plan.min_bytes].map(|bytes| bytes.map(|bytes| bytes.to_string()));
        let is_run_so = [&report.max_bytes, &report.min_bytes] == limits.each_ref()
            && (report.allow, report.keep_going) == (plan.allow, plan.keep_going)
            && report.only.is_none()
            && report.shard.is_none();
        report.source.reading.as_ref().is_none_or(is_read_so) && (is_run_so || report.entropy.is_some())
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
            Some(
                self.open_source(&self.plan.tasks[index].subject, &reading)
                    .ok()?
                    .origin()
                    .fingerprint
                    .clone(),
            )
        };
        let now = start();
        now.as_ref() != Some(&report.source.fingerprint) && now == start()
    }
}

/// Whether a `settled` battery is the `planned` one, but for the sizes that it has taken from its input.
fn is_settled_from(settled: &Value, planned: &Value) -> bool {
    let (mut settled, options) = (settled.clone(), Battery::options());
    let tests = settled.get_mut("test").and_then(Value::as_array_mut).into_iter().flatten();
    for (index, test) in tests.filter_map(Value::as_object_mut).enumerate() {
        let is_open = |key: &str| planned["test"][index].get(key).is_none();
        test.retain(|key, _| !(is_open(key) && options.iter().any(|option| option.name == key)));
    }
    settled == *planned
}
