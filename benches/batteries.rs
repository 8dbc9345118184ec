//! Times the built-in batteries, and a peer's program in the same run.
//!
//! `cargo bench` times ours. With `BATTERY_PEER` set to a program that runs TestU01's SmallCrush on SplitMix64,
//! each round times that too, and every figure is also given as a ratio to it.

use std::process::{Command, Stdio};
use std::time::Instant;

use rng_battery::{Battery, Generator};

const ROUNDS: usize = 5;
/// Battery, generator, threads.
const CASES: [(&str, &str, usize); 4] = [
    ("smallcrush", "splitmix64", 2),
    ("smallcrush", "splitmix64", 1),
    ("small", "int2", 2),
    ("small", "int2", 1),
];

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

fn seconds(work: impl FnOnce() -> Result<()>) -> Result<f64> {
    let start = Instant::now();
    work()?;
    Ok(start.elapsed().as_secs_f64())
}

fn median(times: &mut [f64]) -> Option<f64> {
    times.sort_by(f64::total_cmp);
    times.get(times.len() / 2).copied()
}

/// Runs the program, not the library, so that loading and first use of memory are paid in every round.
fn run(command: &mut Command) -> Result<()> {
    let status = command.stdout(Stdio::null()).status()?;
    if status.success() { Ok(()) } else { Err(format!("{command:?} ended with {status}").into()) }
}

fn main() -> Result<()> {
    let peer = std::env::var_os("BATTERY_PEER");
    let (mut ours, mut theirs) = (CASES.map(|_| Vec::new()), Vec::new());
    // The rounds alternate, so that a slow minute on the machine slows both sides.
    for _ in 0..ROUNDS {
        for ((battery, generator, threads), times) in CASES.iter().zip(&mut ours) {
            let arguments =
                ["run", battery, "--gen", generator, "--threads", &threads.to_string(), "--no-archive"];
            times.push(seconds(|| run(Command::new(env!("CARGO_BIN_EXE_battery")).args(arguments)))?);
        }
        if let Some(peer) = &peer {
            theirs.push(seconds(|| run(&mut Command::new(peer)))?);
        }
    }
    let peer = median(&mut theirs).inspect(|time| println!("peer: {time:.2} s"));
    for ((battery, generator, threads), times) in CASES.iter().zip(&mut ours) {
        let time = median(times).ok_or("no rounds")?;
        let ratio =
            peer.map(|peer| format!(", {:.1} times faster than the peer", peer / time)).unwrap_or_default();
        println!("{battery} on {generator}, {threads} threads: {time:.3} s{ratio}");
    }

    println!("\nWhere the time goes, on one thread:");
    for (battery, generator, _) in CASES.into_iter().filter(|case| case.2 == 1) {
        let report = Battery::builtin(battery)?.runner().threads(1).run(Generator::new(generator, 0)?)?;
        let source = report.seconds - report.test_seconds.values().sum::<f64>();
        let mut shares: Vec<(String, f64)> =
            report.test_seconds.into_iter().chain([(generator.into(), source)]).collect();
        shares.sort_by(|left, right| right.1.total_cmp(&left.1));
        let shares: Vec<String> =
            shares.iter().map(|(name, time)| format!("{name} {:.0}", time * 1e3)).collect();
        println!("{battery}, in ms: {}", shares.join(", "));
    }
    Ok(())
}
