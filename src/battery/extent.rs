//! How much of the stream a test reads.

use super::document::Section;
use crate::error::Result;

/// An open-ended run ends after so many words, and `samples = "all"` stands for so many samples.
pub(crate) const ALL: u64 = 1 << 40;
/// Thinning keeps or skips stretches of this many words, which is longer than any test's memory of them.
const STRETCH: u64 = 1 << 20;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Extent {
    /// Its `samples`, from the first word.
    Fixed,
    /// All words up to `thin_after`, and from there one stretch in every `thin`.
    Open { thin_after: u64, thin: u64, turn: u64 },
}

impl Extent {
    pub const KEYS: [&str; 2] = ["thin", "thin_after"];

    /// For the test at this `index` in the battery. Tests take their stretches in turn, to spread the work.
    pub(super) fn read(section: &Section, is_open: bool, index: usize) -> Result<Self> {
        let given = section.parameters(&Self::KEYS)?;
        let number = |key: &str, default, most| match given.get(key) {
            None => Ok(default),
            Some(_) if !is_open => {
                Err(section.error(key, format!("`{key}` is for a test with samples = \"all\"")))
            }
            Some(value) => value.as_u64().filter(|value| (default..=most).contains(value)).ok_or_else(|| {
                section.error(key, format!("`{key}` must be a whole number from {default} to {most}"))
            }),
        };
        let (thin, thin_after) = (number("thin", 1, 1 << 16)?, number("thin_after", 0, ALL)?);
        Ok(if is_open { Self::Open { thin_after, thin, turn: index as u64 % thin } } else { Self::Fixed })
    }

    /// The position of the word that is read after so many others.
    pub fn position_of(self, read: u64) -> u64 {
        let Self::Open { thin_after, thin, turn } = self else { return read };
        let whole = thin_after.div_ceil(STRETCH);
        let Some(thinned) = (read / STRETCH).checked_sub(whole) else { return read };
        let first = whole + (turn + thin - whole % thin) % thin;
        (first + thinned * thin) * STRETCH + read % STRETCH
    }

    /// Whether the word at `position` is read, and for how many words that stays so.
    pub fn stretch_at(self, position: u64) -> (bool, u64) {
        match self {
            Self::Fixed => (true, u64::MAX),
            Self::Open { thin_after, thin, turn } => {
                let stretch = position / STRETCH;
                (stretch * STRETCH < thin_after || stretch % thin == turn, STRETCH - position % STRETCH)
            }
        }
    }
}
