//! Which true values were rounded to a number that is given: by its type, and by printing.

use std::collections::BTreeMap;

use super::sample::{Real, Sample};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Rounding {
    decimal: Decimal,
    /// The bits in the significand of their type.
    precision: u32,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Decimal {
    Places(i32),
    SignificantDigits(i32),
}

impl Rounding {
    pub const WHOLE: Self = Self { decimal: Decimal::Places(0), precision: 53 };

    /// Printing often drops trailing zeros, so the most digits among the numbers of each power of ten count.
    pub fn of(sample: &Sample) -> Self {
        let precision = sample.narrowest_type();
        let mut by_power: BTreeMap<i32, (usize, i32)> = BTreeMap::new();
        for real in sample.reals.iter().filter(|real| real.value != 0.0) {
            let (count, places) = by_power.entry(power_of_ten(real.value)).or_insert((0, i32::MIN));
            (*count, *places) = (*count + 1, places_needed(*real, precision).max(*places));
        }
        let places = by_power.values().map(|seen| seen.1).max().unwrap_or(0);
        let digits = by_power.iter().map(|(power, seen)| seen.1 + power + 1).max().unwrap_or(0);
        let is_fixed = by_power.values().all(|&(count, most)| count < 8 || most == places);
        // Shortest digits that give back a float say nothing beyond its type. Nor does a handful of numbers.
        let is_exact = precision < 24 || digits >= if precision == 24 { 8 } else { 16 } && !is_fixed;
        let decimal = match () {
            () if is_exact => Decimal::SignificantDigits(20),
            () if is_fixed => Decimal::Places(places),
            () => Decimal::SignificantDigits(digits),
        };
        Self { decimal, precision }
    }

    /// The true values that give the number nearest to `value`, from the least to the greatest.
    pub fn cell(self, value: f64) -> (f64, f64) {
        let size = value.abs();
        let step = self.step(size);
        let steps = (size / step).round();
        let centre = if steps < 2f64.powi(52) { steps * step } else { size };
        // At a power of ten or of two, the numbers below lie closer together than those above.
        let (inner, outer) = (
            centre - self.step(centre * (1.0 - 1e-12)) / 2.0,
            centre + self.step(centre * (1.0 + 1e-12)) / 2.0,
        );
        if value < 0.0 { (-outer, -inner) } else { (inner, outer) }
    }

    /// The distance between neighbouring numbers of about this `size`.
    fn step(self, size: f64) -> f64 {
        let printed = 10f64.powi(match self.decimal {
            Decimal::Places(places) => -places,
            Decimal::SignificantDigits(digits) => power_of_ten(size) + 1 - digits,
        });
        let least_exponent = match self.precision {
            ..24 => -14,
            24 => -126,
            _ => -960,
        };
        let exponent = ((size.to_bits() >> 52) as i32 - 1023).max(least_exponent);
        printed.max(2f64.powi(exponent + 1 - self.precision as i32))
    }
}

fn power_of_ten(value: f64) -> i32 {
    value.abs().log10().floor().max(-280.0) as i32
}

/// The places that were printed, or else the fewest that give the number back, as after NumPy's `round`.
fn places_needed(Real { value, places }: Real, precision: u32) -> i32 {
    let shortest =
        if precision == 24 { format!("{:e}", value.abs() as f32) } else { format!("{:e}", value.abs()) };
    let digits = shortest.bytes().take_while(|&byte| byte != b'e').filter(u8::is_ascii_digit).count() as i32;
    places.unwrap_or(i32::MAX).min(digits - 1 - power_of_ten(value)).max(places.unwrap_or(0).min(0))
}
