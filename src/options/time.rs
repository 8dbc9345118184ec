//! How long a run may take.

use std::fmt;
use std::str::FromStr;
use std::time::Duration;

use crate::error::{Error, ErrorKind};
use crate::text::{format_time, quoted};

/// A time, or `none` where the default would be one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct TimeLimit(pub Option<Duration>);

impl TimeLimit {
    /// Some thirty years. A deadline much further off might not fit the system's clock.
    pub const LONGEST: Duration = Duration::from_secs(1_000_000_000);
}

impl FromStr for TimeLimit {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        if text == "none" {
            return Ok(Self(None));
        }
        let time = match text.parse::<f64>() {
            Ok(seconds) => Duration::try_from_secs_f64(seconds).ok(),
            Err(_) => text.parse::<jiff::SignedDuration>().ok().and_then(|time| time.try_into().ok()),
        };
        match time {
            Some(time) if !time.is_zero() && time <= Self::LONGEST => Ok(Self(Some(time))),
            _ => Err(ErrorKind::Usage.because(format!(
                "{} is not a time above 0 and below 30 years, such as 10s, 1.5m, 2h or none",
                quoted(text)
            ))),
        }
    }
}

impl fmt::Display for TimeLimit {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.0.map_or("none".into(), format_time))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn times_are_read_and_printed() {
        for (text, printed) in [
            ("10", "10s"),
            ("0.25", "0.25s"),
            ("500ms", "0.5s"),
            ("1.5m", "90s"),
            ("1m", "1m"),
            ("1h 30min", "90m"),
            ("48h", "48h"),
            ("none", "none"),
        ] {
            assert_eq!(text.parse::<TimeLimit>().unwrap().to_string(), printed);
        }
        for text in ["", "0", "0s", "-1", "-5s", "nan", "inf", "1e30", "soon", "10 parsecs"] {
            assert!(text.parse::<TimeLimit>().is_err(), "{text}");
        }
    }
}
