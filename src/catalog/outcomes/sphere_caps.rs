//! Does each cap of the sphere, large or small, hold its share of the directions?

use serde::{Deserialize, Serialize};

use crate::catalog::parts::bias::{Bias, Effect};
use crate::catalog::parts::rows::Rows;
use crate::catalog::parts::surprise::{MostSurprising, Tally};
use crate::catalog::parts::whole::{AT_MOST, AtMost, about};
use crate::catalog::{Accumulator, Intake, Kind, Needs, Refusal, Statistic, Subject, Test, TestInput, build};
use crate::evidence::Bars;
use crate::source::Origin;
use crate::state::keeps;
use crate::stats::sphere::{cap_height, cap_mass};
use crate::words::Values;

pub(super) const KIND: Kind = Kind {
    name: "sphere_caps",
    summary: "directions that crowd about a pole or a corner, or keep away from one",
    method: "Caps that hold 1/2, 1/4, … 2^-16 of the sphere are laid about both ends of each axis, of the diagonal, and of five more \
             lines. `worst cap` is the most extreme count, with its exact binomial tail multiplied by the number of counts. Each cap \
             is taken as much wider or narrower as rounding can make it.",
    meaning: "A part of the sphere gets too many directions, or too few. Look at what happens near the poles, at a vector that is \
              too short to scale, and at the sign of each coordinate.",
    parameters: &[AT_MOST],
    example: "samples = 100_000",
    build: build::<SphereCaps>,
};

const CAPS: usize = 16;
/// The lines beside the axes. The first is the diagonal.
const SLANTS: usize = 6;
/// Fewer directions are not judged.
const LEAST_DIRECTIONS: u64 = 20;

#[derive(Debug, Serialize, Deserialize)]
struct SphereCaps(AtMost);

impl Test for SphereCaps {
    fn needs(&self) -> Result<Needs, Refusal> {
        self.0.needs(1 << 16)
    }

    fn statistics(&self) -> &'static [&'static str] {
        &["worst cap"]
    }

    fn subject(&self, source: &Origin) -> Option<Subject> {
        matches!(source.domain.kind, Values::Directions(_)).then_some(Subject::Values)
    }

    fn start(&self, input: &TestInput) -> Box<dyn Accumulator> {
        let Values::Directions(law) = &input.origin.domain.kind else { unreachable!("`subject` has agreed") };
        let dimensions = law.dimensions;
        // The sines of whole numbers point nowhere in particular.
        let slant = |line: usize| {
            let vector: Vec<f64> = (1..=dimensions)
                .map(|axis| if line == 0 { 1.0 } else { ((7 * line * axis * axis + line) as f64).sin() })
                .collect();
            let length = vector.iter().map(|x| x * x).sum::<f64>().sqrt();
            vector.into_iter().map(move |x| x / length)
        };
        Box::new(CapCounts {
            rows: Rows::new(dimensions),
            dimensions,
            rounding: law.rounding,
            slants: (0..SLANTS).flat_map(slant).collect(),
            heights: std::array::from_fn(|cap| {
                if cap == 0 { 0.0 } else { cap_height(dimensions, 0.5f64.powi(cap as i32 + 1)) }
            }),
            rings: vec![[0; CAPS + 1]; 2 * (dimensions + SLANTS)],
        })
    }
}

struct CapCounts {
    rows: Rows,
    dimensions: usize,
    rounding: f64,
    /// Unit vectors, one after another.
    slants: Vec<f64>,
    /// Where each cap begins.
    heights: [f64; CAPS],
    /// For each end of each line, the directions that lie in just 0, 1, … of its caps.
    rings: Vec<[u64; CAPS + 1]>,
}

impl CapCounts {
    fn pole(&self, end: usize) -> String {
        let sign = if end.is_multiple_of(2) { "" } else { "-" };
        match (end / 2).checked_sub(self.dimensions) {
            None => format!(
                "the {} end of axis {}",
                if sign.is_empty() { "positive" } else { "negative" },
                end / 2 + 1
            ),
            Some(line) => {
                let shown = self.slants[line * self.dimensions..][..self.dimensions.min(4)]
                    .iter()
                    .map(|x| format!("{x:.2}"));
                format!(
                    "{sign}({}{})",
                    Vec::from_iter(shown).join(", "),
                    if self.dimensions > 4 { ", …" } else { "" }
                )
            }
        }
    }

