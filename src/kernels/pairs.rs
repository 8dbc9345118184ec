//! For every pair of bits in a word, the number of words in which they differ.

use super::transpose::transpose;
use super::vectorized;

const LANES: usize = 32;
/// The words that are counted at once: a 64 × 64 matrix of bits in each lane.
pub(crate) const WORDS: usize = 64 * LANES;

vectorized! {
    /// For bits i > j, counted from the top, adds to `counts[i][j]` the words in which they differ, and to
    /// `counts[i][i]` those in which bit i is set. There is a row of `counts` for each bit of interest.
    pub(crate) fn count_pairs(words: &[u64; WORDS], counts: &mut [[u64; 64]]) {
        let mut planes = *words;
        // Afterwards row i holds bit i of all words.
        transpose(&mut planes, LANES);
        let planes = planes.as_chunks::<LANES>().0;
        for (i, (plane, counts)) in planes.iter().zip(counts).enumerate() {
            for (other, count) in planes[..i].iter().zip(counts.iter_mut()) {
                // The barrier keeps the compiler from vectorizing across the planes, with slow gathers.
                let other = std::hint::black_box(other);
                *count += plane.iter().zip(other).map(|(a, b)| u64::from((a ^ b).count_ones())).sum::<u64>();
            }
            counts[i] += plane.iter().map(|bits| u64::from(bits.count_ones())).sum::<u64>();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernels::testing::on_each_instruction_set;

    #[test]
    fn equals_a_plain_loop() {
        on_each_instruction_set(|| {
            let (words, mut counts) = (crate::kernels::testing::words(0, WORDS), [[0; 64]; 64]);
            count_pairs(words.as_array().unwrap(), &mut counts);
            for (i, j) in (0..64).flat_map(|i| (0..=i).map(move |j| (i, j))) {
                let differs = |word: &&u64| (*word << i ^ if i == j { 0 } else { *word << j }) >> 63 == 1;
                assert_eq!(counts[i][j] as usize, words.iter().filter(differs).count());
            }
        });
    }
}
