//! Batteries: from TOML to a list of checked tests, and from there to a plan for one source.

mod custom;
mod document;
mod extent;
mod halves;
mod legacy;
mod load;
mod location;
mod options;
mod plan;
mod thinning;
mod widths;

use std::path::Path;
use std::sync::Arc;

use serde_json::{Value, json};

use crate::catalog::{Bits, Kind, Needs, SUITES, Test};
use crate::error::{ErrorKind, Result};
use crate::options::Reading;
use crate::report::Report;
use crate::source::{Recut, View};
pub(crate) use document::{Document, Section};
pub(crate) use extent::{ALL, Extent, Repetition};
use legacy::{FarTails, as_file};
use location::Location;
pub(crate) use location::read_text;
pub(crate) use plan::{Pass, Placement, Selection};
pub use plan::{Plan, PlannedTest};
pub(crate) use thinning::Thinning;
#[cfg(test)]
pub(crate) use thinning::{Phase, Subsampling, Unthinned};

/// The files in `batteries/`, by name.
const BUILTIN: &[(&str, &str)] = &[
    ("small", include_str!("../../batteries/small.toml")),
    ("structure", include_str!("../../batteries/structure.toml")),
    ("medium", include_str!("../../batteries/medium.toml")),
    ("stream", include_str!("../../batteries/stream.toml")),
    ("smallcrush", include_str!("../../batteries/smallcrush.toml")),
    ("large", include_str!("../../batteries/large.toml")),
    ("crush", include_str!("../../batteries/crush.toml")),
    ("bigcrush", include_str!("../../batteries/bigcrush.toml")),
    ("check", include_str!("../../batteries/check.toml")),
];

/// Those, and the published suites' own.
pub(crate) fn builtin_files() -> impl Iterator<Item = &'static (&'static str, &'static str)> {
    BUILTIN.iter().chain(SUITES.iter().flat_map(|suite| suite.batteries))
}

/// Enough for a test's batch of values, beyond one group of them.
const BATCH_BYTES: u64 = 1 << 16;

/// A list of tests whose parameters have all been checked.
#[derive(Clone, Debug)]
pub struct Battery {
    name: String,
    description: String,
    /// The most bytes that the tests of one pass may hold together.
    memory: u64,
    entries: Vec<Entry>,
    /// For a report's battery, how that run read its input. It has input read alike, so that the run repeats.
    stored_reading: Option<Reading>,
}

/// One `[[test]]` of a battery.
#[derive(Clone, Debug)]
pub(crate) struct Entry {
    pub name: String,
    pub kind: &'static Kind,
    pub view: View,
    /// The other width that it reads raw bytes in.
    pub recut: Option<Recut>,
    pub extent: Extent,
    /// The bytes that an open-ended run reads before a test of a fixed size begins.
    pub start: u64,
    pub test: Arc<dyn Test>,
    pub needs: Needs,
    pub tails: FarTails,
    /// The kind's own keys and those of the extent, as a battery file has them.
    parameters: Value,
    extent_keys: Value,
}

impl Battery {
    /// The file at this path if there is one, and otherwise the built-in battery of this name. A file that is no battery,
    /// such as a program called `crush`, hides none.
    pub fn load(path_or_name: impl AsRef<Path>) -> Result<Self> {
        Self::load_beside(path_or_name, Path::new(""))
    }

    pub(crate) fn load_beside(path_or_name: impl AsRef<Path>, folder: &Path) -> Result<Self> {
        load::load(Location::find(path_or_name.as_ref(), folder)?)
    }

    /// The battery that a report was made with. One with a [custom test](Self::with_test) is refused.
    pub fn of_report(report: &Report) -> Result<Self> {
        Ok(Self {
            stored_reading: Some(report.source.reading.clone().unwrap_or_default()),
            ..Self::from_resolved(&report.battery)?
        })
    }

    /// The same, where this battery supplies any custom tests.
    pub(crate) fn recall(&self, report: &Report) -> Result<Self> {
        Self::from_stored(&report.battery, &self.entries)
    }

    pub(crate) fn from_resolved(resolved: &Value) -> Result<Self> {
        Self::from_stored(resolved, &[])
    }

    fn from_stored(resolved: &Value, known: &[Entry]) -> Result<Self> {
        let damaged =
            |why: String| ErrorKind::Archive.because(format!("the battery stored here is damaged: {why}"));
        if resolved.get("include").is_some() {
            return Err(damaged("it includes another".into()));
        }
        custom::check_known(resolved, known)?;
        let text = as_file(resolved.clone()).map_err(|error| damaged(error.to_string()))?;
        load::load_with(Location::Text(&text), known)
    }

