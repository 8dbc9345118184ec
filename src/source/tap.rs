//! Cuts a field's values out of the words.

use super::view::{Field, Widening};
use crate::kernels::bits::{flags, top_mask};
use crate::kernels::{scalar, vectorized};
use crate::state::{Keep, State};

/// Turns a stream of words, however it is cut into blocks, into the values of a field.
pub(crate) struct Tap {
    pub field: Field,
    /// The words to pass over before the next one is picked.
    passing: usize,
    /// Words that are picked and not yet joined.
    picked: Vec<u64>,
    /// Where narrow words are made into wider ones, those of a wide word that is not yet whole.
    narrow: Vec<u64>,
}

impl Keep for Tap {
    fn keep(&mut self, state: &mut State) -> std::io::Result<()> {
        self.passing.keep(state)?;
        self.picked.keep(state)?;
        if self.field.is_widened() { self.narrow.keep(state) } else { Ok(()) }
    }
}

impl Tap {
    pub fn new(field: Field) -> Self {
        Self { field, passing: 0, picked: Vec::new(), narrow: Vec::new() }
    }

    /// Whether the next word starts a value.
    pub fn is_between_values(&self) -> bool {
        self.passing == 0 && self.picked.is_empty() && self.narrow.is_empty()
    }

    /// Makes some `values` from the start of `words`, and returns how many. The words used are split off.
    pub fn pull(&mut self, words: &mut &[u64], values: &mut [u64]) -> usize {
        if !self.field.is_widened() {
            return self.cut(words, values);
        }
        let mut made = 0;
        while !words.is_empty() && made < values.len() {
            made += self.widen_and_cut(words, &mut values[made..]);
        }
        made
    }

    /// Takes at least one word.
    fn widen_and_cut(&mut self, words: &mut &[u64], values: &mut [u64]) -> usize {
        let Widening { words: parts, bits } = self.field.widening;
        let parts = parts as usize;
        let widen = |narrow: &[u64]| narrow.iter().rfold(0, |wide, word| wide << bits | word);
        if !self.narrow.is_empty() || words.len() < parts {
            let wanted = (parts - self.narrow.len()).min(words.len());
            self.narrow.extend_from_slice(words.split_off(..wanted).unwrap_or_default());
            if self.narrow.len() < parts {
                return 0;
            }
            let wide = widen(&self.narrow);
            self.narrow.clear();
            return self.cut(&mut &[wide][..], values);
        }
        let mut wide = [0; 256];
        let count = wide.len().min(words.len() / parts);
        wide.iter_mut().zip(words.chunks_exact(parts)).for_each(|(wide, narrow)| *wide = widen(narrow));
        let mut rest = &wide[..count];
        let made = self.cut(&mut rest, values);
        *words = &words[(count - rest.len()) * parts..];
        made
    }

    fn cut(&mut self, words: &mut &[u64], values: &mut [u64]) -> usize {
        let every = self.field.every;
        let joined = self.field.joined as usize;
        if every == 1 && self.picked.is_empty() && words.len() >= joined {
            let made = values.len().min(words.len() / joined);
            extract(self.field, words.split_off(..made * joined).unwrap_or_default(), values);
            return made;
        }
        let before = self.picked.len();
        let wanted = if every == 1 { 1 } else { values.len().min(256) } * joined;
        let ahead = words.get(self.passing..).unwrap_or_default();
        if every == 1 {
            self.picked.extend_from_slice(&ahead[..ahead.len().min(wanted - before)]);
        } else {
            self.picked.extend(ahead.iter().step_by(every).take(wanted - before));
        }
        let next = self.passing + (self.picked.len() - before) * every;
        self.passing = next.saturating_sub(words.len());
        *words = words.get(next..).unwrap_or_default();

        let made = self.picked.len() / joined;
        extract(self.field, &self.picked, &mut values[..made]);
        self.picked.drain(..made * joined);
        made
    }
}

vectorized! {
    fn extract(field: Field, words: &[u64], values: &mut [u64]) {
        // With the number of parts known, the compiler can work on several values at once.
        match field.joined {
            1 => join_known::<1>(field, words, values),
            2 => join_known::<2>(field, words, values),
            3 => join_known::<3>(field, words, values),
            4 => join_known::<4>(field, words, values),
            parts if field.bits == 1 => join_bits(field, parts as usize, words, values),
            parts @ 5..=64 if field.bits <= 8 && !field.reverse => {
                join_narrow(field, parts as usize, words, values)
            }
            8 => join_known::<8>(field, words, values),
            parts => join(field, parts as usize, words, values),
        }
    }
}

