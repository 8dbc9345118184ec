//! The `nist` battery against NIST's program, and beyond it.

use num_bigint::BigUint;
use rng_battery::{Battery, Reading, Report, Row, RowVerdict, Source, Verdict};

use crate::{emitted, generator};

fn nist(length: u64, sequences: u64) -> Battery {
    Battery::builtin("nist").unwrap().with_length(length).unwrap().with_sequences(sequences).unwrap()
}

fn run_on_bytes(battery: &Battery, bytes: &[u8]) -> Report {
    battery.run(battery.reading(Reading::default()).open(bytes, "bytes").unwrap()).unwrap()
}

fn rows<'a>(report: &'a Report, name: &str) -> Vec<&'a Row> {
    report.results.iter().filter(|row| row.nist.as_ref().unwrap().name == name).collect()
}

/// The first 1,000,000 binary digits of e = 10.1011…
fn e() -> Vec<u8> {
    /// The sum of a!/k! for a < k ≤ b, as a fraction.
    fn sum(a: u32, b: u32) -> (BigUint, BigUint) {
        if b == a + 1 {
            return (1u32.into(), b.into());
        }
        let ((p, q), (r, s)) = (sum(a, a.midpoint(b)), sum(a.midpoint(b), b));
        (p * &s + r, q * s)
    }
    let (p, q) = sum(0, 70_000);
    (((p + &q) << 999_998u32) / q).to_bytes_be()
}

#[test]
fn agrees_with_nists_program_on_e() {
    let e = e();
    let reference: serde_json::Value = serde_json::from_str(include_str!("../data/nist-e.json")).unwrap();
    let report = run_on_bytes(&nist(1_000_000, 1), &e);
    let mut checked = 0;
    for (name, expected) in reference.as_object().unwrap().iter().filter(|entry| entry.1.is_array()) {
        for (row, p) in rows(&report, name).into_iter().zip(expected.as_array().unwrap()) {
            assert!((row.p.unwrap() - p.as_f64().unwrap()).abs() < 1e-6, "{row:?}");
            checked += 1;
        }
    }
    let summary = report.nist.as_ref().unwrap();
    assert_eq!((checked, report.results.len(), report.verdict), (188, 188, Verdict::Pass));
    assert_eq!((summary.verdict, summary.starred), (Verdict::Fail, 4));
    assert_eq!(Report::from_json(&report.to_json()).unwrap(), report);

    // Lines of its final analysis, at an odd length.
    let report = run_on_bytes(&nist(10_001, 57), &e);
    assert!(
        report
            .to_markdown()
            .contains("| 5 | 2 | 5 | 9 | 8 | 5 | 8 | 5 | 6 | 4 | 0.437274   | 55/57   | Frequency |")
    );
    let text = report.to_string().split_whitespace().collect::<Vec<_>>().join(" ");
    for line in [
        "5 2 5 9 8 5 8 5 6 4 0.437274 55/57 Frequency",
        "6 6 4 10 7 5 7 4 6 2 0.401199 55/57 CumulativeSums",
        "10 2 6 6 6 8 5 2 6 6 0.249284 57/57 LongestRun",
        "4 11 4 4 6 2 9 5 7 5 0.129620 56/57 FFT",
        "8 4 3 9 2 11 5 7 4 4 0.062821 56/57 NonOverlappingTemplate",
        "39 5 3 4 3 1 1 1 0 0 0.000000 * 43/57 * ApproximateEntropy",
        "6 3 8 6 2 9 9 4 5 5 0.249284 53/57 * LinearComplexity",
    ] {
        assert!(text.contains(line), "{line}\n{report}");
    }
    assert!(report.to_html().contains("<th>C10</th>"));
}

#[test]
fn what_does_not_apply_says_why() {
    let report = nist(1000, 1).run(generator("pcg64")).unwrap();
    for (name, why) in
        [("Universal", "387840 bits"), ("Rank", "1024 bits"), ("RandomExcursions", "500 cycles")]
    {
        let row = rows(&report, name)[0];
        assert_eq!((row.verdict, row.p), (RowVerdict::NotApplicable, None));
        assert!(row.detail.as_ref().unwrap().contains(why), "{row:?}");
    }
    let serial = rows(&report, "Serial")[0];
    assert!(serial.verdict == RowVerdict::NotApplicable && serial.p.is_some());
    let plan = nist(1 << 30, 1).runner().plan(Source::from(generator("pcg64")).origin()).unwrap();
    assert_eq!((plan.passes, plan.bytes), (1, Some(1 << 27)));
}

#[test]
fn the_standards_faults_do_not_fail_a_sound_source() {
    let report =
        nist(2000, 5000).runner().only("frequency,sums,runs,dft,entropy").run(generator("pcg64")).unwrap();
    assert_eq!((report.verdict, report.nist.unwrap().verdict), (Verdict::Pass, Verdict::Fail));

    // An excess of 4.2 standard deviations makes NIST's runs test give 0.
    let mut bytes = emitted("pcg64", 1250);
    for index in 0.. {
        if bytes.iter().map(|byte| byte.count_ones()).sum::<u32>() >= 5210 {
            break;
        }
        bytes[index] |= 1;
    }
    let battery = Battery::from_toml("[[test]]\nkind = 'nist_runs'\nlength = 10_000\nsequences = 1").unwrap();
    let report = run_on_bytes(&battery, &bytes);
    assert_eq!((report.results[0].p, report.verdict), (Some(0.0), Verdict::Pass));
}

#[test]
fn stuck_sources_fail() {
    for (word, sequences) in [(0u32, 1), (u32::MAX, 3), (0x5555_5555, 1), (0xdead_beef, 3)] {
        let report = nist(10_000, sequences).run(Source::from_fn(|| word)).unwrap();
        assert_eq!((report.verdict, report.nist.as_ref().unwrap().verdict), (Verdict::Fail, Verdict::Fail));
        assert_eq!(Report::from_json(&report.to_json()).unwrap(), report);
    }
}
