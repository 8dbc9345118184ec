//! Runs that meet a signal, a kill, a slow device, or a producer that gives up.

use std::io::Write;
use std::process::{Child, Stdio};
use std::time::{Duration, Instant};

use serde_json::Value;

use crate::{BRIEF, Folder, Outcome, assert_same_run, signal, wait_until};

/// One test that is done at once, and one that no machine finishes before it is stopped.
const ENDLESS: &str = "[[test]]\nkind = 'runs'\nsamples = 1000\n[[test]]\nkind = 'runs'\nsamples = 1e12";
const OPEN: &str = "[[test]]\nkind = 'bit_frequency'\nsamples = 'all'\n\
    [[test]]\nkind = 'weight_patterns'\nsamples = 'all'\nvalue_bits = 60\nclasses = 4\nlevels = 2\n[[test]]\nkind = 'runs'\nsamples = 1000\nagain = 2";

fn has_saved(folder: &Folder) -> bool {
    folder.run("report show").status == 0
}

fn state_of(folder: &Folder) -> Option<std::path::PathBuf> {
    let paths = folder.path("results").read_dir().into_iter().flatten().map(|entry| entry.unwrap().path());
    paths.into_iter().find(|path| path.to_str().unwrap().contains(".state-") && path.extension().is_none())
}

fn kill(mut child: Child) {
    child.kill().unwrap();
    child.wait().unwrap();
}

#[test]
fn a_signal_writes_what_is_finished_and_a_pipe_cannot_be_resumed() {
    for name in ["INT", "TERM", "HUP"] {
        let folder = Folder::new();
        folder.write("endless.toml", ENDLESS);
        let mut writer = folder.start("emit --gen pcg32", Stdio::null());
        let child = folder.start("run endless.toml --stdin", writer.stdout.take().unwrap());
        wait_until(|| has_saved(&folder));
        signal(&child, name);
        Outcome::of(child).assert(3, "ran 1 test on stdin, with no failure. The run did not finish.");
        Outcome::of(writer);
        let saved =
            Vec::from_iter(folder.path("results").read_dir().unwrap().map(|entry| entry.unwrap().path()));
        assert_eq!(saved.len(), 1);
        folder
            .run(&format!("run --resume {}", saved[0].display()))
            .assert_refused("a pipe cannot be resumed");
    }
}

#[test]
fn a_signal_that_was_ignored_stays_ignored() {
    let folder = Folder::new();
    folder.write("open.toml", OPEN);
    let mut child = folder.under(&["nohup"], "run open.toml --json").stdin(Stdio::piped()).spawn().unwrap();
    let (mut pipe, words) = (child.stdin.take().unwrap(), folder.emit("--gen pcg32 --bytes 400000"));
    pipe.write_all(&words[..200_000]).unwrap();
    wait_until(|| has_saved(&folder));
    signal(&child, "HUP");
    pipe.write_all(&words[200_000..]).unwrap();
    drop(pipe);
    let report = Outcome::of(child).json();
    assert_eq!((&report["verdict"], &report["bytes"]), (&"pass".into(), &400_000.into()));
}

/// Interrupts a run whose pipe has given `bytes` and then stalls.
fn stalled(folder: &Folder, arguments: &str, bytes: &[u8]) -> Outcome {
    let (reader, mut writer) = std::io::pipe().unwrap();
    let child = folder.start(arguments, reader.try_clone().unwrap());
    writer.write_all(bytes).unwrap();
    wait_until(|| rustix::io::ioctl_fionread(&reader).unwrap() == 0);
    signal(&child, "INT");
    Outcome::of(child)
}

#[test]
fn ctrl_c_judges_every_byte_that_a_stalled_pipe_gave() {
    let folder = Folder::new();
    for length in [2_000, 100_000, 700_000] {
        let words = folder.emit(&format!("--gen pcg32 --bytes {length}"));
        let outcome = stalled(&folder, "run stream --json", &words);
        folder.write("same.bin", words);
        let whole = folder.run("run stream --file same.bin --json --no-archive").json();
        assert_eq!((outcome.status, &outcome.json()["bytes"]), (3, &length.into()));
        assert_eq!(outcome.json()["results"], whole["results"]);
        assert!(folder.run("report junit").stdout.contains("errors=\"1\""));
    }
    stalled(&folder, "run nist", &folder.emit("--gen pcg32 --bytes 30000"))
        .assert(3, "INCOMPLETE: 29.3 KiB tested");
    stalled(&folder, "run stream", &[0; 3000]).assert(1, "FAIL: 2.9 KiB tested");
}

