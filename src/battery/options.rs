//! The options of the published suites, and the sizes that their tests take from the input.

use std::io::{Cursor, Read};
use std::path::Path;

use serde_json::{Value, json};

use super::{Battery, Entry};
use crate::catalog::{Demand, SUITES, Suite, SuiteOption};
use crate::error::{ErrorKind, Result};
#[cfg(feature = "external")]
use crate::external::External;
use crate::input::{open_file, unreadable};
use crate::message::message;
use crate::options::{Reading, Role};
use crate::text::{quoted, suggest};

impl Battery {
    /// Sets the bits in each sequence, for all of NIST's tests. A battery without any is refused.
    ///
    /// ```
    /// use rng_battery::{Battery, Generator};
    ///
    /// let battery = Battery::builtin("nist")?.with_length(20_000)?.with_sequences(10)?;
    /// let report = battery.run(Generator::new("pcg64", 0)?)?;
    /// assert!(report.passed() && report.nist.is_some(), "{report}");
    /// # Ok::<(), rng_battery::Error>(())
    /// ```
    pub fn with_length(&self, bits: u64) -> Result<Self> {
        self.with_option("length", bits)
    }

    /// Sets the number of sequences, for all of NIST's tests. A battery without any is refused.
    pub fn with_sequences(&self, count: u64) -> Result<Self> {
        self.with_option("sequences", count)
    }

    /// The options of all the published suites, each once.
    pub fn options() -> Vec<SuiteOption> {
        let mut options: Vec<SuiteOption> = SUITES.iter().flat_map(|suite| suite.options).copied().collect();
        options.sort_by_key(|option| option.name);
        options.dedup_by_key(|option| option.name);
        options
    }

    /// Sets one of the [`options`](Self::options) for all tests of the suites that have it. A battery without any is
    /// refused.
    pub fn with_option(&self, name: &str, value: u64) -> Result<Self> {
        let takes_it = |suite: &Suite| suite.options.iter().any(|option| option.name == name);
        if self.entries.iter().filter_map(Entry::suite).any(takes_it) {
            return self.changed(|suite, _| takes_it(suite).then(|| json!({ name: value })));
        }
        Err(ErrorKind::Usage.because(match SUITES.iter().find(|suite| takes_it(suite)) {
            Some(suite) => {
                let mut options = suite.options.iter();
                let option = options.find(|option| option.name == name).expect("the suite takes it");
                let Suite { owner, batteries, .. } = suite;
                message!(
                    "{} is for {owner}'s tests, and {} has none; try the battery {}",
                    Role::Battery.name(option.name),
                    self.name.as_str(),
                    batteries[0].0
                )
            }
            None => {
                let mend = suggest(name, Self::options().iter().map(|option| option.name));
                message!("there is no option {}{mend}", quoted(name))
            }
        }))
    }

    /// Lets a length or a number of sequences that is not yet set follow from a file, of which at most `max_bytes`
    /// count. That reads through the file once. A device or a named pipe is left alone.
    pub fn fitted_to(
        &self,
        path: impl AsRef<Path>,
        reading: &Reading,
        max_bytes: Option<u64>,
    ) -> Result<Self> {
        let path = path.as_ref();
        if self.open_demands().next().is_none() || !path.is_file() {
            return Ok(self.clone());
        }
        self.fitted(open_file(path)?, &path.to_string_lossy(), reading, max_bytes)
    }

    /// The same for a pipe, if it ends within the bytes that the default sequences fill, or within 64 MiB if that
    /// is less. Those bytes are read ahead, and the reader that is returned gives them again.
    pub fn fitted_to_reader<R: Read>(
        &self,
        mut reader: R,
        name: &str,
        reading: &Reading,
        max_bytes: Option<u64>,
    ) -> Result<(Self, impl Read + use<R>)> {
        let bytes = self.open_demands().map(|demand| demand.bits / 8).max().unwrap_or(0);
        let ahead = bytes.min(64 << 20).min(max_bytes.unwrap_or(u64::MAX));
        let mut head = Vec::new();
        reader.by_ref().take(ahead).read_to_end(&mut head).map_err(|why| unreadable(name, why))?;
        let has_ended = (head.len() as u64) < ahead;
        let battery =
            if has_ended { self.fitted(&head[..], name, reading, max_bytes)? } else { self.clone() };
        Ok((battery, Cursor::new(head).chain(reader)))
    }

