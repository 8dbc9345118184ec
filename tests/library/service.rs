//! A noise source in service: claims, conditioners, health tests, drift and watches.

use std::io::{self, Read};

use rng_battery::{
    Assessment, Entropy, HealthTest, Input, Reading, Report, RowVerdict, Samples, Verdict, WatchEnding,
};

use super::{emitted, generator};

/// Samples of 4 bits, of which 5 has the chance 2^-H and the others share the rest. `entropy` gives H for each place.
fn source(count: usize, entropy: impl Fn(usize) -> f64) -> Vec<u8> {
    let bytes = emitted("chacha8", 4 * count as u64);
    let sample = |(place, four): (usize, &[u8; 4])| {
        let fraction = f64::from(u32::from_le_bytes(*four)) / 2f64.powi(32);
        let likeliest = (-entropy(place)).exp2();
        let other = (15.0 * (fraction - likeliest) / (1.0 - likeliest)) as u8;
        if fraction < likeliest { 5 } else { (6 + other) % 16 }
    };
    bytes.as_chunks().0.iter().enumerate().map(sample).collect()
}

fn run(entropy: Entropy, values: &[u8]) -> (Report, Assessment) {
    let report = entropy.run(&Samples::new(values.iter().copied(), None).unwrap()).unwrap();
    assert_eq!(Report::from_json(&report.to_json()).unwrap(), report);
    let assessment = report.entropy.clone().unwrap();
    (report, assessment)
}

#[test]
fn a_claim_caps_the_figure_and_a_requirement_judges_it() {
    let values = source(20_000, |_| 3.9);
    let (plain, _) = run(Entropy::default(), &values);
    let (report, assessment) = run(Entropy::default().claim(2.0).require(2.0), &values);
    assert_eq!((report.min_entropy, report.verdict), (Some(2.0), Verdict::Pass));
    assert_eq!(assessment.health_tests.unwrap().adaptive_proportion, Some(177));
    assert!(!report.to_string().contains("the figure."), "{report}");

    let (report, assessment) = run(Entropy::default().claim(4.0).require(3.9), &values);
    assert_eq!((report.min_entropy, report.verdict), (plain.min_entropy, Verdict::Fail));
    assert_eq!(assessment.health_tests.unwrap().adaptive_proportion, Some(62));
    assert!(report.summary().contains("less than the claim of 4"), "{report}");

    for wrong in [Entropy::default().claim(f64::NAN), Entropy::default().claim(1.0).require(2.0)] {
        assert!(wrong.check().unwrap_err().to_string().contains("--claim"));
    }
}

#[test]
fn a_lower_claim_eases_the_restart_tests() {
    let capture = Vec::from_iter(source(20_000, |_| 4.0).iter().map(|value| value & 1));
    let matrix = emitted("chacha8", 1_000_000).into_iter().map(|byte| byte < 64);
    let entropy = Entropy::default().restart(Samples::new(matrix, None).unwrap());
    assert_eq!(run(entropy.clone(), &capture).0.min_entropy, Some(0.0));
    let (report, _) = run(entropy.claim(0.2), &capture);
    assert_eq!((report.min_entropy, report.verdict), (Some(0.2), Verdict::Pass));
}

/// The figures are those of NIST's `ea_conditioning`.
#[test]
fn a_conditioner_is_credited_as_nist_s_program_does() {
    let values = source(20_000, |_| 3.9);
    let with = |spec: &str| Entropy::default().claim(2.0).conditioner(spec.parse().unwrap());
    let conditioning = |entropy| run(entropy, &values).1.conditioning.unwrap();
    let short = conditioning(with("vetted:in=512,out=256"));
    assert_eq!(
        (short.output_entropy, short.samples_for_full_entropy, short.full_entropy),
        (255.0, Some(160), false)
    );
    assert!(conditioning(with("vetted:in=640,out=256")).full_entropy);
    assert!(!conditioning(with("vetted:in=640,out=256,samples=159")).full_entropy);
    assert!(!conditioning(with("vetted:in=4096,out=256,width=128")).full_entropy);

    let output = |bytes: Vec<u8>| Samples::new(bytes, Some(8)).unwrap();
    let other = conditioning(with("other:in=4096,out=256").conditioned(output(emitted("chacha8", 20_000))));
    assert!((other.output_entropy - 199.551780194).abs() < 1e-6 && !other.full_entropy, "{other:?}");
    assert!(!run(with("other:in=64,out=8").conditioned(output(vec![0; 99])), &values).0.passed());
}

#[test]
fn a_stall_raises_alarms_at_its_place() {
    let mut values = source(20_000, |_| 3.9);
    values[10_239] = 4;
    values[10_240..10_440].fill(3);
    let (report, assessment) =
        run(Entropy::default().claim(3.0).health_alpha(0.5f64.powi(30)).rate(1e6), &values);
    let alarms = Vec::from_iter(assessment.alarms.unwrap().iter().map(|alarm| (alarm.test, alarm.sample)));
    assert_eq!(alarms, [(HealthTest::RepetitionCount, 10_250), (HealthTest::AdaptiveProportion, 10_353)]);
    // Each of 8 values starts a run of 11 with the chance 7/8 · 8^-11.
    let per_day = assessment.health_tests.unwrap().design.unwrap().tests[0].false_alarms_per_day.unwrap();
    assert!((per_day / (8.64e10 * 7.0 * 8f64.powi(-11)) - 1.0).abs() < 1e-9);
    assert!(report.to_string().contains("at sample 10250"), "{report}");
}

