//! The law that values follow.

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::error::{Error, ErrorKind};
use crate::stats::NamedLaw;

/// What values follow that are not uniform, read from text: a law such as `normal`, `normal:mean=10,sd=2` or
/// `poisson:lambda=3`, or `shuffle` for one permutation after another.
#[derive(Clone, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Law {
    /// It is `None` for shuffles.
    pub(crate) distribution: Option<Arc<NamedLaw>>,
}

const SHUFFLE: &str = "shuffle";

impl FromStr for Law {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let distribution = (text != SHUFFLE).then(|| NamedLaw::parse(text, &[SHUFFLE])).transpose();
        Ok(Self { distribution: distribution.map_err(|why| ErrorKind::Usage.because(why))?.map(Arc::new) })
    }
}

impl fmt::Display for Law {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.distribution {
            Some(distribution) => distribution.fmt(formatter),
            None => formatter.write_str(SHUFFLE),
        }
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
