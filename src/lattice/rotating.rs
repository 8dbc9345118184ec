//! LLL reduction that keeps the basis in triangular form, and mends that by a plane rotation at each swap.
//!
//! A swap then costs a few operations for each row, where [`quick`](super::quick) projects whole rows anew. Rounding errors
//! pile up instead, so their growth is followed, and the triangle is made afresh from the integers before they matter. Those
//! are only ever changed by exact steps, so each row is always a true lattice vector.

use super::Growing;
use super::quick::{LANES, dot};
use crate::kernels::{Aligned, scalar, vectorized};

/// The growth of errors that leaves a triangle fit to start from, and fit to go on with.
const FRESH: f64 = 4096.0;
const USABLE: f64 = 4e6;
/// Between swaps a row is size-reduced only once it holds a larger multiple of an earlier one.
const SLACK: f64 = 32.0;
/// A reduction that rounding keeps from settling ends after so many rounds.
const MAX_ROUNDS: usize = 64;

/// A square basis: row i has no entry beyond column i when it is added.
pub(crate) struct RotatingBasis {
    width: usize,
    count: usize,
    /// Lovász's δ.
    delta: f64,
    rows: Aligned<i64>,
    /// Orthonormal axes, and each row in terms of them. Row i needs the first i + 1.
    axes: Aligned<f64>,
    triangle: Aligned<f64>,
    /// The reciprocals of the triangle's diagonal.
    inverses: Aligned<f64>,
    /// A made-up error of size 1 in each row, which goes through the same steps.
    errors: Vec<f64>,
    /// So many rows have not changed since their axes were made.
    unchanged: usize,
}

impl RotatingBasis {
    /// For up to `size` rows.
    pub fn new(size: usize, delta: f64) -> Self {
        let width = size.next_multiple_of(LANES);
        Self {
            width,
            count: 0,
            delta,
            rows: Aligned::zeroed(size * width),
            axes: Aligned::zeroed(size * width),
            triangle: Aligned::zeroed(size * width),
            inverses: Aligned::zeroed(width),
            errors: vec![0.0; size],
            unchanged: 0,
        }
    }
}

impl Growing for RotatingBasis {
    fn push(&mut self, entries: impl IntoIterator<Item = (usize, i64)>) {
        let row = &mut self.rows[self.count * self.width..][..=self.count];
        entries.into_iter().for_each(|(place, entry)| row[place] = entry);
        self.count += 1;
        reduce(self);
    }

    fn rows(&self) -> impl Iterator<Item = &[i64]> {
        self.rows.chunks_exact(self.width).take(self.count)
    }
}

/// The first `length` entries, or a few more, of rows `earlier` and `later` of a `matrix`.
#[inline(always)]
fn two_rows<T>(
    matrix: &mut [T],
    width: usize,
    [earlier, later]: [usize; 2],
    length: usize,
) -> [&mut [[T; LANES]]; 2] {
    let (before, after) = matrix.split_at_mut(later * width);
    let length = length.next_multiple_of(LANES);
    [before[earlier * width..][..length].as_chunks_mut().0, after[..length].as_chunks_mut().0]
}

/// Changes the second row by the first, a vector at a time.
#[inline(always)]
fn combine<T: Copy>([earlier, later]: [&mut [[T; LANES]]; 2], change: impl Fn(T, T) -> T) {
    for (earlier, later) in earlier.iter().zip(later) {
        scalar();
        let earlier = *earlier;
        let mut changed = *later;
        for lane in 0..LANES {
            changed[lane] = change(changed[lane], earlier[lane]);
        }
        *later = changed;
    }
}

#[inline(always)]
fn exchange<T: Copy>([earlier, later]: [&mut [[T; LANES]]; 2]) {
    for (earlier, later) in earlier.iter_mut().zip(later) {
        scalar();
        (*earlier, *later) = (*later, *earlier);
    }
}

impl RotatingBasis {
    /// Gram and Schmidt's process for the rows that have changed.
    #[inline(always)]
    fn orthogonalize(&mut self) {
        let Self { width, count, unchanged, .. } = *self;
        let axes = &mut *self.axes;
        let triangle = &mut *self.triangle;
        let changed = unchanged * width..count * width;
        axes[changed.clone()]
            .iter_mut()
            .zip(&self.rows[changed])
            .for_each(|(float, &entry)| *float = entry as f64);
        for j in 0..count {
            if j >= unchanged {
                let axis = &mut axes[j * width..][..count.next_multiple_of(LANES)];
                // Rounding can cancel all of a short part that a long row has.
                let length = dot(axis, axis).sqrt().max(1e-3);
                triangle[j * width + j] = length;
                self.inverses[j] = 1.0 / length;
                axis.iter_mut().for_each(|entry| *entry *= 1.0 / length);
            }
            for k in unchanged.max(j + 1)..count {
                let [axis, row] = two_rows(axes, width, [j, k], count);
                let part = dot(axis.as_flattened(), row.as_flattened());
                combine([axis, row], |entry, along| entry - part * along);
                triangle[k * width + j] = part;
            }
        }
        // A cubic in the row's number will do for random.
        let error = |k: u64| (k + 1).pow(3).wrapping_mul(0x9e37_79b9_7f4a_7c15) as i64 as f64 / 2f64.powi(62);
        (0..).zip(&mut self.errors[..count]).for_each(|(k, slot)| *slot = error(k));
        self.unchanged = count;
    }

