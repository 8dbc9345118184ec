//! Times the program, and a peer's in the same run.
//!
//! `cargo bench` runs the quick cases, and `cargo bench -- crush nist` those named. If a case's variable holds a
//! peer's program or shell command, each round times that too, and our figures are also given as ratios to it.

use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

struct Case {
    name: &'static str,
    /// Shell commands, in which `$battery` is the program and `$run` is its options for a timed run.
    ours: &'static [&'static str],
    peer: &'static str,
    /// Without this in the environment, the peer is left out.
    variable: Option<&'static str>,
    pace: Pace,
}

#[derive(Clone, Copy)]
enum Pace {
    /// Many rounds, of a few milliseconds.
    Tiny,
    /// Five rounds, each after a pause in which the system's free memory goes cold.
    Quick,
    /// Three rounds, but only one of a side that takes over a minute.
    Slow,
    /// The same, for words of each of these widths in turn, which is `$bits`.
    EachWidth(&'static [u32]),
}

const CASES: &[Case] = &[
    Case {
        name: "small",
        ours: &["$battery run small --gen int2 $run"],
        peer: "$PEER_RELEASE run small --gen int2 $run",
        variable: Some("PEER_RELEASE"),
        pace: Pace::Quick,
    },
    Case {
        name: "smallcrush",
        ours: &["$battery run smallcrush --gen splitmix64 $run"],
        peer: "eval $PEER_SMALLCRUSH",
        variable: Some("PEER_SMALLCRUSH"),
        pace: Pace::Quick,
    },
    Case {
        name: "crush",
        ours: &["$battery run crush --gen splitmix64 $run"],
        peer: "eval $PEER_CRUSH",
        variable: Some("PEER_CRUSH"),
        pace: Pace::Slow,
    },
    Case {
        name: "nist",
        ours: &["$battery emit --gen pcg64 --bytes 12500000 | $battery run nist $run"],
        peer: "$battery emit --gen pcg64 --bytes 12500000 | (eval $PEER_NIST)",
        variable: Some("PEER_NIST"),
        pace: Pace::Slow,
    },
    Case {
        name: "stream",
        ours: &["$battery emit --gen 'xoshiro256**' --bytes 16GiB | $battery run stream --format u64 $run"],
        peer: "$battery emit --gen 'xoshiro256**' --bytes 16GiB | $PEER_PRACTRAND stdin64 -tlmin 16GB -tlmax 16GB -multithreaded",
        variable: Some("PEER_PRACTRAND"),
        pace: Pace::Slow,
    },
    Case {
        name: "widths",
        ours: &[
            "$battery emit --gen 'xoshiro256**' --bytes 4GiB | $battery run stream --format u$bits $run",
            "$battery emit --gen 'xoshiro256**' --bytes 4GiB | $battery run stream --thorough --format u$bits $run",
        ],
        peer: "$battery emit --gen 'xoshiro256**' --bytes 4GiB | $PEER_PRACTRAND stdin$bits -tlmin 4GB -tlmax 4GB -multithreaded",
        variable: Some("PEER_PRACTRAND"),
        pace: Pace::EachWidth(&[64, 32, 16, 8]),
    },
    Case {
        name: "pipe",
        ours: &["$battery emit --gen 'xoshiro256**' --bytes 4GiB | cat"],
        peer: "",
        variable: None,
        pace: Pace::Slow,
    },
    Case {
        name: "tiny",
        ours: &["exec $battery run stream --file $tiny --out $tiny.reports"],
        peer: "exec $battery --version",
        variable: None,
        pace: Pace::Tiny,
    },
    Case {
        name: "medium",
        ours: &["$battery run medium --gen 'xoshiro256**' $run"],
        peer: "eval $PEER_MEDIUM",
        variable: Some("PEER_MEDIUM"),
        pace: Pace::Slow,
    },
    Case {
        name: "exact",
        ours: &[
            "$battery mixer --ops xorr:16,mul:7feb352d,xorr:15,mul:846ca68b,xorr:16 --bits 32 --exact $run; [ $? = 1 ]",
        ],
        peer: "eval $PEER_EXACT",
        variable: Some("PEER_EXACT"),
        pace: Pace::Slow,
    },
    Case {
        name: "emit",
        ours: &["$battery emit --gen int2 --bytes 4GiB"],
        peer: "$battery emit --gen pcg64 --bytes 4GiB",
        variable: None,
        pace: Pace::Quick,
    },
];

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

/// Runs the program, not the library, so that loading and first use of memory are paid in every round.
fn seconds(script: &str, bits: u32, folder: &Path) -> Result<f64> {
    let mut command = Command::new("sh");
    command.args(["-c", script]).env("battery", env!("CARGO_BIN_EXE_battery")).stdout(Stdio::null());
    command
        .env("run", "--no-archive --threads 2")
        .env("tiny", folder.join("tiny"))
        .env("bits", bits.to_string());
    let start = Instant::now();
    let status = command.status()?;
    if status.success() {
        Ok(start.elapsed().as_secs_f64())
    } else {
        Err(format!("{script}: {status}").into())
    }
}

fn median(times: &mut [f64]) -> f64 {
    times.sort_by(f64::total_cmp);
    times[times.len() / 2]
}

fn measure(case: &Case, bits: u32, folder: &Path) -> Result<()> {
    let has_peer = !case.peer.is_empty() && case.variable.is_none_or(|name| std::env::var_os(name).is_some());
    let (rounds, pause) = match case.pace {
        Pace::Tiny => (101, 0),
        Pace::Quick => (5, 3),
        Pace::Slow | Pace::EachWidth(_) => (3, 0),
    };
    let scripts = Vec::from_iter(case.ours.iter().chain(has_peer.then_some(&case.peer)));
    let mut times = vec![Vec::new(); scripts.len()];
    // The rounds alternate, so that a slow minute on the machine slows both sides.
    for _ in 0..rounds {
        for (script, times) in scripts.iter().zip(&mut times) {
            if times.iter().all(|&time| time < 60.0) {
                std::thread::sleep(Duration::from_secs(pause));
                times.push(seconds(script, bits, folder)?);
            }
        }
    }
    let theirs = times.pop_if(|_| has_peer).map(|mut times| median(&mut times));
    for (script, times) in case.ours.iter().zip(&mut times) {
        let first = times[0];
        let ours = median(times);
        let ratio =
            theirs.map(|peer| format!(" against {peer:.4} s, {:.2} times the peer's speed", peer / ours));
        println!("{}: {}", case.name, script.replace("$bits", &bits.to_string()));
        println!("    {ours:.4} s{}; our first run took {first:.4} s", ratio.unwrap_or_default());
    }
    Ok(())
}

fn main() -> Result<()> {
    let names: Vec<String> = std::env::args().skip(1).filter(|argument| !argument.starts_with('-')).collect();
    if let Some(name) = names.iter().find(|name| CASES.iter().all(|case| case.name != *name)) {
        return Err(format!("there is no case {name}").into());
    }
    let is_wanted = |case: &&Case| {
        if names.is_empty() {
            matches!(case.pace, Pace::Tiny | Pace::Quick)
        } else {
            names.contains(&case.name.into())
        }
    };
    let folder = tempfile::tempdir()?;
    seconds("$battery emit --gen chacha20 --bytes 4096 > $tiny", 64, folder.path())?;
    for case in CASES.iter().filter(is_wanted) {
        let widths = if let Pace::EachWidth(widths) = case.pace { widths } else { &[64] };
        widths.iter().try_for_each(|&bits| measure(case, bits, folder.path()))?;
    }
    Ok(())
}
