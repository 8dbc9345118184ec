//! How much of the stream a test reads.

use std::ops::RangeInclusive;

use serde_json::{Value, json};

use super::document::Section;
use super::legacy;
use super::thinning::{Phase, Subsampling, Unthinned};
use crate::error::Result;

/// An open-ended run ends after so many words, and `samples = "all"` stands for so many samples.
pub(crate) const ALL: u64 = crate::catalog::ALL_SAMPLES;
/// The default of `share_after`, in bytes.
const SHARE_AFTER: u64 = 256 << 20;
/// The default of `again_after`, in words.
const AGAIN_AFTER: u64 = 1 << 22;

pub(super) const START: &str = "start";

/// The keys of a test with `samples = "all"`, and their ranges.
const OPEN_KEYS: [(&str, RangeInclusive<u64>); 4] = [
    (legacy::THIN, 1..=1 << 16),
    (legacy::THIN_AFTER, 0..=ALL),
    ("share", 1..=1 << 16),
    ("share_after", 1 << 16..=ALL),
];
/// Those of any other test.
const FIXED_KEYS: [(&str, RangeInclusive<u64>); 3] =
    [("again", 1..=256), ("again_after", 1..=ALL), (START, 0..=ALL)];

#[derive(Clone, Copy, Debug)]
pub(crate) enum Extent {
    /// Its `samples`, from the first word.
    Fixed,
    /// The same, and in an open-ended run anew along the stream and at the end of the input.
    Again(Repetition),
    /// `samples = "all"`.
    Open(Subsampling),
}

/// A test is made anew so many `times` in each doubling from word `after` on.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Repetition {
    pub times: u64,
    pub after: u64,
}

/// An extent, and the keys that give it in a battery file, with the defaults filled in.
pub(super) type WrittenExtent = (Extent, Value);

impl Extent {
    pub(super) fn keys() -> Vec<&'static str> {
        OPEN_KEYS.iter().chain(&FIXED_KEYS).map(|(key, _)| *key).collect()
    }

    /// For a test with a fixed number of samples.
    pub(super) fn read_fixed(section: &Section) -> Result<WrittenExtent> {
        refuse(section, &OPEN_KEYS, "a test with samples = \"all\"")?;
        let given = numbers(section, &FIXED_KEYS)?;
        match (given["again"].as_u64(), given["again_after"].as_u64()) {
            (None, None) => Ok((Self::Fixed, json!({}))),
            (None, Some(_)) => Err(section.error("again_after", "`again_after` goes with `again`")),
            (Some(times), after) => {
                let after = after.unwrap_or(AGAIN_AFTER);
                Ok((
                    Self::Again(Repetition { times, after }),
                    json!({ "again": times, "again_after": after }),
                ))
            }
        }
    }

    /// The bytes before the first that a test reads.
    pub(super) fn read_start(section: &Section) -> Result<u64> {
        Ok(numbers(section, &FIXED_KEYS)?[START].as_u64().unwrap_or(0))
    }

    /// The `share_after` of a whole battery, which its tests have unless they give their own.
    pub(super) fn read_share_after(root: &Section) -> Result<u64> {
        Ok(numbers(root, &OPEN_KEYS)?["share_after"].as_u64().unwrap_or(SHARE_AFTER))
    }

    /// For an open-ended test at this `index` in the battery. Tests take different stretches, to spread the work.
    pub(super) fn read_open(section: &Section, index: usize, share_after: u64) -> Result<WrittenExtent> {
        let given = numbers(section, &OPEN_KEYS)?;
        refuse(section, &FIXED_KEYS, "a test with a fixed number of samples")?;
        if given.get("share").is_none() && given.get("share_after").is_none() {
            let (subsampling, keys) = legacy::read_thin(&given, index);
            return Ok((Self::Open(subsampling), keys));
        }
        legacy::refuse_thin(section, &given)?;
        let share = given["share"].as_u64().unwrap_or(1);
        let after = given["share_after"].as_u64().unwrap_or(share_after);
        let subsampling = Subsampling {
            after: Unthinned::Bytes(after),
            one_in: share,
            phase: Phase::Hashed { salt: index as u64 },
            shortest_stretch: 1,
        };
        Ok((Self::Open(subsampling), json!({ "samples": "all", "share": share, "share_after": after })))
    }

    /// That of an open-ended test which skips no word.
    pub(super) fn every_word() -> WrittenExtent {
        (Self::Open(Subsampling::NONE), legacy::thin_keys(1, 0))
    }

    /// Whether the test has `samples = "all"`.
    pub fn is_open(self) -> bool {
        matches!(self, Self::Open(_))
    }
}

/// Those of the `keys` that are given, as one object. Each is in its range.
fn numbers(section: &Section, keys: &[(&str, RangeInclusive<u64>)]) -> Result<Value> {
    let given = section.parameters(&Vec::from_iter(keys.iter().map(|(key, _)| *key)))?;
    for (key, range) in keys {
        if let Some(value) = given.get(key)
            && !value.as_u64().is_some_and(|number| range.contains(&number))
        {
            let why = format!("`{key}` must be a whole number from {} to {}", range.start(), range.end());
            return Err(section.error(key, why));
        }
    }
    Ok(given)
}

/// Refuses any of these `keys`, which are for another `owner`.
fn refuse(section: &Section, keys: &[(&str, RangeInclusive<u64>)], owner: &str) -> Result<()> {
    for (key, _) in keys {
        if section.get::<toml::Value>(key)?.is_some() {
            return Err(section.error(key, format!("`{key}` is for {owner}")));
        }
    }
    Ok(())
}

impl Repetition {
    /// The first word of the next round of a test of so many `words`, whose last round ended at `position`.
    pub fn next_round(self, position: u64, words: u64) -> u64 {
        let from = position.max(self.after).max(words);
        let doubling = 1 << from.ilog2();
        let step = (doubling / self.times.next_power_of_two()).max(words.next_power_of_two());
        from.next_multiple_of(step)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rounds_are_spread_over_each_doubling_and_never_overlap() {
        let starts = |times, words| {
            let repetition = Repetition { times, after: 1024 };
            std::iter::successors(Some(0), move |start| Some(repetition.next_round(start + words, words)))
                .take(7)
                .collect::<Vec<_>>()
        };
        assert_eq!(starts(2, 100), [0, 1024, 1536, 2048, 3072, 4096, 6144]);
        assert_eq!(starts(4, 3000), [0, 4096, 8192, 12_288, 16_384, 20_480, 24_576]);
    }
}
