//! Fractions in [0, 1), read on the grid that they really have.

use super::grid::{GridFit, GridSearch, Points};
use super::last_bits::{LeftOut, untouched};
use super::range::{RangeWords, Uniform};
use super::sample::{OUTSIDE, Real, Sample, real};
use super::uniform::{ConversionRule, converted};
use super::{hints, law};
use crate::input::content::{Number, Numbers};
use crate::message::{Message, message};
use crate::options::BITS;
use crate::options::{RANGE, Reading, Rules};
use crate::stats::NamedLaw;
use crate::text::{counted, format_count};
use crate::words::{FractionPoints, Span, Values};

/// Fewer do not show their precision.
const ENOUGH_FRACTIONS: usize = 16;
/// The decimals that a binary float counts as having.
const ALL_PLACES: i32 = 17;

#[derive(Clone, Copy)]
enum Cut {
    /// To the nearest point of a grid, counted from the `first`, without the low `dropped` bits of that count.
    Nearest { points: Points, first: u64, dropped: u32 },
    /// To the top bits.
    Top { is_single: bool },
}

/// How fractions become `count` equally likely values.
struct Fractions {
    cut: Cut,
    count: u128,
    /// Whether every fraction should be a point of the grid, and how many were not.
    off_grid: Option<u64>,
    left_out: Option<LeftOut>,
}

pub(super) fn of_list<'a>(
    all: Box<dyn Numbers + 'a>,
    sample: Sample,
    reading: &Reading,
    how: &mut String,
) -> Result<RangeWords<'a>, Message> {
    let reals = &sample.reals;
    if reading.range.is_some() {
        return Err(message!("{} is for whole numbers, and these are fractions; leave it out", RANGE));
    } else if let Some(outside) = &sample.outside {
        let values: Vec<f64> = reals.iter().map(|real| real.value).collect();
        return Err(message!("{}{}", outside, hints::for_reals(&values)));
    }
    let places_of = |real: &Real| real.places.unwrap_or(ALL_PLACES);
    let places =
        reals.iter().filter(|real| real.value >= 0.1).map(places_of).max().unwrap_or(ALL_PLACES).max(1);
    let precision = sample.narrowest_type();
    // Digits that printing has dropped were zeros.
    let padded = |real: &Real| Real { places: real.places.map(|own| own.max(places)), ..*real };
    let found = GridSearch { reals: &reals.iter().map(padded).collect::<Vec<_>>(), places, precision }.run();
    // With few significant digits, small values are rounded more finely than large ones, and no even grid fits both.
    let is_uneven = precision < 24 || places <= 4 && reals.iter().any(|real| places_of(real) > places);
    if is_uneven && !matches!(found, Some(GridFit::Resolved(_))) {
        return law::words(all, &sample, &NamedLaw::parse("uniform")?, reading, how);
    }
    let (mut rule, mut grid) = rule(found, places, precision, reals, reading.bits)?;
    let is_guarded = reading.bits.is_none() && reading.rules != Rules::First;
    if is_guarded && let Some(bits) = rule.untouched_bits(found, precision, reals) {
        *how += &format!(
            ", of which the top {bits} bits are tested, since arithmetic may have rounded the last ones"
        );
        rule.left_out = Some(LeftOut::new(rule.count, bits));
        if grid == FractionPoints::RoundedToSingle {
            grid = FractionPoints::Full;
        }
    } else if rule.count.is_power_of_two() {
        *how += &format!(", of {} bits", rule.count.ilog2());
    }
    // The last of many decimals are uneven wherever the generator's own grid is not much finer, as with single precision.
    let is_printed = matches!(rule.cut, Cut::Nearest { .. }) && rule.off_grid.is_none();
    let count = rule.left_out.as_ref().map_or(rule.count, |left_out| 1 << left_out.tested);
    let span = Span { count: count / if is_printed && places >= 6 { 100 } else { 1 }, least: None };
    let uniform = Uniform { count, stream: converted(all, rule), kind: Values::Fractions(span, grid) };
    Ok(hints::with_any_law(uniform.words(how), reals.iter().map(|real| real.value)))
}

