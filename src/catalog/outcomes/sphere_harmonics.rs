//! Do directions lean to a side, to an axis, or to the corners of a solid?

use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::catalog::parts::bins::group;
use crate::catalog::parts::rows::Rows;
use crate::catalog::parts::whole::{AT_MOST, AtMost};
use crate::catalog::{Accumulator, Intake, Kind, Needs, Refusal, Statistic, Subject, Test, TestInput, build};
use crate::source::Origin;
use crate::state::{Keep, State, keeps};
use crate::stats::chi_square;
use crate::stats::sphere::{harmonics, mean_over, zonal_harmonic};
use crate::words::Values;

pub(super) const KIND: Kind = Kind {
    name: "sphere_harmonics",
    summary: "directions that favour a side, an axis, a plane or the corners of a cube",
    method: "For each degree from 1 to 4, the sums of the spherical harmonics over all directions are squared and added up. That is \
             Rayleigh's test at degree 1 and Bingham's at degree 2, and is chi-square in the limit. Beyond 8 dimensions, degrees 3 \
             and 4 are taken on groups of up to 8 coordinates, which scaled to length 1 are independent directions. Far out, the \
             tail allows for the skewness of the most skewed harmonic. A degree needs twice as many directions as it has harmonics.",
    meaning: "Some directions are likelier than others. Drawing angles evenly crowds the poles, and scaling a point of a cube crowds \
              its corners. Scale a vector of independent normal deviates instead.",
    parameters: &[AT_MOST],
    example: "samples = 100_000",
    build: build::<SphereHarmonics>,
};

const MAX_DEGREE: usize = 4;
/// The monomials of degree 4 in so many coordinates number 330, and grow as the fourth power.
const MAX_GROUP: usize = 8;
/// Fewer directions are not judged.
const LEAST_DIRECTIONS: u64 = 20;

const FINDINGS: [&str; MAX_DEGREE] = [
    "The directions lean to one side.",
    "The directions gather about an axis or a plane, as when latitude and longitude are each drawn evenly.",
    "The directions are uneven in a pattern of degree 3, such as the corners of a tetrahedron make.",
    "The directions are uneven in a pattern of degree 4, such as the corners of a cube make.",
];

#[derive(Debug, Serialize, Deserialize)]
struct SphereHarmonics(AtMost);

impl Test for SphereHarmonics {
    fn needs(&self) -> Result<Needs, Refusal> {
        self.0.needs(1 << 20)
    }

    fn statistics(&self) -> &'static [&'static str] {
        &["degree 1", "degree 2", "degree 3", "degree 4"]
    }

    fn subject(&self, source: &Origin) -> Option<Subject> {
        matches!(source.domain.kind, Values::Directions(_)).then_some(Subject::Values)
    }

    fn start(&self, input: &TestInput) -> Box<dyn Accumulator> {
        let Values::Directions(law) = &input.origin.domain.kind else { unreachable!("`subject` has agreed") };
        let groups = law.dimensions.div_ceil(MAX_GROUP);
        let mut sums = vec![MonomialSums::new(0..law.dimensions, if groups > 1 { 2 } else { MAX_DEGREE })];
        sums.extend(
            (0..groups)
                .filter(|_| groups > 1)
                .map(|index| MonomialSums::new(group(law.dimensions, index, groups), MAX_DEGREE)),
        );
        Box::new(Harmonics { rows: Rows::new(law.dimensions), rounding: law.rounding, sums })
    }
}

/// A product of coordinates: an earlier one, times one more coordinate.
struct Monomial {
    earlier: usize,
    coordinate: usize,
    degree: usize,
    /// How often that coordinate is a factor, and in how many orders all factors can stand.
    power: usize,
    orders: f64,
}

/// The sum of each monomial of some coordinates, once those are scaled to length 1.
struct MonomialSums {
    coordinates: Range<usize>,
    /// The first is the constant 1.
    monomials: Vec<Monomial>,
    sums: Vec<f64>,
    /// Those of the last direction.
    values: Vec<f64>,
}

