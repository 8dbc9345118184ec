//! The range that values lie in.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::error::{Error, ErrorKind};
use crate::text::{parse_signed, quoted};

/// The whole numbers from one to another, both included, read from text such as `1..6`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct ValueRange {
    pub(crate) least: i128,
    pub(crate) most: i128,
}

impl FromStr for ValueRange {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let end = |text: &str| {
            i128::try_from(parse_signed(text.trim_start_matches('=')).ok()?)
                .ok()
                .filter(|end| end.unsigned_abs() < 1 << 64)
        };
        let range = text
            .split_once("..")
            .and_then(|(least, most)| Some(Self { least: end(least)?, most: end(most)? }));
        range.filter(|range| (1..1 << 64).contains(&(range.most - range.least))).ok_or_else(|| {
            ErrorKind::Usage
                .because(format!("{} is not a range of 2 to 2^64 whole numbers, such as 1..6", quoted(text)))
        })
    }
}

impl fmt::Display for ValueRange {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}..{}", self.least, self.most)
    }
}

super::stored_as_text!(ValueRange);
