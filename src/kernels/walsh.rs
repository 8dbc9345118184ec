//! The Walsh-Hadamard transform, which turns the counts of numbers into the bias of every xor of their bits.

use super::vectorized;

/// So many items fit the first-level cache.
const PIECE: usize = 4096;

/// A count with a sign, in which the sum of all counts fits.
pub(crate) trait Signed: Copy + Default + Ord + Into<i64> {
    fn plus(self, other: Self) -> Self;
    fn minus(self, other: Self) -> Self;
}

macro_rules! signed {
    ($($type:ty),*) => {$(
        impl Signed for $type {
            #[inline(always)]
            fn plus(self, other: Self) -> Self {
                self.wrapping_add(other)
            }

            #[inline(always)]
            fn minus(self, other: Self) -> Self {
                self.wrapping_sub(other)
            }
        }
    )*};
}
signed!(i32, i64);

/// Of the sets of bits that are wanted, the one whose xor is most often the same. With it comes the number of
/// zeros that this xor gives, less the number of ones. `counts` has a power of two of items, 8 or more, and is spoilt.
pub(crate) fn most_biased<T: Signed>(counts: &mut [T], is_wanted: impl Fn(usize) -> bool) -> (usize, i64) {
    transform(counts);
    let mut worst = (usize::MAX, 0i64);
    for (first, piece) in (0..).step_by(PIECE).zip(counts.chunks(PIECE)) {
        if largest(piece) <= worst.1.abs() {
            continue;
        }
        for (set, &excess) in (first..).zip(piece) {
            if excess.into().abs() > worst.1.abs() && is_wanted(set) {
                worst = (set, excess.into());
            }
        }
    }
    worst
}

fn transform<T: Signed>(items: &mut [T]) {
    if items.len() <= PIECE {
        return transform_piece(items);
    }
    items.chunks_exact_mut(items.len() / 4).for_each(transform);
    join_long(items);
}

/// Two steps of the transform in one pass.
#[inline(always)]
fn join_quarters<T: Signed>(items: &mut [T]) {
    let (low, high) = items.split_at_mut(items.len() / 2);
    let (first, second) = low.split_at_mut(low.len() / 2);
    let (third, fourth) = high.split_at_mut(high.len() / 2);
    for ((a, b), (c, d)) in first.iter_mut().zip(second).zip(third.iter_mut().zip(fourth)) {
        let [even, odd, near, far] = [a.plus(*b), c.plus(*d), a.minus(*b), c.minus(*d)];
        [*a, *b, *c, *d] = [even.plus(odd), near.plus(far), even.minus(odd), near.minus(far)];
    }
}

#[inline(always)]
fn join_halves<T: Signed>(items: &mut [T]) {
    let (low, high) = items.split_at_mut(items.len() / 2);
    low.iter_mut().zip(high).for_each(|(low, high)| (*low, *high) = (low.plus(*high), low.minus(*high)));
}

vectorized! {
    fn join_long<T: Signed>(items: &mut [T]) {
        join_quarters(items);
    }

    fn transform_piece<T: Signed>(items: &mut [T]) {
        // With the lengths known, the shortest steps are vectorized too.
        for eight in items.as_chunks_mut::<8>().0 {
            eight.as_chunks_mut::<4>().0.iter_mut().for_each(|four| join_quarters(four));
            join_halves(eight);
        }
        let mut length = 8;
        if items.len() >= 32 {
            items.as_chunks_mut::<32>().0.iter_mut().for_each(|items| join_quarters(items));
            length = 32;
        }
        while 4 * length <= items.len() {
            length *= 4;
            for part in items.chunks_exact_mut(length) {
                join_quarters(part);
            }
        }
        if length < items.len() {
            join_halves(items);
        }
    }

    /// The greatest size of any.
    fn largest<T: Signed>(items: &[T]) -> i64 {
        let zero = T::default();
        items.iter().fold(zero, |largest, &item| largest.max(item).max(zero.minus(item))).into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernels::testing::{on_each_instruction_set, words};

    #[test]
    fn equals_the_defining_sum() {
        on_each_instruction_set(|| {
            for length in [8, 16, 32, 64, 128, 2 * PIECE, 4 * PIECE] {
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
