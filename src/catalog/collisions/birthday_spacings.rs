//! Do the distances between points repeat?

use serde::{Deserialize, Serialize};

use crate::catalog::parts::grid::{CellGrid, DIMENSIONS, DIVISIONS};
use crate::catalog::parts::limits::{MAX_STORED, require, within};
use crate::catalog::parts::staged::staged;
use crate::catalog::{Accumulator, Intake, Kind, Needs, Refusal, Statistic, Summand, Test, TestInput, build};
use crate::kernels::{Repeats, Sorter};
use crate::sharing::HelperState;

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
        let grid = self.grid();
        let locate = move |values: &[u64], cells: &mut Vec<u64>| {
            grid.locate(values, cells)
                .iter_mut()
                .for_each(|birthday| *birthday = birthday.wrapping_shl(shift));
        };
        staged(self.dimensions, locate, Birthdays { test: *self, shift, sorter: Sorter::new(self.samples) })
    }
}

struct Birthdays {
    test: BirthdaySpacings,
    /// Moves a birthday to the top of a word, where the sorter looks first.
    shift: u32,
    sorter: Sorter,
}

impl Accumulator for Birthdays {
    fn update(&mut self, birthdays: &[u64]) -> Intake {
        self.sorter.extend(birthdays);
        Intake::All
    }

    fn finish(self: Box<Self>) -> Vec<Statistic> {
        let Self { test, shift, sorter } = *self;
        // One spacing in twenty is over three times the mean.
        let fresh = || Repeats::new(test.samples, 3.0 * test.grid().last_cell() as f64 / test.samples as f64);
        let helper = HelperState { fresh, bytes: Repeats::OVERHEAD };
        // Each piece gives the spacings within it, and its first and last day.
        let (ends, all) = sorter.drain_in_parts(helper, |spacings, piece| {
            let first = piece[0] >> shift;
            let mut previous = first;
            for birthday in piece.iter_mut() {
                let day = birthday.wrapping_shr(shift);
                *birthday = day.wrapping_sub(std::mem::replace(&mut previous, day));
            }
            spacings.extend(&piece[1..]);
            (first, previous)
        });
        let mut spacings = all.into_iter().reduce(Repeats::joined).expect("one thread has worked");
        spacings.extend(&Vec::from_iter(ends.array_windows().map(|[earlier, later]| later.0 - earlier.1)));
        let over_new_year = (test.grid().last_cell() - ends[ends.len() - 1].1 + ends[0].0).saturating_add(1);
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
