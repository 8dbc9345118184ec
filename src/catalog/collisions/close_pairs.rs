//! How close do the closest points come?

use num_traits::Zero;
use serde::{Deserialize, Serialize};
use statrs::function::gamma::gamma;

use crate::catalog::parts::dither::Dither;
use crate::catalog::parts::limits::{Leeway, require, within};
use crate::catalog::parts::points::clouds;
use crate::catalog::{Accumulator, Bits, Kind, Needs, Refusal, Statistic, Summand, Test, TestInput, build};
use crate::kernels::neighbours::{CrowdedCell, NeighbourSearch};
use crate::stats::{Binomial, Tails, anderson_darling};

pub(super) const KIND: Kind = Kind {
    name: "close_pairs",
    summary: "points that keep their distance, as on a lattice, or that cluster",
    method: "n disjoint tuples are points on a torus, and their distance is by default the largest difference of a \
             coordinate. Measured as the number of pairs expected to be as close, the least distances are the times \
             of a Poisson process (L'Ecuyer, Cordeau and Simard, 2000). Over all rounds, Anderson-Darling tests are \
             made of: the `nearest` pair (TestU01's NP); the p-values of each round's first m `waits` (mNP); all \
             those waits `pooled` (mNP1); the `times` up to m (mNP2); and the same times `respaced` by their sorted \
             gaps (mNP2S). `pairs` counts those times (NJumps). Distances have at most 32 bits. If two are equal, all \
             are spread over their steps; TestU01 leaves them, which inflates its statistics. Points that crowd far \
             beyond chance end the search, and p is then the chance of that crowd.",
    meaning: "Points made of successive values come too close or not close enough. Random geometry, and \
              anything that depends on near misses, will be off.",
    parameters: &[
        ("samples", "n, the points in a round: up to 2^28, and at least 4m²·√rounds"),
        ("dimensions", "the successive values that make one point, 2 to 32"),
        ("rounds", "the clouds of points, 5 to 1000"),
        ("closest", "m, the closest pairs looked at in each round, 8 to 500"),
        ("respaced", "whether to report that statistic; true by default"),
        (
            "norm",
            "p, 1 to 64, to measure distances in the L_p norm; by default 0, for the largest difference",
        ),
    ],
    example: "samples = 1_000\ndimensions = 3\nrounds = 5\nclosest = 10\nnorm = 2",
    build: build::<ClosePairs>,
};

const STATISTICS: &[&str] = &["nearest", "waits", "pooled", "times", "pairs", "respaced"];
/// The length of the torus, in steps of a coordinate.
const STEPS: f64 = (1u64 << 32) as f64;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct ClosePairs {
    samples: usize,
    dimensions: usize,
    rounds: u64,
    closest: usize,
    #[serde(default = "yes")]
    respaced: bool,
    #[serde(default, skip_serializing_if = "Zero::is_zero")]
    norm: u32,
}

fn yes() -> bool {
    true
}

impl ClosePairs {
    fn pairs(self) -> f64 {
        self.samples as f64 * (self.samples - 1) as f64 / 2.0
    }

    /// The pairs that are expected within half the torus' length, were a ball so large still whole.
    fn pairs_in_a_ball(self) -> f64 {
        let t = self.dimensions as f64;
        let p = f64::from(self.norm);
        let share_of_cube =
            if self.norm == 0 { 1.0 } else { gamma(1.0 + 1.0 / p).powf(t) / gamma(1.0 + t / p) };
        self.pairs() * share_of_cube
    }

    /// The distance within which so many pairs are expected.
    fn distance(self, expected: f64) -> f64 {
        (expected / self.pairs_in_a_ball()).powf(1.0 / self.dimensions as f64) * STEPS / 2.0
    }

    /// By this time a sound source has had its m pairs, but for a chance under 1e-15.
    fn horizon(self) -> f64 {
        self.closest as f64 + 9.0 * (self.closest as f64).sqrt() + 30.0
    }

    fn search(self) -> NeighbourSearch {
        NeighbourSearch::new(self.samples, self.dimensions, self.distance(self.horizon()) as u32)
            .in_norm(self.norm)
    }

