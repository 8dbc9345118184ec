//! The shards of an open-ended run, joined look by look.
//!
//! What a test finds depends on its own words alone. But the whole run ends at the first look at which any test
//! fails, and a shard cannot know of that. So it keeps its rows of every look.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::{Report, Row, RowVerdict, Verdict, Waiting, failure_level};
use crate::error::{ErrorKind, Result};
use crate::evidence::Sensitivity;

/// What a shard had found at one look. Those of its fields that a report has too mean the same.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
pub(crate) struct Stage {
    /// The bytes that had been read.
    position: u64,
    bytes: u64,
    values: Option<u64>,
    sensitivity: Option<String>,
    seconds: f64,
    results: Vec<Row>,
    waiting: Vec<Waiting>,
    test_bytes: BTreeMap<String, u64>,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    test_sensitivity: BTreeMap<String, Sensitivity>,
}

impl Stage {
    /// `waiting` has all the tests with too little data, even if the report shows them as not run.
    pub fn of(report: &Report, position: u64, waiting: Vec<Waiting>) -> Self {
        Self {
            position,
            bytes: report.bytes,
            values: report.values,
            sensitivity: report.sensitivity.clone(),
            seconds: report.seconds,
            results: report.results.clone(),
            waiting,
            test_bytes: report.test_bytes.clone(),
            test_sensitivity: report.test_sensitivity.clone(),
        }
    }

    fn has_run_any(&self) -> bool {
        !self.test_bytes.is_empty()
    }
}

impl Report {
    pub(super) fn joined_look_by_look(shards: &[Self]) -> Result<Self> {
        let mut whole = Self {
            results: shards.iter().flat_map(|shard| shard.results.clone()).collect(),
            test_seconds: shards.iter().flat_map(|shard| shard.test_seconds.clone()).collect(),
            test_seconds_in_order: shards
                .iter()
                .flat_map(|shard| shard.test_seconds_in_order.clone())
                .collect(),
            looks: Vec::new(),
            stages: Vec::new(),
            unfinished: true,
            too_short: false,
            ..shards[0].without_shard()
        };
        let mut number = 0;
        let mut position = None;
        let mut is_over = false;
        while !is_over
            && let Some(stages) =
                shards.iter().map(|shard| shard.stages.get(number)).collect::<Option<Vec<_>>>()
        {
            if stages.iter().any(|stage| stage.position != stages[0].position) {
                return Err(
                    ErrorKind::Archive.because("cannot merge: the shards had input of different lengths")
                );
            }
            number += 1;
            // A look that is taken again at the same length takes the place of the last.
            if position.replace(stages[0].position) == Some(stages[0].position) {
                whole.looks.pop();
            }
            whole.fail_below = failure_level(Some(whole.looks.len() + 1));
            whole.gather(&stages);
            // A shard that ended here knows how the whole did.
            let ended = shards.iter().find(|shard| !shard.unfinished && shard.stages.len() == number);
            if let Some(ended) = ended {
                whole.notes = ended.notes.clone();
                whole.too_short = ended.too_short;
                whole.unfinished = false;
            }
            let (look, ends) = whole.clone().look();
            whole.looks.push(look);
            is_over = ends || ended.is_some();
        }
        if whole.unfinished {
            // A failure beyond the last look that all have reached is a failure still.
            let failed = shards.iter().flat_map(|shard| shard.rows(RowVerdict::Fail));
            for row in failed {
                whole.results.retain(|other| (&other.test, &other.statistic) != (&row.test, &row.statistic));
                whole.results.push(row.clone());
            }
        }
        whole.sort_as_the_battery();
        whole.judge();
        whole.state_sensitivity();
        whole.diagnosis = match whole.verdict {
            Verdict::Fail => shards.iter().find_map(|shard| shard.diagnosis.clone()),
            _ => None,
        };
        Ok(whole)
    }

    /// Takes the findings of all shards at one look.
    fn gather(&mut self, stages: &[&Stage]) {
        let any_ran = stages.iter().any(|stage| stage.has_run_any());
        let rows = stages.iter().flat_map(|stage| &stage.results);
        self.results = rows.filter(|row| !any_ran || row.verdict != RowVerdict::NotRun).cloned().collect();
        self.waiting = if any_ran {
            stages.iter().flat_map(|stage| stage.waiting.clone()).collect()
        } else {
            Vec::new()
        };
        self.test_bytes = stages.iter().flat_map(|stage| stage.test_bytes.clone()).collect();
        self.test_sensitivity = stages.iter().flat_map(|stage| stage.test_sensitivity.clone()).collect();
        self.seconds = stages.iter().map(|stage| stage.seconds).sum();
        let counted = stages.iter().filter(|stage| stage.has_run_any() == any_ran);
        self.values = counted.clone().filter_map(|stage| stage.values).max();
        self.bytes = counted.map(|stage| stage.bytes).max().unwrap_or(self.bytes);
        self.sort_as_the_battery();
    }

    pub(super) fn sort_as_the_battery(&mut self) {
        let tests = self.battery["test"].as_array().map_or(&[][..], Vec::as_slice);
        let place = |name: &String| tests.iter().position(|test| test["name"] == *name);
        self.results.sort_by_cached_key(|row| place(&row.test));
        // Each shard that met a fault of the input has the same row for it.
        self.results.dedup_by(|row, before| row == before && place(&row.test).is_none());
        self.waiting.sort_by_cached_key(|waiting| place(&waiting.test));
    }
}
