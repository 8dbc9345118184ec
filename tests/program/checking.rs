//! `battery check`, and the gates.

use crate::{Folder, Outcome};

#[test]
fn a_file_gets_a_short_answer_and_a_report_that_repeats() {
    let folder = Folder::new();
    let rolls: String = folder
        .emit("--gen chacha8 --bytes 400")
        .iter()
        .filter(|&&byte| byte < 252)
        .map(|byte| format!("{}\n", byte % 6 + 1))
        .collect();
    folder.write("rolls.txt", rolls);
    let answer = folder.run("check rolls.txt --html");
    answer.assert(0, "PASS: no flaw was found in rolls.txt (overall p = ");
    assert!(
        answer.stdout.starts_with("The values were taken for rolls of a die")
            && answer.stdout.lines().count() <= 20
    );
    assert!(answer.stdout.starts_with(&folder.run("report show --brief").stdout));
    assert!(folder.run("report repeat").stderr.contains("The results agree"));
    folder.run("check rolls.txt --verbose").assert(0, "value_counts");
    folder.run("check rolls.txt --gen pcg32").assert_refused("cannot be used with");
    folder.run("check rolls.txt --time soon").assert_refused("such as 10s");
}

#[cfg(unix)]
#[test]
fn a_pipe_or_a_command_that_stalls_ends_with_the_time() {
    use std::io::Write;

    let folder = Folder::new();
    let bytes = folder.emit("--gen chacha8 --bytes 5001");
    let mut child = folder.start("check --time 0.5 --json", std::process::Stdio::piped());
    let mut pipe = child.stdin.take().unwrap();
    pipe.write_all(&bytes).unwrap();
    assert_eq!(Outcome::of(child).json()["stop"], serde_json::json!({ "bytes": 5000, "input_bytes": 5001 }));

    folder.write("bytes", bytes);
    let mut command = folder.command("check --time 1 --json --command");
    let report = Outcome::of(command.arg("sh -c 'cat bytes; sleep 100'").spawn().unwrap()).json();
    assert_eq!((&report["verdict"], &report["bytes"]), (&"pass".into(), &5000.into()));
}

#[test]
fn compare_is_a_gate_only_if_asked() {
    let folder = Folder::new();
    for name in ["chacha8", "randu"] {
        folder.write(
            &format!("{name}.json"),
            folder.run(&format!("run stream --gen {name} --max-bytes 64KiB --json")).stdout,
        );
    }
    folder.run("report compare chacha8.json randu.json").assert(0, "A: pass. B: fail.");
    folder
        .run("report compare chacha8.json randu.json --check")
        .assert(1, "WORSE: B has a harmful flaw, and A passes.");
    folder.run("report compare randu.json chacha8.json --check").assert(0, "B is no worse than A.");
}

#[test]
fn a_campaign_ranks_its_generators() {
    let folder = Folder::new();
    folder.write("linear.toml", "[[test]]\nkind = 'bit_frequency'\nsamples = 'all'\n[[test]]\nkind = 'linear_complexity'\nname = 'short'\nsamples = 2200\n[[test]]\nkind = 'linear_complexity'\nsamples = 50000");
    let generators = "['xorshift32', 'lfsr113', 'chacha8', 'mt19937']";
    folder.write(
        "all.toml",
        format!("batteries = ['linear.toml']\ngenerators = {generators}\ntime = '1m'\nmax_bytes = '1MiB'"),
    );
    let table = folder.run("campaign all.toml").stdout;
    let ranked: Vec<Vec<&str>> = table
        .lines()
        .filter(|line| line.contains(" linear "))
        .map(|line| line.split_whitespace().take(2).collect())
        .collect();
    assert_eq!(
        ranked,
        [["1", "chacha8"], ["2", "mt19937"], ["3", "lfsr113"], ["4", "xorshift32"]],
        "{table}"
    );
    assert!(table.contains("passes 1 MiB") && table.contains("fails at 256 KiB"), "{table}");
}
