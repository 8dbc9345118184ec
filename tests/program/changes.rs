//! Results are kept only for the words that they were found on.

use std::fs::File;

use crate::{BRIEF, Folder, Outcome, assert_same_run};

/// Writes over some bytes of a file, and sets its time back as `rsync --inplace` would.
fn overwrite(folder: &Folder, name: &str, offset: u64, bytes: &[u8]) {
    let file = File::options().write(true).open(folder.path(name)).unwrap();
    let time = file.metadata().unwrap().modified().unwrap();
    std::os::unix::fs::FileExt::write_all_at(&file, bytes, offset).unwrap();
    file.set_modified(time).unwrap();
}

fn prepared() -> Folder {
    let folder = Folder::new();
    folder.write("brief.toml", BRIEF);
    folder.write("words.bin", folder.emit("--gen chacha8 --bytes 80000"));
    folder
}

#[test]
fn a_campaign_runs_again_what_has_changed() {
    // The first two name the file that changes, and the last only calls a script that reads it.
    for subject in
        ["files = ['words.bin']", "commands = [\"sh -c 'cat words.bin'\"]", "commands = ['sh rng.sh']"]
    {
        let folder = prepared();
        folder.write("rng.sh", "cat words.bin");
        folder.write("many.toml", format!("batteries = ['brief.toml']\n{subject}"));
        folder.run("campaign many.toml --out here").assert(0, "PASS");
        let report = folder.read("here/task-00000.json");
        folder.run("campaign many.toml --out here").assert(0, "PASS");
        assert_eq!(folder.read("here/task-00000.json"), report);
        overwrite(
            &folder,
            "words.bin",
            if subject.contains("rng.sh") { 60_000 } else { 70_000 },
            &[0; 10_000],
        );
        folder.run("campaign many.toml --out here").assert(1, "FAIL");
    }
}

#[test]
fn a_campaign_takes_no_report_of_another_run() {
    let folder = prepared();
    let test = "name = 'brief'\n[[test]]\nkind = 'bit_frequency'\nsamples = 20000";
    folder.write("brief.toml", test);
    folder.write("top.toml", format!("{test}\nview = {{ top = 8 }}"));
    folder.write("many.toml", "batteries = ['brief.toml']\ngenerators = ['lcg:m=2^32,a=1,c=0']");
    let summary = folder.run("campaign many.toml --out here --json").json();
    assert_eq!(summary["verdict"], "fail");
    for other in [
        "brief.toml --gen chacha8",
        "top.toml --gen lcg:m=2^32,a=1,c=0",
        "brief.toml --gen lcg:m=2^32,a=1,c=0 --max-bytes 100",
    ] {
        folder.write("here/task-00000.json", folder.run(&format!("run {other} --json")).stdout);
        assert_eq!(folder.run("campaign many.toml --out here --json").json(), summary);
    }
}

#[test]
fn a_file_that_is_written_over_is_neither_resumed_nor_merged() {
    let folder = prepared();
    let shard = |number| {
        let report = folder.run(&format!("run brief.toml --file words.bin --shard {number}/2 --json"));
        folder.write(&format!("{number}.json"), report.stdout);
    };
    shard(1);
    overwrite(&folder, "words.bin", 79_999, b"x");
    shard(2);
    folder.run("run --resume 1.json").assert_refused("another version of the file");
    folder.run("report merge 1.json 2.json").assert_refused("another version of the file");
}

#[test]
fn a_large_file_is_known_by_its_time_too() {
    let folder = prepared();
    folder.write("far.toml", "[[test]]\nkind = 'bit_frequency'\nsamples = 100_000");
    folder.write("words.bin", folder.emit("--gen chacha8 --bytes 400000"));
    File::options().write(true).open(folder.path("words.bin")).unwrap().set_len(1 << 30).unwrap();
    folder.write("1.json", folder.run("run far.toml --file words.bin --json").stdout);
    overwrite(&folder, "words.bin", 300_000, &[0; 100_000]);
    let resumed = folder.run("run --resume 1.json");
    resumed.assert(1, "FAIL");
    assert!(resumed.stderr.contains("words.bin has changed since that report"), "{}", resumed.stderr);
}

#[test]
fn a_file_that_is_written_over_during_its_run_gets_no_verdict() {
    let folder = prepared();
    let battery = rng_battery::Battery::from_toml(BRIEF).unwrap();
    let run = |offset| {
        let source = rng_battery::Reading::default().open_file(folder.path("words.bin")).unwrap();
        battery.runner().on_progress(|_| overwrite(&folder, "words.bin", offset, b"other")).run(source)
    };
    assert!(run(80_000).is_ok(), "a capture may grow");
    assert!(run(70_000).unwrap_err().to_string().ends_with("words.bin was written over during the run"));
}

#[test]
fn the_report_of_another_version_is_resumed() {
    let folder = prepared();
    let whole = folder.run("run brief.toml --file words.bin --json").json();
    let mut earlier = whole.clone();
    earlier["program_version"] = "0.0.9".into();
    earlier["unfinished"] = true.into();
    earlier["results"].as_array_mut().unwrap().retain(|row| row["test"] == "runs");
    earlier.as_object_mut().unwrap().remove("contents");
    folder.write("earlier.json", earlier.to_string());
    let resumed = folder.run("run --resume earlier.json --json");
    assert_same_run(&resumed.json(), &whole);
    assert!(resumed.stderr.contains("version 0.0.9"), "{}", resumed.stderr);

    folder.write("entropy.json", folder.run("entropy --file words.bin --max-samples 99 --json").stdout);
    folder.run("run --resume entropy.json").assert_refused("report of `entropy`, which is always finished");
}

#[test]
fn pipes_and_odd_names_stop_no_campaign() {
    let folder = prepared();
    let fifo = |name| {
        assert!(std::process::Command::new("mkfifo").arg(folder.path(name)).status().unwrap().success())
    };
    std::fs::create_dir(folder.path("lot")).unwrap();
    fifo("lot/pipe");
    let name = <std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(b"caf\xe9");
    // Some file systems take no such name.
    let is_named = std::fs::copy(folder.path("words.bin"), folder.path("lot").join(name)).is_ok();
    folder.write("many.toml", "batteries = ['brief.toml']\nfiles = ['lot']");
    folder.run("campaign many.toml --out here").assert(3, "it is a named pipe or a device");
    assert_eq!(folder.read("here/summary.csv").contains("lot/caf\\xe9,,brief,pass"), is_named);
    fifo("here/task-00009.json");
    folder.run("campaign many.toml --out here").assert_refused("task-00009.json: it is a named pipe");

    folder.write("many.toml", "batteries = ['brief.toml']\nfiles = ['lot/pipe']");
    let campaign = folder.start("campaign many.toml --out named", std::process::Stdio::null());
    folder.write("lot/pipe", folder.emit("--gen chacha8 --bytes 80000"));
    Outcome::of(campaign).assert(0, "PASS");
}
