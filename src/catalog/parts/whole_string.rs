//! The `length` of a test that reads the input as one string of bits, and by default all of a file.

use serde::Deserialize;
use serde_json::{Value, json};

use super::limits::{Refusal, within};
use crate::catalog::{Demand, SuiteOption};

pub(crate) const LENGTH: (&str, &str) =
    ("length", "the bits to test, up to 2^36. The default is all of a file, or else 2^25");

pub(crate) const OPTION: SuiteOption = SuiteOption {
    name: LENGTH.0,
    placeholder: "BITS",
    help: "For nist: the bits in each sequence [default: 1e6, or all of a shorter file]. For rabbit, alphabit and \
           fips140: the bits to test [default: all of a file, else 2^25]. For ais31: the bits at hand [default: \
           those of two trials]",
};

/// The bits that are tested if neither the parameters nor a file give a length.
const DEFAULT: u64 = 1 << 25;
const MOST: u64 = 1 << 36;

#[derive(Clone, Copy, Deserialize)]
pub(crate) struct Length {
    pub length: Option<u64>,
}

impl Length {
    pub fn of(parameters: &Value) -> Self {
        Self::deserialize(parameters).expect("the parameters have been checked")
    }

    pub fn checked(self, least: u64) -> Result<u64, Refusal> {
        let length = self.length.unwrap_or(DEFAULT);
        within(LENGTH.0, length, least..=MOST).map(|()| length)
    }

    /// In whole words, so that a file is cut into words of 32 bits whatever the length.
    pub fn demand(self) -> Demand {
        Demand {
            bits: self.length.unwrap_or(DEFAULT) / 32 * 32,
            open_up_to: self.length.is_none().then_some(MOST),
        }
    }

    /// To fit an input of so many `bits`, if that is known.
    pub fn settled(self, bits: Option<u64>, least: u64) -> Value {
        let fitted = bits.map(|bits| (bits / 32 * 32).clamp(least, MOST));
        json!({ LENGTH.0: self.length.or(fitted).unwrap_or(DEFAULT) })
    }
}
