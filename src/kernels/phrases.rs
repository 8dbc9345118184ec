//! Lempel and Ziv's parsing of 1978: each phrase is the shortest string that is not yet a phrase.

use std::collections::HashMap;

use super::packed::window;

/// The levels of the tree of phrases that one cell holds: 62 nodes, a bit for each.
const LEVELS: usize = 5;
const DIGITS: usize = 1 << LEVELS;

/// The nodes of a cell that each digit passes, the shallowest lowest.
const PATHS: [u64; DIGITS] = {
    let mut paths = [0; DIGITS];
    let mut index = 0;
    while index < DIGITS * LEVELS {
        let digit = index / LEVELS;
        let below = index % LEVELS;
        paths[digit] |= 1 << ((DIGITS + digit) >> below);
        index += 1;
    }
    paths
};

/// The tree of phrases. The cells that a sound source fills lie in the order of a heap, so finding one waits for
/// no other. Deeper ones are added as they are needed.
struct Tree {
    cells: Vec<u64>,
    in_heap: usize,
    deeper: HashMap<usize, usize>,
    /// Every phrase is led by so many zeros, so that the heap ends at the depth wanted.
    lead: usize,
}

/// The length of the prefixes that lead to the heap's last cells, for a string of `length` bits.
fn heap_depth(length: usize) -> usize {
    length.max(1 << 12).ilog2() as usize - 7
}

/// The most bytes needed for a sound string of `length` bits.
pub(crate) fn memory(length: usize) -> u64 {
    48 << heap_depth(length)
}

impl Tree {
    fn new(length: usize) -> Self {
        let depth = heap_depth(length);
        let tiers = depth.div_ceil(LEVELS);
        let in_heap = DIGITS.pow(tiers as u32) / (DIGITS - 1) + (1 << depth);
        let lead = tiers * LEVELS - depth;
        let mut cells = vec![0; in_heap];
        cells[0] = PATHS[0] & ((2 << (1 << lead)) - 1);
        Self { cells, in_heap, deeper: HashMap::new(), lead }
    }

    /// Where the phrase from `start` ends, with the cell and the bit of its node.
    #[inline(always)]
    fn seek(&mut self, limbs: &[u64], start: usize) -> (usize, usize, u64) {
        let mut cell = 0;
        let mut end = start + LEVELS - self.lead;
        let mut bits = window(limbs, start) >> self.lead;
        loop {
            for _ in 0..(64 / LEVELS) {
                let digit = (bits >> (64 - LEVELS)) as usize;
                let missing = PATHS[digit] & !self.cells[cell];
                if missing != 0 {
                    let node = missing.trailing_zeros();
                    return (end + (node | 1).ilog2() as usize - LEVELS, cell, 1 << node);
                }
                cell = DIGITS * cell + 1 + digit;
                if cell >= self.in_heap {
                    cell = self.beyond_heap(cell);
                }
                (end, bits) = (end + LEVELS, bits << LEVELS);
            }
            bits = window(limbs, end - LEVELS);
        }
    }

    #[cold]
    fn beyond_heap(&mut self, place: usize) -> usize {
        *self.deeper.entry(place).or_insert_with(|| {
            self.cells.push(0);
            self.cells.len() - 1
        })
    }
}

/// The phrases in the first `length` bits, each limb's highest first; `limbs` must hold a bit more. What is left
/// at the end counts as a phrase if a longer one starts with it.
pub(crate) fn count_phrases(mut limbs: Vec<u64>, length: usize) -> u64 {
    let mut tree = Tree::new(length);
    let mut start = 0;
    let mut phrases = 0;
    while start < length {
        let (end, cell, node) = tree.seek(&limbs, start);
        if end > length {
            limbs[length / 64] ^= 1 << (63 - length % 64);
            return phrases + u64::from(end.max(tree.seek(&limbs, start).0) > length + 1);
        }
        tree.cells[cell] |= node;
        (start, phrases) = (end, phrases + 1);
    }
    phrases
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;
    use crate::kernels::testing::words;

    fn plain(bits: &[u64]) -> u64 {
        let mut phrases = HashSet::new();
        let mut start = 0;
        for end in 1..=bits.len() {
            if phrases.insert(&bits[start..end]) {
                start = end;
            }
        }
        let rest = &bits[start..];
        let goes_on = phrases.iter().any(|phrase| phrase.len() > rest.len() && phrase.starts_with(rest));
        phrases.len() as u64 + u64::from(!rest.is_empty() && goes_on)
    }

    #[test]
    fn equals_a_set_of_phrases() {
        for length in (1..100).chain([5000, 9001, 20_000, 40_000, 70_000]) {
            for mask in [u64::MAX, 0, 0x0100_0000_0000_0401] {
                let limbs: Vec<u64> =
                    words(length as u64, length / 64 + 1).iter().map(|w| w & mask).collect();
                let bits: Vec<u64> = (0..length).map(|index| window(&limbs, index) >> 63).collect();
                assert_eq!(count_phrases(limbs, length), plain(&bits), "{length}");
            }
        }
    }
}
