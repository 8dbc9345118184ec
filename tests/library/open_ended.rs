//! Open-ended runs, and the batteries beyond `small`.

use rng_battery::{Battery, Format, RowVerdict, Source, Verdict};

use crate::{emitted, generator};

fn stream() -> Battery {
    Battery::builtin("stream").unwrap()
}

#[test]
fn a_finite_input_is_used_to_its_end_and_says_what_more_would_add() {
    let bytes = emitted("pcg32", 300_002);
    let report = stream().run(Source::from_reader(&bytes[..], Format::U32)).unwrap();
    assert_eq!(
        report.looks.iter().map(|look| look.bytes).collect::<Vec<_>>(),
        [65_536, 131_072, 262_144, 300_000]
    );
    let ones: u32 = bytes[..300_000].iter().map(|byte| byte.count_ones()).sum();
    assert_eq!((report.verdict, report.results[0].value), (Verdict::Pass, Some(ones.into())));
    assert!(report.notes[0].contains("2 bytes") && report.to_string().contains("More data would add"));
    assert!(
        report
            .waiting
            .iter()
            .any(|waiting| waiting.test == "collision_1d" && waiting.bytes_needed == Some(8 << 20))
    );

    let report = stream().run(Source::from_reader(&bytes[..40], Format::U32)).unwrap();
    assert!(report.passed() && report.summary().contains("10 words can show only a gross fault"), "{report}");
    assert_eq!(
        stream().run(Source::from_reader(&bytes[..4], Format::U32)).unwrap().verdict,
        Verdict::Incomplete
    );
}

#[test]
fn looks_share_one_level_of_failure_and_the_first_failure_ends_the_run() {
    let mut seen = Vec::new();
    let report = stream().runner().on_look(|look| seen.push(look.clone())).run(generator("mt19937")).unwrap();
    assert_eq!((report.verdict, report.bytes, &report.looks), (Verdict::Fail, 512 << 10, &seen));
    assert_eq!(report.fail_below, 1e-10 / 20.0);
    for text in [report.to_string(), report.to_html(), report.to_markdown()] {
        assert!(text.contains("A tail below 5.0e-12, which is this look"), "{text}");
    }
    assert!(report.rows(RowVerdict::Fail).all(|row| row.kind == "linear_complexity"));
}

#[test]
fn thinned_tests_agree_across_threads_and_sources() {
    let test =
        "[[test]]\nkind = 'weight_patterns'\nsamples = 'all'\nvalue_bits = 60\nclasses = 4\nlevels = 3\n";
    let battery = Battery::from_toml(&format!("{test}thin = 3\nthin_after = 1\n{test}")).unwrap();
    let direct = battery.runner().threads(3).max_bytes(32 << 20).run(generator("pcg32")).unwrap();
    let piped = battery
        .runner()
        .threads(1)
        .run(Source::from_reader(&emitted("pcg32", 32 << 20)[..], Format::U32))
        .unwrap();
    assert_eq!((&direct.results, direct.looks.len()), (&piped.results, piped.looks.len()));
    assert_ne!(direct.results[0].value, direct.results[1].value);
}

#[test]
fn what_cannot_be_open_ended_is_refused() {
    for (text, expected) in [
        ("[[test]]\nkind = 'runs'\nsamples = 'all'", "needs a fixed number of samples"),
        ("[[test]]\nkind = 'runs'\nsamples = 500\nthin = 2", "`thin` is for a test with samples = \"all\""),
        ("memory = '1MiB'\n[[test]]\nkind = 'repeat_distance'\nsamples = 'all'\nbits = 20", "run together"),
    ] {
        assert!(Battery::from_toml(text).unwrap_err().to_string().contains(expected), "{text}");
    }
}

#[test]
fn sound_generators_pass_structure_and_the_start_of_stream() {
    let structure = Battery::builtin("structure").unwrap();
    assert_eq!(structure.run(generator("sfc64")).unwrap().verdict, Verdict::Pass);
    for spec in ["chacha20", "sfc64"] {
        assert_eq!(
            stream().runner().max_bytes(64 << 20).run(generator(spec)).unwrap().verdict,
            Verdict::Pass
        );
    }
}
