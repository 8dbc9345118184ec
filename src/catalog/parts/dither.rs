//! Fractions that spread a discrete figure over its step.

use rand_core::{Rng, SeedableRng};
use rand_xoshiro::SplitMix64;

/// They are as good as independent of any statistic of the data, yet the same for the same data.
pub(crate) struct Dither(SplitMix64);

impl Dither {
    pub fn new(seed: u64, data: &[u64]) -> Self {
        let absorb = |mut mixer: SplitMix64, word: &u64| SplitMix64::seed_from_u64(mixer.next_u64() ^ word);
        Self(data.iter().fold(SplitMix64::seed_from_u64(seed), absorb))
    }

    /// Strictly between 0 and 1.
    pub fn fraction(&mut self) -> f64 {
        ((self.0.next_u64() >> 12) as f64 + 0.5) / 2f64.powi(52)
    }
}
