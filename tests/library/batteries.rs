//! What the built-in batteries say.

use rng_battery::{Battery, Calibrator, Fit, Format, RowVerdict, Source, StatisticFit, Verdict};

use crate::generator;

fn small() -> Battery {
    Battery::builtin("small").unwrap()
}

#[test]
fn smallcrush_agrees_with_testu01() {
    let reference: serde_json::Value = serde_json::from_str(include_str!("../data/smallcrush.json")).unwrap();
    let report = Battery::builtin("smallcrush").unwrap().run(generator("splitmix64")).unwrap();
    assert_eq!(report.results.len(), 15);
    for (row, expected) in report.results.iter().zip(reference["results"].as_array().unwrap()) {
        assert!((row.p.unwrap() - expected["p"].as_f64().unwrap()).abs() < 1e-4, "{row:?}");
        assert!(
            expected["value"].as_f64().is_none_or(|value| (row.value.unwrap() - value).abs() < 0.006),
            "{row:?}"
        );
        assert_eq!(row.degrees_of_freedom, expected["degrees_of_freedom"].as_u64());
    }
}

#[test]
fn the_larger_batteries_have_their_sizes_and_keep_to_the_budget() {
    for (name, tests, statistics) in [("crush", 96, 144), ("bigcrush", 106, 160), ("large", 160, 0)] {
        let battery = Battery::builtin(name).unwrap();
        let plan = battery.runner().plan(generator("pcg32").origin()).unwrap();
        assert!(plan.tests.len() == tests && plan.memory <= 4 << 30, "{plan}");
        if statistics > 0 {
            assert_eq!(
                battery.runner().max_bytes(4).run(generator("pcg32")).unwrap().results.len(),
                statistics
            );
        }
    }
}

#[test]
fn crush_finds_the_linearity_of_the_mersenne_twister() {
    let crush = Battery::builtin("crush").unwrap();
    let report = crush.runner().only("71,72").run(generator("mt19937")).unwrap();
    assert_eq!(crush.runner().only("1").plan(generator("pcg32").origin()).unwrap().tests.len(), 1);
    let failed: Vec<&str> = report.rows(RowVerdict::Fail).map(|row| row.test.as_str()).collect();
    assert_eq!(failed, ["71_complexity_jumps", "72_complexity_jumps"]);
}

#[test]
fn small_passes_sound_generators() {
    for spec in ["int2", "mrg8", "pcg64", "chacha20"] {
        let report = small().run(generator(spec)).unwrap();
        assert_eq!(report.verdict, Verdict::Pass, "{report}");
    }
}

#[test]
fn small_fails_flawed_generators_and_says_why() {
    for spec in ["randu", "minstd", "drand48", "xorshift32"] {
        let report = small().run(generator(spec)).unwrap();
        assert_eq!(report.verdict, Verdict::Fail, "{report}");
        assert!(
            report
                .rows(RowVerdict::Fail)
                .all(|row| row.bits.is_some() == row.p.is_some() && row.meaning.is_some())
        );
    }
}

#[test]
fn small_fails_stuck_sources() {
    for cycle in [[0u32, 0], [0x5555_5555, 0xdead_beef]] {
        let mut words = cycle.into_iter().cycle();
        let report = small().run(Source::from_fn(|| words.next().unwrap())).unwrap();
        assert_eq!(report.verdict, Verdict::Fail);
        assert_eq!(report.rows(RowVerdict::NotRun).count(), 0);
    }
}

#[test]
fn small_needs_at_most_256_mib_in_any_format() {
    for format in [Format::U8, Format::U16, Format::U32, Format::U64] {
        let plan = small().runner().plan(Source::from_reader(std::io::empty(), format).origin()).unwrap();
        assert!(plan.bytes.unwrap() <= 256 << 20 && plan.memory <= 400 << 20 && plan.passes == 1, "{plan}");
    }
}

/// Each kind of test is calibrated more closely beside its code, at a smaller size.
#[test]
fn small_is_calibrated() {
    let calibration = Calibrator::new(&small(), 20).generator("pcg64").run().unwrap();
    // These are the worst of many rare counts, and their p-values are bounds.
    let bounds = [
        ("near_repeats", "any recent"),
        ("value_counts", "commonest"),
        ("value_counts", "rarest"),
        ("value_pairs", "residue pairs"),
        ("value_gaps", "longest wait"),
        ("value_shape", "largest gap"),
    ];
    // So are those of the clearest of many lags, cuts or waves.
    let searches = ["trend", "autocorrelation", "periodogram", "cycle", "replay", "waves"]
        .map(|test| format!("value_{test}"));
    let is_right = |row: &StatisticFit| {
        row.fit == Fit::Uniform
            || row.fit == Fit::Conservative
                && (bounds.contains(&(&row.test, &row.statistic)) || searches.contains(&row.test))
    };
    assert!(calibration.sound && calibration.statistics.iter().all(is_right), "{calibration}");
}

#[test]
fn a_flawed_generator_does_not_calibrate() {
    let calibration = Calibrator::new(&small(), 20).generator("randu").only("spectral_3d").run().unwrap();
    assert!(!calibration.sound && calibration.failed_runs == 20, "{calibration}");
}
