//! `stream` sees a fault wherever it is, and says how much it matters.

use rand_core::{Rng, SeedableRng};
use rng_battery::{Battery, Format, Report, RowVerdict, Severity, Source, Verdict};

use crate::{emitted, generator};

fn stream() -> Battery {
    Battery::builtin("stream").unwrap()
}

fn drawn(seed: u64) -> impl FnMut(usize) -> usize {
    let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(seed);
    move |bound| rng.next_u64() as usize % bound
}

fn only(tests: &str, bytes: &[u8], format: Format) -> Report {
    stream().runner().only(tests).run(Source::from_reader(bytes, format)).unwrap()
}

#[test]
fn a_burst_of_1_kib_is_given_by_its_offset_at_any_alignment_and_width() {
    let (sound, mut below) = (emitted("chacha8", 1 << 21), drawn(0));
    for format in [Format::U8, Format::U16, Format::U32, Format::U64].repeat(4) {
        let (start, step, mut balanced) =
            (below(1 << 30) as u32, below(1 << 32) as u32, Vec::from_iter(0..=255u8));
        (1..256).for_each(|place| balanced.swap(place, below(place + 1)));
        let bursts: [Vec<u8>; 9] = [
            "The quick brown fox jumps over the lazy dog, while 27 zebras watch.\n".repeat(16).into(),
            "Съешь же ещё этих мягких французских булок, да выпей чаю. ".repeat(16).into(),
            (0..1024)
                .map(|_| b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/"[below(64)])
                .collect(),
            (start..).take(256).flat_map(u32::to_le_bytes).collect(),
            (0..1024).map(|k| k as u8).collect(),
            step.to_le_bytes().repeat(256),
            [0x55, 0xaa, 0x0f, 0xf0].repeat(256),
            (0..1024).map(|_| [0x33, 0x3c, 0x5a, 0x69, 0x96, 0xa5, 0xc3, 0xcc][below(8)]).collect(),
            balanced.repeat(4),
        ];
        // A pattern of 256 bytes comes round in the values only where those divide it.
        let is_even = matches!(format, Format::U32 | Format::U64);
        for (kind, burst) in bursts.iter().enumerate().take(if is_even { 9 } else { 8 }) {
            let (mut bytes, offset) = (sound.clone(), below(sound.len() - 1024));
            bytes[offset..offset + 1024].copy_from_slice(&burst[..1024]);
            let row = &only("bursts", &bytes, format).results[0];
            let is_near = (offset as u64).abs_diff(row.offset.unwrap()) <= 8192;
            assert!(row.verdict == RowVerdict::Fail && is_near, "{format}, kind {kind} at {offset}: {row:?}");
        }
    }
}

#[test]
fn a_bit_that_is_stuck_for_a_while_is_named() {
    let (sound, mut below) = (emitted("chacha8", 1 << 22), drawn(1));
    for _ in 0..6 {
        let (mut bytes, bit, start, value) =
            (sound.clone(), below(32), below((1 << 20) - 2000), below(2) as u8);
        for word in start..start + 1000 + below(1000) {
            bytes[4 * word + bit / 8] = bytes[4 * word + bit / 8] & !(1 << (bit % 8)) | value << (bit % 8);
        }
        let report = only("bit_bursts", &bytes, Format::U32);
        assert!(report.to_string().replace('\n', " ").contains(&format!("bit {bit} is set")), "{report}");
        assert!(
            report.results[0].offset.unwrap().abs_diff(4 * start as u64) <= 4096
                && report.to_html().contains("Along the stream")
        );
    }
}

#[test]
fn a_source_that_turns_weak_for_a_while_or_just_at_the_end_fails() {
    let (sound, mut below) = (emitted("chacha8", 40 << 20), drawn(2));
    for (weak, test, last) in [
        ("xorshift128", "complexity_short", 1 << 14),
        ("mt19937", "complexity_top", 1 << 19),
        ("lehmer128", "learned", 1 << 14),
    ] {
        let format = generator(weak).origin().format;
        let mut bytes = sound[..(20 << 20) + 8 * below(1 << 20)].to_vec();
        bytes.extend(emitted(weak, last));
        assert_eq!(only(&format!("bits,{test}"), &bytes, format).verdict, Verdict::Fail, "{weak}");
    }
    let (mut bytes, start) = (sound, (17 << 20) + 4 * below(1 << 21));
    bytes[start..start + (1 << 20)].copy_from_slice(&emitted("xorshift128", 1 << 20));
    let report = only("bits,complexity_short", &bytes, Format::U32);
    let offset = report.rows(RowVerdict::Fail).next().unwrap().offset.unwrap() as usize;
    assert!((start..start + (1 << 20)).contains(&offset), "{report}");
}

#[test]
fn one_bit_that_comes_round_fails() {
    let mut below = drawn(4);
    for (bit, test) in [(0, "repeats_low1"), (31, "repeats_top1")] {
        let (mut bytes, period) = (emitted("chacha8", 1 << 23), 1_000_000 + below(500_000));
        for at in (4 * period + bit / 8..bytes.len()).step_by(4) {
            bytes[at] ^= (bytes[at] ^ bytes[at - 4 * period]) & 1 << (bit % 8);
        }
        let row = &only(test, &bytes, Format::U32).results[0];
        assert!(row.detail.as_ref().unwrap().ends_with(&format!("repeats {period} before")), "{row:?}");
    }
}

const THINNED: &str = "[[test]]\nkind = 'bit_frequency'\nsamples = 'all'\nshare = 64\nshare_after = '2^20'";

#[test]
fn a_test_that_leans_gets_every_word_and_thorough_thins_nothing() {
    let battery = Battery::from_toml(THINNED).unwrap();
    let run = |battery: &Battery, rate: f64, threads| {
        let source = Source::from(generator("pcg32"))
            .with_defect(&format!("bias:rate={rate},bit=5").parse().unwrap())
            .unwrap();
        battery.runner().threads(threads).max_bytes(32 << 20).run(source).unwrap()
    };
    let (sound, weak) = (run(&battery, 0.0, 2), run(&battery, 0.005, 2));
    assert!(
        sound.verdict == Verdict::Pass && (0.04..0.05).contains(&sound.share_read("bit_frequency").unwrap()),
        "{sound}"
    );
    assert_eq!(
        weak.rows(RowVerdict::Fail).map(|row| &row.statistic).collect::<Vec<_>>(),
        ["worst bit, lead"],
        "{weak}"
    );
    assert_eq!(weak.results, run(&battery, 0.005, 1).results);

    let thorough = run(&battery.thorough(), 0.0, 2);
    assert_eq!(thorough.share_read("bit_frequency"), Some(1.0));
    assert!(run(&Battery::of_report(&thorough).unwrap(), 0.0, 1).agrees_with(&thorough));
}

#[test]
fn stream_thins_nothing_of_256_mib() {
    let report =
        stream().runner().only("pairs,gap_top").max_bytes(256 << 20).run(generator("pcg64")).unwrap();
    assert_eq!([report.share_read("pairs"), report.share_read("gap_top")], [Some(1.0); 2]);
}

#[test]
fn failures_are_harmful_or_predictable() {
    let severities = [
        (Severity::Predictable, &["int2", "mt19937", "mrg32k3a", "mwc256"][..]),
        (Severity::Harmful, &["randu", "r250", "drand48"]),
    ];
    for (severity, specs) in severities {
        for spec in specs {
            let report = stream().runner().max_bytes(1 << 20).run(generator(spec)).unwrap();
            assert!(
                report.severity == Some(severity) && report.summary().contains(&severity.to_string()),
                "{report}"
            );
            assert!(
                report.results.iter().all(|row| row.severity.is_some() == (row.verdict == RowVerdict::Fail))
            );
        }
    }
}

#[test]
fn an_allowed_failure_stops_nothing_and_a_harmful_one_only_a_run_that_is_not_to_keep_going() {
    let battery = stream();
    let runner = || battery.runner().only("bits,learned").max_bytes(1 << 20);
    let allowed = runner().allow(Severity::Predictable).run(generator("int2")).unwrap();
    assert!(allowed.verdict == Verdict::Fail && allowed.passed() && allowed.bytes == 1 << 20, "{allowed}");
    let harmful = runner().allow(Severity::Predictable).run(generator("randu")).unwrap();
    assert!(!harmful.passed() && harmful.bytes == 1 << 16, "{harmful}");
    let kept = runner().keep_going().run(generator("randu")).unwrap();
    assert!(!kept.passed() && kept.bytes == 1 << 20, "{kept}");
    assert!(battery.runner().options_of(&kept).unwrap().run(generator("randu")).unwrap().agrees_with(&kept));
}

#[test]
fn a_failure_that_later_words_drown_is_kept() {
    let mut bytes = emitted("chacha8", 1 << 24);
    bytes[..1 << 12].iter_mut().step_by(4).for_each(|byte| *byte |= 1);
    let report = stream()
        .runner()
        .only("bits")
        .keep_going()
        .run(Source::from_reader(&bytes[..], Format::U32))
        .unwrap();
    assert_eq!((report.verdict, report.bytes), (Verdict::Fail, 1 << 24));
}

#[test]
fn a_hum_of_1_percent_or_an_echo_in_1_word_of_64_is_found_in_any_bit() {
    let mut below = drawn(3);
    let (hummer, echoer, lag) = (below(32), below(32), 100_000 + below(31_073));
    let defects = [
        format!("hum:period={}.3,depth=0.01,bit={hummer}", 3 + below(5000)),
        format!("echo:lag={lag},rate=0.015625,bit={echoer}"),
    ];
    let source = defects.iter().fold(Source::from(generator("pcg32")), |source, defect| {
        source.with_defect(&defect.parse().unwrap()).unwrap()
    });
    let report = Battery::builtin("structure").unwrap().runner().only("bit_periodogram").run(source).unwrap();
    let findings: Vec<&str> = report.results.iter().map(|row| row.finding.as_deref().unwrap()).collect();
    assert!(
        findings[0].starts_with(&format!("Bit {hummer} has a hum"))
            && findings[1].starts_with(&format!("Bit {echoer} has an echo of lag {lag} "))
    );
}
