//! Rabbit, Alphabit, FIPS 140-2 and AIS 31.

use rng_battery::{Battery, Calibrator, Fit, Reading, Report, RowVerdict, Source, Verdict};
use serde_json::Value;

use crate::{emitted, generator};

fn sized(name: &str, bits: u64) -> Battery {
    Battery::builtin(name).unwrap().with_length(bits).unwrap()
}

fn on_bytes(battery: &Battery, bytes: &[u8]) -> Report {
    battery.run(battery.reading(Reading::default()).open(bytes, "bytes").unwrap()).unwrap()
}

fn p_values(report: &Report) -> Vec<f64> {
    report.results.iter().filter_map(|row| row.p).collect()
}

/// The file has TestU01 1.2.3's p-values on the same bytes, for the tests that have the same law here.
#[test]
fn the_p_values_are_testu01s() {
    let expected: Value = serde_json::from_str(include_str!("../data/bit-batteries.json")).unwrap();
    let bytes = emitted("splitmix64", 1 << 19);
    for (name, tests) in expected.as_object().unwrap() {
        let report = on_bytes(&sized(name, 1 << 22), &bytes);
        // From seed 0, word 2k is often word k doubled, and TestU01 counts the same 1,806 collisions for 128.
        let failed = Vec::from_iter(report.rows(RowVerdict::Fail).map(|row| (&*row.test, row.value)));
        let collisions = (name == "rabbit").then_some(("01_overlapping_collision", Some(1806.0)));
        assert_eq!(failed, Vec::from_iter(collisions), "{report}");
        for (test, p_values) in tests.as_object().unwrap() {
            let rows = Vec::from_iter(report.results.iter().filter(|row| row.test == *test));
            assert_eq!(rows.len(), p_values.as_array().unwrap().len(), "{test}");
            for (row, p) in rows.iter().zip(p_values.as_array().unwrap()) {
                assert!((row.p.unwrap() - p.as_f64().unwrap()).abs() < 1e-3, "{row:?} against {p}");
            }
        }
    }
}

#[test]
fn the_width_of_the_words_does_not_matter() {
    let bytes = emitted("pcg64", 1 << 16);
    for name in ["rabbit", "alphabit", "fips140"] {
        let battery = sized(name, 500_000);
        let expected = p_values(&on_bytes(&battery, &bytes));
        for width in [1, 7, 64] {
            let mut bits =
                bytes.iter().flat_map(|byte| (0..8).rev().map(move |bit| u64::from(byte >> bit & 1)));
            let words = Source::from_fn(|| bits.by_ref().take(width).fold(0, |word, bit| word << 1 | bit));
            assert_eq!(p_values(&battery.run(words.with_bits(width as u32).unwrap()).unwrap()), expected);
        }
    }
}

#[test]
fn a_short_string_gets_the_tests_that_hold_for_it() {
    for bits in [512, 3000, 40_000] {
        let battery = sized("rabbit", bits);
        let report = on_bytes(&battery, &emitted("pcg64", bits / 8));
        assert!(
            report.rows(RowVerdict::NotApplicable).count() > 10
                && report.rows(RowVerdict::NotRun).count() == 0
        );
        assert_ne!(report.verdict, Verdict::Fail);
    }
    assert_eq!(on_bytes(&sized("rabbit", 3000), &[0; 375]).verdict, Verdict::Fail);
}

#[test]
fn the_new_statistics_are_calibrated_and_catch_their_flaws() {
    for (name, only) in [("alphabit", "1,2,3"), ("rabbit", "7,11")] {
        let calibration = Calibrator::new(&sized(name, 1 << 16), 300).only(only).run().unwrap();
        assert!(
            calibration.sound && calibration.statistics.iter().all(|each| each.fit == Fit::Uniform),
            "{calibration}"
        );
        let mut rng = generator("pcg64");
        let sticky = Source::from_fn(|| {
            let word = rng.next_word();
            word | word >> 1 & rng.next_word()
        });
        let report = sized(name, 1 << 20).runner().only(only).run(sticky).unwrap();
        assert!(report.results.iter().all(|row| row.verdict == RowVerdict::Fail), "{report}");
    }
}

