//! The words that are searched, packed so that a window of them is read 64 bits at a time.

use crate::kernels::{Pages, prefetch};

/// Each word has a *slot* of 8, 16, 32 or 64 bits, and stands at its top. A *lane* is 64 bits from any slot on.
pub(crate) struct Words {
    bytes: Pages<u8>,
    pub width: Width,
    /// The words of the stream before these.
    pub first: usize,
    pub count: usize,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Width {
    pub bits: usize,
    pub slot: usize,
}

impl Width {
    pub fn new(bits: usize) -> Self {
        Self { bits, slot: bits.next_power_of_two().max(8) }
    }

    /// The lowest bit of each slot of a lane. Multiplying by it copies one slot to all.
    pub fn lowest_bits(self) -> u64 {
        u64::MAX / self.slot_mask()
    }

    pub fn slot_mask(self) -> u64 {
        u64::MAX >> (64 - self.slot)
    }

    /// The place in a window of this `bit` of this `word`, where 0 is the lowest and the first.
    pub fn place(self, word: usize, bit: usize) -> usize {
        (word + 1) * self.slot - self.bits + bit
    }

    /// The word and the bit at this `place`.
    pub fn word_and_bit(self, place: usize) -> (usize, usize) {
        (place / self.slot, place % self.slot + self.bits - self.slot)
    }
}

impl Words {
    /// Lanes are read in whole batches, which may reach so many bytes beyond the last word.
    pub const SPARE: usize = 1 << 14;

    /// With room for so many words.
    pub fn new(width: Width, first: usize, room: usize) -> Self {
        Self { bytes: Pages::zeroed(room * width.slot / 8 + Self::SPARE), width, first, count: 0 }
    }

    /// Adds `values` that have their bits at the top.
    pub fn extend(&mut self, values: &[u64]) {
        fn pack<const BYTES: usize>(values: &[u64], room: &mut [u8]) {
            for (slot, value) in room.as_chunks_mut::<BYTES>().0.iter_mut().zip(values) {
                slot.copy_from_slice(&(value >> (64 - 8 * BYTES)).to_le_bytes()[..BYTES]);
            }
        }
        let room = &mut self.bytes[self.count * self.width.slot / 8..];
        match self.width.slot {
            8 => pack::<1>(values, room),
            16 => pack::<2>(values, room),
            32 => pack::<4>(values, room),
            _ => pack::<8>(values, room),
        }
        self.count += values.len();
    }

    /// The same for every stream that starts with the same words, and otherwise as good as random.
    pub fn fingerprint(&self) -> u64 {
        crc32fast::hash(&self.bytes[..256]).into()
    }
}

/// The sequence Y(k) = X(k + distance) ∘ X(k) of the words X. Each Y(k) is a one-to-one function of its latest word, so
/// that Y is as random as a sound X.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Derivation {
    pub operation: Operation,
    pub distance: usize,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Operation {
    Minus,
    Plus,
    Xor,
}

/// The words, or a sequence that is derived from them as it is read.
#[derive(Clone, Copy)]
pub(super) struct Sequence<'a> {
    later: &'a [u8],
    earlier: &'a [u8],
    /// As in [`Words`].
    pub first: usize,
    pub count: usize,
    slot_bytes: usize,
    is_plain: bool,
    /// One formula serves every derivation, and all slots of a lane at once. These masks are its constants.
    below_top: u64,
    negated: u64,
    added: u64,
    carried: u64,
    xored: u64,
}

impl<'a> Sequence<'a> {
    /// Of the `words`, read as words of this `width`.
    pub fn new(words: &'a Words, width: Width, derivation: Option<Derivation>) -> Self {
        let lowest = width.lowest_bits();
        let top = lowest << (width.slot - 1);
        let (negated, added, carried, xored) = match derivation.map(|derivation| derivation.operation) {
            None => (0, 0, 0, 0),
            Some(Operation::Minus) => (u64::MAX, !top, lowest, top),
            Some(Operation::Plus) => (0, !top, 0, top),
            Some(Operation::Xor) => (0, 0, 0, u64::MAX),
        };
        let distance = derivation.map_or(0, |derivation| derivation.distance);
        let slot_bytes = width.slot / 8;
        Self {
            later: &words.bytes[distance * slot_bytes..],
            earlier: &words.bytes,
            first: words.first * words.width.slot / width.slot,
            count: words.count * words.width.slot / width.slot - distance,
            slot_bytes,
            is_plain: derivation.is_none(),
            below_top: !top,
            negated,
            added,
            carried,
            xored,
        }
    }

    #[inline(always)]
    fn derive(&self, later: [u8; 8], earlier: [u8; 8]) -> u64 {
        let later = u64::from_le_bytes(later);
        let earlier = u64::from_le_bytes(earlier) ^ self.negated;
        // Without their top bits the slots add up with no carry from one to the next.
        let sum = (later & self.below_top).wrapping_add(earlier & self.added).wrapping_add(self.carried);
        sum ^ (later & !self.below_top) ^ (earlier & self.xored)
    }

    /// That lane of the window which starts at Y(k).
    #[inline(always)]
    pub fn lane(&self, k: usize, lane: usize) -> u64 {
        let start = k.wrapping_mul(self.slot_bytes).wrapping_add(lane << 3);
        let read = |bytes: &[u8]| *bytes[start..].first_chunk().expect("there are spare bytes");
        if self.is_plain {
            u64::from_le_bytes(read(self.later))
        } else {
            self.derive(read(self.later), read(self.earlier))
        }
    }

    /// Asks for so many `lanes` from Y(k) on to be brought into cache.
    #[inline(always)]
    pub fn prefetch(self, k: usize, lanes: usize) {
        let start = k * self.slot_bytes;
        (start..start + 8 * lanes).step_by(64).for_each(|line| prefetch(self.later, line));
    }

    /// Calls `each` with the `items` in turn, and that `lane` of the window at which each of the `rows` has its `start`.
    #[inline(always)]
    pub fn gather<R>(
        self,
        rows: &[R],
        lane: usize,
        items: &mut [u64],
        start: impl Fn(&R) -> u32,
        each: impl Fn(&mut u64, u64),
    ) {
        let later = &self.later[lane << 3..];
        let earlier = &self.earlier[lane << 3..][..later.len()];
        let read = |bytes: &[u8], row: &R| {
            let start = (start(row) as usize).wrapping_mul(self.slot_bytes as u32 as usize);
            *bytes[start..start.wrapping_add(8)].first_chunk().expect("there are eight")
        };
        if self.is_plain {
            for (item, row) in items.iter_mut().zip(rows) {
                each(item, u64::from_le_bytes(read(later, row)));
            }
        } else {
            for (item, row) in items.iter_mut().zip(rows) {
                each(item, self.derive(read(later, row), read(earlier, row)));
            }
        }
    }

    /// Calls `each` with the `items` in turn, and the successive lanes from Y(k) on.
    #[inline(always)]
    pub fn with_lanes(self, k: usize, items: &mut [u64], each: impl Fn(&mut u64, u64)) {
        let length = items.len();
        let from = |bytes: &'a [u8]| &bytes[k * self.slot_bytes..].as_chunks().0[..length];
        let later = from(self.later);
        let earlier = from(self.earlier);
        if self.is_plain {
            (0..length).for_each(|index| each(&mut items[index], u64::from_le_bytes(later[index])));
        } else {
            (0..length).for_each(|index| each(&mut items[index], self.derive(later[index], earlier[index])));
        }
    }
}
