//! How much of the stream a test reads.

use serde_json::{Value, json};

use super::document::Section;
use crate::error::Result;

/// An open-ended run ends after so many words, and `samples = "all"` stands for so many samples.
pub(crate) const ALL: u64 = 1 << 40;
/// Thinning keeps or skips stretches of this many words, which is longer than any test's memory of them.
const STRETCH: u64 = 1 << 20;
/// The default of `share_after`, in bytes.
const UNTHINNED: u64 = 256 << 20;
/// The default of `again_after`, in words.
const AGAIN_AFTER: u64 = 1 << 22;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Extent {
    /// Its `samples`, from the first word.
    Fixed,
    /// The same, and then anew so many `times` in each doubling from word `after` on, and at the end of the input.
    Again { times: u64, after: u64 },
    /// All words up to `thin_after`, and from there one stretch in every `thin`, at a fixed `turn`.
    Open { thin_after: u64, thin: u64, turn: u64 },
    /// All of the first bytes, and `after` them one stretch in every `share`, which a hash picks.
    Shared { after: u64, share: u64, salt: u64 },
}

/// Which stretches of one source an open-ended test reads.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Thinning {
    length: u64,
    /// The stretches that are all read.
    whole: u64,
    one_in: u64,
    pick: Pick,
}

#[derive(Clone, Copy, Debug)]
enum Pick {
    Turn(u64),
    Hash { salt: u64 },
}

impl Extent {
    pub const KEYS: [&str; 6] = ["thin", "thin_after", "share", "share_after", "again", "again_after"];

    /// For the test at this `index` in the battery. Tests take different stretches, to spread the work.
    pub(super) fn read(section: &Section, is_open: bool, index: usize) -> Result<Self> {
        let given = section.parameters(&Self::KEYS)?;
        let number = |key: &str, least, most| match given.get(key) {
            None => Ok(None),
            Some(_) if is_open && key.starts_with("again") => {
                Err(section.error(key, format!("`{key}` is for a test with a fixed number of samples")))
            }
            Some(_) if !is_open && !key.starts_with("again") => {
                Err(section.error(key, format!("`{key}` is for a test with samples = \"all\"")))
            }
            Some(value) => {
                value.as_u64().filter(|value| (least..=most).contains(value)).map(Some).ok_or_else(|| {
                    section.error(key, format!("`{key}` must be a whole number from {least} to {most}"))
                })
            }
        };
        let thinned = (number("thin", 1, 1 << 16)?, number("thin_after", 0, ALL)?);
        let shared = (number("share", 1, 1 << 16)?, number("share_after", 1 << 16, ALL)?);
        match (thinned, shared, number("again", 1, 256)?, number("again_after", 1, ALL)?) {
            (.., Some(times), after) => Ok(Self::Again { times, after: after.unwrap_or(AGAIN_AFTER) }),
            (.., None, Some(_)) => Err(section.error("again_after", "`again_after` goes with `again`")),
            _ if !is_open => Ok(Self::Fixed),
            ((thin, thin_after), (None, None), ..) => {
                let thin = thin.unwrap_or(1);
                Ok(Self::Open { thin_after: thin_after.unwrap_or(0), thin, turn: index as u64 % thin })
            }
            ((None, None), (share, after), ..) => Ok(Self::Shared {
                after: after.unwrap_or(UNTHINNED),
                share: share.unwrap_or(1),
                salt: index as u64,
            }),
            _ => Err(section.error("thin", "give `share` or `thin`, not both")),
        }
    }

    /// Its keys in a battery file.
    pub(super) fn keys(self) -> Value {
        match self {
            Self::Fixed => json!({}),
            Self::Again { times, after } => json!({ "again": times, "again_after": after }),
            Self::Open { thin_after, thin, .. } => {
                json!({ "samples": "all", "thin": thin, "thin_after": thin_after })
            }
            Self::Shared { after, share, .. } => {
                json!({ "samples": "all", "share": share, "share_after": after })
            }
        }
    }

    /// Whether the test has `samples = "all"`.
    pub fn is_open(self) -> bool {
        matches!(self, Self::Open { .. } | Self::Shared { .. })
    }

    /// With no word skipped.
    pub(super) fn unthinned(self) -> Self {
        if self.is_open() { Self::Open { thin_after: 0, thin: 1, turn: 0 } } else { self }
    }

