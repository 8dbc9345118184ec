//! What a report says is true of its run.

use rng_battery::{Battery, Format, Reading, Report, RowVerdict, Severity, Source, Verdict};

use crate::{emitted, generator};

fn stream() -> Battery {
    Battery::builtin("stream").unwrap()
}

fn words(count: u64) -> Vec<u32> {
    emitted("chacha8", 4 * count).as_chunks().0.iter().map(|&bytes| u32::from_le_bytes(bytes)).collect()
}

fn on_range(range: &str, values: impl Iterator<Item = u32>, only: &str) -> Report {
    let bytes: Vec<u8> = values.flat_map(u32::to_le_bytes).collect();
    let source = Reading::default().range(range.parse().unwrap()).open(&bytes[..], "values").unwrap();
    stream().runner().only(only).run(source).unwrap()
}

#[test]
fn a_pass_claims_only_the_bias_that_its_tests_can_show() {
    let claim = |only: &str| {
        stream().runner().only(only).max_bytes(4000).run(generator("pcg32")).unwrap().sensitivity
    };
    assert!(claim("bits").unwrap().contains("1000 words can show a bit that is set 22% too often"));
    assert_eq!(claim("gaps,pairs"), None);
    let runner = |shard: &str| {
        stream()
            .runner()
            .only("bits,pairs")
            .max_bytes(4000)
            .shard(shard.parse().unwrap())
            .run(generator("pcg32"))
    };
    assert_eq!(
        Report::merge(&["2/2", "1/2"].map(|shard| runner(shard).unwrap())).unwrap().sensitivity,
        claim("bits")
    );

    // SciPy's chi-square law with 15 degrees of freedom has 5e-11 beyond 80.9, and (80.9 / 10,000)^½ is 9.0%.
    let halves = |lower: u32| {
        (0..).zip(words(10_000)).map(move |(at, word)| word % 500_000 + 500_000 * u32::from(at >= lower))
    };
    let sound = on_range("0..999999", halves(5000), "value_counts");
    assert!(
        sound.summary().contains("10000 values can show one half of the range that comes 9.0% too often"),
        "{sound}"
    );
    assert!(!on_range("0..999999", halves(5451), "value_counts").passed());
}

#[test]
fn a_run_that_stopped_does_not_call_the_flaw_harmless() {
    let battery = stream();
    let runner = || battery.runner().only("bits,complexity_short").max_bytes(1 << 18);
    let stopped = runner().run(generator("xorshift64")).unwrap().summary();
    assert!(stopped.contains("has not looked further") && !stopped.contains("too fine"), "{stopped}");
    let whole = runner().allow(Severity::Predictable).run(generator("xorshift64")).unwrap().summary();
    assert!(whole.contains("too fine") && !whole.contains("--allow"), "{whole}");
}

#[test]
fn a_flaw_of_dice_is_told_in_terms_of_dice() {
    let report = on_range("1..6", words(3000).into_iter().map(|word| (word % 8).min(5) + 1), "*").to_string();
    assert!(
        report.contains("beat the odds") && !report.contains("simulation") && !report.contains("--bits"),
        "{report}"
    );
}

#[test]
fn a_guess_at_the_generator_yields_to_its_name() {
    let tests = "[[test]]\nkind = 'learned_wave'\nsamples = 256\nmax_dimension = 24\n\
                 [[test]]\nkind = 'block_wave'\nsamples = 256\nmax_block = 8\nmax_sparse_block = 0\nmax_dimension = 32";
    let report = Battery::from_toml(tests).unwrap().run(generator("int2")).unwrap();
    let text = report.to_json();
    assert!(
        report.rows(RowVerdict::Fail).count() == 2 && !text.contains("MIXMAX") && !text.contains("blocks of"),
        "{report}"
    );
}

#[test]
fn the_longs_of_java_are_named() {
    let mut ints = generator("java");
    let mut next = move || i64::from(ints.next_word() as i32);
    let longs = Source::from_fn(move || (next() << 32).wrapping_add(next()) as u64);
    let report = stream().runner().only("learned_wave").run(longs).unwrap();
    assert_eq!(
        report.identified.as_ref().map(|named| &named.coefficients[0][..]),
        Some("25214903917"),
        "{report}"
    );
    assert!(!report.to_string().contains("not tight"));
}

#[test]
fn narrow_words_are_joined_for_the_tests_of_testu01() {
    let bytes = emitted("chacha8", 1 << 17);
    for name in ["smallcrush", "crush", "bigcrush"] {
        let plan = Battery::builtin(name).unwrap().runner().plan(Source::from_fn(|| 0u16).origin()).unwrap();
        assert!(plan.tests.iter().all(|test| test.bits.is_some()), "{plan}");
    }
    let test = "[[test]]\nkind = 'serial'\nsamples = 9999\ndivisions = 16\ndimensions = 2\n\
                view = { join = 32, top = 32, skip = 20 }";
    let joined = Battery::from_toml(test).unwrap();
    let [narrow, wide] =
        [Format::U16, Format::U32].map(|format| joined.run(Source::from_reader(&bytes[..], format)).unwrap());
    assert_eq!((narrow.results[0].p, narrow.bytes), (wide.results[0].p, wide.bytes));
    assert!(narrow.notes[0].contains("joined") && wide.notes.is_empty());
}

#[test]
fn most_of_a_suite_left_out_is_no_pass() {
    let report = Battery::builtin("rabbit")
        .unwrap()
        .with_option("length", 4000)
        .unwrap()
        .run(generator("pcg32"))
        .unwrap();
    assert!(
        report.verdict == Verdict::Incomplete && report.summary().contains("most of the suite"),
        "{report}"
    );
}