#[test]
fn a_source_that_fades_is_reported_with_the_place() {
    let fading = source(200_000, |place| if place < 180_000 { 3.9 } else { 3.0 });
    let (report, assessment) = run(Entropy::default().threads(1), &fading);
    let drift = assessment.drift.unwrap();
    assert_eq!((drift.start, drift.samples), (180_000, 20_000));
    assert!((drift.min_entropy - 3.0).abs() < 0.1 && (drift.elsewhere - 3.9).abs() < 0.1, "{drift:?}");
    assert!(
        report.summary().contains("samples 180000 to 199999") && report.to_html().contains("The red ones")
    );

    let (strict, again) = run(Entropy::default().require(3.1).threads(2), &fading);
    assert_eq!(again.segments, assessment.segments);
    assert_eq!(Vec::from_iter(strict.rows(RowVerdict::Fail).map(|row| &*row.statistic)), ["low stretch"]);
    assert_eq!(run(Entropy::default(), &source(200_000, |_| 3.9)).1.drift, None);
}

#[test]
fn a_requirement_holds_for_both_ends_where_the_middle_is_high() {
    let values = source(200_000, |place| if (14_000..186_000).contains(&place) { 3.9 } else { 2.9 });
    let (report, assessment) = run(Entropy::default().require(3.0), &values);
    let drift = assessment.drift.unwrap();
    assert_eq!((drift.start, drift.samples), (14_000, 172_000));
    let low = report.rows(RowVerdict::Fail).find(|row| row.statistic == "low stretch").unwrap();
    assert!((low.value.unwrap() - 2.9).abs() < 0.1, "{report}");
}

/// A device that has been unplugged.
struct Gone;

impl Read for Gone {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        Err(io::Error::other("no such device"))
    }
}

fn ending(report: &Report) -> WatchEnding {
    report.entropy.as_ref().unwrap().watch.as_ref().unwrap().ending
}

#[test]
fn a_watch_stops_at_the_first_shortfall_with_the_alarms_of_a_capture() {
    let values = source(100_000, |place| if place < 60_000 { 3.9 } else { 2.0 });
    let entropy = Entropy::default().claim(3.5).require(3.0).segment(10_000);
    let mut starts = Vec::new();
    let watch = entropy.clone().watch().on_segment(|segment| starts.push(segment.start));
    let report = watch.run(Input::reader(&values[..], "noise")).unwrap();
    assert_eq!(
        (report.verdict, ending(&report), report.values),
        (Verdict::Fail, WatchEnding::Shortfall, Some(70_000))
    );
    assert_eq!(starts, Vec::from_iter((0..70_000).step_by(10_000)));
    let alarms = report.entropy.unwrap().alarms;
    assert!(alarms.as_ref().unwrap().len() > 3);
    assert_eq!(alarms, run(entropy, &values[..70_000]).1.alarms);
}

#[test]
fn a_watch_judges_all_that_came_before_its_end() {
    let values = source(25_003, |_| 3.9);
    let watch = || Entropy::default().require(3.4).segment(12_500).watch();
    let report = watch().run(Input::reader(&values[..], "noise")).unwrap();
    assert_eq!((report.verdict, ending(&report)), (Verdict::Pass, WatchEnding::InputEnded));

    for count in [100, 25_003] {
        let report = watch().run(Input::reader(values[..count].chain(Gone), "noise")).unwrap();
        assert_eq!((report.verdict, report.values), (Verdict::Incomplete, Some(count as u64)));
        assert_eq!(
            report.entropy.unwrap().watch.unwrap().error.unwrap(),
            "cannot read noise: no such device"
        );
    }
    assert!(watch().run(Input::reader(Gone, "noise")).unwrap_err().to_string().contains("no such device"));

    let stuck_at_last = values.chain(&[7; 300][..]);
    assert_eq!(watch().run(Input::reader(stuck_at_last, "noise")).unwrap().verdict, Verdict::Fail);
    let of_generator = watch().max_samples(3000);
    assert_eq!(ending(&of_generator.run(generator("chacha8").into()).unwrap()), WatchEnding::Limit);
}

#[test]
fn a_watch_reads_every_form_as_a_capture_does() {
    let values = source(4000, |_| 3.9);
    let signed = String::from_iter(values.iter().map(|&value| format!("{}\n", i16::from(value) - 8)));
    let packed = Reading::default().format("packed".parse().unwrap()).bits(3);
    for (bytes, reading) in
        [(signed.as_bytes(), Reading::default().bits(4)), (&emitted("chacha8", 1500), packed)]
    {
        let entropy = Entropy::default().claim(3.0).health_alpha(0.01);
        let capture = entropy.run(&Samples::read(bytes, "noise", &reading, Samples::MOST).unwrap()).unwrap();
        let watched = entropy.watch().reading(reading).run(Input::reader(bytes, "noise")).unwrap();
        assert_eq!((&watched.estimates, watched.values), (&capture.estimates, Some(4000)));
        assert_eq!(watched.entropy.unwrap().alarms, capture.entropy.unwrap().alarms);
    }
    let too_wide = [&values[..], &[16]].concat();
    let watch = Entropy::default().segment(1000).watch().reading(Reading::default().bits(4));
    let report = watch.run(Input::reader(&too_wide[..], "noise")).unwrap();
    assert!(report.entropy.unwrap().watch.unwrap().error.unwrap().contains("needs 5 bits"));
}
