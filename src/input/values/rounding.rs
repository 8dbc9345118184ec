//! Which true values were rounded to a number that is given: by its type, and by printing.

use std::sync::LazyLock;

use super::sample::{DigitPositions, Real, Sample};

/// A limit on digits is believed once it explains so many zeros that would otherwise be chance.
const ENOUGH_ZEROS: i32 = 8;
/// Where floats are finer than the last digit, one in 20 or more needs a further digit. So many would show it.
const ENOUGH_CUT: usize = 200;
/// Where a decimal spans more floats than this, it does not matter whether it has one more or less.
const MANY_FLOATS: f64 = (1 << 20) as f64;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Rounding {
    /// The most decimal places and the most significant digits, where either is limited.
    pub places: Option<i32>,
    pub digits: Option<i32>,
    /// The bits in the significand of their type.
    pub precision: u32,
}

/// The true values that give one number. Its ends are offsets, since a point between two doubles is not a double.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Cell {
    pub centre: f64,
    pub below: f64,
    pub above: f64,
}

impl Rounding {
    pub const WHOLE: Self = Self { places: Some(0), digits: None, precision: 53 };

    /// By its type alone.
    pub fn binary(precision: u32) -> Self {
        Self { places: None, digits: None, precision }
    }

    /// Printing often drops trailing zeros, so the most places and the most digits among the numbers count. Where they do
    /// not show which of the two is the limit, both are kept: too coarse a rounding hides a little, and too fine a one
    /// would fail sound values.
    pub fn of(sample: &Sample) -> Self {
        let precision = sample.narrowest_type();
        let mut reals: Vec<Real> = sample.reals.iter().copied().filter(|real| real.value != 0.0).collect();
        let has_zero = reals.len() < sample.reals.len();
        reals.sort_by(|left, right| left.value.total_cmp(&right.value));
        reals.dedup_by_key(|real| real.value);
        let mut seen: Vec<DigitPositions> = reals.iter().map(|real| real.digits(precision)).collect();
        if seen.len() < ENOUGH_ZEROS as usize {
            // The zeros before the point of a few round numbers are not taken for rounding.
            for (digits, real) in seen.iter_mut().zip(&reals) {
                digits.places = digits.places.max(real.places.unwrap_or(0).min(0));
            }
        }
        let (Some((places, digits)), 24..) = (DigitPositions::most(&seen), precision) else {
            let printed = sample.reals.iter().filter_map(|real| real.places).max();
            return Self { places: if precision >= 24 { printed } else { None }, digits: None, precision };
        };
        // The fewest digits that give a float back fall short of the most by one or two, with no limit on places.
        let spare = if digits >= if precision == 24 { 8 } else { 16 } { 2 } else { 0 };
        // The zeros that the numbers would end in by chance, if the other limit were the only one.
        let for_places: i32 = seen.iter().map(|seen| (seen.zeros + digits - places - spare).max(0)).sum();
        let for_digits: i32 = seen.iter().map(|seen| (places - seen.zeros - digits).max(0)).sum();
        let is_fixed = places > 0 && sample.reals.iter().all(|real| real.places == Some(places));
        let by_places = for_places >= ENOUGH_ZEROS || is_fixed && for_places + spare > 0;
        let by_digits = for_digits >= ENOUGH_ZEROS;
        // So many digits are all that a float needs, unless many of the numbers should have needed one more.
        let is_cut = |(seen, real): &(&DigitPositions, &Real)| {
            ten_to(-seen.zeros - digits) > Self::binary(precision).spacing(real.value)
        };
        let is_exact = spare > 0 && seen.iter().zip(&reals).filter(is_cut).count() < ENOUGH_CUT;
        Self {
            places: (by_places || has_zero || !by_digits && !is_exact).then_some(places),
            digits: (!is_exact && (by_digits || !by_places)).then_some(digits),
            precision,
        }
    }

    /// The cell of the number nearest to `value`.
    pub fn cell(self, value: f64) -> Cell {
        let size = value.abs();
        let cell = match self.last_decimal(size).filter(|&power| ten_to(power) > self.spacing(size)) {
            Some(power) => self.decimal_cell(size, power),
            None => {
                // The fewest digits of a large single can lie halfway to the next, and then stand for the even one.
                let centre = (size / self.spacing(size)).round_ties_even() * self.spacing(size);
                // At a power of two, the numbers below lie closer together than those above.
                Cell {
                    centre,
                    below: self.spacing(centre.next_down()) / 2.0,
                    above: self.spacing(centre) / 2.0,
                }
            }
        };
        if value < 0.0 { Cell { centre: -cell.centre, below: cell.above, above: cell.below } } else { cell }
    }

    /// The distance between neighbouring floats of about this `size`.
    pub fn spacing(self, size: f64) -> f64 {
        let least_exponent = match self.precision {
            ..24 => -14,
            24 => -126,
            _ => -960,
        };
        let exponent = ((size.abs().to_bits() >> 52) as i32 - 1023).max(least_exponent);
        f64::from_bits(((exponent + 1 - self.precision as i32 + 1023) as u64) << 52)
    }

