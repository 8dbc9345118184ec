//! The engine's promises.

use std::cell::RefCell;
use std::io::{self, Read};
use std::rc::Rc;

use rng_battery::{Archive, Battery, ErrorKind, Format, Report, RowVerdict, Source, Verdict};

use crate::{QUICK, emitted, generator, quick};

fn read(bytes: &[u8]) -> Source<'_> {
    Source::from_reader(bytes, Format::U32)
}

#[test]
fn every_kind_of_source_gives_the_same_results() {
    let expected = quick().run(generator("pcg64")).unwrap();
    let bytes = emitted("pcg64", expected.bytes);
    let not_send = Rc::new(RefCell::new(generator("pcg64")));
    for source in [
        Source::from_rng(&mut generator("pcg64")),
        Source::from_rng_09(generator("pcg64")),
        Source::from_rng_06(generator("pcg64")),
        Source::from_fn(move || not_send.borrow_mut().next_word()),
        Source::from_reader(&bytes[..], Format::U64),
    ] {
        let report = quick().run(source).unwrap();
        assert_eq!((&report.results, report.bytes), (&expected.results, expected.bytes));
    }
}

#[test]
fn runs_on_any_number_of_threads_agree_and_share_a_process() {
    let battery = Battery::from_toml(&QUICK.replace("_000", "0_000").repeat(3)).unwrap();
    let run = |threads| battery.runner().threads(threads).run(generator("int2")).unwrap().results;
    std::thread::scope(|scope| {
        for other in [2, 3, 16].map(|threads| scope.spawn(move || run(threads))) {
            assert_eq!(other.join().unwrap(), run(1));
        }
    });
}

#[test]
fn one_word_short_is_not_run() {
    let needed = quick().run(generator("pcg32")).unwrap().bytes;
    let bytes = emitted("pcg32", needed - 1);
    for report in [quick().run(read(&bytes)), quick().runner().max_bytes(needed - 1).run(generator("pcg32"))]
    {
        let report = report.unwrap();
        assert_eq!((report.verdict, report.bytes), (Verdict::Incomplete, needed - 4));
        assert_eq!(
            report.results.iter().map(|row| row.verdict).collect::<Vec<_>>(),
            [RowVerdict::Pass, RowVerdict::NotRun]
        );
        assert_eq!(report.results[1].p, None);
    }
    assert!(quick().run(read(&bytes)).unwrap().notes[0].contains("3 bytes of an unfinished word"));
}

#[test]
fn a_second_pass_reads_fresh_words_also_when_run_alone() {
    let test = "[[test]]\nkind = 'serial'\nsamples = 700_000\ndivisions = 256\ndimensions = 2\n";
    let battery = Battery::from_toml(&format!("memory = '1MiB'\n{test}{test}")).unwrap();
    let bytes = emitted("pcg32", 2 * 5_600_000);
    let whole = battery.run(read(&bytes)).unwrap();
    let second_half = Battery::from_toml(test).unwrap().run(read(&bytes[5_600_000..])).unwrap();
    assert_eq!((whole.results[1].value, whole.bytes), (second_half.results[0].value, 11_200_000));
    assert_eq!(battery.runner().only("serial_2").run(read(&bytes)).unwrap().results, whole.results[1..]);
    assert_eq!(battery.run(read(&bytes[..100])).unwrap().rows(RowVerdict::NotRun).count(), 2);
}

#[test]
fn bits_that_the_source_lacks_are_not_applicable() {
    let battery = Battery::from_toml("[[test]]\nkind = 'runs'\nsamples = 100\nview = { bit = 40 }").unwrap();
    let report = battery.run(generator("pcg32")).unwrap();
    assert_eq!((report.verdict, report.results[0].verdict), (Verdict::Incomplete, RowVerdict::NotApplicable));
}

#[test]
fn broken_input_is_an_error_only_if_a_test_needs_it() {
    struct Broken;
    impl Read for Broken {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            Err(io::Error::other("unplugged"))
        }
    }
    let bytes = emitted("pcg32", quick().run(generator("pcg32")).unwrap().bytes);
    assert!(quick().run(Source::from_reader(bytes.chain(Broken), Format::U32)).unwrap().passed());
    for (source, expected) in [
        (Source::from_reader(bytes[..99].chain(Broken), Format::U32), "unplugged"),
        (read(&[]), "is empty; custom needs"),
        (
            read(&[1, 0, 0, 0, 0, 0, 0, 128]).with_bits(31).unwrap(),
            "word 2 is 0x80000000, which does not fit in 31 bits",
        ),
    ] {
        let error = quick().run(source).unwrap_err();
        assert!(error.kind() == ErrorKind::Input && error.to_string().contains(expected), "{error}");
    }
}

#[test]
#[should_panic(expected = "the user's own")]
fn a_panic_in_the_generator_reaches_the_caller() {
    let _ = quick().runner().threads(3).run(Source::from_fn(|| -> u32 { panic!("the user's own") }));
}

#[test]
fn progress_reaches_the_last_test() {
    let mut seen = Vec::new();
    quick().runner().on_progress(|progress| seen.push(progress)).run(generator("pcg32")).unwrap();
    assert!(seen.is_sorted_by_key(|progress| (progress.bytes, progress.tests)));
    assert_eq!(seen.last().map(|progress| (progress.tests, progress.total_tests)), Some((2, 2)));
}

#[test]
fn twenty_runs_archiving_at_once_lose_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let archive = Archive::new(folder.path().join("new"));
    let report = quick().run(Source::from(generator("pcg32")).named("../../<x>")).unwrap();
    std::thread::scope(|scope| (0..20).for_each(|_| drop(scope.spawn(|| archive.store(&report).unwrap()))));
    let stored = archive.reports(|error| panic!("{error}")).unwrap();
    assert_eq!((stored.len(), folder.path().join("new").read_dir().unwrap().count()), (20, 20));
    assert!(stored.iter().all(|(_, read)| *read == report));
}

#[test]
fn a_report_from_a_later_format_is_refused() {
    assert!(
        Report::from_json(r#"{"format_version": 99}"#).unwrap_err().to_string().contains("format version 99")
    );
}
