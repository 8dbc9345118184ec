//! Runs that are split, repeated, or taken up somewhere else.

use std::process::Stdio;

use crate::{BRIEF, Folder, Outcome, assert_same_run};

#[test]
fn the_shards_of_an_open_ended_run_equal_the_whole_however_it_ends() {
    let folder = Folder::new();
    folder.write("odd.bin", folder.emit("--gen pcg32 --bytes 700003"));
    folder.write("tiny.bin", folder.emit("--gen pcg32 --bytes 6"));
    folder.write(
        "rolls.txt",
        String::from_iter(
            folder.emit("--gen pcg32 --bytes 9000").iter().map(|byte| format!("{}\n", byte % 8)),
        ),
    );
    for (run, count) in [
        ("--gen pcg64 --max-bytes 4MiB", 3),
        ("--gen mt19937 --max-bytes 8MiB", 3),
        ("--gen mt19937 --max-bytes 512KiB", 3),
        ("--gen mt19937 --max-bytes 700KB --allow predictable", 3),
        ("--gen randu --max-bytes 1MB --keep-going", 2),
        ("--file odd.bin --min-bytes 1MB", 3),
        ("--file tiny.bin --format u32", 3),
        ("--file rolls.txt --range 0..7", 3),
        ("--gen pcg32 --max-bytes 1MB --only bits,value_counts,linear_complexity", 5),
    ] {
        let run = |shard: &str| folder.run(&format!("run stream {run} {shard} --json --no-archive"));
        let names = Vec::from_iter((1..=count).rev().map(|index| format!("{index}.json")));
        (1..=count).for_each(|index| {
            folder.write(&format!("{index}.json"), run(&format!("--shard {index}/{count}")).stdout)
        });
        let (merged, whole) = (folder.run(&format!("report merge {} --json", names.join(" "))), run(""));
        assert_same_run(&merged.json(), &whole.json());
        assert_eq!(merged.status, whole.status);
    }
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
    for (arguments, plots) in [("--paper", 24), ("--gen int2", 4), ("--gen pcg32", 2)] {
        assert_eq!(folder.run(&format!("spectral {arguments} --html page.html")).status, 0);
        assert_eq!(
            std::fs::read_to_string(folder.0.path().join("page.html")).unwrap().matches("<svg").count(),
            plots
        );
    }
    folder.run("completions bash").assert(0, "--resume");
    folder.run("man").assert(0, "BATTERY REPORT MERGE");
}
