//! For every pair of bits in a word, the number of words in which they differ.

use fearless_simd::prelude::*;
use fearless_simd::u64x8;

use super::transpose::transpose;
use super::{Lane, with_simd};

const LANES: usize = 32;
/// The words that are counted at once: each of their bits fills so many `LANES` of 64.
pub(crate) const WORDS: usize = 64 * LANES;

/// For bits i > j, counted from the top, adds to `counts[i][j]` the words in which they differ, and to `counts[i][i]` those
/// in which bit i is set. There is a row of `counts` for each bit of interest.
pub(crate) fn count_pairs<L: Lane>(words: &[L; WORDS], counts: &mut [[u64; 64]]) {
    #[repr(align(64))]
    struct BitPlanes<L>([L; WORDS]);
    let mut planes = BitPlanes(*words);
    let planes = bytemuck::cast_slice_mut(&mut planes.0);
    with_simd!(simd => count(simd, planes, counts));
}

#[inline(always)]
fn count<S: Simd>(simd: S, planes: &mut [u64], counts: &mut [[u64; 64]]) {
    // Narrow words have fewer rows, and turn in smaller squares. Afterwards row i holds bit i of all words.
    transpose(planes, LANES);
    let planes = planes.as_chunks::<8>().0.as_chunks::<{ LANES / 8 }>().0;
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
    use crate::kernels::testing::{at_each_width, words};
    use crate::kernels::{LaneList, each_width};

    #[test]
    fn equals_a_plain_loop() {
        at_each_width(|size| {
            let bits = 8 * size;
            let words = words(0, WORDS);
            let mut counts = vec![[0; 64]; bits];
            let list = LaneList::of(&words, size);
            each_width!(list.lanes(), lanes => count_pairs(lanes.as_array().unwrap(), &mut counts));
            for (i, j) in (0..bits).flat_map(|i| (0..=i).map(move |j| (i, j))) {
                let differs =
                    |word: &&u64| (*word << i ^ if i == j { 0 } else { *word << j }) >> (bits - 1) & 1 == 1;
                assert_eq!(counts[i][j] as usize, words.iter().filter(differs).count());
            }
        });
    }
}
