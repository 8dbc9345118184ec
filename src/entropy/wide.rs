//! The standard's estimators take at most 8 bits, so wider samples are cut down to some of theirs (6.4). That can
//! only lose entropy, so the figure holds for the whole sample too.

use rayon::prelude::*;

use super::track::Figures;

/// A bit with less than this share of the best one's figure would only thin out the others.
const WORTH_KEEPING: f64 = 0.1;

/// Which bits of each sample are kept, the lowest first.
pub(super) struct KeptBits {
    pub kept: Vec<u32>,
    /// The figure of each bit by itself, if the samples are wide.
    pub figures: Vec<f64>,
}

impl KeptBits {
    /// The lowest bits are preferred, since a converter's upper ones move together.
    pub fn of(values: &[u64], bits: u32) -> Self {
        if bits <= 8 {
            return Self { kept: (0..bits).collect(), figures: Vec::new() };
        }
        let figure = |bit: u32| {
            Figures::of(&Vec::from_iter(values.iter().map(|value| (value >> bit & 1) as u8)), 1).min_entropy()
        };
        // Four at a time, which bounds the memory.
        let all: Vec<u32> = (0..bits).collect();
        let figures: Vec<f64> = all
            .chunks(4)
            .flat_map(|four| four.par_iter().map(|&bit| figure(bit)).collect::<Vec<_>>())
            .collect();
        let best = figures.iter().copied().fold(0.0, f64::max);
        let kept = (0..bits).filter(|&bit| figures[bit as usize] >= WORTH_KEEPING * best).take(8).collect();
        Self { kept, figures }
    }

    pub fn apply(&self, values: &[u64]) -> Vec<u8> {
        let reduced =
            |value: &u64| self.kept.iter().rfold(0, |sample, bit| sample << 1 | (value >> bit & 1) as u8);
        if self.figures.is_empty() {
            values.iter().map(|&value| value as u8).collect()
        } else {
            values.iter().map(reduced).collect()
        }
    }
}
