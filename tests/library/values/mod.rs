//! Verdicts of `stream` on the values that people bring. Each kind is tried with drawn parameters.

mod fractions;
mod laws;
mod outcome_samplers;
mod outcomes;
mod ranges;
mod rare;
mod samplers;
mod tokens;

use rand_core::{Rng, SeedableRng};
use rng_battery::{Battery, Reading, Report, RowVerdict, Verdict};

struct Sound(rand_chacha::ChaCha8Rng);

impl Sound {
    fn below(&mut self, bound: u64) -> u64 {
        ((u128::from(self.0.next_u64()) * u128::from(bound)) >> 64) as u64
    }

    fn between(&mut self, least: u64, most: u64) -> u64 {
        least + self.below(most - least + 1)
    }

    fn fraction(&mut self) -> f64 {
        self.below(1 << 53) as f64 / 2f64.powi(53)
    }

    fn normal(&mut self) -> f64 {
        (-2.0 * (1.0 - self.fraction()).ln()).sqrt() * (std::f64::consts::TAU * self.fraction()).cos()
    }

    fn bytes(&mut self, count: u64) -> Vec<u8> {
        let mut bytes = vec![0; count as usize];
        self.0.fill_bytes(&mut bytes);
        bytes
    }

    fn lines<T: std::fmt::Display>(&mut self, count: u64, mut line: impl FnMut(&mut Self) -> T) -> String {
        (0..count).map(|_| format!("{}\n", line(self))).collect()
    }
}

/// A generator for each of so many rounds.
fn rounds(count: u64) -> impl Iterator<Item = Sound> {
    (0..count).map(|seed| Sound(SeedableRng::seed_from_u64(seed)))
}

/// `options` are as in a campaign's `[input]`, separated by `; `.
fn reading(options: &str) -> Reading {
    toml::from_str(&options.replace("; ", "\n")).unwrap()
}

fn stream(input: impl AsRef<[u8]>, options: &str) -> rng_battery::Result<Report> {
    Battery::builtin("stream")?.run(reading(options).open(input.as_ref(), "input")?)
}

#[track_caller]
fn assert_passes(input: impl AsRef<[u8]>, options: &str) -> Report {
    let report = stream(input, options).unwrap();
    assert!(report.passed(), "{options}\n{report}");
    report
}

/// Some failed row must have found this.
#[track_caller]
fn assert_finds(input: impl AsRef<[u8]>, options: &str, finding: &str) {
    let report = stream(input, options).unwrap();
    let mut findings = report.rows(RowVerdict::Fail).filter_map(|row| row.finding.as_ref());
    assert!(
        report.verdict == Verdict::Fail && findings.any(|found| found.contains(finding)),
        "{options}: {finding}\n{report}"
    );
}

#[track_caller]
fn assert_refused(input: impl AsRef<[u8]>, options: &str, expected: &str) {
    let error = stream(input, options).unwrap_err().to_string();
    assert!(error.contains(expected), "{error}");
}
