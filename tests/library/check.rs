//! `check`, and what it rests on: other widths, the overall p-value, the clock and the short answer.

use std::io::{self, Read};
use std::time::Duration;

use rand_core::Rng;
use rng_battery::{
    Battery, Generator, Input, Monitor, Report, RowVerdict, Runner, Settings, Severity, Source, Verdict,
    check,
};

use crate::generator;

fn bytes(spec: &str, count: u64) -> Vec<u8> {
    let mut bytes = Vec::new();
    Source::from(generator(spec)).emit(&mut bytes, Some(count)).unwrap();
    bytes
}

/// A line for each of so many values, which are made of their place and a sound fraction.
fn lines<T: ToString>(seed: u64, count: usize, value: impl Fn(usize, f64) -> T) -> String {
    let mut rng = Generator::new("chacha8", seed).unwrap();
    let line = |place| value(place, (rng.next_u64() >> 11) as f64 / 2f64.powi(53)).to_string() + "\n";
    (0..count).map(line).collect()
}

fn rolls(seed: u64, count: usize, share_of_six: f64) -> String {
    lines(seed, count, |_, u| {
        if u < share_of_six { 6 } else { 1 + (5.0 * (u - share_of_six) / (1.0 - share_of_six)) as u8 }
    })
}

fn settings(options: &[(&str, &str)]) -> Settings {
    let mut settings = Settings::default();
    options.iter().for_each(|(name, text)| settings.set(name, text).unwrap());
    settings
}

fn checked(text: &str, options: &[(&str, &str)]) -> rng_battery::Result<Report> {
    Runner::check().with(&settings(options))?.run_on(Input::reader(text.as_bytes(), "input"))
}

#[track_caller]
fn assert_answers(report: &Report, phrases: &[&str]) {
    let answer = report.answer();
    let flat = answer.split_whitespace().collect::<Vec<_>>().join(" ");
    assert!(answer.lines().count() <= 18 && phrases.iter().all(|phrase| flat.contains(phrase)), "{answer}");
}

#[test]
fn a_die_needs_no_option() {
    let fair = checked(&rolls(1, 300, 1.0 / 6.0), &[]).unwrap();
    assert!(fair.answer().starts_with("The values were taken for rolls of a die with the faces 1 to 6."));
    assert_answers(&fair, &["PASS", "300 values", "more values would show a bias of 10%"]);
    assert_eq!(checked(&rolls(1, 300, 1.0 / 6.0).replace('\n', ""), &[]).unwrap().results, fair.results);
    assert_eq!(checked(&rolls(1, 300, 1.0 / 6.0).replace('\n', ".0\n"), &[]).unwrap().results, fair.results);
    let loaded = checked(&rolls(1, 3000, 0.26), &[]).unwrap();
    assert_answers(&loaded, &["FAIL", "6 comes", "beat the odds", "To do"]);
}

#[test]
fn values_that_the_data_does_not_settle_are_refused_with_an_option() {
    for (text, option) in [
        (lines(1, 600, |_, u| 1 + (5.0 * u) as u8), "--range"),
        (lines(1, 1000, |_, u| 1 + (-u.log2()) as u8), "--law geometric:fit"),
        (lines(1, 1000, |_, u| u.sqrt()), "--law beta:fit"),
        (lines(1, 1000, |_, u| (std::f64::consts::PI * u).tan()), "--law cauchy:fit"),
    ] {
        let error = checked(&text, &[]).unwrap_err().to_string();
        assert!(error.contains(option), "{error}");
    }
    let raw: Vec<u8> = rolls(1, 4000, 1.0 / 6.0).bytes().step_by(2).map(|digit| digit - b'0').collect();
    let error = check(Input::reader(&raw[..], "raw")).unwrap_err().to_string();
    assert!(error.contains("--format u8 --range 1..6"), "{error}");
}

#[test]
fn weak_low_bits_are_not_taken_for_values_in_another_order_of_bytes() {
    let report = check(Input::reader(&bytes("randu", 1 << 16)[..], "randu")).unwrap();
    assert_answers(&report, &["FAIL", "The top bit is constant"]);
}

#[test]
fn lines_of_letters_and_digits_are_tokens() {
    let alphabet = b"abcdefghijklmnopqrstuvwxyz0123456789";
    let letters: Vec<char> =
        lines(1, 21 * 200, |_, u| alphabet[(36.0 * u) as usize] as char).chars().step_by(2).collect();
    let text: String =
        letters.chunks(21).map(|token| format!("key.{}\n", String::from_iter(token))).collect();
    assert_answers(&checked(&text, &[]).unwrap(), &["Each line was taken for a token", "PASS", "200 tokens"]);
}

