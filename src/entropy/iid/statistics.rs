//! The statistics of the permutation tests (5.1.1 to 5.1.11).

use std::io::Write;

use bzip2::Compression;
use bzip2::write::BzEncoder;

use super::shuffle::{shuffled, shuffled_bits};
use crate::entropy::estimators::histogram;
use crate::kernels::bits::flags;
use crate::kernels::vectorized;

/// The lags that SP 800-90B prescribes in 5.1.9 and 5.1.10.
const LAGS: [usize; 5] = [1, 2, 8, 16, 32];

/// Statistics that are found together.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum StatisticGroup {
    Excursion,
    Directions,
    Median,
    Collisions,
    Periodicity,
    Covariance,
    Compression,
}

impl StatisticGroup {
    pub const QUICK: [Self; 6] = [
        Self::Excursion,
        Self::Directions,
        Self::Median,
        Self::Collisions,
        Self::Periodicity,
        Self::Covariance,
    ];

    pub fn names(self) -> Vec<String> {
        let names: &[&str] = match self {
            Self::Excursion => &["excursion"],
            Self::Directions => &["directional runs", "longest directional run", "increases or decreases"],
            Self::Median => &["runs about the median", "longest run about the median"],
            Self::Collisions => &["average collision", "maximum collision"],
            Self::Periodicity => return LAGS.map(|lag| format!("periodicity at lag {lag}")).into(),
            Self::Covariance => return LAGS.map(|lag| format!("covariance at lag {lag}")).into(),
            Self::Compression => &["compression"],
        };
        names.iter().map(|&name| name.into()).collect()
    }
}

/// What no permutation of the samples changes.
pub(super) struct Invariants {
    is_binary: bool,
    sum: i64,
    largest: u8,
    /// Values below this lie below the median, and so many do not.
    middle: u8,
    upper: usize,
}

impl Invariants {
    pub fn of(samples: &[u8]) -> Self {
        let counts = histogram(samples);
        let present = || (0..=u8::MAX).zip(counts).filter(|&(_, count)| count > 0);
        let is_binary = present().count() == 2;
        let largest = present().next_back().unwrap_or_default().0;
        let mut below = 0;
        let middle = present().find(|(_, count)| {
            below += count;
            below > samples.len() / 2
        });
        let middle = match middle {
            Some((value, _)) if !is_binary => value,
            _ => largest,
        };
        Self {
            is_binary,
            sum: present().map(|(value, count)| i64::from(value) * count as i64).sum(),
            largest,
            middle,
            upper: counts[middle.into()..].iter().sum(),
        }
    }

    /// The most that moving one sample does to a statistic of this `family`, roughly.
    pub fn step(&self, family: StatisticGroup) -> f64 {
        let largest = if self.is_binary { 8.0 } else { f64::from(self.largest) };
        match family {
            StatisticGroup::Covariance => largest * largest,
            StatisticGroup::Excursion => self.largest.into(),
            _ => 1.0,
        }
    }

    /// Those of the shuffle of this `number`. The runs about the median see only one bit of each sample, and a shuffle
    /// of bits is far quicker.
    pub fn measure_shuffle(
        &self,
        samples: &[u8],
        number: usize,
        families: &[StatisticGroup],
    ) -> Vec<Vec<f64>> {
        let others =
            Vec::from_iter(families.iter().copied().filter(|&family| family != StatisticGroup::Median));
        let mut measured =
            if others.is_empty() { Vec::new() } else { self.measure(&shuffled(samples, number), &others) };
        if let Some(place) = families.iter().position(|&family| family == StatisticGroup::Median) {
            let runs = runs_in(&shuffled_bits(samples.len(), self.upper, number), samples.len());
            measured.insert(place, vec![runs.count as f64, runs.longest as f64]);
        }
        measured
    }

