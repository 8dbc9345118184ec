//! The top bits of successive words, packed into one string.

use super::bits::top_mask;
use super::vectorized;

/// A growing string of bits, from the top of its first limb down.
pub(crate) struct PackedBits {
    bits_per_word: u32,
    length: usize,
    /// The string, zeros to the end of the next limb, and then room.
    limbs: Vec<u64>,
    scratch: [Vec<u64>; 2],
}

impl PackedBits {
    pub fn new(bits_per_word: u32) -> Self {
        Self { bits_per_word, length: 0, limbs: vec![0; 2], scratch: Default::default() }
    }

    /// The bytes that it holds for a string of `length` bits.
    pub fn memory(length: u64) -> u64 {
        length / 4 + (1 << 15)
    }

    /// In bits.
    pub fn length(&self) -> usize {
        self.length
    }

    /// The string, then zeros to the end of a limb, and then a whole limb of them.
    pub fn limbs(&self) -> &[u64] {
        &self.limbs[..self.length / 64 + 2]
    }

    /// Adds the top bits of each value.
    pub fn extend(&mut self, values: &[u64]) {
        self.append(values, self.bits_per_word);
    }

    /// Adds the top `bits` bits of each value.
    pub fn append(&mut self, values: &[u64], bits: u32) {
        let length = self.length + values.len() * bits as usize;
        self.limbs.resize(self.limbs.len().max(length / 64 + 2), 0);
        pack(values, bits, &mut self.limbs, self.length, &mut self.scratch);
        self.limbs[length / 64 + 1] = 0;
        self.length = length;
    }

    /// Drops all but the last `length` bits.
    pub fn keep_last(&mut self, length: usize) {
        let Some(start) = self.length.checked_sub(length) else { return };
        for index in 0..=length / 64 {
            self.limbs[index] = window(&self.limbs, start + 64 * index);
        }
        self.limbs[length / 64 + 1] = 0;
        self.length = length;
    }

    /// Becomes the string of these values alone.
    pub fn replace(&mut self, values: &[u64]) {
        self.keep_last(0);
        self.extend(values);
    }
}

/// The 64 bits that start `offset` bits into `first`, for an offset under 64.
#[inline(always)]
pub(crate) fn across(first: u64, second: u64, offset: u32) -> u64 {
    first.wrapping_shl(offset) | (second >> 1).wrapping_shr(!offset)
}

/// The 64 bits from bit `start` on. Zeros follow the limbs.
#[inline(always)]
pub(crate) fn window(limbs: &[u64], start: usize) -> u64 {
    let limb = |index: usize| limbs.get(index).copied().unwrap_or(0);
    across(limb(start / 64), limb(start / 64 + 1), start as u32)
}

vectorized! {
    /// Neighbours are joined, many at once, until they fill most of a word. Few are then left to place one by one.
    fn pack(
        mut values: &[u64],
        bits: u32,
        limbs: &mut [u64],
        mut length: usize,
        scratch: &mut [Vec<u64>; 2],
    ) {
        let rounds = (64 / bits).ilog2();
        if rounds > 0 {
            let whole;
            (whole, values) = values.split_at(values.len() >> rounds << rounds);
            let [joined, spare] = scratch;
            let mut count = join_pairs(whole, bits, joined);
            for round in 1..rounds {
                count = join_pairs(&joined[..count], bits << round, spare);
                std::mem::swap(joined, spare);
            }
            length = place(&joined[..count], bits << rounds, limbs, length);
        }
        place(values, bits, limbs, length);
    }
}

/// Returns the number of pairs.
#[inline(always)]
fn join_pairs(values: &[u64], bits: u32, joined: &mut Vec<u64>) -> usize {
    let pairs = values.as_chunks().0;
    joined.resize(joined.len().max(pairs.len()), 0);
    for (joined, [first, second]) in joined.iter_mut().zip(pairs) {
        *joined = first & top_mask(bits) | second >> bits;
    }
    pairs.len()
}

/// Writes after the first `length` bits, and returns the new length.
#[inline(always)]
fn place(values: &[u64], bits: u32, limbs: &mut [u64], length: usize) -> usize {
    let mut index = length / 64;
    let mut filled = length as u32 % 64;
    let mut limb = limbs[index];
    for value in values {
        let field = value & top_mask(bits);
        limb |= field.wrapping_shr(filled);
        let next = filled.wrapping_add(bits);
        if next >= 64 {
            limbs[index] = limb;
            index += 1;
            limb = field << 1 << (63 - filled);
        }
        filled = next % 64;
    }
    limbs[index] = limb;
    64 * index + filled as usize
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernels::testing::{on_each_instruction_set, words};

    #[test]
    fn equals_a_list_of_bits() {
        on_each_instruction_set(|| {
            for bits in 1..=64 {
                let mut packed = PackedBits::new(bits);
                let mut plain = Vec::new();
                for (count, kept) in [(3, 500), (200, 129), (0, 64), (77, 0), (128, 1), (1, 0)] {
                    let values = words(count as u64, count);
                    packed.extend(&values);
                    plain
                        .extend(values.iter().flat_map(|value| (0..bits).map(move |bit| value << bit >> 63)));
                    assert_eq!(packed.length(), plain.len());
                    for index in 0..64 * packed.limbs().len() {
                        assert_eq!(window(packed.limbs(), index) >> 63, *plain.get(index).unwrap_or(&0));
                    }
                    packed.keep_last(kept);
                    plain.drain(..plain.len().saturating_sub(kept));
                }
            }
        });
    }
}
