//! The kernels that cut a field out of words, and join it into values.

use super::view::Field;
use crate::kernels::bits::{lane_flags, top_mask};
use crate::kernels::{Lane, LanesMut, each_width, scalar, vectorized};

/// Makes each of the `values` from as many `words` as the field joins. Only one part alone can go into a narrow lane,
/// and only words of 64 bits can be reversed.
pub(super) fn extract<W: Lane>(field: Field, words: &[W], values: LanesMut) {
    if field.reverse {
        join_reversed(field, bytemuck::cast_slice(words), values.typed());
    } else if field.joined == 1 {
        let rise = 8 * values.size() as i32 - (field.lowest + field.bits) as i32;
        move_bits(words, top_mask(field.bits) >> (64 - field.lowest - field.bits), rise, values);
    } else {
        join(field, words, values.typed());
    }
}

vectorized! {
    /// Each value is the bits of its word under a `mask`, moved up by the `rise`, or down if that is negative.
    pub(super) fn move_bits<W: Lane>(words: &[W], mask: u64, rise: i32, values: LanesMut) {
        each_width!(values, values => move_into(words, W::low(mask), rise, values));
    }

    fn join<W: Lane>(field: Field, words: &[W], values: &mut [u64]) {
        // With the number of parts known, the compiler can work on several values at once.
        match field.joined as usize {
            parts if field.bits == 1 => join_bits(field, parts, words, values),
            parts if W::WIDTH == 8 || parts > 4 && field.bits <= 8 => join_narrow(field, parts, words, values),
            2 => join_known::<W, 2>(field, words, values),
            3 => join_known::<W, 3>(field, words, values),
            4 => join_known::<W, 4>(field, words, values),
            parts => join_any(field, parts, words, values),
        }
    }

    fn join_reversed(field: Field, words: &[u64], values: &mut [u64]) {
        let Field { lowest, bits, .. } = field;
        let mask = top_mask(bits);
        let reversed = |word: &u64| word.wrapping_shr(lowest).reverse_bits() & mask;
        if field.joined == 1 {
            return values.iter_mut().zip(words).for_each(|(value, word)| *value = reversed(word));
        }
        for (value, words) in values.iter_mut().zip(words.chunks_exact(field.joined as usize)) {
            *value = words.iter().rfold(0, |later, word| later.wrapping_shr(bits) | reversed(word));
        }
    }
}

#[inline(always)]
fn move_into<W: Lane, V: Lane>(words: &[W], mask: W, rise: i32, values: &mut [V]) {
    let up = rise.max(0) as u32;
    let down = (-rise).max(0) as u32;
    for (value, &word) in values.iter_mut().zip(words) {
        let bits = if V::WIDTH < W::WIDTH { (word & mask).shifted_down(down) } else { word & mask };
        *value = V::low(bits.wide()).shifted_up(up);
    }
}

/// The shifts and the mask of a field. They are worked out before a loop, since a check for overflow inside it would keep
/// it from being vectorized.
#[derive(Clone, Copy)]
struct Joiner {
    bits: u32,
    above: u32,
    mask: u64,
}

impl Joiner {
    #[inline(always)]
    fn new(Field { lowest, bits, .. }: Field) -> Self {
        Self { bits, above: 64 - lowest - bits, mask: top_mask(bits) }
    }

    /// The field of each of the `words`, side by side from the top bit down.
    #[inline(always)]
    fn join<W: Lane>(self, words: &[W]) -> u64 {
        let mut joined = 0;
        let mut filled = 0u32;
        for word in words {
            joined |= (word.wide().wrapping_shl(self.above) & self.mask).wrapping_shr(filled);
            filled = filled.wrapping_add(self.bits);
        }
        joined
    }
}

/// Makes each of the `values` from `parts` words.
#[inline(always)]
fn join_any<W: Lane>(field: Field, parts: usize, words: &[W], values: &mut [u64]) {
    let joiner = Joiner::new(field);
    for (value, words) in values.iter_mut().zip(words.chunks_exact(parts)) {
        scalar();
        *value = joiner.join(words);
    }
}

