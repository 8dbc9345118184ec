use crate::Folder;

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