/// Each kind of reading is there: whole words, a view with a stride, a late start, thinning, and a place in a finding.
const AT_OTHER_WIDTHS: &str = "[[test]]\nname = 'bits'\nkind = 'bit_frequency'\nsamples = 'all'\nWIDTH\n\
    [[test]]\nname = 'late'\nkind = 'runs'\nsamples = 5001\nview = { low = 3, every = 3 }\nstart = 70000\nWIDTH\n\
    [[test]]\nname = 'near'\nkind = 'near_repeats'\nsamples = 'all'\ndistance = 4\nWIDTH";

#[test]
fn another_width_gives_what_that_format_does() {
    let bytes = bytes("chacha8", 300_004);
    let run = |width: &str, options: &[(&str, &str)]| {
        let battery = Battery::from_toml(&AT_OTHER_WIDTHS.replace("WIDTH", width)).unwrap();
        battery.runner().with(&settings(options)).unwrap().run_on(Input::reader(&bytes[..], "bytes")).unwrap()
    };
    let all = run("width = ['own', 8, 16, 64]", &[]);
    for bits in [8, 16, 32, 64] {
        let stated = run("", &[("format", &format!("u{bits}"))]);
        let figures = |row: &rng_battery::Row| (row.statistic.clone(), row.value, row.p, row.detail.clone());
        let cut = all.results.iter().filter(|row| row.word_bits.unwrap_or(32) == bits);
        assert!(stated.results.iter().any(|row| row.test == "late"));
        assert_eq!(
            Vec::from_iter(cut.map(figures)),
            Vec::from_iter(stated.results.iter().map(figures)),
            "{bits}"
        );
    }
    let stated = run("width = ['own', 8, 16, 64]", &[("format", "u32")]);
    assert!(stated.results.iter().all(|row| row.word_bits.is_none()));
    assert!(
        Battery::of_report(&all)
            .unwrap()
            .runner()
            .run_on(Input::reader(&bytes[..], "bytes"))
            .unwrap()
            .agrees_with(&all)
    );
}

#[test]
fn a_late_test_reads_the_words_from_its_start() {
    let late = "[[test]]\nkind = 'bit_frequency'\nsamples = 'all'\n[[test]]\nkind = 'runs'\nsamples = 1000\nstart = 100000";
    let battery = Battery::from_toml(late).unwrap();
    let bytes = bytes("chacha8", 1 << 18);
    let runs = |battery: &Battery, from: usize| {
        let report = battery.run(Source::from_reader(&bytes[from..], Default::default())).unwrap();
        report.results.last().unwrap().value
    };
    assert_eq!(runs(&battery, 0), runs(&battery.thorough(), 100_000));
    assert_ne!(runs(&battery, 0), runs(&battery.thorough(), 0));
}

#[test]
fn wrong_keys_are_refused() {
    let test = "[[test]]\nkind = 'runs'\nsamples = 1000\n";
    for (text, why) in [
        (format!("{test}width = 32"), "`width` is 8, 16, 64"),
        (format!("{test}width = [8, 8]"), "different ones"),
        ("[[test]]\nkind = 'bit_frequency'\nsamples = 'all'\nstart = 8".into(), "`start` is for"),
        ("include = ['stream']\nexclude = ['leak_serch']".into(), "did you mean `leak_search`"),
    ] {
        let error = Battery::from_toml(&text).unwrap_err().to_string();
        assert!(error.contains(why), "{error}");
    }
}

#[test]
fn the_overall_p_is_the_least_weighted_tail() {
    let toml =
        "[[test]]\nkind = 'value_counts'\nsamples = 'all'\n[[test]]\nkind = 'value_gaps'\nsamples = 'all'";
    let runner = || Battery::from_toml(toml).unwrap();
    let mut below = 0;
    for seed in 0..200 {
        let text = rolls(seed, 300, 1.0 / 6.0);
        let report = runner()
            .runner()
            .with(&settings(&[("range", "1..6")]))
            .unwrap()
            .run_on(Input::reader(text.as_bytes(), "die"))
            .unwrap();
        let tails = |kind: &'static str| {
            let rows = report.results.iter().filter(move |row| row.kind == kind);
            Vec::from_iter(
                rows.flat_map(|row| [row.log10_p, row.log10_p_lower]).flatten().map(|log| 10f64.powf(log)),
            )
        };
        let least = |tails: &[f64], weight: f64| {
            tails.iter().copied().fold(1.0, f64::min) * tails.len() as f64 / weight
        };
        let counts = tails("value_counts");
        let plain = least(&counts[..1], 0.85)
            .min(least(&counts[1..], 0.10))
            .min(least(&tails("value_gaps"), 0.05))
            .min(1.0);
        assert!((report.overall_p.unwrap() / plain - 1.0).abs() < 1e-9, "{report}");
        below += usize::from(plain < 0.2);
    }
    assert!((15..=55).contains(&below), "{below}");
}

