//! For every pair of bits in a word, the number of words in which they differ.

use fearless_simd::prelude::*;
use fearless_simd::u64x8;

use super::transpose::transpose;
use super::with_simd;

const LANES: usize = 32;
/// The words that are counted at once: a 64 × 64 matrix of bits in each lane.
pub(crate) const WORDS: usize = 64 * LANES;

/// For bits i > j, counted from the top, adds to `counts[i][j]` the words in which they differ, and to `counts[i][i]` those
/// in which bit i is set. There is a row of `counts` for each bit of interest.
pub(crate) fn count_pairs(words: &[u64; WORDS], counts: &mut [[u64; 64]]) {
    with_simd!(simd => count(simd, words, counts));
}

#[inline(always)]
fn count<S: Simd>(simd: S, words: &[u64; WORDS], counts: &mut [[u64; 64]]) {
    #[repr(align(64))]
    struct BitPlanes([u64; WORDS]);
    let mut planes = BitPlanes(*words);
    // Afterwards row i holds bit i of all words.
    transpose(&mut planes.0, LANES);
    let planes = planes.0.as_chunks::<8>().0.as_chunks::<{ LANES / 8 }>().0;
    let zero = u64x8::splat(simd, 0);
    for (i, (plane, counts)) in planes.iter().zip(counts).enumerate() {
        let mut own = [zero; LANES / 8];
        let mut ones = zero;
        for part in 0..LANES / 8 {
            own[part] = u64x8::load_array_ref(simd, &plane[part]);
            ones += own[part].count_ones();
        }
        // Four counts share a number, so that the vector's lanes are added up once for them all.
        let mut shared = [0u64; 16];
        for (shared, others) in shared.iter_mut().zip(planes.as_chunks::<4>().0).take(i.div_ceil(4)) {
            let mut sums = zero;
            for other in others.iter().rev() {
                sums <<= 16;
                for part in 0..LANES / 8 {
                    sums += (own[part] ^ u64x8::load_array_ref(simd, &other[part])).count_ones();
                }
            }
            *shared = sums.reduce_sum().to_le();
        }
        let differing: &[u16] = bytemuck::cast_slice(&shared);
        counts[..i]
            .iter_mut()
            .zip(differing)
            .for_each(|(count, &new)| *count = count.wrapping_add(u16::from_le(new).into()));
        counts[i] += ones.reduce_sum();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernels::testing::on_each_instruction_set;

    #[test]
    fn equals_a_plain_loop() {
        on_each_instruction_set(|| {
            let words = crate::kernels::testing::words(0, WORDS);
            let mut counts = [[0; 64]; 64];
            count_pairs(words.as_array().unwrap(), &mut counts);
            for (i, j) in (0..64).flat_map(|i| (0..=i).map(move |j| (i, j))) {
                let differs = |word: &&u64| (*word << i ^ if i == j { 0 } else { *word << j }) >> 63 == 1;
                assert_eq!(counts[i][j] as usize, words.iter().filter(differs).count());
            }
        });
    }
}
