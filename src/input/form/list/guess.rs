//! Tells from the first tokens how the numbers are written.

use super::rows::Spelling;
use crate::input::content::Number;
use crate::input::form::parts::notation::{Notation, hex_digits, is_real, lack_leading_zeros};
use crate::input::form::parts::survey::most;
use crate::message::{Message, message};
use crate::options::{BITS, Encoding, FORMAT, RANGE, Reading};
use crate::stats::AnyLaw;

/// So many digits with no letter among them are not hexadecimal, and with no 2 to 9 they are bits.
const ENOUGH_DIGITS: usize = 128;
/// So many short numbers with no letter can be taken for decimal values. More tosses of a coin are tested as bits.
const PLAIN_VALUES: std::ops::Range<usize> = 10..4096;

fn is_digits(token: &str) -> bool {
    token.bytes().all(|byte| byte.is_ascii_digit())
}

fn count(tokens: &[&str], holds: impl Fn(&str) -> bool) -> usize {
    tokens.iter().filter(|token| holds(token)).count()
}

/// Whether the commas in `tokens`, which were not cut at commas, are decimal marks.
pub(super) fn has_decimal_comma(tokens: &[&str], reading: &Reading) -> bool {
    let has_comma = |token: &str| token.contains(',') && !token.ends_with(',') && Notation::Float.fits(token);
    let is_fraction = |token: &&str| token.starts_with("0,") && token.len() > 3 && has_comma(token);
    let are_reals = 3 * count(tokens, has_comma) > tokens.len()
        && most(tokens, |token| !token.contains('.') && !token.ends_with(',') && Notation::Float.fits(token));
    // Two columns of integers have neither a negative zero nor leading zeros.
    let is_telling = |token: &str| token.starts_with("-0,") || token.starts_with("0,0") && token.len() > 3;
    let is_continuous = reading.stated_law().is_some_and(AnyLaw::is_continuous);
    reading.format.is_none_or(|format| format == Encoding::Float)
        && (most(tokens, is_fraction) || are_reals && (is_continuous || count(tokens, is_telling) > 0))
}

/// `is_column` says that the tokens are the cells of one column.
pub(super) fn spelling(tokens: &[&str], reading: &Reading, is_column: bool) -> Result<Spelling, Message> {
    let is_string = most(tokens, |token| hex_digits(token).len() > 20 && Spelling::Digits(4).fits(token));
    let hex = if is_string { Spelling::Digits(4) } else { Spelling::Numbers(Notation::Hex) };
    let lettered = count(tokens, |token| hex.fits(token) && !is_digits(token));
    let notation = match reading.format {
        None | Some(Encoding::Bits) if !reading.has_law() && are_binary(tokens) => Notation::Binary,
        Some(Encoding::Bits) if reading.column.is_none() => return Ok(Spelling::Digits(1)),
        Some(Encoding::Bits) => {
            return Err(message!("for a column of bits, give {}", FORMAT.with("dec").and(BITS.with(1))));
        }
        Some(Encoding::Hex) => return Ok(hex),
        Some(Encoding::Float) => Notation::Float,
        _ if !is_column && let Some(notation) = run_together(tokens, reading) => {
            return Ok(Spelling::Characters(notation));
        }
        _ if reading.has_law() => Notation::of_decimals(tokens),
        Some(_) => Notation::Decimal,
        None if most(tokens, |token| Notation::Coin.fits(token)) => Notation::Coin,
        None if are_reals(tokens, reading) => Notation::Float,
        None if lettered >= if is_string { 1 } else { 2 } && 20 * lettered >= tokens.len() => return Ok(hex),
        None => return without_letters(tokens, reading),
    };
    Ok(Spelling::Numbers(notation))
}