fn rule(
    found: Option<GridFit>,
    places: i32,
    precision: u32,
    reals: &[Real],
    wanted: Option<u32>,
) -> Result<(Fractions, FractionPoints), Message> {
    let printable = (10f64.log2() * f64::from(places)) as u32;
    let room = match precision {
        _ if printable < precision => counted(places as usize, "decimal"),
        ..24 => "half precision".into(),
        24 => "single precision".into(),
        _ => "double precision".into(),
    };
    let coarse =
        |points: f64| FractionPoints::Coarse { points: points as u64, room, is_stated: wanted.is_some() };
    let top = |bits: u32, is_single| Fractions {
        cut: Cut::Top { is_single },
        count: 1 << bits,
        off_grid: None,
        left_out: None,
    };
    let has = match &found {
        Some(GridFit::Resolved(points)) => (points.levels - 1.0).max(2.0).log2().ceil() as u32,
        _ => printable.min(precision),
    };
    if wanted.is_some_and(|bits| bits > has) {
        return Err(message!("{}: its fractions have only {has} bits", BITS));
    }
    Ok(match (found, wanted) {
        (Some(GridFit::Resolved(points)), _) => {
            let levels = (points.levels.round() as u64).max(2);
            // k/(2^b - 1) reaches both 0 and 1, and (k + 1)/(2^b + 1) neither. Both have 2^b points.
            let (count, first) = match levels {
                _ if (levels + 1).is_power_of_two() && levels > 3 => (levels + 1, 0),
                _ if (levels - 1).is_power_of_two()
                    && levels > 5
                    && reals.iter().all(|real| real.value > 0.0) =>
                {
                    (levels - 1, 1)
                }
                _ => (levels, 0),
            };
            // Dropping the bit of a float's implicit one is common, and no coarser than the type allows.
            let is_full = count.ilog2() + 1 >= precision && precision < 24 || count.ilog2() >= precision;
            let grid = if is_full {
                FractionPoints::Full
            } else {
                coarse(if points.levels < 1.5 { 1.0 } else { count.max(levels) as f64 })
            };
            let nearest = |dropped| Fractions {
                cut: Cut::Nearest { points, first, dropped },
                count: u128::from(count >> dropped),
                off_grid: Some(0),
                left_out: None,
            };
            // The top bits are even only if each of their values has the same number of points, or very many.
            let is_even =
                |bits: u32| (count % (1 << bits)).min((1 << bits) - count % (1 << bits)) <= count >> 20;
            match wanted {
                Some(bits) if count.is_power_of_two() => (nearest(count.ilog2() - bits), grid),
                Some(bits) if is_even(bits) => (top(bits, precision == 24), grid),
                _ => (nearest(0), grid),
            }
        }
        // An integer that was divided by a power of two, or nearly one, leaves no uneven cells.
        (Some(GridFit::Blurred(levels)), bits)
            if printable >= precision
                && levels.log2() < f64::from(precision + 6)
                && (levels.log2() - levels.log2().round()).abs() > 1e-4 =>
        {
            (
                top(bits.unwrap_or((levels.log2() as u32).saturating_sub(12).clamp(8, 32)), precision == 24),
                FractionPoints::Full,
            )
        }
        (_, bits) if precision == 24 && has == 24 => (
            top(bits.unwrap_or(24), true),
            if bits.unwrap_or(24) == 24 { FractionPoints::RoundedToSingle } else { FractionPoints::Full },
        ),
        (_, Some(bits)) => (top(bits, false), FractionPoints::Full),
        _ if reals.len() < ENOUGH_FRACTIONS => {
            return Err(message!("so few fractions do not show their precision; give it with {}", BITS));
        }
        // The last of 16 digits is not even, since doubles are not that fine.
        _ if places >= 16 => (top(if places == 16 { 32 } else { 53 }, false), FractionPoints::Full),
        _ => {
            let cut = Cut::Nearest {
                points: Points { levels: 10f64.powi(places), offset: 0.0 },
                first: 0,
                dropped: 0,
            };
            (
                Fractions { cut, count: 10u128.pow(places as u32), off_grid: None, left_out: None },
                FractionPoints::Full,
            )
        }
    })
}

