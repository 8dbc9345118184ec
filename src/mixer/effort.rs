//! How much of each test a mixer gets.

use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use super::avalanche::LEAST_PAIRS;
use super::function::Function;

/// A function that takes twice as long as this for a word gets half of each test, and so on.
const QUICK_NANOSECONDS: f64 = 4.0;
/// No counter is shorter, and none by default shorter than the second.
pub(super) const LEAST_BYTES: u64 = 1 << 10;
const LEAST_DEFAULT_BYTES: u64 = 1 << 15;
/// A random function of 32 bits repeats some 30 values in so many inputs, which tells it from a bijection.
const LEAST_INPUTS: u64 = 1 << 19;

/// A report keeps it, since a clock has a part in choosing it.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Effort {
    /// Whether all inputs are tried for a bijection.
    pub exact: bool,
    /// For each bit of the input, the pairs of inputs for the avalanche, and for the independence of output bits.
    pub pairs: u64,
    pub pairs_for_independence: u64,
    /// The inputs whose values are searched for a repeat.
    pub inputs: u64,
    /// Those of each counter.
    pub bytes: u64,
}

impl Effort {
    /// What a quick function of so many `bits` gets, in about ten seconds on two cores.
    pub fn usual(bits: u32) -> Self {
        let [pairs, pairs_for_independence, inputs, bytes] = match bits {
            16 => [15, 15, 16, 17],
            32 => [26, 21, 21, 23],
            _ => [23, 18, 21, 24],
        }
        .map(|power| 1 << power);
        Self { exact: bits == 16, pairs, pairs_for_independence, inputs, bytes }
    }

    /// The usual effort, cut down as far as a `function` is slow, and whether it was. 16 bits are few enough for any.
    pub fn for_speed(function: &Function) -> (Self, bool) {
        let usual = Self::usual(function.bits);
        let slowness = (nanoseconds(function) / QUICK_NANOSECONDS).clamp(1.0, 1e6) as u64;
        let cut = if function.bits == 16 { 1 } else { 1 << slowness.ilog2() };
        let effort = Self {
            // The avalanche takes most of the values, and so gives up more.
            pairs: (usual.pairs / cut / cut.min(4)).max(LEAST_PAIRS),
            pairs_for_independence: (usual.pairs_for_independence / cut).max(LEAST_PAIRS),
            inputs: (usual.inputs / cut).max(LEAST_INPUTS).min(usual.inputs),
            bytes: (usual.bytes / cut).max(LEAST_DEFAULT_BYTES),
            ..usual
        };
        (effort, cut > 1)
    }

    /// The one that a report has, unless it is damaged.
    pub fn stored(json: &serde_json::Value) -> Option<Self> {
        let is_sample = |pairs: u64| pairs.is_power_of_two() && (LEAST_PAIRS..=1 << 31).contains(&pairs);
        Self::deserialize(json).ok().filter(|effort| {
            is_sample(effort.pairs) && is_sample(effort.pairs_for_independence) && effort.inputs <= 1 << 24
        })
    }
}

/// For one word. The least of several timings leaves out what other programs have taken.
fn nanoseconds(function: &Function) -> f64 {
    const LIMBS: usize = 1024;
    let mut limbs = vec![0; LIMBS];
    let began = Instant::now();
    let mut least = Duration::MAX;
    for _ in (0..32).take_while(|&round| round < 2 || began.elapsed() < Duration::from_millis(100)) {
        function.fill(&mut limbs, |place| place);
        let start = Instant::now();
        function.apply(&mut limbs);
        least = least.min(start.elapsed());
    }
    least.as_secs_f64() * 1e9 / (LIMBS * function.lanes()) as f64
}
