//! Tuned loops that tests share. Each is held equal to a plain version by a property test.

mod aligned;
pub(crate) mod bits;
pub(crate) mod blocks;
mod buckets;
mod bytes;
mod carryless;
pub(crate) mod complexities;
pub(crate) mod complexity;
mod counters;
pub(crate) mod digits;
pub(crate) mod dispatch;
pub(crate) mod equal;
mod few;
pub(crate) mod fourier;
mod lanes;
pub(crate) mod modular;
pub(crate) mod neighbours;
pub(crate) mod orders;
pub(crate) mod packed;
mod pages;
pub(crate) mod pairs;
pub(crate) mod parities;
pub(crate) mod phrases;
pub(crate) mod product;
pub(crate) mod rank;
pub(crate) mod real;
pub(crate) mod recency;
mod repeats;
mod sliding;
mod sort;
pub(crate) mod transpose;
pub(crate) mod twister;
pub(crate) mod walsh;

pub(crate) use aligned::Aligned;
pub(crate) use buckets::trim_spare_memory;
pub(crate) use bytes::bytes_of;
pub(crate) use counters::{Counters, fetching_ahead, in_eights};
pub(crate) use dispatch::{vectorized, with_simd};
pub(crate) use few::count_few;
pub(crate) use lanes::{Lane, LaneList, Lanes, LanesMut, each_width, lane_size};
pub(crate) use pages::{Pages, prefetch};
pub(crate) use repeats::{Repeats, SPREAD, not_alone};
pub(crate) use sliding::Sliding;
pub(crate) use sort::Sorter;

/// Keeps the compiler from vectorizing the loop that it stands in, where that would take slow gathers.
#[inline(always)]
pub(crate) fn scalar() {
    std::hint::black_box(());
}

#[cfg(test)]
pub(crate) mod testing {
    pub(crate) use super::dispatch::on_each_instruction_set;

    use rand_core::{Rng, SeedableRng};

    /// Runs `check` with the bytes of each kind of lane, on each instruction set.
    pub fn at_each_width(mut check: impl FnMut(usize)) {
        on_each_instruction_set(|| [1, 2, 4, 8].into_iter().for_each(&mut check));
    }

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
