//! Bit strings, and counts of bits.

use fearless_simd::prelude::*;
use fearless_simd::{u8x64, u64x8};

use super::{Lane, scalar, vectorized, with_simd};

/// Bits are counted in groups of 16 vectors, which have so many bytes.
const GROUP: usize = 16 * 64;
/// With so many groups, the counts of all 8 lanes together fit a byte.
const MOST_GROUPS: usize = 31;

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

/// The same where `holds` compares lanes of this type. The compiler would widen each narrow answer to 64 bits, so they are
/// made bytes, of which one instruction gathers sixteen.
#[inline(always)]
#[allow(unsafe_code)]
pub(crate) fn lane_flags<L: Lane>(holds: impl Fn(usize) -> bool) -> u64 {
    if L::WIDTH == 64 {
        return flags(holds);
    }
    let mut answers = [0u8; 64];
    for (place, answer) in answers.iter_mut().enumerate() {
        *answer = u8::from(holds(place)).wrapping_neg();
    }
    let mut flags = 0;
    #[cfg(target_arch = "x86_64")]
    for (index, &sixteen) in answers.as_chunks::<16>().0.iter().enumerate() {
        // SAFETY: every x86-64 processor has SSE2.
        let gathered = unsafe { std::arch::x86_64::_mm_movemask_epi8(bytemuck::cast(sixteen)) };
        flags |= u64::from(gathered as u16) << (16 * index);
    }
    // Byte j keeps its bit j, and the product adds all bytes up in the top one.
    #[cfg(not(target_arch = "x86_64"))]
    for (index, &eight) in answers.as_chunks::<8>().0.iter().enumerate() {
        let gathered =
            (u64::from_le_bytes(eight) & 0x8040_2010_0804_0201).wrapping_mul(u64::MAX / 0xff) >> 56;
        flags |= gathered << (8 * index);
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

/// The places of the ones in a string of up to 2^16 `flags`, in order.
#[inline(always)]
pub(crate) fn list_places<'a>(flags: &[u64], room: &'a mut Vec<u16>) -> &'a [u16] {
    room.resize(room.len().max(64 * flags.len() + 8), 0);
    let mut count = 0usize;
    for (index, &(mut flags)) in flags.iter().enumerate() {
        let first = (index << 6) as u16;
        let end = count.wrapping_add(flags.count_ones() as usize);
        // Eight are written whether or not there are so many, which costs less than a branch that is hard to foresee.
        loop {
            for place in &mut room[count..][..8] {
                *place = first.wrapping_add(flags.trailing_zeros() as u16);
                flags &= flags.wrapping_sub(1);
            }
            count = count.wrapping_add(8);
            if flags == 0 {
                break;
            }
        }
        count = end;
    }
    &room[..count]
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
        // Neighbours are first joined, many at once, so that fewer are left to place one by one.
        let fits =
            |&parts: &usize| self.words().is_multiple_of(parts) && parts as u32 * self.bits_per_word <= 64;
        let Some(parts) = [8, 6, 5, 4, 3, 2].into_iter().find(fits) else { return pack(self, words, limbs) };
        let mut joined = vec![0; words.len() / parts];
        join(words, parts, self.bits_per_word, &mut joined);
        Self { bits_per_word: parts as u32 * self.bits_per_word, ..self }.pack(&joined, limbs);
    }
}

#[inline(always)]
fn join_each<const PARTS: usize>(words: &[u64], bits: u32, joined: &mut [u64]) {
    for (joined, words) in joined.iter_mut().zip(words.as_chunks::<PARTS>().0) {
        *joined = (0..PARTS)
            .fold(0, |all, part| all | (words[part] & top_mask(bits)).wrapping_shr(part as u32 * bits));
    }
}

