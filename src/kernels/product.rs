//! The product of two polynomials over GF(2), whose coefficients are bits, each limb's lowest first.

/// Below so many limbs the three half products of Karatsuba's method cost more than they save.
const KARATSUBA_FROM: usize = 32;

/// It has as many limbs as both factors together.
pub(crate) fn product(left: &[u64], right: &[u64]) -> Vec<u64> {
    let (short, long) = if left.len() <= right.len() { (left, right) } else { (right, left) };
    let mut result = vec![0; left.len() + right.len()];
    if short.len() < KARATSUBA_FROM {
        add_schoolbook(short, long, &mut result);
    } else if short.len() <= long.len().div_ceil(2) {
        for (index, piece) in long.chunks(short.len()).enumerate() {
            add(&mut result[index * short.len()..], &product(short, piece));
        }
    } else {
        let half = long.len().div_ceil(2);
        let [low, high] = [product(&short[..half], &long[..half]), product(&short[half..], &long[half..])];
        let [left, right] = [short, long].map(|factor| {
            let mut sum = factor[..half].to_vec();
            add(&mut sum, &factor[half..]);
            sum
        });
        let mut middle = product(&left, &right);
        add(&mut middle, &low);
        add(&mut middle, &high);
        add(&mut result, &low);
        add(&mut result[half..], &middle);
        add(&mut result[2 * half..], &high);
    }
    result
}

/// Adds as much of `term` as `sum` has room for.
#[inline(always)]
pub(crate) fn add(sum: &mut [u64], term: &[u64]) {
    for (sum, term) in sum.iter_mut().zip(term) {
        *sum ^= term;
    }
}

#[allow(unsafe_code)]
fn add_schoolbook(short: &[u64], long: &[u64], result: &mut [u64]) {
    #[cfg(target_arch = "x86_64")]
    if super::dispatch::instruction_set() >= super::dispatch::InstructionSet::Avx2
        && is_x86_feature_detected!("pclmulqdq")
    {
        // SAFETY: both features have just been detected.
        return unsafe { add_by_instruction(short, long, result) };
    }
    #[cfg(target_arch = "aarch64")]
    if super::dispatch::instruction_set() == super::dispatch::InstructionSet::Pmull {
        // SAFETY: the feature has just been detected.
        return unsafe { add_by_instruction(short, long, result) };
    }
    add_by_nibbles(short, long, result);
}

/// The pairs of limbs whose products begin at this `place` of the result.
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
#[inline(always)]
fn factors<'a>(short: &'a [u64], long: &'a [u64], place: usize) -> impl Iterator<Item = (&'a u64, &'a u64)> {
    let first = (place + 1).saturating_sub(long.len());
    short[first..].iter().zip(long[..place + 1 - first].iter().rev())
}

/// Each limb of the result is summed in a register.
#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2,pclmulqdq")]
fn add_by_instruction(short: &[u64], long: &[u64], result: &mut [u64]) {
    use std::arch::x86_64::*;
    if short.is_empty() {
        return;
    }
    for place in 0..short.len() + long.len() - 1 {
        let mut sum = _mm_setzero_si128();
        for (&x, &y) in factors(short, long, place) {
            let term = _mm_clmulepi64_si128::<0>(_mm_cvtsi64_si128(x as i64), _mm_cvtsi64_si128(y as i64));
            sum = _mm_xor_si128(sum, term);
        }
        result[place] ^= _mm_cvtsi128_si64(sum) as u64;
        result[place + 1] ^= _mm_extract_epi64::<1>(sum) as u64;
    }
}

#[cfg(target_arch = "aarch64")]
#[target_feature(enable = "aes")]
fn add_by_instruction(short: &[u64], long: &[u64], result: &mut [u64]) {
    use std::arch::aarch64::*;
    if short.is_empty() {
        return;
    }
    for place in 0..short.len() + long.len() - 1 {
        let mut sum = vdupq_n_u64(0);
        for (&x, &y) in factors(short, long, place) {
            sum = veorq_u64(sum, vreinterpretq_u64_p128(vmull_p64(x, y)));
        }
        result[place] ^= vgetq_lane_u64::<0>(sum);
        result[place + 1] ^= vgetq_lane_u64::<1>(sum);
    }
}

/// With a table of each limb's multiples by the polynomials of degree below 4.
fn add_by_nibbles(short: &[u64], long: &[u64], result: &mut [u64]) {
    for (start, &x) in short.iter().enumerate() {
        let mut multiples = [0u128; 16];
        for nibble in 1..16 {
            multiples[nibble] = multiples[nibble / 2] << 1 ^ if nibble % 2 == 1 { x.into() } else { 0 };
        }
        for (place, &y) in (start..).zip(long) {
            let term = (0..64).step_by(4).fold(0, |sum, at| sum ^ multiples[(y >> at & 15) as usize] << at);
            result[place] ^= term as u64;
            result[place + 1] ^= (term >> 64) as u64;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernels::bits::places;
    use crate::kernels::testing::{on_each_instruction_set, words};

    fn plain(left: &[u64], right: &[u64]) -> Vec<u64> {
        let mut result = vec![0; left.len() + right.len()];
        for (start, &x) in left.iter().enumerate() {
            for (bit, (place, &y)) in places(x).flat_map(|bit| (start..).zip(right).map(move |y| (bit, y))) {
                result[place] ^= y << bit;
                result[place + 1] ^= y >> 1 >> (63 - bit);
            }
        }
        result
    }

    #[test]
    fn equals_shifting_and_adding() {
        on_each_instruction_set(|| {
            for [short, long] in
                [[0, 3], [1, 1], [3, 70], [32, 32], [33, 65], [34, 65], [40, 333], [129, 131]]
            {
                let [left, right] = [words(1, short), words(2, long)];
                assert_eq!(product(&left, &right), plain(&left, &right), "{short} by {long}");
                assert_eq!(product(&right, &left), plain(&left, &right), "{long} by {short}");
            }
        });
    }
}
