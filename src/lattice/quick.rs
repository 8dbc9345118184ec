//! LLL reduction steered by floating point, for entries that fit in 128 bits.
//!
//! The rows are only ever changed by exact integer steps, so each is always a true lattice vector. Rounding can
//! leave them longer than they might be, and nothing worse.

/// A basis that grows a row at a time and is kept reduced. All rows have `width` entries.
#[derive(Clone, Debug)]
pub(crate) struct Basis {
    width: usize,
    rows: Vec<i128>,
    /// The Gram-Schmidt vectors b*_i, and their squared lengths.
    stars: Vec<f64>,
    lengths: Vec<f64>,
}

impl Basis {
    pub fn new(width: usize) -> Self {
        Self { width, rows: Vec::new(), stars: Vec::new(), lengths: Vec::new() }
    }

    pub fn clear(&mut self) {
        self.rows.clear();
        self.stars.clear();
        self.lengths.clear();
    }

    pub fn rows(&self) -> impl Iterator<Item = &[i128]> {
        self.rows.chunks_exact(self.width)
    }

    /// The squared length of the shortest row.
    pub fn shortest(&self) -> f64 {
        self.rows()
            .map(|row| row.iter().map(|&entry| float(entry).powi(2)).sum())
            .fold(f64::INFINITY, f64::min)
    }

    /// Adds a row that is independent of the others, and reduces. Entries that are not given are zero.
    pub fn push(&mut self, entries: impl IntoIterator<Item = (usize, i128)>) {
        let (width, count) = (self.width, self.lengths.len() + 1);
        self.rows.resize(count * width, 0);
        self.stars.resize(count * width, 0.0);
        self.lengths.push(0.0);
        entries.into_iter().for_each(|(place, entry)| self.rows[(count - 1) * width + place] = entry);

        // In exact arithmetic far fewer steps are enough. The limit ends any cycle that rounding might cause.
        let mut k = count - 1;
        for _ in 0..4096 * count * count {
            if k == count {
                break;
            }
            let mu = self.size_reduce(k);
            if k > 0 && self.lengths[k] < (0.99 - mu * mu) * self.lengths[k - 1] {
                let (earlier, later) = self.rows.split_at_mut(k * width);
                earlier[(k - 1) * width..].swap_with_slice(&mut later[..width]);
                k -= 1;
            } else {
                k += 1;
            }
        }
    }

    /// Size-reduces row k, finds b*_k, and returns μ_k(k-1).
    fn size_reduce(&mut self, k: usize) -> f64 {
        let width = self.width;
        let (earlier_rows, row) = self.rows[..(k + 1) * width].split_at_mut(k * width);
        let (earlier_stars, star) = self.stars[..(k + 1) * width].split_at_mut(k * width);
        let mut last_mu = 0.0;
        // A large multiple leaves few correct digits, so the work is repeated on the shorter row.
        for _ in 0..8 {
            let mut largest: f64 = 0.0;
            star.iter_mut().zip(&*row).for_each(|(float_entry, &entry)| *float_entry = float(entry));
            for j in (0..k).rev() {
                let mu = dot(star, &earlier_stars[j * width..][..width]) / self.lengths[j];
                let q = if mu.abs() > 0.51 { mu.round() } else { 0.0 };
                if j + 1 == k {
                    last_mu = mu - q;
                }
                if q != 0.0 {
                    largest = largest.max(q.abs());
                    let whole = if q.abs() < 1e18 { i128::from(q as i64) } else { q as i128 };
                    for ((entry, float_entry), other) in
                        row.iter_mut().zip(&mut *star).zip(&earlier_rows[j * width..])
                    {
                        *entry = entry.wrapping_sub(whole.wrapping_mul(*other));
                        *float_entry = float(*entry);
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
        last_mu
    }
}

/// The conversion from 128 bits is a library call, and most entries do not need it.
#[inline(always)]
fn float(entry: i128) -> f64 {
    #[cold]
    fn wide(entry: i128) -> f64 {
        entry as f64
    }
    i64::try_from(entry).map_or_else(|_| wide(entry), |entry| entry as f64)
}

/// Four running sums, so that the additions need not wait for each other.
#[inline(always)]
fn dot(left: &[f64], right: &[f64]) -> f64 {
    let ((lefts, left_rest), (rights, right_rest)) = (left.as_chunks::<4>(), right.as_chunks::<4>());
    let mut sums = [left_rest.iter().zip(right_rest).map(|(left, right)| left * right).sum(), 0.0, 0.0, 0.0];
    for (left, right) in lefts.iter().zip(rights) {
        (0..4).for_each(|lane| sums[lane] += left[lane] * right[lane]);
    }
    (sums[0] + sums[1]) + (sums[2] + sums[3])
}

#[cfg(test)]
mod tests {
    use num_traits::ToPrimitive;

    use super::super::Lattice;
    use super::*;
    use crate::kernels::testing::words;

    #[test]
    fn comes_close_to_the_exact_minimum_and_never_below() {
        for (seed, bits) in (0..40).zip([20, 64, 100, 124].into_iter().cycle()) {
            let entries =
                words(seed, 8).into_iter().map(|word| (i128::from(word) << 61 | 12345) >> (125 - bits));
            let mut basis = Basis::new(9);
            basis.push([(0, 1 << bits)]);
            entries.enumerate().for_each(|(i, entry)| basis.push([(0, entry), (i + 1, 1)]));
            let exact = Lattice::reduced(
                basis.rows().map(|row| row.iter().map(|&entry| entry.into()).collect()).collect(),
            );
            assert!((exact.log2_volume() - f64::from(bits)).abs() < 1e-9);
            let excess = basis.shortest() / exact.minimum().unwrap().to_f64().unwrap();
            assert!((1.0 - 1e-12..1.5).contains(&excess), "{excess}");
        }
    }
}
