//! The first numbers of a list, on which it is settled what all of them are.

use crate::input::content::{Number, Numbers};

pub(super) const OUTSIDE: &str = "is not a fraction in [0, 1), nor a whole number with all its digits";

#[derive(Default)]
pub(super) struct Sample {
    pub integers: Vec<i128>,
    pub reals: Vec<Real>,
    /// The bits in the significand of the type that they were stored in, if that is known.
    pub precision: Option<u32>,
    /// The error for the first real number that is no fraction.
    pub outside: Option<String>,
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
    ) -> Result<Self, String> {
        let mut sample = Self { precision, ..Self::default() };
        while let Some(number) = numbers.next().map_err(|error| error.to_string())? {
            match (number, whole(number).filter(|_| integers)) {
                (Number::Integer(integer), _) | (_, Some(integer)) => sample.integers.push(integer),
                (Number::Real { value, places }, _) => {
                    if sample.outside.is_none() && !(0.0..=1.0).contains(&value) {
                        sample.outside = Some(numbers.error(OUTSIDE).to_string());
                    }
                    sample.reals.push(Real { value, places });
                }
            }
        }
        Ok(sample)
    }

    /// With all numbers as reals.
    pub fn of_any(numbers: Box<dyn Numbers + '_>, precision: Option<u32>) -> Result<Self, String> {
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
        let is_single = || evidence(&self.reals, f64::EPSILON, nearest_single) >= CERTAIN;
        self.precision.filter(|&bits| bits < 53).unwrap_or_else(|| if is_single() { 24 } else { 53 })
    }
}

impl Real {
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
        let ((point, step), slack) = (nearest(real.value), real.slack(epsilon));
        let distance = (real.value - point).abs();
        // A point halfway between two printed numbers fits both, and so is half as likely to be either.
        let is_tie = real.places.is_some() && (distance / real.slack(0.0) - 0.999).abs() < 1e-4;
        (distance <= slack)
            .then(|| (step / (2.0 * slack)).log2().clamp(0.0, 8.0) - f64::from(u8::from(is_tie)))
    };
    reals.iter().map(bits).sum::<Option<f64>>().unwrap_or(0.0)
}
