//! How numbers become values of a known size: the width of integers, and the precision that floats really have.

mod range;

use std::io;

use super::content::{Content, List, Number, Numbers, fill_with};
use super::options::Reading;
use crate::words::{Bounded, Ending, Format, Stream};

pub(crate) struct Words<'a> {
    pub stream: Box<dyn Stream + 'a>,
    pub bits: u32,
    /// How they are stored, if as they stand.
    pub format: Option<Format>,
}

/// The words of `content`. `how` is told what was done.
pub(super) fn words<'a>(
    content: Content<'a>,
    reading: &Reading,
    how: &mut String,
) -> Result<Words<'a>, String> {
    let ((stream, size), format) = match content {
        Content::Raw(stream, format) => {
            (limited(stream, format.bits(), reading)?, Some(format).filter(|_| reading.range.is_none()))
        }
        Content::Bits(stream, bits) => ((stream, Size::Bits(bits)), None),
        Content::Uuids(stream) => ((stream, Size::Bits(61)), None),
        Content::Numbers(list) => (scaled(list, reading, how)?, None),
    };
    let (stream, bits) = range::as_words(stream, size, how);
    Ok(Words { stream, bits, format })
}

/// Among so many sound values the top bit shows, but for one time in 2^32.
const ENOUGH_VALUES: usize = 32;

/// The values that a stream's words can have.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Size {
    Bits(u32),
    /// From 0 to one less than this.
    Count(u128),
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Rule {
    /// Integers from `least` to `most`. A value is the number less `offset`, modulo the size.
    Integers { least: i128, most: i128, offset: i128 },
    /// Fractions that are multiples of 1/`levels`, of which the low `dropped` bits are not wanted.
    Rounded { levels: f64, dropped: u32 },
    /// Fractions of which so many top bits are wanted.
    Truncated(u32),
    /// The same, for fractions that were rounded to single precision.
    Single(u32),
}

type Scaled<'a> = (Box<dyn Stream + 'a>, Size);

/// Raw words of so many `bits`, held to the user's `--bits` or `--range`.
pub(super) fn limited<'a>(
    stream: Box<dyn Stream + 'a>,
    bits: u32,
    reading: &Reading,
) -> Result<Scaled<'a>, String> {
    Ok(match (reading.bits, reading.range) {
        (Some(fewer), _) if fewer > bits => {
            return Err(format!(
                "--bits: its words have 1 to {bits} bits, not {fewer}; --format sets the word"
            ));
        }
        (Some(fewer), _) => (Box::new(Bounded::to_bits(stream, fewer)), Size::Bits(fewer)),
        (_, Some(range)) if range.least < 0 || range.most >> bits > 0 => {
            return Err(format!("--range: its words are unsigned and have {bits} bits"));
        }
        (_, Some(range)) => (
            Box::new(Bounded::new(stream, range.least as u64..=range.most as u64)),
            Size::Count((range.most - range.least + 1) as u128),
        ),
        _ => (stream, Size::Bits(bits)),
    })
}

/// The values of `all`, by a rule that is settled on the `sample`. `stated` is a width that the file itself gives.
pub(super) fn scaled<'a>(
    List { mut sample, all, bits: stated, .. }: List<'a>,
    reading: &Reading,
    how: &mut String,
) -> Result<Scaled<'a>, String> {
    let (mut integers, mut fractions) = (Vec::new(), Vec::new());
    while let Some(number) = sample.next().map_err(|error| error.to_string())? {
        match number {
            Number::Integer(integer) => integers.push(integer),
            Number::Real { value, places } if (0.0..=1.0).contains(&value) => fractions.push((value, places)),
            Number::Real { .. } => return Err(sample.error(OUTSIDE).to_string()),
        }
    }
    let (rule, size) = if fractions.is_empty() {
        integer_rule(&integers, stated, reading)?
    } else {
        fraction_rule(&fractions, reading)?
    };
    match (rule, size) {
        (Rule::Integers { least: ..0, offset: 0, .. }, Size::Bits(bits)) => {
            *how += &format!(", signed, of {bits} bits")
        }
        (_, Size::Bits(bits)) => *how += &format!(", of {bits} bits"),
        _ => {}
    }
    Ok((Box::new(Converted { numbers: all, rule, size, error: None }), size))
}

