//! Do short tuples of values lie near a few planes?

use std::f64::consts::TAU;

use rustfft::FftPlanner;
use rustfft::num_complex::Complex64;
use serde::{Deserialize, Serialize};

use super::parts::aspect::ClassShares;
use super::parts::search::{CandidateSearch, Measured};
use super::parts::series::{Series, gathered, grouped};
use super::parts::windowed::{WINDOW, Window, WindowParameters};
use crate::catalog::parts::whole::{AT_MOST, WORDS};
use crate::catalog::{Accumulator, Kind, Needs, Refusal, Statistic, Subject, Test, TestInput, build};
use crate::source::Origin;
use crate::stats::{WeightedSum, ln_directions};

pub(super) const KIND: Kind = Kind {
    name: "value_waves",
    summary: "successive values that obey a linear relation with small coefficients",
    method: "Overlapping tuples are counted on a grid, and transformed: pairs with coefficients up to 32, triples up to 16, and up to \
             six values with smaller ones; coins up to 13 tosses. `wave` is the largest |Σ exp(2πi s·U)|, in standard deviations, \
             after the mean is taken off the factor of the last value. Whatever came before, each term then has mean 0 and a known \
             law but for its phase. The tail is the saddle point's for the worst phase, multiplied by the number of phases and vectors.",
    meaning: "A value follows from the few before it more closely than it should, by a sum with small coefficients. Points made of \
              them lie near a few planes, which biases anything that takes several values for one event.",
    parameters: &[AT_MOST, WORDS, WINDOW],
    example: "samples = 100_000\nwords = 16_384\nwindow = 65_536",
    build: build::<Waves>,
};

/// The most cells of a grid. Triples get more, since RANDU's relation has a 9 in it.
const CELLS: usize = 1 << 13;
/// That is 32 cells a side, and so coefficients up to 16.
const CELLS_OF_TRIPLES: usize = 1 << 15;
/// A coarser grid would blur even a coefficient of 1.
const LEAST_SIDE: usize = 4;
/// The phases among which the worst is sought.
const PHASES: u32 = 16;

#[derive(Debug, Serialize, Deserialize)]
struct Waves(WindowParameters);

impl Test for Waves {
    fn needs(&self) -> Result<Needs, Refusal> {
        self.0.needs(2)
    }

    fn statistics(&self) -> &'static [&'static str] {
        &["wave"]
    }

    fn subject(&self, source: &Origin) -> Option<Subject> {
        Series::subject(source)
    }

    fn start(&self, input: &TestInput) -> Box<dyn Accumulator> {
        let mut planner = FftPlanner::new();
        self.0.start(input, move |window| vec![wave(&mut planner, window)])
    }
}

/// The tuples of one length, on a grid.
struct TupleGrid {
    dimensions: u32,
    /// The cell along an axis that each class lies in, and each cell's probability as it should be and as it is.
    cells: Vec<u8>,
    stated: Vec<f64>,
    observed: Vec<f64>,
}

/// A wave vector, as an index into the transform of its grid, and its sum.
#[derive(Clone)]
struct Wave<'a> {
    grid: &'a TupleGrid,
    index: usize,
    sum: Complex64,
    /// The sum without the factor of the last value.
    leading: Complex64,
    deviations: f64,
}

fn wave(planner: &mut FftPlanner<f64>, Window { series, items, .. }: Window<u8>) -> Statistic {
    let shares = ClassShares::of_classes(&series.masses, items.iter().copied());
    let grids: Vec<TupleGrid> = (2..).map_while(|dimensions| TupleGrid::new(dimensions, &shares)).collect();
    let mut search = CandidateSearch::new();
    for grid in &grids {
        let side = grid.side();
        let sums = grid.transform(planner, items);
        let terms = (items.len() + 1 - grid.dimensions as usize) as f64;
        let ln_tries = ((grids.len() * sums.len()) as f64).ln();
        // Of s and -s one is enough. A 0 at either end would make it a shorter vector.
        for last in 1..=side / 2 {
            let [stated, observed] = [&grid.stated, &grid.observed].map(|masses| mean_phase(masses, last));
            let variance = 1.0 - stated.norm_sqr().min(observed.norm_sqr());
            let scale = (if 2 * last == side { 1.0 } else { 2.0 } / (terms * variance)).sqrt();
            for index in (sums.len() / side..sums.len()).step_by(side).map(|leading| leading + last) {
                let sum = sums[index];
                let leading = sums[index - last];
                let deviations = (sum - leading * observed).norm_sqr().sqrt() * scale;
                search.offer(Wave { grid, index, sum, leading, deviations }, deviations, 0.0, ln_tries);
            }
        }
    }
    search.statistic(|wave| wave.measure(series, items.len()))
}

/// The mean of exp(-2πi·`coefficient`·c/side) over cells c with these `masses`.
fn mean_phase(masses: &[f64], coefficient: usize) -> Complex64 {
    let angle = -TAU * coefficient as f64 / masses.len() as f64;
    masses.iter().enumerate().map(|(cell, &mass)| Complex64::from_polar(mass, angle * cell as f64)).sum()
}

