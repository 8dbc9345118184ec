//! Makes `results/zoo.md`: each built-in generator, and the first battery and test that fail it.
//!
//! `cargo run --release --example zoo > results/zoo.md`

use rng_battery::text::format_size;
use rng_battery::{Battery, Generator, RowVerdict};

/// In the order tried, each with the most bytes that it may read.
const BATTERIES: [(&str, u64); 4] =
    [("small", u64::MAX), ("structure", u64::MAX), ("stream", 1 << 30), ("medium", u64::MAX)];

fn main() -> rng_battery::Result<()> {
    println!("# The zoo\n");
    println!(
        "Each generator, from seed 0, goes through `small`, `structure`, `stream` to 1 GiB and `medium`, until one"
    );
    println!(
        "fails it. The severity is that battery's. So are bytes and seconds, or for a generator that passes, the sums of all four."
    );
    println!("`cargo run --release --example zoo` makes this page.\n");
    println!(
        "| generator | fails | severity | first test to fail | failed statistics | bytes | seconds |\n|---|---|---|---|---|---|---|"
    );
    for name in Generator::names() {
        println!("| `{name}` | {} |", first_failure(name)?);
    }
    Ok(())
}

fn first_failure(name: &str) -> rng_battery::Result<String> {
    let (mut bytes, mut seconds) = (0, 0.0);
    for (battery, most) in BATTERIES {
        let report = Battery::builtin(battery)?.runner().max_bytes(most).run(Generator::new(name, 0)?)?;
        if let Some(row) = report.rows(RowVerdict::Fail).next() {
            let (failed, size) = (report.rows(RowVerdict::Fail).count(), format_size(report.bytes));
            let severity = report.severity.map(|severity| severity.to_string()).unwrap_or_default();
            return Ok(format!(
                "`{battery}` | {severity} | {} | {failed} | {size} | {:.1}",
                row.test, report.seconds
            ));
        }
        (bytes, seconds) = (bytes + report.bytes, seconds + report.seconds);
    }
    Ok(format!("none | | | | {} | {seconds:.1}", format_size(bytes)))
}
