//! Times the program, and a peer's in the same run.
//!
//! `cargo bench` runs the quick cases, and `cargo bench -- crush nist` those named. If a case's variable holds a
//! peer's shell command, each round times that too, and our figures are also given as ratios to it.

use std::process::{Command, Stdio};
use std::time::Instant;

struct Case {
    name: &'static str,
    /// Shell commands, in which `$battery` is the program and `$run` is its options for a timed run.
    ours: &'static str,
    peer: &'static str,
    /// Without this in the environment, the peer is left out.
    variable: Option<&'static str>,
    rounds: usize,
}

/// A case with more than one round is quick.
const CASES: &[Case] = &[
    Case { name: "small", ours: "$battery run small --gen int2 $run", peer: "", variable: None, rounds: 5 },
    Case {
        name: "smallcrush",
        ours: "$battery run smallcrush --gen splitmix64 $run",
        peer: "eval $PEER_SMALLCRUSH",
        variable: Some("PEER_SMALLCRUSH"),
        rounds: 5,
    },
    Case {
        name: "crush",
        ours: "$battery run crush --gen splitmix64 $run",
        peer: "eval $PEER_CRUSH",
        variable: Some("PEER_CRUSH"),
        rounds: 1,
    },
    Case {
        name: "nist",
        ours: "$battery emit --gen pcg64 --bytes 12500000 | $battery run nist $run",
        peer: "$battery emit --gen pcg64 --bytes 12500000 | (eval $PEER_NIST)",
        variable: Some("PEER_NIST"),
        rounds: 1,
    },
    Case {
        name: "stream",
        ours: "$battery emit --gen 'xoshiro256**' --bytes 16GiB | $battery run stream --format u64 $run",
        peer: "$battery emit --gen 'xoshiro256**' --bytes 16GiB | (eval $PEER_STREAM)",
        variable: Some("PEER_STREAM"),
        rounds: 1,
    },
    Case {
        name: "thorough",
        ours: "$battery emit --gen 'xoshiro256**' --bytes 4GiB | $battery run stream --thorough --format u64 $run",
        peer: "$battery emit --gen 'xoshiro256**' --bytes 4GiB | (eval $PEER_THOROUGH)",
        variable: Some("PEER_THOROUGH"),
        rounds: 1,
    },
    Case {
        name: "medium",
        ours: "$battery run medium --gen 'xoshiro256**' $run",
        peer: "eval $PEER_MEDIUM",
        variable: Some("PEER_MEDIUM"),
        rounds: 1,
    },
    Case {
        name: "emit",
        ours: "$battery emit --gen int2 --bytes 4GiB",
        peer: "$battery emit --gen pcg64 --bytes 4GiB",
        variable: None,
        rounds: 3,
    },
];

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// Runs the program, not the library, so that loading and first use of memory are paid in every round.
fn seconds(script: &str, threads: usize) -> Result<f64> {
    let mut command = Command::new("sh");
    command.args(["-c", script]).env("battery", env!("CARGO_BIN_EXE_battery")).stdout(Stdio::null());
    let start = Instant::now();
    let status = command.env("run", format!("--no-archive --threads {threads}")).status()?;
    if status.success() {
        Ok(start.elapsed().as_secs_f64())
    } else {
        Err(format!("{script}: {status}").into())
    }
}

fn median(mut times: Vec<f64>) -> Option<f64> {
    times.sort_by(f64::total_cmp);
    times.get(times.len() / 2).copied()
}

fn measure(case: &Case) -> Result<()> {
    let has_peer = !case.peer.is_empty() && case.variable.is_none_or(|name| std::env::var_os(name).is_some());
    let threads: &[usize] = if case.ours.contains("$run") { &[2, 1] } else { &[1] };
    let (mut ours, mut theirs) = (vec![Vec::new(); threads.len()], Vec::new());
    // The rounds alternate, so that a slow minute on the machine slows both sides.
    for _ in 0..case.rounds {
        for (&threads, times) in threads.iter().zip(&mut ours) {
            times.push(seconds(case.ours, threads)?);
        }
        theirs.extend(has_peer.then(|| seconds(case.peer, 1)).transpose()?);
    }
    let peer = median(theirs).inspect(|time| println!("{}, the peer: {time:.2} s", case.name));
    for (threads, time) in threads.iter().zip(ours.into_iter().filter_map(median)) {
        let ratio =
            peer.map(|peer| format!(", {:.2} times the peer's speed", peer / time)).unwrap_or_default();
        println!("{}, --threads {threads}: {time:.3} s{ratio}", case.name);
    }
    Ok(())
}

fn main() -> Result<()> {
    let names: Vec<String> = std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    if let Some(name) = names.iter().find(|name| CASES.iter().all(|case| case.name != *name)) {
        return Err(format!("there is no case {name}").into());
    }
    let is_wanted =
        |case: &&Case| if names.is_empty() { case.rounds > 1 } else { names.contains(&case.name.into()) };
    CASES.iter().filter(is_wanted).try_for_each(measure)
}