    /// The times of each round: at least m, of which those not found stand at the horizon. Distances are
    /// multiples of `step`.
    fn times(self, rounds: &[Vec<u32>], step: f64) -> Vec<Vec<f64>> {
        let mut all: Vec<u64> = rounds.iter().flatten().map(|&distance| distance.into()).collect();
        all.sort_unstable();
        let blur = if all.windows(2).any(|pair| pair[0] == pair[1]) { step } else { 0.0 };
        let mut dither = Dither::new(0, &all);
        let of_round = |distances: &Vec<u32>| {
            let time = |&distance: &u32| {
                let distance = (f64::from(distance) + blur * (dither.fraction() - 0.5)).abs();
                self.pairs_in_a_ball() * (2.0 * distance / STEPS).powf(self.dimensions as f64)
            };
            let mut times: Vec<f64> = distances.iter().map(time).collect();
            times.resize(times.len().max(self.closest), self.horizon());
            times.sort_by(f64::total_cmp);
            times
        };
        rounds.iter().map(of_round).collect()
    }

    fn judge(self, rounds: &[Vec<f64>]) -> Vec<Statistic> {
        let m = self.closest as f64;
        let exponential = |wait: f64| Tails::from_upper(-wait.max(1e-100));
        let waits = |times: &Vec<f64>| gaps(&times[..self.closest]).map(exponential).collect::<Vec<_>>();
        let mut early: Vec<f64> =
            rounds.iter().flatten().map(|time| time / m).filter(|&time| time < 1.0).collect();
        early.sort_by(f64::total_cmp);
        let (nearest, by_rounds) = match rounds {
            // One round has no second level.
            [times] => (Statistic::two_sided(times[0], exponential(times[0])), Statistic::fit(waits(times))),
            _ => (
                Statistic::fit(rounds.iter().map(|times| exponential(times[0])).collect()),
                Statistic::fit(rounds.iter().map(|times| anderson_darling::test(waits(times)).1).collect()),
            ),
        };
        vec![
            nearest,
            by_rounds,
            Statistic::fit(rounds.iter().flat_map(waits).collect()),
            uniform(&early),
            Summand::Events { mean: m * self.rounds as f64, onward: 0.0 }.at(early.len() as f64),
            uniform(&respace(&early)),
        ]
    }

    fn crowded(self, crowd: CrowdedCell) -> Statistic {
        let law = Binomial { trials: self.samples as u64, chance: crowd.chance };
        let expected = self.samples as f64 * crowd.chance;
        Statistic::upper(crowd.points as f64, law.tails(crowd.points).ln_upper + crowd.cells.ln())
            .detail(format!("points in a cell that expects {expected:.0}"))
    }
}

/// From each of the ascending `times` back to the one before, or to 0.
fn gaps(times: &[f64]) -> impl Iterator<Item = f64> {
    times.iter().scan(0.0, |previous, &time| Some(time - std::mem::replace(previous, time)))
}

/// Sorted uniform fractions cut [0, 1] into gaps. The weighted differences of the sorted gaps have the same law
/// as the gaps themselves (Sukhatme, 1937), and so make new fractions.
fn respace(fractions: &[f64]) -> Vec<f64> {
    let mut sorted: Vec<f64> = gaps(&[fractions, &[1.0]].concat()).collect();
    sorted.sort_by(f64::total_cmp);
    let weighted = gaps(&sorted).zip((2..=sorted.len()).rev()).map(|(gap, weight)| gap * weight as f64);
    weighted
        .scan(0.0, |sum, gap| {
            *sum += gap;
            Some(*sum)
        })
        .collect()
}

/// With too few fractions there is nothing to say, and `pairs` fails.
fn uniform(fractions: &[f64]) -> Statistic {
    if (fractions.len() as u64) < anderson_darling::MIN_SAMPLES {
        return Statistic::upper(0.0, 0.0).detail("too few close pairs".into());
    }
    Statistic::fit(
        fractions.iter().map(|u| Tails::from_lower(u.clamp(1e-100, 1f64.next_down()).ln())).collect(),
    )
}

