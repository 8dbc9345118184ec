//! Runs that are split into shards, or cut short and resumed.

use std::fmt;
use std::str::FromStr;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::Report;
use crate::error::{Error, ErrorKind, Result};
use crate::source::OriginKind;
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
    /// All that decides the results but the shard, each with its name.
    fn choices(&self) -> [(&'static str, Value); 8] {
        [
            ("battery", self.battery.clone()),
            ("seed", json!(self.source.seed)),
            ("source", json!(self.source.identity())),
            ("--only", json!(self.only)),
            ("--allow", json!(self.allow)),
            ("--keep-going", json!(self.keep_going)),
            ("--max-bytes", json!(self.max_bytes)),
            ("--min-bytes", json!(self.min_bytes)),
        ]
    }

    /// A text that two runs share only if their tests go through the same states.
    pub(crate) fn identity(&self) -> String {
        let checksum = self.contents.as_ref().map(|contents| &contents.checksum);
        json!((self.choices(), self.shard, &self.program_version, checksum)).to_string()
    }

    /// The first thing that shows `other` not to be part of the same run, leaving shards aside.
    pub(crate) fn difference(&self, other: &Self) -> Option<&'static str> {
        // A program may be built anew for each machine, and still give the same words.
        let files = self
            .contents
            .as_ref()
            .zip(other.contents.as_ref())
            .filter(|_| self.source.kind == OriginKind::File);
        let is_other_file = files.is_some_and(|(ours, theirs)| ours.checksum != theirs.checksum);
        self.choices()
            .into_iter()
            .zip(other.choices())
            .find(|(ours, theirs)| ours != theirs)
            .map(|(ours, _)| ours.0)
            .or(is_other_file.then_some("version of the file"))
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

        let whole = match first.bytes_needed {
            Some(_) => Self::joined(shards),
            None => Self::joined_look_by_look(shards)?,
        };
        Ok(Self { created: super::now(), ..whole })
    }

    fn joined(shards: &[Self]) -> Self {
        let mut whole = Self { shard: None, ..shards[0].clone() };
        for report in &shards[1..] {
            whole.results.extend(report.results.iter().cloned());
            whole.test_seconds.extend(report.test_seconds.clone());
            whole.test_bytes.extend(report.test_bytes.clone());
            whole.test_sensitivity.extend(report.test_sensitivity.clone());
            whole.values = whole.values.max(report.values);
            for note in &report.notes {
                if !whole.notes.contains(note) {
                    whole.notes.push(note.clone());
                }
            }
            whole.too_short |= report.too_short;
            whole.diagnosis = whole.diagnosis.or(report.diagnosis.clone());
            (whole.bytes, whole.bytes_needed) =
                (whole.bytes.max(report.bytes), whole.bytes_needed.max(report.bytes_needed));
            (whole.seconds, whole.unfinished) =
                (whole.seconds + report.seconds, whole.unfinished || report.unfinished);
        }
        whole.sort_as_the_battery();
        whole.judge();
        whole.state_sensitivity();
        whole
    }
}
