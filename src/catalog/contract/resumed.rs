//! A run that goes on from its saved state equals the unbroken one, whatever its tests and its input.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::testing::{flawed, sound_words, stuttering};
use crate::catalog::{Statistic, TestInput, kinds};
use crate::state::State;
use crate::stats::Tails;
use crate::{Battery, Reading, Source};

/// Breaks a run of so many `bytes` off twice.
#[track_caller]
fn assert_goes_on<'a>(battery: &Battery, bytes: u64, source: impl Fn() -> Source<'a>) {
    let runner = || battery.runner().threads(1).max_bytes(bytes).keep_going();
    let whole = runner().run(source()).unwrap();
    let folder = tempfile::tempdir().unwrap();
    let mut report = None;
    let mut taken_up = 0;
    for stop_at in [bytes / 4, bytes / 2, u64::MAX] {
        let stop = Arc::new(AtomicBool::new(false));
        let runner = runner()
            .keep_state_in(folder.path())
            .find_state_in(folder.path())
            .interrupted_by(Arc::clone(&stop))
            .on_look(|look| stop.store(look.bytes >= stop_at, Ordering::Relaxed))
            .on_remark(|text| taken_up += usize::from(text.starts_with("Going on")));
        report = Some(runner.run(source().cut_off_at_once()).unwrap());
    }
    let report = report.unwrap();
    assert_eq!(
        (&report.results, &report.test_bytes, report.looks.len()),
        (&whole.results, &whole.test_bytes, whole.looks.len())
    );
    // A test that is soon full, or is of another kind of input, never gets so far.
    assert!(taken_up == 2 || whole.bytes < bytes / 2, "{whole}");
}

/// A test that cannot keep its state would make every resumed run of `stream` as slow as that test.
#[track_caller]
fn assert_stream_goes_on<'a>(bytes: u64, source: impl Fn() -> Source<'a>) {
    let stream = Battery::builtin("stream").unwrap();
    let origin = source().origin().clone();
    for test in stream.passes(&origin, &Default::default()).unwrap()[0]
        .tests
        .iter()
        .filter(|test| !test.entry.has_fixed_need())
    {
        let input = TestInput::new(test.field, &origin, Arc::new(|value| value));
        let saved = test.entry.test.start(&input).keep(&mut State::Saving(&mut std::io::sink()));
        assert!(saved.is_ok(), "the accumulator of {} lacks `keeps!`", test.entry.name);
    }
    assert_goes_on(&stream, bytes, source);
}

#[test]
fn every_open_ended_kind_keeps_its_state_or_reads_its_words_again() {
    for kind in kinds() {
        let others: Vec<&str> = kind.example.lines().filter(|line| !line.starts_with("samples")).collect();
        let test = format!("[[test]]\nkind = '{}'\nsamples = 'all'\n{}\n", kind.name, others.join("\n"));
        // Thinned, and through a view that joins words, so that a look comes in the middle of a value and a batch.
        let thinned = format!("{test}share = 3\nshare_after = 65536\nview = {{ low = 7 }}\n");
        for battery in [test, thinned].iter().filter_map(|text| Battery::from_toml(text).ok()) {
            assert_goes_on(&battery, 3 << 20, || stuttering(3000));
        }
    }
}

#[test]
fn every_test_of_stream_keeps_its_state() {
    assert_stream_goes_on(10 << 20, || flawed(|_, _, fresh| fresh >> 32).with_bits(32).unwrap());
}

#[test]
fn so_does_every_test_of_values() {
    let words = sound_words(1 << 18);
    let lines = |line: &dyn Fn(u64) -> String| String::from_iter(words.iter().map(|&word| line(word) + "\n"));
    let fraction = |word: u64| ((word >> 11) as f64 + 0.5) / 2f64.powi(53);
    let shuffle = |word: u64| {
        let mut items: Vec<u64> = (0..8).collect();
        items.sort_by_key(|item| (word >> (8 * item)) as u8);
        Vec::from_iter(items.iter().map(u64::to_string)).join(" ")
    };
    let law = |law: &str| Reading::default().law(law.parse().unwrap());
    for (text, reading) in [
        (
            lines(&|word| (word % 1_000_003).to_string()),
            Reading::default().range("0..1000002".parse().unwrap()),
        ),
        (
            lines(&|word| format!("{} {} {}", word % 100, (word >> 20) % 100, (word >> 40) % 100)),
            Reading::default().range("0..99".parse().unwrap()).column("all"),
        ),
        (lines(&|word| fraction(word).to_string()), Reading::default()),
        (lines(&|word| (-fraction(word).ln()).to_string()), law("exponential")),
        (lines(&shuffle), law("shuffle")),
    ] {
        assert_stream_goes_on(1 << 18, || reading.open(text.as_bytes(), "values").unwrap());
    }
}

#[test]
fn so_does_every_test_of_outcomes() {
    let words = sound_words(1 << 19);
    let lines = |line: fn(u64) -> String| String::from_iter(words.iter().map(|&word| line(word) + "\n"));
    let other = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&other, lines(|word| (word >> 48).to_string())).unwrap();
    let like = format!("like = '{}'", other.path().display());
    for (options, text) in [
        ("law = 'dice:2d100'", lines(|word| (2 + word % 100 + (word >> 32) % 100).to_string())),
        (
            "law = 'draw:2/90'",
            lines(|word| format!("{} {}", 1 + word % 90, 1 + (word % 90 + 1 + (word >> 32) % 89) % 90)),
        ),
        (
            "law = 'sphere'",
            lines(|word| format!("{} {}", (word as u32 as f64).cos(), (word as u32 as f64).sin())),
        ),
        ("law = 'exponential:fit'", lines(|word| (64.0 - (word as f64).log2()).to_string())),
        ("format = 'token'", lines(|word| format!("{:04x}", word >> 48))),
        (&like, lines(|word| (word as u16).to_string())),
    ] {
        let reading: Reading = toml::from_str(options).unwrap();
        assert_stream_goes_on(1 << 18, || reading.open(text.as_bytes(), "outcomes").unwrap());
    }
}

#[test]
fn an_infinite_statistic_is_kept_exactly() {
    let tails = Tails { ln_upper: f64::NEG_INFINITY, ln_lower: f64::NEG_INFINITY };
    let mut saved = Statistic::two_sided(f64::INFINITY, tails);
    let mut file = Vec::new();
    State::Saving(&mut file).whole(&mut saved).unwrap();
    let mut restored = Statistic::absent();
    State::Restoring(&mut file.as_slice()).whole(&mut restored).unwrap();
    assert_eq!(format!("{restored:?}"), format!("{saved:?}"));
}
