//! The number that the last few digits make, at every place of a sequence.

use std::ops::{BitAnd, BitOr, Shl};

use super::vectorized;

pub(crate) trait WindowNumber:
    Copy + Default + Shl<u32, Output = Self> + BitOr<Output = Self> + BitAnd<Output = Self> + Into<u64>
{
}

impl WindowNumber for u16 {}
impl WindowNumber for u32 {}
impl WindowNumber for u64 {}

/// Room to work in.
#[derive(Default)]
pub(crate) struct Sliding<T>([Vec<T>; 2]);

impl<T: WindowNumber> Sliding<T> {
    /// For each of the `digits`, of so many `bits`: `latest` after it has been shifted in, within a `mask` of low bits.
    #[inline(always)]
    pub fn numbers(&mut self, latest: &mut T, digits: impl Iterator<Item = T>, bits: u32, mask: T) -> &[T] {
        let reach = mask.into().count_ones().div_ceil(bits).next_power_of_two().max(2) as usize;
        let [numbers, spare] = &mut self.0;
        numbers.clear();
        numbers.resize(reach - 2, T::default());
        numbers.push(*latest);
        numbers.extend(digits);
        // Runs of 1, 2, 4, … digits are joined, all places at once. One digit at a time would wait for the one before.
        for run in (0..reach.ilog2()).map(|round| 1 << round) {
            join(numbers, run, bits * run as u32, mask, spare);
            std::mem::swap(numbers, spare);
        }
        *latest = *numbers.last().unwrap_or(latest);
        numbers
    }
}

vectorized! {
    fn join<T: WindowNumber>(numbers: &[T], run: usize, shift: u32, mask: T, joined: &mut Vec<T>) {
        joined.clear();
        joined.extend(
            numbers.iter().zip(&numbers[run..]).map(|(&earlier, &later)| (earlier << shift | later) & mask),
        );
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernels::testing::{on_each_instruction_set, words};

    #[test]
    fn equals_shifting_in_one_digit_at_a_time() {
        on_each_instruction_set(|| {
            for (bits, kept) in [(1, 1), (1, 64), (2, 40), (3, 15), (5, 22), (21, 63), (24, 24), (32, 64)] {
                let digits = Vec::from_iter(words(0, 300).iter().map(|word| word >> (64 - bits)));
                let mask = u64::MAX >> (64 - kept);
                let mut sliding = Sliding::default();
                let mut latest = 0;
                let mut plain = 0;
                for piece in [&digits[..0], &digits[..1], &digits[1..4], &digits[4..]] {
                    let expected = Vec::from_iter(piece.iter().map(|digit| {
                        plain = (plain << bits | digit) & mask;
                        plain
                    }));
                    assert_eq!(sliding.numbers(&mut latest, piece.iter().copied(), bits, mask), expected);
                }
            }
        });
    }
}
