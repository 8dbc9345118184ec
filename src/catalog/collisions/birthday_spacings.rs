//! Do the distances between points repeat?

use serde::{Deserialize, Serialize};

use crate::catalog::parts::grid::{CellGrid, DIMENSIONS, DIVISIONS};
use crate::catalog::parts::limits::{MAX_STORED, require, within};
use crate::catalog::{Accumulator, Intake, Kind, Needs, Refusal, Statistic, Summand, Test, TestInput, build};
use crate::kernels::{Repeats, Sorter};

pub(super) const KIND: Kind = Kind {
    name: "birthday_spacings",
    summary: "a lattice among the tuples, as every congruential generator has",
    method: "n disjoint tuples choose birthdays among the k cells of a grid, with k at most 2^64. The birthdays \
             are sorted round the year, and the statistic counts the spacings that repeat an earlier one. Its \
             law is Poisson with mean n³/4k while that mean, over all replications, is at most k^(1/4)/8 (Marsaglia, 1985; L'Ecuyer \
             and Simard, 2001).",
    meaning: "Tuples of successive values sit on a regular lattice. Results that depend on fine distances \
              between points will go wrong.",
    parameters: &[("samples", "n, the birthdays, 64 to 2^31"), DIVISIONS, DIMENSIONS],
    example: "samples = 20_000\ndivisions = \"2^18\"\ndimensions = 2",
    build: build::<BirthdaySpacings>,
};

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct BirthdaySpacings {
    samples: u64,
    divisions: u64,
    dimensions: usize,
}

impl BirthdaySpacings {
    fn grid(self) -> CellGrid {
        CellGrid { divisions: self.divisions, dimensions: self.dimensions }
    }

    fn mean(self) -> f64 {
        (self.samples as f64).powi(3) / (4.0 * (self.grid().last_cell() as f64 + 1.0))
    }
}

impl Test for BirthdaySpacings {
    fn needs(&self) -> Result<Needs, Refusal> {
        let cells = self.grid().check(64)?;
        within("samples", self.samples, 64..=MAX_STORED)?;
        let most = (cells.powf(1.25) / 2.0).cbrt() as u64;
        let mend = "take fewer samples, or more divisions or dimensions";
        let crowded = format_args!("with {cells} cells the Poisson law holds up to {most} samples; {mend}");
        require(self.samples <= most, "samples", crowded)?;
        let memory = Sorter::memory(self.samples) + Repeats::memory(self.samples);
        Ok(Needs { groups: self.samples, group: self.dimensions, bits: self.grid().bits(), memory })
    }

    fn statistics(&self) -> &'static [&'static str] {
        &["repeats"]
    }

    fn max_replications(&self) -> u64 {
        ((self.grid().last_cell() as f64).powf(0.25) / (8.0 * self.mean())).max(1.0) as u64
    }

    fn start(&self, _: &TestInput) -> Box<dyn Accumulator> {
        let shift = self.grid().last_cell().leading_zeros();
        Box::new(Birthdays { test: *self, shift, sorter: Sorter::new(self.samples), cells: Vec::new() })
    }
}

struct Birthdays {
    test: BirthdaySpacings,
    /// Moves a birthday to the top of a word, where the sorter looks first.
    shift: u32,
    sorter: Sorter,
    cells: Vec<u64>,
}

impl Accumulator for Birthdays {
    fn update(&mut self, values: &[u64]) -> Intake {
        let birthdays = self.test.grid().locate(values, &mut self.cells);
        birthdays.iter_mut().for_each(|birthday| *birthday <<= self.shift);
        self.sorter.extend(birthdays);
        Intake::All
    }

    fn finish(self: Box<Self>) -> Vec<Statistic> {
        let Self { test, shift, sorter, .. } = *self;
        // One spacing in twenty is over three times the mean.
        let mut spacings =
            Repeats::new(test.samples, 3.0 * test.grid().last_cell() as f64 / test.samples as f64);
        let mut first = None;
        let mut previous = 0;
        sorter.drain(|piece| {
            for birthday in piece.iter_mut() {
                let day = *birthday >> shift;
                *birthday = day - std::mem::replace(&mut previous, day);
            }
            spacings.extend(&piece[usize::from(first.is_none())..]);
            first.get_or_insert(piece[0]);
        });
        let over_new_year = (test.grid().last_cell() - previous + first.unwrap_or(0)).saturating_add(1);
        spacings.extend(&[over_new_year]);
        vec![Summand::Events { mean: test.mean(), onward: 0.0 }.at(spacings.count() as f64)]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::catalog::testing::*;

    #[test]
    fn agrees_with_testu01() {
        let parameters = "samples = 100000; divisions = 512; dimensions = 5; view = { skip = 7 }";
        assert_testu01(&KIND, parameters, &[(4.0, 0.92356757)]);
    }

    #[test]
    fn is_calibrated() {
        assert_calibrated(&KIND, KIND.example);
    }

    #[test]
    fn catches_a_lattice() {
        assert_catches(&KIND, KIND.example, "repeats", generator("minstd"));
    }
}
