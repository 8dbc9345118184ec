//! Makes `results/seeds.md`: the verdict on each built-in generator's own seeding. With a number, it counts the
//! verdicts of so many runs on a sound family instead.
//!
//! `cargo run --release --example seeds > results/seeds.md`

use std::collections::BTreeMap;

use rand_chacha::ChaCha8Rng;
use rand_core::{Rng, SeedableRng};
use rng_battery::{Error, Generator, Report, Result, RowVerdict, Seeds, Source};

fn main() -> Result<()> {
    match std::env::args().nth(1) {
        Some(runs) => calibrate(rng_battery::text::parse_integer(&runs)?),
        None => zoo(),
    }
}

fn zoo() -> Result<()> {
    println!("# The seeding of the zoo\n");
    println!(
        "What [`battery seeds --gen NAME`](../docs/seeds.md) says of each generator, and again with `--seed-bits 31`, as many"
    );
    println!(
        "take no wider seed. A failure is given by the tests that fail. `battery explain NAME` says how each is seeded."
    );
    println!("`cargo run --release --example seeds` makes this page.\n");
    println!("| generator | seeds of 64 bits | seeds of 31 bits |\n|---|---|---|");
    for name in Generator::names() {
        let run = |bits| Seeds::default().seed_bits(bits).run(|seed| Generator::new(name, seed));
        println!("| `{name}` | {} | {} |", verdict(&run(64)?), verdict(&run(31)?));
    }
    Ok(())
}

fn verdict(report: &Report) -> String {
    let mut failed: Vec<&str> = report.rows(RowVerdict::Fail).map(|row| &*row.test).collect();
    failed.dedup();
    if failed.is_empty() { report.verdict.to_string() } else { format!("**fail**: {}", failed.join(", ")) }
}

/// ChaCha8 is keyed by the run and the seed. Runs have words of 32 and of 64 bits in turn.
fn calibrate(runs: u64) -> Result<()> {
    let (mut verdicts, mut rare) = (BTreeMap::new(), BTreeMap::new());
    for run in 0..runs {
        let report = Seeds::default().threads(1).run(|seed| {
            let mut rng = ChaCha8Rng::from_seed(bytemuck::cast([seed, run, 0, 0]));
            let narrow = run % 2 == 0;
            Ok::<_, Error>(if narrow {
                Source::from_fn(move || rng.next_u32())
            } else {
                Source::from_rng(rng)
            })
        })?;
        *verdicts.entry(report.verdict.to_string()).or_insert(0) += 1;
        for row in &report.results {
            let counts = rare.entry(format!("{}, {}", row.test, row.statistic)).or_insert([0; 3]);
            for (count, level) in counts.iter_mut().zip([0.1, 0.01, 0.001]) {
                *count += u64::from(row.p.is_some_and(|p| p < level));
            }
        }
    }
    println!("{verdicts:?}\nRuns with p below 0.1, 0.01 and 0.001:");
    rare.iter().for_each(|(statistic, counts)| println!("{statistic:40} {counts:?}"));
    Ok(())
}
