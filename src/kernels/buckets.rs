//! Splits keys by their top bits as they arrive, so that all later work on a bucket stays in cache.

use super::vectorized;

/// With its scratch copy, a bucket of this many keys fits a second-level cache.
const KEYS_PER_BUCKET: u64 = 1 << 14;
/// Beyond 2^11 places to write to, the split itself starts to miss the cache.
const MAX_INDEX_BITS: u32 = 11;

pub(super) struct Buckets {
    buckets: Vec<Vec<u64>>,
}

impl Buckets {
    /// With room for `keys` uniform keys. Buckets grow if a flawed source crowds them.
    pub fn new(keys: u64) -> Self {
        let count = 1 << (keys / KEYS_PER_BUCKET).max(2).ilog2().min(MAX_INDEX_BITS);
        let mean = keys / count;
        let room = (mean + 6 * mean.isqrt()) as usize;
        Self { buckets: (0..count).map(|_| Vec::with_capacity(room)).collect() }
    }

    /// The bytes that `keys` uniform keys take, with the scratch space for working on a bucket.
    pub fn memory(keys: u64) -> u64 {
        9 * keys + (1 << 20)
    }

    /// How many of a key's top bits choose its bucket.
    pub fn index_bits(&self) -> u32 {
        self.buckets.len().ilog2()
    }

    /// Adds each key times `multiplier`.
    pub fn extend(&mut self, keys: &[u64], multiplier: u64) {
        scatter(keys, multiplier, 64 - self.index_bits(), &mut self.buckets);
    }

    /// The buckets in ascending order. Each is freed as soon as its user is done with it.
    pub fn drain(self) -> impl Iterator<Item = Vec<u64>> {
        self.buckets.into_iter()
    }
}

vectorized! {
    fn scatter(keys: &[u64], multiplier: u64, shift: u32, buckets: &mut [Vec<u64>]) {
        for key in keys {
            let key = key.wrapping_mul(multiplier);
            buckets[(key >> shift) as usize].push(key);
        }
    }
}
