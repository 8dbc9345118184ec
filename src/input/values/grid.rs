//! Finds the grid that fractions lie on: (k + offset)/m for whole numbers k, and any m.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{FromPrimitive, ToPrimitive};

use super::sample::{CERTAIN, Real, evidence};
use crate::lattice::Lattice;

/// The smallest values that the lattice is built from. It finds a step of about ten times their error.
const DIMENSION: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Points {
    /// m. It is not whole where a generator multiplies by a constant with too few digits.
    pub levels: f64,
    /// From 0 to 1: ½ for midpoints.
    pub offset: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum GridFit {
    /// Every value shows which point it is.
    Resolved(Points),
    /// There are about so many points, which only small values are precise enough to tell apart.
    Blurred(f64),
}

/// Fractions with so many decimal `places`, from a type with so many bits of `precision`.
pub(super) struct GridSearch<'a> {
    pub reals: &'a [Real],
    pub places: i32,
    pub precision: u32,
}

impl GridSearch<'_> {
    pub fn run(&self) -> Option<GridFit> {
        let usual = self.usual().or_else(|| self.near_the_last_decimal());
        usual.map(|points| GridFit::Resolved(self.coarsest(points))).or_else(|| self.by_lattice())
    }

    fn epsilon(&self) -> f64 {
        2f64.powi(1 - self.precision as i32)
    }

    fn evidence(&self, reals: &[Real], Points { levels, offset }: Points, epsilon: f64) -> f64 {
        evidence(reals, epsilon, |value| {
            (((value * levels - offset).round() + offset) / levels, 1.0 / levels)
        })
    }

    /// Generators divide by 2^b, C programs also by RAND_MAX, and those that avoid 0 and 1 by 2^b + 1.
    fn usual(&self) -> Option<Points> {
        let near_powers =
            (1..=self.precision).flat_map(|bits| [0.0, -1.0, 1.0].map(|more| f64::from(bits).exp2() + more));
        let exact =
            near_powers.filter(|&levels| levels > 1.0 && (levels < 2f64.powi(49) || levels % 2.0 == 0.0));
        // Small values may show a grid that the printed digits of the others do not resolve.
        let resolved = exact.filter(|&levels| levels <= 10f64.powi(self.places));
        let mut grids = resolved.flat_map(|levels| [0.0, 0.5].map(|offset| Points { levels, offset }));
        grids.find(|&points| {
            (points.offset == 0.0 || points.levels < 2f64.powi(self.precision as i32))
                && self.evidence(self.reals, points, self.epsilon()) >= CERTAIN
        })
    }

    /// A step of a few units of the last decimal is too near the error for the lattice. With few decimals, each can be tried.
    fn near_the_last_decimal(&self) -> Option<Points> {
        let most = if self.places <= 6 { 10u32.pow(self.places as u32) } else { 0 };
        let slacks: Vec<(f64, f64)> =
            self.reals.iter().map(|real| (real.value, real.slack(self.epsilon()))).collect();
        let fits = |&levels: &f64| {
            slacks.iter().all(|&(value, slack)| {
                (value * levels - (value * levels + 0.5) as u32 as f64).abs() <= slack * levels
            })
        };
        let mut grids = (most / 16..most - most / 32)
            .map(f64::from)
            .filter(fits)
            .map(|levels| Points { levels, offset: 0.0 });
        grids.find(|&points| {
            points.levels > 1.0 && self.evidence(self.reals, points, self.epsilon()) >= CERTAIN + 20.0
        })
    }

    /// Values that are all in one class of residues lie on a coarser grid.
    fn coarsest(&self, points: Points) -> Points {
        let index = |real: &Real| (real.value * points.levels - points.offset).round() as u64;
        let first = index(&self.reals[0]);
        let divisor = self
            .reals
            .iter()
            .fold(points.levels as u64, |divisor, real| divisor.gcd(&index(real).abs_diff(first)));
        let is_certain = self.reals.len() as f64 * (divisor as f64).log2() >= CERTAIN;
        let offset = ((first % divisor) as f64 + points.offset) / divisor as f64;
        if is_certain { Points { levels: points.levels / divisor as f64, offset } } else { points }
    }

    /// Small values are the most precise. A step is found that fits the smallest, and is then sharpened on each larger one.
    fn by_lattice(&self) -> Option<GridFit> {
        // Multiplying by a rounded 1/m adds an error of its own.
        let epsilon = 3.0 * self.epsilon();
        let mut sorted = self.reals.to_vec();
        sorted.sort_by(|left, right| left.value.total_cmp(&right.value));
        let mut distinct = sorted.clone();
        distinct.dedup_by_key(|real| real.value);
        let origin = distinct[0].value;
        let smallest = &distinct[1..distinct.len().min(DIMENSION + 1)];
        let error = smallest.iter().map(|real| real.slack(epsilon)).fold(1e-300, f64::max);
        let distances: Vec<f64> = smallest.iter().map(|real| real.value - origin).collect();
        let Some(&widest) = distances.last() else {
            return (sorted.len() >= 16).then_some(GridFit::Resolved(Points { levels: 1.0, offset: origin }));
        };
        let mut levels = common_denominator(&distances, error)? / widest;
        let is_sharp = |real: &Real, levels: f64| real.slack(epsilon) * levels < 0.125;
        let mut sharp = origin;
        for real in &distinct[smallest.len()..] {
            if !is_sharp(real, levels) {
                break;
            }
            levels = ((real.value - origin) * levels).round() / (real.value - origin);
            sharp = real.value;
        }
        let snapped = [0.0, 0.5].map(|offset| Points { levels: levels.round(), offset });
        let fitted = Points { levels, offset: (origin * levels).fract() };
        // Choosing the step and the offset can account for so much of the evidence.
        let holds = |reals: &[Real], points, epsilon| {
            self.evidence(reals, points, epsilon) >= CERTAIN + levels.log2() + 8.0
        };
        // The two values that fix a fitted grid bring their own errors.
        let loosened = |reals: &[Real]| -> Vec<Real> {
            let is_limit = |places: &i32| 10f64.powi(-places) * levels < 0.02;
            reals
                .iter()
                .map(|real| Real {
                    places: real.places.map(|places| places - i32::from(is_limit(&places))),
                    ..*real
                })
                .collect()
        };
        if is_sharp(&sorted[sorted.len() - 1], levels) {
            let points =
                snapped.into_iter().find(|&points| points.levels >= 1.0 && holds(&sorted, points, epsilon));
            points
                .or_else(|| holds(&loosened(&sorted), fitted, 3.0 * epsilon).then_some(fitted))
                .map(GridFit::Resolved)
        } else {
            // A plain division has less error than was allowed for, and may still leave each value at its own point.
            let mut wholes = (-4..=4).flat_map(|more| {
                snapped.map(|points| Points { levels: points.levels + f64::from(more), ..points })
            });
            if sorted[sorted.len() - 1].slack(self.epsilon()) * levels < 0.3
                && let Some(points) = wholes.find(|&points| holds(&sorted, points, self.epsilon()))
            {
                return Some(GridFit::Resolved(points));
            }
            let small = &sorted[..sorted.partition_point(|real| real.value <= sharp)];
            let errors = (0..=8).map(|ulps| f64::from(ulps - 4) * f64::EPSILON);
            let nearby = errors
                .flat_map(|error| [0.0, 0.5].map(|offset| Points { levels: levels * (1.0 + error), offset }));
            let mut grids = nearby.chain(snapped).chain([fitted]);
            grids
                .any(|points| self.evidence(small, points, epsilon) >= CERTAIN)
                .then_some(GridFit::Blurred(levels))
        }
    }
}

/// The number q of steps in the last of the `distances`, if all are whole numbers of steps to within `error`.
///
/// Then q·d_i/d_last is nearly whole for each i, which makes a short vector of a lattice.
fn common_denominator(distances: &[f64], error: f64) -> Option<f64> {
    let (&last, others) = distances.split_last()?;
    // In units of a sixteenth of the error, the lattice is exact to well within that error.
    let scaled = |distance: f64| BigInt::from_f64((distance / error * 16.0).round());
    let whole = scaled(last)?;
    let weight = 16;
    let first = [Some(weight.into())].into_iter().chain(others.iter().map(|&distance| scaled(distance)));
    let unit = |place| {
        (0..distances.len())
            .map(|column| if column == place { whole.clone() } else { BigInt::ZERO })
            .collect()
    };
    if whole.bits() > 64 || whole.bits() < 6 {
        return None;
    }
    let lattice = Lattice::reduced(
        [first.collect::<Option<_>>()?].into_iter().chain((1..distances.len()).map(unit)).collect(),
    );
    lattice
        .basis()
        .iter()
        .filter_map(|vector| vector[0].to_f64())
        .map(|entry| entry.abs() / f64::from(weight))
        .find(|&q| q > 0.0)
}
