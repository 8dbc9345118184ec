//! `battery entropy`

use super::Folder;

fn with_capture() -> Folder {
    let folder = Folder::new();
    let bytes = folder.emit("--gen chacha8 --bytes 20000");
    folder.write("noise.bin", Vec::from_iter(bytes.iter().map(|byte| byte & byte >> 4)));
    folder
}

#[test]
fn a_capture_gets_a_figure_and_a_report_that_repeats() {
    let folder = with_capture();
    let report = folder.run("entropy --file noise.bin --json").json();
    // The figure of NIST's program.
    assert!((report["min_entropy"].as_f64().unwrap() - 0.975_123_490).abs() < 1e-8, "{report}");
    assert_eq!((&report["estimates"][0]["of"], &report["verdict"]), (&"bits".into(), &"pass".into()));
    let again = folder.run("report repeat --no-archive");
    again.assert(0, "A 256-bit seed needs");
    assert!(again.stderr.contains("results agree"));
    folder.pipe("--gen chacha8", "entropy --max-samples 1000").assert(0, "Only the first 1000 samples");
    folder.run("entropy --file noise.bin --restart noise.bin").assert_refused("1,000 restarts");
    folder.run("run stream --file noise.bin --format u8").assert(1, "`battery entropy`");
}

#[test]
fn a_campaign_lists_the_figure_of_each_file() {
    let folder = with_capture();
    folder.write("lot.toml", "batteries = ['entropy']\nfiles = ['noise.bin']");
    folder.run("campaign lot.toml").assert(0, "Min-entropy");
    let summary = folder.read("results/campaign-lot/summary.csv");
    assert!(summary.contains(",min_entropy\n") && summary.contains(",,0.975123"), "{summary}");
}

#[test]
fn a_guess_at_the_width_is_told() {
    let folder = Folder::new();
    let bytes = folder.emit("--gen chacha8 --bytes 4000");
    folder.write(
        "adc.bin",
        Vec::from_iter(bytes.as_chunks().0.iter().flat_map(|[low, high]| [*low, high & 15])),
    );
    folder.run("entropy --file adc.bin").assert(0, "give --format u16");
    assert!(!folder.run("entropy --file adc.bin --format u8").stdout.contains("--format"));
}

#[test]
fn the_restarts_of_a_stuck_source_do_not_pass() {
    let folder = Folder::new();
    folder.write("stuck.bin", vec![1; 1_000_000]);
    folder
        .run("entropy --file stuck.bin --restart stuck.bin")
        .assert(1, "The restart tests can show nothing");
}

#[test]
fn the_page_names_each_file_by_its_hash_and_the_report_repeats() {
    let folder = with_capture();
    folder.write("<out>,1.bin", folder.emit("--gen chacha8 --bytes 2000"));
    let flags =
        "--claim 0.5 --require 0.4 --health-alpha 2^-10 --rate 1kHz --max-samples 15000 --html page.html";
    let conditioner = "--conditioner other:in=512,out=32,output=<out>,1.bin";
    folder.run(&format!("entropy --file noise.bin {flags} {conditioner}")).assert(0, "Conditioned: ");
    let page = folder.read("page.html");
    // The hashes of `sha256sum`.
    for wanted in [
        "793a2a10adb62dbefd6814333d06dbb2768109fc944103d354b3e62a377566df",
        "fed147e056ba905c3ecfa816e2bdbcd01497ba5302bb5198616fbe86274c3016",
        "&lt;out&gt;,1.bin",
        "6.3.10",
        "3.1.5.2",
        "false alarms a day",
    ] {
        assert!(page.contains(wanted), "{wanted}");
    }
    assert!(folder.run("report repeat --no-archive").stderr.contains("results agree"));
    folder.run("entropy --file noise.bin --require 1").assert(1, "falls short");
    folder.run("entropy --file noise.bin --conditioner other:in=8,out=8").assert_refused("output=PATH");
}

#[test]
fn a_watch_prints_each_segment_and_repeats() {
    let folder = with_capture();
    folder
        .run("entropy --file noise.bin --watch --segment 6000")
        .assert(0, "samples 18000 to 19999: at most");
    assert!(folder.run("report repeat --no-archive").stderr.contains("results agree"));
    let short = folder.run("entropy --file noise.bin --watch --segment 6000 --require 3 --json");
    assert_eq!((&short.json()["values"], &short.json()["verdict"]), (&6000.into(), &"fail".into()));
}

#[test]
#[cfg(unix)]
fn a_device_that_ends_or_stalls_is_an_error_that_keeps_the_report() {
    use std::io::Write;
    use std::process::Stdio;

    for (stays_open, cause) in [(false, "was it unplugged?"), (true, "has given nothing for 1s")] {
        let folder = Folder::new();
        let bytes = folder.emit("--gen chacha8 --bytes 3000");
        let mut child = folder.start("entropy --watch --file /dev/stdin --patience 1", Stdio::piped());
        let mut device = child.stdin.take();
        device.as_mut().unwrap().write_all(&bytes).unwrap();
        device.take_if(|_| !stays_open);
        let outcome = super::Outcome::of(child);
        outcome.assert(2, "INCOMPLETE: The watch lost its input after 3000");
        assert!(outcome.stderr.contains(cause), "{}", outcome.stderr);
        assert_eq!(folder.run("report show --json").json()["entropy"]["watch"]["ending"], "broke_off");
    }
}

#[test]
fn a_campaign_ranks_its_chips_and_marks_the_outlier() {
    let folder = Folder::new();
    for (chip, bytes) in folder.emit("--gen chacha8 --bytes 100000").chunks(20_000).enumerate() {
        let sample = |byte: &u8| if chip == 2 { byte & byte >> 4 } else { byte & 15 };
        folder.write(&format!("chip{chip}.bin"), Vec::from_iter(bytes.iter().map(sample)));
    }
    let files = "files = ['chip0.bin', 'chip1.bin', 'chip2.bin', 'chip3.bin', 'chip4.bin']";
    folder
        .write("lot.toml", format!("batteries = ['entropy']\n{files}\nrequire = 2\nhealth_alpha = '2^-30'"));
    let outcome = folder.run("campaign lot.toml");
    outcome.assert(1, "   5  chip2.bin");
    let marked = Vec::from_iter(outcome.stdout.lines().filter(|line| line.contains("OUTLIER")));
    assert!(marked.len() == 1 && marked[0].contains("chip2.bin"), "{}", outcome.stdout);
    assert!(folder.read("results/campaign-lot/summary.csv").contains(",5,low\n"));
    folder.write("other.toml", format!("batteries = ['small']\n{files}\nclaim = 2"));
    folder.run("campaign other.toml").assert_refused("`claim` is for the batteries");
}
