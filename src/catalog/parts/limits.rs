//! Refusing parameters, with the key to blame.

use std::fmt::Display;
use std::ops::RangeInclusive;

use crate::catalog::Needs;
use crate::kernels::bits::BitString;

/// No test takes more samples. Counts then stay exact in an `f64`.
pub(crate) const MAX_SAMPLES: u64 = 1 << 44;
/// What `samples = "all"` stands for.
pub(crate) const ALL_SAMPLES: u64 = 1 << 40;
/// No test keeps more samples in memory.
pub(crate) const MAX_STORED: u64 = 1 << 31;

/// Why a test cannot be run with some parameters.
#[derive(Debug)]
pub(crate) struct Refusal {
    /// The key whose line to point at.
    pub key: String,
    pub message: String,
    /// What the test needs, if it could still be made, with a null law that is only rough.
    pub rough: Option<Needs>,
}

impl Refusal {
    pub fn new(key: &str, message: impl Display) -> Self {
        Self { key: key.into(), message: message.to_string(), rough: None }
    }
}

/// Checks the limits beyond which a test can be made, but its null law is only rough. A battery heeds them like any
/// others. A test that is called by TestU01's name goes beyond them, as it does there, and says so.
#[derive(Default)]
pub(crate) struct Leeway(Option<Refusal>);

impl Leeway {
    pub fn heed(&mut self, check: Result<(), Refusal>) {
        self.0 = self.0.take().or(check.err());
    }

    /// The law holds within `range`, and the test can be made from `least` on.
    pub fn within<T: Copy + PartialOrd + Display>(
        &mut self,
        key: &str,
        value: T,
        range: RangeInclusive<T>,
        least: T,
    ) -> Result<(), Refusal> {
        if !(least..=*range.end()).contains(&value) {
            return within(key, value, range);
        }
        self.heed(within(key, value, range));
        Ok(())
    }

    pub fn grant(self, needs: Needs) -> Result<Needs, Refusal> {
        self.0.map_or(Ok(needs), |refusal| Err(Refusal { rough: Some(needs), ..refusal }))
    }
}

/// Refuses, blaming `key`, unless `condition` holds.
pub(crate) fn require(condition: bool, key: &str, message: impl Display) -> Result<(), Refusal> {
    if condition { Ok(()) } else { Err(Refusal::new(key, message)) }
}

/// Refuses a `value` outside `range`.
pub(crate) fn within<T: PartialOrd + Display>(
    key: &str,
    value: T,
    range: RangeInclusive<T>,
) -> Result<(), Refusal> {
    let (least, most) = (range.start(), range.end());
    require(range.contains(&value), key, format_args!("`{key}` must be from {least} to {most}, not {value}"))
}

/// The description of `bits_per_word`, for [`bit_string`].
pub(crate) const BITS_PER_WORD: (&str, &str) =
    ("bits_per_word", "the top bits taken from each word, 1 to 64");

/// The string of `length` bits, named by `key`, that is made of `bits_per_word` bits of successive words.
pub(crate) fn bit_string(
    key: &str,
    length: usize,
    lengths: RangeInclusive<usize>,
    bits_per_word: u32,
) -> Result<BitString, Refusal> {
    within(key, length, lengths)?;
    within(BITS_PER_WORD.0, bits_per_word, 1..=64)?;
    Ok(BitString { length, bits_per_word })
}
