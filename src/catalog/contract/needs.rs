//! What a test asks of its source and of the machine.

use crate::source::Field;

/// The data and memory that a test needs.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Needs {
    /// The most groups that it reads.
    pub groups: u64,
    /// The values that must arrive together.
    pub group: usize,
    pub bits: Bits,
    /// The most bytes that it holds on a sound source.
    pub memory: u64,
}

/// The bits that a test reads in each value.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Bits {
    /// The top so many.
    Top(u32),
    /// All that there are, which must be at least so many.
    AtLeast(u32),
    /// All that there are, as one string. `groups` then counts bits, and `group` is 1.
    String,
    /// Each as a plain whole number, through no view. `groups` is only a limit: the test is looked at wherever the
    /// input ends.
    Whole,
}

impl Needs {
    /// The most values of this `field` that it reads.
    pub fn values(&self, field: Field) -> u64 {
        match self.bits {
            Bits::String => self.groups.div_ceil(field.value_bits().into()),
            _ => self.groups.saturating_mul(self.group as u64),
        }
    }
}
