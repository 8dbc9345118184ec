//! Bit strings, and counts of bits.

use super::{scalar, vectorized};

const LANES: usize = 8;
/// No byte overflows in counting so many words.
const MOST_COUNTED: usize = 128;

/// A word whose top `bits` bits are set, for 1 ≤ `bits` ≤ 64.
#[inline(always)]
pub(crate) fn top_mask(bits: u32) -> u64 {
    u64::MAX << (64 - bits)
}

/// Bit i is set if `holds(i)`. Where that is a comparison, it takes a few vector instructions.
#[inline(always)]
pub(crate) fn flags(holds: impl Fn(usize) -> bool) -> u64 {
    let mut flags = 0;
    for place in 0..64 {
        flags |= u64::from(holds(place)) << place;
    }
    flags
}

/// The places of the set bits, the lowest first.
#[inline(always)]
pub(crate) fn places(mut flags: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let place = (flags != 0).then_some(flags.trailing_zeros() as usize);
        flags &= flags.wrapping_sub(1);
        place
    })
}

/// A string of `length` bits made of the top `bits_per_word` bits of successive words. Each string starts
/// at a fresh word: what its last word has to spare is not used.
#[derive(Clone, Copy, Debug)]
pub(crate) struct BitString {
    pub length: usize,
    pub bits_per_word: u32,
}

impl BitString {
    /// The words that one string is made of.
    pub fn words(self) -> usize {
        self.length.div_ceil(self.bits_per_word as usize)
    }

    /// The 64-bit limbs that hold one string.
    pub fn limbs(self) -> usize {
        self.length.div_ceil(64)
    }

    /// The bits that the last word gives.
    pub fn last_bits(self) -> u32 {
        (self.length - 1) as u32 % self.bits_per_word + 1
    }

    /// Packs the strings that `words` make. Each goes from the top of a fresh limb down, and zeros follow it.
    pub fn pack(self, words: &[u64], limbs: &mut [u64]) {
        pack(self, words, limbs);
    }
}

vectorized! {
    fn pack(string: BitString, words: &[u64], limbs: &mut [u64]) {
        let (bits, mask) = (string.bits_per_word, top_mask(string.bits_per_word));
        let last_mask = top_mask((string.length - 1) as u32 % 64 + 1);
        for (words, limbs) in words.chunks_exact(string.words()).zip(limbs.chunks_exact_mut(string.limbs())) {
            let (last, limbs) = limbs.split_last_mut().expect("a string has a bit");
            let (mut words, mut limb, mut filled) = (words.iter(), 0, 0u32);
            for whole in limbs {
                for word in words.by_ref() {
                    limb |= (word & mask).wrapping_shr(filled);
                    filled = filled.wrapping_add(bits);
                    if filled >= 64 {
                        filled -= 64;
                        (*whole, limb) = (limb, (word & mask).unbounded_shl(bits.wrapping_sub(filled)));
                        break;
                    }
                }
            }
            for word in words {
                scalar();
                limb |= (word & mask).wrapping_shr(filled);
                filled = filled.wrapping_add(bits);
            }
            *last = limb & last_mask;
        }
    }

    /// Adds to `ones[i]` the number of words in which bit i, counted from the top, is set.
    pub(crate) fn count_by_position(words: &[u64], ones: &mut [u64; 64]) {
        // Carry-save adders leave, of each 16 words, one whose bits count 16 each (Harley and Seal).
        let (groups, rest) = words.as_chunks::<{ 16 * LANES }>();
        let mut digits = [[0; LANES]; 4];
        for groups in groups.chunks(MOST_COUNTED / LANES) {
            let mut sixteens = [[0; LANES]; MOST_COUNTED / LANES];
            for (sixteens, group) in sixteens.iter_mut().zip(groups) {
                scalar();
                for lane in 0..LANES {
                    let mut carries: [u64; 16] = std::array::from_fn(|index| group[index * LANES + lane]);
                    for (level, digit) in digits.iter_mut().enumerate() {
                        for pair in 0..8 >> level {
                            let (a, b, c) = (carries[2 * pair], carries[2 * pair + 1], digit[lane]);
                            (carries[pair], digit[lane]) = (a & b | (a ^ b) & c, a ^ b ^ c);
                        }
                    }
                    sixteens[lane] = carries[0];
                }
            }
            count_in_bytes(sixteens[..groups.len()].as_flattened(), 16, ones);
        }
        for (level, digit) in digits.iter().enumerate() {
            count_in_bytes(digit, 1 << level, ones);
        }
        count_in_bytes(rest, 1, ones);
    }
}

/// The same with eight one-byte counters to a register, for at most `MOST_COUNTED` words of some `weight`.
#[inline(always)]
fn count_in_bytes(words: &[u64], weight: u64, ones: &mut [u64; 64]) {
    const LOW_BIT_OF_EACH_BYTE: u64 = 0x0101_0101_0101_0101;
    let mut counters = [0u64; 8];
    for word in words {
        for (bit, counter) in counters.iter_mut().enumerate() {
            *counter = counter.wrapping_add(word >> (7 - bit) & LOW_BIT_OF_EACH_BYTE);
        }
    }
    for (byte, ones) in ones.as_chunks_mut::<8>().0.iter_mut().enumerate() {
        for (ones, counter) in ones.iter_mut().zip(counters) {
            *ones = ones.wrapping_add((counter >> (56 - 8 * byte) & 0xff).wrapping_mul(weight));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernels::testing::{on_each_instruction_set, words};

    fn bit(word: u64, from_top: usize) -> u64 {
        word >> (63 - from_top) & 1
    }

    #[test]
    fn packing_equals_copying_bit_by_bit() {
        on_each_instruction_set(|| {
            for bits_per_word in 1..=64 {
                for length in [1, 60, 64, 65, 128, 150, 1000] {
                    let string = BitString { length, bits_per_word };
                    let words = words(length as u64, string.words());
                    let mut limbs = vec![u64::MAX; string.limbs()];
                    string.pack(&words, &mut limbs);
                    let each = bits_per_word as usize;
                    for i in 0..64 * limbs.len() {
                        let expected = if i < length { bit(words[i / each], i % each) } else { 0 };
                        assert_eq!(bit(limbs[i / 64], i % 64), expected, "{string:?}, bit {i}");
                    }
                }
            }
        });
    }

    #[test]
    fn positional_counts_equal_a_plain_loop() {
        on_each_instruction_set(|| {
            for words in [words(1, 5001), vec![u64::MAX; 5001]] {
                let mut ones = [0; 64];
                count_by_position(&words, &mut ones);
                assert_eq!(
                    ones,
                    std::array::from_fn(|i| words.iter().map(|&word| bit(word, i)).sum::<u64>())
                );
            }
        });
    }
}
