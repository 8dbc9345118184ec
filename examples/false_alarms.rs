//! Counts the false alarms of `stream` on sound values of each kind, piped into the program as a user would.
//!
//! `cargo run --release --example false_alarms -- target/release/battery 500 50 1000 100000` prints the figures
//! of `docs/values.md` and `docs/outcomes.md`. The numbers are the runs, and then each number of values. `KIND=beta` takes only kinds with that word.

#[path = "../tests/library/values/outcome_samplers.rs"]
mod outcome_samplers;
#[path = "../tests/library/values/samplers.rs"]
mod samplers;

use std::error::Error;
use std::io::Write;
use std::process::{Command, Stdio};

use rand_chacha::ChaCha8Rng;
use rand_core::{Rng, SeedableRng};
use rayon::prelude::*;
use rng_battery::{Report, Verdict};

/// Flags and input for so many values. The run's number picks among the ways to write them.
type Kind = fn(&mut ChaCha8Rng, usize, u64) -> (String, Vec<u8>);

const KINDS: [(&str, Kind); 6] = [
    ("words of 8 to 64 bits", |rng, values, run| {
        let size = 1 << (run % 4);
        let mut bytes = vec![0; size * values];
        rng.fill_bytes(&mut bytes);
        (format!("--format u{}", 8 * size), bytes)
    }),
    ("values in a range of 2 to 2^63", |rng, values, run| {
        let count = 2 + below(rng, if run % 2 == 0 { 99 } else { 1 << (7 + run % 57) });
        (format!("--range 1..{count}"), lines(values, || 1 + below(rng, count)))
    }),
    ("fractions", |rng, values, run| {
        let (count, places) = ((1 << 17) + below(rng, 1 << (17 + run % 32)), 1 + below(rng, 17) as usize);
        let text = lines(values, || match run % 5 {
            0 => fraction(rng).to_string(),
            1 => (fraction(rng) as f32).to_string(),
            2 => format!("{:.places$}", fraction(rng)),
            _ => ((below(rng, count) as f64 + (run % 2) as f64 / 2.0) / count as f64).to_string(),
        });
        (String::new(), text)
    }),
    ("fractions after arithmetic", |rng, values, run| {
        let factor = 3.0 + below(rng, 998) as f64;
        let text = lines(values, || {
            let [u, v] = [fraction(rng), fraction(rng)];
            match run % 6 {
                0 => (u * factor / factor).to_string(),
                1 => ((u + v) % 1.0).to_string(),
                2 => (u * factor % 1.0).to_string(),
                3 => (1.0 - (1.0 - u).ln().exp()).to_string(),
                4 => (u as f32 * factor as f32 / factor as f32).to_string(),
                _ => ((u as f32 + v as f32) % 1.0).to_string(),
            }
        });
        (String::new(), text)
    }),
    ("items of shuffles", |rng, values, _| {
        let items = 3 + below(rng, (values as u64 / 5).min(58)) as usize;
        let text = lines(values.div_ceil(items), || {
            let mut deck: Vec<String> = (0..items).map(|item| item.to_string()).collect();
            (1..items).for_each(|place| deck.swap(place, below(rng, place as u64 + 1) as usize));
            deck.join(" ")
        });
        ("--law shuffle".into(), text)
    }),
    ("UUIDs", |rng, values, _| {
        let uuid = || {
            let bits = u128::from(rng.next_u64()) << 64 | u128::from(rng.next_u64());
            uuid::Builder::from_random_bytes(bits.to_le_bytes()).into_uuid()
        };
        (String::new(), lines(values, uuid))
    }),
];

/// Flags and input for so many values of a law, whose parameters and precision are drawn.
fn of_law(name: &str, rng: &mut ChaCha8Rng, values: usize, run: u64) -> (String, Vec<u8>) {
    let (law, draw) = samplers::law(name, rng);
    let values: Vec<f64> = (0..values).map(|_| draw(rng)).collect();
    (format!("--law {law}"), samplers::written(&values, run % samplers::PRECISIONS, rng))
}

