//! SP 800-90B. The expected figures are those of NIST's program, version 1.1.7, on the same samples.

use rng_battery::{Entropy, Of, Reading, Report, RowVerdict, Samples, Verdict};

use super::emitted;

/// The sum of two numbers from 0 to 7.
fn triangular(count: u64) -> Vec<u8> {
    emitted("chacha8", count).iter().map(|byte| (byte & 7) + (byte >> 5)).collect()
}

fn samples(values: &[u8]) -> Samples {
    Samples::new(values.iter().copied(), None).unwrap()
}

fn read(input: &[u8], reading: Reading) -> rng_battery::Result<Report> {
    Entropy::default().run(&Samples::read(input, "noise", &reading, Samples::MOST)?)
}

fn failures(report: &Report) -> Vec<&str> {
    report.rows(RowVerdict::Fail).map(|row| &*row.statistic).collect()
}

/// They are enough to fill the dictionaries of the last two predictors.
#[test]
fn every_estimate_is_nist_s() {
    let expected = [
        ("Most Common Value", Of::Bits, 0.951953815),
        ("Most Common Value", Of::Samples, 2.981171841),
        ("Collision", Of::Bits, 1.000000000),
        ("Markov", Of::Bits, 0.831963719),
        ("Compression", Of::Bits, 0.507761167),
        ("t-Tuple", Of::Bits, 0.846306932),
        ("LRS", Of::Bits, 0.931217653),
        ("t-Tuple", Of::Samples, 2.917479551),
        ("LRS", Of::Samples, 3.546159606),
        ("MultiMCW Prediction", Of::Bits, 0.962291533),
        ("MultiMCW Prediction", Of::Samples, 3.026202528),
        ("Lag Prediction", Of::Bits, 0.990465964),
        ("Lag Prediction", Of::Samples, 3.383692727),
        ("MultiMMC Prediction", Of::Bits, 0.803541658),
        ("MultiMMC Prediction", Of::Samples, 2.999248675),
        ("LZ78Y Prediction", Of::Bits, 0.827109379),
        ("LZ78Y Prediction", Of::Samples, 2.998794638),
    ];
    let report = Entropy::default().run(&samples(&triangular(150_000))).unwrap();
    assert_eq!(report.estimates.len(), expected.len());
    for (name, of, figure) in expected {
        let found =
            report.estimates.iter().find(|estimate| estimate.name == name && estimate.of == of).unwrap();
        assert!((found.min_entropy - figure).abs() < 1e-8, "{found:?}");
    }
    assert!((report.min_entropy.unwrap() - 2.031044669).abs() < 1e-8);
    assert!(report.to_string().contains("Compression, on the bits, set the figure"), "{report}");
    assert_eq!(Report::from_json(&report.to_json()).unwrap(), report);
}

#[test]
fn every_statistic_of_the_iid_track_is_nist_s_on_any_threads() {
    let expected = [
        216.2305715,
        126.7991112,
        8.0,
        227.6152,
        6650.0,
        7.0,
        5433.0,
        4989.0,
        17.0,
        5.0065098,
        12.0,
        822.0,
        847.0,
        830.0,
        833.0,
        847.0,
        486160.0,
        489164.0,
        487438.0,
        487047.0,
        485562.0,
        4993.0,
    ];
    let run = |threads| Entropy::default().iid().threads(threads).run(&samples(&triangular(10_000))).unwrap();
    let report = run(1);
    let found: Vec<f64> =
        report.results.iter().filter(|row| row.test == "iid").filter_map(|row| row.value).collect();
    assert_eq!(found.len(), expected.len(), "{report}");
    assert!(found.iter().zip(expected).all(|(found, expected)| (found - expected).abs() < 1e-6), "{found:?}");
    assert_eq!(report.verdict, Verdict::Pass);
    assert!((report.min_entropy.unwrap() - 2.880625102).abs() < 1e-8);
    assert_eq!(run(3).results, report.results);
}

#[test]
fn an_echo_that_only_shuffling_shows_fails_the_iid_track() {
    let mut values = triangular(10_000);
    (32..values.len()).step_by(5).for_each(|at| values[at] = values[at - 32]);
    let report = Entropy::default().iid().run(&samples(&values)).unwrap();
    assert!(failures(&report).iter().any(|statistic| statistic.ends_with("at lag 32")), "{report}");
    assert_eq!(report.min_entropy, Some(report.entropy.unwrap().non_iid));
}

