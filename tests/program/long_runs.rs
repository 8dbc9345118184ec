//! Runs that are interrupted, split, repeated, or made by the hundred.

use std::process::{Child, Command, Stdio};
use std::time::Duration;

use crate::{Folder, Outcome};

/// One test that is done at once, and one that no machine finishes before it is stopped.
const ENDLESS: &str = "[[test]]\nkind = 'runs'\nsamples = 1000\n[[test]]\nkind = 'runs'\nsamples = 1e12";
const BRIEF: &str =
    "[[test]]\nkind = 'runs'\nsamples = 1000\n[[test]]\nkind = 'bit_frequency'\nsamples = 20000";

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
fn a_campaign_sums_up_seeds_and_files_and_goes_on_where_it_stopped() {
    let folder = Folder::new();
    folder.write("brief.toml", BRIEF);
    std::fs::create_dir(folder.0.path().join("captures")).unwrap();
    folder.write(
        "captures/=good.bin",
        folder.start("emit --gen pcg32 --bytes 80000", Stdio::null()).wait_with_output().unwrap().stdout,
    );
    folder.write("captures/empty.bin", "");
    let campaign = "name = '../<x>'\nbatteries = ['brief.toml']\ngenerators = ['pcg64', 'randu']\nseeds = 5\nfiles = ['captures']";
    folder.write("many.toml", campaign);
    let summary = folder.run("campaign many.toml --json").json();
    let verdicts: Vec<_> = summary["groups"]
        .as_array()
        .unwrap()
        .iter()
        .map(|group| group["verdict"].as_str().unwrap())
        .collect();
    assert_eq!(verdicts, ["pass", "incomplete", "pass", "fail"]);
    let table = std::fs::read_to_string(folder.0.path().join("results/campaign-x/summary.csv")).unwrap();
    assert!(table.lines().count() == 13 && table.contains("is empty"), "{table}");

    std::fs::remove_file(folder.0.path().join("results/campaign-x/task-00004.json")).unwrap();
    assert_eq!(folder.run("campaign many.toml --json").json(), summary);
    folder.write("many.toml", campaign.replace("= 5", "= 6"));
    folder.run("campaign many.toml").assert_refused("another campaign");
    folder.write("many.toml", campaign.replace("seeds", "seed"));
    folder.run("campaign many.toml").assert_refused("many.toml:4: a campaign has no key `seed`");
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
