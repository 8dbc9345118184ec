//! Do overlapping tuples repeat as often as they should?

use serde::{Deserialize, Serialize};

use super::parts::grid::{DIMENSIONS, DIVISIONS, Grid};
use super::parts::limits::{MAX_STORED, require, within};
use super::{Accumulator, Input, Intake, Kind, Needs, Refusal, Statistic, Test, build};
use crate::kernels::Repeats;
use crate::stats::{Collisions, clumped_poisson};

pub(super) const KIND: Kind = Kind {
    name: "overlapping_collision",
    summary: "tuples that repeat too often or too seldom, with a tuple starting at every value",
    method: "As `collision`, but the tuples overlap, so n values give n of them (Marsaglia and Zaman, 1993). A \
             collision then carries on into the next tuple with probability 1/divisions. So collisions come in \
             clumps of geometric size, and their number has the Pólya-Aeppli law with the mean of independent \
             tuples. There must be 1,024 cells for each tuple.",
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
    fn grid(self) -> Grid {
        Grid { divisions: self.divisions, dimensions: self.dimensions }
    }
}

impl Test for OverlappingCollision {
    fn needs(&self) -> Result<Needs, Refusal> {
        let cells = self.grid().check(64)?;
        require(self.divisions.is_power_of_two(), DIVISIONS.0, "`divisions` must be a power of two")?;
        within("dimensions", self.dimensions, 2..=64)?;
        within("samples", self.samples, 64..=MAX_STORED)?;
        let crowded = format_args!("with {cells} cells there can be {} samples", (cells / 1024.0) as u64);
        require(self.samples as f64 <= cells / 1024.0, "samples", crowded)?;
        let groups = self.samples + self.dimensions as u64 - 1;
        Ok(Needs { groups, group: 1, bits: self.grid().bits(), memory: Repeats::memory(self.samples) })
    }

    fn statistics(&self) -> &'static [&'static str] {
        &["collisions"]
    }

    fn start(&self, _: &Input) -> Box<dyn Accumulator> {
        Box::new(Cells {
            test: *self,
            repeats: Repeats::new(self.samples),
            latest: 0,
            incomplete: self.dimensions - 1,
            cells: Vec::new(),
        })
    }
}

struct Cells {
    test: OverlappingCollision,
    repeats: Repeats,
    latest: u64,
    /// The values still to come before the first tuple is whole.
    incomplete: usize,
    cells: Vec<u64>,
}

impl Accumulator for Cells {
    fn update(&mut self, values: &[u64]) -> Intake {
        let (bits, mask, mut latest) =
            (self.test.divisions.ilog2(), self.test.grid().last_cell(), self.latest);
        self.cells.clear();
        self.cells.extend(values.iter().map(|value| {
            latest = latest << bits | value >> (64 - bits);
            latest & mask
        }));
        let skipped = self.incomplete.min(values.len());
        self.repeats.extend(&self.cells[skipped..]);
        (self.latest, self.incomplete) = (latest, self.incomplete - skipped);
        Intake::All
    }

    fn finish(self: Box<Self>) -> Vec<Statistic> {
        let (test, collisions) = (self.test, self.repeats.count());
        let mean =
            Collisions { balls: test.samples as f64, cells: test.grid().last_cell() as f64 + 1.0 }.mean();
        vec![Statistic::count(
            collisions,
            mean,
            clumped_poisson(mean, 1.0 / test.divisions as f64, collisions),
        )]
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::super::testing::*;
    use super::*;

    #[test]
    fn agrees_with_a_plain_count() {
        let digits: Vec<u64> = sound_words(60_012).iter().map(|word| word >> 62).collect();
        let different = digits.windows(13).collect::<HashSet<_>>().len();
        assert_eq!(rows(&KIND, KIND.example, sound())[0].value, Some(60_000.0 - different as f64));
    }

    #[test]
    fn is_calibrated() {
        assert_calibrated(&KIND, KIND.example);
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