    /// The statistics of each of the `families`.
    pub fn measure(&self, samples: &[u8], families: &[StatisticGroup]) -> Vec<Vec<f64>> {
        // Bits are taken eight at a time: as a byte for collisions, and as its weight for what needs an order.
        let byte = |eight: &[u8]| {
            eight.iter().fold(0u8, |byte, &sample| byte << 1 | u8::from(sample == self.largest))
                << (8 - eight.len())
        };
        let bytes: Vec<u8> = if self.is_binary { samples.chunks(8).map(byte).collect() } else { Vec::new() };
        let weights: Vec<u8> = bytes.iter().map(|byte| byte.count_ones() as u8).collect();
        let (distinct, ordered) =
            if self.is_binary { (&bytes[..], &weights[..]) } else { (samples, samples) };
        let lagged = |lag: usize| ordered.get(lag..).unwrap_or_default();
        let measure = |family: &StatisticGroup| match family {
            StatisticGroup::Excursion => vec![self.excursion(samples)],
            StatisticGroup::Directions => {
                let runs = rises(ordered, lagged(1));
                vec![
                    runs.count as f64,
                    runs.longest as f64,
                    runs.ones.max(lagged(1).len() - runs.ones) as f64,
                ]
            }
            StatisticGroup::Median => {
                let runs = sides(samples, self.middle);
                vec![runs.count as f64, runs.longest as f64]
            }
            StatisticGroup::Collisions => collisions(distinct),
            StatisticGroup::Periodicity => LAGS.map(|lag| agreements(ordered, lagged(lag)) as f64).into(),
            StatisticGroup::Covariance => LAGS.map(|lag| products(ordered, lagged(lag)) as f64).into(),
            StatisticGroup::Compression => vec![compressed_length(samples) as f64],
        };
        families.iter().map(measure).collect()
    }

    /// The sums are scaled by the number of samples, so that they are exact.
    fn excursion(&self, samples: &[u8]) -> f64 {
        let count = samples.len() as i64;
        let mut walk = 0i64;
        let mut farthest = 0;
        for &sample in samples {
            walk += count * i64::from(sample) - self.sum;
            farthest = walk.abs().max(farthest);
        }
        farthest as f64 / count as f64
    }
}

/// The runs in a string of bits.
#[derive(Debug, Default, PartialEq)]
struct RunCounter {
    count: usize,
    longest: usize,
    ones: usize,
    /// The run under way, and its bit.
    current: usize,
    last: u64,
}

impl RunCounter {
    /// Takes so many of the lowest `bits`.
    #[inline(always)]
    fn extend(&mut self, bits: u64, length: usize) {
        let valid = u64::MAX >> (64 - length);
        let starts = (bits ^ (bits << 1 | self.last) | u64::from(self.count == 0)) & valid;
        self.count += starts.count_ones() as usize;
        self.ones += (bits & valid).count_ones() as usize;
        self.current += length.min(starts.trailing_zeros() as usize);
        self.longest = self.longest.max(self.current);
        // Once runs of 16 have been seen, few words have one that could be longer.
        let goes_on = !starts & valid & !1;
        if self.longest < 16
            || [1, 2, 4, 8].iter().fold(goes_on, |goes_on, step| goes_on & goes_on << step) != 0
        {
            let within = std::iter::successors(Some(goes_on), |goes_on| Some(goes_on & goes_on << 1));
            self.longest = self.longest.max(1 + within.take_while(|&goes_on| goes_on != 0).count());
        }
        if starts != 0 {
            self.current = length - starts.ilog2() as usize;
        }
        self.last = bits >> (length - 1) & 1;
    }
}

#[inline(always)]
fn padded(block: &[u8]) -> [u8; 64] {
    block
        .first_chunk()
        .copied()
        .unwrap_or_else(|| std::array::from_fn(|index| block.get(index).copied().unwrap_or(0)))
}

