//! Runs that are split into shards, or cut short and resumed.

use std::fmt;
use std::str::FromStr;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::Report;
use crate::error::{Error, ErrorKind, Result};
use crate::source::{Origin, OriginKind};
use crate::text::quoted;

/// One of several parts of a run, read from text such as `2/3`. The tests are dealt out in turn.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Shard {
    /// Its number, from 1.
    pub index: usize,
    /// The number of shards.
    pub count: usize,
}

impl FromStr for Shard {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let shard = text
            .split_once('/')
            .and_then(|(index, count)| Some(Self { index: index.parse().ok()?, count: count.parse().ok()? }));
        shard.filter(|shard| (1..=shard.count).contains(&shard.index)).ok_or_else(|| {
            ErrorKind::Usage.because(format!("{} is not a shard such as 1/3, 2/3 or 3/3", quoted(text)))
        })
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}/{}", self.index, self.count)
    }
}

impl Report {
    /// The first thing that shows `other` not to be part of the same run, leaving shards aside.
    pub(crate) fn difference(&self, other: &Self) -> Option<&'static str> {
        // A file is known by its contents, wherever it lies.
        let identity = |source: &Origin| Origin {
            name: if source.kind == OriginKind::File { String::new() } else { source.name.clone() },
            // The wording of this may change from one version to the next.
            read_as: None,
            path: None,
            ..source.clone()
        };
        let differences = [
            (self.battery != other.battery, "battery"),
            (self.source.seed != other.source.seed, "seed"),
            (identity(&self.source) != identity(&other.source), "source"),
            (self.only != other.only, "--only"),
            (self.allow != other.allow, "--allow"),
            (self.keep_going != other.keep_going, "--keep-going"),
            (self.max_bytes != other.max_bytes, "--max-bytes"),
            (self.program_version != other.program_version, "version of the program"),
        ];
        differences.into_iter().find(|difference| difference.0).map(|difference| difference.1)
    }

    /// The report of the whole run, from those of all its shards in any order.
    ///
    /// A shard that is missing, given twice, or from another run is refused.
    pub fn merge(shards: &[Self]) -> Result<Self> {
        let refuse = |why: String| Err(ErrorKind::Archive.because(format!("cannot merge: {why}")));
        let Some((first, count)) = shards.first().and_then(|first| Some((first, first.shard?.count))) else {
            return refuse("the first report is not of a run with --shard".into());
        };
        let mut seen = std::collections::BTreeSet::new();
        for (number, report) in (1..).zip(shards) {
            let Some(shard) =
                report.shard.filter(|shard| shard.count == count && (1..=count).contains(&shard.index))
            else {
                return refuse(format!("report {number} is foreign: it is not one of {count} shards"));
            };
            if let Some(what) = first.difference(report) {
                return refuse(format!("report {number} is foreign: it has another {what} than the first"));
            } else if !seen.insert(shard.index) {
                return refuse(format!("shard {shard} is given twice"));
            }
        }
        if let Some(index) = (1..=count).find(|index| !seen.contains(index)) {
            return refuse(format!("shard {index}/{count} is missing"));
        }

        let mut whole = Self { shard: None, ..first.clone() };
        for report in &shards[1..] {
            whole.results.extend(report.results.iter().cloned());
            whole.test_seconds.extend(report.test_seconds.clone());
            whole.test_bytes.extend(report.test_bytes.clone());
            if (report.bytes, report.values) > (whole.bytes, whole.values) {
                whole.sensitivity = report.sensitivity.clone();
            }
            whole.values = whole.values.max(report.values);
            whole.notes.extend(report.notes.iter().cloned());
            whole.diagnosis = whole.diagnosis.or(report.diagnosis.clone());
            (whole.bytes, whole.bytes_needed) =
                (whole.bytes.max(report.bytes), whole.bytes_needed.max(report.bytes_needed));
            (whole.seconds, whole.unfinished) =
                (whole.seconds + report.seconds, whole.unfinished || report.unfinished);
        }
        whole.notes.dedup();
        let tests = first.battery["test"].as_array().map_or(&[][..], Vec::as_slice);
        whole.results.sort_by_cached_key(|row| tests.iter().position(|test| test["name"] == row.test));
        whole.created = super::now();
        whole.judge();
        Ok(whole)
    }
}