    /// For words of so many bytes.
    pub fn thinning(self, word_bytes: u64) -> Thinning {
        match self {
            Self::Open { thin_after, thin, turn } => Thinning {
                length: STRETCH,
                whole: thin_after.div_ceil(STRETCH),
                one_in: thin,
                pick: Pick::Turn(turn),
            },
            Self::Shared { after, share, salt } => {
                let words = after.div_ceil(word_bytes);
                let length = STRETCH.min((words / 32).next_power_of_two());
                Thinning { length, whole: words.div_ceil(length), one_in: share, pick: Pick::Hash { salt } }
            }
            Self::Fixed | Self::Again { .. } => Thinning::NONE,
        }
    }

    /// The first word of the next round of a test of so many `words`, whose last round ended at `position`.
    pub fn next_round(self, position: u64, words: u64) -> Option<u64> {
        let Self::Again { times, after } = self else { return None };
        let from = position.max(after).max(words);
        let doubling = 1 << from.ilog2();
        let step = (doubling / times.next_power_of_two()).max(words.next_power_of_two());
        Some(from.next_multiple_of(step))
    }
}

impl Thinning {
    pub const NONE: Self = Self { length: STRETCH, whole: 0, one_in: 1, pick: Pick::Turn(0) };

    /// The stretch that is read of the `group`-th `one_in` after the whole ones.
    fn picked(self, group: u64) -> u64 {
        let within = match self.pick {
            Pick::Turn(turn) => (turn + self.one_in - self.whole % self.one_in) % self.one_in,
            // SplitMix64's mixer.
            Pick::Hash { salt } => {
                let mixed = (group << 12 ^ salt).wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
                let mixed = (mixed ^ mixed >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
                ((mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb) >> 32) % self.one_in
            }
        };
        self.whole + group * self.one_in + within
    }

    /// The position of the word that is read after so many others.
    pub fn position_of(self, read: u64) -> u64 {
        (read / self.length)
            .checked_sub(self.whole)
            .map_or(read, |group| self.picked(group) * self.length + read % self.length)
    }

    /// Whether the word at `position` is read, and for how many words that stays so.
    pub fn stretch_at(self, position: u64) -> (bool, u64) {
        let stretch = position / self.length;
        let is_read =
            stretch.checked_sub(self.whole).is_none_or(|later| self.picked(later / self.one_in) == stretch);
        (is_read, self.length - position % self.length)
    }

    /// The first word that is read from `position` on.
    pub fn next_read(self, position: u64) -> u64 {
        let stretch = position / self.length;
        let Some(group) = stretch.checked_sub(self.whole).map(|later| later / self.one_in) else {
            return position;
        };
        let next = Some(self.picked(group)).filter(|&picked| picked >= stretch);
        position.max(next.unwrap_or_else(|| self.picked(group + 1)) * self.length)
    }

    /// Whether a test that leans at `position` is given the words that it would skip before twice that.
    pub fn follows_leads_at(self, position: u64) -> bool {
        matches!(self.pick, Pick::Hash { .. }) && self.one_in > 1 && 2 * position > self.whole * self.length
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_hash_picks_one_stretch_of_each_group_and_every_phase_in_time() {
        let thinning = Extent::Shared { after: 1 << 28, share: 16, salt: 3 }.thinning(4);
        let read: Vec<u64> =
            (0..64 + 16 * 400).filter(|stretch| thinning.stretch_at(stretch * STRETCH + 5).0).collect();
        assert!(read.len() == 64 + 400 && read[..64].iter().copied().eq(0..64));
        assert!(
            (0..)
                .zip(&read)
                .all(|(count, stretch)| thinning.position_of(count * STRETCH + 5) == stretch * STRETCH + 5)
        );
        assert!((0..16).all(|phase| read[64..].iter().filter(|stretch| *stretch % 16 == phase).count() > 10));
    }

    #[test]
    fn rounds_are_spread_over_each_doubling_and_never_overlap() {
        let starts = |times, words| {
            let extent = Extent::Again { times, after: 1024 };
            std::iter::successors(Some(0), move |start| extent.next_round(start + words, words))
                .take(7)
                .collect::<Vec<_>>()
        };
        assert_eq!(starts(2, 100), [0, 1024, 1536, 2048, 3072, 4096, 6144]);
        assert_eq!(starts(4, 3000), [0, 4096, 8192, 12_288, 16_384, 20_480, 24_576]);
    }
}
