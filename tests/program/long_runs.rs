//! Runs that are interrupted, split, repeated, or made by the hundred.

use std::process::{Child, Command, Stdio};
use std::time::Duration;

use crate::{BRIEF, Folder, Outcome};

/// One test that is done at once, and one that no machine finishes before it is stopped.
const ENDLESS: &str = "[[test]]\nkind = 'runs'\nsamples = 1000\n[[test]]\nkind = 'runs'\nsamples = 1e12";

/// Starts a run of `ENDLESS`, and waits until it has saved its first test.
fn saved_once(folder: &Folder, source: &str, stdin: impl Into<Stdio>) -> Child {
    folder.write("endless.toml", ENDLESS);
    let mut child = folder.start(&format!("run endless.toml {source}"), stdin);
    while folder.run("report show").status != 0 {
        assert!(child.try_wait().unwrap().is_none());
        std::thread::sleep(Duration::from_millis(50));
    }
    child
}

#[test]
#[cfg(unix)]
fn a_signal_writes_what_is_finished_and_a_pipe_cannot_be_resumed() {
    for signal in ["-INT", "-TERM"] {
        let folder = Folder::new();
        let mut writer = folder.start("emit --gen pcg32", Stdio::null());
        let child = saved_once(&folder, "--stdin", writer.stdout.take().unwrap());
        Command::new("sh").args(["-c", &format!("kill {signal} {}", child.id())]).status().unwrap();
        Outcome::of(child).assert(3, "ran 1 test on stdin, with no failure. The run did not finish.");
        Outcome::of(writer);
        let saved: Vec<_> = folder
            .0
            .path()
            .join("results")
            .read_dir()
            .unwrap()
            .map(|entry| entry.unwrap().file_name())
            .collect();
        assert_eq!(saved.len(), 1);
        folder
            .run(&format!("run --resume results/{}", saved[0].display()))
            .assert_refused("a pipe cannot be resumed");
    }
}

#[test]
fn a_kill_loses_only_the_tests_under_way() {
    let folder = Folder::new();
    let mut child = saved_once(&folder, "--gen pcg32", Stdio::null());
    child.kill().unwrap();
    child.wait().unwrap();
    folder.write("saved.json", folder.run("report show --json").stdout);
    let plan = folder.run("run --resume saved.json --dry-run --json").json();
    assert_eq!((plan["tests"].as_array().unwrap().len(), &plan["tests"][0]["test"]), (1, &"runs_2".into()));
    folder.run("run endless.toml --gen pcg32 --seed 1 --resume saved.json").assert_refused("another seed");
}

#[test]
fn shards_of_a_file_merge_and_the_result_repeats_and_exports() {
    let folder = Folder::new();
    folder.write("brief.toml", BRIEF);
    folder.write(
        "words.bin",
        folder.start("emit --gen minstd --bytes 80000", Stdio::null()).wait_with_output().unwrap().stdout,
    );
    for shard in 1..=2 {
        let arguments =
            format!("run brief.toml --file words.bin --bits 31 --shard {shard}/2 --no-archive --json");
        folder.write(&format!("{shard}.json"), folder.run(&arguments).stdout);
    }
    folder.run("report merge 1.json").assert_refused("shard 2/2 is missing");
    folder.run("report merge 2.json 1.json").assert(0, "in 2 tests");
    assert!(folder.run("report repeat --html page.html").stderr.contains("The results agree"));
    folder.run("report compare 1.json 2.json").assert(0, "absent");
    for (command, expected) in [
        ("csv", "log10_p"),
        ("markdown", "| test |"),
        ("junit", "<testcase"),
        ("html -o -", "<svg"),
        ("index", "index.html"),
    ] {
        folder.run(&format!("report {command}")).assert(0, expected);
    }
    folder.run("report csv 1.json -o 1.json").assert_refused("overwrite the report");
    assert!(folder.0.path().join("page.html").exists());
}

#[test]
fn a_file_is_found_again_from_another_folder_and_after_a_move() {
    let folder = Folder::new();
    ["first", "second"].iter().for_each(|name| std::fs::create_dir(folder.path(name)).unwrap());
    folder.write("first/brief.toml", BRIEF);
    folder.write("first/words.bin", folder.emit("--gen pcg32 --bytes 80000"));
    folder.write("second/words.bin", folder.emit("--gen randu --bytes 80000"));
    let within = |place: &str, arguments: &str| {
        Outcome::of(folder.command(arguments).current_dir(folder.path(place)).spawn().unwrap())
    };
    folder.write("first/kept.json", within("first", "run brief.toml --file words.bin --json").stdout);
    within("second", "report repeat ../first/kept.json").assert(0, "PASS");
    std::fs::rename(folder.path("first"), folder.path("moved")).unwrap();
    within("second", "report --dir ../moved/results repeat").assert(0, "PASS");
    within("second", "run --resume ../moved/kept.json").assert(0, "words.bin");
}

#[test]
fn a_repeat_that_differs_fails() {
    let folder = Folder::new();
    folder.write("brief.toml", BRIEF);
    folder.write("words.bin", folder.emit("--gen pcg32 --bytes 80000"));
    let mut report = folder.run("run brief.toml --file words.bin --json").json();
    report["results"][0]["log10_p"] = (-2.5).into();
    folder.write("changed.json", report.to_string());
    folder.run("report repeat changed.json --no-archive").assert(1, "PASS");
    folder.write("words.bin", folder.emit("--gen pcg32 --seed 1 --bytes 80000"));
    let outcome = folder.run("report repeat");
    assert!(outcome.status == 1 && outcome.stderr.contains("The input is not the one"), "{}", outcome.stderr);
}

#[test]
fn resuming_takes_no_flag_that_would_change_the_words() {
    let folder = Folder::new();
    folder.write("brief.toml", BRIEF);
    folder.write("kept.json", folder.run("run brief.toml --gen pcg32 --seed 7 --json").stdout);
    for flag in ["--seed 8", "--defect bias:rate=0.1", "--format u8"] {
        folder.run(&format!("run --resume kept.json {flag}")).assert_refused(flag.split(' ').next().unwrap());
    }
    folder.run("run --resume kept.json --seed 7").assert(0, "seed 7");
}

#[test]
fn pages_of_pictures_completions_and_the_manual() {
    let folder = Folder::new();
    for (arguments, plots) in [("--paper", 24), ("--gen int2", 3), ("--gen pcg32", 2)] {
        assert_eq!(folder.run(&format!("spectral {arguments} --html page.html")).status, 0);
        assert_eq!(
            std::fs::read_to_string(folder.0.path().join("page.html")).unwrap().matches("<svg").count(),
            plots
        );
    }
    folder.run("completions bash").assert(0, "--resume");
    folder.run("man").assert(0, "BATTERY REPORT MERGE");
}
