//! Commands. Plugins need a C compiler, and are tried in `bindings/c/tests`.

use std::process::Child;

use crate::{BRIEF, Folder, Outcome, assert_same_run, signal, wait_until};

const EMIT: &str = concat!("'", env!("CARGO_BIN_EXE_battery"), "' emit --gen pcg64 --seed {seed}");

fn prepared() -> Folder {
    let folder = Folder::new();
    folder.write("brief.toml", BRIEF);
    folder
}

impl Folder {
    fn start_with(&self, arguments: &str, command: &str) -> Child {
        self.command(arguments).args(["--command", command]).spawn().unwrap()
    }

    fn run_with(&self, arguments: &str, command: &str) -> Outcome {
        Outcome::of(self.start_with(arguments, command))
    }
}

#[test]
fn a_command_equals_a_pipe_and_is_repeated_resumed_and_sharded() {
    let folder = prepared();
    let whole = folder.run_with("run brief.toml --format u64 --seed 7 --json", EMIT).json();
    let piped = folder.pipe("--gen pcg64 --seed 7", "run brief.toml --format u64 --json --no-archive").json();
    assert_eq!(whole["results"], piped["results"]);
    assert_eq!((&whole["source"]["kind"], &whole["source"]["seed"]), (&"command".into(), &"7".into()));
    assert!(folder.run_with("report repeat --no-archive", EMIT).stderr.contains("The results agree"));

    let mut part = whole.clone();
    part["results"][0]["verdict"] = "not_run".into();
    folder.write("part.json", part.to_string());
    assert_eq!(folder.run_with("run --resume part.json --json", EMIT).json()["results"], whole["results"]);
    folder
        .run_with("run --resume part.json", &EMIT.replace("pcg64", "int2"))
        .assert_refused("another source");

    for shard in [1, 2] {
        let flags = format!("run brief.toml --format u64 --seed 7 --json --shard {shard}/2");
        folder.write(&format!("{shard}.json"), folder.run_with(&flags, EMIT).stdout);
    }
    assert_same_run(&folder.run("report merge 1.json 2.json --json").json(), &whole);
}

#[test]
fn a_stored_report_starts_nothing() {
    let folder = prepared();
    let mut report = folder.run_with("run brief.toml --json", EMIT).json();
    report["source"]["name"] = "touch started".into();
    for kind in ["command", "plugin"] {
        report["source"]["kind"] = kind.into();
        folder.write("r.json", report.to_string());
        for again in ["report repeat r.json", "run --resume r.json"] {
            folder.run(again).assert_refused(&format!("add --{kind} 'touch started'"));
        }
    }
    assert!(!folder.path("started").exists());
}

#[test]
fn a_command_that_fails_is_an_error_that_says_how() {
    let folder = prepared();
    folder.write("mine", "");
    for (command, why) in [
        (
            "sh -c 'echo out of luck >&2; exit 3'",
            "died (exit status: 3). Its stderr ends with:\n    out of luck",
        ),
        ("sh -c 'head -c 70000 /dev/urandom; kill -SEGV $$'", "SIGSEGV"),
        ("sh -c 'sleep 100 & exit 1'", "died"),
        ("true", "wrote nothing to stdout"),
        ("mine", "write ./mine"),
        ("yes | head", "no shell is run"),
        ("echo 'a", "not closed"),
        ("", "is empty"),
    ] {
        folder.run_with("run brief.toml", command).assert_refused(why);
    }
    for command in ["sleep 100", "sh -c 'exec >&-; sleep 100'"] {
        folder.run_with("run brief.toml --patience 0.1", command).assert_refused("has stalled");
    }
    folder.run_with("run brief.toml --seed 1", "true").assert_refused("write {seed}");
    folder.run_with("run brief.toml", "echo $(touch started) `touch started`");
    assert!(!folder.path("started").exists());
    folder.run_with("run brief.toml", &format!("{EMIT} --bytes 9000")).assert(3, "could not run");
    folder.run("run brief.toml --plugin brief.toml:next").assert_refused("as a shared library");
    folder.run("run brief.toml --plugin none.so").assert_refused("names no file");
}

#[cfg(target_os = "linux")]
#[test]
fn nothing_that_a_command_starts_outlives_the_program() {
    for name in ["INT", "KILL"] {
        let folder = prepared();
        let mut run = folder.start_with("run brief.toml", "sh -c 'sleep 1000 & echo $! > pid; wait'");
        wait_until(|| folder.read("pid").ends_with('\n'));
        let state = || std::fs::read_to_string(format!("/proc/{}/stat", folder.read("pid").trim()));
        assert!(state().is_ok());
        signal(&run, name);
        assert_eq!(run.wait().unwrap().code(), (name == "INT").then_some(3));
        wait_until(|| !state().is_ok_and(|state| !state.contains(") Z ")));
    }
}

#[test]
fn a_campaign_runs_its_commands_in_its_own_folder() {
    let folder = prepared();
    std::fs::create_dir(folder.path("inner")).unwrap();
    folder.write("inner/rng.sh", format!("exec {}", EMIT.replace("{seed}", "$1")));
    let campaign = "batteries = ['../brief.toml']\ngenerators = ['pcg64']\ncommands = ['sh rng.sh {seed}', 'false {seed}']\n\
                    seeds = 3\n[input]\nformat = 'u64'";
    folder.write("inner/c.toml", campaign);
    let summary = folder.run("campaign inner/c.toml --json").json();
    let tails = |group: usize| &summary["groups"][group]["log10_tail"];
    assert!(tails(0).is_f64() && tails(0) == tails(1));
    assert!(summary["tasks"][6]["note"].as_str().unwrap().contains("died"));
    folder.write("inner/c.toml", campaign.replace("false {seed}", "false"));
    folder.run("campaign inner/c.toml").assert_refused("no seed reaches `false`");
}