impl Keep for MonomialSums {
    keeps!(sums; coordinates, monomials, values);
}

impl MonomialSums {
    fn new(coordinates: Range<usize>, most_degree: usize) -> Self {
        let mut monomials = vec![Monomial { earlier: 0, coordinate: 0, degree: 0, power: 0, orders: 1.0 }];
        let mut earlier = 0;
        while monomials[earlier].degree < most_degree {
            let Monomial { coordinate: last, degree, power, orders, .. } = monomials[earlier];
            monomials.extend((last..coordinates.len()).map(|coordinate| {
                let power = if coordinate == last { power + 1 } else { 1 };
                Monomial {
                    earlier,
                    coordinate,
                    degree: degree + 1,
                    power,
                    orders: orders * (degree + 1) as f64 / power as f64,
                }
            }));
            earlier += 1;
        }
        Self { coordinates, sums: vec![0.0; monomials.len()], values: vec![1.0; monomials.len()], monomials }
    }

    fn add(&mut self, vector: &[u64]) {
        let vector = &vector[self.coordinates.clone()];
        let scale = 1.0 / vector.iter().map(|&bits| f64::from_bits(bits).powi(2)).sum::<f64>().sqrt();
        // A vector of length 0 has no direction, and `sphere_length` fails it.
        if !scale.is_normal() {
            return;
        }
        // The monomials of degree 1 are the coordinates.
        self.values[1..]
            .iter_mut()
            .zip(vector)
            .for_each(|(value, &bits)| *value = f64::from_bits(bits) * scale);
        for (index, monomial) in self.monomials.iter().enumerate().skip(1 + vector.len()) {
            self.values[index] = self.values[monomial.earlier] * self.values[1 + monomial.coordinate];
        }
        self.sums.iter_mut().zip(&self.values).for_each(|(sum, value)| *sum += value);
    }

    /// The sum of the squares of the harmonics' sums, over n. By the addition theorem it is a sum of P(x·y) over all pairs of
    /// directions, and the sum of (x·y)^k is that of the squared sums of the monomials of degree k.
    fn power(&self, degree: usize) -> f64 {
        let dimensions = self.coordinates.len();
        let coefficients = zonal_harmonic(dimensions, degree);
        let term = |(monomial, sum): (&Monomial, &f64)| {
            coefficients.get(monomial.degree).map_or(0.0, |c| c * monomial.orders * sum * sum)
        };
        harmonics(dimensions, degree) as f64 * self.monomials.iter().zip(&self.sums).map(term).sum::<f64>()
            / self.sums[0].max(1.0)
    }
}

struct Harmonics {
    rows: Rows,
    rounding: f64,
    /// Of the whole vector, and then of any groups of its coordinates.
    sums: Vec<MonomialSums>,
}

/// The skewness of a gamma law whose tail is as heavy as that of the zonal harmonic, by its third moment and by its fourth.
fn skewness(dimensions: usize, degree: usize) -> f64 {
    let coefficients = zonal_harmonic(dimensions, degree);
    let scale = (harmonics(dimensions, degree) as f64).sqrt();
    let moment = |order: i32| {
        mean_over(dimensions, |t| (scale * coefficients.iter().rfold(0.0, |sum, c| sum * t + c)).powi(order))
    };
    moment(3).abs().max(((moment(4) - 3.0).max(0.0) / 1.5).sqrt()).max(0.01)
}