#[test]
fn a_number_that_ctrl_c_cuts_short_is_left_out() {
    let folder = Folder::new();
    let words = folder.emit("--gen pcg32 --bytes 4000");
    let text =
        String::from_iter(words.as_chunks().0.iter().map(|word| format!("{}\n", u32::from_le_bytes(*word))));
    let outcome =
        stalled(&folder, "run stream --format dec --bits 32 --json", format!("{text}12").as_bytes());
    assert_eq!(outcome.json()["bytes"], 4000);
}

#[test]
fn a_slow_pipe_shows_its_bytes_and_rate_before_its_first_block() {
    use rustix::pty::{OpenptFlags, grantpt, openpt, ptsname, unlockpt};
    let screen = openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY).unwrap();
    grantpt(&screen).and_then(|()| unlockpt(&screen)).unwrap();
    let terminal =
        std::fs::File::options().write(true).open(ptsname(&screen, Vec::new()).unwrap().to_str().unwrap());
    let folder = Folder::new();
    let mut command = folder.command("run stream");
    let mut child =
        command.env("TERM", "xterm").stdin(Stdio::piped()).stderr(terminal.unwrap()).spawn().unwrap();
    child.stdin.as_mut().unwrap().write_all(&folder.emit("--gen pcg32 --bytes 2048")).unwrap();
    let mut shown = String::new();
    wait_until(|| {
        let mut bytes = vec![0; rustix::io::ioctl_fionread(&screen).unwrap() as usize];
        if !bytes.is_empty() {
            let count = rustix::io::read(&screen, &mut bytes[..]).unwrap();
            shown += &String::from_utf8_lossy(&bytes[..count]);
        }
        shown.contains("2 KiB at ") && shown.contains("/s")
    });
    kill(child);
}

#[test]
fn less_than_min_bytes_is_incomplete() {
    let folder = Folder::new();
    folder.write("brief.toml", BRIEF);
    for battery in ["stream", "brief.toml"] {
        let run = |bytes: u64| {
            folder.pipe(&format!("--gen pcg32 --bytes {bytes}"), &format!("run {battery} --min-bytes 1MiB"))
        };
        run(1 << 20).assert(0, "PASS");
        run((1 << 20) - 4).assert(3, "The input ended before the 1 MiB (1048576 bytes) of --min-bytes.");
        assert!(folder.run("report junit").stdout.contains("errors=\"1\""));
        run(0).assert(3, "INCOMPLETE: 0 bytes tested");
    }
    folder.run("run stream --gen randu --min-bytes 1GiB").assert(1, "FAIL: 64 KiB tested");
    folder
        .run("run stream --gen pcg32 --min-bytes 2MiB --max-bytes 1MiB")
        .assert_refused("--max-bytes is only");
}

#[test]
fn a_kill_loses_only_the_tests_under_way() {
    let folder = Folder::new();
    folder.write("endless.toml", ENDLESS);
    let child = folder.start("run endless.toml --gen pcg32", Stdio::null());
    wait_until(|| has_saved(&folder));
    kill(child);
    folder.write("saved.json", folder.run("report show --json").stdout);
    let plan = folder.run("run --resume saved.json --dry-run --json").json();
    assert_eq!((plan["tests"].as_array().unwrap().len(), &plan["tests"][0]["test"]), (1, &"runs_2".into()));
    folder.run("run endless.toml --gen pcg32 --seed 1 --resume saved.json").assert_refused("another seed");
}