    /// With so few digits that the last one spans at least so many `floats` near `value`.
    pub fn spanning(self, floats: f64, value: f64) -> Self {
        let digits = power_of_ten(value) - power_of_ten(floats * self.spacing(value));
        Self { digits: Some(self.digits.map_or(digits, |own| own.min(digits))), ..self }
    }

    /// The power of ten that the last digit of a number of this `size` stands for.
    fn last_decimal(self, size: f64) -> Option<i32> {
        let by_digits = self.digits.map(|digits| power_of_ten(size) + 1 - digits);
        by_digits.max(self.places.map(|places| -places)).map(|power| power.max(-300))
    }

    fn decimal_cell(self, size: f64, power: i32) -> Cell {
        // At a power of ten, the numbers below may lie closer together than those above.
        let half_steps = |centre: f64| {
            [centre.next_down().max(0.0), centre]
                .map(|size| ten_to(self.last_decimal(size).unwrap_or(power)) / 2.0)
        };
        let step = ten_to(power);
        if step > MANY_FLOATS * self.spacing(size) {
            // A power of ten is reached from two decades, which must agree on it.
            let steps = (size / step).round();
            let is_power = ten_to(power_of_ten(steps)) == steps;
            let centre = if is_power { ten_to(power + power_of_ten(steps)) } else { steps * step };
            let [below, above] = half_steps(centre);
            return Cell { centre, below, above };
        }
        // Powers of ten are exact only above 1. `error` is how far the decimal lies above the double that stands for it.
        let unit = ten_to(power.abs());
        let rough = if power < 0 { size * unit } else { size / unit }.round();
        let rest = if power < 0 { size.mul_add(unit, -rough) } else { rough.mul_add(-unit, size) / unit };
        let steps = rough + (rest + 0.5).floor();
        let (centre, error) = if power < 0 {
            (steps / unit, -(steps / unit).mul_add(unit, -steps) / unit)
        } else {
            (steps * unit, steps.mul_add(unit, -(steps * unit)))
        };
        let [below, above] = half_steps(centre);
        let is_even = steps % 2.0 == 0.0;
        Cell {
            centre,
            below: -self.between_floats(centre, error - below, is_even),
            above: self.between_floats(centre, error + above, !is_even),
        }
    }

    /// What is printed is a float, so a cell really ends halfway between two floats. This moves an end there, as an
    /// `offset` from `centre`. A float that lies on the end is printed with an even last digit.
    fn between_floats(self, centre: f64, offset: f64, tie_goes_up: bool) -> f64 {
        let spacing = self.spacing(centre + offset);
        let beyond_a_float = centre - (centre / spacing).floor() * spacing;
        let floats = (beyond_a_float + offset) / spacing;
        let first_above = (floats + if tie_goes_up { -1e-6 } else { 1e-6 }).ceil();
        (first_above - 0.5) * spacing - beyond_a_float
    }
}

/// The double that a power of ten is read as. Multiplying would miss it beyond 10^22.
fn ten_to(power: i32) -> f64 {
    /// Just beyond 10^308, the largest power of ten that a double holds.
    const MOST: i32 = 310;
    static POWERS: LazyLock<Vec<f64>> =
        LazyLock::new(|| (-MOST..=MOST).map(|power| format!("1e{power}").parse().unwrap_or(0.0)).collect());
    POWERS[(power.clamp(-MOST, MOST) + MOST) as usize]
}

fn power_of_ten(value: f64) -> i32 {
    // Just below a power of ten the logarithm is rounded up to it.
    let power = value.abs().log10().floor().max(-280.0) as i32;
    power - i32::from(value.abs() < ten_to(power))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each float is printed, and the floats that give one text must make up its cell.
    #[test]
    fn a_cell_is_the_floats_that_print_alike() {
        for (start, precision, places) in
            [(1e12, 53, 3), (99.99, 24, 5), (1023.9, 24, 3), (7.0 - 1e-13, 53, 15), (-5e13, 53, 1)]
        {
            let rounding = Rounding { places: Some(places), digits: None, precision };
            let next = |&float: &f64| match precision {
                24 => Some((float as f32).next_up().into()),
                _ => Some(float.next_up()),
            };
            let floats: Vec<f64> = std::iter::successors(next(&start), next).take(5000).collect();
            let printed = |float: f64| format!("{float:.*}", places as usize);
            let groups: Vec<&[f64]> =
                floats.chunk_by(|&left, &right| printed(left) == printed(right)).collect();
            for [before, group, after] in groups.array_windows() {
                let Cell { centre, below, above } = rounding.cell(printed(group[0]).parse().unwrap());
                let halfway = |left: f64, right: f64| f64::midpoint(left - centre, right - centre);
                let from = halfway(before[before.len() - 1], group[0]);
                let to = halfway(group[group.len() - 1], after[0]);
                assert!(
                    (below + from).abs() + (above - to).abs() < 1e-6 * (to - from),
                    "{}",
                    printed(group[0])
                );
            }
        }
    }
}