    /// Takes the nearest multiple of row j from row k.
    #[inline(always)]
    fn subtract(&mut self, j: usize, k: usize) {
        let ratio = self.triangle[k * self.width + j] * self.inverses[j];
        if ratio.abs() > 0.51 {
            let times = ratio.round_ties_even();
            let whole = times as i64;
            combine(two_rows(&mut self.triangle, self.width, [j, k], j + 1), |own, other| {
                own - times * other
            });
            combine(two_rows(&mut self.rows, self.width, [j, k], self.count), |own, other| {
                own.wrapping_sub(whole.wrapping_mul(other))
            });
            self.errors[k] -= times * self.errors[j];
            self.unchanged = self.unchanged.min(k);
        }
    }

    #[inline(always)]
    fn size_reduce(&mut self, k: usize) {
        for j in (0..k).rev() {
            self.subtract(j, k);
        }
    }

    #[inline(always)]
    fn is_slack(&self, k: usize) -> bool {
        let row = self.triangle[k * self.width..][..k.next_multiple_of(LANES)].as_chunks::<LANES>().0;
        let mut is_slack = [false; LANES];
        for (parts, inverses) in row.iter().zip(self.inverses.as_chunks::<LANES>().0) {
            scalar();
            for lane in 0..LANES {
                is_slack[lane] |= (parts[lane] * inverses[lane]).abs() > SLACK;
            }
        }
        is_slack != [false; LANES]
    }

    /// Swaps rows k - 1 and k if Lovász's condition asks for it, and turns those two axes to match.
    #[inline(always)]
    fn swaps(&mut self, k: usize) -> bool {
        let Self { width, count, .. } = *self;
        let above = (k - 1) * width + k - 1;
        let here = k * width + k - 1;
        let old = self.triangle[above];
        let along = self.triangle[here];
        let across = self.triangle[here + 1];
        let squared = along * along + across * across;
        if squared >= self.delta * old * old || squared.is_nan() {
            return false;
        }
        exchange(two_rows(&mut self.triangle, width, [k - 1, k], k + 1));
        exchange(two_rows(&mut self.rows, width, [k - 1, k], count));
        self.errors.swap(k - 1, k);
        let length = squared.sqrt();
        let (cos, sin) = (along / length, across / length);
        for row in self.triangle[k * width..count * width].chunks_exact_mut(width) {
            scalar();
            let (x, y) = (row[k - 1], row[k]);
            (row[k - 1], row[k]) = (cos * x + sin * y, sin * x - cos * y);
        }
        self.triangle[above] = length;
        self.triangle[above + 1] = 0.0;
        self.inverses[k - 1] = 1.0 / length;
        self.inverses[k] = 1.0 / (sin * old);
        self.unchanged = self.unchanged.min(k - 1);
        true
    }

    /// Swaps from row k on, and says whether that came to its end before the errors had grown too large.
    #[inline(always)]
    fn sweep(&mut self, mut k: usize) -> bool {
        // In exact arithmetic far fewer steps are enough. The limit ends any cycle that rounding might cause.
        for _ in 0..256 * self.count * self.count {
            if k >= self.count {
                return true;
            }
            self.subtract(k - 1, k);
            if self.is_slack(k) {
                self.size_reduce(k);
            }
            if self.errors[k].abs() > USABLE {
                break;
            }
            k = if self.swaps(k) { (k - 1).max(1) } else { k + 1 };
        }
        false
    }

    /// A row that has shrunk far has kept its errors, so the first one's length is checked.
    fn is_true(&self) -> bool {
        let squared: f64 = self.rows[..self.count].iter().map(|&entry| (entry as f64).powi(2)).sum();
        (squared * self.inverses[0].powi(2) - 1.0).abs() < 1e-3
    }
}

vectorized! {
    fn reduce(basis: &mut RotatingBasis) {
        for _ in 0..MAX_ROUNDS {
            let first = basis.unchanged;
            basis.orthogonalize();
            for k in first..basis.count {
                basis.size_reduce(k);
            }
            if basis.errors[..basis.count].iter().any(|error| error.abs() > FRESH) {
                continue;
            }
            let is_reduced = basis.sweep(first.max(1));
            for k in basis.unchanged..basis.count {
                basis.size_reduce(k);
            }
            if is_reduced && basis.is_true() {
                return;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use num_traits::ToPrimitive;

    use super::super::Lattice;
    use super::*;
    use crate::kernels::testing::{on_each_instruction_set, words};

    #[test]
    fn keeps_the_lattice_and_comes_close_to_its_minimum_alike_on_each_processor() {
        let mut first = None;
        on_each_instruction_set(|| {
            let reduced = |(seed, (bits, equations)): (u64, (u32, usize))| {
                let mut basis = RotatingBasis::new(12, 0.99);
                (0..equations).for_each(|column| basis.push([(column, 1 << bits)]));
                for (column, words) in (equations..12).zip(words(seed, 12 * equations).chunks(equations)) {
                    let entries = words.iter().map(|&word| word as i64 >> (64 - bits));
                    basis.push(entries.enumerate().chain([(column, 1)]));
                }
                let rows: Vec<Vec<i64>> = basis.rows().map(|row| row[..12].to_vec()).collect();
                let exact = Lattice::reduced(
                    rows.iter().map(|row| row.iter().map(|&entry| entry.into()).collect()).collect(),
                );
                assert!((exact.log2_volume() - f64::from(bits) * equations as f64).abs() < 1e-9);
                let squared: f64 = rows[0].iter().map(|&entry| (entry as f64).powi(2)).sum();
                let excess = squared / exact.minimum().unwrap().to_f64().unwrap();
                assert!((1.0 - 1e-12..1.6).contains(&excess), "{excess}");
                rows
            };
            let all: Vec<_> =
                (0..40).zip([(20, 1), (56, 2), (56, 9), (32, 6)].into_iter().cycle()).map(reduced).collect();
            assert_eq!(first.get_or_insert_with(|| all.clone()), &all);
        });
    }
}
