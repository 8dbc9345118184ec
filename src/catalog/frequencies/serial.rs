//! Do tuples fill the cube evenly?

use serde::{Deserialize, Serialize};

use crate::catalog::parts::grid::{CellGrid, DIMENSIONS, DIVISIONS};
use crate::catalog::parts::limits::{MAX_SAMPLES, within};
use crate::catalog::{Accumulator, Intake, Kind, Needs, Refusal, Statistic, Test, TestInput, build};
use crate::state::keeps;
use crate::stats::Pearson;

pub(super) const KIND: Kind = Kind {
    name: "serial",
    summary: "tuples that are not equally common",
    method: "Disjoint tuples are counted in the cells of a grid, of which there may be 2^28. The counts get a \
             chi-square test (Knuth, section 3.3.2 B).",
    meaning: "Some combinations of successive values come too often, or all come too evenly. Anything that uses \
              several numbers for one event will be biased.",
    parameters: &[("samples", "the tuples counted, at least 10 for each cell"), DIVISIONS, DIMENSIONS],
    example: "samples = 50_000\ndivisions = 16\ndimensions = 2",
    build: build::<Serial>,
};

#[derive(Debug, Serialize, Deserialize)]
struct Serial {
    samples: u64,
    divisions: u64,
    dimensions: usize,
}

impl Serial {
    fn grid(&self) -> CellGrid {
        CellGrid { divisions: self.divisions, dimensions: self.dimensions }
    }
}

impl Test for Serial {
    fn needs(&self) -> Result<Needs, Refusal> {
        let cells = self.grid().check(28)? as u64;
        within("samples", self.samples, 10 * cells..=MAX_SAMPLES)?;
        self.grid().check_rounding(self.samples)?;
        Ok(Needs {
            groups: self.samples,
            group: self.dimensions,
            bits: self.grid().bits(),
            memory: 8 * cells,
        })
    }

    fn is_open_ended(&self) -> bool {
        true
    }

    fn start(&self, _: &TestInput) -> Box<dyn Accumulator> {
        let grid = self.grid();
        Box::new(SerialCounts { grid, counts: vec![0; grid.last_cell() as usize + 1], cells: Vec::new() })
    }
}

struct SerialCounts {
    grid: CellGrid,
    counts: Vec<u64>,
    cells: Vec<u64>,
}

impl Accumulator for SerialCounts {
    keeps!(counts; grid, cells);

    fn update(&mut self, values: &[u64]) -> Intake {
        self.grid.count(values, &mut self.cells, &mut self.counts);
        Intake::All
    }

    fn look(&mut self) -> Option<Vec<Statistic>> {
        (self.counts.iter().sum::<u64>() >= 10 * self.counts.len() as u64)
            .then(|| vec![Pearson::uniform(&self.counts).into()])
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::catalog::testing::*;

    #[test]
    fn agrees_with_testu01() {
        let parameters = "samples = 100000; divisions = 12; dimensions = 3; view = { skip = 5 }";
        assert_testu01(&KIND, parameters, &[(1703.375242, 0.65264546)]);
    }

    #[test]
    fn is_calibrated() {
        assert_calibrated(&KIND, KIND.example);
    }

    #[test]
    fn catches_repeated_words() {
        assert_catches(&KIND, KIND.example, "chi-square", stuttering(31));
    }
}
