//! `battery mixer` and `battery period`.

use crate::Folder;

#[test]
fn a_mixer_is_archived_exported_and_repeated() {
    let folder = Folder::new();
    let run = folder.run(
        "mixer --ops xorr:8,mul:88b5,xorr:7,mul:db2d,xorr:9 --bits 16 --max-bytes 64KiB --html page.html",
    );
    run.assert(1, "exact bias is 8.5905051336723");
    assert!(folder.read("page.html").contains("The length at which each counter fails"));
    assert!(folder.run("report repeat --no-archive").stderr.contains("The results agree"));
    let report = folder.run("report show --json").json();
    assert_eq!((&report["job"], report["bias"].is_f64()), (&"mixer".into(), true));
    for export in ["csv", "markdown", "junit"] {
        folder.run(&format!("report {export}")).assert(0, "reversed 15");
    }
}

#[test]
fn a_period_has_its_fields_and_a_report_points_to_it() {
    let folder = Folder::new();
    let found =
        folder.pipe("--gen xorshift32 --bytes 4000", "period --jump 33 --json --html page.html").json();
    let fields = ["degree", "weight", "period", "full_period", "dimension_defect", "jump"]
        .map(|name| found[name].to_string());
    // x^33 is x times the lower terms of the polynomial, 0x1003ec241.
    assert_eq!(fields, ["32", "11", "\"4294967295\"", "true", "2", "[\"0x00000000007d8482\"]"]);
    assert!(folder.read("page.html").contains("k(v) against its bound"));
    let report = folder.run("run structure --gen xorshift32 --only linear_complexity --no-archive").stdout;
    assert!(report.replace("\n    ", " ").contains("`battery period`"), "{report}");
}
