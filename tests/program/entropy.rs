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
