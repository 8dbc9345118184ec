//! The ways in which a number is written.

use super::content::Number;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Notation {
    Decimal,
    Hex,
    Float,
}

impl Notation {
    pub fn name(self) -> &'static str {
        match self {
            Self::Decimal => "decimal",
            Self::Hex => "hexadecimal",
            Self::Float => "floating-point",
        }
    }

    pub fn parse(self, token: &[u8]) -> Option<Number> {
        let text = str::from_utf8(token).ok()?.trim_matches(['\u{a0}', '\u{feff}']);
        match self {
            Self::Decimal => text.parse().ok().or_else(|| with_point(text)).map(Number::Integer),
            Self::Hex => Some(hex_digits(text))
                .filter(|digits| !digits.starts_with('+'))
                .and_then(|digits| u64::from_str_radix(digits, 16).ok())
                .map(|value| Number::Integer(value.into())),
            Self::Float => {
                let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
                let places = mantissa.split_once(['.', ',']).map_or(0, |(_, fraction)| fraction.len()) as i32
                    - i32::from(exponent.parse::<i16>().ok()?);
                let value: f64 =
                    if text.contains(',') { text.replace(',', ".").parse() } else { text.parse() }.ok()?;
                value.is_finite().then_some(Number::Real { value, places: Some(places) })
            }
        }
    }
}

pub(super) fn hex_digits(token: &str) -> &str {
    token.strip_prefix("0x").or(token.strip_prefix("0X")).unwrap_or(token)
}

/// A whole number that a spreadsheet wrote as `123.0` or `1.23E+02`, if none of its digits was rounded away.
fn with_point(text: &str) -> Option<i128> {
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, fraction) = mantissa.split_once('.')?;
    let (moved, rest) = fraction.split_at_checked(exponent.parse().ok()?)?;
    format!("{whole}{moved}").parse().ok().filter(|_| rest.bytes().all(|digit| digit == b'0'))
}
