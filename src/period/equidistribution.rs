//! In how many dimensions the top bits of a linear generator are equidistributed.
//!
//! The top v bits of k successive words take each of their values equally often just if no xor of them is always zero. So k(v)
//! is the least degree of a relation among those v bits.

use rayon::prelude::*;

use crate::gf2::{Sequence, relations};

/// k(v) for v from 1 to `bits`, of `words` whose minimal polynomial has this `degree`. There must be twice as many, and one more.
pub(super) fn dimensions(words: &[u64], bits: u32, degree: usize) -> Vec<usize> {
    let sequences = Sequence::of_each_bit(&words[..=2 * degree], bits);
    let from_the_top: Vec<&Sequence> = sequences.iter().rev().collect();
    let dimension = |v: usize| {
        // Some relation has no degree above this, and one that holds for `degree` further words holds for ever.
        let bound = degree / v;
        let basis = relations(&from_the_top[..v], degree + bound + 1);
        basis.iter().map(|relation| relation.degree).fold(bound, usize::min)
    };
    (1..bits as usize + 1).into_par_iter().with_max_len(1).map(dimension).collect()
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;

    /// Over a whole period, every value but perhaps 0 must come.
    #[test]
    fn equals_a_count_over_the_period() {
        for [a, b, c] in [[7, 9, 8], [1, 1, 14], [6, 7, 13], [3, 13, 9]] {
            let step = |x: &u16| {
                let x = x ^ x << a;
                let x = x ^ x >> b;
                Some(x ^ x << c)
            };
            let words: Vec<u64> =
                std::iter::successors(Some(1), step).take(65_535 + 17).map(u64::from).collect();
            assert_eq!(HashSet::<&u64>::from_iter(&words).len(), 65_535);
            let is_even = |v: usize, k: usize| {
                let value =
                    |window: &[u64]| window.iter().fold(0, |value, word| value << v | word >> (16 - v));
                words.windows(k).map(value).chain([0]).collect::<HashSet<_>>().len() == 1 << (v * k)
            };
            let counted = (1..=16).map(|v| (1..=16 / v).take_while(|&k| is_even(v, k)).count());
            assert_eq!(dimensions(&words, 16, 16), counted.collect::<Vec<_>>());
        }
    }
}