#[test]
fn alpha_sets_the_level_and_a_doubt_says_what_would_settle_it() {
    let text = rolls(2, 300, 0.27);
    let doubted = checked(&text, &[]).unwrap();
    let p = doubted.overall_p.unwrap();
    assert_eq!(doubted.verdict, Verdict::Suspect, "{p}");
    assert_answers(&doubted, &["SUSPECT", "more values would settle it"]);
    let passes = |alpha: f64| checked(&text, &[("alpha", &alpha.to_string())]).unwrap().passed();
    assert!(passes(0.99 * p) && !passes(1.01 * p));
    assert!(Settings::default().set("alpha", "1").is_err());
}

#[test]
fn alpha_ends_no_run_early() {
    let battery = Battery::from_toml("[[test]]\nkind = 'bit_frequency'\nsamples = 'all'").unwrap();
    let runner = battery.runner().with(&settings(&[("alpha", "0.999"), ("max_bytes", "4MiB")])).unwrap();
    let report = runner.run(generator("chacha8")).unwrap();
    assert_eq!((report.bytes, report.passed()), (4 << 20, report.overall_p.unwrap() >= 0.999));
}

#[test]
fn after_a_predictable_flaw_it_looks_on_for_a_harmful_one() {
    let toml = "[[test]]\nkind = 'linear_complexity'\nsamples = 2200\n[[test]]\nkind = 'bit_frequency'\nsamples = 'all'";
    let battery = Battery::from_toml(toml).unwrap();
    let mut bytes = bytes("lfsr113", 1 << 20);
    bytes[1 << 18..].iter_mut().step_by(64).for_each(|byte| *byte |= 1);
    let run = |settle| {
        battery
            .runner()
            .with(&settings(&[("settle", settle)]))
            .unwrap()
            .run_on(Input::reader(&bytes[..], "bytes"))
            .unwrap()
    };
    let [stopped, settled] = ["false", "true"].map(run);
    assert_eq!((stopped.severity, stopped.bytes), (Some(Severity::Predictable), 1 << 16));
    assert_eq!((settled.severity, settled.bytes), (Some(Severity::Harmful), 1 << 19));
}

/// Gives its bytes, and then has nothing for ever.
struct Stalling<'a>(&'a [u8]);

impl Read for Stalling<'_> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        if self.0.is_empty() {
            std::thread::sleep(Duration::from_millis(5));
            return Err(io::ErrorKind::Interrupted.into());
        }
        self.0.read(bytes)
    }
}

#[test]
fn a_reader_that_stalls_is_judged_on_what_it_gave() {
    let text = rolls(3, 200, 1.0 / 6.0) + "5";
    let timed = |bytes| {
        Runner::check().time(Duration::from_millis(400)).run_on(Input::reader(Stalling(bytes), "device"))
    };
    let report = timed(text.as_bytes()).unwrap();
    assert_eq!((report.values, report.stop.unwrap().input_bytes), (Some(200), Some(400)));
    assert_answers(&report, &["PASS", "its time of 0.4s was over"]);

    let longer = rolls(3, 999, 1.0 / 6.0);
    let battery = Battery::of_report(&report).unwrap();
    let runner =
        battery.runner().options_of(&report).unwrap().reading(report.source.reading_again().unwrap());
    assert!(runner.run_on(Input::reader(longer.as_bytes(), "device")).unwrap().agrees_with(&report));
    assert!(timed(b"").unwrap_err().to_string().contains("gave no value in 0.4s"));
}

#[test]
fn a_wrapping_that_the_clock_cuts_off_is_not_damaged() {
    let header = format!("{:<117}\n", "{'descr': '<u4', 'fortran_order': False, 'shape': (9999,), }");
    let array = [b"\x93NUMPY\x01\x00\x76\x00", header.as_bytes(), &bytes("chacha8", 402)].concat();
    let runner = || Runner::check().time(Duration::from_millis(400));
    assert_eq!(runner().run_on(Input::reader(Stalling(&array), "array")).unwrap().bytes, 400);
    assert!(
        runner().run_on(Input::reader(&array[..], "array")).unwrap_err().to_string().contains("cut short")
    );
}

