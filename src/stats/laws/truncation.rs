//! A law that is cut off at `min` or `max`: values beyond are drawn again.

use super::shape::{LawShape, Split, mass_between};
use crate::text::{format_real, quantity};

/// With less probability between its ends, a law is worked out from the logarithms of its tails, if it has those.
const LEAST_MASS: f64 = 1e-200;
/// The table of a discrete law ends not far beyond this.
const LEAST_DISCRETE_MASS: f64 = 1e-25;
/// A logarithm is then still right to eight places.
const LEAST_LN_MASS: f64 = -5e7;
/// The probability between the ends is a difference of two tails, and must be this share of them to keep enough digits.
const LEAST_SHARE: f64 = 1e-6;

#[derive(Clone, Copy, Default)]
pub(super) struct Truncation {
    pub min: Option<f64>,
    pub max: Option<f64>,
}

impl Truncation {
    /// Takes `min` and `max` out of a law's `arguments`.
    pub fn take_from(arguments: &mut Vec<&str>) -> Result<Self, String> {
        let mut take = |keys: [&str; 2]| {
            let has_key = |argument: &mut &str| {
                argument.split_once('=').is_some_and(|(key, _)| keys.contains(&key.trim()))
            };
            let given: Vec<&str> = arguments.extract_if(.., has_key).collect();
            match given[..] {
                [] => Ok(None),
                [argument] => match argument.split_once('=').unwrap_or_default().1.trim() {
                    "inf" | "+inf" | "-inf" => Ok(None),
                    end => quantity(end).map(Some).ok_or(format!("`{}` must be a number", keys[0])),
                },
                _ => Err(format!("`{}` is given twice", keys[0])),
            }
        };
        let ends = Self { min: take(["min", "low"])?, max: take(["max", "high"])? };
        if ends.min.zip(ends.max).is_some_and(|(min, max)| min >= max) {
            return Err("`max` must be above `min`".into());
        }
        Ok(ends)
    }

    /// As they are written.
    pub fn arguments(self) -> impl Iterator<Item = String> {
        let ends = [("min", self.min), ("max", self.max)];
        ends.into_iter().filter_map(|(key, end)| Some(format!("{key}={}", format_real(end?))))
    }

    /// What is left of a law.
    pub fn of(self, whole: LawShape) -> Result<LawShape, String> {
        if self.min.is_none() && self.max.is_none() {
            return Ok(whole);
        }
        let mut least = self.min.map_or(whole.support.0, |min| min.max(whole.support.0));
        let mut most = self.max.map_or(whole.support.1, |max| max.min(whole.support.1));
        if whole.is_discrete {
            least = least.ceil();
            most = most.floor();
        }
        if least >= most {
            return Err("it has no two values from `min` to `max`".into());
        }
        let below = if whole.is_discrete { least - 0.5 } else { least };
        let from = if least > whole.support.0 { (whole.split)(below, 0.0) } else { (0.0, 1.0) };
        let to = if most < whole.support.1 { (whole.split)(most, 0.0) } else { (1.0, 0.0) };
        let mass = mass_between(from, to);
        let least_mass = if whole.is_discrete { LEAST_DISCRETE_MASS } else { LEAST_MASS };
        let split: Split = match whole.ln_split {
            Some(ln_split) if from.1.min(to.0) < least_mass => far_out(ln_split, least, most, from.1 < to.0)?,
            _ if mass < least_mass => {
                return Err(format!(
                    "its probability from `min` to `max` is below {least_mass:e}, which is the limit"
                ));
            }
            _ if mass < LEAST_SHARE * from.1.min(to.0) => return Err(TOO_CLOSE.into()),
            _ => Box::new(move |x, offset| {
                let here = (whole.split)(x, offset);
                (mass_between(from, here) / mass, mass_between(here, to) / mass)
            }),
        };
        Ok(LawShape { split, support: (least, most), ln_split: None, ..whole })
    }
}

const TOO_CLOSE: &str =
    "`min` and `max` are so close that it is all but uniform between them; test it as that";

/// For a stretch so far into the upper tail, or the lower, that its probability would underflow.
fn far_out(ln_split: Split, least: f64, most: f64, is_upper: bool) -> Result<Split, String> {
    let ln_tail = move |x: f64, offset: f64| match ln_split(x, offset) {
        (_, ln_above) if is_upper => ln_above,
        (ln_below, _) => ln_below,
    };
    let (near, far) = if is_upper { (least, most) } else { (most, least) };
    let ln_near = ln_tail(near, 0.0);
    if ln_near.is_nan() || ln_near < LEAST_LN_MASS {
        return Err(
            "it is cut off more than 10,000 standard deviations from its mean, which is the limit".into()
        );
    }
    // The tail beyond a point, as a share of that beyond the near end. It is 0 in a double long before the square overflows.
    let share = move |x: f64, offset: f64| {
        if (x - near).abs() > 1e6 * near.abs().max(1e100) {
            0.0
        } else {
            (ln_tail(x, offset) - ln_near).exp()
        }
    };
    let beyond = share(far, 0.0);
    if 1.0 - beyond < LEAST_SHARE * -ln_near {
        return Err(TOO_CLOSE.into());
    }
    Ok(Box::new(move |x, offset| {
        let here = share(x, offset);
        let [inner, outer] = [1.0 - here, here - beyond].map(|mass| mass / (1.0 - beyond));
        if is_upper { (inner, outer) } else { (outer, inner) }
    }))
}
