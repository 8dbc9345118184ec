//! The library as its users call it.

mod batteries;
mod battery_files;
mod bit_batteries;
mod blind_spots;
mod check;
mod custom_tests;
mod entropy;
mod flaws;
mod generators;
mod halves;
mod input;
mod mixers;
mod mutations;
mod naming;
mod nist;
mod open_ended;
mod options;
mod periods;
mod places;
mod recurrences;
mod reports;
mod runs;
mod seeds;
mod sentences;
mod service;
mod spectral;
mod values;

use rng_battery::{Battery, Generator, Source};

/// A quick battery with a test of fixed length and one that waits for events.
const QUICK: &str = "
[[test]]
kind = 'serial'
samples = 50_000
divisions = 16
dimensions = 2

[[test]]
kind = 'gap'
samples = 20_000
interval = [0, 0.125]
";

fn quick() -> Battery {
    Battery::from_toml(QUICK).unwrap()
}

fn generator(spec: &str) -> Generator {
    Generator::new(spec, 0).unwrap()
}

fn emitted(spec: &str, bytes: u64) -> Vec<u8> {
    let mut out = Vec::new();
    Source::from(generator(spec)).emit(&mut out, Some(bytes)).unwrap();
    out
}