fn below(rng: &mut ChaCha8Rng, bound: u64) -> u64 {
    let limit = u64::MAX - u64::MAX % bound;
    std::iter::repeat_with(|| rng.next_u64()).find(|&word| word < limit).unwrap_or(0) % bound
}

fn fraction(rng: &mut ChaCha8Rng) -> f64 {
    (rng.next_u64() >> 11) as f64 / 2f64.powi(53)
}

fn lines<T: std::fmt::Display>(count: usize, mut line: impl FnMut() -> T) -> Vec<u8> {
    let mut text = Vec::new();
    (0..count).for_each(|_| writeln!(text, "{}", line()).expect("a vector takes all"));
    text
}

/// The verdict, or `None` for a refusal. All but a pass is also printed.
fn verdict(program: &str, run: u64, (flags, input): (String, Vec<u8>)) -> std::io::Result<Option<Verdict>> {
    let mut command = Command::new(program);
    command.args("run stream --json --no-archive --threads 1".split(' ')).args(flags.split_whitespace());
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn()?;
    // A run that fails stops reading, and its report may not fit in the pipe.
    let stdin = child.stdin.take();
    std::thread::spawn(move || stdin.map(|mut stdin| stdin.write_all(&input)));
    let output = child.wait_with_output()?;
    let report = Report::from_json(&String::from_utf8_lossy(&output.stdout)).ok();
    match &report {
        Some(report) if report.verdict == Verdict::Pass => {}
        Some(report) => eprintln!("run {run}, {flags}: {}", report.summary()),
        None => {
            eprintln!("run {run}, {flags}: {}", String::from_utf8_lossy(&output.stderr).replace('\n', " "))
        }
    }
    Ok(report.map(|report| report.verdict))
}

fn main() -> Result<(), Box<dyn Error>> {
    let mut arguments = std::env::args().skip(1);
    let program = arguments.next().ok_or("give the program, the runs, and each number of values")?;
    let numbers = arguments.map(|number| number.parse()).collect::<Result<Vec<u64>, _>>()?;
    let (&runs, sizes) = numbers.split_first().ok_or("give the runs")?;
    let word = std::env::var("KIND").ok();
    let folder = tempfile::tempdir()?;
    let is_wanted = |name: &str| word.as_ref().is_none_or(|word| name.split(' ').any(|part| part == word));
    let names = KINDS.iter().map(|kind| kind.0).chain(samplers::LAWS).chain(outcome_samplers::KINDS);
    println!(
        "| kind | values | pass | suspect | fail | incomplete | refused |\n|---|---|---|---|---|---|---|"
    );
    for &size in sizes {
        for (index, name) in names.clone().enumerate().filter(|(_, name)| is_wanted(name)) {
            let input = |run| {
                let rng = &mut ChaCha8Rng::seed_from_u64(size << 32 | (index as u64) << 24 | run);
                match KINDS.get(index) {
                    Some((_, kind)) => kind(rng, size as usize, run),
                    None if samplers::LAWS.contains(&name) => of_law(name, rng, size as usize, run),
                    None => {
                        let table = folder.path().join(run.to_string());
                        let (options, text) = outcome_samplers::input(name, rng, size as usize, &table);
                        let flags = options.iter().map(|(option, value)| format!("--{option}={value} "));
                        (flags.collect(), text.into_bytes())
                    }
                }
            };
            let verdicts = (0..runs)
                .into_par_iter()
                .map(|run| verdict(&program, run, input(run)))
                .collect::<Result<Vec<_>, _>>()?;
            let counts = [
                Some(Verdict::Pass),
                Some(Verdict::Suspect),
                Some(Verdict::Fail),
                Some(Verdict::Incomplete),
                None,
            ]
            .map(|wanted| verdicts.iter().filter(|&&verdict| verdict == wanted).count().to_string());
            println!("| {name} | {size} | {} |", counts.join(" | "));
        }
    }
    Ok(())
}
