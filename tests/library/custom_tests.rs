//! Tests that a user has written, in a battery beside the built-in ones.

use rng_battery::{
    Battery, CustomTest, ErrorKind, Half, Measurement, Monitor, Report, Row, RowVerdict, Source, Verdict,
};

use crate::{generator, quick};

const OPEN: &str = "[[test]]\nkind = 'bit_frequency'\nsamples = 'all'";

/// Its statistic is a checksum of its values in their order, and its p-value is what it is told.
#[derive(Clone)]
struct Checksum {
    samples: u64,
    bits: u32,
    memory: u64,
    p: f64,
    sum: u64,
}

impl Checksum {
    fn new(samples: u64) -> Self {
        Self { samples, bits: 32, memory: 0, p: 0.5, sum: 0 }
    }

    /// The statistic of these values, found without a run.
    fn of(mut self, values: impl Iterator<Item = u64>) -> Option<f64> {
        self.update(&Vec::from_iter(values.take(self.samples as usize)));
        Some(self.finish().value)
    }
}

impl CustomTest for Checksum {
    fn samples(&self) -> u64 {
        self.samples
    }

    fn bits(&self) -> u32 {
        self.bits
    }

    fn memory(&self) -> u64 {
        self.memory
    }

    fn meaning(&self) -> &str {
        "The checksum is wrong."
    }

    fn update(&mut self, values: &[u64]) {
        for &value in values {
            self.sum = self.sum.wrapping_mul(0x9e37_79b9_7f4a_7c15).wrapping_add(value);
        }
    }

    fn finish(self) -> Measurement {
        Measurement::new((self.sum % (1 << 52)) as f64, self.p).with_detail("as told")
    }
}

/// Gives this measurement, whatever it reads.
#[derive(Clone)]
struct Constant(Measurement);

impl CustomTest for Constant {
    fn samples(&self) -> u64 {
        100
    }

    fn update(&mut self, _: &[u64]) {}

    fn finish(self) -> Measurement {
        self.0
    }
}

fn own_row(report: &Report) -> &Row {
    report.results.iter().find(|row| row.test == "own").unwrap()
}

fn words(spec: &str) -> impl Iterator<Item = u64> {
    let mut generator = generator(spec);
    std::iter::repeat_with(move || generator.next_word())
}

#[test]
fn it_gets_the_top_bits_of_its_words_in_order_and_changes_no_other_row() {
    let without = quick().run(generator("pcg64")).unwrap();
    for (bits, threads) in [(1, 1), (13, 3), (32, 2), (64, 4)] {
        let test = Checksum { bits, ..Checksum::new(300_001) };
        let battery = quick().with_test("own", test.clone()).unwrap();
        let report = battery.runner().threads(threads).run(generator("pcg64")).unwrap();
        let row = own_row(&report);
        assert_eq!(row.value, test.of(words("pcg64").map(|word| word >> (64 - bits))));
        assert_eq!((row.kind.as_str(), row.p, row.detail.as_deref()), ("custom", Some(0.5), Some("as told")));
        assert_eq!(report.results[..without.results.len()], without.results);
    }
}

#[test]
fn narrow_words_are_joined_and_too_few_are_no_pass() {
    let test = Checksum { bits: 16, ..Checksum::new(1000) };
    let battery = quick().with_test("own", test.clone()).unwrap();
    let bytes = || {
        let mut words = words("pcg64");
        Source::from_fn(move || words.next().unwrap() as u8)
    };
    let first: Vec<u8> = words("pcg64").take(2000).map(|word| word as u8).collect();
    let pairs = first.as_chunks().0.iter().map(|pair| u16::from_be_bytes(*pair).into());
    assert_eq!(own_row(&battery.runner().only("own").run(bytes()).unwrap()).value, test.of(pairs));

    let short = battery.runner().only("own").max_bytes(1999).run(bytes()).unwrap();
    assert_eq!((own_row(&short).verdict, short.verdict), (RowVerdict::NotRun, Verdict::Incomplete));
}