#[test]
fn a_source_that_always_starts_alike_fails_the_restart_tests() {
    let mut bits: Vec<u8> = emitted("chacha8", 1_020_000).iter().map(|&byte| u8::from(byte < 80)).collect();
    let capture = samples(&bits.split_off(1_000_000));
    let run = |matrix: &[u8]| Entropy::default().restart(samples(matrix)).run(&capture);
    assert_eq!(run(&bits).unwrap().verdict, Verdict::Pass);
    bits.iter_mut().step_by(1000).for_each(|bit| *bit = 1);
    let report = run(&bits).unwrap();
    assert!(failures(&report).contains(&"sanity check") && report.min_entropy == Some(0.0), "{report}");
    assert!(run(&bits[1..]).unwrap_err().to_string().contains("999999 samples"));
}

#[test]
fn every_form_gives_the_figure_of_its_values() {
    let values = triangular(2000);
    let figure = read(&values, Reading::default()).unwrap().min_entropy;
    let table = |cell: fn(u8) -> String| {
        String::from_iter(
            values.iter().enumerate().map(|(time, &value)| format!("{time},{}\r\n", cell(value))),
        )
    };
    for text in
        [table(|value| value.to_string()), table(|value| format!("{:.3}", f64::from(value) * 0.013 - 0.1))]
    {
        let report =
            read(format!("time,adc\r\n{text}").as_bytes(), Reading::default().column("adc")).unwrap();
        assert_eq!(report.min_entropy, figure);
    }

    let bytes = emitted("chacha8", 1000);
    let spelt = String::from_iter(bytes.iter().map(|byte| format!("{byte:08b}")));
    let levels: Vec<u8> = spelt.bytes().map(|digit| if digit == b'1' { b'B' } else { b'A' }).collect();
    let packed = read(&bytes, Reading::default().format("packed".parse().unwrap())).unwrap();
    for input in [spelt.as_bytes(), &levels] {
        assert_eq!(read(input, Reading::default()).unwrap().estimates, packed.estimates);
    }
}

#[test]
fn wide_samples_keep_their_noisy_bits() {
    let wide = emitted("chacha8", 5000).into_iter().map(|byte| 0x4000 | u16::from(byte & 31) << 4);
    let report = Entropy::default().run(&Samples::new(wide, Some(16)).unwrap()).unwrap();
    assert!(report.to_html().contains("Each bit by itself"));
    let assessment = report.entropy.unwrap();
    assert_eq!((assessment.each_bit.len(), assessment.each_bit[14]), (16, 0.0));
    assert_eq!(assessment.kept_bits, [4, 5, 6, 7, 8]);
}

#[test]
fn stuck_cyclic_and_tiny_input_get_no_credit() {
    for values in [vec![7; 5000], [0, 1].repeat(2500), triangular(100).repeat(50)] {
        let report = Entropy::default().iid().run(&samples(&values)).unwrap();
        assert!(report.verdict == Verdict::Fail && report.min_entropy.unwrap() < 0.01, "{report}");
    }
    for count in [32, 33, 70] {
        let report = Entropy::default().iid().run(&samples(&triangular(count))).unwrap();
        assert!(report.min_entropy.unwrap() < 3.0 && report.to_string().contains("Warning"), "{report}");
    }
    let refusal = |input: &[u8], reading| read(input, reading).unwrap_err().to_string();
    assert!(
        refusal(&b"low\nhigh\nhigh\nmiddle\nlow\n".repeat(99), Reading::default())
            .ends_with("one whole number")
    );
    assert!(refusal(&[1, 2, 3], Reading::default()).contains("has 3 samples"));
    assert!(refusal(&triangular(100), Reading::default().bits(3)).contains("needs 4 bits"));
}

#[test]
fn a_pseudo_random_stream_is_called_that() {
    let recurrence =
        |spec| read(&emitted(spec, 40_000), Reading::default()).unwrap().summary().contains("pseudo-random");
    assert!(recurrence("xorshift128") && !recurrence("chacha8"));
    // Each bit of this sum is even, but the values crowd to the middle.
    let bytes = emitted("chacha8", 160_000);
    let quarter = |pair: &[u8]| u16::from_le_bytes([pair[0], pair[1]]) / 4;
    let bell = bytes.chunks(8).map(|four| four.chunks(2).map(quarter).sum::<u16>());
    let report = Entropy::default().run(&Samples::new(bell, None).unwrap()).unwrap();
    assert_eq!(report.entropy.unwrap().recurrence, None);
}
