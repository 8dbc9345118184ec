//! Do overlapping tuples fill the cube evenly?

use serde::{Deserialize, Serialize};

use crate::catalog::parts::circle::CircularTuples;
use crate::catalog::parts::grid::{CellGrid, DIMENSIONS, DIVISIONS};
use crate::catalog::parts::limits::{Leeway, MAX_SAMPLES, require};
use crate::catalog::{Accumulator, Intake, Kind, Needs, Refusal, Statistic, Summand, Test, TestInput, build};
use crate::kernels::Counters;
use crate::stats::Terms;

pub(super) const KIND: Kind = Kind {
    name: "overlapping_serial",
    summary: "tuples that are not equally common, with a tuple starting at every value",
    method: "The values are closed to a circle, and its n overlapping tuples are counted in the k cells of a grid: \
             from 64 to 2^28. Pearson's statistic of those counts, less that of the tuples that are one shorter, is \
             chi-square with k - k/divisions degrees of freedom (Good, 1953).",
    meaning: super::serial::KIND.meaning,
    parameters: &[("samples", "n, the values read, at least 10 for each cell"), DIVISIONS, DIMENSIONS],
    example: "samples = 10_000\ndivisions = 8\ndimensions = 3",
    build: build::<OverlappingSerial>,
};

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct OverlappingSerial {
    samples: u64,
    divisions: u64,
    dimensions: usize,
}

impl OverlappingSerial {
    fn grid(self) -> CellGrid {
        CellGrid { divisions: self.divisions, dimensions: self.dimensions }
    }
}

impl Test for OverlappingSerial {
    fn needs(&self) -> Result<Needs, Refusal> {
        let mut leeway = Leeway::default();
        let cells = CircularTuples::check(self.grid(), 28)? as u64;
        leeway.heed(require(cells >= 64, DIVISIONS.0, "divisions^dimensions must be at least 64"));
        leeway.within("samples", self.samples, 10 * cells..=MAX_SAMPLES, cells.max(64))?;
        leeway.heed(self.grid().check_rounding(self.samples));
        leeway.grant(Needs {
            groups: self.samples,
            group: 1,
            bits: self.grid().bits(),
            memory: Counters::memory(cells),
        })
    }

    fn start(&self, _: &TestInput) -> Box<dyn Accumulator> {
        let counts = Counters::new(self.grid().last_cell() + 1);
        Box::new(OverlappingCounts { test: *self, circle: CircularTuples::new(self.grid()), counts })
    }
}

struct OverlappingCounts {
    test: OverlappingSerial,
    circle: CircularTuples,
    counts: Counters,
}

impl Accumulator for OverlappingCounts {
    fn update(&mut self, values: &[u64]) -> Intake {
        self.counts.count(self.circle.extend(values));
        Intake::All
    }

    /// The difference of the two statistics is k/n · Σ (d·Σ c² - (Σ c)²)/d, where the inner sums are over the
    /// d counts that share a shorter tuple.
    fn finish(mut self: Box<Self>) -> Vec<Statistic> {
        self.counts.count(self.circle.close());
        let d = self.test.divisions;
        let mut counts = self.counts.counts().all().map(u128::from);
        let shorter = counts.len() as u64 / d;
        let spread = |_| {
            let (sum, squares) =
                counts.by_ref().take(d as usize).fold((0, 0), |(s, q), c| (s + c, q + c * c));
            u128::from(d) * squares - sum * sum
        };
        let value = (0..shorter).map(spread).sum::<u128>() as f64 * shorter as f64 / self.test.samples as f64;
        let OverlappingSerial { samples, dimensions, .. } = self.test;
        let terms = Terms::overlapping(&[(1.0 / d as f64, d)], dimensions as u32, samples as f64);
        vec![Summand::Counts(terms).at(value)]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::catalog::testing::*;

    #[test]
    fn agrees_with_testu01() {
        assert_testu01(&KIND, "samples = 100000; divisions = 64; dimensions = 2", &[(4062.621598, 0.364086)]);
        assert_testu01(
            &KIND,
            "samples = 300000; divisions = 4; dimensions = 7; view = { skip = 22 }",
            &[(12580.809876, 0.031626)],
        );
        assert_testu01(&KIND, "samples = 50000; divisions = 10; dimensions = 3", &[(898.363994, 0.509122)]);
    }

    #[test]
    fn is_calibrated() {
        assert_calibrated(&KIND, KIND.example);
    }

    #[test]
    fn catches_repeated_words() {
        assert_catches(&KIND, KIND.example, "chi-square", stuttering(11));
    }
}
