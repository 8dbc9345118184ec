//! Files, and generators that can jump, are read at many places at once. They give what the same words give in order.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use rng_battery::{Battery, Format, Generator, Reading, Report, RowVerdict, Source};

/// Three passes, with a test that is put off, and one that is slow enough to be left behind.
const PASSES: &str = "memory = '40MiB'
    [[test]]\nkind = 'bit_frequency'\nsamples = 3_000_001
    [[test]]\nkind = 'gcd'\nsamples = 900_000\nbits = 30
    [[test]]\nkind = 'birthday_spacings'\nsamples = '2^20'\ndivisions = '2^30'\ndimensions = 2
    [[test]]\nkind = 'collision'\nsamples = 3_000_000\ndivisions = '2^30'\ndimensions = 1
    [[test]]\nkind = 'bursts'\nsamples = 20_000
    [[test]]\nkind = 'overlapping_collision'\nsamples = 3_000_000\ndivisions = '2^20'\ndimensions = 2";

/// Tests that pass over most words, in each way that there is.
const THINNED: &str = "
    [[test]]\nkind = 'byte_frequency'\nsamples = 'all'\nshare = 40\nshare_after = 65536
    [[test]]\nkind = 'bit_bursts'\nsamples = 'all'\nshare = 3\nshare_after = '2^21'
    [[test]]\nkind = 'near_repeats'\nsamples = 'all'\ndistance = 8\nthin = 2
    [[test]]\nkind = 'linear_complexity'\nsamples = 500\nagain = 2\nagain_after = 100_000";

fn in_order(spec: &str) -> Source<'static> {
    let mut generator = Generator::new(spec, 1).unwrap();
    let bits = generator.origin().bits;
    if bits == 32 {
        Source::from_fn(move || generator.next_word() as u32)
    } else {
        Source::from_fn(move || generator.next_word())
    }
}

#[track_caller]
fn assert_same(report: &Report, expected: &Report) {
    assert_eq!(report.results, expected.results);
    assert_eq!((report.bytes, &report.test_bytes), (expected.bytes, &expected.test_bytes));
    let looks =
        |report: &Report| Vec::from_iter(report.looks.iter().map(|look| (look.bytes, look.log10_tail)));
    assert_eq!(looks(report), looks(expected));
}

fn file_of(spec: &str, bytes: u64) -> tempfile::NamedTempFile {
    let file = tempfile::NamedTempFile::new().unwrap();
    in_order(spec).emit(file.as_file(), Some(bytes)).unwrap();
    file
}

#[test]
fn a_generator_gives_the_same_results_on_any_threads() {
    for (text, spec, bytes) in
        [(PASSES, "xoshiro256**", 1 << 30), (PASSES, "int2", 55_555_555), (THINNED, "pcg32", 30_000_004)]
    {
        let battery = Battery::from_toml(text).unwrap();
        let expected = battery.runner().max_bytes(bytes).threads(1).run(in_order(spec)).unwrap();
        for threads in [1, 2, 9] {
            let runner = battery.runner().max_bytes(bytes).threads(threads);
            assert_same(&runner.run(Generator::new(spec, 1).unwrap()).unwrap(), &expected);
        }
    }
}

#[test]
fn so_does_a_file_that_ends_within_a_word() {
    let file = file_of("pcg64", (32 << 20) + 12_345);
    for text in [PASSES, THINNED] {
        let (battery, reading) =
            (Battery::from_toml(text).unwrap(), Reading::default().format("u64".parse().unwrap()));
        let expected = battery.run(Source::from_reader(file.reopen().unwrap(), Format::U64)).unwrap();
        let report = battery.runner().threads(3).run(reading.open_file(file.path()).unwrap()).unwrap();
        assert_same(&report, &expected);
        assert!(report.notes.iter().any(|note| note.contains("1 byte of an unfinished word")), "{report}");
    }
}

#[test]
fn a_file_that_shrinks_is_an_error() {
    let file = file_of("pcg32", 8 << 20);
    let source = Reading::default().open_file(file.path()).unwrap();
    file.as_file().set_len(5 << 20).unwrap();
    let error = Battery::from_toml(THINNED).unwrap().run(source).unwrap_err();
    assert!(error.to_string().contains("it has become shorter"), "{error}");
}

#[test]
fn an_interrupted_run_ends_all_its_tests_at_one_word() {
    let (battery, stop) = (Battery::from_toml(THINNED).unwrap(), Arc::new(AtomicBool::new(false)));
    let runner = battery.runner().threads(4).interrupted_by(Arc::clone(&stop));
    let runner = runner.on_progress(|progress| stop.store(progress.bytes > 20 << 20, Ordering::Relaxed));
    let report = runner.run(Generator::new("pcg64", 1).unwrap()).unwrap();
    let expected = battery.runner().max_bytes(report.bytes).run(in_order("pcg64")).unwrap();
    assert!(report.unfinished);
    assert_eq!(report.results, expected.results);
}

#[test]
fn a_run_that_is_interrupted_after_its_last_word_was_reached_can_be_resumed() {
    // The second of the large tests starts when the first has ended.
    let large = "[[test]]\nkind = 'collision'\nsamples = 2_000_000\ndivisions = '2^30'\ndimensions = 1\n";
    let battery = Battery::from_toml(&format!("{large}name = 'first'\n{large}name = 'second'")).unwrap();
    let (source, stop) = (|| Generator::new("splitmix64", 1).unwrap(), Arc::new(AtomicBool::new(false)));
    let runner = battery.runner().threads(1).interrupted_by(Arc::clone(&stop));
    let runner = runner.on_progress(|progress| stop.store(progress.tests > 0, Ordering::Relaxed));
    let stopped = runner.run(source()).unwrap();
    let not_run = Vec::from_iter(stopped.rows(RowVerdict::NotRun).map(|row| row.test.as_str()));
    assert!(stopped.unfinished && not_run == ["second"], "{stopped}");
    let report = battery.runner().resume(&stopped).unwrap().run(source()).unwrap();
    assert_eq!(report.results, battery.run(source()).unwrap().results);
}