    /// The same for a command, which is started once for that if the battery has anything to settle.
    #[cfg(feature = "external")]
    pub fn fitted_to_external(
        &self,
        external: &External,
        seed: u64,
        reading: &Reading,
        max_bytes: Option<u64>,
    ) -> Result<Self> {
        match self.open_demands().next().map(|_| external.output(seed)).transpose()?.flatten() {
            Some(output) => Ok(self.fitted_to_reader(output, external.name(), reading, max_bytes)?.0),
            None => Ok(self.clone()),
        }
    }

    fn fitted(
        &self,
        reader: impl Read,
        name: &str,
        reading: &Reading,
        max_bytes: Option<u64>,
    ) -> Result<Self> {
        let most = self.demands().filter_map(|demand| demand.open_up_to).max().unwrap_or(0);
        let bits = reading.count_bits(reader, name, most, max_bytes.unwrap_or(u64::MAX))?;
        self.changed(|suite, parameters| Some((suite.settle)(parameters, Some(bits))))
    }

    fn open_demands(&self) -> impl Iterator<Item = Demand> {
        self.demands().filter(|demand| demand.open_up_to.is_some())
    }

    /// How input is to be read for this battery. If it has only NIST's tests, and `reading` says nothing else, that
    /// is as NIST's program reads it: the bytes in order, each from its top bit.
    pub fn reading(&self, reading: Reading) -> Reading {
        match self.demands().map(|demand| demand.bits).max() {
            Some(bits) if self.demands().count() == self.entries.len() => reading.string_of(bits),
            _ => reading,
        }
    }

    /// The same, but a report's battery keeps to the order of bits that its run had.
    pub(crate) fn reading_for_run(&self, reading: Reading) -> Reading {
        match &self.stored_reading {
            Some(stored) => Reading { string_word: stored.string_word, ..reading },
            None => self.reading(reading),
        }
    }

    /// Whether it takes a size from input that is read in this way, or would have that read in another.
    pub(crate) fn has_a_say_in(&self, reading: &Reading) -> bool {
        self.open_demands().next().is_some() || self.reading_for_run(reading.clone()) != *reading
    }

    fn demands(&self) -> impl Iterator<Item = Demand> {
        self.entries.iter().filter_map(|entry| Some((entry.suite()?.demand)(&entry.parameters)))
    }

    /// With the keys that `change` gives set in each test of a suite.
    fn changed(&self, change: impl Fn(&Suite, &Value) -> Option<Value>) -> Result<Self> {
        let mut tests = Vec::new();
        for entry in &self.entries {
            let keys = entry.suite().and_then(|suite| change(suite, &entry.parameters));
            if keys.is_some() {
                let built = (entry.kind.build)(overwritten(entry.parameters.clone(), keys.clone()));
                built
                    .and_then(|(test, _)| test.needs())
                    .map_err(|why| ErrorKind::Usage.because(why.message))?;
            }
            tests.push(overwritten(entry.resolved(), keys));
        }
        self.with_tests(tests)
    }
}

impl Entry {
    fn suite(&self) -> Option<&'static Suite> {
        SUITES.iter().find(|suite| suite.has(self.kind.name))
    }

    /// Its table in a battery file, with defaults for what the input was to settle.
    pub(super) fn settled(&self) -> Value {
        overwritten(self.resolved(), self.suite().map(|suite| (suite.settle)(&self.parameters, None)))
    }
}

fn overwritten(mut table: Value, keys: Option<Value>) -> Value {
    if let (Value::Object(table), Some(Value::Object(keys))) = (&mut table, keys) {
        table.extend(keys);
    }
    table
}