#[test]
fn a_timed_run_repeats_and_resumes() {
    let toml = "[[test]]\nkind = 'bit_frequency'\nsamples = 'all'\n[[test]]\nkind = 'runs'\nsamples = 1000\nagain = 2";
    let battery = Battery::from_toml(toml).unwrap();
    // One of them can jump, and so is made by all threads.
    for spec in ["pcg32", "sfc64"] {
        let report = battery.runner().time(Duration::from_millis(50)).run(generator(spec)).unwrap();
        assert!(
            report.passed() && !report.unfinished && report.stop.unwrap().bytes == report.bytes,
            "{report}"
        );
        let again = battery.runner().options_of(&report).unwrap().run(generator(spec)).unwrap();
        assert_eq!(
            (&again.results, again.stop, again.looks.len()),
            (&report.results, report.stop, report.looks.len())
        );
        let resumed = battery.runner().resume(&report).unwrap().run(generator(spec)).unwrap();
        assert!(resumed.stop.is_some() && resumed.seconds > report.seconds);
    }
    let error =
        Battery::builtin("small").unwrap().runner().time(Duration::from_secs(1)).run(generator("pcg32"));
    assert!(error.unwrap_err().to_string().contains("has a fixed length"));
}

#[test]
fn a_source_that_does_not_return_leaves_the_last_look() {
    let battery = Battery::from_toml("[[test]]\nkind = 'bit_frequency'\nsamples = 'all'").unwrap();
    let monitor = Monitor::default();
    let mut rescued = None;
    let mut rng = generator("chacha8");
    let mut drawn = 0;
    let source = Source::from_fn(|| {
        drawn += 1;
        while drawn == 20_000 && rescued.is_none() {
            std::thread::sleep(Duration::from_millis(10));
            rescued = monitor.overrun();
        }
        rng.next_u32()
    });
    let report = battery.runner().time(Duration::from_secs(1)).monitor(&monitor).run(source).unwrap();
    let rescued = rescued.unwrap();
    assert!(report.passed() && rescued.passed() && report.bytes == 1 << 16, "{report}");
    assert_eq!((&rescued.results, rescued.stop), (&report.results, report.stop));
}

#[test]
fn short_of_memory_it_says_which_tests_it_leaves_out() {
    let report = checked(&rolls(1, 300, 1.0 / 6.0), &[("memory", "700MiB")]).unwrap();
    assert_answers(&report, &["PASS", "To keep within its memory, the run leaves out"]);
}

#[test]
fn the_page_opens_with_the_picture_of_the_flaw() {
    let first_title = |page: &str| page.split("<h3>").nth(1).unwrap().split('<').next().unwrap().to_string();
    let drifting =
        checked(&lines(1, 4000, |place, u| 1 + (6.0 * u.powf(0.6 + place as f64 / 4000.0)) as u8), &[])
            .unwrap();
    assert_eq!(first_title(&drifting.to_html()), "The values over time");
    let fair = checked(&rolls(1, 300, 1.0 / 6.0), &[]).unwrap();
    let page = fair.to_html();
    assert_eq!(first_title(&page), "How often each value comes");
    let idle = fair
        .waiting
        .iter()
        .map(|waiting| &waiting.test)
        .chain(fair.rows(RowVerdict::NotApplicable).map(|row| &row.test));
    assert!(
        idle.filter(|test| test.contains('_'))
            .all(|test| !page.contains(&format!("{test} ")) && !page.contains(&format!(">{test}<")))
    );
    assert!(!page.contains("Evidence against length") && !page.contains("Which bits failed"));
    let twister = check(Input::reader(&bytes("mt19937", 1 << 19)[..], "twister")).unwrap();
    assert_eq!(first_title(&twister.to_html()), "Evidence against length");
    assert_answers(&twister, &["is predictable", "words of 8, 16, 32 and 64 bits", "--allow predictable"]);
}

#[test]
fn a_gate_tells_a_change_for_the_worse() {
    let toml = "[[test]]\nkind = 'linear_complexity'\nsamples = 2200\n[[test]]\nkind = 'bit_frequency'\nsamples = 'all'";
    let battery = Battery::from_toml(toml).unwrap();
    let run = |spec: &str, defect: Option<&str>| {
        let input = Input::generator(spec, 0).with_defects(defect.map(|defect| defect.parse().unwrap()));
        battery.runner().max_bytes(16 << 20).run_on(input).unwrap()
    };
    let biased = |defect| run("chacha8", Some(defect));
    let from_best = [
        run("chacha8", None),
        run("lfsr113", None),
        biased("bias:rate=0.01,bit=3"),
        biased("bias:rate=0.2,bit=3"),
    ];
    for (first, second) in (0..4).flat_map(|first| (0..4).map(move |second| (first, second))) {
        let regression = from_best[first].regression(&from_best[second]).unwrap();
        assert_eq!(regression.is_some(), second > first, "{first} {second}: {regression:?}");
    }
}
