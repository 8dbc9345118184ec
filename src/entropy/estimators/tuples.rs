//! The t-tuple (6.3.5) and longest repeated substring (6.3.6) estimates, from the sorted suffixes.

use crate::predictors::bound::upper;

/// Tuples count as frequent while the most common of their length comes so often.
const FREQUENT: u32 = 35;
/// In a cycle, tuples of nearly every length repeat. The lengths are then counted in up to so many passes, since each
/// takes 20 bytes,
const PASSES: usize = 32;
/// with at least so many in a pass.
const LEAST_LENGTHS: usize = if cfg!(test) { 16 } else { 1 << 16 };

/// The logarithm of a chance for each symbol, and the length of the tuples that give it.
type Likeliest = Option<(f64, usize)>;

/// How tuples repeat, up to the longest that does.
pub(in crate::entropy) struct TupleRepeats {
    symbols: usize,
    longest: usize,
    of_frequent: Likeliest,
    of_longer: Likeliest,
}

impl TupleRepeats {
    pub fn of(symbols: &[u8]) -> Self {
        let shared = super::suffixes::shared_prefixes(symbols);
        let longest = shared.iter().copied().max().unwrap_or(0) as usize;
        let mut repeats = Self { symbols: symbols.len(), longest, of_frequent: None, of_longer: None };
        let step = LEAST_LENGTHS.max(symbols.len().div_ceil(PASSES));
        for before in (0..longest).step_by(step) {
            let CountsByLength { most, pairs } =
                CountsByLength::of(&shared, before as u32, step.min(longest - before) as u32);
            for (length, (most, pairs)) in (before + 1..).zip(most.into_iter().zip(pairs)) {
                repeats.note(length, most, pairs);
            }
        }
        repeats
    }

    fn note(&mut self, length: usize, most: u32, pairs: u64) {
        let places = (self.symbols - length + 1) as f64;
        let (likeliest, share) = match most {
            FREQUENT.. => (&mut self.of_frequent, f64::from(most) / places),
            _ => (&mut self.of_longer, pairs as f64 / (places * (places - 1.0) / 2.0)),
        };
        let ln_chance = share.ln() / length as f64;
        if likeliest.is_none_or(|(highest, _)| ln_chance >= highest) {
            *likeliest = Some((ln_chance, length));
        }
    }

    pub fn longest(&self) -> usize {
        self.longest
    }

    /// The bound, and the length that sets it.
    pub(super) fn t_tuple(&self) -> Option<(f64, usize)> {
        self.bound(self.of_frequent)
    }

    /// The same for the longer tuples.
    pub(super) fn longest_repeated(&self) -> Option<(f64, usize)> {
        self.bound(self.of_longer)
    }

    fn bound(&self, likeliest: Likeliest) -> Option<(f64, usize)> {
        likeliest.map(|(ln_chance, length)| (upper(ln_chance.exp(), self.symbols), length))
    }
}

/// For each of some lengths: the count of the most common tuple, and the pairs of places that have the same one.
struct CountsByLength {
    most: Vec<u32>,
    pairs: Vec<u64>,
}

impl CountsByLength {
    /// For so many `lengths`, with so many `before` them. `shared` is what each sorted suffix shares with the last.
    fn of(shared: &[u32], before: u32, lengths: u32) -> Self {
        let mut counts = Self { most: vec![0; lengths as usize], pairs: vec![0; lengths as usize] };
        // Each stretch of suffixes that share a prefix: its length, and where the stretch began.
        let mut open: Vec<(u32, u32)> = Vec::with_capacity(lengths as usize);
        let within = shared.iter().map(|shared| shared.saturating_sub(before).min(lengths));
        for (place, shared) in (0..).zip(within.chain([0])) {
            let mut start = place;
            while let Some((length, from)) = open.pop_if(|(length, _)| *length > shared) {
                counts.add(length, open.last().map_or(0, |outer| outer.0).max(shared), place - from + 1);
                start = from;
            }
            if shared > open.last().map_or(0, |outer| outer.0) {
                open.push((shared, start));
            }
        }
        for index in (1..counts.most.len()).rev() {
            counts.most[index - 1] = counts.most[index - 1].max(counts.most[index]);
            counts.pairs[index - 1] = counts.pairs[index - 1].wrapping_add(counts.pairs[index]);
        }
        counts
    }

    /// So many places have the same tuple, for each length above `shorter` up to `length`. Until all are in, `pairs` has
    /// the differences from one length to the next.
    fn add(&mut self, length: u32, shorter: u32, count: u32) {
        let index = length as usize - 1;
        let pairs = u64::from(count) * u64::from(count - 1) / 2;
        self.most[index] = self.most[index].max(count);
        self.pairs[index] = self.pairs[index].wrapping_add(pairs);
        if let Some(index) = (shorter as usize).checked_sub(1) {
            self.pairs[index] = self.pairs[index].wrapping_sub(pairs);
        }
    }
}