#[test]
fn columns_show_a_flaw_of_one_bit() {
    let run = |block| {
        let (mut rng, mut last) = (generator("pcg32"), 0);
        let slow_low_bit = Source::from_fn(|| {
            let word = rng.next_word() as u32;
            last = if word % 8 < 2 { last } else { word & 1 };
            word & !1 | last
        });
        let battery = sized("alphabit", 1 << 22).with_option("block", block).unwrap();
        battery.runner().only("1").run(slow_low_bit).unwrap().verdict
    };
    assert_eq!([run(32), run(1)], [Verdict::Pass, Verdict::Fail]);
}

#[test]
fn fips_counts_as_rngtest_does_and_allows_for_chance() {
    let counts = |report: &Report| Vec::from_iter(report.results[..6].iter().map(|row| row.value.unwrap()));
    let mut bytes = emitted("splitmix64", 4 + 2500 * 4000);
    let battery = sized("fips140", 8 * bytes.len() as u64);
    let report = on_bytes(&battery, &bytes);
    assert_eq!((counts(&report), report.verdict), (vec![1.0, 0.0, 0.0, 0.0, 1.0, 0.0], Verdict::Pass));

    bytes[1000..1012].fill(0);
    assert_eq!(on_bytes(&battery, &bytes).verdict, Verdict::Fail);
    bytes.iter_mut().step_by(6).for_each(|byte| *byte |= 1);
    let report = on_bytes(&battery, &bytes);
    assert_eq!(
        (counts(&report), report.verdict),
        (vec![2459.0, 728.0, 2361.0, 40.0, 2.0, 0.0], Verdict::Fail)
    );
}

/// The figures are those of AnotherAIS31TestTool 3.0.6 on the same bytes. Only T4's right guesses are those of NIST's
/// `ea_non_iid`, of which that tool counts two more.
#[test]
fn ais31_has_the_outside_tool_s_figures() {
    let report = on_bytes(&Battery::builtin("ais31").unwrap(), &emitted("chacha8", 510_000));
    let values = Vec::from_iter(report.results.iter().map(|row| (row.value.unwrap() * 1e4).round() / 1e4));
    assert_eq!(values, [10097.0, 16.5376, 501_176.0, 19.0, 500_570.0, 18.0]);
    assert!(
        report.to_string().contains("min-entropy 0.992905") && report.verdict == Verdict::Pass,
        "{report}"
    );
}

#[test]
fn ais31_judges_by_its_own_limits_and_allows_a_second_trial() {
    let sound = emitted("chacha8", 510_000);
    // One bit in 8 is set in one byte in `rarity`.
    let biased = |rarity: usize, bytes: usize| {
        let mut flawed = sound.clone();
        flawed[..bytes].iter_mut().step_by(rarity).for_each(|byte| *byte |= 1);
        flawed
    };
    for (bytes, bits, verdict, said) in [
        (biased(7, 510_000), 4_080_000, Verdict::Suspect, "far beyond chance"),
        (biased(1, 2500), 4_080_000, Verdict::Suspect, "The first trial failed"),
        (biased(1, 2500), 2_040_000, Verdict::Fail, "FAIL, in the one trial"),
        (biased(2, 510_000), 4_080_000, Verdict::Fail, "FAIL, in both trials"),
        (sound[..250_000].to_vec(), 2_040_000, Verdict::Incomplete, "255,000 bytes"),
    ] {
        let report = on_bytes(&sized("ais31", bits), &bytes);
        assert!(report.verdict == verdict && report.to_string().contains(said), "{report}");
    }
}

#[test]
fn ais31_is_calibrated() {
    let calibration = Calibrator::new(&Battery::builtin("ais31").unwrap(), 50).run().unwrap();
    assert!(calibration.sound, "{calibration}");
}