const OUTSIDE: &str = "is not a fraction in [0, 1), nor a whole number with all its digits";

fn integer_rule(sample: &[i128], stated: Option<u32>, reading: &Reading) -> Result<(Rule, Size), String> {
    if let Some(range) = reading.range {
        return Ok((
            Rule::Integers { least: range.least, most: range.most, offset: range.least },
            Size::Count((range.most - range.least + 1) as u128),
        ));
    }
    let (least, most) =
        sample.iter().fold((i128::MAX, 0), |(least, most), &value| (least.min(value), most.max(value)));
    let is_signed = least < 0;
    let seen = 128 - most.max(!least).leading_zeros() + u32::from(is_signed);
    let certain = [8, 16, 32, 64]
        .into_iter()
        .find(|&bits| bits == seen && sample.len() >= ENOUGH_VALUES)
        .or(sample.is_empty().then_some(32));
    let bits = reading.bits.or(stated).or(certain).ok_or_else(|| {
        let mend = format!("say so with --bits {}, or with --range if they are not whole words", seen.clamp(1, 64));
        format!("its first {} values run from {least} to {most}, which does not show how wide they can be; {mend}", sample.len())
    })?;
    let least = if is_signed { -1 << (bits - 1) } else { 0 };
    Ok((Rule::Integers { least, most: least + (1 << bits) - 1, offset: 0 }, Size::Bits(bits)))
}

/// Whether all fractions lie on a grid, as far as they were stored and printed, and too exactly for chance.
/// `nearest` gives the grid's nearest point to a value, and its step there.
fn lie_on(sample: &[(f64, Option<i32>)], epsilon: f64, nearest: impl Fn(f64) -> (f64, f64)) -> bool {
    let mut evidence = 0.0;
    let on_grid = sample.iter().all(|&(value, places)| {
        let (point, step) = nearest(value);
        let slack = (places.map_or(0.0, |places| 0.5 * 10f64.powi(-places)) + value * epsilon / 2.0) * 1.001;
        evidence += (step / (2.0 * slack)).log2().clamp(0.0, 8.0);
        (value - point).abs() <= slack
    });
    on_grid && evidence >= 64.0
}

fn fraction_rule(sample: &[(f64, Option<i32>)], reading: &Reading) -> Result<(Rule, Size), String> {
    if reading.range.is_some() {
        return Err("--range is for whole numbers, and these are fractions".into());
    }
    let places = sample
        .iter()
        .filter(|(value, _)| *value >= 0.1)
        .map(|(_, places)| places.unwrap_or(17))
        .max()
        .unwrap_or(17)
        .max(1);
    let is_single = lie_on(sample, f64::EPSILON, |value| {
        let single = value as f32;
        (single.into(), f64::from(single.next_up() - single))
    });
    let (most_bits, epsilon) = if is_single { (24, f32::EPSILON.into()) } else { (53, f64::EPSILON) };
    // Generators divide by 2^b, and C programs also by RAND_MAX.
    let grids = (1..=most_bits).flat_map(|bits| [0.0, 1.0].map(|less| (bits, f64::from(bits).exp2() - less)));
    let grid = grids
        .filter(|&(bits, levels)| levels > 1.0 && (bits < 50 || levels % 2.0 == 0.0))
        // Small values may show a grid that the printed digits of the others do not resolve.
        .filter(|&(_, levels)| levels <= 10f64.powi(places))
        .find(|&(_, levels)| {
            lie_on(sample, epsilon, |value| ((value * levels).round() / levels, 1.0 / levels))
        });
    let has = grid.map_or(((10f64.log2() * f64::from(places)) as u32).min(most_bits), |grid| grid.0);
    Ok(match (grid, reading.bits) {
        (_, Some(bits)) if bits > has => return Err(format!("--bits: its fractions have only {has} bits")),
        (Some((_, levels)), bits) => {
            (Rule::Rounded { levels, dropped: has - bits.unwrap_or(has) }, Size::Bits(bits.unwrap_or(has)))
        }
        (None, bits) if is_single && has == 24 => {
            (Rule::Single(bits.unwrap_or(has)), Size::Bits(bits.unwrap_or(has)))
        }
        (None, Some(bits)) => (Rule::Truncated(bits), Size::Bits(bits)),
        _ if sample.len() < 4 * ENOUGH_VALUES => {
            return Err("so few fractions do not show their precision; give it with --bits".into());
        }
        // The last of 16 digits is not even, since doubles are not that fine.
        _ if places >= 16 => (
            Rule::Truncated(if places == 16 { 32 } else { 53 }),
            Size::Bits(if places == 16 { 32 } else { 53 }),
        ),
        _ => {
            (Rule::Rounded { levels: 10f64.powi(places), dropped: 0 }, Size::Count(10u128.pow(places as u32)))
        }
    })
}

