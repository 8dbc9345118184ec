//! Campaigns on a cluster that `stand_in.sh` plays. `tests/opt-in/slurm.sh` has a real one.

use std::process::Child;

use crate::{BRIEF, Folder, Outcome, signal, wait_until};

const PROGRAMS: [&str; 5] = ["sbatch", "squeue", "sacct", "scancel", "scontrol"];
const TASKS: usize = 6;

struct Cluster(Folder);

impl Cluster {
    /// `files` are those that `stand_in.sh` describes, and `settings` is the campaign's `[slurm]`.
    fn new(files: &[(&str, &str)], settings: &str) -> Self {
        let folder = Folder::new();
        folder.write("brief.toml", BRIEF);
        folder.write(
            "many.toml",
            format!(
                "batteries = ['brief.toml']\ngenerators = ['pcg64']\nseeds = {TASKS}\n[slurm]\npoll = 0.1\n{settings}"
            ),
        );
        for name in ["cluster/queue", "bin"] {
            std::fs::create_dir_all(folder.path(name)).unwrap();
        }
        let script = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/program/stand_in.sh");
        for program in PROGRAMS {
            std::os::unix::fs::symlink(script, folder.path("bin").join(program)).unwrap();
        }
        // With only these on the path, a real Slurm on this machine is never called.
        for tool in ["sh", "cat", "tr", "xargs", "seq", "tail", "grep", "wc", "rm"] {
            let places = Vec::from_iter(std::env::split_paths(&std::env::var_os("PATH").unwrap()));
            let found = places.iter().map(|place| place.join(tool)).find(|path| path.exists()).unwrap();
            std::os::unix::fs::symlink(found, folder.path("bin").join(tool)).unwrap();
        }
        files.iter().for_each(|(name, text)| folder.write(&format!("cluster/{name}"), text));
        Self(folder)
    }

    fn without(self, program: &str) -> Self {
        self.0.remove(&format!("bin/{program}"));
        self
    }

    fn start(&self) -> Child {
        let mut command = self.0.command("campaign many.toml --slurm --out there --json");
        command.env("PATH", self.0.path("bin")).env("CLUSTER", self.0.path("cluster"));
        command.env("SQUEUE_PARTITION", "another").spawn().unwrap()
    }

    /// A start that has got as far as waiting for its jobs.
    fn waiting(&self) -> Child {
        let (before, child) = (self.calls("squeue").len(), self.start());
        wait_until(|| self.calls("squeue").len() > before + 2);
        child
    }

    fn calls(&self, program: &str) -> Vec<String> {
        self.0
            .read("cluster/calls")
            .lines()
            .filter(|call| call.starts_with(program))
            .map(Into::into)
            .collect()
    }

    /// Each task was submitted once, and those in `again` twice, and the result is that of a local run.
    #[track_caller]
    fn assert_whole(&self, outcome: &Outcome, again: &[usize]) {
        assert_eq!(outcome.json(), self.0.run("campaign many.toml --json").json(), "{}", outcome.stderr);
        let mut submitted = Vec::from_iter(
            self.0.read("cluster/submitted").lines().map(|task| task.parse::<usize>().unwrap()),
        );
        let mut expected = Vec::from_iter((0..TASKS).chain(again.iter().copied()));
        submitted.sort();
        expected.sort();
        assert_eq!((outcome.status, submitted), (0, expected), "{}", outcome.stderr);
    }
}

#[test]
fn later_starts_attach_to_the_jobs_of_the_first() {
    let cluster = Cluster::new(&[("held", ""), ("hidden", ""), ("name", "north")], "");
    let mut killed = cluster.waiting();
    killed.kill().unwrap();
    killed.wait().unwrap();
    let hung_up = cluster.waiting();
    signal(&hung_up, "TERM");
    assert!(Outcome::of(hung_up).stderr.contains("To cancel them: scancel --clusters=north 101"));
    let side_by_side = [cluster.waiting(), cluster.waiting()];
    cluster.0.remove("cluster/held");
    for outcome in side_by_side.map(Outcome::of) {
        assert!(outcome.stderr.contains("Attached to job 101 on north"), "{}", outcome.stderr);
        cluster.assert_whole(&outcome, &[]);
    }
}

