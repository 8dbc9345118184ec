//! Do points fall in the same cell as often as they should?

use serde::{Deserialize, Serialize};

use crate::catalog::parts::collisions::collisions;
use crate::catalog::parts::grid::{CellGrid, DIMENSIONS, DIVISIONS};
use crate::catalog::parts::limits::{MAX_STORED, require, within};
use crate::catalog::{Accumulator, Kind, Needs, Refusal, Test, TestInput, build};
use crate::kernels::Repeats;
use crate::stats::Collisions;

pub(super) const KIND: Kind = Kind {
    name: "collision",
    summary: "tuples that repeat too often or too seldom",
    method: "n disjoint tuples fall in the k cells of a grid, with n ≤ k ≤ 2^64, and the statistic counts those \
             that find their cell taken (Knuth, section 3.3.2 I). While n/k is at most 1/128 its law is Poisson \
             with the exact mean. Beyond that the Poisson law is too wide, and the exact law is \
             summed, each term by its saddle point.",
    meaning: "Tuples cover too few of the possible cells, or avoid each other too well. Hashing and sampling with \
              replacement will show the wrong number of duplicates.",
    parameters: &[("samples", "n, the tuples, 64 to 2^31"), DIVISIONS, DIMENSIONS],
    example: "samples = 30_000\ndivisions = 2048\ndimensions = 2",
    build: build::<Collision>,
};

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct Collision {
    samples: u64,
    divisions: u64,
    dimensions: usize,
}

impl Collision {
    fn grid(self) -> CellGrid {
        CellGrid { divisions: self.divisions, dimensions: self.dimensions }
    }

    fn law(self) -> Collisions {
        Collisions { balls: self.samples as f64, cells: self.grid().last_cell() as f64 + 1.0 }
    }
}

impl Test for Collision {
    fn needs(&self) -> Result<Needs, Refusal> {
        let cells = self.grid().check(64)?;
        within("samples", self.samples, 64..=MAX_STORED)?;
        let mend = "take fewer samples, or more divisions or dimensions";
        let crowded = format_args!("there are more samples than the {cells} cells; {mend}");
        require(self.samples as f64 <= cells, "samples", crowded)?;
        let memory = Repeats::memory(self.samples);
        Ok(Needs { groups: self.samples, group: self.dimensions, bits: self.grid().bits(), memory })
    }

    fn statistics(&self) -> &'static [&'static str] {
        &["collisions"]
    }

    fn start(&self, _: &TestInput) -> Box<dyn Accumulator> {
        let grid = self.grid();
        collisions(self.law(), grid.dimensions, move |values, cells| _ = grid.locate(values, cells))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::catalog::parts::occupancy::Occupancy;
    use crate::catalog::testing::*;

    #[test]
    fn agrees_with_testu01() {
        let parameters = "samples = 200000; divisions = 1000; dimensions = 3; view = { skip = 3 }";
        assert_testu01(&KIND, parameters, &[(11.0, 0.98917994)]);
    }

    #[test]
    fn the_dense_law_is_close_to_the_exact_one() {
        for (balls, cells) in [(3000, 4096), (100, 2000), (64, 64)] {
            let mut exact = Occupancy::new(cells);
            (0..balls).for_each(|_| exact.throw());
            let law = Collisions { balls: balls as f64, cells: cells as f64 };
            for taken in (1..=balls).filter(|&taken| exact.masses[taken] > 1e-290) {
                let tails = law.tails((balls - taken) as u64);
                let [upper, lower] = [&exact.masses[..=taken], &exact.masses[taken..]]
                    .map(|tail| tail.iter().sum::<f64>().ln());
                assert!(
                    (tails.ln_upper - upper).abs().max((tails.ln_lower - lower).abs()) < 0.005,
                    "{law:?}, {taken}: {tails:?}, {upper}"
                );
            }
        }
    }

    #[test]
    fn is_calibrated() {
        assert_calibrated(&KIND, KIND.example);
        assert_calibrated(&KIND, "samples = 4000; divisions = 64; dimensions = 2");
    }

    #[test]
    fn catches_a_generator_that_never_repeats() {
        let parameters = "samples = 1_000_000; divisions = '2^32'; dimensions = 1";
        assert_eq!(assert_catches(&KIND, parameters, "collisions", generator("xorshift32")).value, Some(0.0));
    }
}
