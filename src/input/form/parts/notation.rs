//! The ways in which a number is written.

use super::punctuation::unquoted;
use crate::input::content::Number;
use crate::kernels::digits::{Span, UNREAD, read_digits};

/// No number is longer.
pub const MAX_TOKEN: usize = 256;
/// So many rows of bits do not all start with 1 by chance.
const ENOUGH_UNPADDED: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Notation {
    Decimal,
    Hex,
    Octal,
    Binary,
    Float,
    /// Decimal integers, among which a real number is no mistake.
    Mixed,
    /// Decimal integers, with `00` as 37 and `000` as 38.
    Roulette,
    /// Heads and tails, or true and false, as 1 and 0.
    Coin,
}

impl Notation {
    pub fn name(self) -> &'static str {
        match self {
            Self::Decimal | Self::Mixed => "decimal",
            Self::Roulette => "roulette",
            Self::Hex => "hexadecimal",
            Self::Octal => "octal",
            Self::Binary => "binary",
            Self::Float => "floating-point",
            Self::Coin => "two-valued",
        }
    }

    pub(in crate::input) fn parse(self, token: &[u8]) -> Option<Number> {
        if matches!(self, Self::Decimal | Self::Mixed)
            && (1..20).contains(&token.len())
            && token.iter().all(u8::is_ascii_digit)
        {
            return Some(Number::Integer(
                token.iter().fold(0, |value, digit| 10 * value + u64::from(digit - b'0')).into(),
            ));
        }
        let text = str::from_utf8(token).ok()?.trim_matches(['\u{a0}', '\u{feff}']);
        let in_base = |digits: &str, base| {
            if digits.starts_with('+') {
                return None;
            }
            let value = u64::from_str_radix(digits, base).ok()?;
            Some(Number::Integer(value.into()))
        };
        match self {
            _ if let Some(size) = text.strip_prefix('\u{2212}') => self.parse(format!("-{size}").as_bytes()),
            Self::Decimal => text.parse().ok().or_else(|| with_point(text)).map(Number::Integer),
            Self::Hex => in_base(hex_digits(text), 16),
            Self::Octal => in_base(text.strip_prefix("0o").unwrap_or(text), 8),
            Self::Binary => in_base(text.strip_prefix("0b").unwrap_or(text), 2),
            Self::Float => real(text),
            Self::Mixed => Self::Decimal.parse(token).or_else(|| real(text)),
            Self::Roulette => match text {
                "00" => Some(Number::Integer(37)),
                "000" => Some(Number::Integer(38)),
                _ => Self::Decimal.parse(token),
            },
            Self::Coin => {
                let sides = ["t", "h", "tails", "heads", "tail", "head", "false", "true"];
                let side = sides.iter().position(|side| side.eq_ignore_ascii_case(text))?;
                Some(Number::Integer(side as i128 % 2))
            }
        }
    }

    /// The same for these `tokens` of a `text`, which may be quoted. The `numbers` become theirs, up to the first that is
    /// none. The commonest spellings are read side by side, into the `room`.
    pub(in crate::input) fn parse_all(
        self,
        text: &[u8],
        tokens: &[Span],
        room: &mut Vec<u64>,
        numbers: &mut Vec<Number>,
    ) {
        read_digits(text, tokens, if self == Self::Float { "0.".len() as u16 } else { 0 }, room);
        numbers.resize(tokens.len(), Number::Integer(0));
        for (index, ((token, &digits), number)) in tokens.iter().zip(&*room).zip(&mut *numbers).enumerate() {
            match self {
                Self::Decimal | Self::Mixed if digits != UNREAD => *number = Number::Integer(digits.into()),
                Self::Float
                    if digits != UNREAD
                        && let [b'0', b'.', places @ ..] = &text[token.range()] =>
                {
                    *number = Number::Real {
                        value: fraction(digits, places.len()),
                        places: Some(places.len() as i32),
                    };
                }
                _ if let Some(parsed) = self.parse_quoted(&text[token.range()]) => *number = parsed,
                _ => return numbers.truncate(index),
            }
        }
    }

    #[inline(never)]
    fn parse_quoted(self, token: &[u8]) -> Option<Number> {
        if token.len() <= MAX_TOKEN { self.parse(unquoted(token)) } else { None }
    }

    /// A NaN or an infinity, as programs print them where real numbers may stand.
    pub(in crate::input) fn parse_not_finite(self, token: &[u8]) -> Option<Number> {
        if !matches!(self, Self::Float | Self::Mixed) {
            return None;
        }
        let text = str::from_utf8(token).ok()?.to_lowercase();
        let size = text.trim_start_matches(['-', '+', '\u{2212}']);
        let value = match size.trim_end_matches('0') {
            "\u{221e}" | "1.#inf" => f64::INFINITY,
            // Microsoft's C library prints `-nan(ind)`, whose brackets part two tokens.
            "ind" | "qnan" | "snan" | "1.#qnan" | "1.#snan" | "1.#ind" => f64::NAN,
            _ => size.parse().ok().filter(|value: &f64| !value.is_finite())?,
        };
        let is_negative = text.starts_with(['-', '\u{2212}']);
        Some(Number::Real { value: if is_negative { -value } else { value }, places: None })
    }

    pub fn fits(self, token: &str) -> bool {
        self.parse(token.as_bytes()).is_some()
    }

    /// For `tokens` that are known to be in base ten.
    pub fn of_decimals(tokens: &[&str]) -> Self {
        if tokens.iter().any(|token| is_real(token)) { Self::Float } else { Self::Mixed }
    }
}

