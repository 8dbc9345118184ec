//! The linear complexities of many short bit strings at once, each in one bit of a vector.

use super::transpose::transposed;
use super::vectorized;

/// The most strings that are worked on together.
pub(crate) const LANES: usize = 64 * LIMBS;
/// The limbs that hold one bit of each string.
const LIMBS: usize = 4;
/// The bits of a signed counter.
const COUNTER_BITS: usize = 16;

/// One bit of each string.
type Slice = [u64; LIMBS];

/// For up to [`LANES`] `strings` of one `length` below 2^15. `word` gives the 64 bits of a string from a place on,
/// the first on top.
pub(crate) fn linear_complexities(
    strings: usize,
    length: usize,
    word: impl Fn(usize, usize) -> u64,
) -> impl Iterator<Item = usize> {
    let mut slices = vec![[0; LIMBS]; length];
    for (index, slices) in slices.chunks_mut(64).enumerate() {
        for limb in 0..strings.div_ceil(64) {
            let row = |string| if string < strings { word(string, 64 * index) } else { 0 };
            let square = transposed(std::array::from_fn(|lane| row(64 * limb + lane)));
            slices.iter_mut().zip(square).for_each(|(slice, bits)| slice[limb] = bits);
        }
    }
    let room = berlekamp_massey(&mut slices);
    (0..strings).map(move |string| {
        complexity(length, room.iter().map(|slice| slice[string / 64] << (string % 64) >> 63))
    })
}

/// For each bit of fewer than 2^15 `words`, from the top, the complexity of the string that it makes.
pub(crate) fn complexity_of_each_bit(words: &[u64]) -> [usize; 64] {
    let room = berlekamp_massey_of_words(words.to_vec().as_chunks_mut().0);
    std::array::from_fn(|index| complexity(words.len(), room.iter().map(|[bits]| bits << index >> 63)))
}

/// L, from the bits of n - 2L.
fn complexity(length: usize, room: impl DoubleEndedIterator<Item = u64>) -> usize {
    length.saturating_add_signed(-isize::from(room.rev().fold(0, |room, bit| room << 1 | bit as i16))) / 2
}

vectorized! {
    fn berlekamp_massey(current: &mut [Slice]) -> [Slice; COUNTER_BITS] {
        steps(current)
    }

    fn berlekamp_massey_of_words(current: &mut [[u64; 1]]) -> [[u64; 1]; COUNTER_BITS] {
        steps(current)
    }
}

/// The steps of [`linear_complexity`](super::complexity::linear_complexity), with masks for its branches.
/// Gives n - 2L for each string, lowest bit first.
#[inline(always)]
fn steps<const LIMBS: usize>(current: &mut [[u64; LIMBS]]) -> [[u64; LIMBS]; COUNTER_BITS] {
    let mut earlier = current.to_vec();
    let mut room = [[0; LIMBS]; COUNTER_BITS];
    for n in 0..current.len() {
        let discrepancy = current[n];
        let grows: [u64; LIMBS] =
            std::array::from_fn(|limb| discrepancy[limb] & !room[COUNTER_BITS - 1][limb]);
        for (current, earlier) in current[n + 1..].iter_mut().zip(&mut earlier) {
            let now = *current;
            let then = *earlier;
            *current = std::array::from_fn(|limb| now[limb] ^ then[limb] & discrepancy[limb]);
            *earlier = std::array::from_fn(|limb| then[limb] ^ (now[limb] ^ then[limb]) & grows[limb]);
        }
        // Where L grows to n + 1 - L the counter becomes its complement, and elsewhere it goes up by one.
        let mut flips = [u64::MAX; LIMBS];
        for bit in &mut room {
            let old = *bit;
            *bit = std::array::from_fn(|limb| old[limb] ^ flips[limb]);
            flips = std::array::from_fn(|limb| flips[limb] & old[limb] | grows[limb]);
        }
    }
    room
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernels::complexity::linear_complexity;
    use crate::kernels::testing::{on_each_instruction_set, words};

    #[test]
    fn each_bit_of_words_equals_its_own_string() {
        on_each_instruction_set(|| {
            let words: Vec<u64> = words(0, 300).iter().map(|word| word >> 1 | 1).collect();
            let plain = |index: usize| {
                let limb =
                    |chunk: &[u64]| chunk.iter().rev().fold(0, |limb, word| limb << 1 | word << index >> 63);
                linear_complexity(&Vec::from_iter(words.chunks(64).map(limb)), words.len())
            };
            assert_eq!(complexity_of_each_bit(&words), std::array::from_fn(plain));
        });
    }

    #[test]
    fn equals_one_string_at_a_time() {
        on_each_instruction_set(|| {
            for (strings, length) in [(1, 1), (70, 64), (LANES, 99), (130, 500)] {
                let mut limbs = words(length as u64, 8 * strings + 24);
                limbs[8..20].fill(0);
                limbs[24..32].fill(u64::MAX);
                let word = |string: usize, place: usize| limbs[8 * string + place / 64].reverse_bits();
                let plain = limbs.chunks(8).take(strings).map(|limbs| linear_complexity(limbs, length));
                assert!(plain.eq(linear_complexities(strings, length, word)), "{length}");
            }
        });
    }
}
