//! Reports in every form, and runs in parts.

use rng_battery::{Battery, Monitor, Report, RowVerdict, Source, Verdict};

use crate::{QUICK, generator};

fn six_tests() -> Battery {
    Battery::from_toml(&QUICK.repeat(3).replacen("20_000", "900_000", 1)).unwrap()
}

#[test]
fn a_stored_report_of_format_1_opens_whole_and_repeats() {
    let json = include_str!("../data/report-1.json");
    let report = Report::from_json(json).unwrap();
    assert_eq!(
        serde_json::to_value(&report).unwrap(),
        serde_json::from_str::<serde_json::Value>(json).unwrap()
    );
    let battery = Battery::of_report(&report).unwrap();
    assert!(
        battery.runner().options_of(&report).unwrap().run(generator("mt19937")).unwrap().agrees_with(&report)
    );
}

#[test]
fn the_published_schema_is_current() {
    assert_eq!(
        include_str!("../../docs/report.schema.json").trim(),
        Report::json_schema(),
        "run `battery report schema`"
    );
}

#[test]
fn names_stay_text_in_every_format() {
    let battery = Battery::from_toml(
        "name = '=1+1'\n[[test]]\nname = '<script>|\"&'\nkind = 'bit_frequency'\nsamples = 500",
    )
    .unwrap();
    let report = battery.run(Source::from_fn(|| 0u32).named("@<img src=x>\x1b")).unwrap();
    for text in [report.to_html(), report.to_junit(), report.to_markdown()] {
        assert!(
            text.contains("&lt;script&gt;")
                && !text.contains("<script>|")
                && !text.contains("<img")
                && !text.contains('\x1b'),
            "{text}"
        );
    }
    assert!(report.to_markdown().contains("&gt;\\|"));
    assert!(
        report
            .to_csv()
            .lines()
            .nth(1)
            .unwrap()
            .starts_with("'=1+1,'@<img src=x>\\u{1b},,\"<script>|\"\"&\",bit_frequency")
    );
    assert!(report.to_junit().contains("tests=\"2\" failures=\"2\""));
}

#[test]
fn shards_merge_into_the_plain_run() {
    let battery = six_tests();
    let shard =
        |shard: &str, spec| battery.runner().shard(shard.parse().unwrap()).run(generator(spec)).unwrap();
    let [one, two, three] = ["1/3", "2/3", "3/3"].map(|part| shard(part, "pcg32"));
    let (plain, merged) = (
        battery.run(generator("pcg32")).unwrap(),
        Report::merge(&[three.clone(), one.clone(), two.clone()]).unwrap(),
    );
    assert_eq!(
        (&merged.results, merged.bytes, merged.suspect_below),
        (&plain.results, plain.bytes, plain.suspect_below)
    );
    for (third, expected) in [
        (None, "shard 3/3 is missing"),
        (Some(two.clone()), "shard 2/3 is given twice"),
        (Some(shard("3/3", "pcg64")), "another source"),
        (Some(shard("3/4", "pcg32")), "not one of 3 shards"),
        (Some(plain), "not one of 3 shards"),
    ] {
        let shards: Vec<Report> = [one.clone(), two.clone()].into_iter().chain(third).collect();
        assert!(Report::merge(&shards).unwrap_err().to_string().contains(expected), "{expected}");
    }
}

#[test]
fn a_run_resumed_from_a_snapshot_equals_the_plain_run() {
    let (battery, monitor, mut snapshot) = (six_tests(), Monitor::default(), None);
    let runner = battery.runner().threads(1).monitor(&monitor);
    let plain = runner
        .on_progress(|progress| _ = (progress.tests == 3).then(|| snapshot = monitor.snapshot()))
        .run(generator("pcg32"))
        .unwrap();
    let snapshot = snapshot.unwrap();
    assert_eq!((snapshot.verdict, snapshot.rows(RowVerdict::NotRun).count()), (Verdict::Incomplete, 3));

    let resumed = battery.runner().resume(&snapshot).unwrap();
    assert_eq!(resumed.plan(&snapshot.source).unwrap().tests.len(), 3);
    let resumed = resumed.run(generator("pcg32")).unwrap();
    assert_eq!(
        (&resumed.results, resumed.bytes, resumed.verdict),
        (&plain.results, plain.bytes, plain.verdict)
    );
    assert!(
        battery
            .runner()
            .resume(&snapshot)
            .unwrap()
            .run(generator("pcg64"))
            .unwrap_err()
            .to_string()
            .contains("another source")
    );
}

#[test]
fn a_failure_leads_with_two_flaws_and_the_page_folds_the_rest() {
    let report =
        Battery::builtin("small").unwrap().runner().max_bytes(1 << 24).run(generator("randu")).unwrap();
    let meanings: std::collections::BTreeSet<&str> =
        report.results.iter().filter_map(|row| Some(&row.meaning.as_ref()?[..])).collect();
    let count = |text: &str| {
        let text = text.split_whitespace().collect::<Vec<_>>().join(" ");
        meanings.iter().filter(|&meaning| text.contains(meaning)).count()
    };
    let (text, page) = (report.to_string(), report.to_html());
    let (open, folded) = page.split_once("<details>").unwrap();
    assert!(meanings.len() > 4 && text.contains("Also failed"), "{text}");
    assert_eq!([count(&text), count(open), count(folded)], [2, 2, meanings.len() - 2]);
}

#[test]
fn the_page_draws_only_the_words_that_a_far_leak_reads() {
    let mut sound = rng_battery::Generator::new("chacha8", 0).unwrap();
    let mut words: Vec<u64> = (0..8192).map(|_| sound.next_word()).collect();
    for k in 300..words.len() {
        words[k] ^= (words[k] ^ words[k - 300] ^ words[k - 100]) & 1 << 31;
    }
    let mut words = words.into_iter().cycle();
    let source = Source::from_fn(move || words.next().unwrap()).with_bits(32).unwrap();
    let text = "name = 'far'\n[[test]]\nkind = 'far_leak'\nsamples = 8192\nmax_distance = 1\nmax_lag = 300";
    let page = Battery::from_toml(text).unwrap().run(source).unwrap().to_html();
    for part in
        ["X(k+200)[31] is in the xor", "X(k+300)[31] is in the xor", "The words between these are left out."]
    {
        assert!(page.contains(part), "{part}");
    }
    assert!(!page.contains("X(k+1)"));
}
