//! Counts of a few classes.

use std::ops::Range;

use fearless_simd::prelude::*;

use super::bits::{lane_flags, places};
use super::with_simd;

/// Adds one to the count of each of these `classes`, nearly all of which are among the `common` ones. Counts that are hit so
/// often would wait for each other, so each is found by comparing many classes at once.
pub(crate) fn count_few(classes: &[u8], common: Range<u8>, counts: &mut [u64]) {
    let (chunks, rest) = classes.as_chunks::<64>();
    rest.iter().for_each(|&class| counts[usize::from(class)] += 1);
    // A lane of 8 bits counts to 255, and the narrowest vector has 16 of them.
    for chunks in chunks.chunks(255 / 4) {
        with_simd!(simd => count_chunks(simd, chunks, common.clone(), counts));
    }
}

#[inline(always)]
fn count_chunks<S: Simd>(simd: S, chunks: &[[u8; 64]], common: Range<u8>, counts: &mut [u64]) {
    /// So many classes and their sums fit the registers.
    const AT_ONCE: usize = 5;
    let Range { start, end } = common;
    for chunk in chunks {
        let are_rare = lane_flags::<u8>(|place| chunk[place].wrapping_sub(start) >= end.wrapping_sub(start));
        places(are_rare).for_each(|place| counts[usize::from(chunk[place])] += 1);
    }
    let zero = S::u8s::splat(simd, 0);
    let one = S::u8s::splat(simd, 1);
    for (first, counts) in common.step_by(AT_ONCE).zip(counts[start.into()..end.into()].chunks_mut(AT_ONCE)) {
        let mut sums = [zero; AT_ONCE];
        for classes in chunks.as_flattened().chunks_exact(S::u8s::LEN) {
            let among = S::u8s::from_slice(simd, classes) - first;
            for (class, sum) in sums.iter_mut().enumerate() {
                *sum += among.simd_eq(class as u8).select(one, zero);
            }
        }
        for (count, sum) in counts.iter_mut().zip(sums) {
            *count += u64::from(sum.pairwise_widening_add().reduce_sum());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_few_classes_are_counted_as_one_by_one() {
        let classes = Vec::from_iter(
            crate::kernels::testing::words(0, 10_003).iter().map(|word| word.count_ones() as u8),
        );
        crate::kernels::testing::on_each_instruction_set(|| {
            for common in [0..12, 26..38, 60..65, 32..33] {
                let mut counts = [0; 65];
                let mut plain = [0; 65];
                count_few(&classes, common, &mut counts);
                classes.iter().for_each(|&class| plain[usize::from(class)] += 1);
                assert_eq!(counts, plain);
            }
        });
    }
}