#[test]
fn an_open_ended_run_goes_on_from_its_state_unless_that_is_damaged() {
    let folder = Folder::new();
    folder.write("open.toml", OPEN);
    let run = "run open.toml --gen pcg64 --max-bytes 1GB --json";
    let whole = folder.run(&format!("{run} --no-archive")).json();
    for (is_damaged, remark) in [(false, "Going on from the look at"), (true, "is not used: it is damaged")] {
        let child = folder.start(run, Stdio::null());
        wait_until(|| state_of(&folder).is_some());
        signal(&child, "INT");
        let stopped = Outcome::of(child);
        assert_eq!(stopped.status, 3);
        folder.write("stopped.json", stopped.stdout);
        if is_damaged {
            let mut bytes = std::fs::read(state_of(&folder).unwrap()).unwrap();
            let middle = bytes.len() / 2;
            bytes[middle] ^= 1;
            std::fs::write(state_of(&folder).unwrap(), bytes).unwrap();
        } else {
            assert!(folder.run("report repeat stopped.json --no-archive").stderr.contains("agree"));
        }
        let resumed = folder.run("run --resume stopped.json --json");
        assert!(resumed.stderr.contains(remark) && state_of(&folder).is_none(), "{}", resumed.stderr);
        assert_same_run(&resumed.json(), &whole);
    }
}

/// Kills a run once it has saved some results. It saves by the clock, and a fast machine could finish first. So until then
/// the run is paused for most of the time.
fn kill_when_partly_saved(folder: &Folder, run: &str) {
    let child = folder.command(&format!("run {run}")).stdout(Stdio::null()).spawn().unwrap();
    wait_until(|| {
        signal(&child, "CONT");
        std::thread::sleep(Duration::from_millis(5));
        signal(&child, "STOP");
        std::thread::sleep(Duration::from_millis(30));
        has_saved(folder)
    });
    kill(child);
    let saved = folder.run("report show --json").json();
    let has_result = saved["results"].as_array().unwrap().iter().any(|row| row["value"].is_number());
    assert!(saved["unfinished"] == true && has_result, "the kill did not fall within the run: {saved}");
}

/// Kills a run in its middle, and then at 20 more moments, each time resuming from what it left. Those moments are spread
/// over about twice the time of the unbroken run; where they fall decides nothing.
fn assert_survives_kills(run: &str) {
    let (folder, start) = (Folder::new(), Instant::now());
    let whole: Value = folder.run(&format!("run {run} --json --no-archive")).json();
    let step = start.elapsed().max(Duration::from_millis(500)) / 5;
    kill_when_partly_saved(&folder, run);
    let next = || {
        let saved = folder.run("report show --json");
        assert_eq!(saved.status, 0, "a kill has destroyed the report: {}", saved.stderr);
        folder.write("saved.json", &saved.stdout);
        "run --resume saved.json --json"
    };
    for chance in folder.emit("--gen chacha8 --bytes 20") {
        let child = folder.command(next()).stdout(Stdio::null()).spawn().unwrap();
        std::thread::sleep(step.mul_f64(f64::from(chance) / 255.0));
        kill(child);
    }
    assert_same_run(&folder.run(next()).json(), &whole);
}

#[test]
fn a_run_that_is_killed_again_and_again_equals_the_unbroken_one() {
    assert_survives_kills("small --gen pcg32 --only birthday,gap,runs,rank");
    assert_survives_kills("stream --gen pcg32 --only bits,weight,gap --max-bytes 200MB");
}

#[test]
#[ignore = "it takes minutes"]
fn so_do_medium_and_all_of_stream() {
    assert_survives_kills("medium --gen pcg32");
    assert_survives_kills("stream --gen pcg64 --max-bytes 5GB");
}

#[test]
fn ctrl_c_gives_the_summary_of_a_campaign_so_far() {
    let folder = Folder::new();
    folder.write("open.toml", OPEN);
    folder
        .write("many.toml", "batteries = ['open.toml']\ngenerators = ['randu', 'pcg64']\nmax_bytes = '1TB'");
    let child = folder.start("campaign many.toml --out here --threads 1", Stdio::null());
    wait_until(|| folder.path("here/task-00001.state").exists());
    signal(&child, "INT");
    Outcome::of(child).assert(1, "of 2 runs in many, 1 failed and 1 are incomplete");
    assert_eq!(folder.read("here/summary.csv").lines().count(), 3);
}
