//! Which of the t! orders a group of t values is in.

use crate::catalog::Bits;
use crate::kernels::vectorized;

/// Groups are ranked side by side, each in a 32-bit lane of a vector.
const LANES: usize = 32;
/// 20! is the last to fit a word.
pub(crate) const MAX_GROUP: usize = 20;

pub(crate) fn factorial(t: usize) -> u64 {
    (1..=t as u64).product()
}

/// Ties favour some orders. With these bits that moves a statistic over so many `samples`, whose standard deviation
/// is as for so many `degrees` of freedom, by a small part of that.
pub(crate) fn bits_against_ties(t: usize, samples: u64, degrees: f64) -> Bits {
    let levels = 4.0 * t as f64 * (samples as f64 / degrees.sqrt()).sqrt();
    Bits::AtLeast((levels.log2().ceil() as u32).clamp(16, 32))
}

vectorized! {
    /// The number of each group's order, from the top 32 bits of its values. The place of the largest value is
    /// a digit; the last value moves there, and the rest is ranked likewise (Knuth, algorithm 3.3.2 P).
    pub(crate) fn number_orders(values: &[u64], t: usize, numbers: &mut Vec<u64>) {
        numbers.clear();
        let mut rows = [[0u32; LANES]; MAX_GROUP];
        for groups in values.chunks(t * LANES) {
            for (lane, group) in (0..LANES).zip(groups.chunks_exact(t)) {
                rows.iter_mut().zip(group).for_each(|(row, value)| row[lane] = (value >> 32) as u32);
            }
            let mut number = [0u64; LANES];
            for length in (2..=t).rev() {
                let (mut largest, mut place, last) = (rows[0], [0u32; LANES], rows[length - 1]);
                for (index, row) in rows[..length].iter().enumerate().skip(1) {
                    // The barrier keeps the compiler from vectorizing across the rows, with slow gathers.
                    let row = std::hint::black_box(row);
                    for lane in 0..LANES {
                        place[lane] = if row[lane] > largest[lane] { index as u32 } else { place[lane] };
                        largest[lane] = largest[lane].max(row[lane]);
                    }
                }
                for (index, row) in rows[..length - 1].iter_mut().enumerate() {
                    let row = std::hint::black_box(row);
                    *row = std::array::from_fn(|lane| if place[lane] == index as u32 { last[lane] } else { row[lane] });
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
    use crate::catalog::testing::sound_words;

    #[test]
    fn equals_the_plain_algorithm_with_ties_too() {
        for (t, mask) in [(2, u64::MAX), (5, 7 << 61), (13, 31 << 59), (20, u64::MAX)] {
            let values: Vec<u64> = sound_words(77 * t).iter().map(|word| word & mask).collect();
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
    }
}
