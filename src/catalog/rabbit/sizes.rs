//! Which test each number stands for, and the parameters that TestU01 gives it for a string of n bits.
//!
//! Beyond 10^9 bits TestU01 cuts some tests into replications. Here each stays one test of all its bits.

use std::sync::Arc;

use serde_json::{Value, json};

use super::low_peaks::LowPeaks;
use super::patterns::RabbitPatterns;
use super::weights::RabbitWeights;
use crate::catalog::{Test, kinds, replicated};

#[derive(Debug)]
pub(super) struct Choice {
    pub test: Arc<dyn Test>,
    pub meaning: &'static str,
    /// The bits of the string in each of its values.
    pub unit: u32,
    /// How many of its statistics the battery has, at most.
    pub statistics: usize,
    /// Whether TestU01 makes it at this length.
    pub is_made: bool,
}

impl Choice {
    fn own(test: impl Test + 'static, meaning_of: &str) -> Self {
        Self::of_test(Arc::new(test), meaning_of)
    }

    fn of_test(test: Arc<dyn Test>, meaning_of: &str) -> Self {
        let meaning = kinds().find(|kind| kind.name == meaning_of).expect("there is such a kind").meaning;
        Self { test, meaning, unit: 32, statistics: usize::MAX, is_made: true }
    }

    /// A test of another family. It has `bits_per_word = 32`, unless it has no such key or states it.
    fn of(name: &str, mut parameters: Value) -> Self {
        let kind = kinds().find(|kind| kind.name == name).expect("there is such a kind");
        if parameters["bits_per_word"].is_null() {
            parameters["bits_per_word"] = 32.into();
        }
        Self::of_test((kind.build)(parameters).expect("the parameters have their types").0, name)
    }

    fn summed(self, replications: u64) -> Self {
        let levels = json!({ "replications": replications, "second_level": "sum" });
        let summed = replicated::replicate((Arc::clone(&self.test), json!({})), levels);
        Self { test: summed.map_or(self.test, |built| built.0), ..self }
    }

    fn made_if(self, is_made: bool) -> Self {
        Self { is_made, ..self }
    }
}

pub(super) fn alphabit(number: u32, n: u64) -> Choice {
    match number {
        1..=4 => Choice::own(RabbitPatterns { length: n, bits: 1 << number }, "overlapping_serial"),
        5 | 6 => independence(n, 16 << (number - 5)),
        7 => correlation(n, 32),
        8 => walk(n, 64, u64::MAX),
        _ => walk(n, 320, u64::MAX),
    }
}

pub(super) fn rabbit(number: u32, n: u64) -> Choice {
    let words = n / 32;
    match number {
        1 => collisions(n),
        2 | 3 => {
            let rounds = 1 + words / 4_000_000;
            let dimensions = 2 << (number - 2);
            let samples = words / rounds / dimensions;
            Choice::of(
                "bit_match",
                json!({ "samples": samples, "dimensions": dimensions, "rounds": rounds.min(25) }),
            )
        }
        4 => spacings(n),
        5 => {
            let samples = (10_000 + (4 * n).isqrt()).min(n).min(300_000);
            Choice::of("complexity_jumps", json!({ "samples": samples }))
        }
        6 => Choice::of("lempel_ziv", json!({ "samples": 1 << n.ilog2().min(28) })),
        7 => Choice::own(LowPeaks { length: 1 << n.ilog2().min(20) }, "nist_dft"),
        8 => {
            let block = 1 << ((n as f64 / 2.0).sqrt() + 0.5).log2().clamp(5.0, 14.0) as u32;
            Choice::of("fourier", json!({ "samples": (n / (block + 32)).min(300_000), "block_bits": block }))
        }
        9 => {
            let (samples, block) = match n / 600 {
                block @ ..=1000 => (30, 20 * block),
                block @ ..=100_000 => (60, 10 * block),
                block => (600, block),
            };
            let choice = Choice::of("longest_run", json!({ "samples": samples, "block_bits": block }));
            Choice { statistics: 1, ..choice.made_if(block >= 1032) }
        }
        10 => Choice::of("string_periods", json!({ "samples": words, "bits_per_word": 31 }))
            .made_if(words >= 30),
        11 => Choice::own(RabbitWeights { samples: words }, "hamming_weight").made_if(words >= 30),
        12..=14 => correlation(n, 32 << (number - 12)),
        15..=17 => independence(n, 16 << (number - 15)),
        18 | 19 => Choice::of("bit_autocorrelation", json!({ "samples": n - 32, "lag": number - 17 })),
        20 => Choice::of("bit_runs", json!({ "samples": n / 5 })),
        21 => rank(n, 32, 50_000_000),
        22 => rank(n, 320, 300_000),
        23 => rank(n, 1024, 20_000),
        // A short string gets shorter walks, so as to have a hundred.
        24 => walk(
            n,
            [128, 64, 32].into_iter().find(|steps| n / 128 * (128 / steps) >= 100).unwrap_or(32),
            500_000_000,
        ),
        25 => walk(n, 1024, 50_000_000),
        _ => walk(n, 10_016, 5_000_000),
    }
}

/// Patterns so long that 100 to 200 collisions are expected in each replication.
fn collisions(n: u64) -> Choice {
    let replications = 1 + n / 10_000_000;
    let samples = n / replications / 32 * 32;
    let parameters =
        json!({ "samples": samples, "divisions": 2, "dimensions": (samples.pow(2) / 200).ilog2() });
    let choice = Choice { unit: 1, ..Choice::of("overlapping_collision", parameters) };
    if replications > 1 { choice.summed(replications.min(30)) } else { choice }
}

/// Thirty bits of each word are used, half of them to warm up, with twenty blocks for each that there can be.
fn spacings(n: u64) -> Choice {
    let used = n / 32 * 30;
    let block = [15, 10, 6, 5, 3].into_iter().find(|bits| (20 * bits) << bits < used).unwrap_or(2);
    let samples = (used / 2 / block).min(1 << 30);
    let parameters =
        json!({ "samples": samples, "warm_up": samples, "block_bits": block, "bits_per_word": 30 });
    Choice::of("appearance_spacings", parameters).made_if(samples >= 50)
}

fn correlation(n: u64, block: u64) -> Choice {
    Choice::of("hamming_correlation", json!({ "samples": n / block, "block_bits": block }))
}

fn independence(n: u64, block: u64) -> Choice {
    Choice::of("hamming_independence", json!({ "samples": n / (2 * block), "block_bits": block }))
}

fn rank(n: u64, side: u64, most: u64) -> Choice {
    let samples = (n / side.pow(2)).min(most);
    Choice::of("matrix_rank", json!({ "samples": samples, "rows": side, "columns": side }))
        .made_if(samples >= 50)
}

fn walk(n: u64, steps: u64, most: u64) -> Choice {
    Choice::of("random_walk", json!({ "samples": (n / steps).min(most), "steps": steps }))
        .made_if(n / steps >= 30)
}