    /// The directions in each ring about a line, from its negative end to its positive one.
    fn bars(&self, line: usize) -> Bars {
        /// Beyond so many caps, the rings count as one.
        const SHOWN: usize = 6;
        let ring = |side: usize, ring: usize| {
            let end = if ring + 1 == SHOWN { CAPS } else { ring + 1 };
            let label = format!(
                "{:.2}",
                if side == 0 { 1.0 } else { -1.0 }
                    * self.heights[ring].midpoint(if end == CAPS { 1.0 } else { self.heights[end] })
            );
            let mass = 0.5f64.powi((ring + 2).min(SHOWN) as i32);
            (
                label,
                (
                    self.rings[2 * line + side][ring + 1..=end].iter().sum::<u64>(),
                    mass * self.rows.count as f64,
                ),
            )
        };
        let rings =
            (0..SHOWN).rev().map(|index| ring(1, index)).chain((0..SHOWN).map(|index| ring(0, index)));
        let (labels, (observed, expected)) = rings.unzip();
        Bars { labels, observed, expected, total: None }
    }
}

impl Accumulator for CapCounts {
    keeps!(rows, rings; dimensions, rounding, slants, heights);

    fn update(&mut self, values: &[u64]) -> Intake {
        let Self { rows, slants, heights, rings, .. } = self;
        rows.take(values, |vector| {
            let coordinates = || vector.iter().map(|&bits| f64::from_bits(bits));
            let scale = 1.0 / coordinates().map(|x| x * x).sum::<f64>().sqrt();
            let along = slants
                .chunks_exact(vector.len())
                .map(|slant| slant.iter().zip(coordinates()).map(|(a, x)| a * x).sum());
            for (line, height) in coordinates().chain(along).enumerate() {
                let caps = heights.iter().filter(|&&least| (height * scale).abs() > least).count();
                rings[2 * line + usize::from(height < 0.0)][caps] += 1;
            }
        });
        Intake::All
    }

    fn look(&mut self) -> Option<Vec<Statistic>> {
        let trials = Some(self.rows.count).filter(|&count| count >= LEAST_DIRECTIONS)?;
        let mut search = MostSurprising::new();
        for (cap, height) in self.heights.iter().enumerate() {
            let chances = [-1.5, 1.5].map(|side| cap_mass(self.dimensions, height + side * self.rounding));
            for (end, rings) in self.rings.iter().enumerate() {
                search.offer(Tally::cautious(rings[cap + 1..].iter().sum(), trials, chances), (end, cap));
            }
        }
        let mut line = 0;
        let statistic = search.statistic(|tally, (end, cap)| {
            line = end / 2;
            let place = format!("within {:.3}° of {}", self.heights[cap].acos().to_degrees(), self.pole(end));
            (
                place.clone(),
                format!(
                    "The directions {place} number {}; {} were expected.",
                    tally.count,
                    about(tally.expected())
                ),
            )
        });
        let tries = (2 * CAPS * self.rings.len()) as u64;
        let chance = cap_mass(self.dimensions, -1.5 * self.rounding);
        let event = "a coordinate that is positive".into();
        let bias = (self.rounding < 1e-4).then(|| Bias {
            trials,
            unit: "direction".into(),
            event,
            chance,
            tries,
            effect: Effect::Count,
        });
        Some(vec![Statistic { bars: Some(self.bars(line)), ..statistic }.showing(bias)])
    }
}

#[cfg(test)]
mod tests {
    use super::super::testing::*;
    use super::*;
    use crate::catalog::testing::*;

    #[test]
    fn finds_a_fallback_vector_and_counts_as_a_plain_search_does() {
        let source =
            |rng: &mut Sound| if fraction(rng) < 0.002 { vec![0.0, 0.0, 1.0] } else { direction(rng, 3) };
        let found = assert_lines_caught(&KIND, SPHERE, 10_000, "worst cap", |rng| row(source(rng)));
        assert_eq!(
            found.value,
            Some(drawn(0, 10_000, source).filter(|vector| vector[2] > 1.0 - 2f64.powi(-15)).count() as f64)
        );
        assert!(found.finding.unwrap().contains("the positive end of axis 3"));
    }

    #[test]
    fn is_calibrated_however_the_vectors_are_rounded() {
        assert_lines_calibrated(&KIND, SPHERE, 100, |rng| row(direction(rng, 3)));
        let rounded = drawn(0, 100_000, |rng| {
            row(direction(rng, 2).iter().map(|x| (x * 100.0).round() / 100.0).collect())
        });
        assert!(line_rows(&KIND, SPHERE, rounded)[0].p.unwrap() > 0.01);
    }
}
