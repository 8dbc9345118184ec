//! Which of the t! orders a group of t values is in.

use fearless_simd::i32x16;
use fearless_simd::prelude::*;

use super::{scalar, with_simd};

/// Groups are ranked side by side, each in a 32-bit lane of a vector.
const LANES: usize = 16;
/// The rows of so many vectors are laid out at a time. A vector that was just written in pieces is slow to load.
const VECTORS: usize = 4;
/// 20! is the last to fit a word.
pub(crate) const MAX_GROUP: usize = 20;

type Rows = [[i32; LANES]; MAX_GROUP];

/// The number of each group's order, from the top 32 bits of its values. The place of the largest value is
/// a digit; the last value moves there, and the rest is ranked likewise (Knuth, algorithm 3.3.2 P).
pub(crate) fn number_orders(values: &[u64], t: usize, numbers: &mut Vec<u64>) {
    numbers.clear();
    with_simd!(simd => number_with(simd, values, t, numbers));
    numbers.truncate(values.len() / t);
}

#[inline(always)]
fn number_with<S: Simd>(simd: S, values: &[u64], t: usize, numbers: &mut Vec<u64>) {
    let mut all = [[[0; LANES]; MAX_GROUP]; VECTORS];
    for groups in values.chunks(t * LANES * VECTORS) {
        for (rows, groups) in all.iter_mut().zip(groups.chunks(t * LANES)) {
            for (lane, group) in (0..LANES).zip(groups.chunks_exact(t)) {
                for (row, value) in rows.iter_mut().zip(group) {
                    scalar();
                    // Only signed lanes are compared in one step.
                    row[lane] = (value >> 32) as i32 ^ i32::MIN;
                }
            }
        }
        for rows in &mut all[..groups.len().div_ceil(t * LANES)] {
            numbers.extend(number_rows(simd, rows, t));
        }
    }
}

#[inline(always)]
fn number_rows<S: Simd>(simd: S, rows: &mut Rows, t: usize) -> [u64; LANES] {
    let zero = i32x16::splat(simd, 0);
    let mut numbers = [0u64; LANES];
    // The last digits, which are added to the numbers before they outgrow 32 bits, and the product of their radices.
    let mut digits = zero;
    let mut product = 1u64;
    // Each pass makes the move that the one before has found. None comes before the first.
    let mut moved = zero;
    let mut target = zero - 1;
    for length in (2..=t).rev() {
        let mut largest = i32x16::splat(simd, i32::MIN);
        let mut place = zero;
        let mut value = zero;
        for (index, row) in (0..).zip(&mut rows[..length]) {
            let index = i32x16::splat(simd, index);
            value = index.simd_eq(target).select(moved, i32x16::load_array_ref(simd, row));
            value.store_array(row);
            place = value.simd_gt(largest).select(index, place);
            largest = largest.max(value);
        }
        moved = value;
        target = place;
        digits = digits * length as i32 + place;
        product *= length as u64;
        if length == 2 || product * length as u64 > u32::MAX.into() {
            for (number, digits) in numbers.iter_mut().zip(digits.to_array()) {
                *number = number.wrapping_mul(product).wrapping_add((digits as u32).into());
            }
            digits = zero;
            product = 1;
        }
    }
    numbers
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernels::testing::{on_each_instruction_set, words};

    #[test]
    fn equals_the_plain_algorithm_with_ties_too() {
        on_each_instruction_set(|| {
            for (t, mask) in [(2, u64::MAX), (5, 7 << 61), (13, 31 << 59), (20, u64::MAX)] {
                let values: Vec<u64> = words(0, 77 * t).iter().map(|word| word & mask).collect();
                let plain = |group: &[u64]| {
                    let mut rest = group.to_vec();
                    (2..=t as u64).rev().fold(0, |number, length| {
                        let place = rest.iter().position(|value| Some(value) == rest.iter().max()).unwrap();
                        rest.swap_remove(place);
                        number * length + place as u64
                    })
                };
                let mut numbers = Vec::new();
                number_orders(&values, t, &mut numbers);
                assert!(values.chunks(t).map(plain).eq(numbers));
            }
        });
    }
}
