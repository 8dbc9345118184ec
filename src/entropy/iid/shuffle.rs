//! Seeded shuffles. That of each number is the same on any thread.

use rand_core::{Rng, SeedableRng};
use rand_pcg::Pcg64Mcg;

/// Fisher and Yates' method. A word gives two places, since what is left of it after the first is still as good as uniform.
pub(super) fn shuffled(samples: &[u8], number: usize) -> Vec<u8> {
    let mut rng = Pcg64Mcg::seed_from_u64(number as u64);
    let mut samples = samples.to_vec();
    for last in (1..samples.len()).step_by(2) {
        let (rest, place) = rng.next_u64().carrying_mul(last as u64 + 1, 0);
        samples.swap(last, place as usize);
        if last + 1 < samples.len() {
            samples.swap(last + 1, rest.carrying_mul(last as u64 + 2, 0).1 as usize);
        }
    }
    samples
}

/// A shuffle of `length` bits of which so many are `ones`, packed from the lowest bit of each word.
///
/// The bits are drawn independently with about the right chance, and random ones are then flipped until their count is
/// right. No place is favoured in either step, so every order is as likely as any other.
pub(super) fn shuffled_bits(length: usize, ones: usize, number: usize) -> Vec<u64> {
    let mut rng = Pcg64Mcg::seed_from_u64(!(number as u64));
    // Each binary digit of the chance, from the last, halves it and adds itself.
    let in_256 = (256 * ones as u64 / length as u64).min(255) as u8;
    let mut digit = |word: u64, place: u32| match in_256 >> place & 1 {
        1 => word | rng.next_u64(),
        _ => word & rng.next_u64(),
    };
    let mut draw = |start: usize| {
        (in_256.trailing_zeros()..8).fold(0, &mut digit) & u64::MAX >> 64usize.saturating_sub(length - start)
    };
    let mut words: Vec<u64> = (0..length).step_by(64).map(&mut draw).collect();
    let drawn: usize = words.iter().map(|word| word.count_ones() as usize).sum();
    let surplus = u64::from(drawn > ones);
    let mut left = drawn.abs_diff(ones);
    while left > 0 {
        let place = rng.next_u64().carrying_mul(length as u64, 0).1 as usize;
        if words[place / 64] >> (place % 64) & 1 == surplus {
            words[place / 64] ^= 1 << (place % 64);
            left -= 1;
        }
    }
    words
}

#[cfg(test)]
mod tests {
    use std::collections::HashMap;
    use std::hash::Hash;

    use super::*;

    /// Each count must be within five standard deviations.
    fn assert_even<T: Hash + Eq>(orders: usize, shuffle: impl Fn(usize) -> T) {
        let mut counts = HashMap::new();
        (0..400 * orders).for_each(|number| *counts.entry(shuffle(number)).or_insert(0) += 1);
        assert!(counts.len() == orders && counts.values().all(|count| (300..500).contains(count)));
    }

    #[test]
    fn every_order_is_equally_likely() {
        assert_even(24, |number| shuffled(&[0, 1, 2, 3], number));
        assert_even(120, |number| shuffled(&[0, 1, 2, 3, 4], number));
        assert_even(35, |number| shuffled_bits(7, 3, number));
        assert_even(130, |number| shuffled_bits(130, 129, number));
        assert_even(1, |number| shuffled_bits(64, 64, number));
    }
}
