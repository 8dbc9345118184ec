//! Blocks of bits, and their weights. A long block starts at a fresh word. Short blocks share a word, and are
//! taken from its low end.

use super::bits::{BitString, top_mask};
use super::vectorized;

/// 1 for a long block.
pub(crate) fn blocks_per_word(block: BitString) -> u64 {
    (u64::from(block.bits_per_word) / block.length as u64).max(1)
}

/// The ones in the top `bits` bits of the values.
#[inline(always)]
pub(crate) fn ones(values: &[u64], bits: u32) -> usize {
    values.iter().fold(0, |sum, value| sum.wrapping_add((value & top_mask(bits)).count_ones() as usize))
}

/// The ones that the last `value` of a block has to spare.
#[inline(always)]
pub(crate) fn spare_ones(value: u64, block: BitString) -> usize {
    (value & top_mask(block.bits_per_word) & !top_mask(block.last_bits())).count_ones() as usize
}

vectorized! {
    /// Appends the weight of each block.
    pub(crate) fn weigh(values: &[u64], block: BitString, weights: &mut Vec<usize>) {
        each_block(
            values,
            block,
            weights,
            |bits| bits.count_ones() as usize,
            |words| ones(words, block.bits_per_word).wrapping_sub(spare_ones(words[words.len() - 1], block)),
        );
    }

    /// Appends each block, of at most 32 bits, as a number.
    pub(crate) fn read(values: &[u64], block: BitString, numbers: &mut Vec<usize>) {
        let bits = block.bits_per_word;
        let spare = block.bits_per_word - block.last_bits();
        each_block(
            values,
            block,
            numbers,
            |bits| bits as usize,
            |words| {
                (words.iter().fold(0, |number, word| number << bits | word >> (64 - bits)) >> spare) as usize
            },
        );
    }
}

/// Appends what `short` makes of the bits of each block that fits a word, or `long` of the words of another.
#[inline(always)]
fn each_block(
    values: &[u64],
    block: BitString,
    results: &mut Vec<usize>,
    short: impl Fn(u64) -> usize,
    long: impl Fn(&[u64]) -> usize,
) {
    let shared = blocks_per_word(block) as usize;
    let words = block.words();
    let before = results.len();
    results.resize(before + values.len() / words * shared, 0);
    let results = &mut results[before..];
    // With the shape known, the compiler can work on several blocks at once.
    match (shared, words) {
        (1, 1) => split(values, 1, block, results, short),
        (2, _) => split(values, 2, block, results, short),
        (1, 2) => join(values, 2, results, long),
        (1, 3) => join(values, 3, results, long),
        (1, 5) => join(values, 5, results, long),
        (1, 10) => join(values, 10, results, long),
        (1, _) => join(values, words, results, long),
        _ => split(values, shared, block, results, short),
    }
}

#[inline(always)]
fn split(values: &[u64], shared: usize, block: BitString, results: &mut [usize], of: impl Fn(u64) -> usize) {
    let length = block.length as u32;
    let unused = 64 - block.bits_per_word;
    let mask = u64::MAX >> (64 - length);
    for (results, value) in results.chunks_exact_mut(shared).zip(values) {
        let mut rest = value >> unused;
        for result in results {
            *result = of(rest & mask);
            rest = rest.wrapping_shr(length);
        }
    }
}

#[inline(always)]
fn join(values: &[u64], words: usize, results: &mut [usize], of: impl Fn(&[u64]) -> usize) {
    for (result, words) in results.iter_mut().zip(values.chunks_exact(words)) {
        *result = of(words);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernels::testing::{on_each_instruction_set, words};

    #[test]
    fn equals_reading_bit_by_bit() {
        on_each_instruction_set(|| {
            for (length, bits) in (1..=32).flat_map(|length| [1, 3, 10, 30, 64].map(|bits| (length, bits))) {
                let block = BitString { length, bits_per_word: bits as u32 };
                let values = words(0, 37 * block.words());
                let starts: Vec<usize> = if length > bits {
                    vec![0]
                } else {
                    (1..=bits / length).map(|i| bits - i * length).collect()
                };
                let number = |words: &[u64], start: usize| {
                    (start..start + length)
                        .fold(0, |sum, i| 2 * sum + (words[i / bits] << (i % bits) >> 63) as usize)
                };
                let plain =
                    values.chunks(block.words()).flat_map(|words| starts.iter().map(|&at| number(words, at)));
                let mut numbers = Vec::new();
                let mut weights = Vec::new();
                read(&values, block, &mut numbers);
                weigh(&values, block, &mut weights);
                assert!(plain.clone().eq(numbers), "{block:?}");
                assert!(plain.map(|number| number.count_ones() as usize).eq(weights), "{block:?}");
            }
        });
    }
}
