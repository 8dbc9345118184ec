use std::process::Stdio;

use serde_json::json;

use crate::{Folder, Outcome};

#[test]
fn the_main_job_passes_and_a_pipe_on_one_thread_agrees() {
    let folder = Folder::new();
    let outcome = folder.run("run small.toml --gen int2 --threads 2");
    outcome.assert(0, "MiB tested; small found no flaw in int2");
    assert_eq!(outcome.stderr, "");

    let direct = folder.run("report show --json").json();
    let piped = folder.pipe("--gen int2", "run small --format u64 --threads 1 --json").json();
    let with_p = |report: &serde_json::Value| -> Vec<_> {
        report["results"].as_array().unwrap().iter().filter(|row| !row["p"].is_null()).cloned().collect()
    };
    assert_eq!((with_p(&piped), &piped["bytes"]), (with_p(&direct), &direct["bytes"]));
}

#[test]
fn the_spectral_tests_find_the_planes_of_randu_however_it_is_read() {
    for width in ["", "--bits 31"] {
        let outcome = Folder::new().pipe("--gen randu", &format!("run small --only spectral --json {width}"));
        let found = |row: &serde_json::Value| {
            row["verdict"] == "fail" && row["wave_vector"] == json!({"s0": 0, "s": [9, -6, 1]})
        };
        assert!(outcome.status == 1 && outcome.json()["results"].as_array().unwrap().iter().any(found));
    }
}

#[test]
fn the_spectral_tests_fail_an_lcg_by_its_low_bits() {
    let outcome = Folder::new().pipe("--gen lcg:m=2^32,a=69069,c=1", "run small --only spectral --plot");
    outcome.assert(1, "spectral_low (bits 7-0)");
    outcome.assert(1, "| marks exp(-z)");
}

#[test]
fn a_file_is_read_in_each_format() {
    let folder = Folder::new();
    folder.write("mine.toml", "[[test]]\nkind = 'byte_frequency'\nsamples = 30000");
    let bytes =
        folder.start("emit --gen pcg64 --bytes 240000", Stdio::null()).wait_with_output().unwrap().stdout;
    folder.write("words.bin", bytes);
    for size in [1, 2, 4, 8] {
        let report =
            folder.run(&format!("run mine.toml --file words.bin --format u{} --json", 8 * size)).json();
        assert_eq!((&report["verdict"], &report["bytes"]), (&json!("pass"), &json!(30_000 * size)));
    }
}

#[test]
fn short_input_is_incomplete_and_says_how_much_is_needed() {
    let outcome = Folder::new().pipe("--gen pcg32 --bytes 1MiB", "run small");
    outcome.assert(3, "needs 128 MiB (134217728 bytes), and had 1 MiB");
}

#[test]
fn a_random_seed_is_recorded_and_repeats() {
    let run = |seed: &str| {
        Folder::new().run(&format!("run small --gen mrg8 --only runs_up --json --seed {seed}")).json()
    };
    let first = run("random");
    assert_eq!(run(first["source"]["seed"].as_str().unwrap())["results"], first["results"]);
    assert_ne!(run("1")["results"], run("2")["results"]);
}

#[test]
fn a_closed_stdout_ends_quietly_and_the_report_is_kept() {
    let folder = Folder::new();
    for arguments in ["run small --gen pcg32 --only gap", "emit --gen int2", "list"] {
        let mut child = folder.start(arguments, Stdio::null());
        drop(child.stdout.take());
        let outcome = Outcome::of(child);
        assert_eq!((outcome.status, outcome.stderr.as_str()), (0, ""));
    }
    folder.run("report list").assert(0, "small-pcg32");
}

#[test]
fn a_dry_run_reads_and_writes_nothing() {
    let folder = Folder::new();
    folder.run("run small --dry-run").assert(0, "128 MiB");
    assert_eq!(folder.run("run small --dry-run --gen int2 --json").json()["bytes"], 256 << 20);
    assert_eq!(folder.0.path().read_dir().unwrap().count(), 0);
}

#[test]
fn everything_listed_is_explained() {
    let folder = Folder::new();
    for (topic, indent) in [("generators", ""), ("tests", "  "), ("batteries", "")] {
        let list = folder.run(&format!("list {topic}")).stdout;
        let lines: Vec<&str> = list.lines().skip(1).filter_map(|line| line.strip_prefix(indent)).collect();
        assert!(lines.len() > 5, "{list}");
        for line in lines {
            let name = line.split(' ').next().unwrap();
            folder.run(&format!("explain {name}")).assert(0, name);
        }
    }
    folder.run("explain birthday_2d").assert(0, "Poisson");
}

#[test]
fn calibrate_gives_its_verdict_as_status() {
    Folder::new().run("calibrate small --runs 20 --only birthday_8d_low").assert(0, "CALIBRATED");
    Folder::new()
        .run("calibrate small --runs 20 --only birthday_8d_low --gen randu")
        .assert(1, "NOT CALIBRATED");
}

#[test]
fn spectral_prints_the_documented_json() {
    let run = |arguments: &str| {
        Folder::new().run(&format!("spectral --gen int:m=1024,a=37,c=129,t=2 --json {arguments}")).json()
    };
    let analysis = run("--dims 1..2");
    let first = &analysis["quality"][0];
    assert_eq!(
        (&analysis["period"], &first["q"], &first["sites"]),
        (&json!("2048"), &json!(1.0), &json!(19))
    );
    assert_eq!(
        (&first["witness"], &first["method"]),
        (&json!({"s0": "0", "s": ["1"]}), &json!("closed_form"))
    );
    assert_eq!(run("--at -2,2"), json!({"power": 2.0, "log2_power": 1.0, "method": "closed_form"}));
    assert_eq!(run("--lags 0,5")["quality"][0]["n"], 2);
    Folder::new().run("spectral --gen randu").assert(0, "It is the state that is judged");
    Folder::new().run("search lcg -m 2^32 --budget 500").assert(0, "lcg:m=2^32,a=");
}

#[test]
fn only_a_battery_hides_a_built_in_one() {
    let folder = Folder::new();
    for other in [&b"\x7fELF\xff\0"[..], b"#!/bin/sh\ntest=[x]\n", b"", b"Summary results of Crush"] {
        folder.write("smallcrush", other);
        folder.run("run smallcrush --gen pcg32 --dry-run").assert(0, "birthday_spacings");
    }
    folder.write("smallcrush", crate::BRIEF);
    folder.run("run smallcrush --gen pcg32 --dry-run").assert(0, "bit_frequency");
    folder.write("smallcrush", "[[test]]\nkind = runs");
    folder.run("run smallcrush --gen pcg32").assert_refused("smallcrush:2");
}

#[test]
fn merged_shards_have_each_note_once() {
    let folder = Folder::new();
    folder.write("brief.toml", crate::BRIEF);
    for number in [1, 2] {
        let mut shard = folder.run(&format!("run brief.toml --gen pcg32 --shard {number}/2 --json")).json();
        shard["notes"] = ["One.", "Two."].as_slice().into();
        folder.write(&format!("{number}.json"), shard.to_string());
    }
    assert_eq!(
        folder.run("report merge 1.json 2.json --json").json()["notes"],
        serde_json::json!(["One.", "Two."])
    );
}

#[test]
fn junit_has_p_in_the_text_of_a_case() {
    let folder = Folder::new();
    folder.write("brief.toml", crate::BRIEF);
    folder.run("run brief.toml --gen randu");
    folder.run("report junit").assert(0, ">FAIL: p = ");
}
