//! Does every direction have the length 1?

use serde::{Deserialize, Serialize};

use crate::catalog::parts::rows::Rows;
use crate::catalog::parts::whole::{AT_MOST, AtMost};
use crate::catalog::{Accumulator, Intake, Kind, Needs, Refusal, Statistic, Subject, Test, TestInput, build};
use crate::source::Origin;
use crate::state::keeps;
use crate::words::Values;

pub(super) const KIND: Kind = Kind {
    name: "sphere_length",
    summary: "directions that are not unit vectors",
    method: "`off the sphere` counts the vectors whose length is further from 1 than their decimals and single precision can \
             explain. It has no p-value, and fails unless it is 0.",
    meaning: "The vectors are not of length 1, as when points are drawn in a ball or a cube and not scaled, or are scaled by a \
              rough square root. If the rows are angles, turn them into coordinates first.",
    parameters: &[AT_MOST],
    example: "samples = 100_000",
    build: build::<SphereLength>,
};

#[derive(Debug, Serialize, Deserialize)]
struct SphereLength(AtMost);

impl Test for SphereLength {
    fn needs(&self) -> Result<Needs, Refusal> {
        self.0.needs(0)
    }

    fn statistics(&self) -> &'static [&'static str] {
        &["off the sphere"]
    }

    fn subject(&self, source: &Origin) -> Option<Subject> {
        matches!(source.domain.kind, Values::Directions(_)).then_some(Subject::Values)
    }

    fn start(&self, input: &TestInput) -> Box<dyn Accumulator> {
        let Values::Directions(law) = &input.origin.domain.kind else { unreachable!("`subject` has agreed") };
        Box::new(Lengths { rows: Rows::new(law.dimensions), slack: law.rounding, strays: 0, worst: (0, 1.0) })
    }
}

struct Lengths {
    rows: Rows,
    slack: f64,
    strays: u64,
    /// The vector that is furthest off, from 1, and its length.
    worst: (u64, f64),
}

impl Accumulator for Lengths {
    keeps!(rows, strays, worst; slack);

    fn update(&mut self, values: &[u64]) -> Intake {
        let Self { rows, slack, strays, worst } = self;
        let mut number = rows.count;
        rows.take(values, |vector| {
            number += 1;
            let length = vector.iter().map(|&bits| f64::from_bits(bits).powi(2)).sum::<f64>().sqrt();
            *strays += u64::from((length - 1.0).abs() > *slack);
            if (length - 1.0).abs() > (worst.1 - 1.0).abs() {
                *worst = (number, length);
            }
        });
        Intake::All
    }

    fn look(&mut self) -> Option<Vec<Statistic>> {
        let Self { rows, slack, strays, worst: (number, length) } = self;
        let finding = format!(
            "Of {} vectors, {strays} had a length more than {slack:.1e} from 1. The worst is vector {number}, with {length:.7}.",
            rows.count
        );
        let statistic = Statistic::against_threshold(*strays as f64, *strays == 0)
            .detail(format!("by more than {slack:.1e}"));
        (rows.count > 0).then(|| vec![statistic.finding(finding)])
    }
}

#[cfg(test)]
mod tests {
    use super::super::testing::*;
    use super::*;
    use crate::RowVerdict;
    use crate::catalog::testing::*;

    #[test]
    fn allows_for_rounding_and_finds_one_short_vector() {
        let rounded = |vector: Vec<f64>| row(vector.iter().map(|x| (x * 1e3).round() / 1e3).collect());
        let single = |vector: Vec<f64>| row(vector.iter().map(|&x| f64::from(x as f32)).collect());
        for written in [rounded, single] {
            assert_eq!(
                line_rows(&KIND, SPHERE, drawn(0, 5000, |rng| written(direction(rng, 5))))[0].verdict,
                RowVerdict::Pass
            );
        }
        let mut number = 0;
        let found = assert_lines_caught(&KIND, SPHERE, 500, "off the sphere", |rng| {
            number += 1;
            row(direction(rng, 3).iter().map(|x| if number == 77 { 0.999 * x } else { *x }).collect())
        });
        assert!(found.finding.unwrap().ends_with("vector 77, with 0.9990000."));
    }
}