    /// A built-in battery, named with or without `.toml`. No file is looked at.
    pub fn builtin(name: &str) -> Result<Self> {
        load::load(Location::builtin(name)?)
    }

    /// A battery written out as TOML. Files that it includes are looked for in the current folder.
    pub fn from_toml(text: &str) -> Result<Self> {
        load::load(Location::Text(text))
    }

    /// Its `name`, or else its file's.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The question that it answers.
    pub fn description(&self) -> &str {
        &self.description
    }

    /// Whether some test has `samples = "all"`, so that a run goes on until a failure or the end of the input.
    pub fn is_open_ended(&self) -> bool {
        self.entries.iter().any(|entry| entry.extent.is_open())
    }

    /// The same battery with nothing thinned: each open-ended test reads every word, and no test waits for its `start`.
    #[must_use]
    pub fn thorough(&self) -> Self {
        let mut battery = self.clone();
        for entry in &mut battery.entries {
            entry.start = 0;
            if entry.extent.is_open() {
                (entry.extent, entry.extent_keys) = Extent::every_word();
            }
        }
        battery
    }

    /// This battery without the tests of these `names`.
    pub(crate) fn without(&self, names: &[String]) -> Result<Self> {
        let kept = self.entries.iter().filter(|entry| !names.contains(&entry.name));
        self.with_tests(kept.map(Entry::resolved).collect())
    }

    /// How much a failure of the test of this name matters, unless its row says otherwise.
    pub(crate) fn severity_of(&self, test: &str) -> Option<crate::verdict::Severity> {
        self.entries.iter().find(|entry| entry.name == test).map(|entry| entry.test.severity())
    }

    /// The battery file that this is, with nothing included and no default left out.
    pub(crate) fn resolved(&self) -> Value {
        self.file_of(self.entries.iter().map(Entry::settled).collect())
    }

    /// The same, but what may yet follow from the input is left open.
    pub(crate) fn resolved_for_any_input(&self) -> Value {
        self.file_of(self.entries.iter().map(Entry::resolved).collect())
    }

    /// This battery with the far tails of the one in `report`.
    pub(crate) fn with_tails_of(&self, report: &Report) -> Self {
        let mut battery = self.clone();
        for entry in &mut battery.entries {
            entry.tails = FarTails::of_stored(&report.battery);
        }
        battery
    }

    /// This battery with other `tests`, which are checked as a file's are.
    fn with_tests(&self, tests: Vec<Value>) -> Result<Self> {
        let text = as_file(self.file_of(tests)).expect("a battery is plain data");
        load::load_with(Location::Text(&text), &self.entries)
    }

    /// All its tests have the same.
    fn tails(&self) -> FarTails {
        self.entries[0].tails
    }

    fn file_of(&self, tests: Vec<Value>) -> Value {
        let mut file =
            json!({ "name": self.name, "description": self.description, "memory": portable(self.memory) });
        self.tails().store(&mut file);
        file["test"] = tests.into();
        file
    }
}

/// Many JSON readers round integers beyond 2^53, so those are written as strings.
fn portable(number: u64) -> Value {
    if number > 1 << 53 { number.to_string().into() } else { number.into() }
}

impl Entry {
    /// Its table in a battery file. Only what may yet follow from the input is left out.
    fn resolved(&self) -> Value {
        let mut test = json!({ "name": self.name, "kind": self.kind.name, "view": self.view });
        for (key, value) in
            self.parameters.as_object().into_iter().flatten().filter(|(_, value)| !value.is_null())
        {
            test[key] = value.as_u64().map_or_else(|| value.clone(), portable);
        }
        for (key, value) in self.extent_keys.as_object().into_iter().flatten() {
            test[key] = value.clone();
        }
        if self.start > 0 {
            test[extent::START] = self.start.into();
        }
        if let Some(recut) = self.recut {
            test[widths::KEY] = recut.bits.into();
        }
        test
    }

    /// Whether it is the custom test of this name.
    fn is_custom(&self, name: &str) -> bool {
        self.kind.name == crate::catalog::custom::KIND.name && self.name == name
    }

    /// Whether it gives nothing before it has all its samples.
    pub fn has_fixed_need(&self) -> bool {
        !self.extent.is_open() && self.needs.bits != Bits::Whole
    }

    /// The most bytes that it holds, with the buffer that its values arrive in.
    pub fn memory(&self) -> u64 {
        self.needs.memory.saturating_add(8 * self.needs.group as u64 + BATCH_BYTES)
    }
}
