//! The length and number of the sequences that NIST's tests read.

use std::io::{Cursor, Read};
use std::path::Path;

use serde_json::{Value, json};

use super::{Battery, Entry};
use crate::catalog::{Bits, Cut};
use crate::error::{ErrorKind, Result};
use crate::input::{Reading, open_file, unreadable};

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
        self.check_cuts("--length")?;
        self.recut(|cut| Cut { length: Some(bits), ..cut })
    }

    /// Sets the number of sequences, for all of NIST's tests. A battery without any is refused.
    pub fn with_sequences(&self, count: u64) -> Result<Self> {
        self.check_cuts("--sequences")?;
        self.recut(|cut| Cut { sequences: Some(count), ..cut })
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
        if self.open_cuts().next().is_none() || !path.is_file() {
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
        let bytes = self.open_cuts().map(|cut| cut.length() * cut.sequences() / 8).max().unwrap_or(0);
        let (ahead, mut head) = (bytes.min(64 << 20).min(max_bytes.unwrap_or(u64::MAX)), Vec::new());
        reader.by_ref().take(ahead).read_to_end(&mut head).map_err(|why| unreadable(name, why))?;
        let has_ended = (head.len() as u64) < ahead;
        let battery =
            if has_ended { self.fitted(&head[..], name, reading, max_bytes)? } else { self.clone() };
        Ok((battery, Cursor::new(head).chain(reader)))
    }

    fn fitted(
        &self,
        reader: impl Read,
        name: &str,
        reading: &Reading,
        max_bytes: Option<u64>,
    ) -> Result<Self> {
        let most = self.open_cuts().map(Cut::most_bits).max().unwrap_or(0);
        let bits = reading.count_bits(reader, name, most, max_bytes.unwrap_or(u64::MAX))?;
        self.recut(|cut| cut.fitted(bits))
    }

    fn open_cuts(&self) -> impl Iterator<Item = Cut> {
        self.cuts().filter(|cut| cut.length.is_none() || cut.sequences.is_none())
    }

    /// How input is to be read for this battery. If it has only NIST's tests, and `reading` says nothing else, that
    /// is as NIST's program reads it: the bytes in order, each from its top bit.
    pub fn reading(&self, reading: Reading) -> Reading {
        let bits = self.cuts().map(|cut| cut.length() * cut.sequences()).max();
        bits.filter(|_| self.cuts().count() == self.entries.len())
            .into_iter()
            .fold(reading, Reading::string_of)
    }

    fn cuts(&self) -> impl Iterator<Item = Cut> {
        self.entries.iter().filter_map(Entry::cut)
    }

    fn check_cuts(&self, flag: &str) -> Result<()> {
        let why = || format!("{flag} is for NIST's tests, and {} has none; try the battery nist", self.name);
        self.cuts().next().map(drop).ok_or_else(|| ErrorKind::Usage.because(why()))
    }

    fn recut(&self, change: impl Fn(Cut) -> Cut) -> Result<Self> {
        let mut tests = Vec::new();
        for entry in &self.entries {
            let mut test = entry.resolved();
            if let Some(cut) = entry.cut().map(&change) {
                cut.check().map_err(|refusal| ErrorKind::Usage.because(refusal.message))?;
                write(cut, &mut test);
            }
            tests.push(test);
        }
        self.with_tests(tests)
    }
}

impl Entry {
    pub(super) fn cut(&self) -> Option<Cut> {
        (self.needs.bits == Bits::String).then(|| serde_json::from_value(self.parameters.clone()).ok())?
    }
}

/// Puts `cut` into a `test`'s table. What is open is left out.
pub(super) fn write(cut: Cut, test: &mut Value) {
    if let (Value::Object(test), Value::Object(cut)) = (test, json!(cut)) {
        test.extend(cut);
        test.retain(|_, value| !value.is_null());
    }
}
