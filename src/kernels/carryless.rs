//! Polynomials over GF(2), by the processor's carry-less multiplication.

/// So many coefficients of a long polynomial, each limb's lowest first.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(align(64))]
pub(super) struct PolynomialChunk(pub [u64; 8]);

/// Polynomials of degree below 64.
pub(super) type Matrix = [[u64; 2]; 2];

/// Multiplies a pair of long polynomials by a matrix, and drops what goes beyond their end.
#[derive(Clone, Copy)]
pub(super) struct Multiplier(unsafe fn(Matrix, &mut [PolynomialChunk], &mut [PolynomialChunk]));

#[allow(unsafe_code)]
impl Multiplier {
    /// Those that this processor has, the widest first.
    pub fn all() -> impl Iterator<Item = Self> {
        #[cfg(target_arch = "x86_64")]
        {
            use super::dispatch::{InstructionSet, instruction_set};
            let set = instruction_set();
            let is_wide = is_x86_feature_detected!("vpclmulqdq");
            let versions = [
                (set >= InstructionSet::Avx512 && is_wide, Self(x86::of_eight)),
                (set >= InstructionSet::Avx2 && is_wide, Self(x86::of_four)),
                (set >= InstructionSet::Avx2 && is_x86_feature_detected!("pclmulqdq"), Self(x86::of_two)),
            ];
            versions.into_iter().filter_map(|(is_there, version)| is_there.then_some(version))
        }
        #[cfg(target_arch = "aarch64")]
        {
            use super::dispatch::{InstructionSet, instruction_set};
            (instruction_set() == InstructionSet::Pmull).then_some(Self(arm::of_two)).into_iter()
        }
        #[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
        std::iter::empty()
    }

    pub fn apply(self, matrix: Matrix, first: &mut [PolynomialChunk], second: &mut [PolynomialChunk]) {
        // SAFETY: `all` gives only a version whose features were detected.
        unsafe { (self.0)(matrix, first, second) }
    }
}

#[cfg(target_arch = "x86_64")]
#[allow(unsafe_code)]
mod x86 {
    use std::arch::x86_64::*;

    use super::{Matrix, PolynomialChunk};

    /// A vector's even limbs give products that lie in place. Those of its odd limbs are `$raised` by one limb.
    macro_rules! version {
        ($name:ident, $features:literal, $vector:ty, $splat:ident, $times:ident, $xor:ident, $raised:expr) => {
            #[target_feature(enable = $features)]
            pub fn $name(matrix: Matrix, first: &mut [PolynomialChunk], second: &mut [PolynomialChunk]) {
                // SAFETY: lines and vectors are both plain bits.
                let [first, second] =
                    [first, second].map(|lines| unsafe { lines.align_to_mut::<$vector>().1 });
                let mut earlier = [$splat(0); 2];
                for (first, second) in first.iter_mut().zip(second) {
                    let (x, y) = (*first, *second);
                    for ((result, [a, b]), earlier) in
                        [first, second].into_iter().zip(matrix).zip(&mut earlier)
                    {
                        let a = $splat(a as i64);
                        let b = $splat(b as i64);
                        let odd = $xor($times::<1>(x, a), $times::<1>(y, b));
                        let even = $xor($times::<0>(x, a), $times::<0>(y, b));
                        (*result, *earlier) = ($xor(even, $raised(odd, *earlier)), odd);
                    }
                }
            }
        };
    }

    version!(
        of_eight,
        "avx512f,vpclmulqdq",
        __m512i,
        _mm512_set1_epi64,
        _mm512_clmulepi64_epi128,
        _mm512_xor_si512,
        _mm512_alignr_epi64::<7>
    );
    version!(
        of_four,
        "avx2,vpclmulqdq",
        __m256i,
        _mm256_set1_epi64x,
        _mm256_clmulepi64_epi128,
        _mm256_xor_si256,
        |odd, earlier| _mm256_alignr_epi8::<8>(odd, _mm256_permute2x128_si256::<0x21>(earlier, odd))
    );
    version!(
        of_two,
        "avx2,pclmulqdq",
        __m128i,
        _mm_set1_epi64x,
        _mm_clmulepi64_si128,
        _mm_xor_si128,
        _mm_alignr_epi8::<8>
    );
}

#[cfg(target_arch = "aarch64")]
#[allow(unsafe_code)]
mod arm {
    use std::arch::aarch64::*;

    use super::{Matrix, PolynomialChunk};

    /// A vector's low limb gives a product that lies in place. That of its high limb is raised by one limb.
    #[target_feature(enable = "aes")]
    pub fn of_two(matrix: Matrix, first: &mut [PolynomialChunk], second: &mut [PolynomialChunk]) {
        // SAFETY: lines and vectors are both plain bits.
        let [first, second] = [first, second].map(|lines| unsafe { lines.align_to_mut::<poly64x2_t>().1 });
        let low = |x, factor| vreinterpretq_u64_p128(vmull_p64(vgetq_lane_p64::<0>(x), factor));
        let high = |x, factor| vreinterpretq_u64_p128(vmull_high_p64(x, vdupq_n_p64(factor)));
        let mut earlier = [vdupq_n_u64(0); 2];
        for (first, second) in first.iter_mut().zip(second) {
            let (x, y) = (*first, *second);
            for ((result, [a, b]), earlier) in [first, second].into_iter().zip(matrix).zip(&mut earlier) {
                let even = veorq_u64(low(x, a), low(y, b));
                let odd = veorq_u64(high(x, a), high(y, b));
                *result = vreinterpretq_p64_u64(veorq_u64(even, vextq_u64::<1>(*earlier, odd)));
                *earlier = odd;
            }
        }
    }
}