vectorized! {
    fn rises(samples: &[u8], next: &[u8]) -> RunCounter {
        let mut runs = RunCounter::default();
        for (block, next) in samples.chunks(64).zip(next.chunks(64)) {
            let length = next.len();
            let block = padded(block);
            let next = padded(next);
            runs.extend(flags(|index| block[index] <= next[index]), length);
        }
        runs
    }

    fn sides(samples: &[u8], middle: u8) -> RunCounter {
        let mut runs = RunCounter::default();
        for block in samples.chunks(64) {
            let length = block.len();
            let block = padded(block);
            runs.extend(flags(|index| block[index] >= middle), length);
        }
        runs
    }

    fn runs_in(words: &[u64], length: usize) -> RunCounter {
        let mut runs = RunCounter::default();
        for (&word, start) in words.iter().zip((0..length).step_by(64)) {
            runs.extend(word, (length - start).min(64));
        }
        runs
    }

    fn agreements(samples: &[u8], later: &[u8]) -> u64 {
        let mut total = 0;
        for (block, later) in samples.chunks(1 << 15).zip(later.chunks(1 << 15)) {
            total += u64::from(
                block.iter().zip(later).fold(0u16, |sum, (a, b)| sum.wrapping_add(u16::from(a == b))),
            );
        }
        total
    }

    fn products(samples: &[u8], later: &[u8]) -> u64 {
        let mut total = 0;
        let product = |(&a, &b): (&u8, &u8)| u32::from(a).wrapping_mul(b.into());
        for (block, later) in samples.chunks(1 << 15).zip(later.chunks(1 << 15)) {
            total += u64::from(block.iter().zip(later).map(product).fold(0, u32::wrapping_add));
        }
        total
    }
}

/// The mean and the longest wait for a value to come a second time, each wait beginning where the last ended.
fn collisions(samples: &[u8]) -> Vec<f64> {
    let mut last_seen = [0; 256];
    let mut start = 0;
    let mut waits = 0;
    let mut longest = 0;
    for (place, &sample) in (1..).zip(samples) {
        let is_repeat = std::mem::replace(&mut last_seen[usize::from(sample)], place) > start;
        let next = std::hint::select_unpredictable(is_repeat, place, start);
        longest = longest.max(next - start);
        waits += u32::from(is_repeat);
        start = next;
    }
    vec![f64::from(start) / f64::from(waits.max(1)), f64::from(longest)]
}

/// The samples in decimal, with spaces between them, through bzip2 with the block size of NIST's program.
fn compressed_length(samples: &[u8]) -> usize {
    let spelt: [String; 256] = std::array::from_fn(|value| format!("{value} "));
    let mut text = String::from_iter(samples.iter().map(|&sample| &*spelt[usize::from(sample)]));
    text.pop();
    let mut encoder = BzEncoder::new(Vec::new(), Compression::new(5));
    let packed = encoder.write_all(text.as_bytes()).and_then(|()| encoder.finish());
    packed.expect("a vector takes all that is written").len()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernels::testing::{on_each_instruction_set, words};

    #[test]
    fn runs_equal_those_counted_one_by_one() {
        for (length, middle) in
            [(1, 128), (64, 128), (1000, 128), (1001, 2), (700, 0), (1 << 20, 128), (5000, 60)]
        {
            let samples: Vec<u8> = words(3, length).iter().map(|&word| word as u8).collect();
            let plain = || samples.chunk_by(|left, right| (*left >= middle) == (*right >= middle));
            on_each_instruction_set(|| {
                let runs = sides(&samples, middle);
                let pack =
                    |block: &[u8]| block.iter().rfold(0, |word, &at| word << 1 | u64::from(at >= middle));
                assert_eq!(runs, runs_in(&Vec::from_iter(samples.chunks(64).map(pack)), length));
                assert_eq!(
                    (runs.count, Some(runs.longest)),
                    (plain().count(), plain().map(<[u8]>::len).max())
                );
            });
        }
    }

    /// The examples of sections 5.1.1, 5.1.7 and 5.1.10.
    #[test]
    fn the_standard_s_examples() {
        let measure = |samples: &[u8], family| Invariants::of(samples).measure(samples, &[family]).remove(0);
        assert_eq!(measure(&[2, 15, 4, 10, 9], StatisticGroup::Excursion), [6.0]);
        assert_eq!(measure(&[2, 1, 1, 2, 0, 1, 0, 1, 1, 2], StatisticGroup::Collisions), [3.0, 4.0]);
        assert_eq!(measure(&[5, 2, 6, 10, 12, 3, 1], StatisticGroup::Covariance)[1], 164.0);
    }
}
