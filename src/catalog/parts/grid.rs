//! The unit cube cut into equal cells, and the cell that a tuple of values falls in.

use std::ops::AddAssign;

use super::limits::{Refusal, require, within};
use crate::catalog::Bits;
use crate::kernels::{in_eights, vectorized};

pub(crate) const DIVISIONS: (&str, &str) = ("divisions", "the parts that each axis is cut into, 2 or more");
pub(crate) const DIMENSIONS: (&str, &str) =
    ("dimensions", "the successive values that make one point, 1 to 64");

#[derive(Clone, Copy, Debug)]
pub(crate) struct CellGrid {
    pub divisions: u64,
    pub dimensions: usize,
}

impl CellGrid {
    /// Refuses a grid of more than 2^`max_bits` cells, and otherwise gives their number.
    pub fn check(self, max_bits: u32) -> Result<f64, Refusal> {
        within(DIVISIONS.0, self.divisions, 2..=1 << 63)?;
        within(DIMENSIONS.0, self.dimensions, 1..=64)?;
        let uneven = "`divisions` beyond 2^48 must be a power of two, or the cells come out unequal";
        require(self.divisions.is_power_of_two() || self.divisions < 1 << 48, DIVISIONS.0, uneven)?;
        let cells = u128::from(self.divisions).checked_pow(self.dimensions as u32).unwrap_or(u128::MAX);
        let too_many = format_args!("divisions^dimensions must be at most 2^{max_bits}; lower one of them");
        require(cells <= 1 << max_bits, DIVISIONS.0, too_many)?;
        Ok(cells as f64)
    }

    /// Refuses so many `samples` that their counts would show how unequal the cells are.
    pub fn check_rounding(self, samples: u64) -> Result<(), Refusal> {
        let uneven =
            "beyond 2^28 samples `divisions` must be a power of two, or the test sees its own rounding";
        require(self.divisions.is_power_of_two() || samples <= 1 << 28, DIVISIONS.0, uneven)
    }

    /// The number of the last cell.
    pub fn last_cell(self) -> u64 {
        (u128::from(self.divisions).pow(self.dimensions as u32) - 1) as u64
    }

    pub fn bits(self) -> Bits {
        bits_for(self.divisions)
    }

    /// The cell of each tuple in `values`. The first coordinate is the most significant digit.
    pub fn locate<'a>(self, values: &[u64], cells: &'a mut Vec<u64>) -> &'a mut [u64] {
        cells.resize(values.len() / self.dimensions, 0);
        locate(self, values, cells);
        cells
    }

    /// Adds the tuples in `values` to the `counts` of their cells.
    pub fn count<Count: AddAssign + From<u8>>(
        self,
        values: &[u64],
        scratch: &mut Vec<u64>,
        counts: &mut [Count],
    ) {
        in_eights(self.locate(values, scratch), |cell| counts[cell as usize] += Count::from(1));
    }
}

/// The bits that make `divisions` parts equally likely: exactly, or else to one part in 2^16.
pub(crate) fn bits_for(divisions: u64) -> Bits {
    if divisions.is_power_of_two() {
        Bits::Top(divisions.ilog2())
    } else {
        Bits::AtLeast(divisions.ilog2() + 17)
    }
}

/// ⌊divisions · U⌋, where U is `value` as a fraction.
#[inline(always)]
pub(crate) fn part_of(value: u64, divisions: u64) -> u64 {
    ((u128::from(value) * u128::from(divisions)) >> 64) as u64
}

vectorized! {
    fn locate(grid: CellGrid, values: &[u64], cells: &mut [u64]) {
        let CellGrid { divisions, dimensions } = grid;
        let bits = divisions.ilog2();
        let rest = 64 - bits;
        let shifted = |cell: u64, value: &u64| cell.wrapping_shl(bits) | value.wrapping_shr(rest);
        // With the length of a tuple known, the compiler can work on several tuples at once.
        match (divisions.is_power_of_two(), dimensions) {
            (true, 1) => fold_tuples(values, 1, cells, shifted),
            (true, 2) => fold_tuples(values, 2, cells, shifted),
            (true, 3) => fold_tuples(values, 3, cells, shifted),
            (true, 4) => fold_tuples(values, 4, cells, shifted),
            (true, 8) => fold_tuples(values, 8, cells, shifted),
            (true, _) => fold_tuples(values, dimensions, cells, shifted),
            (false, _) => {
                fold_tuples(values, dimensions, cells, |cell, &value| {
                    cell * divisions + part_of(value, divisions)
                });
            }
        }
    }
}

#[inline(always)]
fn fold_tuples(values: &[u64], length: usize, cells: &mut [u64], digit: impl Fn(u64, &u64) -> u64) {
    for (cell, tuple) in cells.iter_mut().zip(values.chunks_exact(length)) {
        *cell = tuple.iter().fold(0, &digit);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::catalog::testing::sound_words;
    use crate::kernels::testing::on_each_instruction_set;

    #[test]
    fn cells_are_the_digits_of_the_coordinates() {
        on_each_instruction_set(|| {
            for (divisions, dimensions) in
                (1..=9).flat_map(|dimensions| [(10, dimensions), (128, dimensions)])
            {
                let values = sound_words(37 * dimensions);
                let digit = |value: &u64| (*value as f64 / 2f64.powi(64) * divisions as f64) as u64;
                let plain = values
                    .chunks(dimensions)
                    .map(|tuple| tuple.iter().fold(0, |cell, v| cell * divisions + digit(v)));
                assert!(
                    plain.eq(CellGrid { divisions, dimensions }
                        .locate(&values, &mut Vec::new())
                        .iter()
                        .copied())
                );
            }
        });
    }
}
