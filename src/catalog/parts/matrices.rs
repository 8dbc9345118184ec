//! Binary matrices filled from values, and the law of their rank.

use std::f64::consts::LN_2;

use crate::kernels::bits::BitString;
use crate::kernels::rank::rank;
use crate::state::{Keep, keeps};

/// ln P(rank r) for each r, where
///
/// P(rank r) = 2^-((m-r)(n-r)) · Π_(i<r) (1 - 2^(i-m))(1 - 2^(i-n)) / (1 - 2^(i-r)), for m × n.
pub(crate) fn ln_rank_masses(rows: usize, columns: usize) -> Vec<f64> {
    let m = rows as i32;
    let n = columns as i32;
    let short_of_one = |exponent: i32| (-0.5f64.powi(exponent)).ln_1p();
    let ln_mass = |ln_product: &mut f64, r: i32| {
        let ln_mass = *ln_product - LN_2 * f64::from((m - r) * (n - r));
        *ln_product += short_of_one(m - r) + short_of_one(n - r) - short_of_one(r + 1);
        Some(ln_mass)
    };
    (0..=m.min(n)).scan(0.0, ln_mass).collect()
}

pub(crate) struct Matrices {
    row: BitString,
    matrix: Vec<u64>,
    filled: usize,
}

impl Keep for Matrices {
    keeps!(matrix, filled; row);
}

impl Matrices {
    pub fn new(rows: usize, row: BitString) -> Self {
        Self { row, matrix: vec![0; rows * row.limbs()], filled: 0 }
    }

    /// The bytes needed, with the copy that the rank is found on.
    pub fn memory(rows: usize, row: BitString) -> u64 {
        8 * (rows * (row.limbs() + row.limbs().next_multiple_of(8)) + 32 * row.limbs()) as u64
    }

    /// Takes whole rows, and calls `each` with the rank of every matrix that they complete.
    pub fn extend(&mut self, mut values: &[u64], mut each: impl FnMut(usize)) {
        let words = self.row.words();
        let limbs = self.row.limbs();
        while !values.is_empty() {
            let rows = (values.len() / words).min((self.matrix.len() - self.filled) / limbs);
            self.row
                .pack(values.split_off(..rows * words).unwrap_or_default(), &mut self.matrix[self.filled..]);
            self.filled += rows * limbs;
            if self.filled == self.matrix.len() {
                each(rank(&self.matrix, self.row.limbs()));
                self.filled = 0;
            }
        }
    }
}
