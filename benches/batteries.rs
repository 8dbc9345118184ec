//! Times the program, and a peer's in the same run.
//!
//! `cargo bench` runs the quick cases, and `cargo bench -- crush nist` those named. If a case's variable holds a
//! peer's shell command, each round times that too, and our figures are also given as ratios to it.

use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

struct Case {
    name: &'static str,
    /// Shell commands, in which `$battery` is the program and `$run` is its options for a timed run.
    ours: &'static str,
    peer: &'static str,
    /// Without this in the environment, the peer is left out.
    variable: Option<&'static str>,
    pace: Pace,
}

#[derive(Clone, Copy, PartialEq)]
enum Pace {
    /// Many rounds, of a few milliseconds.
    Tiny,
    /// Five rounds, each after a pause in which the system's free memory goes cold.
    Quick,
    /// Three rounds, but only one of a side that takes over a minute.
    Slow,
}

const CASES: &[Case] = &[
    Case {
        name: "small",
        ours: "$battery run small --gen int2 $run",
        peer: "",
        variable: None,
        pace: Pace::Quick,
    },
    Case {
        name: "smallcrush",
        ours: "$battery run smallcrush --gen splitmix64 $run",
        peer: "eval $PEER_SMALLCRUSH",
        variable: Some("PEER_SMALLCRUSH"),
        pace: Pace::Quick,
    },
    Case {
        name: "crush",
        ours: "$battery run crush --gen splitmix64 $run",
        peer: "eval $PEER_CRUSH",
        variable: Some("PEER_CRUSH"),
        pace: Pace::Slow,
    },
    Case {
        name: "nist",
        ours: "$battery emit --gen pcg64 --bytes 12500000 | $battery run nist $run",
        peer: "$battery emit --gen pcg64 --bytes 12500000 | (eval $PEER_NIST)",
        variable: Some("PEER_NIST"),
        pace: Pace::Slow,
    },
    Case {
        name: "stream",
        ours: "$battery emit --gen 'xoshiro256**' --bytes 16GiB | $battery run stream --format u64 $run",
        peer: "$battery emit --gen 'xoshiro256**' --bytes 16GiB | (eval $PEER_STREAM)",
        variable: Some("PEER_STREAM"),
        pace: Pace::Slow,
    },
    Case {
        name: "thorough",
        ours: "$battery emit --gen 'xoshiro256**' --bytes 4GiB | $battery run stream --thorough --format u64 $run",
        peer: "$battery emit --gen 'xoshiro256**' --bytes 4GiB | (eval $PEER_THOROUGH)",
        variable: Some("PEER_THOROUGH"),
        pace: Pace::Slow,
    },
    Case {
        name: "tiny",
        ours: "exec $battery run stream --file $tiny --out $tiny.reports",
        peer: "exec $battery --version",
        variable: None,
        pace: Pace::Tiny,
    },
    Case {
        name: "medium",
        ours: "$battery run medium --gen 'xoshiro256**' $run",
        peer: "eval $PEER_MEDIUM",
        variable: Some("PEER_MEDIUM"),
        pace: Pace::Slow,
    },
    Case {
        name: "exact",
        ours: "$battery mixer --ops xorr:16,mul:7feb352d,xorr:15,mul:846ca68b,xorr:16 --bits 32 --exact $run; [ $? = 1 ]",
        peer: "eval $PEER_EXACT",
        variable: Some("PEER_EXACT"),
        pace: Pace::Slow,
    },
    Case {
        name: "emit",
        ours: "$battery emit --gen int2 --bytes 4GiB",
        peer: "$battery emit --gen pcg64 --bytes 4GiB",
        variable: None,
        pace: Pace::Quick,
    },
];

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// Runs the program, not the library, so that loading and first use of memory are paid in every round.
fn seconds(script: &str, folder: &Path) -> Result<f64> {
    let mut command = Command::new("sh");
    command.args(["-c", script]).env("battery", env!("CARGO_BIN_EXE_battery")).stdout(Stdio::null());
    command.env("run", "--no-archive --threads 2").env("tiny", folder.join("tiny"));
    let start = Instant::now();
    let status = command.status()?;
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

fn measure(case: &Case, folder: &Path) -> Result<()> {
    let has_peer = !case.peer.is_empty() && case.variable.is_none_or(|name| std::env::var_os(name).is_some());
    let (rounds, pause) = match case.pace {
        Pace::Tiny => (101, 0),
        Pace::Quick => (5, 3),
        Pace::Slow => (3, 0),
    };
    let (mut ours, mut theirs) = (Vec::new(), Vec::new());
    // The rounds alternate, so that a slow minute on the machine slows both sides.
    for _ in 0..rounds {
        for (script, times) in
            [(case.ours, &mut ours), (case.peer, &mut theirs)].into_iter().take(1 + usize::from(has_peer))
        {
            if times.iter().all(|&time| time < 60.0) {
                std::thread::sleep(Duration::from_secs(pause));
                times.push(seconds(script, folder)?);
            }
        }
    }
    let (ours, theirs) = (median(ours).unwrap_or_default(), median(theirs));
    let ratio = theirs.map(|peer| format!(" against {peer:.4} s, {:.2} times the peer's speed", peer / ours));
    println!("{}: {ours:.4} s{}", case.name, ratio.unwrap_or_default());
    Ok(())
}

fn main() -> Result<()> {
    let names: Vec<String> = std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    if let Some(name) = names.iter().find(|name| CASES.iter().all(|case| case.name != *name)) {
        return Err(format!("there is no case {name}").into());
    }
    let is_wanted = |case: &&Case| {
        if names.is_empty() { case.pace != Pace::Slow } else { names.contains(&case.name.into()) }
    };
    let folder = tempfile::tempdir()?;
    seconds("$battery emit --gen chacha20 --bytes 4096 > $tiny", folder.path())?;
    CASES.iter().filter(is_wanted).try_for_each(|case| measure(case, folder.path()))
}
