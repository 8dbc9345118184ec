//! Makes one test on a driver's generator, prints what it found, and fills the driver's structure.

use std::collections::BTreeSet;
use std::ffi::c_long;
use std::sync::{Mutex, PoisonError};

use rng_battery::single::SingleTest;
use serde_json::Value;

use super::feed::{Feed, Feeder};
use super::printed::print_test;
use super::results::{Found, Results};
use crate::boundary::{Result, guarded};
use crate::testu01::generator::{Gen, usable};
use crate::testu01::output::complain;
use crate::testu01::trouble::{Trouble, watching};
use crate::testu01::variables::is_verbose;

/// From so many values on, a bit that was never set is no matter of chance.
const ENOUGH_VALUES: u64 = 64;
/// A battery asks for so many before it fits the p-values of its replications.
const SAMPLES_PER_REPLICATION: u64 = 10;

/// One of TestU01's tests in our terms.
pub struct Mapping {
    kind: &'static str,
    parameters: Value,
    replications: c_long,
    feed: Feed,
    /// A further parameter, for each of whose values the test is made on the same numbers. The last needs the most.
    varied: Option<(&'static str, Vec<u64>)>,
    notes: Vec<String>,
}

impl Mapping {
    pub fn new(kind: &'static str, parameters: Value, replications: c_long, feed: Feed) -> Self {
        Self { kind, parameters, replications, feed, varied: None, notes: Vec::new() }
    }

    pub fn for_each(self, key: &'static str, values: impl Iterator<Item = u64>) -> Self {
        Self { varied: Some((key, values.collect())), ..self }
    }

    pub fn noting(mut self, note: Option<&str>) -> Self {
        self.notes.extend(note.map(String::from));
        self
    }

    /// The tests, each with its value of the varied parameter.
    fn tests(&self) -> Result<Vec<(Option<u64>, SingleTest)>> {
        let test = |parameters: Value| {
            let ours = in_our_terms(self.kind, &parameters);
            SingleTest::new(self.kind, parameters, self.replications.max(0) as u64)
                .map_err(|why| format!("{why}. Here the test is {ours}"))
        };
        let Some((key, values)) = &self.varied else {
            return Ok(vec![(None, test(self.parameters.clone())?)]);
        };
        let with = |&value: &u64| {
            let mut parameters = self.parameters.clone();
            parameters[*key] = value.into();
            Ok((Some(value), test(parameters)?))
        };
        values.iter().map(with).collect()
    }

    /// A driver that prints nothing may call a test very often, so it hears of each `cause` once.
    fn warn(&mut self, function: &'static str, cause: &'static str, note: String) {
        static WARNED: Mutex<BTreeSet<(&str, &str)>> = Mutex::new(BTreeSet::new());
        if !is_verbose() && WARNED.lock().unwrap_or_else(PoisonError::into_inner).insert((function, cause)) {
            complain(&format!("warning in {function}: {note}"));
        }
        self.notes.push(note);
    }

    fn run(&mut self, function: &'static str, generator: &Gen) -> Result<Vec<Found>> {
        let mut tests = self.tests()?;
        let mut feeder = Feeder::new(generator, self.feed)?;
        let ((_, leader), followers) = tests.split_last_mut().ok_or("there is no test to make")?;
        let group = leader.group();
        let mut values = Vec::new();
        while let groups @ 1.. = leader.wanted() {
            values.resize(groups * group, 0);
            let (filled, trouble) = watching(|| feeder.fill(&mut values, group));
            if let Some(why) = trouble.map(Trouble::text).or(filled.err().map(|error| error.to_string())) {
                return Err(format!("cannot read the generator: {why}").into());
            }
            for (_, follower) in followers.iter_mut() {
                let starts = values.chunks(group).flat_map(|values| &values[..follower.group()]);
                follower.take(&mut Vec::from_iter(starts.copied()));
            }
            if leader.take(&mut values) {
                feeder.start_afresh();
            }
        }
        let bits = 64 - feeder.seen.trailing_zeros();
        if bits < leader.bits() && feeder.values >= ENOUGH_VALUES {
            self.notes.push(format!(
                "After the first r bits, the test needs numbers in steps of 2^-{}, but all were multiples of 2^-{bits}.",
                leader.bits()
            ));
        }
        if let Some(limit) = leader.caution() {
            let ours = in_our_terms(self.kind, &self.parameters);
            self.warn(
                function,
                "rough",
                format!("The p-values are only rough. A battery would refuse {ours}: {limit}."),
            );
        }
        let least = SAMPLES_PER_REPLICATION * self.replications as u64;
        if self.replications > 1 && self.parameters["samples"].as_u64().is_some_and(|samples| samples < least)
        {
            let note = format!(
                "With fewer than {least} samples in each replication, D+, D- and A2 may see the statistic's steps, \
                 and fail a sound generator. Go by the sum."
            );
            self.warn(function, "steps", note);
        }
        Ok(tests.into_iter().map(|(varied, test)| Found { varied, statistics: test.finish() }).collect())
    }
}

/// Such as "`gap` with samples = 1000, interval = [0.0,0.5]".
fn in_our_terms(kind: &str, parameters: &Value) -> String {
    let entries = parameters.as_object().into_iter().flatten();
    let entries = Vec::from_iter(entries.map(|(key, value)| format!("{key} = {value}")));
    format!("`{kind}` with {}", entries.join(", "))
}

/// After an error, every p-value in the `results` is -1.
pub fn call<R: Results>(
    function: &'static str,
    arguments: &[String],
    generator: Option<&Gen>,
    results: Option<&mut R>,
    mapping: impl FnOnce() -> Result<Mapping>,
) {
    let arguments = arguments.join(", ");
    let outcome = guarded(|| {
        let generator = usable(generator)?;
        let mut mapping = mapping()?;
        let found = mapping.run(function, generator)?;
        if is_verbose() {
            print_test(function, &arguments, generator, &R::lines(&found), &mapping.notes);
        }
        Ok(found)
    });
    let found = outcome.inspect_err(|error| complain(&format!("error in {function} ({arguments}): {error}")));
    if let Some(results) = results {
        results.fill(&found.unwrap_or_default());
    }
}