fn without_letters(tokens: &[&str], reading: &Reading) -> Result<Spelling, Message> {
    let plain: Vec<&str> =
        tokens.iter().copied().filter(|token| is_digits(&token.replace('-', ""))).collect();
    let is_enough = plain.iter().map(|token| token.len()).sum::<usize>() >= ENOUGH_DIGITS;
    let are_bits = most(&plain, |token| Spelling::Digits(1).fits(token));
    // These are the widths in which `od` writes 8 to 64 bits.
    let is_octal = |width: usize| {
        plain.iter().all(|token| token.len() == width && !token.contains(['8', '9']))
            && plain.iter().any(|token| token.starts_with('0'))
            && plain.iter().any(|token| token.contains('7'))
    };
    let are_short = plain.iter().all(|token| token.len() <= if are_bits { 1 } else { 3 });
    let are_plain_values =
        reading.guess && are_short && PLAIN_VALUES.contains(&plain.len()) && (are_bits || !is_enough);
    Ok(Spelling::Numbers(
        if are_plain_values
            || reading.range.is_some()
            || plain.is_empty()
            || plain.iter().any(|token| token.starts_with('-'))
        {
            Notation::Decimal
        } else if is_enough && are_bits && reading.column.is_none() {
            return Ok(Spelling::Digits(1));
        } else if is_enough && [3, 6, 11, 22].into_iter().any(is_octal) {
            Notation::Octal
        } else if is_enough || !are_bits && plain.iter().all(|token| token.len() == 1) {
            Notation::Decimal
        } else if are_bits {
            return Err(message!(
                "so few digits 0 and 1 could be values or a string of bits; say which with {} or {}",
                RANGE.with("0..1"),
                FORMAT.with("bits")
            ));
        } else {
            return Err(message!(
                "so few digits could be decimal or hexadecimal; say which with {} or hex",
                FORMAT.with("dec")
            ));
        },
    ))
}

/// `0`, `1` and `1e-05` may be among fractions, but one real among integers is a mistake.
fn are_reals(tokens: &[&str], reading: &Reading) -> bool {
    let is_fraction = |token: &&str| {
        matches!(Notation::Float.parse(token.as_bytes()), Some(Number::Real { value: 0.0..=1.0, .. }))
    };
    let reals = count(tokens, is_real);
    let has_points =
        || reading.range.is_none() && most(tokens, |token| token.starts_with("0.") && is_fraction(token));
    most(tokens, |token| Notation::Float.fits(token))
        && (10 * reals > tokens.len() || reals > 0 && tokens.iter().all(is_fraction) || has_points())
}

/// Numbers in base 2, which unlike a string of bits have `0b` before them, or lack their leading zeros.
fn are_binary(tokens: &[&str]) -> bool {
    let is_marked = |token: &&str| token.starts_with("0b") && Notation::Binary.fits(token);
    let numbers: Vec<&str> = tokens.iter().copied().filter(|token| Notation::Binary.fits(token)).collect();
    most(tokens, is_marked) && tokens.iter().any(|token| token.len() > 4)
        || most(tokens, |token| Notation::Binary.fits(token)) && lack_leading_zeros(&numbers)
}

/// Whether the reading is left to us, and these are many digits, run together, that are all from 1 to 6. Numbers would have others.
pub(super) fn are_rolls_run_together(tokens: &[&str], reading: &Reading) -> bool {
    let digits = || tokens.iter().flat_map(|token| token.bytes());
    let is_open = reading.guess && reading.range.is_none() && reading.bits.is_none() && !reading.has_law();
    is_open
        && most(tokens, |token| token.len() > 3)
        && digits().count() >= 48
        && digits().all(|digit| matches!(digit, b'1'..=b'6'))
}

/// The notation of values such as `3615` or `HTTH`, where the range or the letters show that each character is one.
fn run_together(tokens: &[&str], reading: &Reading) -> Option<Notation> {
    let are_digits = reading.range.is_some_and(|range| range.least >= 0 && range.most <= 9)
        && most(tokens, |token| is_digits(token))
        && 2 * count(tokens, |token| token.trim_start_matches('0').len() > 1) > tokens.len();
    let are_digits = are_digits || are_rolls_run_together(tokens, reading);
    let are_sides = most(tokens, |token| token.len() > 1 && Spelling::Characters(Notation::Coin).fits(token));
    are_digits.then_some(Notation::Decimal).or(are_sides.then_some(Notation::Coin))
}
