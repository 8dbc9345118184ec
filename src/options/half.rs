//! TestU01 sees 32 bits of a word. These are the four ways to show it a word of 64.

use std::fmt;
use std::str::FromStr;

use crate::error::{Error, ErrorKind, Result};
use crate::text::{quoted, suggest};

/// The 32 bits of a word that a test of TestU01 reads, named as `--half` names them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Half {
    /// `high`: the top 32 bits.
    High,
    /// `low`: the low 32 bits.
    Low,
    /// `high-reversed`: the top 32 bits, the lowest of them first.
    HighReversed,
    /// `low-reversed`: the low 32 bits, the lowest first.
    LowReversed,
}

impl Half {
    /// All four.
    pub const ALL: [Self; 4] = [Self::High, Self::Low, Self::HighReversed, Self::LowReversed];
    const NAMES: [&str; 4] = ["high", "low", "high-reversed", "low-reversed"];

    /// Reads names with commas between them, of which `all` stands for the four.
    pub fn parse_list(text: &str) -> Result<Vec<Self>> {
        let parse = |name: &str| if name == "all" { Ok(Self::ALL.into()) } else { Ok(vec![name.parse()?]) };
        Ok(text.split(',').map(str::trim).map(parse).collect::<Result<Vec<_>>>()?.concat())
    }
}

impl FromStr for Half {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Self::ALL.into_iter().find(|half| half.to_string() == text).ok_or_else(|| {
            let mend = suggest("", Self::NAMES.into_iter().chain(["all"]));
            ErrorKind::Usage.because(format!("there is no half {}{mend}", quoted(text)))
        })
    }
}

impl fmt::Display for Half {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(Self::NAMES[*self as usize])
    }
}

/// The halves that one run tests, read from a list.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Halves(pub Vec<Half>);

impl FromStr for Halves {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Half::parse_list(text).map(Self)
    }
}

impl fmt::Display for Halves {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names: Vec<String> = self.0.iter().map(Half::to_string).collect();
        formatter.write_str(&names.join(","))
    }
}
