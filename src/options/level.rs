//! A level for the overall p-value.

use std::fmt;
use std::str::FromStr;

use crate::error::{Error, ErrorKind};
use crate::text::quoted;

/// A probability between 0 and 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Level(pub f64);

impl FromStr for Level {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        match text.trim().parse() {
            Ok(level) if 0.0 < level && level < 1.0 => Ok(Self(level)),
            _ => Err(ErrorKind::Usage
                .because(format!("{} is not a probability above 0 and below 1, such as 0.01", quoted(text)))),
        }
    }
}

impl fmt::Display for Level {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.0 < 1e-4 { write!(formatter, "{:e}", self.0) } else { write!(formatter, "{}", self.0) }
    }
}
