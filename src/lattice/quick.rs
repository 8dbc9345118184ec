//! LLL reduction steered by floating point, for entries that fit in 64 or 128 bits.
//!
//! The rows are only ever changed by exact integer steps, so each is always a true lattice vector. Rounding can
//! leave them longer than they might be, and nothing worse.

use num_traits::{WrappingMul, WrappingSub};

use crate::kernels::vectorized;

/// Rows are padded to a multiple of this, and sums are kept in so many parts, on every processor alike.
pub(super) const LANES: usize = 8;

/// The integers that a basis is made of.
pub(crate) trait BasisEntry: Copy + Default + WrappingMul + WrappingSub {
    fn float(self) -> f64;
    fn from_float(whole: f64) -> Self;
}

impl BasisEntry for i64 {
    #[inline(always)]
    fn float(self) -> f64 {
        self as f64
    }

    #[inline(always)]
    fn from_float(whole: f64) -> Self {
        whole as Self
    }
}

/// The conversions of 128 bits are library calls, and most numbers do not need them.
impl BasisEntry for i128 {
    #[inline(always)]
    fn float(self) -> f64 {
        #[cold]
        #[inline(never)]
        fn wide(entry: i128) -> f64 {
            entry as f64
        }
        i64::try_from(self).map_or_else(|_| wide(self), i64::float)
    }

    #[inline(always)]
    fn from_float(whole: f64) -> Self {
        if whole.abs() < 1e18 { (whole as i64).into() } else { whole as Self }
    }
}

/// A basis that grows a row at a time and is kept reduced.
#[derive(Clone, Debug)]
pub(crate) struct QuickBasis<E> {
    width: usize,
    /// Lovász's δ. Nearer 1 gives shorter rows, and takes longer.
    delta: f64,
    rows: Vec<E>,
    /// The Gram-Schmidt vectors b*_i, and their squared lengths.
    stars: Vec<f64>,
    lengths: Vec<f64>,
}

impl<E: BasisEntry> QuickBasis<E> {
    /// For rows of up to `width` entries.
    pub fn new(width: usize, delta: f64) -> Self {
        Self {
            width: width.next_multiple_of(LANES),
            delta,
            rows: Vec::new(),
            stars: Vec::new(),
            lengths: Vec::new(),
        }
    }

    pub fn clear(&mut self) {
        self.rows.clear();
        self.stars.clear();
        self.lengths.clear();
    }

    /// The rows, each followed by some zeros.
    pub fn rows(&self) -> impl Iterator<Item = &[E]> {
        self.rows.chunks_exact(self.width)
    }

    /// The squared length of the shortest row.
    pub fn shortest(&self) -> f64 {
        self.rows()
            .map(|row| row.iter().map(|entry| entry.float().powi(2)).sum())
            .fold(f64::INFINITY, f64::min)
    }

    /// Adds a row that is independent of the others, and reduces. Entries that are not given are zero.
    pub fn push(&mut self, entries: impl IntoIterator<Item = (usize, E)>) {
        let start = self.rows.len();
        self.rows.resize(start + self.width, E::default());
        self.stars.resize(start + self.width, 0.0);
        self.lengths.push(0.0);
        entries.into_iter().for_each(|(place, entry)| self.rows[start + place] = entry);
        reduce_last(self);
    }

    /// Size-reduces row k, and finds b*_k. Returns the first place at which the row would be shorter, by
    /// Lovász's measure, than each row that it passes on its way there.
    #[inline(always)]
    fn size_reduce(&mut self, k: usize, mu: &mut [f64]) -> usize {
        let width = self.width;
        let (earlier_rows, row) = self.rows[..(k + 1) * width].split_at_mut(k * width);
        let (earlier_stars, star) = self.stars[..(k + 1) * width].split_at_mut(k * width);
        star.iter_mut().zip(&*row).for_each(|(float, entry)| *float = entry.float());
        // A large multiple leaves few correct digits, so the work is repeated on the shorter row.
        for _ in 0..8 {
            let mut largest: f64 = 0.0;
            for j in (0..k).rev() {
                mu[j] = dot(star, &earlier_stars[j * width..][..width]) / self.lengths[j];
                if mu[j].abs() > 0.51 {
                    let q = mu[j].round_ties_even();
                    mu[j] -= q;
                    largest = largest.max(q.abs());
                    let whole = E::from_float(q);
                    let other = &earlier_rows[j * width..][..width];
                    for ((entry, float), other) in row.iter_mut().zip(&mut *star).zip(other) {
                        *entry = entry.wrapping_sub(&whole.wrapping_mul(other));
                        *float = entry.float();
                    }
                }
            }
            if largest < 1e4 {
                break;
            }
        }
        for (other, length) in earlier_stars.chunks_exact(width).zip(&self.lengths) {
            let mu = dot(star, other) / length;
            star.iter_mut().zip(other).for_each(|(entry, other)| *entry -= mu * other);
        }
        self.lengths[k] = dot(star, star);
        let mut projected = self.lengths[k];
        let passes = |&j: &usize| {
            projected += mu[j] * mu[j] * self.lengths[j];
            projected < self.delta * self.lengths[j]
        };
        (0..k).rev().take_while(passes).last().unwrap_or(k)
    }
}

vectorized! {
    fn reduce_last<E: BasisEntry>(basis: &mut QuickBasis<E>) {
        let count = basis.lengths.len();
        let width = basis.width;
        let mut k = count - 1;
        let mut mu = vec![0.0; count];
        // In exact arithmetic far fewer steps are enough. The limit ends any cycle that rounding might cause.
        for _ in 0..4096 * count * count {
            let place = basis.size_reduce(k, &mut mu);
            basis.rows[place * width..(k + 1) * width].rotate_right(width);
            k = if place < k { place } else { k + 1 };
            if k == count {
                break;
            }
        }
    }
}

#[inline(always)]
pub(super) fn dot(left: &[f64], right: &[f64]) -> f64 {
    let mut sums = [0.0; LANES];
    for (left, right) in left.as_chunks::<LANES>().0.iter().zip(right.as_chunks::<LANES>().0) {
        for lane in 0..LANES {
            sums[lane] += left[lane] * right[lane];
        }
    }
    let half = |lane: usize| sums[lane] + sums[lane + 4];
    (half(0) + half(2)) + (half(1) + half(3))
}

#[cfg(test)]
mod tests {
    use num_traits::ToPrimitive;

    use super::super::Lattice;
    use super::*;
    use crate::kernels::testing::{on_each_instruction_set, words};

    #[test]
    fn comes_close_to_the_exact_minimum_and_never_below() {
        on_each_instruction_set(|| {
            for (seed, bits) in (0..40).zip([20, 64, 100, 124].into_iter().cycle()) {
                let entries =
                    words(seed, 8).into_iter().map(|word| (i128::from(word) << 61 | 12345) >> (125 - bits));
                let mut basis = QuickBasis::<i128>::new(9, 0.99);
                basis.push([(0, 1 << bits)]);
                entries.enumerate().for_each(|(i, entry)| basis.push([(0, entry), (i + 1, 1)]));
                let exact = Lattice::reduced(
                    basis.rows().map(|row| row[..9].iter().map(|&entry| entry.into()).collect()).collect(),
                );
                assert!((exact.log2_volume() - f64::from(bits)).abs() < 1e-9);
                let excess = basis.shortest() / exact.minimum().unwrap().to_f64().unwrap();
                assert!((1.0 - 1e-12..1.5).contains(&excess), "{excess}");
            }
        });
    }
}
