//! Good's serial test on overlapping tuples of symbols (Good, 1953).
//!
//! Overlapping tuples are dependent, so their Pearson statistic ψ²_t is not chi-square. But with the sequence
//! closed to a circle, ψ²_t - ψ²_(t-1) is, with k^t - k^(t-1) degrees of freedom for k symbols.

use super::{Pearson, Terms};
use crate::kernels::{Sliding, in_eights};
use crate::state::{Keep, keeps};

/// A tuple is shortened until its rarest value is expected this often.
const MIN_EXPECTED: f64 = 30.0;
/// With fewer degrees of freedom, the steps of the statistic would show in its lower tail.
const MIN_DEGREES: usize = 48;

pub(crate) struct OverlappingTuples {
    /// The probability of each symbol.
    masses: Vec<f64>,
    symbol_bits: u32,
    length: usize,
    /// By the tuple's symbols as digits, the latest lowest. The first tuples are counted as if zeros came before.
    counts: Vec<u64>,
    /// The counts of the last so many tuples are kept apart, in a table that stays in cache.
    recent: Vec<u32>,
    unsettled: usize,
    latest: u16,
    first: Vec<u8>,
    sliding: Sliding<u16>,
}

/// How symbols make the numbers of tuples.
#[derive(Clone, Copy)]
pub(crate) struct TupleShape {
    symbol_bits: u32,
    mask: u16,
}

impl TupleShape {
    /// The tuple that ends in each of the `symbols`, which follow the `latest`.
    pub fn tuples<'a>(self, room: &'a mut Sliding<u16>, latest: &mut u16, symbols: &[u8]) -> &'a [u16] {
        room.numbers(latest, symbols.iter().map(|&symbol| symbol.into()), self.symbol_bits, self.mask)
    }
}

impl Keep for OverlappingTuples {
    keeps!(counts, recent, unsettled, latest, first; masses, symbol_bits, length, sliding);
}

impl OverlappingTuples {
    /// For the longest tuples whose symbols fit in `tuple_bits`, which is at most 16.
    pub fn new(masses: Vec<f64>, tuple_bits: u32) -> Self {
        let symbol_bits = masses.len().next_power_of_two().ilog2();
        let length = tuple_bits / symbol_bits;
        Self {
            masses,
            symbol_bits,
            length: length as usize,
            counts: vec![0; 1 << (length * symbol_bits)],
            recent: vec![0; 1 << (length * symbol_bits)],
            unsettled: 0,
            latest: 0,
            first: Vec::new(),
            sliding: Sliding::default(),
        }
    }

    pub fn extend(&mut self, symbols: &[u8]) {
        self.first.extend(symbols.iter().take(self.length - self.first.len()));
        let mut sliding = std::mem::take(&mut self.sliding);
        let tuples = self.shape().tuples(&mut sliding, &mut self.latest, symbols);
        self.count(tuples);
        self.sliding = sliding;
    }

    pub fn shape(&self) -> TupleShape {
        TupleShape { symbol_bits: self.symbol_bits, mask: (self.recent.len() - 1) as u16 }
    }

    /// Takes the next symbols by their `tuples`, which were made as if zeros came before.
    pub fn extend_by_tuples(&mut self, tuples: &[u16]) {
        let (first, rest) = tuples.split_at(self.length.min(tuples.len()));
        self.extend(&Vec::from_iter(first.iter().map(|tuple| (tuple % (1 << self.symbol_bits)) as u8)));
        self.count(rest);
        self.latest = rest.last().copied().unwrap_or(self.latest);
    }

    fn count(&mut self, tuples: &[u16]) {
        if tuples.len() > u32::MAX as usize - self.unsettled {
            for (all, recent) in self.counts.iter_mut().zip(&mut self.recent) {
                *all += u64::from(std::mem::take(recent));
            }
            self.unsettled = 0;
        }
        let mask = self.recent.len() - 1;
        let recent = &mut self.recent[..=mask];
        in_eights(tuples, |tuple| {
            let count = &mut recent[usize::from(tuple) & mask];
            *count = count.wrapping_add(1);
        });
        self.unsettled += tuples.len();
    }

    /// The test on the longest tuples that there is data for, if there is enough for any.
    pub fn fit(&self) -> Option<Pearson> {
        let total = (self.counts.iter().sum::<u64>() + self.unsettled as u64) as f64;
        let kinds = self.masses.len();
        let rarest = self.masses.iter().copied().fold(1.0, f64::min);
        let length =
            (1..=self.length).rev().find(|&length| total * rarest.powi(length as i32) >= MIN_EXPECTED)?;
        if kinds.pow(length as u32 - 1) * (kinds - 1) < MIN_DEGREES {
            return None;
        }

        let mut counts = Vec::from_iter(
            self.counts.iter().zip(&self.recent).map(|(all, &recent)| all + u64::from(recent)),
        );
        // The first tuples begin with the last symbols, in place of zeros.
        for (mut latest, change) in [(0, -1), (self.latest, 1)] {
            for &symbol in &self.first {
                latest = latest << self.symbol_bits | u16::from(symbol);
                let count = &mut counts[usize::from(latest) % self.counts.len()];
                *count = count.wrapping_add_signed(change);
            }
        }
        let value = (self.psi_squared(&counts, total, length) - self.psi_squared(&counts, total, length - 1))
            .max(1e-9);
        let symbols: Vec<_> = self.masses.iter().map(|&mass| (mass, 1)).collect();
        Some(Pearson::of_terms(value, Terms::overlapping(&symbols, length as u32, total)))
    }

    fn psi_squared(&self, counts: &[u64], total: f64, length: usize) -> f64 {
        let digits = 1 << self.symbol_bits;
        let mut expected = vec![total];
        for _ in 0..length {
            let extended = |due: &f64| {
                (0..digits).map(|digit| due * self.masses.get(digit).unwrap_or(&0.0)).collect::<Vec<_>>()
            };
            expected = expected.iter().flat_map(extended).collect();
        }
        let seen = |tuple: usize| counts[tuple..].iter().step_by(expected.len()).sum::<u64>() as f64;
        expected
            .iter()
            .enumerate()
            .filter(|(_, due)| **due > 0.0)
            .map(|(tuple, due)| (seen(tuple) - due).powi(2) / due)
            .sum()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn equals_a_plain_count_round_the_circle() {
        let masses = [0.5f64, 0.25, 0.25];
        let symbols: Vec<u8> = crate::kernels::testing::words(0, 10_000)
            .iter()
            .map(|word| [0, 0, 1, 2][*word as usize % 4])
            .collect();
        let psi_squared = |length: u32| -> f64 {
            let tuples = (0..3usize.pow(length))
                .map(|code| (0..length).map(|i| code / 3usize.pow(i) % 3).collect::<Vec<_>>());
            let term = |tuple: Vec<usize>| {
                let starts_at = |k: &usize| {
                    tuple.iter().enumerate().all(|(i, &symbol)| symbols[(k + i) % 10_000] == symbol as u8)
                };
                let due = tuple.iter().fold(10_000.0, |due, &symbol| due * masses[symbol]);
                ((0..10_000).filter(starts_at).count() as f64 - due).powi(2) / due
            };
            tuples.map(term).sum()
        };
        let mut overlapping = OverlappingTuples::new(masses.into(), 12);
        symbols.chunks(4).for_each(|chunk| overlapping.extend(chunk));
        let fit = overlapping.fit().unwrap();
        assert!(fit.degrees_of_freedom == 54 && (fit.value - psi_squared(4) + psi_squared(3)).abs() < 1e-9);
    }
}