/// The same over arrays. Without link-time optimization, as in the tests, a zip of `chunks_exact` makes a call for each value.
#[inline(always)]
fn join_known<W: Lane, const PARTS: usize>(field: Field, words: &[W], values: &mut [u64]) {
    let joiner = Joiner::new(field);
    for (value, words) in values.iter_mut().zip(words.as_chunks::<PARTS>().0) {
        *value = joiner.join(words);
    }
}

/// The same for parts of one bit, which are taken from 64 words at once.
#[inline(always)]
fn join_bits<W: Lane>(field: Field, parts: usize, mut words: &[W], mut values: &mut [u64]) {
    let each = 64 / parts;
    let bit = W::low(1 << field.lowest);
    let mask = top_mask(parts as u32);
    while let Some(chunk) = words.first_chunk::<64>()
        && let Some(some) = values.split_off_mut(..each)
    {
        let mut string = lane_flags::<W>(|place| chunk[place] & bit == bit).reverse_bits();
        for value in some {
            scalar();
            *value = string & mask;
            string = string.wrapping_shl(parts as u32);
        }
        words = &words[each * parts..];
    }
    join_any(field, parts, words, values);
}

/// The same for parts of at most 8 bits, each of which first becomes a byte.
#[inline(always)]
fn join_narrow<W: Lane>(field: Field, parts: usize, words: &[W], values: &mut [u64]) {
    const ROOM: usize = 2048;
    let mut bytes = [0; ROOM + 8];
    let each = ROOM / parts;
    for (values, words) in values.chunks_mut(each).zip(words.chunks(each * parts)) {
        bytes
            .iter_mut()
            .zip(words)
            .for_each(|(byte, word)| *byte = word.shifted_down(field.lowest).wide() as u8);
        join_bytes(field, &bytes, &mut values[..words.len() / parts]);
    }
}

vectorized! {
    /// The low bits of eight `bytes` are squeezed together at once. Eight spare ones follow the last part.
    fn join_bytes(field: Field, bytes: &[u8], values: &mut [u64]) {
        const EACH_BYTE: u64 = u64::MAX / 0xff;
        let bits = field.bits;
        let parts = field.joined as usize;
        let mask = top_mask(field.value_bits());
        let [kept, gap, above] = [0xff >> (8 - bits), 8 - bits, 64 - 8 * bits];
        let squeeze = |eight: u64| {
            let eight = eight & EACH_BYTE.wrapping_mul(kept.into());
            let four = eight & 0x00ff_00ff_00ff_00ff | (eight & 0xff00_ff00_ff00_ff00).wrapping_shr(gap);
            let two = four & 0x0000_ffff_0000_ffff | (four & 0xffff_0000_ffff_0000).wrapping_shr(gap << 1);
            (two & 0xffff_ffff | (two >> 32).wrapping_shl(bits << 2)).wrapping_shl(above)
        };
        let eight_at = |start: usize| u64::from_be_bytes(*bytes[start..].first_chunk().expect("eight bytes follow"));
        match parts {
            2 => load_known::<2>(bytes, values),
            4 => load_known::<4>(bytes, values),
            8 => load_known::<8>(bytes, values),
            ..8 => {
                for (value, eight) in values.iter_mut().zip(bytes.array_windows().step_by(parts)) {
                    *value = u64::from_be_bytes(*eight);
                }
            }
            _ => {
                for (index, value) in values.iter_mut().enumerate() {
                    let group = |first| squeeze(eight_at(index * parts + first)).wrapping_shr(first as u32 * bits);
                    *value = mask & (16..parts).step_by(8).fold(group(0) | group(8), |value, first| value | group(first));
                }
                return;
            }
        }
        if bits < 8 {
            values.iter_mut().for_each(|value| *value = squeeze(*value) & mask);
        } else if !parts.is_power_of_two() {
            values.iter_mut().for_each(|value| *value &= mask);
        }
    }
}

/// Puts so many `bytes` at the top of each value, the first highest.
#[inline(always)]
fn load_known<const PARTS: usize>(bytes: &[u8], values: &mut [u64]) {
    for (value, parts) in values.iter_mut().zip(bytes.as_chunks::<PARTS>().0) {
        let mut eight = [0; 8];
        eight[..PARTS].copy_from_slice(parts);
        *value = u64::from_be_bytes(eight);
    }
}
