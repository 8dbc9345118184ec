//! What a user can say about how input is to be read.

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::error::{Error, ErrorKind};
use crate::stats::Distribution;
use crate::text::{parse_signed, quoted, suggest};
use crate::words::Format;

/// How to read a file or a pipe. What is left unsaid is recognised, where that is certain.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Reading {
    #[schemars(with = "Option<String>")]
    pub(crate) format: Option<Encoding>,
    pub(crate) bits: Option<u32>,
    #[schemars(with = "Option<String>")]
    pub(crate) range: Option<ValueRange>,
    pub(crate) column: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(with = "Option<String>")]
    pub(crate) law: Option<Law>,
    /// Input of no stated form is a string of bits, and this many divide the part that is wanted.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) string_word: Option<u32>,
    #[serde(skip)]
    pub(crate) rules: Rules,
}

/// Which bits of a value are tested. A stored report is repeated under the rules that it was made by.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Rules {
    /// Every bit of a float, and every UUID. Sound values can fail under these.
    First = 1,
    /// Not the bits that arithmetic rounds, nor a UUID that only continues another.
    #[default]
    Second = 2,
}

impl Reading {
    /// The form of the input. Binary input is otherwise taken as little-endian `u32`.
    #[must_use]
    pub fn format(self, format: Encoding) -> Self {
        Self { format: Some(format), ..self }
    }

    /// The bits in each value. For floats these are the top bits, and for a string of digits those of a word.
    #[must_use]
    pub fn bits(self, bits: u32) -> Self {
        Self { bits: Some(bits), ..self }
    }

    /// The values are uniform over this range, and are turned into unbiased bits.
    #[must_use]
    pub fn range(self, range: ValueRange) -> Self {
        Self { range: Some(range), ..self }
    }

    /// The values follow this law, and are not uniform.
    #[must_use]
    pub fn law(self, law: Law) -> Self {
        Self { law: Some(law), ..self }
    }

    /// Reads one column of a table: its title, or its number from 1. `2-11` reads several, and `all` all, row by row. A key of JSON
    /// and a channel of WAV audio are chosen in the same way.
    #[must_use]
    pub fn column(self, column: impl Into<String>) -> Self {
        Self { column: Some(column.into()), ..self }
    }

    /// The form that was stated, if any.
    pub fn stated_format(&self) -> Option<Encoding> {
        self.format
    }

    /// How to read the bytes that base64 or a dump decodes to. If `format` was spent on naming that form, `bits`
    /// chooses the word.
    pub(super) fn of_decoded(self) -> Self {
        let format = match self.format {
            Some(format) if !format.is_binary() => self.bits.map(|bits| Encoding::Raw(Format::holding(bits))),
            format => format,
        };
        Self { format, ..self }
    }

    /// Unless more is said of it, the input is a string of which so many `bits` are wanted. The word is chosen so that
    /// an input of just that length does not end in the middle of one.
    pub(crate) fn string_of(self, bits: u64) -> Self {
        let is_string = self.bits.is_none() && self.range.is_none() && self.law.is_none();
        Self { string_word: (1..=32).rfind(|&word| is_string && bits.is_multiple_of(word.into())), ..self }
    }
}

/// A form of input, named as `--format` names it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
#[non_exhaustive]
pub enum Encoding {
    /// `u8`, `u16`, `u32`, `u64`: raw little-endian words.
    Raw(Format),
    /// `u16be`, `u32be`, `u64be`: raw big-endian words.
    BigEndian(Format),
    /// `packed`: a string of bits, eight to a byte with the first on top.
    Packed,
    /// `bits`: a string of bits as the characters 0 and 1.
    Bits,
    /// `dec`: decimal integers, signed or not, also under dieharder's header.
    Decimal,
    /// `hex`: hexadecimal integers, or a string of hexadecimal digits.
    Hex,
    /// `float`: decimal fractions in [0, 1), or any real numbers that follow a [`Law`].
    Float,
    /// `npy`: a NumPy array.
    Npy,
    /// `f32`: raw little-endian floats of single precision.
    F32,
    /// `f64`: raw little-endian floats of double precision.
    F64,
    /// `f32be`: raw big-endian floats of single precision.
    F32BigEndian,
    /// `f64be`: raw big-endian floats of double precision.
    F64BigEndian,
    /// `base64`: bytes in base64, of either alphabet.
    Base64,
    /// `dump`: bytes as `xxd`, `hexdump` or `od` shows them, or as pairs of hexadecimal digits.
    Dump,
    /// `uuid`: the random bits of UUIDs of version 4 or 7.
    Uuid,
    /// `wav`: the samples of WAV audio.
    Wav,
}

