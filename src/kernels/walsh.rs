//! The Walsh-Hadamard transform, which turns the counts of numbers into the bias of every xor of their bits.

use std::ops::{Add, Sub};

use super::vectorized;

/// So many items fit the first-level cache.
const PIECE: usize = 4096;

/// A count with a sign, in which the sum of all counts fits.
pub(crate) trait Signed: Copy + Add<Output = Self> + Sub<Output = Self> + Into<i64> {}
impl Signed for i32 {}
impl Signed for i64 {}

/// Of the sets of bits that share one with `needed`, the one whose xor is most often the same. With it comes the number of
/// zeros that this xor gives, less the number of ones. `counts` has a power of two of items, 8 or more, and is spoilt.
pub(crate) fn most_biased<T: Signed>(counts: &mut [T], needed: usize) -> (usize, i64) {
    transform(counts);
    let mut worst = (needed, 0i64);
    for (set, &excess) in counts.iter().enumerate() {
        if excess.into().abs() > worst.1.abs() && set & needed != 0 {
            worst = (set, excess.into());
        }
    }
    worst
}

fn transform<T: Signed>(items: &mut [T]) {
    if items.len() <= PIECE {
        return transform_piece(items);
    }
    items.chunks_exact_mut(items.len() / 2).for_each(transform);
    join_halves(items);
}

#[inline(always)]
fn join<T: Signed>(items: &mut [T]) {
    let (low, high) = items.split_at_mut(items.len() / 2);
    low.iter_mut().zip(high).for_each(|(low, high)| (*low, *high) = (*low + *high, *low - *high));
}

vectorized! {
    fn join_halves<T: Signed>(items: &mut [T]) {
        join(items);
    }

    fn transform_piece<T: Signed>(items: &mut [T]) {
        // With the lengths known, the shortest steps are vectorized too.
        items.as_chunks_mut::<2>().0.iter_mut().for_each(|items| join(items));
        items.as_chunks_mut::<4>().0.iter_mut().for_each(|items| join(items));
        items.as_chunks_mut::<8>().0.iter_mut().for_each(|items| join(items));
        for bits in 4..=items.len().ilog2() {
            for items in items.chunks_exact_mut(1 << bits) {
                join(items);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernels::testing::{on_each_instruction_set, words};

    #[test]
    fn equals_the_defining_sum() {
        on_each_instruction_set(|| {
            for length in [8, 64, 4 * PIECE] {
                let counts: Vec<i32> = words(0, length).iter().map(|&word| i32::from(word as u8)).collect();
                let mut sums = counts.clone();
                transform(&mut sums);
                for set in (0..length).step_by(length / 64 + 1) {
                    let signed = |(number, count): (usize, &i32)| {
                        count * (1 - 2 * ((number & set).count_ones() as i32 % 2))
                    };
                    assert_eq!(sums[set], counts.iter().enumerate().map(signed).sum::<i32>());
                }
            }
        });
    }
}