/// The multiple of 1/`levels` that was printed as `value`.
fn nearest_level(value: f64, places: Option<i32>, levels: f64) -> u64 {
    const PLACES: u32 = 16;
    const BITS: u32 = f64::MANTISSA_DIGITS;
    let scaled = value * levels;
    // Parsing 16 digits can land halfway between two multiples of 2^-53. The digits were then those of the
    // 16-digit number nearest to that point, and their multiple is on the same side of it.
    let is_tie = levels == (1u64 << BITS) as f64
        && places.is_some_and(|places| places <= PLACES as i32)
        && scaled.fract() == 0.5;
    let digits_are_below = || (((2.0 * scaled) as u128 * 10u128.pow(PLACES)) >> BITS) & 1 == 0;
    scaled.round() as u64 - u64::from(is_tie && digits_are_below())
}

struct Converted<'a> {
    numbers: Box<dyn Numbers + 'a>,
    rule: Rule,
    size: Size,
    error: Option<io::Error>,
}

impl Converted<'_> {
    fn value(&self, number: Number) -> io::Result<u64> {
        let count = match self.size {
            Size::Bits(bits) => 1 << bits,
            Size::Count(count) => count,
        };
        match (self.rule, number) {
            (Rule::Integers { least, most, offset }, Number::Integer(integer))
                if (least..=most).contains(&integer) =>
            {
                Ok(if integer < offset { integer + count as i128 } else { integer - offset } as u64)
            }
            (Rule::Integers { least, most, .. }, _) => {
                Err(self.numbers.error(&format!("is not from {least} to {most}; see --bits and --range")))
            }
            // Printing can round up to 1. That half step belongs with the half step at 0.
            (Rule::Rounded { levels, dropped }, Number::Real { value: value @ 0.0..=1.0, places }) => {
                Ok((nearest_level(value, places, levels) >> dropped) % count as u64)
            }
            (Rule::Truncated(bits), Number::Real { value: value @ 0.0..=1.0, .. }) => {
                Ok((value * f64::from(bits).exp2()) as u64 % count as u64)
            }
            (Rule::Single(bits), Number::Real { value: value @ 0.0..=1.0, .. }) => {
                Ok((f64::from(value as f32) * f64::from(bits).exp2()) as u64 % count as u64)
            }
            _ => Err(self.numbers.error(OUTSIDE)),
        }
    }
}

impl Stream for Converted<'_> {
    fn fill(&mut self, words: &mut [u64]) -> usize {
        let filled;
        (filled, self.error) =
            fill_with(words, || self.numbers.next()?.map(|number| self.value(number)).transpose());
        filled
    }

    fn ending(&mut self) -> io::Result<Ending> {
        self.error.take().map_or_else(|| Ok(Ending { stray: None, notes: self.numbers.notes() }), Err)
    }
}
