//! The Fourier transform of a sequence of ±1, in pieces that fit the cache.
//!
//! Write the n bits as R rows of C, and let w = exp(-2πi/n). The coefficients at r, r + R, r + 2R, … are the transform
//! of length C of w^(cr) · Σ_j x(j, c)·w^(jrC). That sum over a column is looked up, a byte at a time. The bits are
//! real, so r and R - r give the same powers, and half of the pieces are enough.

use std::f64::consts::TAU;
use std::sync::Arc;

use rustfft::num_complex::Complex64;
use rustfft::{Fft, FftPlanner};

use super::BitSequence;
use crate::kernels::transpose::transposed;
use crate::kernels::vectorized;

/// The bytes of a column.
const BYTES: usize = 5;
/// The turns of so many columns come from one table.
const STRETCH: usize = 128;

/// For each byte of a column, its share of the sum.
type ByteSums = [[Complex64; 256]; BYTES];

pub(crate) struct BitSpectrum {
    fft: Arc<dyn Fft<f64>>,
    /// Each with its first row on top.
    columns: Vec<u64>,
    points: Vec<Complex64>,
    scratch: Vec<Complex64>,
    /// For each r, the sums and the first of the turns w^(cr).
    pieces: Vec<(ByteSums, [Complex64; STRETCH])>,
}

impl BitSpectrum {
    /// As many as can be, while a piece is long enough to repay its tables.
    fn rows(length: usize) -> usize {
        (1..=(length >> 11).min(8 * BYTES)).rfind(|&rows| length.is_multiple_of(rows)).unwrap_or(1)
    }

    /// The columns, the points, their scratch and the twiddles. A large prime factor needs a longer transform inside.
    pub fn memory(length: usize) -> u64 {
        let without = |mut rest: usize, factor| {
            while rest.is_multiple_of(factor) {
                rest /= factor;
            }
            rest
        };
        let columns = length / Self::rows(length);
        let is_smooth = [2, 3, 5, 7, 11].into_iter().fold(columns, without) == 1;
        (1 << 20) + columns as u64 * if is_smooth { 62 } else { 256 }
    }

    pub fn new(length: usize) -> Self {
        let rows = Self::rows(length);
        let fft = FftPlanner::new().plan_fft_forward(length / rows);
        let piece = |r: usize| {
            let mut sums = [[Complex64::ZERO; 256]; BYTES];
            for row in 0..rows {
                let term = turn(row * r, rows);
                for (byte, sum) in sums[row / 8].iter_mut().enumerate() {
                    *sum += if byte << (row % 8) & 0x80 == 0 { -term } else { term };
                }
            }
            (sums, std::array::from_fn(|column| turn(column * r, length)))
        };
        Self {
            columns: vec![0; fft.len()],
            points: vec![Complex64::ZERO; fft.len()],
            scratch: vec![Complex64::ZERO; fft.get_inplace_scratch_len()],
            pieces: (0..=rows / 2).map(piece).collect(),
            fft,
        }
    }

    /// How many of the first ⌊n/2⌋ powers are below `limit`.
    pub fn count_below(&mut self, sequence: &BitSequence, limit: f64) -> usize {
        let length = sequence.length;
        let width = self.columns.len();
        let rows = length / width;
        let half = length / 2;
        for (index, columns) in self.columns.chunks_mut(64).enumerate() {
            let row = |row| if row < rows { sequence.at(row * width + 64 * index) } else { 0 };
            columns.copy_from_slice(&transposed(std::array::from_fn(row))[..columns.len()]);
        }
        let mut low = 0;
        for (r, (sums, turns)) in self.pieces.iter().enumerate() {
            for (index, (points, columns)) in
                self.points.chunks_mut(STRETCH).zip(self.columns.chunks(STRETCH)).enumerate()
            {
                fill(points, columns, sums, turns, turn(index * STRETCH * r, length));
            }
            self.fft.process_with_scratch(&mut self.points, &mut self.scratch);
            // The last points are the mirror images of the first of piece R - r.
            let mirrored = if r == 0 || 2 * r == rows { 0 } else { (half + r).div_ceil(rows) - 1 };
            low += count(&self.points[..(half - r).div_ceil(rows)], limit)
                + count(&self.points[width - mirrored..], limit);
        }
        low
    }
}

fn turn(k: usize, length: usize) -> Complex64 {
    Complex64::cis(-TAU * (k % length) as f64 / length as f64)
}

vectorized! {
    fn fill(
        points: &mut [Complex64],
        columns: &[u64],
        sums: &ByteSums,
        turns: &[Complex64],
        start: Complex64,
    ) {
        for (point, column) in points.iter_mut().zip(columns) {
            let [a, b, c, d, e, ..] = column.to_be_bytes().map(usize::from);
            *point = sums[0][a] + sums[1][b] + sums[2][c] + sums[3][d] + sums[4][e];
        }
        points.iter_mut().zip(turns).for_each(|(point, turn)| *point *= turn * start);
    }
}

fn count(points: &[Complex64], limit: f64) -> usize {
    points.iter().filter(|point| point.norm_sqr() < limit).count()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::catalog::testing::sound_words;
    use crate::kernels::testing::on_each_instruction_set;

    #[test]
    fn equals_one_whole_transform() {
        on_each_instruction_set(|| {
            for length in [100, 1009, 2 * 2053, 7 * 2049, 12 * 2050, 39 * 2101, 100_000] {
                let words = sound_words(length / 64 + 1);
                let sign = |place: usize| {
                    Complex64::from(2.0 * (words[place / 64] << (place % 64) >> 63) as f64 - 1.0)
                };
                let mut whole: Vec<Complex64> = (0..length).map(sign).collect();
                FftPlanner::new().plan_fft_forward(length).process(&mut whole);
                let mut spectrum = BitSpectrum::new(length);
                let limits = [0.1234, 0.7123, 2.9957, 1e9].map(|z| z * length as f64);
                let mut counts = None;
                BitSequence::new(length).extend(&words, 64, |sequence| {
                    counts = Some(limits.map(|limit| spectrum.count_below(sequence, limit)))
                });
                assert_eq!(counts, Some(limits.map(|limit| count(&whole[..length / 2], limit))), "{length}");
            }
        });
    }
}
