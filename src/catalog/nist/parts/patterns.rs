//! The counts of all overlapping patterns in a sequence that is bent into a ring.

use super::{BitSequence, PooledStatistic};

pub(crate) struct PatternCounts {
    /// The bits in each pattern.
    width: u32,
    length: usize,
    table: Vec<u32>,
}

impl PatternCounts {
    pub fn new(width: u32, length: usize) -> Self {
        Self { width, length, table: vec![0; 1 << width] }
    }

    /// Counts them afresh, at the full width.
    pub fn count(&mut self, sequence: &BitSequence) {
        self.width = self.table.len().ilog2();
        self.table.fill(0);
        sequence.count_patterns(0..self.length, &mut self.table);
    }

    /// For each pattern that is one bit shorter, how often a zero follows it and how often a one.
    pub fn pairs(&self) -> &[[u32; 2]] {
        self.table[..1 << self.width].as_chunks().0
    }

    /// Drops the last bit of each pattern.
    pub fn shorten(&mut self) {
        self.width -= 1;
        (0..1 << self.width)
            .for_each(|index| self.table[index] = self.table[2 * index] + self.table[2 * index + 1]);
    }

    /// Good's ∇ψ²: how far ψ² = 2^m/n · Σ count² - n exceeds that of the shorter patterns. Its mean is exactly the
    /// number of pairs.
    pub fn difference(&self) -> f64 {
        let squares: u64 = self.pairs().iter().map(|&[zero, one]| u64::from(zero.abs_diff(one)).pow(2)).sum();
        squares as f64 * self.pairs().len() as f64 / self.length as f64
    }

    /// A `sum` over these patterns, with so many `degrees`. In a shorter sequence, one run of 40 equal bits beyond
    /// the pattern would move it by 5 standard deviations.
    pub fn pool(&self, sum: f64, degrees: usize) -> PooledStatistic {
        let holds = self.length as f64 >= 256.0 * (self.table.len() as f64).sqrt();
        if holds {
            PooledStatistic::squares(sum, degrees, self.length as f64 / 4.0)
        } else {
            PooledStatistic::Nothing
        }
    }
}
