//! The compression estimate (6.3.4): Maurer's statistic on blocks of 6 bits, and the bias that would explain it.

use crate::predictors::bound::{Z, solve};

/// b of SP 800-90B, 6.3.4.
const BLOCK_BITS: usize = 6;
const VALUES: usize = 1 << BLOCK_BITS;
/// The blocks that only fill the dictionary.
const PRIMING: usize = 1000;
/// The standard's allowance for the dependence between distances.
const SPREAD_FACTOR: f64 = 0.5907;

/// The logarithms of 0, 1, 2 and so on. Those of large numbers are seldom needed, and are not kept.
struct Logarithms(Vec<f64>);

impl Logarithms {
    fn of(&self, number: usize) -> f64 {
        self.0.get(number).copied().unwrap_or_else(|| (number as f64).log2())
    }
}

pub(super) fn compression(bits: &[u8]) -> Option<f64> {
    let blocks = bits.as_chunks::<BLOCK_BITS>().0;
    let tested = blocks.len().checked_sub(PRIMING).filter(|&tested| tested > 1)? as f64;
    let logarithms =
        Logarithms((0..=blocks.len().min(1 << 21)).map(|number| (number as f64).log2()).collect());
    let mut last_seen = [0; VALUES];
    let mut sum = 0.0;
    let mut squares = 0.0;
    for (place, block) in (1..).zip(blocks) {
        let value = block.iter().fold(0, |value, &bit| value << 1 | usize::from(bit));
        let distance = place - std::mem::replace(&mut last_seen[value], place);
        let score = if place > PRIMING { logarithms.of(distance) } else { 0.0 };
        sum += score;
        squares += score * score;
    }
    let mean = sum / tested;
    let lowest = mean - Z * SPREAD_FACTOR * ((squares / (tested - 1.0) - mean * mean) / tested).sqrt();
    let others = VALUES as f64 - 1.0;
    let part = |chance| expected_part(chance, blocks.len(), &logarithms) / tested;
    let is_low = |p: f64| part(p) + others * part((1.0 - p) / others) > lowest;
    let even = 1.0 / VALUES as f64;
    Some(if is_low(even) { solve(even, is_low).powf(1.0 / BLOCK_BITS as f64) } else { 0.5 })
}

/// What a value of chance z adds to the sum, on average. The standard's double sum, taken by distance u, is
/// Σ log2(u)·(1 - z)^(u-1)·(z²·(L - max(u, d)) + z·[u > d]), for L blocks of which d prime.
fn expected_part(z: f64, blocks: usize, logarithms: &Logarithms) -> f64 {
    let mut sum = 0.0;
    let mut absent = 1.0;
    for distance in 2..=blocks {
        absent *= 1.0 - z;
        if absent < 1e-20 {
            break;
        }
        let first_time = if distance > PRIMING { 1.0 } else { 0.0 };
        sum += logarithms.of(distance) * absent * (z * (blocks - distance.max(PRIMING)) as f64 + first_time);
    }
    z * sum
}
