//! Overlapping tuples, with the values closed to a circle: n values give n tuples.

use super::grid::{CellGrid, DIMENSIONS, part_of};
use super::limits::{Refusal, within};
use crate::kernels::Sliding;

pub(crate) struct CircularTuples {
    grid: CellGrid,
    latest: u64,
    /// The values before the first tuple's last, which the last tuples end with.
    first: Vec<u64>,
    sliding: Sliding<u64>,
    cells: Vec<u64>,
}

impl CircularTuples {
    /// As [`CellGrid::check`].
    pub fn check(grid: CellGrid, max_bits: u32) -> Result<f64, Refusal> {
        let cells = grid.check(max_bits)?;
        within(DIMENSIONS.0, grid.dimensions, 2..=64)?;
        Ok(cells)
    }

    pub fn new(grid: CellGrid) -> Self {
        Self { grid, latest: 0, first: Vec::new(), sliding: Sliding::default(), cells: Vec::new() }
    }

    /// The cells of the tuples that end in `values`.
    pub fn extend(&mut self, values: &[u64]) -> &[u64] {
        let incomplete = values.len().min(self.grid.dimensions - 1 - self.first.len());
        self.first.extend(&values[..incomplete]);
        let CellGrid { divisions, dimensions } = self.grid;
        if !divisions.is_power_of_two() {
            let shorter_tuples = divisions.pow(dimensions as u32 - 1);
            self.cells.clear();
            for &value in values {
                self.latest = self.latest % shorter_tuples * divisions + part_of(value, divisions);
                self.cells.push(self.latest);
            }
            return &self.cells[incomplete..];
        }
        let bits = divisions.ilog2();
        let digits = values.iter().map(|value| value >> (64 - bits));
        &self.sliding.numbers(&mut self.latest, digits, bits, self.grid.last_cell())[incomplete..]
    }

    /// The cells of the tuples that reach round to the first values.
    pub fn close(&mut self) -> &[u64] {
        self.extend(&self.first.clone())
    }
}
