//! Runs that have less memory than they would take.

use crate::{Folder, Outcome, assert_same_run};

/// Three tests that hold 73 MiB each.
fn prepared() -> Folder {
    let folder = Folder::new();
    let test = |bits: u32| {
        format!("[[test]]\nkind = 'repeated_blocks'\nsamples = 900\nmarker_bits = {bits}\ntable_bits = 21\n")
    };
    folder.write("heavy.toml", [5, 6, 7].map(test).concat());
    folder
}

#[test]
fn a_budget_changes_no_result_or_refuses_and_says_what_is_needed() {
    let folder = prepared();
    folder.write("words.bin", folder.emit("--gen pcg32 --bytes 8MB"));
    for source in ["--gen pcg32 --defect replay:words=512,every=100", "--file words.bin"] {
        let run = |flags: &str| folder.run(&format!("run heavy.toml {source} --json {flags}"));
        let tight = run("--memory 100MiB");
        assert!(tight.stderr.contains("reads its input 3 times"), "{}", tight.stderr);
        assert_same_run(&tight.json(), &run("").json());
        assert!(run("--memory 100MiB --dry-run").json()["memory"].as_u64().unwrap() < 100 << 20);
        run("--memory 60MiB").assert_refused("needs 82 MiB of memory, and may have 60 MiB");
    }
    folder.pipe("--gen pcg32", "run heavy.toml --memory 100MiB").assert_refused("can be read only once");
    folder.run("run stream --gen pcg32 --memory 100MiB").assert_refused("--shard or --only takes a part");
}

#[test]
fn a_campaign_shares_its_budget() {
    let folder = prepared();
    folder.write(
        "many.toml",
        "batteries = ['heavy.toml']\ngenerators = ['pcg32']\nseeds = 4\nmemory = '100MiB'",
    );
    folder.run("campaign many.toml --memory 60MiB").assert_refused("needs 82 MiB");
    // Two runs at a time would have too little each.
    folder.run("campaign many.toml --threads 4").assert(0, "PASS");
}

#[cfg(target_os = "linux")]
fn limited(folder: &Folder, limit: &str, arguments: &str) -> Outcome {
    let script = format!("ulimit {limit} && exec \"$0\" \"$@\"");
    Outcome::of(folder.under(&["sh", "-c", &script], arguments).spawn().unwrap())
}

#[test]
#[cfg(target_os = "linux")]
fn the_limits_of_the_shell_are_kept_to() {
    let folder = prepared();
    folder.write("many.toml", "batteries = ['small']\ngenerators = ['pcg32']\nseeds = 2");
    limited(&folder, "-v 1048576", "campaign many.toml --threads 16").assert(0, "PASS");
    limited(&folder, "-v 1048576", "run small --gen pcg32 --threads 16").assert(0, "PASS");
    let search = limited(&folder, "-v 1048576", "search lcg -m 2^16 --budget 50 --threads 64");
    assert_eq!((search.status, search.stderr.as_str()), (0, ""));
    limited(&folder, "-d 110000", "run heavy.toml --gen pcg32 --threads 16").assert(0, "PASS");
    limited(&folder, "-v 500000", "run medium --gen pcg32 --threads 16").assert_refused("the run needs");
}

#[test]
#[cfg(target_os = "linux")]
fn a_stuck_source_takes_no_more_than_a_sound_one() {
    let folder = Folder::new();
    let sizes = "samples = 5_000_000\ndivisions = '2^30'\ndimensions = 2";
    folder.write("days.toml", format!("[[test]]\nkind = 'birthday_spacings'\n{sizes}"));
    limited(&folder, "-d 130000", "run days.toml --gen lcg:m=2^64,a=1,c=0 --threads 1").assert(1, "FAIL");
    folder.write("cycle.bin", [3, 200, 77].repeat(150_000));
    limited(&folder, "-d 130000", "entropy --file cycle.bin --threads 1").assert(1, "runs in a cycle");
    limited(&folder, "-d 60000", "entropy --file cycle.bin").assert_refused("--max-samples");
    limited(&folder, "-d 60000", "seeds --gen chacha8").assert_refused("fewer --streams or --words");
}

#[test]
#[cfg(target_os = "linux")]
fn a_report_beyond_the_limit_on_files_is_printed_and_the_limit_named() {
    let folder = Folder::new();
    folder.write("brief.toml", crate::BRIEF);
    let outcome = limited(&folder, "-f 1", "run brief.toml --gen chacha8");
    outcome.assert(2, "PASS");
    assert!(outcome.stderr.contains("`ulimit -f`"), "{}", outcome.stderr);
}

#[test]
#[cfg(target_os = "linux")]
fn two_rounds_that_are_searched_at_once_fit_what_their_test_asks_for() {
    let folder = Folder::new();
    let sizes = "samples = 2_000_000\ndimensions = 8\nrounds = 5\nclosest = 10";
    folder.write("pairs.toml", format!("[[test]]\nkind = 'close_pairs'\n{sizes}"));
    let asked = folder.run("run pairs.toml --gen pcg64 --dry-run --json").json()["memory"].as_u64().unwrap();
    let limit = format!("-d {}", (asked >> 10) + 45_000);
    limited(&folder, &limit, "run pairs.toml --gen pcg64 --threads 2").assert(0, "PASS");
}

#[test]
#[cfg(target_os = "linux")]
#[ignore = "it takes a minute"]
fn medium_finishes_on_16_threads_within_a_gibibyte() {
    limited(&Folder::new(), "-v 1048576", "run medium --gen pcg32 --threads 16").assert(0, "PASS");
}