/// The shifts and the mask of a field. They are worked out before a loop, since a check for overflow inside it would keep
/// it from being vectorized.
#[derive(Clone, Copy)]
struct Joiner {
    field: Field,
    above: u32,
    mask: u64,
}

impl Joiner {
    #[inline(always)]
    fn new(field: Field) -> Self {
        Self { field, above: 64 - field.lowest - field.bits, mask: top_mask(field.bits) }
    }

    /// The field of each of the `words`, side by side from the top bit down.
    #[inline(always)]
    fn join(self, words: &[u64]) -> u64 {
        let Field { lowest, bits, reverse, .. } = self.field;
        let mut joined = 0;
        let mut filled = 0u32;
        for word in words {
            let moved = if reverse {
                word.wrapping_shr(lowest).reverse_bits()
            } else {
                word.wrapping_shl(self.above)
            };
            joined |= (moved & self.mask).wrapping_shr(filled);
            filled = filled.wrapping_add(bits);
        }
        joined
    }
}

/// Makes each of the `values` from `parts` words.
#[inline(always)]
fn join(field: Field, parts: usize, words: &[u64], values: &mut [u64]) {
    let joiner = Joiner::new(field);
    for (value, words) in values.iter_mut().zip(words.chunks_exact(parts)) {
        *value = joiner.join(words);
    }
}

/// The same over arrays. Without link-time optimization, as in the tests, a zip of `chunks_exact` makes a call for each value.
#[inline(always)]
fn join_known<const PARTS: usize>(field: Field, words: &[u64], values: &mut [u64]) {
    let joiner = Joiner::new(field);
    for (value, words) in values.iter_mut().zip(words.as_chunks::<PARTS>().0) {
        *value = joiner.join(words);
    }
}

/// The same for parts of one bit, which are taken from 64 words at once.
#[inline(always)]
fn join_bits(field: Field, parts: usize, mut words: &[u64], mut values: &mut [u64]) {
    let each = 64 / parts;
    let bit = 1 << field.lowest;
    let mask = top_mask(parts as u32);
    while let Some(chunk) = words.first_chunk::<64>()
        && let Some(some) = values.split_off_mut(..each)
    {
        let mut string = flags(|place| chunk[place] & bit != 0).reverse_bits();
        for value in some {
            scalar();
            *value = string & mask;
            string = string.wrapping_shl(parts as u32);
        }
        words = &words[each * parts..];
    }
    join(field, parts, words, values);
}

/// The same for many parts of at most 8 bits. Each becomes a byte, and eight bytes are then squeezed together at once.
#[inline(always)]
fn join_narrow(field: Field, parts: usize, words: &[u64], values: &mut [u64]) {
    const EACH_BYTE: u64 = u64::MAX / 0xff;
    const ROOM: usize = 1024;
    let Field { lowest, bits, .. } = field;
    let squeeze = |bytes: &[u8]| {
        let eight = u64::from_be_bytes(*bytes.first_chunk().expect("eight bytes follow"))
            & (EACH_BYTE * (0xff >> (8 - bits)));
        let four = eight & 0x00ff_00ff_00ff_00ff | (eight & 0xff00_ff00_ff00_ff00) >> (8 - bits);
        let two = four & 0x0000_ffff_0000_ffff | (four & 0xffff_0000_ffff_0000) >> (16 - 2 * bits);
        (two & 0xffff_ffff | two >> 32 << (4 * bits)) << (64 - 8 * bits)
    };
    let mut bytes = [0; ROOM + 8];
    let mask = top_mask(field.value_bits());
    let each = ROOM / parts;
    for (values, words) in values.chunks_mut(each).zip(words.chunks(each * parts)) {
        bytes.iter_mut().zip(words).for_each(|(byte, word)| *byte = word.wrapping_shr(lowest) as u8);
        let values = &mut values[..words.len() / parts];
        if parts == 8 {
            values
                .iter_mut()
                .zip(bytes.as_chunks::<8>().0)
                .for_each(|(value, bytes)| *value = squeeze(bytes));
            continue;
        }
        for (index, value) in values.iter_mut().enumerate() {
            let group =
                |first: usize| squeeze(&bytes[index * parts + first..]).wrapping_shr(first as u32 * bits);
            *value = mask
                & if parts <= 16 {
                    group(0) | if parts > 8 { group(8) } else { 0 }
                } else {
                    (0..parts).step_by(8).fold(0, |value, first| value | group(first))
                };
        }
    }
}
