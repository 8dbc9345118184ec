//! Tests two generators from Rust: one with `rand_core`'s trait, and one that is only a function.
//!
//! The same lines work in a `#[test]`. Run this with `cargo run --release --example test_your_rng`.

use rand_core::SeedableRng;
use rng_battery::{Battery, RowVerdict, Source};

fn main() -> rng_battery::Result<()> {
    let small = Battery::builtin("small")?;

    // For rand 0.9 and 0.8 there are `Source::from_rng_09` and `Source::from_rng_06`.
    let rng = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1);
    let report = small.run(Source::from_rng(rng).named("xoshiro256++"))?;
    assert!(report.passed(), "{report}");
    println!("{}", report.summary());

    let mut state = 1u64;
    let lcg = Source::from_fn(|| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (state >> 32) as u32
    });
    let report = small.run(lcg.named("a 64-bit LCG"))?;
    println!("{}", report.summary());
    for row in report.rows(RowVerdict::Fail) {
        println!("  {}: {}", row.test, row.meaning.as_deref().unwrap_or_default());
    }
    Ok(())
}
