//! Drawn values for the tests of values, which reach them as a user's would: through a file and its options.

use std::collections::BTreeMap;

use rand_core::{Rng, SeedableRng};

use crate::battery::Battery;
use crate::catalog::Kind;
use crate::options::Reading;
use crate::report::{Row, RowVerdict};
use crate::stats::{Binomial, anderson_darling};

pub type Sound = rand_chacha::ChaCha8Rng;

pub const SHUFFLES: &str = "law = 'shuffle'";

pub fn below(rng: &mut Sound, bound: u64) -> f64 {
    ((u128::from(rng.next_u64()) * u128::from(bound)) >> 64) as f64
}

pub fn fraction(rng: &mut Sound) -> f64 {
    below(rng, 1 << 53) / 2f64.powi(53)
}

/// A normal one, by Box and Muller's method.
pub fn deviate(rng: &mut Sound) -> f64 {
    (-2.0 * (1.0 - fraction(rng)).ln()).sqrt() * (std::f64::consts::TAU * fraction(rng)).cos()
}

/// The items of one shuffle after another. Each place is swapped with one below `bound`(items, place).
pub fn shuffled(items: usize, bound: fn(usize, usize) -> usize) -> impl FnMut(&mut Sound) -> f64 {
    let mut deck = Vec::new();
    move |rng| {
        if deck.is_empty() {
            deck = (0..items).collect();
            (0..items)
                .rev()
                .for_each(|place| deck.swap(place, below(rng, bound(items, place) as u64) as usize));
            deck.reverse();
        }
        deck.pop().unwrap() as f64
    }
}

pub fn drawn<T>(seed: u64, count: usize, mut draw: impl FnMut(&mut Sound) -> T) -> impl Iterator<Item = T> {
    let mut rng = Sound::seed_from_u64(seed);
    (0..count).map(move |_| draw(&mut rng))
}

/// The rows of a kind's example, on all `values`. `options` are as in a campaign's `[input]`.
pub fn value_rows(kind: &Kind, options: &str, values: impl Iterator<Item = f64>) -> Vec<Row> {
    let data: Vec<u8> = values.flat_map(f64::to_le_bytes).collect();
    let header = format!("{{'descr': '<f8', 'fortran_order': False, 'shape': ({},), }}\n", data.len() / 8);
    let file =
        [b"\x93NUMPY\x01\x00", &(header.len() as u16).to_le_bytes()[..], header.as_bytes(), &data].concat();
    file_rows(kind, options, &file)
}

/// The same on lines of text.
pub fn line_rows(kind: &Kind, options: &str, lines: impl Iterator<Item = String>) -> Vec<Row> {
    file_rows(kind, options, String::from_iter(lines.map(|line| line + "\n")).as_bytes())
}

fn file_rows(kind: &Kind, options: &str, file: &[u8]) -> Vec<Row> {
    let others: Vec<&str> = kind.example.lines().filter(|line| !line.starts_with("samples")).collect();
    let battery = format!("[[test]]\nkind = '{}'\nsamples = '2^40'\n{}", kind.name, others.join("\n"));
    let source = toml::from_str::<Reading>(options).unwrap().open(file, "values").unwrap();
    Battery::from_toml(&battery).unwrap().runner().threads(1).run(source).unwrap().results
}

/// Returns the row of `statistic`, which must have failed on so many drawn values.
#[track_caller]
pub fn assert_values_caught(
    kind: &Kind,
    options: &str,
    count: usize,
    statistic: &str,
    draw: impl FnMut(&mut Sound) -> f64,
) -> Row {
    failed(value_rows(kind, options, drawn(0, count, draw)), statistic)
}

/// The same on so many drawn lines.
#[track_caller]
pub fn assert_lines_caught(
    kind: &Kind,
    options: &str,
    count: usize,
    statistic: &str,
    draw: impl FnMut(&mut Sound) -> String,
) -> Row {
    failed(line_rows(kind, options, drawn(0, count, draw)), statistic)
}

#[track_caller]
fn failed(rows: Vec<Row>, statistic: &str) -> Row {
    let row = rows.iter().find(|row| row.statistic == statistic && row.verdict == RowVerdict::Fail);
    row.unwrap_or_else(|| panic!("{rows:#?}")).clone()
}

/// Over 1,000 inputs of so many values no tail may be too common. A statistic with two tails must be uniform too.
#[track_caller]
pub fn assert_values_calibrated(
    kind: &Kind,
    options: &str,
    count: usize,
    mut draw: impl FnMut(&mut Sound) -> f64,
) {
    let rows = (0..1000).flat_map(|seed| value_rows(kind, options, drawn(seed, count, &mut draw)));
    // Chi-square on a hundred values moves in steps that its continuous law does not give.
    assert_rows_calibrated(options, rows, if count <= 100 { 40.0 } else { 10.0 });
}

/// The same on inputs of so many lines.
#[track_caller]
pub fn assert_lines_calibrated(
    kind: &Kind,
    options: &str,
    count: usize,
    mut draw: impl FnMut(&mut Sound) -> String,
) {
    let rows = (0..1000).flat_map(|seed| line_rows(kind, options, drawn(seed, count, &mut draw)));
    assert_rows_calibrated(options, rows, if count <= 100 { 40.0 } else { 10.0 });
}

/// The `rows` of many sound inputs, by [`assert_tails_calibrated`] for each statistic that has a p-value.
#[track_caller]
pub fn assert_rows_calibrated(label: &str, rows: impl Iterator<Item = Row>, most: f64) {
    let mut tails: BTreeMap<String, Vec<(f64, Option<f64>)>> = BTreeMap::new();
    for row in rows {
        let lower = row.log10_p_lower.map(|log| 10f64.powf(log));
        match row.p {
            Some(p) => tails.entry(row.statistic).or_default().push((p, lower)),
            None => assert_eq!(row.verdict, RowVerdict::Pass, "{label}: {row:?}"),
        }
    }
    assert!(!tails.is_empty(), "{label}: no statistic has a p-value");
    for (statistic, tails) in tails {
        assert_tails_calibrated(&format!("{label}, {statistic}"), &tails, most);
    }
}

/// The upper and any lower tail of one statistic, over many sound inputs. Their distance from uniform, as Anderson and
/// Darling's A², must be below `most`.
#[track_caller]
pub fn assert_tails_calibrated(label: &str, tails: &[(f64, Option<f64>)], most: f64) {
    let runs = tails.len() as u64;
    for level in [1e-3, 0.01, 0.05, 0.2] {
        let upper = tails.iter().filter(|tails| tails.0 <= level).count();
        let lower = tails.iter().filter(|tails| tails.1.is_some_and(|lower| lower <= level)).count();
        let ln_excess = Binomial { trials: runs, chance: level }.tails(upper.max(lower) as u64).ln_upper;
        assert!(ln_excess > -11.0, "{label}: {upper} and {lower} of {runs} are below {level}");
    }
    // Both tails hold the step that was observed, over which each p-value is spread.
    let spread =
        |(&(upper, lower), u): (&(f64, Option<f64>), f64)| Some(upper - u * (upper + lower? - 1.0).max(0.0));
    let mut uniform: Vec<f64> =
        tails.iter().zip(drawn(u64::MAX, tails.len(), fraction)).filter_map(spread).collect();
    uniform.sort_by(f64::total_cmp);
    let mut distance = anderson_darling::Sum::new(runs);
    uniform.iter().for_each(|u| distance.add(u.ln(), (-u).ln_1p()));
    assert!(distance.value() < most, "{label}: A² is {}", distance.value());
}
