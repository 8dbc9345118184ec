//! Campaigns on the local cores.

use crate::{BRIEF, Folder};

const CAMPAIGN: &str = "name = '../<x>'\nbatteries = ['brief.toml']\ngenerators = ['pcg64', 'randu']\nseeds = 5\nfiles = ['captures']";

fn prepared() -> Folder {
    let folder = Folder::new();
    folder.write("brief.toml", BRIEF);
    folder.write("many.toml", CAMPAIGN);
    std::fs::create_dir(folder.path("captures")).unwrap();
    folder.write("captures/=good.bin", folder.emit("--gen pcg32 --bytes 80000"));
    folder.write("captures/empty.bin", "");
    folder
}

fn task(number: usize) -> String {
    format!("results/campaign-x/task-{number:05}.json")
}

#[test]
fn seeds_and_files_are_summed_up_and_what_is_missing_or_damaged_is_redone() {
    let folder = prepared();
    let summary = folder.run("campaign many.toml --json").json();
    let verdicts =
        Vec::from_iter(summary["groups"].as_array().unwrap().iter().map(|group| &group["verdict"]));
    assert_eq!(verdicts, ["pass", "incomplete", "pass", "fail"]);
    let table = folder.read("results/campaign-x/summary.csv");
    assert!(table.lines().count() == 13 && table.contains("is empty"), "{table}");

    folder.remove(&task(4));
    folder.write(&task(5), &folder.read(&task(5))[..500]);
    folder.write(&task(6), folder.read(&task(7)));
    assert_eq!(folder.run("campaign many.toml --json").json(), summary);
}

#[test]
fn only_added_files_and_seeds_are_run() {
    let folder = prepared();
    folder.run("campaign many.toml");
    let reports = || Vec::from_iter((0..12).map(|number| folder.read(&task(number))));
    let before = reports();
    folder.write("many.toml", CAMPAIGN.replace("= 5", "= 6"));
    folder.write("captures/0.bin", folder.emit("--gen pcg64 --bytes 160000"));
    folder.write("captures/empty.bin", folder.emit("--gen int2 --bytes 80000"));
    let grown = folder.run("campaign many.toml --json").json();
    assert_eq!(grown, folder.run("campaign many.toml --json --out afresh").json());
    assert!(reports() == before && folder.path(&task(15)).exists() && !folder.path(&task(16)).exists());
}

#[test]
fn any_other_change_needs_another_folder() {
    let folder = prepared();
    folder.run("campaign many.toml");
    for (campaign, message) in [
        (CAMPAIGN.replace("= 5", "= 4"), "before a change to its generators or seeds"),
        (format!("{CAMPAIGN}\nmax_bytes = 5000"), "before a change to `max_bytes`"),
        (CAMPAIGN.replace("seeds", "seed"), "many.toml:4: a campaign has no key `seed`"),
    ] {
        folder.write("many.toml", campaign);
        folder.run("campaign many.toml").assert_refused(message);
    }
}

#[test]
fn a_failure_that_is_allowed_is_shown_with_its_severity_and_fails_nothing() {
    let folder = Folder::new();
    let campaign =
        "batteries = ['stream']\ngenerators = ['mt19937']\nseeds = 2\nmax_bytes = '2MiB'\nthorough = true";
    folder.write("many.toml", campaign);
    folder.run("campaign many.toml --out strict").assert(1, "fail, predictable");
    folder.write("many.toml", format!("{campaign}\nallow = 'predictable'"));
    folder.run("campaign many.toml --out lenient").assert(0, "The worst is predictable, which is allowed.");
    assert!(
        folder
            .read("lenient/summary.csv")
            .lines()
            .skip(1)
            .all(|row| row.contains(",2097152,") && row.ends_with(",predictable"))
    );
    for (place, export, expected) in [
        ("strict", "junit", "<failure"),
        ("lenient", "junit", "failures=\"0\" errors=\"0\""),
        ("lenient", "junit", "severity=predictable allowed=true"),
        ("lenient", "csv", ",predictable"),
        ("lenient", "markdown", "| FAIL, predictable |"),
    ] {
        folder.run(&format!("report {export} {place}/task-00000.json")).assert(0, expected);
    }
    folder.write("short.bin", folder.emit("--gen pcg32 --bytes 80000"));
    folder.write(
        "many.toml",
        "batteries = ['stream']\nfiles = ['short.bin']\nmin_bytes = '1MB'\nkeep_going = true",
    );
    folder.run("campaign many.toml").assert(3, "INCOMPLETE");
}

#[test]
fn only_p_values_that_can_be_trusted_are_combined() {
    let folder = Folder::new();
    // NIST's p-value for this test is far off at this length, and we have none.
    let test = |kind| format!("[[test]]\nkind = 'nist_{kind}'\nlength = 4000\nsequences = 1\n");
    folder.write("short.toml", ["approximate_entropy", "dft"].map(test).concat());
    folder.write("many.toml", "batteries = ['short.toml']\ngenerators = ['chacha20']\nseeds = 40");
    let summary = folder.run("campaign many.toml --json").json();
    assert_eq!(
        (&summary["verdict"], &summary["groups"][0]["worst"]),
        (&"pass".into(), &"nist_dft, low peaks".into())
    );
    folder.run("calibrate short.toml --runs 600").assert(0, "Of 1 statistic,");
}

#[test]
fn the_options_of_a_run_are_keys_and_advice_names_them_so() {
    let folder = Folder::new();
    let campaign =
        "name = 'x'\nbatteries = ['smallcrush']\ngenerators = ['pcg64']\nonly = ['poker']\nhalf = 'high,low'";
    folder.write("c.toml", campaign);
    folder.run("campaign c.toml").assert(0, "of 1 run in x, 0 failed and 0 are incomplete");
    let alone =
        folder.run("run smallcrush --gen pcg64 --only poker --half high,low --json --no-archive").json();
    let stored: serde_json::Value = serde_json::from_str(&folder.read(&task(0))).unwrap();
    assert!(stored["results"] == alone["results"] && alone["results"].as_array().unwrap().len() == 2);
    folder.write("c.toml", campaign.replace("high,low", "low"));
    folder.run("campaign c.toml").assert_refused("before a change to `half`");

    folder.write("brief.toml", BRIEF);
    let rolls = folder.emit("--gen pcg32 --bytes 300").into_iter().map(|byte| format!("{}\n", byte % 6 + 1));
    folder.write("rolls.txt", String::from_iter(rolls));
    folder.write("d.toml", "batteries = ['brief.toml']\nfiles = ['rolls.txt']");
    folder.run("campaign d.toml").assert(3, "`[input] range = \"1..6\"`");
}

/// The first plans had a number, a boolean or null for each of four options.
#[test]
fn a_plan_of_an_earlier_version_goes_on() {
    let folder = Folder::new();
    folder.write("brief.toml", BRIEF);
    folder.write(
        "c.toml",
        "name = 'x'\nbatteries = ['brief.toml']\ngenerators = ['pcg64']\nmax_bytes = '1MiB'",
    );
    let summary = folder.run("campaign c.toml --json").json();
    let (path, report) = ("results/campaign-x/campaign.plan", folder.read(&task(0)));
    let mut plan: serde_json::Value = serde_json::from_str(&folder.read(path)).unwrap();
    plan["max_bytes"] = (1 << 20).into();
    plan["min_bytes"] = serde_json::Value::Null;
    plan["allow"] = serde_json::Value::Null;
    plan["keep_going"] = false.into();
    folder.write(path, plan.to_string());
    assert_eq!(folder.run("campaign c.toml --json").json(), summary);
    assert_eq!(folder.read(&task(0)), report);
}