#[test]
fn ctrl_c_cancels_the_jobs_or_says_how() {
    let cluster = Cluster::new(&[("held", "")], "retries = 0");
    let child = cluster.waiting();
    signal(&child, "INT");
    let outcome = Outcome::of(child);
    outcome.assert(3, "\"incomplete\"");
    assert_eq!(
        outcome.stderr.matches("Job 101 is pending, and Slurm's reason is PartitionTimeLimit.").count(),
        1
    );
    assert_eq!(cluster.calls("scancel"), ["scancel 101"]);

    let cluster = cluster.without("scancel");
    let child = cluster.waiting();
    signal(&child, "INT");
    assert!(Outcome::of(child).stderr.contains("To cancel them: scancel 102"));
    // Jobs that were cancelled by hand use up none of a new start's tries.
    (0..TASKS).for_each(|index| cluster.0.remove(&format!("cluster/queue/102_{index}")));
    cluster.0.remove("cluster/held");
    assert_eq!(Outcome::of(cluster.start()).status, 0);
}

#[test]
fn a_busy_controller_is_waited_for_and_gets_nothing_twice() {
    let cluster = Cluster::new(&[("sbatch.busy", "1"), ("late", "1"), ("squeue.busy", "3")], "");
    let outcome = Outcome::of(cluster.start());
    assert!(outcome.stderr.contains("Trying again") && outcome.stderr.contains("Slurm has taken 6 tasks"));
    cluster.assert_whole(&outcome, &[]);
}

#[test]
fn stated_limits_are_kept_and_others_are_learned() {
    let stated = Cluster::new(&[("array", "3"), ("limit", "4")], "");
    stated.assert_whole(&Outcome::of(stated.start()), &[]);
    let jobs = std::fs::read_dir(stated.0.path("cluster/queue")).unwrap();
    let jobs = std::collections::BTreeSet::from_iter(
        jobs.map(|task| task.unwrap().file_name().to_str().unwrap()[..3].to_string()),
    );
    assert_eq!(jobs.len(), stated.calls("sbatch").len(), "no call was refused");

    let unstated = Cluster::new(&[("array", "2"), ("limit", "3")], "").without("scontrol");
    unstated.assert_whole(&Outcome::of(unstated.start()), &[]);
}

#[test]
fn a_dead_task_gets_its_reason_and_its_log_and_more_memory() {
    let cluster = Cluster::new(&[("fate.2", "TIMEOUT"), ("forgetful", "")], "retries = 0");
    let outcome = Outcome::of(cluster.start());
    let note = outcome.json()["tasks"][2]["note"].as_str().unwrap().to_string();
    assert!(
        outcome.status == 3
            && note.contains("time limit (TIMEOUT)")
            && note.ends_with("/there/slurm-101_2.log"),
        "{note}"
    );

    let cluster = Cluster::new(&[("fate.4", "OUT_OF_MEMORY")], "").without("sacct");
    let outcome = Outcome::of(cluster.start());
    assert!(outcome.stderr.contains("Task 4, as job 101_4, ran out of memory"), "{}", outcome.stderr);
    cluster.assert_whole(&outcome, &[4]);
    let megabytes = |call: &String| {
        call.split_once("--mem=").unwrap().1.split_once('M').unwrap().0.parse::<u64>().unwrap()
    };
    let asked = Vec::from_iter(cluster.calls("sbatch").iter().map(megabytes));
    assert!(asked[1] >= 2 * asked[0] - 1, "{asked:?}");
}

#[test]
fn the_accounts_serve_without_squeue() {
    let cluster = Cluster::new(&[], "options = ['--mem=1G']").without("squeue");
    cluster.assert_whole(&Outcome::of(cluster.start()), &[]);
    assert_eq!(cluster.calls("sbatch")[0].matches("--mem").count(), 1);
}

#[test]
fn what_waiting_cannot_mend_is_refused_at_once() {
    let cluster = Cluster::new(&[], "options = ['--partition=gpu']");
    Outcome::of(cluster.start()).assert_refused("invalid partition specified: gpu");
    assert_eq!(cluster.calls("sbatch").len(), 1);
    Outcome::of(cluster.without("sbatch").start()).assert_refused("is Slurm installed here?");
}
