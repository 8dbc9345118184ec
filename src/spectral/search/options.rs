//! What to search, and for how long.

use std::str::FromStr;
use std::time::Duration;

use serde::Serialize;

use crate::error::{Error, ErrorKind, Result};
use crate::text::{parse_integer, quoted};

/// The families that can be searched.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum SearchFamily {
    /// Multipliers of full period and highest potency, with c = 1.
    Lcg,
    /// Multipliers of the highest order that the modulus allows, with c = 1.
    Mcg,
    /// Multipliers and increments for t = 2 and a power of two.
    Int,
    /// Coefficients of the longest period, for a prime or a power of two.
    Mrg,
    /// Multipliers for multiply-with-carry, for which a·b^r - 1 is a safe prime. The modulus is the base b, a power of two,
    /// and the order is the lag r.
    Mwc,
}

/// When a search stops.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Budget {
    /// After so many candidates. The result then depends on the seed alone.
    Candidates(u64),
    /// After this long. It can be repeated with the number of candidates that it reports.
    Time(Duration),
}

impl FromStr for SearchFamily {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let all = [
            ("lcg", Self::Lcg),
            ("mcg", Self::Mcg),
            ("int", Self::Int),
            ("mrg", Self::Mrg),
            ("mwc", Self::Mwc),
        ];
        let unknown =
            || ErrorKind::Usage.because(format!("{} is not lcg, mcg, int, mrg or mwc", quoted(text)));
        all.into_iter().find(|family| family.0 == text).map(|family| family.1).ok_or_else(unknown)
    }
}

/// Reads a time such as `30s`, `5m` or `2h`, or else a number of candidates.
impl FromStr for Budget {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let time = |(unit, seconds): (char, f64)| {
            Duration::try_from_secs_f64(text.strip_suffix(unit)?.parse::<f64>().ok()? * seconds).ok()
        };
        let time = [('s', 1.0), ('m', 60.0), ('h', 3600.0)].into_iter().find_map(time).map(Self::Time);
        time.or_else(|| parse_integer(text).ok().map(Self::Candidates)).ok_or_else(|| {
            ErrorKind::Usage.because(format!(
                "{} is neither a time such as 30s or 5m, nor a number of candidates",
                quoted(text)
            ))
        })
    }
}