/// Whether it is a number in any notation, or a string of digits.
pub fn is_number(token: &str) -> bool {
    let digits = hex_digits(token);
    !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_hexdigit()) || Notation::Float.fits(token)
}

/// Whether it is a number in base ten that is not whole, or has lost digits to its exponent.
pub fn is_real(token: &str) -> bool {
    token.contains(['.', ',', '-', '+']) && !Notation::Decimal.fits(token) && Notation::Float.fits(token)
}

/// Whether they differ in length, not only at the end of the text, and none starts with a zero.
pub fn lack_leading_zeros(tokens: &[&str]) -> bool {
    tokens.len() >= ENOUGH_UNPADDED
        && tokens.iter().all(|token| *token == "0" || !token.starts_with('0'))
        && tokens[..tokens.len() - 1].iter().any(|token| token.len() != tokens[0].len())
}

pub fn hex_digits(token: &str) -> &str {
    token.strip_prefix("0x").or(token.strip_prefix("0X")).unwrap_or(token)
}

/// The double that is nearest to `digits` / 10^`places`, which is below 1.
#[inline(always)]
fn fraction(digits: u64, places: usize) -> f64 {
    const POWERS: [u64; 20] = {
        let mut powers = [1; 20];
        let mut index = 1;
        while index < 20 {
            powers[index] = 10 * powers[index - 1];
            index += 1;
        }
        powers
    };
    if digits == 0 {
        return 0.0;
    }
    // The quotient has 62 or 63 bits. Its last is set if anything is left over, and it then rounds as the exact one would.
    let shift = 62 + digits.leading_zeros() - POWERS[places].leading_zeros();
    let numerator = u128::from(digits) << shift;
    let quotient = (numerator / u128::from(POWERS[places])) as u64;
    let is_inexact = quotient.wrapping_mul(POWERS[places]) != numerator as u64;
    (quotient | u64::from(is_inexact)) as i64 as f64 * f64::from_bits(u64::from(1023 - shift) << 52)
}

/// Fortran marks the exponent of a double with `D`.
fn real(text: &str) -> Option<Number> {
    let Ok(value) = text.parse::<f64>() else {
        let is_foreign = text.contains("D+") || text.contains("D-") || text.contains(',');
        return if is_foreign { real(&text.replace(',', ".").replace('D', "E")) } else { None };
    };
    let (mantissa, exponent) = match memchr::memchr2(b'e', b'E', text.as_bytes()) {
        Some(mark) => (&text[..mark], text[mark + 1..].parse::<i16>().ok()?),
        None => (text, 0),
    };
    let decimals =
        mantissa.bytes().position(|byte| byte == b'.').map_or(0, |point| mantissa.len() - point - 1);
    value.is_finite().then_some(Number::Real { value, places: Some(decimals as i32 - i32::from(exponent)) })
}

/// A whole number that a spreadsheet wrote as `123.0` or `1.23E+02`, if none of its digits was rounded away.
fn with_point(text: &str) -> Option<i128> {
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, fraction) = mantissa.split_once('.')?;
    let (moved, rest) = fraction.split_at_checked(exponent.parse().ok()?)?;
    if rest.bytes().all(|digit| digit == b'0') { format!("{whole}{moved}").parse().ok() } else { None }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernels::testing::{on_each_instruction_set, words};

    /// It stands both at the start of the text and further on, among enough others to fill a vector.
    #[track_caller]
    fn assert_parsed_alike(notation: Notation, token: &str) {
        const COPIES: usize = 35;
        let text = format!("{token},").repeat(COPIES);
        let span = |start: usize| Span { start: start as u16, end: (start + token.len()) as u16 };
        let spans = Vec::from_iter((0..text.len()).step_by(token.len() + 1).map(span));
        let plain = notation.parse(token.as_bytes()).map_or(Vec::new(), |number| vec![number; COPIES]);
        on_each_instruction_set(|| {
            let mut numbers = Vec::new();
            notation.parse_all(text.as_bytes(), &spans, &mut Vec::new(), &mut numbers);
            assert_eq!(numbers, plain, "{token}");
        });
    }

    #[test]
    fn eight_digits_at_a_time_give_what_the_standard_library_does() {
        for pair in words(0, 10_000).chunks(2) {
            let all = format!("{:020}{:03}", pair[0], pair[1] % 1000);
            let mut digits = all[all.len() - 1 - pair[1] as usize % 22..].to_owned();
            match (pair[1] >> 32) % 8 {
                0 => digits.replace_range(..1, ["-", "+", ".", "/", ":"][pair[0] as usize % 5]),
                1 => digits.insert(pair[0] as usize % digits.len(), '.'),
                2 => digits.replace_range(..digits.len() / 2, &"0".repeat(digits.len() / 2)),
                _ => {}
            }
            assert_parsed_alike(Notation::Decimal, &digits);
            assert_parsed_alike(Notation::Mixed, &digits);
            assert_parsed_alike(Notation::Float, &format!("0.{digits}"));
        }
    }

    #[test]
    fn a_fraction_next_to_a_tie_rounds_to_the_nearer_double() {
        for word in words(1, 5000) {
            // Halfway between two doubles from 1/2 to 1, in units of 10^-19.
            let halfway = (u128::from(word >> 10 | 1 << 53 | 1) * 10u128.pow(19)) >> 54;
            for digits in halfway - 1..=halfway + 1 {
                assert_parsed_alike(Notation::Float, &format!("0.{digits}"));
            }
        }
        for token in ["0.", "0.0", "0.5", "0.9999999999999999999", "0.0000000000000000001"] {
            assert_parsed_alike(Notation::Float, token);
        }
    }
}
