//! Which of the t! orders a group of t values is in.

use super::{scalar, vectorized};

/// Groups are ranked side by side, each in a 32-bit lane of a vector.
const LANES: usize = 64;
/// 20! is the last to fit a word.
pub(crate) const MAX_GROUP: usize = 20;

vectorized! {
    /// The number of each group's order, from the top 32 bits of its values. The place of the largest value is
    /// a digit; the last value moves there, and the rest is ranked likewise (Knuth, algorithm 3.3.2 P).
    pub(crate) fn number_orders(values: &[u64], t: usize, numbers: &mut Vec<u64>) {
        numbers.clear();
        let mut rows = [[0u32; LANES]; MAX_GROUP];
        for groups in values.chunks(t * LANES) {
            for (lane, group) in (0..LANES).zip(groups.chunks_exact(t)) {
                for (row, value) in rows.iter_mut().zip(group) {
                    scalar();
                    row[lane] = (value >> 32) as u32;
                }
            }
            let mut number = [0u64; LANES];
            for length in (2..=t).rev() {
                let mut largest = rows[0];
                let mut place = [0u32; LANES];
                let last = rows[length - 1];
                for (index, row) in (1..).zip(&rows[1..length]) {
                    for lane in 0..LANES {
                        place[lane] =
                            place[lane].max(index & u32::from(row[lane] > largest[lane]).wrapping_neg());
                        largest[lane] = largest[lane].max(row[lane]);
                    }
                }
                for (index, row) in (0..).zip(&mut rows[..length - 1]) {
                    for lane in 0..LANES {
                        row[lane] ^=
                            (row[lane] ^ last[lane]) & u32::from(place[lane] == index).wrapping_neg();
                    }
                }
                for lane in 0..LANES {
                    number[lane] = number[lane].wrapping_mul(length as u64).wrapping_add(place[lane].into());
                }
            }
            numbers.extend(&number[..groups.len() / t]);
        }
    }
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