impl Fractions {
    /// If it reads bits that arithmetic may have rounded: the top ones that are safe.
    fn untouched_bits(&self, found: Option<GridFit>, precision: u32, reals: &[Real]) -> Option<u32> {
        let (bits, numerators): (u32, Vec<u64>) = match self.cut {
            Cut::Nearest { points, .. } if self.off_grid.is_some() && precision >= 24 => (
                self.count.ilog2(),
                reals.iter().map(|real| nearest_level(real.value, real.places, points)).collect(),
            ),
            Cut::Top { is_single } if self.count == 1 << precision => {
                let bits = match found {
                    Some(GridFit::Blurred(levels)) => precision.min(levels.log2().round() as u32),
                    _ => precision,
                };
                (bits, reals.iter().map(|real| top_part(real.value, is_single, 1 << bits)).collect())
            }
            _ => return None,
        };
        untouched(&numerators, bits, precision, self.off_grid.is_some())
    }
}

/// Which of so many equal parts holds a fraction. Rounding can give 1, and that half step belongs with the one at 0.
fn top_part(value: f64, is_single: bool, count: u64) -> u64 {
    round_range((if is_single { f64::from(value as f32) } else { value } * count as f64) as u64, count)
}

/// A `number` modulo `count`. It is seldom as large, and then no division is needed.
fn round_range(number: u64, count: u64) -> u64 {
    if number < count { number } else { number % count }
}

impl ConversionRule for Fractions {
    const TAKES_REALS: bool = true;

    #[inline]
    fn value(&mut self, number: Number) -> Result<u64, Message> {
        let Real { value: value @ 0.0..=1.0, places } = real(number) else { return Err(OUTSIDE.into()) };
        let count = self.count as u64;
        let numerator = match self.cut {
            Cut::Nearest { points, first, dropped } => {
                let level = nearest_level(value, places, points);
                if let Some(off_grid) = &mut self.off_grid {
                    let distance = (value * points.levels - points.offset - level as f64).abs();
                    *off_grid += u64::from(
                        distance > 0.25
                            && distance > Real { value, places }.slack(0.0) * points.levels + 0.25,
                    );
                }
                round_range((level + first * (count << dropped) - first) >> dropped, count)
            }
            Cut::Top { is_single } => top_part(value, is_single, count),
        };
        Ok(self.left_out.as_mut().map_or(numerator, |left_out| left_out.word(numerator)))
    }

    fn note(&self) -> Option<Message> {
        if let Some(left_out) = &self.left_out {
            return left_out.note();
        }
        let Cut::Nearest { points, .. } = self.cut else { return None };
        // Beyond that a double is itself too coarse to say.
        let strays = self.off_grid.filter(|&strays| strays > 0 && points.levels < 2f64.powi(50))?;
        Some(format!(
            "The first fractions are multiples of 1/{}, and {strays} later ones are not. Those were rounded to the nearest.",
            format_count(points.levels as u128)
        ).into())
    }
}

/// The point of the grid that was printed as `value`.
fn nearest_level(value: f64, places: Option<i32>, Points { levels, offset }: Points) -> u64 {
    const PLACES: u32 = 16;
    const BITS: u32 = f64::MANTISSA_DIGITS;
    let scaled = value * levels - offset;
    // The baseline of x86 has no instruction that rounds, and a call of `round` would take longer than all the rest.
    let below = scaled as u64;
    let rest = scaled - below as f64;
    // Parsing 16 digits can land halfway between two multiples of 2^-53. The digits were then those of the
    // 16-digit number nearest to that point, and their multiple is on the same side of it.
    let is_tie = levels == (1u64 << BITS) as f64
        && places.is_some_and(|places| places <= PLACES as i32)
        && rest == 0.5;
    let digits_are_below = || (((2.0 * scaled) as u128 * 10u128.pow(PLACES)) >> BITS) & 1 == 0;
    below.saturating_add((rest >= 0.5).into()) - u64::from(is_tie && digits_are_below())
}
