//! Users' own batteries.

use std::fs;

use rng_battery::{Battery, ErrorKind};

use crate::{QUICK, generator, quick};

fn names(battery: &Battery) -> Vec<String> {
    battery
        .runner()
        .plan(generator("pcg32").origin())
        .unwrap()
        .tests
        .into_iter()
        .map(|test| test.test)
        .collect()
}

#[test]
fn mistakes_are_refused_with_line_and_mend() {
    for (text, expected) in [
        ("", "battery:1: the battery has no tests"),
        ("name = ", "battery:1:"),
        ("\ninclud = ['small']", "battery:2: a battery has no key `includ`; did you mean `include`?"),
        ("include = ['smal']", "did you mean `small`?"),
        ("include = 'small'", "battery:1: `include`: invalid type"),
        ("[test]\nkind = 'runs'", "[[test]], in double brackets"),
        ("\n[[test]]\nsamples = 5", "battery:2: this test needs a `kind`"),
        (
            "[[test]]\nkind = 'birthday'",
            "battery:2: there is no kind of test `birthday`; did you mean `birthday_spacings`?",
        ),
        ("[[test]]\nkind = 'runs'", "battery:1: this test needs `samples`"),
        (
            "[[test]]\nkind = 'runs'\nsample = 500",
            "battery:3: a runs test has no key `sample`; did you mean `samples`?",
        ),
        ("[[test]]\nkind = 'runs'\nsamples = 5", "battery:3: `samples` must be from 100 to"),
        ("[[test]]\nkind = 'runs'\nsamples = 500.5", "battery:3: `samples`: invalid type"),
        ("[[test]]\nkind = 'runs'\nsamples = '2^2^99'", "battery:3: `samples`: cannot read"),
        (
            "[[test]]\nkind = 'runs'\nsamples = 500\nview = { lo = 3 }",
            "battery:4: a view has no key `lo`; did you mean `low`?",
        ),
        (
            "[[test]]\nkind = 'runs'\nsamples = 500\nview = 'low'",
            "battery:4: `view` must be written as a table",
        ),
        ("[[test]]\nkind = 'runs'\nsamples = 1e13\nview = { every = 1e6 }", "more than 2^50 words"),
        ("[[test]]\nkind = 'runs'\nsamples = 500\nname = \"a\\u001b\"", "battery:4: a name is"),
        (
            "[[test]]\nkind = 'runs'\nsamples = 500\n[[test]]\nkind = 'runs'\nsamples = 500\nname = 'runs'",
            "battery:7: another test is named",
        ),
        (
            "[[test]]\nkind = 'birthday_spacings'\nsamples = 1e6\ndivisions = 256\ndimensions = 4",
            "battery:3: with 4294967296 cells the Poisson law holds up to 8192",
        ),
        (
            "[[test]]\nkind = 'matrix_rank'\nsamples = 99\nrows = 8\ncolumns = 60\nbits_per_word = 8",
            "fewer than two classes",
        ),
        (
            "[[test]]\nkind = 'spectral_sequence'\nblock_length = 65536\nblocks = 1\nwave_vectors = [[1, -2], [-1, 2]]",
            "battery:5: wave vector [-1, 2] says the same",
        ),
        (
            "memory = '1MiB'\n[[test]]\nkind = 'repeat_distance'\nsamples = '2^28'\nbits = 20",
            "the battery's `memory` is 1 MiB",
        ),
    ] {
        let error = Battery::from_toml(text).unwrap_err();
        assert!(
            error.kind() == ErrorKind::Battery && error.to_string().contains(expected),
            "{text}\n{error}"
        );
    }
}

#[test]
fn includes_are_relative_and_counted_once() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    fs::create_dir(path("parts")).unwrap();
    fs::write(path("parts/quick.toml"), QUICK).unwrap();
    fs::write(path("parts/more.toml"), format!("include = ['quick.toml']\n{QUICK}")).unwrap();
    fs::write(path("mine.toml"), "include = ['parts/quick.toml', 'parts/more.toml', 'smallcrush.toml']")
        .unwrap();
    let battery = Battery::load(path("mine.toml")).unwrap();
    assert_eq!(battery.name(), "mine");
    assert_eq!(
        names(&battery)[..7],
        ["serial", "gap", "serial_2", "gap_2", "birthday_spacings", "collision", "gap_3"]
    );

    fs::write(path("parts/quick.toml"), "include = ['../mine.toml']").unwrap();
    assert!(
        Battery::load(path("mine.toml"))
            .unwrap_err()
            .to_string()
            .contains("quick.toml:1: `../mine.toml` includes itself")
    );
}

#[test]
fn deep_includes_and_large_files_are_refused() {
    let folder = tempfile::tempdir().unwrap();
    let path = |depth: usize| folder.path().join(format!("{depth}.toml"));
    (0..20).for_each(|depth| fs::write(path(depth), format!("include = ['{}.toml']", depth + 1)).unwrap());
    assert!(Battery::load(path(0)).unwrap_err().to_string().contains("more than 16 deep"));
    fs::write(path(0), vec![b'#'; (1 << 20) + 1]).unwrap();
    assert!(Battery::load(path(0)).unwrap_err().to_string().contains("at most 1 MiB"));
}

#[test]
fn a_file_saved_on_windows_reads_the_same() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let text = format!("\u{feff}{}", QUICK.replace('\n', "\r\n"));
    for bytes in [text.clone().into_bytes(), text.encode_utf16().flat_map(u16::to_le_bytes).collect()] {
        fs::write(&file, bytes).unwrap();
        assert_eq!(names(&Battery::load(&file).unwrap()), names(&quick()));
    }
}

#[test]
fn the_battery_in_a_report_repeats_the_run() {
    let report = Battery::from_toml("include = ['small']")
        .unwrap()
        .runner()
        .only("*_low")
        .run(generator("pcg32"))
        .unwrap();
    let again = Battery::from_toml(&toml::to_string(&report.battery).unwrap()).unwrap();
    assert_eq!(
        again.runner().only(report.only.unwrap()).run(generator("pcg32")).unwrap().results,
        report.results
    );
}

/// Each of these files was valid before the built-in batteries had the tests that it now meets.
#[test]
fn a_built_in_battery_that_has_grown_leaves_a_file_valid() {
    let plan =
        |text: &str| Battery::from_toml(text).unwrap().runner().plan(generator("pcg32").origin()).unwrap();
    assert_eq!(plan("memory = '320MiB'\ninclude = ['stream']").memory, plan("include = ['stream']").memory);
    assert!(plan("memory = '128MiB'\ninclude = ['structure']").memory > 128 << 20);
    let both = plan("include = ['structure', 'stream']").to_string();
    assert!(both.contains("\nshuffled_wave ") && both.contains("\nshuffled_wave_2 "), "{both}");
    let own =
        plan("include = ['small']\n[[test]]\nname = 'pieces'\nkind = 'runs'\nsamples = 500").to_string();
    let kind_of =
        |name: &str| own.lines().find_map(|line| line.strip_prefix(name)?.split_whitespace().next());
    assert_eq!([kind_of("pieces "), kind_of("pieces_2 ")], [Some("runs"), Some("piece_counts")]);
}
