//! The t-tuple (6.3.5) and longest repeated substring (6.3.6) estimates, from the sorted suffixes.

use super::bound::upper;

/// Tuples count as frequent while the most common of their length comes so often.
const FREQUENT: u32 = 35;

/// How the tuples of each length repeat, up to the longest that does.
pub(in crate::entropy) struct Repeats {
    symbols: usize,
    /// At t - 1: the count of the most common t-tuple, and the pairs of places that have the same one.
    most: Vec<u32>,
    pairs: Vec<u64>,
}

impl Repeats {
    pub fn of(symbols: &[u8]) -> Self {
        let mut repeats = Self { symbols: symbols.len(), most: Vec::new(), pairs: Vec::new() };
        // Each stretch of suffixes that share a prefix: its length, and where the stretch began.
        let mut open: Vec<(u32, u32)> = Vec::new();
        for (place, shared) in (0..).zip(super::suffixes::shared_prefixes(symbols).into_iter().chain([0])) {
            let mut start = place;
            while let Some((length, from)) = open.pop_if(|(length, _)| *length > shared) {
                repeats.add(length, open.last().map_or(0, |outer| outer.0).max(shared), place - from + 1);
                start = from;
            }
            if shared > open.last().map_or(0, |outer| outer.0) {
                open.push((shared, start));
            }
        }
        for index in (1..repeats.most.len()).rev() {
            repeats.most[index - 1] = repeats.most[index - 1].max(repeats.most[index]);
            repeats.pairs[index - 1] = repeats.pairs[index - 1].wrapping_add(repeats.pairs[index]);
        }
        repeats
    }

    /// So many places have the same tuple, for each length above `shorter` up to `length`. Until all are in, `pairs` has
    /// the differences from one length to the next.
    fn add(&mut self, length: u32, shorter: u32, count: u32) {
        let (index, pairs) = (length as usize - 1, u64::from(count) * u64::from(count - 1) / 2);
        if index >= self.most.len() {
            self.most.resize(index + 1, 0);
            self.pairs.resize(index + 1, 0);
        }
        self.most[index] = self.most[index].max(count);
        self.pairs[index] = self.pairs[index].wrapping_add(pairs);
        if let Some(index) = (shorter as usize).checked_sub(1) {
            self.pairs[index] = self.pairs[index].wrapping_sub(pairs);
        }
    }

    pub fn longest(&self) -> usize {
        self.most.len()
    }

    fn frequent_lengths(&self) -> usize {
        self.most.partition_point(|&count| count >= FREQUENT)
    }

    /// The bound, and the length that sets it.
    pub(super) fn t_tuple(&self) -> Option<(f64, usize)> {
        self.likeliest(1..=self.frequent_lengths(), |length, places| {
            f64::from(self.most[length - 1]) / places
        })
    }

    /// The same for the longer tuples.
    pub(super) fn longest_repeated(&self) -> Option<(f64, usize)> {
        let share =
            |length: usize, places: f64| self.pairs[length - 1] as f64 / (places * (places - 1.0) / 2.0);
        self.likeliest(self.frequent_lengths() + 1..=self.longest(), share)
    }

    fn likeliest(
        &self,
        lengths: std::ops::RangeInclusive<usize>,
        share: impl Fn(usize, f64) -> f64,
    ) -> Option<(f64, usize)> {
        let each = |length| (share(length, (self.symbols - length + 1) as f64).ln() / length as f64, length);
        let (ln_chance, length) = lengths.map(each).max_by(|left, right| left.0.total_cmp(&right.0))?;
        Some((upper(ln_chance.exp(), self.symbols), length))
    }
}
