//! Reports of format 1, one of each shape, as version 0.1.0 wrote them. They must always open and repeat.

use rng_battery::{Generator, Job, Report, Source};
use serde_json::Value;

use crate::Folder;

/// The folder in which the reports were made: each of them, and the files that they read.
fn archive() -> Folder {
    let folder = Folder::new();
    for entry in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/reports")).unwrap() {
        let entry = entry.unwrap();
        folder.write(entry.file_name().to_str().unwrap(), std::fs::read(entry.path()).unwrap());
    }
    let mut bytes = Vec::new();
    Source::from(Generator::new("chacha8", 0).unwrap()).emit(&mut bytes, Some(100_000)).unwrap();
    let rolls = bytes.iter().filter(|&&byte| byte < 252).map(|byte| format!("{}\n", byte % 6 + 1));
    folder.write("dice.txt", String::from_iter(rolls));
    let fraction = |word: &[u8; 4]| format!("{:.6}\n", f64::from(u32::from_le_bytes(*word)) / 2f64.powi(32));
    folder.write("fractions.txt", String::from_iter(bytes.as_chunks().0.iter().map(fraction)));
    folder.write("words.bin", bytes);
    folder
}

fn text(folder: &Folder, name: &str) -> String {
    std::fs::read_to_string(folder.0.path().join(format!("{name}.json"))).unwrap()
}

fn stored(folder: &Folder, name: &str) -> Value {
    serde_json::from_str(&text(folder, name)).unwrap()
}

/// The same rows, verdicts and p-values, to the rounding that may differ between processors.
#[track_caller]
fn assert_same(rows: &[Value], earlier: &[Value]) {
    assert_eq!(rows.len(), earlier.len());
    for (row, earlier) in rows.iter().zip(earlier) {
        for key in ["test", "statistic", "verdict", "value", "log10_p", "log10_p_lower"] {
            let is_same = match (row[key].as_f64(), earlier[key].as_f64()) {
                (Some(now), Some(then)) => (now - then).abs() <= 1e-7 * then.abs().max(1.0),
                _ => row[key] == earlier[key],
            };
            assert!(is_same, "{key} of {} is {}, and was {}", row["test"], row[key], earlier[key]);
        }
    }
}

fn rows(report: &Value) -> &[Value] {
    report["results"].as_array().unwrap()
}

const REPEATABLE: [&str; 11] = [
    "passed",
    "failed",
    "threshold",
    "open-ended",
    "nist",
    "shard-1",
    "file",
    "dice",
    "fractions",
    "seeds",
    "entropy",
];

#[test]
fn each_opens_whole_and_is_shown_in_every_format() {
    let folder = archive();
    for name in REPEATABLE.into_iter().chain(["pipe", "unfinished"]) {
        let report = Report::from_json(&text(&folder, name)).unwrap();
        assert_eq!(serde_json::to_value(&report).unwrap(), stored(&folder, name), "{name}");
        for shown in [report.to_string(), report.to_html(), report.to_markdown()] {
            assert!(shown.contains(&format!("{}: ", report.verdict.to_string().to_uppercase())), "{shown}");
        }
    }
}

#[test]
fn each_repeats_with_the_same_p_values() {
    let folder = archive();
    for name in REPEATABLE {
        let again = folder.run(&format!("report repeat {name}.json --json --no-archive")).json();
        let earlier = stored(&folder, name);
        assert_same(rows(&again), rows(&earlier));
        for key in ["verdict", "nist", "bytes", "fail_below"] {
            assert_eq!(again[key], earlier[key], "{key} of {name}");
        }
    }
}

#[test]
fn each_is_known_by_its_job_though_it_does_not_name_it() {
    let folder = archive();
    for (name, job) in [("nist", Job::Run), ("seeds", Job::Seeds), ("entropy", Job::Entropy)] {
        assert_eq!(Report::from_json(&text(&folder, name)).unwrap().job(), job);
        let again = folder.run(&format!("report repeat {name}.json --json --no-archive"));
        assert_eq!(again.json()["job"], serde_json::to_value(job).unwrap());
        assert_eq!(again.stderr, "The results agree with the report's.\n");
    }
}

#[test]
fn shards_merge_and_an_unfinished_run_resumes() {
    let folder = archive();
    let merged = folder.run("report merge shard-1.json shard-2.json --json --no-archive").json();
    assert_eq!((rows(&merged).len(), &merged["verdict"]), (2, &"fail".into()));
    folder.write("same.toml", toml::to_string(&stored(&folder, "unfinished")["battery"]).unwrap());
    let resumed = folder.run("run same.toml --resume unfinished.json --json --no-archive").json();
    assert_same(&rows(&resumed)[..2], &rows(&stored(&folder, "unfinished"))[..2]);
    assert_eq!(resumed["verdict"], "pass");
}

#[test]
fn a_battery_file_gets_the_corrected_tails_and_its_report_keeps_them() {
    let folder = archive();
    let earlier = stored(&folder, "shard-1");
    folder.write("same.toml", toml::to_string(&earlier["battery"]).unwrap());
    let run = "run same.toml --gen randu --shard 1/2 --defect echo:lag=1,rate=0.1 --json";
    let now = folder.run(run).json();
    let [log10_p, before] = [&now, &earlier].map(|report| rows(report)[0]["log10_p"].as_f64().unwrap());
    assert!(log10_p > before + 1.0 && now["battery"]["tails"] == "corrected", "{log10_p} against {before}");
    assert_same(rows(&folder.run("report repeat --json").json()), rows(&now));
}
