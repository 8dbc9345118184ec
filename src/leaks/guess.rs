//! What is guessed of a generator: in which windows to look, and which xor of their bits is biased.

use std::collections::BTreeSet;

use super::words::{Derivation, Width};

/// Some bits of a window, by their [places](Width::place).
pub(crate) type Bits = BTreeSet<usize>;

/// The windows to look at. Each gives a *row*: its own bits, or their xor with those of an earlier window.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Frame {
    /// That of the words, or another if they are taken to be joined or cut from those of the generator.
    pub width: Width,
    pub derivation: Option<Derivation>,
    /// A window starts at each k that leaves the remainder `phase` when divided by `stride`, a power of two below 64.
    pub stride: usize,
    pub phase: usize,
    /// Only windows are kept in which these bits are 0, and these are 1. Together they are the *sieve*.
    pub zeros: Bits,
    pub ones: Bits,
    /// If there are such bits, a window is compared with the last one in which they were the same.
    pub key: Bits,
}

impl Frame {
    /// All windows of the words as they are.
    pub fn plain(width: Width) -> Self {
        let [zeros, ones, key] = Default::default();
        Self { width, derivation: None, stride: 1, phase: 0, zeros, ones, key }
    }

    /// The bits of the sieve and of the key.
    pub fn conditions(&self) -> Bits {
        self.zeros.iter().chain(&self.ones).chain(&self.key).copied().collect()
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Guess {
    pub frame: Frame,
    /// The bits of a row whose xor is biased.
    pub parity: Bits,
}

impl Guess {
    /// What is tested if nothing better was found: the lowest bit of each word.
    pub fn trivial(width: Width) -> Self {
        Self { frame: Frame::plain(width), parity: Bits::from([width.place(0, 0)]) }
    }

    /// All the bits that it reads.
    pub fn bits(&self) -> Bits {
        &self.frame.conditions() | &self.parity
    }

    /// The words of its window.
    pub fn span(&self) -> usize {
        self.bits().last().map_or(0, |last| last / self.frame.width.slot + 1)
    }

    /// The same guess, in a window that starts with the first word that it reads.
    pub fn trimmed(mut self) -> Self {
        let slot = self.frame.width.slot;
        let unread = self.bits().first().map_or(0, |first| first / slot);
        let Frame { zeros, ones, key, .. } = &mut self.frame;
        for bits in [zeros, ones, key, &mut self.parity] {
            *bits = bits.iter().map(|place| place - unread * slot).collect();
        }
        self.frame.phase = (self.frame.phase + unread) % self.frame.stride;
        self
    }

    /// Whether the parity has a bit that no earlier window has read, and that is no condition. On a sound source each row
    /// is then a fair coin whatever came before, and the number of odd rows is exactly binomial.
    pub fn is_prediction(&self) -> bool {
        let conditions = self.frame.conditions();
        let word = |place: &usize| place / self.frame.width.slot;
        let latest = conditions.iter().chain(&self.parity).map(word).max();
        self.parity.difference(&conditions).any(|place| Some(word(place)) == latest)
    }
}

/// Each lane of a window that has some of these `bits`, with their mask.
pub(super) fn lane_masks(bits: &Bits) -> Vec<(usize, u64)> {
    masks(bits, 64)
}

/// The same for pieces of any `length` that divides 64.
pub(super) fn masks(bits: &Bits, length: usize) -> Vec<(usize, u64)> {
    let mut masks: Vec<(usize, u64)> = Vec::new();
    for place in bits {
        match masks.last_mut() {
            Some((piece, mask)) if *piece == place / length => *mask |= 1 << (place % length),
            _ => masks.push((place / length, 1 << (place % length))),
        }
    }
    masks
}

#[cfg(test)]
mod tests {
    use super::*;

    fn guess(parity: &[usize], zeros: &[usize]) -> Guess {
        let frame = Frame {
            zeros: zeros.iter().copied().collect(),
            stride: 4,
            phase: 3,
            ..Frame::plain(Width::new(8))
        };
        Guess { frame, parity: parity.iter().copied().collect() }
    }

    #[test]
    fn a_prediction_has_a_free_bit_in_its_latest_word() {
        assert!(guess(&[1, 9], &[10]).is_prediction());
        assert!(!guess(&[1, 9], &[9]).is_prediction());
        assert!(!guess(&[1, 9], &[16]).is_prediction());
        assert!(!guess(&[], &[]).is_prediction());
    }

    #[test]
    fn trimming_moves_the_phase_with_the_window() {
        let mut trimmed = guess(&[1, 9], &[2]);
        trimmed.frame.phase = 1;
        assert_eq!(guess(&[17, 25], &[18]).trimmed(), trimmed);
    }
}