#[test]
fn a_small_p_fails_with_its_meaning_and_a_large_one_passes() {
    let run = |p| {
        let battery = quick().with_test("own", Checksum { p, ..Checksum::new(10) }).unwrap();
        battery.run(generator("pcg64")).unwrap()
    };
    assert_eq!(run(1.0).verdict, Verdict::Pass);
    for p in [1e-11, 0.0] {
        let report = Report::from_json(&serde_json::to_string(&run(p)).unwrap()).unwrap();
        assert_eq!(report.verdict, Verdict::Fail);
        assert!(report.to_string().contains("The checksum is wrong."), "{report}");
    }
}

#[test]
fn a_result_that_is_no_number_is_an_error_and_never_a_pass() {
    for (value, p, cause) in [
        (1.0, f64::NAN, "its p-value is NaN"),
        (1.0, -0.1, "its p-value is -0.1"),
        (1.0, 1.5, "its p-value is 1.5"),
        (f64::NAN, 0.5, "its statistic is NaN"),
        (f64::INFINITY, 0.5, "its statistic is inf"),
    ] {
        for battery in [quick(), Battery::from_toml(OPEN).unwrap()] {
            let battery = battery.with_test("own", Constant(Measurement::new(value, p))).unwrap();
            let monitor = Monitor::default();
            let error =
                battery.runner().monitor(&monitor).max_bytes(1 << 22).run(generator("pcg64")).unwrap_err();
            assert!(error.to_string().contains("`own`") && error.to_string().contains(cause), "{error}");
            assert_eq!(monitor.snapshot().unwrap().verdict, Verdict::Incomplete);
        }
    }
}

#[test]
fn senseless_sizes_and_names_are_refused() {
    let sound = Checksum::new(10);
    for (name, test, cause) in [
        ("own", Checksum::new(0), "`samples` must be from 1"),
        ("own", Checksum::new(u64::MAX), "`samples` must be from 1"),
        ("own", Checksum { bits: 0, ..sound }, "`bits` must be from 1 to 64"),
        ("own", Checksum { bits: 65, ..sound }, "`bits` must be from 1 to 64"),
        ("own", Checksum { memory: 5 << 30, ..sound }, "the battery's `memory` leaves 4 GiB"),
        ("own", Checksum { memory: u64::MAX, ..sound }, "the battery's `memory` leaves 4 GiB"),
        ("gap", sound.clone(), "another test has that name"),
        ("", sound.clone(), "1 to 100 characters"),
    ] {
        let error = quick().with_test(name, test).unwrap_err();
        assert!(error.kind() == ErrorKind::Battery && error.to_string().contains(cause), "{error}");
    }
}

#[test]
fn it_joins_an_open_ended_run_and_outlasts_a_change_of_the_battery() {
    let test = Checksum::new(50_000);
    let expected = test.clone().of(words("pcg64").map(|word| word >> 32));
    let open = Battery::from_toml(OPEN).unwrap().with_test("own", test.clone()).unwrap();
    assert_eq!(own_row(&open.runner().max_bytes(1 << 20).run(generator("pcg64")).unwrap()).value, expected);

    let halved = Battery::builtin("smallcrush").unwrap().with_test("own", test).unwrap();
    let halved = halved.with_halves(&Half::ALL, 64).unwrap();
    assert_eq!(own_row(&halved.runner().only("own").run(generator("pcg64")).unwrap()).value, expected);
}

#[test]
fn only_a_program_that_has_the_test_can_run_its_report_again() {
    let with = |samples| quick().with_test("own", Checksum::new(samples)).unwrap();
    let battery = with(1 << 20);
    let whole = battery.run(generator("pcg64")).unwrap();

    let stop = std::sync::Arc::new(true.into());
    let stopped = battery.runner().interrupted_by(stop).threads(1).run(generator("pcg64")).unwrap();
    assert_eq!(own_row(&stopped).verdict, RowVerdict::NotRun);
    let resume = |battery: &Battery| battery.runner().resume(&stopped)?.run(generator("pcg64"));
    assert_eq!(resume(&battery).unwrap().results, whole.results);

    for (error, cause) in [
        (Battery::of_report(&whole).unwrap_err(), "`own` is not built in"),
        (resume(&quick()).unwrap_err(), "`own` is not built in"),
        (resume(&with(1000)).unwrap_err(), "`own` had other samples or bits"),
        (Battery::from_toml("[[test]]\nkind = 'custom'").unwrap_err(), "there is no kind of test"),
    ] {
        assert!(error.to_string().contains(cause), "{error}");
    }
}
