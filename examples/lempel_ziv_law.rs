//! Checks the mean and variance that `lempel_ziv` computes against a simulation.
//!
//! Its statistic must have mean 0 and deviation 1. Run this with `cargo run --release --example lempel_ziv_law`.

use rng_battery::{Battery, Generator};

/// The bits read for each length of string.
const BITS: u64 = 1 << 29;

fn main() -> rng_battery::Result<()> {
    println!("length   runs  mean            deviation");
    for exponent in [16, 18, 20, 22] {
        let test = format!("[[test]]\nkind = 'lempel_ziv'\nsamples = '2^{exponent}'\nbits_per_word = 64");
        let (battery, runs) = (Battery::from_toml(&test)?, BITS >> exponent);
        let (mut sum, mut squares) = (0.0, 0.0);
        for seed in 0..runs {
            let report = battery.runner().threads(1).run(Generator::new("chacha8", seed)?)?;
            let score = report.results[0].value.expect("the source is endless");
            sum += score;
            squares += score * score;
        }
        let n = runs as f64;
        let (mean, deviation) = (sum / n, (squares / n - (sum / n).powi(2)).sqrt());
        let (error, spread_error) = (n.powf(-0.5), (2.0 * n).powf(-0.5));
        println!("2^{exponent} {runs:8}  {mean:+.3} ± {error:.3}  {deviation:.3} ± {spread_error:.3}");
    }
    Ok(())
}
