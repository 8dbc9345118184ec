//! The keys that earlier batteries have. A released key keeps its meaning, so that a stored report repeats exactly.
//!
//! They are turned into today's types here, when a battery is loaded, and no other file asks which key was given.

use serde::Deserialize;
use serde_json::{Value, json};

use super::document::Section;
use super::thinning::{Phase, STRETCH, Subsampling, Unthinned};
use crate::catalog::Statistic;
use crate::error::Result;

/// What came before `share` and `share_after`. They count words and not bytes, and pick stretches of one length in turn.
pub(super) const THIN: &str = "thin";
pub(super) const THIN_AFTER: &str = "thin_after";

/// The subsampling of the test at this `index` in its battery, and its keys. With neither key `given` it reads every word.
pub(super) fn read_thin(given: &Value, index: usize) -> (Subsampling, Value) {
    let one_in = given[THIN].as_u64().unwrap_or(1);
    let after = given[THIN_AFTER].as_u64().unwrap_or(0);
    let phase = Phase::Fixed(index as u64 % one_in);
    let subsampling =
        Subsampling { after: Unthinned::Words(after), one_in, phase, shortest_stretch: STRETCH };
    (subsampling, thin_keys(one_in, after))
}

/// A test that reads every word is stored with these keys too, and a run is known by its stored battery.
pub(super) fn thin_keys(one_in: u64, after: u64) -> Value {
    json!({ "samples": "all", THIN: one_in, THIN_AFTER: after })
}

/// For a test that has a `share`.
pub(super) fn refuse_thin(section: &Section, given: &Value) -> Result<()> {
    if given.get(THIN).is_some() || given.get(THIN_AFTER).is_some() {
        return Err(section.error(THIN, "give `share` or `thin`, not both"));
    }
    Ok(())
}

/// The law that gives a chi-square statistic's p-value below 1e-3.
#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum FarTails {
    /// One that allows for small classes.
    #[default]
    Corrected,
    /// The chi-square law itself. Batteries were stored with no `tails` when there was no other.
    Limit,
}

impl FarTails {
    pub(super) const KEY: &str = "tails";

    /// Those of a stored battery.
    pub(super) fn of_stored(stored: &Value) -> Self {
        if stored[Self::KEY] == "corrected" { Self::Corrected } else { Self::Limit }
    }

    /// Notes them in a battery that is to be stored.
    pub(super) fn store(self, stored: &mut Value) {
        if self == Self::Corrected {
            stored[Self::KEY] = "corrected".into();
        }
    }

    /// A statistic as it is reported. Leads and rounds go by the corrected tails in any case.
    pub fn judge(self, statistic: Statistic) -> Statistic {
        match self {
            Self::Corrected => statistic,
            Self::Limit => {
                Statistic { judgement: statistic.limit.unwrap_or(statistic.judgement), ..statistic }
            }
        }
    }
}

/// A stored battery as a file that means the same today.
pub(super) fn as_file(mut stored: Value) -> Result<String, toml::ser::Error> {
    if let Some(keys) = stored.as_object_mut() {
        keys.entry(FarTails::KEY).or_insert("limit".into());
    }
    toml::to_string(&stored)
}
