//! Adds a user's own test to a battery, and tells a stored battery that has one which this program lacks.

use std::sync::Arc;

use serde_json::{Value, json};

use super::load::{MAX_TESTS, check_name};
use super::{Battery, Entry, Extent};
use crate::catalog::custom::{self, CustomAdapter};
use crate::catalog::{CustomTest, Test};
use crate::error::{ErrorKind, Result};
use crate::source::View;
use crate::text::{format_size, quoted};

impl Battery {
    /// This battery with a [test of your own](CustomTest) at its end, under a `name` that no other test of it has.
    ///
    /// A report stores the test's name, samples and bits, but not its code. So [`Battery::of_report`] and the `battery`
    /// program refuse to run such a report again. To repeat or [resume](crate::Runner::resume) it, make the battery as
    /// before. If the test has parameters of its own, put them in its name.
    pub fn with_test(&self, name: &str, test: impl CustomTest) -> Result<Self> {
        let adapter = CustomAdapter::new(test);
        let parameters = adapter.parameters();
        self.with_entry(name, Arc::new(adapter), parameters)
            .map_err(|why| ErrorKind::Battery.because(format!("cannot add the test {}: {why}", quoted(name))))
    }

    fn with_entry(&self, name: &str, test: Arc<dyn Test>, parameters: Value) -> Result<Self, String> {
        check_name(name)?;
        if self.entries.iter().any(|entry| entry.name == name) {
            return Err("another test has that name".into());
        }
        if self.entries.len() == MAX_TESTS {
            return Err(format!("a battery has at most {MAX_TESTS} tests"));
        }
        let entry = Entry {
            name: name.into(),
            kind: &custom::KIND,
            view: View::default(),
            recut: None,
            extent: Extent::Fixed,
            start: 0,
            needs: test.needs().map_err(|why| why.message)?,
            test,
            tails: self.tails(),
            parameters,
            extent_keys: json!({}),
        };
        // The tests of an open-ended battery run together.
        let room = if self.is_open_ended() { self.memory - self.most_memory() } else { self.memory };
        if entry.memory() > room {
            let [needed, room] = [entry.memory(), room].map(format_size);
            return Err(format!("it needs {needed}, and the battery's `memory` leaves {room}"));
        }
        let mut battery = self.clone();
        battery.entries.push(entry);
        Ok(battery)
    }
}

/// Refuses a `stored` battery with a custom test that is not among the `known` entries.
pub(super) fn check_known(stored: &Value, known: &[Entry]) -> Result<()> {
    let tests = stored["test"].as_array().into_iter().flatten();
    for test in tests.filter(|test| test["kind"] == custom::KIND.name) {
        let name = test["name"].as_str().unwrap_or_default();
        let why = match known.iter().find(|entry| entry.is_custom(name)) {
            Some(entry) if entry.resolved() == *test => continue,
            Some(_) => "had other samples or bits than the one of that name here",
            None => {
                "is not built in: the program that made the report added it with `Battery::with_test`, and only a program \
                 that adds it too can repeat or resume the run"
            }
        };
        return Err(ErrorKind::Battery.because(format!("the report's test {} {why}", quoted(name))));
    }
    Ok(())
}
