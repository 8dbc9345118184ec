//! Undoes the shuffle of Bays and Durham, which C++ has as `shuffle_order_engine` and Numerical Recipes in `ran1`.
//!
//! Each output picks a slot of a table. The next output is what that slot holds, and the inner generator's next value takes its
//! place. So that value comes out when the slot is next picked, and the output alone says when that is.
//!
//! Independent uniform values go in if and only if such values come out. A test of the inner values therefore keeps its law.

/// A table of 2^`slot_bits` values.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Shuffle {
    slot_bits: u32,
    /// Whether the top bits of an output pick the slot, or its lowest.
    is_by_top: bool,
    /// Those of an output.
    bits: u32,
}

impl Shuffle {
    /// Those with up to `max_table` slots, for values of so many `bits`.
    pub fn all(max_table: usize, bits: u32) -> impl Iterator<Item = Self> {
        let sizes = 1..=max_table.checked_ilog2().unwrap_or(0);
        sizes.flat_map(move |slot_bits| [true, false].map(|is_by_top| Self { slot_bits, is_by_top, bits }))
    }

    /// The further outputs that it takes to see a value leave a table of so many `slots`. One in 10^27 stays longer.
    pub fn delay(slots: usize) -> usize {
        64 * slots
    }

    /// The first `count` values that went in, from the `outputs`.
    pub fn undo(self, outputs: &[u64], count: usize) -> Vec<u64> {
        let slots = 1 << self.slot_bits;
        let shift = 64 - if self.is_by_top { self.slot_bits } else { self.bits };
        // A stuck source may leave a value in the table for good. An output then stands in for it.
        let mut inner = outputs[..count].to_vec();
        let mut filled_at = vec![usize::MAX; slots];
        for (time, pair) in outputs.windows(2).take(count + Self::delay(slots)).enumerate() {
            let slot = (pair[0] >> shift) as usize % slots;
            if let Some(value) = inner.get_mut(std::mem::replace(&mut filled_at[slot], time)) {
                *value = pair[1];
            }
        }
        inner
    }

    /// A sentence that a finding on the inner values can follow.
    pub fn story(self) -> String {
        format!(
            "The values leave a table of {} in a shuffled order: the {} bits of each pick the slot of the next. Let X be \
             the values in the order in which they went in.",
            1 << self.slot_bits,
            if self.is_by_top { "top" } else { "lowest" }
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernels::testing::words;

    #[test]
    fn gives_back_what_went_into_the_table() {
        let inner: Vec<u64> = words(0, 5000).iter().map(|word| word >> 33 << 33).collect();
        for shuffle in Shuffle::all(64, 31) {
            let slots = 1 << shuffle.slot_bits;
            let mut table: Vec<u64> = words(1, slots).iter().map(|word| word >> 33 << 33).collect();
            let mut outputs = vec![0];
            for &value in &inner {
                let last = outputs[outputs.len() - 1] as usize >> 33;
                let slot = if shuffle.is_by_top { (last * slots) >> 31 } else { last % slots };
                outputs.push(std::mem::replace(&mut table[slot], value));
            }
            assert_eq!(shuffle.undo(&outputs, 500), inner[..500], "{shuffle:?}");
        }
    }
}
