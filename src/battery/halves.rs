//! A battery of TestU01's on other halves of a word than the top one.

use serde_json::json;

use super::{Battery, Entry};
use crate::error::{ErrorKind, Result};
use crate::message::message;
use crate::options::{HALF, Half};
use crate::source::View;

const BITS: u32 = 32;

impl Half {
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
            return Err(ErrorKind::Usage.because(message!("{} needs at least one half", HALF)));
        } else if !self.entries.iter().any(is_halved) {
            let name = &self.name;
            return Err(ErrorKind::Usage.because(message!(
                "{} is for tests with view = {{ top = 32 }}, as in smallcrush, and {name} has none",
                HALF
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
