//! Integers of any size, as the spectral test takes and gives them.

use std::fmt;
use std::str::FromStr;

use num_bigint::BigInt;
use num_traits::ToPrimitive;
use serde::{Serialize, Serializer};

use crate::error::{Error, ErrorKind};
use crate::lattice::log2;
use crate::text::parse_signed;

/// An integer of any size. It is read from text such as `-9` or `2^128+1`, and is a decimal string in JSON.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Integer(pub(crate) BigInt);

impl Integer {
    /// The logarithm of its size.
    pub fn log2(&self) -> f64 {
        log2(&self.0)
    }

    /// The same number, if it fits.
    pub fn to_i128(&self) -> Option<i128> {
        self.0.to_i128()
    }

    /// In full up to 20 digits, and beyond that as a power of two.
    pub(crate) fn brief(&self) -> String {
        let sign = if self.0 < BigInt::ZERO { "-" } else { "" };
        match self.0.bits() {
            ..=66 => self.to_string(),
            bits if self.0.magnitude().count_ones() == 1 => format!("{sign}2^{}", bits - 1),
            _ => format!("{sign}2^{:.3}", self.log2()),
        }
    }
}

/// A modulus as a spec has it: by its distance from a power of two, if that is shorter.
pub(super) fn as_modulus(modulus: &BigInt) -> String {
    let near =
        modulus.bits() - u64::from(!modulus.bit(modulus.bits().saturating_sub(2)) || modulus.bits() == 1);
    let offset = modulus - (BigInt::from(1) << near);
    match offset.bits() {
        0 => format!("2^{near}"),
        bits if 2 * bits < near => format!("2^{near}{offset:+}"),
        _ => modulus.to_string(),
    }
}

pub(super) fn as_coefficient(number: &BigInt) -> String {
    if number.bits() > 32 { format!("{number:#x}") } else { number.to_string() }
}

impl From<i64> for Integer {
    fn from(number: i64) -> Self {
        Self(number.into())
    }
}

impl FromStr for Integer {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        parse_signed(text).map(Self).map_err(|why| ErrorKind::Usage.because(why))
    }
}

impl fmt::Display for Integer {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(formatter)
    }
}

impl Serialize for Integer {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}
