//! Runs that are split into shards, or cut short and resumed.

use serde_json::json;

use super::Report;
use crate::error::{ErrorKind, Result};
use crate::message::{Message, message};
use crate::options::{Role, SHARD};
use crate::source::OriginKind;

impl Report {
    /// A text that two runs share only if their tests go through the same states.
    pub(crate) fn identity(&self) -> String {
        let checksum = self.contents.as_ref().map(|contents| &contents.checksum);
        json!((&self.battery, self.source.identity(), &self.options, &self.program_version, checksum))
            .to_string()
    }

    /// The first thing that shows `other` to be of another run.
    pub(crate) fn difference(&self, other: &Self) -> Result<Option<Message>> {
        // A program may be built anew for each machine, and still give the same words.
        let is_other_file = match (&self.contents, &other.contents) {
            (Some(ours), Some(theirs)) => {
                self.source.kind == OriginKind::File && ours.checksum != theirs.checksum
            }
            _ => false,
        };
        Ok(if self.battery != other.battery {
            Some("battery".into())
        } else if self.source.seed != other.source.seed {
            Some("seed".into())
        } else if json!(self.source.identity()) != json!(other.source.identity()) {
            Some("source".into())
        } else if let Some(option) = self.settings()?.difference(&other.settings()?, Role::Results) {
            Some(option.into())
        } else {
            is_other_file.then(|| "version of the file".into())
        })
    }

    /// A shard's report, as if its run had not been split.
    pub(super) fn without_shard(&self) -> Self {
        let mut whole = Self { shard: None, ..self.clone() };
        whole.options.remove(SHARD.name);
        whole
    }

    /// The report of the whole run, from those of all its shards in any order.
    ///
    /// A shard that is missing, given twice, or from another run is refused.
    pub fn merge(shards: &[Self]) -> Result<Self> {
        let refuse = |why: Message| Err(ErrorKind::Archive.because(message!("cannot merge: {}", why)));
        let Some((first, count)) = shards.first().and_then(|first| Some((first, first.shard?.count))) else {
            return refuse(message!("the first report is not of a run with {}", SHARD));
        };
        let unsplit = first.without_shard();
        let mut seen = std::collections::BTreeSet::new();
        for (number, report) in (1..).zip(shards) {
            let Some(shard) =
                report.shard.filter(|shard| shard.count == count && (1..=count).contains(&shard.index))
            else {
                return refuse(message!("report {number} is foreign: it is not one of {count} shards"));
            };
            if let Some(what) = unsplit.difference(&report.without_shard())? {
                return refuse(message!(
                    "report {number} is foreign: it has another {} than the first",
                    what
                ));
            } else if !seen.insert(shard.index) {
                return refuse(message!("shard {shard} is given twice"));
            }
        }
        if let Some(index) = (1..=count).find(|index| !seen.contains(index)) {
            return refuse(message!("shard {index}/{count} is missing"));
        }

        let whole = match first.bytes_needed {
            Some(_) => Self::joined(shards),
            None => Self::joined_look_by_look(shards)?,
        };
        Ok(Self { created: super::now(), ..whole })
    }

    fn joined(shards: &[Self]) -> Self {
        let mut whole = shards[0].without_shard();
        for report in &shards[1..] {
            whole.results.extend(report.results.iter().cloned());
            whole.test_seconds.extend(report.test_seconds.clone());
            whole.test_seconds_in_order.extend(report.test_seconds_in_order.clone());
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
            whole.bytes = whole.bytes.max(report.bytes);
            whole.bytes_needed = whole.bytes_needed.max(report.bytes_needed);
            whole.seconds += report.seconds;
            whole.unfinished |= report.unfinished;
        }
        whole.sort_as_the_battery();
        whole.judge();
        whole.state_sensitivity();
        whole
    }
}
