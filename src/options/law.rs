//! The law that values follow.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::error::{Error, ErrorKind};
use crate::stats::AnyLaw;

/// What outcomes follow that are not uniform, read from text as `--law` takes it.
///
/// | text | outcomes |
/// |---|---|
/// | `normal:mean=10,sd=2`, `poisson:lambda=3` | numbers of a named distribution |
/// | `normal:min=-1,max=2` | the same, truncated |
/// | `normal:fit` | the same, with the parameters that are not given estimated |
/// | `cdf:@table.csv` | numbers with these cumulative probabilities |
/// | `dice:2d6+1` | sums of dice |
/// | `weights:common=70,rare=25,epic=5` | labels or numbers, with weights on any scale |
/// | `draw:6/49`, `shuffle`, `sphere` | rows: 6 different numbers of 49, permutations, unit vectors |
///
/// A table in a file is read at once, and is part of the law's text from then on.
#[derive(Clone, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Law(pub(crate) AnyLaw);

impl FromStr for Law {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        AnyLaw::parse(text).map(Self).map_err(|why| ErrorKind::Usage.because(why))
    }
}

impl fmt::Display for Law {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.0.spec())
    }
}

impl fmt::Debug for Law {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "Law({self})")
    }
}

impl PartialEq for Law {
    fn eq(&self, other: &Self) -> bool {
        self.to_string() == other.to_string()
    }
}

super::stored_as_text!(Law);
