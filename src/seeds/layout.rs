//! Which seeds are tried, and which of them are neighbours.

use std::collections::{HashMap, HashSet};

use rand_core::{Rng, SeedableRng};
use rand_xoshiro::SplitMix64;

/// A moment of November 2023, in seconds. A real clock would keep a run from repeating.
const CLOCK: u64 = 1_700_000_000;
/// The distances between the seeds of further series: round numbers in base ten and in base two.
const STEPS: [u64; 4] = [1000, 1 << 16, 1_000_000, 1 << 32];

/// Streams, by their numbers, that a user would start side by side. None comes twice.
#[derive(Clone)]
pub(super) struct StreamGroup {
    /// As in "the first output of …".
    pub name: String,
    pub members: Vec<usize>,
}

#[derive(Clone, Default)]
pub(super) struct SeedLayout {
    /// The seed of each stream. Files have none.
    pub seeds: Vec<u64>,
    /// Groups whose seeds are evenly spaced, in their order.
    pub series: Vec<StreamGroup>,
    /// Other groups.
    pub sets: Vec<StreamGroup>,
    /// For each bit of the seed, the pairs that differ in just that bit. All the pairs together make no cycle, so
    /// that for sound streams their differences are independent.
    pub flips: Vec<Vec<[usize; 2]>>,
}

impl SeedLayout {
    /// About so many `streams`: half of them in series, and half one bit away from a few centres.
    pub fn of_seeds(bits: u32, streams: usize) -> Self {
        let mask = u64::MAX >> (64 - bits);
        let mut seeds = Vec::new();
        let mut numbers = HashMap::new();
        let mut number = |seed: u64| {
            *numbers.entry(seed & mask).or_insert_with(|| {
                seeds.push(seed & mask);
                seeds.len() - 1
            })
        };
        let starts = [(0, 1, streams / 4), (CLOCK, 1, streams / 16), (1000 * CLOCK, 1, streams / 16)];
        let mut series = Vec::new();
        for (first, step, count) in starts.into_iter().chain(STEPS.map(|step| (step, step, streams / 32))) {
            let seed = |index: u64| (first + index * step) & mask;
            let members = distinct((0..count as u64).map(|index| number(seed(index))));
            if members.len() > 1 {
                series.push(StreamGroup {
                    name: format!("seeds {}, {}, {}, …", seed(0), seed(1), seed(2)),
                    members,
                });
            }
        }

        let mut rng = SplitMix64::seed_from_u64(CLOCK);
        let centres = [rng.next_u64(), 0, mask].into_iter().chain(std::iter::repeat_with(|| rng.next_u64()));
        let mut flips = vec![Vec::new(); bits as usize];
        let mut sets = Vec::new();
        let mut seen = HashSet::new();
        for centre in centres.take(streams / 128).map(|centre| centre & mask) {
            let middle = number(centre);
            let around: Vec<usize> = (0..bits).map(|bit| number(centre ^ 1 << bit)).collect();
            seen.insert(middle);
            for (pairs, &other) in flips.iter_mut().zip(&around).filter(|(_, other)| seen.insert(**other)) {
                pairs.push([middle, other]);
            }
            let name = match centre {
                0 => "seeds with one bit set".into(),
                _ => format!("seeds one bit from {centre}"),
            };
            sets.push(StreamGroup { name, members: around });
        }
        number(mask);
        sets.push(StreamGroup { name: "all seeds".into(), members: (0..seeds.len()).collect() });
        Self { seeds, series, sets, flips }
    }

    /// Streams of which only the order is known.
    pub fn of_streams(count: usize) -> Self {
        Self {
            series: vec![StreamGroup { name: "the streams".into(), members: (0..count).collect() }],
            ..Self::default()
        }
    }

    /// The same with some streams left out.
    pub fn without(&self, dropped: &HashSet<usize>) -> Self {
        let mut layout = self.clone();
        for groups in [&mut layout.series, &mut layout.sets] {
            groups.iter_mut().for_each(|group| group.members.retain(|member| !dropped.contains(member)));
            groups.retain(|group| !group.members.is_empty());
        }
        for pairs in &mut layout.flips {
            pairs.retain(|pair| !pair.iter().any(|member| dropped.contains(member)));
        }
        layout
    }

    /// Every stream once, series by series and then set by set.
    pub fn members(&self) -> Vec<usize> {
        distinct(self.series.iter().chain(&self.sets).flat_map(|group| group.members.iter().copied()))
    }

    /// Neighbours in a series, and seeds one bit apart. Among few streams, every pair.
    pub fn pairs(&self) -> Vec<[usize; 2]> {
        let members = self.members();
        if members.len() <= 32 {
            let with_earlier =
                |(index, &later)| members[..index].iter().map(move |&earlier| [earlier, later]);
            return members.iter().enumerate().flat_map(with_earlier).collect();
        }
        let neighbours = self.series.iter().flat_map(|group| group.members.array_windows().copied());
        distinct(neighbours.chain(self.flips.iter().flatten().copied()))
    }
}

/// The first of each, in their order.
pub(super) fn distinct<T: Copy + Eq + std::hash::Hash>(items: impl Iterator<Item = T>) -> Vec<T> {
    let mut seen = HashSet::new();
    items.filter(|&item| seen.insert(item)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_bit_is_flipped_and_the_pairs_make_no_cycle() {
        for (bits, streams) in [(64, 1024), (64, 128), (31, 1024), (8, 4096), (2, 1024), (1, 128)] {
            let SeedLayout { seeds, flips, .. } = SeedLayout::of_seeds(bits, streams);
            let most = u64::MAX >> (64 - bits);
            assert!(seeds.contains(&0) && seeds.iter().max() == Some(&most));
            assert_eq!(distinct(seeds.iter()).len(), seeds.len());
            let mut tree: Vec<usize> = (0..seeds.len()).collect();
            for (bit, pairs) in flips.iter().enumerate() {
                assert!(!pairs.is_empty());
                for &[left, right] in pairs {
                    assert_eq!(seeds[left] ^ seeds[right], 1 << bit);
                    let kept = tree[left];
                    let joined = tree[right];
                    assert_ne!(kept, joined);
                    tree.iter_mut().filter(|tree| **tree == joined).for_each(|tree| *tree = kept);
                }
            }
        }
    }
}
