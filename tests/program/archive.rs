use crate::{Folder, Outcome};

const RUN: &str = "run small --gen pcg32 --only runs_up";

#[test]
fn show_prints_what_run_printed() {
    let folder = Folder::new();
    let printed = folder.run(RUN).stdout;
    let (report, path) = printed.split_once("Report: ").unwrap();
    for name in ["", "pcg32", path] {
        assert_eq!(folder.run(&format!("report show {name}")).stdout, report);
    }
    folder.run(RUN);
    folder.run("report show pcg32").assert_refused("2 reports in results match");
}

#[test]
fn list_carries_on_past_a_damaged_report() {
    let folder = Folder::new();
    folder.run("report list").assert(0, "no reports in results");
    folder.run(RUN);
    folder.write("results/0.json", "{\"format_version\": 1, ");
    let outcome = folder.run("report list");
    outcome.assert(0, "small-pcg32");
    assert!(outcome.stderr.contains("0.json: it is not a whole report"));
    folder.run("report show 0.json").assert_refused("not a whole report");
}

#[test]
fn results_are_printed_when_they_cannot_be_archived() {
    let folder = Folder::new();
    folder.write("results", "in the way");
    let outcome = folder.run(RUN);
    outcome.assert(2, "PASS");
    assert!(outcome.stderr.contains("cannot write a report in results: it is a file"));
    folder.run(&format!("{RUN} --no-archive")).assert(0, "PASS");
}

#[test]
fn a_named_place_that_cannot_be_written_is_refused_before_the_first_word() {
    let folder = Folder::new();
    folder.write("file", "in the way");
    for flag in ["--out file", "--out file/within", "--html nowhere/page.html", "--html ."] {
        // The pipe stays open and gives nothing, so a run that reads it never ends.
        let mut child = folder.start(&format!("run stream {flag}"), std::process::Stdio::piped());
        let _pipe = child.stdin.take();
        Outcome::of(child).assert_refused("cannot write");
    }
    folder.run(&format!("{RUN} --out new/deep --html new/page.html")).assert(0, "Page: new/page.html");
}

#[test]
fn list_reads_no_rows_and_show_only_those_of_the_latest() {
    let folder = Folder::new();
    let report = folder.run(&format!("{RUN} --json")).stdout;
    let without_rows = report.replace("\"statistic\":", "unreadable");
    folder.write("results/older.json", without_rows.replace("\"created\": \"2", "\"created\": \"1"));
    let (list, show) = (folder.run("report list"), folder.run("report show"));
    assert!(
        list.stdout.lines().nth(1).unwrap().split_whitespace().take(3).eq(["older", "small", "pcg32"]),
        "{}",
        list.stdout
    );
    assert_eq!((list.stderr.as_str(), show.stderr.as_str(), show.status), ("", "", 0));

    folder.write("results/newer.json", without_rows.replace("\"created\": \"2", "\"created\": \"3"));
    folder.write("results/cut.json", &report[..report.len() - 3]);
    let past_damage = folder.run("report show");
    assert!(
        past_damage.stdout == show.stdout && past_damage.stderr.matches("not a whole report").count() == 2
    );
}

#[test]
fn junit_has_times_and_the_columns_of_nist() {
    let folder = Folder::new();
    folder.run("run nist --gen pcg32 --only runs --sequences 2");
    let junit = folder.run("report junit").stdout;
    let time = junit.split_once("<testcase").unwrap().1.split_once("time=\"").unwrap().1;
    assert!(time.split_once('"').unwrap().0.parse::<f64>().unwrap() > 0.0, "{junit}");
    assert!(junit.contains("<property name=\"nist_sample\" value=\"2\">"), "{junit}");
}

#[test]
fn a_repeat_is_archived_beside_the_report() {
    let folder = Folder::new();
    folder.run(&format!("{RUN} --out shelf"));
    folder.run("report --dir shelf repeat").assert(0, "Report: shelf");
    folder.run("report --dir shelf repeat --out other").assert(0, "Report: other");
    folder.run("report list").assert(0, "no reports in results");
}

#[test]
fn the_index_links_to_the_pages_that_html_writes() {
    let folder = Folder::new();
    let json = folder.run(&format!("{RUN} --json --no-archive")).stdout;
    ["a.json", "index.json"].iter().for_each(|name| folder.write(name, &json));
    folder.run("report --dir . html a.json").assert(0, "a.html");
    folder.run("report --dir . index").assert(0, "index.html");
    let read = |name: &str| std::fs::read_to_string(folder.0.path().join(name)).unwrap();
    for page in ["a.html", "index.json.html"] {
        assert!(read("index.html").contains(&format!("\"./{page}\"")) && read(page).contains("runs_up"));
    }
}
