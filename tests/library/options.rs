//! An option is declared once and reaches every front end, and every way into a run fits its battery alike.

use rng_battery::{Battery, FrontEnd, Input, Job, Reading, Report, Settings, Source, Verdict};

use crate::{emitted, generator, quick};

fn settings(options: &[(&str, &str)]) -> Settings {
    let mut settings = Settings::default();
    for (name, text) in options {
        settings.set(name, text).unwrap();
    }
    settings
}

#[test]
fn a_report_keeps_the_options_that_decide_its_results_and_no_others() {
    let options = [("only", "gap"), ("max_bytes", "2MiB"), ("keep_going", "true"), ("threads", "1")];
    let report = quick().runner().with(&settings(&options)).unwrap().run(generator("pcg64")).unwrap();
    let json = serde_json::to_value(&report).unwrap();
    assert_eq!(
        json["options"],
        serde_json::json!({ "keep_going": "true", "max_bytes": "2097152", "only": "gap" })
    );
    assert_eq!((report.job(), report.only.as_deref()), (Job::Run, Some("gap")));

    let again = quick().runner().options_of(&report).unwrap().run(generator("pcg64")).unwrap();
    assert_eq!(again.results, report.results);
}

#[test]
fn a_report_with_an_option_of_a_later_version_opens_but_is_not_repeated() {
    let mut json = serde_json::to_value(quick().run(generator("pcg64")).unwrap()).unwrap();
    json["options"] = serde_json::json!({ "later": "1" });
    let report = Report::from_json(&json.to_string()).unwrap();
    let error = quick().runner().options_of(&report).err().unwrap();
    assert!(error.to_string().contains("the option `later`"), "{error}");
}

#[test]
fn a_report_advises_in_the_spelling_of_its_front_end() {
    let narrow: Vec<u8> = emitted("minstd", 400_000);
    for (front_end, diagnosis, summary) in [
        (FrontEnd::Program, "give --bits 31.", "--min-bytes"),
        (FrontEnd::Python, "give bits=31.", "min_bytes="),
        (FrontEnd::Campaign, "give `[input] bits = 31`.", "`min_bytes`"),
    ] {
        let battery = quick();
        let runner = battery.runner().front_end(front_end).min_bytes(1 << 20);
        let report = runner.run_on(Input::reader(&narrow[..], "--bits")).unwrap();
        let stored = Report::from_json(&report.to_json()).unwrap();
        assert!(stored.diagnosis.as_ref().unwrap().ends_with(diagnosis), "{stored}");
        assert!(stored.summary().contains(summary) && stored.summary().contains("--bits failed"), "{stored}");
    }
}

#[test]
fn a_source_that_is_open_already_is_fitted_as_an_input_is() {
    let nist = Battery::builtin("nist").unwrap();
    let runner = || nist.runner().only("nist_frequency,nist_runs,nist_cumulative");
    // The first is shorter than what is read to recognise a form, and the second longer.
    for length in [3001, 200_000] {
        let bytes = emitted("pcg32", length);
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("bits");
        std::fs::write(&path, &bytes).unwrap();

        let expected = runner().run_on(Input::file(&path)).unwrap();
        assert_eq!(expected.verdict, Verdict::Pass, "{expected}");
        let reading = Reading::default();
        for report in [
            runner().run_on(Input::reader(&bytes[..], "pipe")),
            runner().run(reading.open(&bytes[..], "pipe").unwrap()),
            runner().run(reading.open_file(&path).unwrap()),
        ] {
            assert_eq!(report.unwrap().results, expected.results);
        }
    }
}

#[test]
fn a_stored_battery_has_its_input_read_as_its_run_had() {
    let nist = Battery::builtin("nist").unwrap().with_length(8000).unwrap().with_sequences(1).unwrap();
    let bytes = emitted("pcg32", 1000);
    let run = |battery: &Battery, source: Source| battery.runner().only("nist_runs").run(source).unwrap();
    let as_words = run(&nist, Source::from_reader(&bytes[..], rng_battery::Format::U32));
    let opened = || Reading::default().open(&bytes[..], "pipe").unwrap();
    assert_eq!(run(&Battery::of_report(&as_words).unwrap(), opened()).results, as_words.results);
    let as_a_string = run(&nist, opened());
    assert_ne!(as_a_string.results, as_words.results);
    let stored = Battery::of_report(&as_a_string).unwrap();
    let again = stored.runner().only("nist_runs").run_on(Input::reader(&bytes[..], "pipe")).unwrap();
    assert_eq!(again.results, as_a_string.results);
}
