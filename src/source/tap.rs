//! Cuts a field's values out of the words.

use super::Field;
use crate::kernels::bits::top_mask;
use crate::kernels::vectorized;
use crate::state::{Keep, keeps};

/// Turns a stream of words, however it is cut into blocks, into the values of a field.
pub(crate) struct Tap {
    field: Field,
    /// The words to pass over before the next one is picked.
    passing: usize,
    /// Words that are picked and not yet joined.
    picked: Vec<u64>,
}

impl Keep for Tap {
    keeps!(passing, picked; field);
}

impl Tap {
    pub fn new(field: Field) -> Self {
        Self { field, passing: 0, picked: Vec::new() }
    }

    /// Makes some `values` from the start of `words`, and returns how many. The words used are split off.
    pub fn pull(&mut self, words: &mut &[u64], values: &mut [u64]) -> usize {
        let (every, joined) = (self.field.every, self.field.joined as usize);
        if every == 1 && self.picked.is_empty() && words.len() >= joined {
            let made = values.len().min(words.len() / joined);
            extract(self.field, words.split_off(..made * joined).unwrap_or_default(), values);
            return made;
        }
        let (before, wanted) =
            (self.picked.len(), if every == 1 { 1 } else { values.len().min(256) } * joined);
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
            1 => join(field, 1, words, values),
            2 => join(field, 2, words, values),
            4 => join(field, 4, words, values),
            8 => join(field, 8, words, values),
            16 => join(field, 16, words, values),
            parts => join(field, parts as usize, words, values),
        }
    }
}

#[inline(always)]
fn join(field: Field, parts: usize, words: &[u64], values: &mut [u64]) {
    let Field { lowest, bits, reverse, .. } = field;
    let (above, mask) = (64 - lowest - bits, top_mask(bits));
    for (value, words) in values.iter_mut().zip(words.chunks_exact(parts)) {
        let (mut joined, mut filled) = (0, 0u32);
        for word in words {
            let moved =
                if reverse { word.wrapping_shr(lowest).reverse_bits() } else { word.wrapping_shl(above) };
            joined |= (moved & mask).wrapping_shr(filled);
            filled = filled.wrapping_add(bits);
        }
        *value = joined;
    }
}