impl Test for ClosePairs {
    fn needs(&self) -> Result<Needs, Refusal> {
        let mut leeway = Leeway::default();
        within("dimensions", self.dimensions, 2..=32)?;
        within("norm", self.norm, 0..=64)?;
        leeway.within("rounds", self.rounds, anderson_darling::MIN_SAMPLES..=1000, 1)?;
        leeway.within("closest", self.closest, 8..=500, 1)?;
        let least = (4.0 * self.closest.pow(2) as f64 * (self.rounds as f64).sqrt()) as usize;
        leeway.within("samples", self.samples, least..=1 << 28, self.closest.max(16))?;
        let sparse =
            "in so many dimensions even the closest points are far apart; take fewer, or more samples";
        require(self.distance(self.horizon()) < STEPS / 4.0, "dimensions", sparse)?;
        // Each of the m closest distances should have some hundred steps to itself, and the pooled ones some ten.
        let m = self.closest as f64;
        let rounds = self.rounds as f64;
        let dense = "32 bits cannot tell the closest distances apart; take fewer samples, or more dimensions";
        let spare_bits = (self.distance(m) / (m * (10.0 * rounds).max(100.0))).log2();
        leeway.heed(require(spare_bits >= 0.0, "samples", dense));
        leeway.grant(Needs {
            groups: self.samples as u64 * self.rounds,
            group: self.dimensions,
            bits: Bits::AtLeast(32 - spare_bits as u32),
            memory: self.search().memory() + 4 * (self.samples * self.dimensions) as u64,
        })
    }

    fn statistics(&self) -> &'static [&'static str] {
        &STATISTICS[..5 + usize::from(self.respaced)]
    }

    fn start(&self, TestInput { field, .. }: &TestInput) -> Box<dyn Accumulator> {
        let test = *self;
        let search = self.search();
        let step = f64::from(32u32.saturating_sub(field.value_bits())).exp2();
        clouds(
            self.samples * self.dimensions,
            move |coordinates| search.distances(coordinates),
            move |rounds| match rounds.into_iter().collect::<Result<Vec<_>, _>>() {
                Ok(rounds) => test.judge(&test.times(&rounds, step)),
                Err(crowd) => vec![test.crowded(crowd); STATISTICS.len()],
            },
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::catalog::testing::*;

    #[test]
    fn agrees_with_testu01() {
        assert_testu01_fit(
            &KIND,
            "samples = 20000; dimensions = 3; rounds = 10; closest = 30",
            &[
                (1.054044, 0.328205),
                (1.120338, 0.298378),
                (1.193518, 0.269973),
                (1.491292, 0.178573),
                (290.0, 0.725788),
                (0.582283, 0.664803),
            ],
        );
        let parameters = "samples = 30000; dimensions = 9; rounds = 5; closest = 20; view = { skip = 2 }";
        assert_testu01_fit(
            &KIND,
            parameters,
            &[
                (0.274668, 0.955318),
                (0.834406, 0.450228),
                (0.645771, 0.605397),
                (0.273794, 0.956541),
                (100.0, 0.513299),
                (0.937888, 0.391283),
            ],
        );
    }

    #[test]
    fn agrees_with_testu01_in_the_euclidean_norm() {
        let parameters = "samples = 5000; dimensions = 4; rounds = 5; closest = 10; norm = 2";
        assert_testu01_fit(
            &KIND,
            parameters,
            &[
                (3.241868, 0.022120),
                (1.122859, 0.295848),
                (0.983835, 0.365375),
                (4.086412, 0.007988),
                (50.0, 0.518808),
                (0.974115, 0.370640),
            ],
        );
    }

    #[test]
    fn is_calibrated() {
        assert_calibrated(&KIND, "samples = 1_000; dimensions = 3; rounds = 5; closest = 10");
        assert_calibrated(&KIND, KIND.example);
        // With so few bits, most runs have equal distances.
        assert_calibrated(
            &KIND,
            "samples = 600; dimensions = 2; rounds = 5; closest = 8; view = { top = 18 }",
        );
    }

    #[test]
    fn each_statistic_catches_a_lattice_or_a_grid() {
        let parameters = "samples = 30000; dimensions = 2; rounds = 20; closest = 30";
        for statistic in STATISTICS {
            let coarse = flawed(|_, _, fresh| fresh >> 50 << 50);
            let source = if ["times", "respaced"].contains(statistic) {
                coarse
            } else {
                generator("lcg:m=2^24,a=4093,c=1")
            };
            assert_catches(&KIND, parameters, statistic, source);
        }
    }
}
