//! The first numbers of a list, on which it is settled what all of them are.

use crate::input::content::{Number, Numbers};
use crate::message::Message;

pub(super) const OUTSIDE: &str = "is not a fraction in [0, 1), nor a whole number with all its digits";

#[derive(Default)]
pub(super) struct Sample {
    pub integers: Vec<i128>,
    pub reals: Vec<Real>,
    /// The bits in the significand of the type that they were stored in, if that is known.
    pub precision: Option<u32>,
    /// The error for the first real number that is no fraction.
    pub outside: Option<Message>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Real {
    pub value: f64,
    /// The decimal places that were printed.
    pub places: Option<i32>,
}

impl Sample {
    /// Reals with nothing after the point count as integers where `integers` are expected.
    pub fn read(
        mut numbers: Box<dyn Numbers + '_>,
        precision: Option<u32>,
        integers: bool,
    ) -> Result<Self, Message> {
        let mut sample = Self { precision, ..Self::default() };
        let mut has_fault = false;
        loop {
            let number = match numbers.next() {
                Ok(Some(number)) => number,
                // The run ends at a NaN, so what follows one need not be readable.
                Err(error) if !has_fault => return Err(error.into()),
                _ => return Ok(sample),
            };
            let as_integer = if integers { whole(number) } else { None };
            match (number, as_integer) {
                (Number::Real { value, .. }, _) if !value.is_finite() => has_fault = true,
                (Number::Integer(integer), _) | (_, Some(integer)) => sample.integers.push(integer),
                (Number::Real { value, places }, _) => {
                    if sample.outside.is_none() && !(0.0..=1.0).contains(&value) {
                        sample.outside = Some(numbers.error(OUTSIDE.into()).into());
                    }
                    sample.reals.push(Real { value, places });
                }
            }
        }
    }

    /// With all numbers as reals.
    pub fn of_any(numbers: Box<dyn Numbers + '_>, precision: Option<u32>) -> Result<Self, Message> {
        let mut sample = Self::read(numbers, precision, false)?;
        sample
            .reals
            .extend(sample.integers.drain(..).map(|integer| Real { value: integer as f64, places: Some(0) }));
        Ok(sample)
    }

    /// The bits in the significand of the narrowest type that held them on their way.
    pub fn narrowest_type(&self) -> u32 {
        let nearest_single = |value: f64| {
            let single = value.abs() as f32;
            (f64::from(single).copysign(value), f64::from(single.next_up() - single))
        };
        // The fewest digits that give a single back are often further from it than their last place says.
        let is_shortest = || {
            let seen: Vec<DigitPositions> = self.reals.iter().map(|real| real.digits(53)).collect();
            let (places, digits) = DigitPositions::most(&seen).unwrap_or_default();
            let bits = |(real, seen): (&Real, &DigitPositions)| {
                let step = 10f64.powi(-places.min(seen.zeros + digits));
                (nearest_single(real.value).1 / step).log2().clamp(0.0, 8.0)
            };
            self.reals.iter().zip(&seen).map(bits).sum::<f64>() >= CERTAIN / 2.0
        };
        let is_single = || {
            evidence(&self.reals, f64::EPSILON, nearest_single) >= CERTAIN
                || self.reals.iter().all(|real| real.is_shortest_of_a_single()) && is_shortest()
        };
        self.precision.filter(|&bits| bits < 53).unwrap_or_else(|| if is_single() { 24 } else { 53 })
    }
}

/// Where the digits of a number lie.
#[derive(Clone, Copy)]
pub(super) struct DigitPositions {
    /// The decimal places before its first digit, and to its last. Either is negative for a digit before the point.
    pub zeros: i32,
    pub places: i32,
}

impl DigitPositions {
    /// The most places and the most significant digits that any has.
    pub fn most(all: &[Self]) -> Option<(i32, i32)> {
        let places = all.iter().map(|digits| digits.places).max();
        places.zip(all.iter().map(|digits| digits.places - digits.zeros).max())
    }
}

impl Real {
    /// The digits that were printed, or else the fewest that give it back in a type of this `precision`, as after NumPy's `round`.
    pub fn digits(self, precision: u32) -> DigitPositions {
        let size = self.value.abs();
        let shortest = if precision == 24 { format!("{:e}", size as f32) } else { format!("{size:e}") };
        let (mantissa, power) = shortest.split_once('e').unwrap_or_default();
        let power: i32 = power.parse().unwrap_or(0);
        let needed = mantissa.len().saturating_sub(2) as i32 - power;
        DigitPositions {
            zeros: -1 - power,
            places: self.places.map_or(needed, |printed| printed.min(needed)),
        }
    }

    /// Whether it is text that a single is printed as, with the fewest digits.
    pub fn is_shortest_of_a_single(self) -> bool {
        self.places.is_some() && format!("{:e}", self.value as f32).parse() == Ok(self.value)
    }

    /// How far printing, and a relative error of `epsilon`/2, can have moved it.
    pub fn slack(self, epsilon: f64) -> f64 {
        (self.places.map_or(0.0, |places| 0.5 * 10f64.powi(-places)) + self.value.abs() * epsilon / 2.0)
            * 1.001
    }
}

/// The number as an integer, if it is exactly one.
pub(super) fn whole(number: Number) -> Option<i128> {
    match number {
        Number::Integer(integer) => Some(integer),
        Number::Real { value, places } => {
            (value.fract() == 0.0 && value.abs() <= 2f64.powi(53) && places.is_none_or(|places| places >= 0))
                .then_some(value as i128)
        }
    }
}

pub(super) fn real(number: Number) -> Real {
    match number {
        Number::Integer(integer) => Real { value: integer as f64, places: Some(0) },
        Number::Real { value, places } => Real { value, places },
    }
}

/// The bits of [`evidence`] that chance does not give.
pub(super) const CERTAIN: f64 = 64.0;

/// How unlikely it is, in bits, that all `reals` lie as near to a grid as they were stored and printed. It is 0 if
/// one does not. `nearest` gives the grid's nearest point to a value, and its step there.
pub(super) fn evidence(reals: &[Real], epsilon: f64, nearest: impl Fn(f64) -> (f64, f64)) -> f64 {
    let bits = |real: &Real| {
        let (point, step) = nearest(real.value);
        let slack = real.slack(epsilon);
        let distance = (real.value - point).abs();
        // A point halfway between two printed numbers fits both, and so is half as likely to be either.
        let is_tie = real.places.is_some() && (distance / real.slack(0.0) - 0.999).abs() < 1e-4;
        (distance <= slack)
            .then(|| (step / (2.0 * slack)).log2().clamp(0.0, 8.0) - f64::from(u8::from(is_tie)))
    };
    reals.iter().map(bits).sum::<Option<f64>>().unwrap_or(0.0)
}
