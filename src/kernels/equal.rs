//! Values that equal one shortly before.

use fearless_simd::prelude::*;

use super::{Lane, vectorized, with_simd};

/// The longest run that [`has_run`] looks for.
pub(crate) const SCANNED_RUN: usize = 4;

/// Adds to `equal[d - 1]` the values from `start` on that equal the one d places before.
pub(crate) fn count_equal<L: Lane>(values: &[L], start: usize, equal: &mut [u64]) {
    with_simd!(simd => count_equal_with(simd, values, start, equal));
}

#[inline(always)]
fn count_equal_with<S: Simd, L: Lane>(simd: S, values: &[L], start: usize, equal: &mut [u64]) {
    /// A vector is compared with so many earlier ones once it has been loaded.
    const AT_ONCE: usize = 4;
    let length = <L::Native<S>>::LEN;
    let zero = <L::Native<S>>::splat(simd, L::low(0));
    let one = <L::Native<S>>::splat(simd, L::low(1));
    let first = start.max(equal.len().next_multiple_of(AT_ONCE)).min(values.len());
    let end = first + (values.len() - first) / length * length;
    // A lane of 8 bits counts no further.
    for from in (first..end).step_by(255 * length) {
        let to = end.min(from + 255 * length);
        for (farthest, counts) in (AT_ONCE..).step_by(AT_ONCE).zip(equal.chunks_mut(AT_ONCE)) {
            let mut sums = [zero; AT_ONCE];
            let earlier = values[from - farthest..to].windows(length + AT_ONCE).step_by(length);
            for (later, earlier) in values[from..to].chunks_exact(length).zip(earlier) {
                let later = <L::Native<S>>::from_slice(simd, later);
                for (nearer, sum) in sums.iter_mut().enumerate() {
                    let earlier = <L::Native<S>>::from_slice(simd, &earlier[nearer..][..length]);
                    *sum += later.simd_eq(earlier).select(one, zero);
                }
            }
            for (count, sums) in counts.iter_mut().zip(sums.iter().rev()) {
                *count += sums.as_slice().iter().fold(0u64, |all, sum| all.wrapping_add(sum.wide()));
            }
        }
    }
    for place in (start..first).chain(end.max(start)..values.len()) {
        for (count, earlier) in equal.iter_mut().zip(values[..place].iter().rev()) {
            *count += u64::from(*earlier == values[place]);
        }
    }
}

/// The places from `farthest` on, and the distances from 2 to that, at which two successive bytes equal those so far
/// before. It is at most 256.
pub(crate) fn equal_pairs(bytes: &[u8], farthest: usize) -> u64 {
    with_simd!(simd => equal_pairs_with(simd, bytes, farthest))
}

#[inline(always)]
fn equal_pairs_with<S: Simd>(simd: S, bytes: &[u8], farthest: usize) -> u64 {
    let length = S::u8s::LEN;
    let zero = S::u8s::splat(simd, 0);
    let mut repeats = 0u64;
    let mut next = farthest;
    while let Some(window) = bytes.get(next - farthest..next + length + 1) {
        let firsts = S::u8s::from_slice(simd, &window[farthest..][..length]);
        let seconds = S::u8s::from_slice(simd, &window[farthest + 1..][..length]);
        let mut sums = zero;
        // The second bytes at one distance are the first bytes at the next shorter one.
        let mut earlier = S::u8s::from_slice(simd, &window[..length]);
        for following in window[1..farthest + length - 1].windows(length) {
            let following = S::u8s::from_slice(simd, following);
            sums -= (firsts.simd_eq(earlier) & seconds.simd_eq(following)).to_vector().bitcast::<S::u8s>();
            earlier = following;
        }
        repeats += u64::from(sums.pairwise_widening_add().reduce_sum());
        next += length;
    }
    for place in next..bytes.len().saturating_sub(1) {
        let pair = [bytes[place], bytes[place + 1]];
        repeats +=
            bytes[place - farthest..place].array_windows().filter(|&&other| other == pair).count() as u64;
    }
    repeats
}

vectorized! {
    /// Whether a value comes so many times in a row, from 2 to [`SCANNED_RUN`]. There are at least as many `values`.
    pub(crate) fn has_run<L: Lane>(values: &[L], length: usize) -> bool {
        let [second, third, last] = [1, 2.min(length - 1), length - 1].map(|offset| &values[offset..]);
        let runs = values.iter().zip(second).zip(third.iter().zip(last));
        runs.fold(!L::low(0), |least, ((&a, &b), (&c, &d))| least.min((a ^ b) | (a ^ c) | (a ^ d))) == L::low(0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernels::testing::{at_each_width, on_each_instruction_set, words};
    use crate::kernels::{LaneList, each_width};

    #[test]
    fn equal_values_are_those_of_a_plain_loop() {
        at_each_width(|size| {
            for (count, kinds, start, reach) in
                [(3, 2, 1, 5), (70, 3, 64, 64), (20_001, 1, 7, 2), (20_001, 5, 0, 17)]
            {
                let values = Vec::from_iter(words(0, count).iter().map(|word| word % kinds));
                let plain = (1..=reach).map(|back| {
                    (start.max(back)..count).filter(|&k| values[k] == values[k - back]).count() as u64
                });
                let mut equal = vec![0; reach];
                let list = LaneList::of(&values, size);
                each_width!(list.lanes(), lanes => count_equal(lanes, start, &mut equal));
                assert_eq!(equal, Vec::from_iter(plain));
            }
        });
    }

    #[test]
    fn equal_pairs_are_those_of_a_plain_loop() {
        on_each_instruction_set(|| {
            for (count, kinds, farthest) in
                [(0, 2, 2), (33, 2, 32), (1000, 1, 256), (1001, 3, 2), (5000, 7, 32)]
            {
                let bytes = Vec::from_iter(words(0, count).iter().map(|word| (word % kinds) as u8));
                let at = |k: usize| {
                    (2..=farthest).filter(|back| bytes[k..k + 2] == bytes[k - back..][..2]).count()
                };
                let plain: usize = (farthest..count.saturating_sub(1)).map(at).sum();
                assert_eq!(equal_pairs(&bytes, farthest), plain as u64);
            }
        });
    }

    #[test]
    fn a_run_is_found_wherever_it_lies() {
        at_each_width(|size| {
            for (start, length) in
                (0..=196).step_by(7).flat_map(|start| (1..=4).map(move |length| (start, length)))
            {
                let mut values = Vec::from_iter(0..200);
                values[start..start + length].fill(start as u64);
                for wanted in 2..=SCANNED_RUN {
                    let list = LaneList::of(&values, size);
                    let found = each_width!(list.lanes(), lanes => has_run(lanes, wanted));
                    assert_eq!(found, wanted <= length);
                }
            }
        });
    }
}
