//! Do overlapping tuples repeat as often as they should?

use serde::{Deserialize, Serialize};

use crate::catalog::parts::circle::CircularTuples;
use crate::catalog::parts::grid::{CellGrid, DIMENSIONS, DIVISIONS};
use crate::catalog::parts::limits::{Leeway, MAX_STORED, require, within};
use crate::catalog::{Accumulator, Intake, Kind, Needs, Refusal, Statistic, Summand, Test, TestInput, build};
use crate::kernels::Repeats;
use crate::stats::Collisions;

pub(super) const KIND: Kind = Kind {
    name: "overlapping_collision",
    summary: "tuples that repeat too often or too seldom, with a tuple starting at every value",
    method: "As `collision`, but the n values are closed to a circle and its n tuples overlap (Marsaglia and Zaman, \
             1993). A collision then carries on into the next tuple with probability 1/divisions. So collisions come \
             in clumps of geometric size, and their number has the Pólya-Aeppli law with the mean of independent \
             tuples. There must be 1,024 cells for each tuple. TestU01 uses the Poisson law, whose variance is too \
             small: by 40% for 4 divisions. The detail gives its p.",
    meaning: super::collision::KIND.meaning,
    parameters: &[("samples", "n, the tuples, 64 to 2^31"), DIVISIONS, DIMENSIONS],
    example: "samples = 60_000\ndivisions = 4\ndimensions = 13",
    build: build::<OverlappingCollision>,
};

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct OverlappingCollision {
    samples: u64,
    divisions: u64,
    dimensions: usize,
}

impl OverlappingCollision {
    fn grid(self) -> CellGrid {
        CellGrid { divisions: self.divisions, dimensions: self.dimensions }
    }
}

impl Test for OverlappingCollision {
    fn needs(&self) -> Result<Needs, Refusal> {
        let mut leeway = Leeway::default();
        let cells = CircularTuples::check(self.grid(), 64)?;
        within("samples", self.samples, 64..=MAX_STORED)?;
        let crowded = format_args!("with {cells} cells there can be {} samples", (cells / 1024.0) as u64);
        let sparse = require(self.samples as f64 <= cells / 1024.0, "samples", crowded);
        if self.samples as f64 <= cells / 32.0 {
            leeway.heed(sparse)
        } else {
            sparse?
        }
        leeway.grant(Needs {
            groups: self.samples,
            group: 1,
            bits: self.grid().bits(),
            memory: Repeats::memory(self.samples),
        })
    }

    fn statistics(&self) -> &'static [&'static str] {
        &["collisions"]
    }

    fn start(&self, _: &TestInput) -> Box<dyn Accumulator> {
        Box::new(OverlappingCells {
            test: *self,
            circle: CircularTuples::new(self.grid()),
            repeats: Repeats::new(self.samples, self.grid().last_cell() as f64),
        })
    }
}

struct OverlappingCells {
    test: OverlappingCollision,
    circle: CircularTuples,
    repeats: Repeats,
}

impl Accumulator for OverlappingCells {
    fn update(&mut self, values: &[u64]) -> Intake {
        self.repeats.extend(self.circle.extend(values));
        Intake::All
    }

    fn finish(mut self: Box<Self>) -> Vec<Statistic> {
        self.repeats.extend(self.circle.close());
        let test = self.test;
        let mean =
            Collisions { balls: test.samples as f64, cells: test.grid().last_cell() as f64 + 1.0 }.mean();
        vec![Summand::Events { mean, onward: 1.0 / test.divisions as f64 }.at(self.repeats.count() as f64)]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::catalog::testing::*;

    #[test]
    fn agrees_with_testu01_but_for_its_law() {
        let wide = "samples = 100000; divisions = 16384; dimensions = 2; view = { skip = 3 }";
        assert_testu01_detail(
            &KIND,
            &format!("{wide}; replications = 3; second_level = 'sum'"),
            [(56.0, 0.510913)],
        );
        let long = "samples = 200000; divisions = 4; dimensions = 14; view = { skip = 28 }";
        assert_testu01_detail(&KIND, long, [(70.0, 0.713562)]);
    }

    #[test]
    fn is_calibrated() {
        assert_calibrated(&KIND, KIND.example);
        assert_calibrated(&KIND, "samples = 9800; divisions = 6; dimensions = 9");
    }

    #[test]
    fn catches_a_lattice() {
        assert_catches(
            &KIND,
            "samples = 4e6; divisions = 2048; dimensions = 3",
            "collisions",
            generator("minstd"),
        );
    }
}