vectorized! {
    fn join(words: &[u64], parts: usize, bits: u32, joined: &mut [u64]) {
        match parts {
            2 => join_each::<2>(words, bits, joined),
            3 => join_each::<3>(words, bits, joined),
            4 => join_each::<4>(words, bits, joined),
            5 => join_each::<5>(words, bits, joined),
            6 => join_each::<6>(words, bits, joined),
            _ => join_each::<8>(words, bits, joined),
        }
    }

    fn pack(string: BitString, words: &[u64], limbs: &mut [u64]) {
        let bits = string.bits_per_word;
        let mask = top_mask(string.bits_per_word);
        let last_mask = top_mask((string.length - 1) as u32 % 64 + 1);
        if string.words() == 1 {
            return limbs.iter_mut().zip(words).for_each(|(limb, word)| *limb = word & last_mask);
        }
        for (words, limbs) in words.chunks_exact(string.words()).zip(limbs.chunks_exact_mut(string.limbs())) {
            let (last, limbs) = limbs.split_last_mut().expect("a string has a bit");
            let mut words = words.iter();
            let mut limb = 0;
            let mut filled = 0u32;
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
}

/// Adds to `ones[i]` the number of words in which bit i, counted from the top, is set.
pub(crate) fn count_by_position<L: Lane>(words: &[L], ones: &mut [u64; 64]) {
    let bytes = bytemuck::cast_slice(words);
    match L::WIDTH as usize {
        64 => count_columns(bytes, ones),
        8 if bytes.len() <= GROUP => count_few_bytes(bytes, ones),
        width => {
            let mut columns = [0; 64];
            count_columns(bytes, &mut columns);
            for word in columns.chunks_exact(width) {
                ones.iter_mut().zip(word).for_each(|(all, count)| *all += count);
            }
        }
    }
}

/// The same for `bytes` that are read as words of 64 bits.
fn count_columns(bytes: &[u8], ones: &mut [u64; 64]) {
    let (groups, rest) = bytes.as_chunks::<GROUP>();
    groups.chunks(MOST_GROUPS).for_each(|groups| with_simd!(simd => count_groups(simd, groups, ones)));
    if !rest.is_empty() {
        let mut padded = [0; GROUP];
        padded[..rest.len()].copy_from_slice(rest);
        count_columns(&padded, ones);
    }
}

vectorized! {
    /// For few bytes, adding up 64 columns would take longer than the count.
    fn count_few_bytes(bytes: &[u8], ones: &mut [u64; 64]) {
        let (chunks, rest) = bytes.as_chunks::<64>();
        for (bit, count) in (0..8).zip(ones) {
            let is_set = |byte: u8| (byte.wrapping_shl(bit) as i8) < 0;
            for chunk in chunks {
                *count = count.wrapping_add(lane_flags::<u8>(|place| is_set(chunk[place])).count_ones().into());
            }
            *count += rest.iter().filter(|&&byte| is_set(byte)).count() as u64;
        }
    }
}

/// Carry-save adders leave, of each 16 vectors, one whose bits count 16 each (Harley and Seal).
#[inline(always)]
fn count_groups<S: Simd>(simd: S, groups: &[[u8; GROUP]], ones: &mut [u64; 64]) {
    const LOW_BIT_OF_EACH_BYTE: u64 = u64::MAX / 0xff;
    let zero = u64x8::splat(simd, 0);
    let mut digits = [zero; 4];
    let mut sixteens = [zero; 8];
    for group in groups {
        let mut carries = [zero; 16];
        for (carry, words) in carries.iter_mut().zip(group.as_chunks().0) {
            *carry = u8x64::load_array_ref(simd, words).bitcast();
        }
        carry::<S, 8>(&mut carries, &mut digits[0]);
        carry::<S, 4>(&mut carries, &mut digits[1]);
        carry::<S, 2>(&mut carries, &mut digits[2]);
        carry::<S, 1>(&mut carries, &mut digits[3]);
        // Each byte counts one of its own bits.
        for (bit, counters) in (0..).zip(&mut sixteens) {
            *counters += carries[0] >> (7 - bit) & LOW_BIT_OF_EACH_BYTE;
        }
    }
    for (bit, sixteens) in (0..).zip(sixteens) {
        let mut units = zero;
        for &digit in digits.iter().rev() {
            units = units + units + (digit >> (7 - bit) & LOW_BIT_OF_EACH_BYTE);
        }
        let sixteens = sixteens.reduce_sum().to_be_bytes();
        let units = units.reduce_sum().to_be_bytes();
        for byte in 0..8 {
            let count = &mut ones[8 * byte + bit as usize];
            *count = count.wrapping_add(16 * u64::from(sixteens[byte]) + u64::from(units[byte]));
        }
    }
}

/// Adds so many pairs of `vectors` to a `digit`, and leaves their carries first in their place.
#[inline(always)]
fn carry<S: Simd, const PAIRS: usize>(vectors: &mut [u64x8<S>; 16], digit: &mut u64x8<S>) {
    for pair in 0..PAIRS {
        let a = vectors[2 * pair];
        let b = vectors[2 * pair + 1];
        let c = *digit;
        (vectors[pair], *digit) = (a & b | (a ^ b) & c, a ^ b ^ c);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernels::testing::{at_each_width, on_each_instruction_set, words};
    use crate::kernels::{LaneList, each_width};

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
        at_each_width(|size| {
            for words in [words(1, 1000), words(1, 40_001), vec![u64::MAX; 40_001]] {
                let mut ones = [0; 64];
                let list = LaneList::of(&words, size);
                each_width!(list.lanes(), lanes => count_by_position(lanes, &mut ones));
                let count = |i| words.iter().map(|&word| bit(word << (64 - 8 * size), i)).sum::<u64>();
                assert_eq!(ones, std::array::from_fn(count));
            }
        });
    }

    #[test]
    fn flags_of_narrow_lanes_stand_in_their_places() {
        for word in words(0, 100) {
            assert_eq!(lane_flags::<u8>(|place| word >> place & 1 == 1), word);
        }
    }
}