impl Harmonics {
    fn degree(&self, degree: usize) -> Option<Statistic> {
        let parts = if degree > 2 && self.sums.len() > 1 { &self.sums[1..] } else { &self.sums[..1] };
        let dimensions = parts[0].coordinates.len();
        let n = Some(self.rows.count).filter(|&count| count >= 2 * harmonics(dimensions, degree))? as f64;
        let freedom: u64 = parts.iter().map(|part| harmonics(part.coordinates.len(), degree)).sum();
        let value = parts.iter().map(|part| part.power(degree)).sum::<f64>().max(1e-9);
        // The excess is n times the square of a mean along one harmonic. A grid of decimals can move that mean by so much.
        let grid = 2.0 * degree as f64 * self.rounding.powf(1.5);
        let mean = (((value - freedom as f64).max(0.0) / n).sqrt() - grid).max(0.0);
        let with_excess =
            |excess: f64| chi_square(freedom as f64, value.min(freedom as f64) + excess).ln_upper;
        // Twice the rate function of a gamma law stands for the square.
        let half = skewness(dimensions, degree) / 2.0;
        let rate = 2.0 * (half * mean - (half * mean).ln_1p()) / (half * half);
        let statistic = Statistic::upper_beyond(value, with_excess(n * mean * mean), with_excess(n * rate));
        Some(
            Statistic { degrees_of_freedom: Some(freedom), ..statistic }.finding(FINDINGS[degree - 1].into()),
        )
    }
}

impl Accumulator for Harmonics {
    fn keep(&mut self, state: &mut State) -> std::io::Result<()> {
        let Self { rows, sums, rounding: _ } = self;
        rows.keep(state)?;
        sums[..].keep(state)
    }

    fn update(&mut self, values: &[u64]) -> Intake {
        self.rows.take(values, |vector| self.sums.iter_mut().for_each(|sums| sums.add(vector)));
        Intake::All
    }

    fn look(&mut self) -> Option<Vec<Statistic>> {
        (self.rows.count >= LEAST_DIRECTIONS)
            .then(|| (1..=MAX_DEGREE).map(|degree| Statistic::or_absent(self.degree(degree))).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::super::testing::*;
    use super::*;
    use crate::catalog::testing::*;

    #[test]
    fn agrees_with_legendres_polynomials_over_all_pairs() {
        let vectors: Vec<Vec<f64>> = drawn(0, 100, |rng| direction(rng, 3)).collect();
        let legendre: [fn(f64) -> f64; 4] = [
            |t| t,
            |t| 1.5 * t * t - 0.5,
            |t| 2.5 * t.powi(3) - 1.5 * t,
            |t| (35.0 * t.powi(4) - 30.0 * t * t + 3.0) / 8.0,
        ];
        let cosines = || {
            vectors
                .iter()
                .flat_map(|x| vectors.iter().map(move |y| x.iter().zip(y).map(|(x, y)| x * y).sum::<f64>()))
        };
        for ((found, polynomial), harmonics) in line_rows(&KIND, SPHERE, vectors.iter().cloned().map(row))
            .iter()
            .zip(legendre)
            .zip([3.0, 5.0, 7.0, 9.0])
        {
            assert!(
                (found.value.unwrap() - harmonics * cosines().map(polynomial).sum::<f64>() / 100.0).abs()
                    < 1e-9
            );
        }
    }

    #[test]
    fn is_calibrated() {
        for (dimensions, count) in [(2, 30), (4, 60), (9, 120)] {
            assert_lines_calibrated(&KIND, SPHERE, count, |rng| row(direction(rng, dimensions)));
        }
    }

    #[test]
    fn catches_the_poles_and_the_corners_of_a_cube() {
        assert_lines_caught(&KIND, SPHERE, 500, "degree 2", |rng| {
            let (down, round) = (std::f64::consts::PI * fraction(rng), std::f64::consts::TAU * fraction(rng));
            row(vec![down.sin() * round.cos(), down.sin() * round.sin(), down.cos()])
        });
        for dimensions in [2, 3, 40] {
            assert_lines_caught(&KIND, SPHERE, 3000, "degree 4", |rng| {
                row(unit((0..dimensions).map(|_| fraction(rng) - 0.5).collect()))
            });
        }
    }
}
