//! The forms that input can have.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::error::{Error, ErrorKind};
use crate::text::{quoted, suggest};
use crate::words::Format;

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
    /// `float`: decimal fractions in [0, 1), or any real numbers that follow a [`Law`](crate::Law).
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
    /// `token`: keys, codes or passwords, one to a line.
    Token,
}

impl Encoding {
    /// Whether it says what bare bytes are, and so also what those in base64 or a dump are.
    pub(crate) fn is_binary(self) -> bool {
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
    ("token", Encoding::Token),
    ("tokens", Encoding::Token),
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

super::stored_as_text!(Encoding);
