//! TestU01 sees 32 bits of a word. These are the four ways to show it a word of 64.

use std::fmt;
use std::str::FromStr;

use serde_json::json;

use super::{Battery, Entry};
use crate::error::{Error, ErrorKind, Result};
use crate::source::View;
use crate::text::{quoted, suggest};

const BITS: u32 = 32;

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

    /// A narrow word is its own high half and its own low one.
    fn of_width(self, width: u32) -> Self {
        match self {
            Self::Low if width <= BITS => Self::High,
            Self::LowReversed if width <= BITS => Self::HighReversed,
            half => half,
        }
    }

    fn view(self, high: View) -> View {
        let reverse = high.reverse != matches!(self, Self::HighReversed | Self::LowReversed);
        match self {
            Self::High | Self::HighReversed => View { reverse, ..high },
            Self::Low | Self::LowReversed => View { top: None, low: Some(BITS), reverse, ..high },
        }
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

impl Battery {
    /// Runs each test whose view has `top = 32` on these `halves` of a word of `width` bits instead. With several,
    /// each copy has its half after its name, as in `gap.low`. A battery without such a test is refused.
    ///
    /// ```
    /// use rng_battery::{Battery, Half, Source};
    ///
    /// let source = Source::from_fn(|| 4u64);
    /// let battery = Battery::builtin("smallcrush")?.with_halves(&Half::ALL, source.origin().bits)?;
    /// assert_eq!(battery.runner().plan(source.origin())?.tests.len(), 40);
    /// # Ok::<(), rng_battery::Error>(())
    /// ```
    pub fn with_halves(&self, halves: &[Half], width: u32) -> Result<Self> {
        let is_halved = |entry: &Entry| entry.view.top == Some(BITS);
        let is_wanted = |wanted: &Half| halves.iter().any(|half| half.of_width(width) == *wanted);
        let halves: Vec<Half> = Half::ALL.into_iter().filter(is_wanted).collect();
        if halves.is_empty() {
            return Err(ErrorKind::Usage.because("--half needs at least one half"));
        } else if !self.entries.iter().any(is_halved) {
            return Err(ErrorKind::Usage.because(format!(
                "--half is for tests with view = {{ top = 32 }}, as in smallcrush, and {} has none",
                self.name
            )));
        }
        let mut tests = Vec::new();
        for &half in &halves {
            for entry in self.entries.iter().filter(|entry| is_halved(entry) || half == halves[0]) {
                let mut test = entry.resolved();
                if is_halved(entry) {
                    test["view"] = json!(half.view(entry.view));
                    if halves.len() > 1 {
                        test["name"] = format!("{}.{half}", entry.name).into();
                    }
                }
                tests.push(test);
            }
        }
        self.with_tests(tests)
    }
}