impl TupleGrid {
    fn new(dimensions: u32, shares: &ClassShares) -> Option<Self> {
        let classes = shares.stated.len();
        let most = if dimensions == 3 { CELLS_OF_TRIPLES } else { CELLS };
        let side = (LEAST_SIDE.min(classes).max(2)..=classes)
            .take_while(|side| side.pow(dimensions) <= most)
            .last()?;
        let cells = if side == classes { (0..classes as u8).collect() } else { grouped(shares.stated, side) };
        let stated = gathered(shares.stated, &cells);
        let observed = gathered(&shares.observed, &cells);
        Some(Self { dimensions, cells, stated, observed })
    }

    fn side(&self) -> usize {
        self.stated.len()
    }

    /// Σ exp(-2πi s·c/side) over the tuples c, for each s, whose coefficients are the digits of the index.
    fn transform(&self, planner: &mut FftPlanner<f64>, classes: &[u8]) -> Vec<Complex64> {
        let side = self.side();
        let length = self.dimensions as usize;
        let size = side.pow(self.dimensions);
        let cell = |class: &u8| usize::from(self.cells[usize::from(*class)]);
        let mut counts = vec![0u32; size];
        let mut tuple = classes[..length - 1].iter().fold(0, |tuple, class| tuple * side + cell(class));
        let top = size / side;
        for (oldest, newest) in classes.iter().zip(&classes[length - 1..]) {
            tuple = tuple * side + cell(newest);
            counts[tuple] += 1;
            tuple -= cell(oldest) * top;
        }
        let mut sums: Vec<Complex64> = counts.into_iter().map(|count| f64::from(count).into()).collect();
        let along_rows = planner.plan_fft_forward(side);
        let mut turned = sums.clone();
        for _ in 0..length {
            along_rows.process(&mut sums);
            transpose::transpose(&sums, &mut turned, side, top);
            std::mem::swap(&mut sums, &mut turned);
        }
        sums
    }
}

impl Wave<'_> {
    fn measure(self, series: &Series, values: usize) -> Measured {
        let Self { grid, index, sum, leading, deviations } = self;
        let side = grid.side();
        let last = index % grid.side();
        let terms = [(1.0, (values + 1) as u64 - u64::from(grid.dimensions))];
        let ln_tail = |masses: &[f64]| {
            let amplitude = (sum - leading * mean_phase(masses, last)).norm();
            let at_phase = |phase: u32| {
                let turns =
                    |cell: usize| (last * cell) as f64 / side as f64 + f64::from(phase) / f64::from(PHASES);
                let scores: Vec<f64> = (0..side).map(|cell| (TAU * turns(cell)).cos()).collect();
                WeightedSum::centred(&terms, &scores, masses).ln_beyond(amplitude, true)
            };
            (0..PHASES).map(at_phase).fold(f64::MIN, f64::max)
        };
        let coefficient = |place: u32| {
            let digit = index / side.pow(grid.dimensions - 1 - place) % side;
            (digit as i64 - if 2 * digit > side { side as i64 } else { 0 }).to_string()
        };
        let vector = Vec::from_iter((0..grid.dimensions).map(coefficient)).join(", ");
        Measured {
            deviations,
            ln_tail: ln_tail(&grid.stated).max(ln_tail(&grid.observed)) + ln_directions(deviations),
            detail: format!("s = ({vector})"),
            finding: format!(
                "{} depend on each other in runs of {}: with the coefficients ({vector}), the sum of their places in their range, \
                 going round at its end, is not spread as that of independent ones.",
                series.whole(),
                grid.dimensions
            ),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::parts::testing::*;
    use super::*;
    use crate::catalog::testing::*;

    #[test]
    fn agrees_with_a_plain_sum() {
        let mut faces = vec![0.0; 3];
        let rolls: Vec<f64> = drawn(0, 1000, |rng| {
            let echo = (2.0 * faces[faces.len() - 3] + faces[faces.len() - 1]) % 6.0;
            faces.push(if fraction(rng) < 0.3 { echo } else { below(rng, 6) });
            faces[faces.len() - 1]
        })
        .collect();
        let rows = value_rows(&KIND, "range = '0..5'", rolls.iter().copied());
        let vector = rows[0].detail.as_ref().unwrap().trim_matches(['s', ' ', '=', '(', ')']);
        let s: Vec<f64> = vector.split(", ").map(|coefficient| coefficient.parse().unwrap()).collect();
        assert!(
            [[-2.0, 0.0, -1.0, 1.0], [2.0, 0.0, -2.0, 2.0]].iter().any(|multiple| s == multiple),
            "{s:?}"
        );
        let phase = |turns: f64| Complex64::from_polar(1.0, TAU * turns / 6.0);
        let mean = rolls.iter().map(|roll| phase(s[3] * roll)).sum::<Complex64>() / 1000.0;
        let sum: Complex64 =
            rolls.windows(4).map(|x| phase(s[0] * x[0] + s[2] * x[2]) * (phase(s[3] * x[3]) - mean)).sum();
        assert!((rows[0].value.unwrap() - sum.norm() / 498.5f64.sqrt()).abs() < 1e-8, "{rows:#?}");
    }

    #[test]
    fn is_calibrated() {
        assert_sound_in_order(&KIND);
    }

    #[test]
    fn catches_a_hundred_values_of_randu() {
        let mut state = 1u64;
        let row = assert_values_caught(&KIND, "", 100, "wave", |_| {
            state = state * 65_539 % (1 << 31);
            state as f64 / 2f64.powi(31)
        });
        assert_eq!(row.detail.unwrap(), "s = (9, -6, 1)");
    }
}
