//! The three things that each test's own tests show: agreement, calibration, and a catch.

use rand_core::{Rng, SeedableRng};

pub(crate) use super::drawn::*;
use crate::catalog::{Kind, kinds};
pub(crate) use crate::kernels::testing::on_each_instruction_set;
use crate::{Battery, Calibrator, Fit, Generator, Row, RowVerdict, Source};

pub fn kind(name: &str) -> &'static Kind {
    kinds().find(|kind| kind.name == name).unwrap()
}

/// The kinds whose examples read a generator's words.
pub fn reading_words() -> impl Iterator<Item = &'static Kind> {
    let is_concerned = |kind: &&Kind| {
        battery(kind, kind.example).runner().plan(generator("pcg64").origin()).unwrap().passes > 0
    };
    kinds().filter(|kind| kind.name != "exact_spectral").filter(is_concerned)
}

/// A battery of one test. `parameters` is TOML, in which `; ` may stand for a line break.
pub fn battery(kind: &Kind, parameters: &str) -> Battery {
    Battery::from_toml(&format!("[[test]]\nkind = '{}'\n{}", kind.name, parameters.replace("; ", "\n")))
        .unwrap()
}

pub fn rows(kind: &Kind, parameters: &str, source: Source) -> Vec<Row> {
    battery(kind, parameters).runner().threads(1).run(source).unwrap().results
}

/// A source whose word k is a function of k, the word before, and a fresh sound word.
pub fn flawed<'a>(mut flaw: impl FnMut(u64, u64, u64) -> u64 + 'a) -> Source<'a> {
    let mut rng = rand_pcg::Pcg64::seed_from_u64(0);
    let (mut k, mut previous) = (0, 0);
    Source::from_fn(move || {
        previous = flaw(k, previous, rng.next_u64());
        k += 1;
        previous
    })
}

/// The words that [`flawed`] starts from.
pub fn sound_words(count: usize) -> Vec<u64> {
    crate::kernels::testing::words(0, count)
}

pub fn sound() -> Source<'static> {
    flawed(|_, _, fresh| fresh)
}

/// One word in about `rarity` repeats the one before.
pub fn stuttering(rarity: u64) -> Source<'static> {
    flawed(move |_, previous, fresh| if fresh % rarity == 0 { previous } else { fresh })
}

pub fn generator(spec: &str) -> Source<'static> {
    Generator::new(spec, 0).unwrap().into()
}

/// The words that TestU01 1.2.3 was given: the top 32 bits of SplitMix64 from state 0.
pub fn testu01_words() -> Source<'static> {
    let mut rng = Generator::new("splitmix64", 0).unwrap();
    Source::from_fn(move || rng.next_u32())
}

/// `expected` is each (value, p) that TestU01 gives.
#[track_caller]
pub fn assert_testu01(kind: &Kind, parameters: &str, expected: &[(f64, f64)]) {
    on_each_instruction_set(|| assert_rows(rows(kind, parameters, testu01_words()), expected, 1e-4));
}

/// The same where p is that of an Anderson-Darling statistic, which TestU01 interpolates to three digits.
#[track_caller]
pub fn assert_testu01_fit(kind: &Kind, parameters: &str, expected: &[(f64, f64)]) {
    on_each_instruction_set(|| assert_rows(rows(kind, parameters, testu01_words()), expected, 1e-3));
}

/// The same where our law is another, and TestU01's p ends the row's detail.
#[track_caller]
pub fn assert_testu01_detail(kind: &Kind, parameters: &str, expected: [(f64, f64); 1]) {
    let theirs =
        |row: Row| Row { p: row.detail.as_ref().unwrap().rsplit(' ').next().unwrap().parse().ok(), ..row };
    assert_rows(rows(kind, parameters, testu01_words()).into_iter().map(theirs).collect(), &expected, 1e-3);
}

#[track_caller]
fn assert_rows(rows: Vec<Row>, expected: &[(f64, f64)], tolerance: f64) {
    assert_eq!(rows.len(), expected.len());
    for (row, (value, p)) in rows.iter().zip(expected) {
        assert!(
            (row.value.unwrap() - value).abs() < (2.0 * tolerance).max(1e-3)
                && (row.p.unwrap() - p).abs() < tolerance,
            "{row:?}"
        );
    }
}

#[track_caller]
pub fn assert_calibrated(kind: &Kind, parameters: &str) {
    let calibration = Calibrator::new(&battery(kind, parameters), 1000).generator("pcg64").run().unwrap();
    let uniform = calibration.statistics.iter().all(|statistic| statistic.fit == Fit::Uniform);
    assert!(calibration.sound && uniform, "{calibration}");
}

/// For a statistic whose p-value is a bound.
#[track_caller]
pub fn assert_no_excess(kind: &Kind, parameters: &str) {
    let calibration = Calibrator::new(&battery(kind, parameters), 1000).run().unwrap();
    assert!(calibration.sound, "{calibration}");
}

/// Returns the row of `statistic`, which must have failed.
#[track_caller]
pub fn assert_catches(kind: &Kind, parameters: &str, statistic: &str, source: Source) -> Row {
    let row = rows(kind, parameters, source).into_iter().find(|row| row.statistic == statistic).unwrap();
    assert_eq!(row.verdict, RowVerdict::Fail, "{row:?}");
    row
}
