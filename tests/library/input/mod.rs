//! The same values in every form that people have them.

mod binary;
mod containers;
mod encodings;
mod endings;
mod hints;
mod lists;
mod logs;
mod precision;
mod uuids;
mod wrappings;

use std::io::Write;
use std::ops::Range;

use rand_core::{Rng, SeedableRng};
use rng_battery::{Battery, ErrorKind, Format, Reading, Report, Source};

use crate::generator;
pub use binary::wav;
pub use containers::tar;
pub use encodings::{DUMPS, dump};

const COUNT: usize = 20_000;

fn values() -> Vec<u32> {
    let mut generator = generator("pcg32");
    (0..COUNT).map(|_| generator.next_word() as u32).collect()
}

fn bytes<const N: usize>(each: impl Fn(u32) -> [u8; N]) -> Vec<u8> {
    values().into_iter().flat_map(each).collect()
}

fn text(each: impl Fn(usize, u32) -> String) -> String {
    values().into_iter().enumerate().map(|(index, value)| each(index, value)).collect()
}

fn lines(each: impl Fn(u32) -> String) -> String {
    text(|_, value| each(value) + "\n")
}

fn fraction(value: u32) -> f64 {
    f64::from(value) / 2f64.powi(32)
}

pub fn npy(dtype: &str, count: usize, data: &[u8]) -> Vec<u8> {
    let header = format!("{{'descr': '{dtype}', 'fortran_order': False, 'shape': ({count},), }}\n");
    [b"\x93NUMPY\x01\x00", &(header.len() as u16).to_le_bytes()[..], header.as_bytes(), data].concat()
}

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

/// `options` are as in a campaign's `[input]`, separated by `; `.
fn open<'a>(input: &'a [u8], options: &str) -> rng_battery::Result<Source<'a>> {
    toml::from_str::<Reading>(&options.replace("; ", "\n")).unwrap().open(input, "input")
}

/// Open-ended tests that see every bit of every word, and their order.
fn run(source: Source) -> rng_battery::Result<Report> {
    let tests =
        "[[test]]\nkind = 'bit_frequency'\nsamples = 'all'\n[[test]]\nkind = 'runs_up'\nsamples = 'all'";
    Battery::from_toml(tests).unwrap().run(source)
}

#[track_caller]
fn assert_as_raw(input: impl AsRef<[u8]>, options: &str) {
    let expected = run(Source::from_reader(&bytes(u32::to_le_bytes)[..], Format::U32)).unwrap();
    let report = run(open(input.as_ref(), options).unwrap()).unwrap();
    assert!((&report.results, report.bytes) == (&expected.results, expected.bytes), "{report}");
}

#[track_caller]
fn assert_refused(input: impl AsRef<[u8]>, options: &str, expected: &str) {
    let error = open(input.as_ref(), options).and_then(run).unwrap_err();
    assert!(error.kind() == ErrorKind::Input && error.to_string().contains(expected), "{error}");
}

fn stream_on(input: impl AsRef<[u8]>, options: &str) -> Report {
    Battery::builtin("stream").unwrap().run(open(input.as_ref(), options).unwrap()).unwrap()
}

fn report(input: impl AsRef<[u8]>, options: &str) -> Report {
    open(input.as_ref(), options).and_then(run).unwrap()
}

/// Two inputs, each with its options, are the same words. Returns the report on the first.
#[track_caller]
fn assert_same(input: (impl AsRef<[u8]>, &str), twin: (impl AsRef<[u8]>, &str)) -> Report {
    let words = |input: &[u8], options| {
        let (source, mut words) = (open(input, options).unwrap(), Vec::new());
        let origin = source.origin().clone();
        source.emit(&mut words, None).unwrap();
        (origin.bits, words, origin.read_as)
    };
    let (found, expected) = (words(input.0.as_ref(), input.1), words(twin.0.as_ref(), twin.1));
    assert!(!found.1.is_empty() && (found.0, &found.1) == (expected.0, &expected.1), "{:?}", found.2);
    report(input.0, input.1)
}

#[track_caller]
fn assert_noted(report: &Report, expected: &str) {
    assert!(report.notes.iter().any(|note| note.contains(expected)), "{:?}", report.notes);
}

/// Draws the parameters and the data of a case.
pub struct Draw(rand_chacha::ChaCha8Rng);

impl Draw {
    /// So many, each from its own seed.
    pub fn cases(count: u64) -> impl Iterator<Item = Self> {
        (0..count).map(|seed| Self(rand_chacha::ChaCha8Rng::seed_from_u64(seed)))
    }

    fn within(&mut self, range: Range<usize>) -> usize {
        range.start + self.0.next_u64() as usize % range.len()
    }

    fn one_of<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.within(0..choices.len())]
    }

    pub fn bytes(&mut self, lengths: Range<usize>) -> Vec<u8> {
        let mut bytes = vec![0; self.within(lengths)];
        self.0.fill_bytes(&mut bytes);
        bytes
    }

    fn words(&mut self, counts: Range<usize>) -> Vec<u32> {
        (0..self.within(counts)).map(|_| self.0.next_u32()).collect()
    }

    fn fraction(&mut self) -> f64 {
        (self.0.next_u64() >> 11) as f64 / 2f64.powi(53)
    }

    fn normal(&mut self) -> f64 {
        (-2.0 * (1.0 - self.fraction()).ln()).sqrt() * (std::f64::consts::TAU * self.fraction()).cos()
    }
}

fn raw(words: &[u32]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_le_bytes()).collect()
}

fn listed<T>(items: impl IntoIterator<Item = T>, each: impl Fn(T) -> String) -> String {
    items.into_iter().map(|item| each(item) + "\n").collect()
}
