//! Tuned loops that tests share. Each is held equal to a plain version by a property test.

pub(crate) mod bits;
pub(crate) mod blocks;
mod buckets;
pub(crate) mod complexity;
mod counters;
pub(crate) mod neighbours;
pub(crate) mod packed;
pub(crate) mod pairs;
pub(crate) mod phrases;
pub(crate) mod rank;
pub(crate) mod real;
mod repeats;
mod sort;

pub(crate) use counters::Counters;
pub(crate) use repeats::Repeats;
pub(crate) use sort::Sorter;

/// Compiles each function for AVX-512, for AVX2 and for any processor, and picks one at run time.
///
/// The bodies are ordinary safe Rust, written so that the compiler can vectorize them. Whatever they call
/// in a loop must be `#[inline(always)]`, or it is compiled for the baseline only.
macro_rules! vectorized {
    ($($function:item)*) => {$(
        #[multiversion::multiversion(targets(
            "x86_64+avx512f+avx512bw+avx512dq+avx512vl+avx512vbmi2+avx512vpopcntdq+bmi1+bmi2+lzcnt+popcnt",
            "x86_64+avx2+bmi1+bmi2+lzcnt+popcnt",
        ))]
        $function
    )*};
}
pub(crate) use vectorized;

#[cfg(test)]
pub(crate) mod testing {
    use rand_core::{Rng, SeedableRng};

    /// Sound words for a seeded test.
    pub fn words(seed: u64, count: usize) -> Vec<u64> {
        let mut rng = rand_pcg::Pcg64::seed_from_u64(seed);
        (0..count).map(|_| rng.next_u64()).collect()
    }

    /// Keys as sound and as badly flawed sources give them, in several numbers.
    pub fn key_sets() -> impl Iterator<Item = Vec<u64>> {
        let masks = [u64::MAX, 0, 1 << 63, 0xff, 0xffff << 48, 0xffff_0000_0000_ffff, 0x3ffff << 20];
        [0, 1, 2, 1000, 150_000].into_iter().flat_map(move |count| {
            masks.map(|mask| words(count as u64, count).into_iter().map(|word| word & mask).collect())
        })
    }
}
