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