impl Encoding {
    /// Whether it says what bare bytes are, and so also what those in base64 or a dump are.
    pub(super) fn is_binary(self) -> bool {
        matches!(
            self,
            Self::Raw(_)
                | Self::BigEndian(_)
                | Self::Packed
                | Self::F32
                | Self::F64
                | Self::F32BigEndian
                | Self::F64BigEndian
        )
    }
}

/// The first name of each is the one that is printed.
const NAMES: &[(&str, Encoding)] = &[
    ("u8", Encoding::Raw(Format::U8)),
    ("u16", Encoding::Raw(Format::U16)),
    ("u32", Encoding::Raw(Format::U32)),
    ("u64", Encoding::Raw(Format::U64)),
    ("u16be", Encoding::BigEndian(Format::U16)),
    ("u32be", Encoding::BigEndian(Format::U32)),
    ("u64be", Encoding::BigEndian(Format::U64)),
    ("packed", Encoding::Packed),
    ("bits", Encoding::Bits),
    ("dec", Encoding::Decimal),
    ("decimal", Encoding::Decimal),
    ("dieharder", Encoding::Decimal),
    ("hex", Encoding::Hex),
    ("float", Encoding::Float),
    ("npy", Encoding::Npy),
    ("f32", Encoding::F32),
    ("f64", Encoding::F64),
    ("f32be", Encoding::F32BigEndian),
    ("f64be", Encoding::F64BigEndian),
    ("base64", Encoding::Base64),
    ("dump", Encoding::Dump),
    ("uuid", Encoding::Uuid),
    ("wav", Encoding::Wav),
];

impl FromStr for Encoding {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        NAMES.iter().find(|name| name.0 == text).map(|name| name.1).ok_or_else(|| {
            ErrorKind::Usage.because(format!(
                "there is no format {}{}",
                quoted(text),
                suggest("", NAMES.iter().map(|name| name.0))
            ))
        })
    }
}

impl fmt::Display for Encoding {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        // One byte has no order.
        formatter.pad(NAMES.iter().find(|name| name.1 == *self).map_or("u8", |name| name.0))
    }
}

/// The whole numbers from one to another, both included, read from text such as `1..6`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct ValueRange {
    pub(crate) least: i128,
    pub(crate) most: i128,
}

impl FromStr for ValueRange {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let end = |text: &str| {
            i128::try_from(parse_signed(text.trim_start_matches('=')).ok()?)
                .ok()
                .filter(|end| end.unsigned_abs() < 1 << 64)
        };
        let range = text
            .split_once("..")
            .and_then(|(least, most)| Some(Self { least: end(least)?, most: end(most)? }));
        range.filter(|range| (1..1 << 64).contains(&(range.most - range.least))).ok_or_else(|| {
            ErrorKind::Usage
                .because(format!("{} is not a range of 2 to 2^64 whole numbers, such as 1..6", quoted(text)))
        })
    }
}

impl fmt::Display for ValueRange {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}..{}", self.least, self.most)
    }
}

/// What values follow that are not uniform, read from text: a law such as `normal`, `normal:mean=10,sd=2` or
/// `poisson:lambda=3`, or `shuffle` for one permutation after another.
#[derive(Clone, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Law {
    /// It is `None` for shuffles.
    pub(super) distribution: Option<Arc<Distribution>>,
}

const SHUFFLE: &str = "shuffle";

impl FromStr for Law {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let distribution = (text != SHUFFLE).then(|| Distribution::parse(text, &[SHUFFLE])).transpose();
        Ok(Self { distribution: distribution.map_err(|why| ErrorKind::Usage.because(why))?.map(Arc::new) })
    }
}

impl fmt::Display for Law {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.distribution {
            Some(distribution) => distribution.fmt(formatter),
            None => formatter.write_str(SHUFFLE),
        }
    }
}

impl fmt::Debug for Law {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "Law({self})")
    }
}

impl PartialEq for Law {
    fn eq(&self, other: &Self) -> bool {
        self.to_string() == other.to_string()
    }
}

macro_rules! stored_as_text {
    ($($type:ty),*) => {$(
        impl TryFrom<String> for $type {
            type Error = Error;

            fn try_from(text: String) -> Result<Self, Error> {
                text.parse()
            }
        }

        impl From<$type> for String {
            fn from(value: $type) -> Self {
                value.to_string()
            }
        }
    )*};
}
stored_as_text!(Encoding, Law, ValueRange);
