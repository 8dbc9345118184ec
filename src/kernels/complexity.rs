//! The linear complexity of a bit sequence: the length of the shortest shift register that makes it.

use std::array::from_fn;
use std::hint::select_unpredictable;

use super::carryless::{Multiplier, PolynomialChunk};
use super::vectorized;

/// So many steps leave factors that fit a word.
const STEPS: usize = 63;

/// That of the first `length` bits, each limb's lowest first.
pub(crate) fn linear_complexity(bits: &[u64], length: usize) -> usize {
    count_jumps(bits, length, &mut [0])
}

/// The same, by Berlekamp and Massey's algorithm. Each time that a bit raises the complexity by k, it adds 1 to
/// `jumps[k - 1]`, or else to the last count.
///
/// The two polynomials are not kept, only their products with the sequence. A discrepancy is then one bit to read.
pub(crate) fn count_jumps(bits: &[u64], length: usize, jumps: &mut [u64]) -> usize {
    match Multiplier::all().next() {
        Some(multiplier) => by_words(bits, length, jumps, multiplier),
        None => by_bits(bits, length, jumps),
    }
}

/// The next steps depend on one word of each product. They are taken there, and then on the rest at once, as a matrix.
fn by_words(bits: &[u64], length: usize, jumps: &mut [u64], multiplier: Multiplier) -> usize {
    let mut current = vec![PolynomialChunk::default(); bits.len() / 8 + 2];
    current
        .iter_mut()
        .zip(bits.chunks(8))
        .for_each(|(line, limbs)| line.0[..limbs.len()].copy_from_slice(limbs));
    // This one is kept shifted to where a correction adds it, which at first is by one place.
    let mut earlier = current.clone();
    multiplier.apply([[1, 0], [0, 2]], &mut current, &mut earlier);
    let mut complexity = 0;
    for start in (0..length).step_by(STEPS) {
        let word = |lines: &[PolynomialChunk]| {
            let [low, high] =
                [start / 64, start / 64 + 1].map(|limb| u128::from(lines[limb / 8].0[limb % 8]));
            ((high << 64 | low) >> (start % 64)) as u64
        };
        let mut now = [word(&current), 1, 0];
        let mut before = [word(&earlier), 0, 1];
        for n in start..length.min(start + STEPS) {
            let is_off = now[0] & 1 == 1;
            let grows = is_off & (2 * complexity <= n);
            let corrected: [u64; 3] = from_fn(|k| now[k] ^ select_unpredictable(is_off, before[k], 0));
            let kept: [u64; 3] = from_fn(|k| select_unpredictable(grows, now[k], before[k]));
            (now, before) =
                ([corrected[0] >> 1, corrected[1], corrected[2]], [kept[0], kept[1] << 1, kept[2] << 1]);
            jumps[n.wrapping_sub(2 * complexity).min(jumps.len() - 1)] += u64::from(grows);
            complexity = select_unpredictable(grows, n + 1 - complexity, complexity);
        }
        multiplier.apply(
            [[now[1], now[2]], [before[1], before[2]]],
            &mut current[start / 512..],
            &mut earlier[start / 512..],
        );
    }
    complexity
}

vectorized! {
    /// Each correction is one shifted xor over what is left of the products.
    fn by_bits(bits: &[u64], length: usize, jumps: &mut [u64]) -> usize {
        // Zeros follow, for the shifts to read.
        let mut current = [bits, &[0, 0]].concat();
        let mut earlier = current.clone();
        let mut shifted = current.clone();
        let mut complexity = 0;
        let mut offset = 0;
        for n in 0..length {
            let discrepancy = current[offset / 64] >> (offset % 64) & 1;
            offset += 1;
            if discrepancy == 0 {
                continue;
            }
            let limbs = (length - n - 1).div_ceil(64);
            let from = offset / 64;
            let by = offset % 64;
            for ((limb, low), high) in
                shifted[..limbs].iter_mut().zip(&current[from..]).zip(&current[from + 1..])
            {
                *limb = low >> by | high << 1 << (63 - by);
            }
            for ((limb, shifted), earlier) in current.iter_mut().zip(&shifted[..limbs]).zip(&earlier) {
                *limb = shifted ^ earlier;
            }
            if 2 * complexity <= n {
                jumps[(n - 2 * complexity).min(jumps.len() - 1)] += 1;
                complexity = n + 1 - complexity;
                std::mem::swap(&mut earlier, &mut shifted);
            }
            offset = 0;
        }
        complexity
    }
}

/// The lags at which the shortest register of a `sequence` is tapped, by the form of the algorithm that keeps its polynomials.
pub(crate) fn shortest_register(sequence: &[bool]) -> Vec<usize> {
    // Bit j of `recent` is the sequence j steps back, and `earlier` is kept shifted to the current step.
    let mut recent = vec![0u64; sequence.len() / 64 + 2];
    let mut current = recent.clone();
    let mut earlier = recent.clone();
    let mut order = 0;
    current[0] = 1;
    earlier[0] = 1;
    for (n, &bit) in sequence.iter().enumerate() {
        let used = n / 64 + 2;
        for (limbs, lowest) in [(&mut recent, u64::from(bit)), (&mut earlier, 0)] {
            limbs[..used]
                .iter_mut()
                .fold(lowest, |carry, limb| std::mem::replace(limb, *limb << 1 | carry) >> 63);
        }
        if current[..used].iter().zip(&recent).fold(0, |sum, (taps, bits)| sum ^ taps & bits).count_ones() % 2
            == 1
        {
            let grows = 2 * order <= n;
            for (tap, other) in current[..used].iter_mut().zip(&mut earlier) {
                (*tap, *other) = (*tap ^ *other, if grows { *tap } else { *other });
            }
            order = if grows { n + 1 - order } else { order };
        }
    }
    (1..=order).filter(|lag| current[lag / 64] >> (lag % 64) & 1 == 1).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernels::testing::{on_each_instruction_set, words};

    fn textbook(bits: &[u8]) -> usize {
        let mut c = vec![0; 2 * bits.len() + 2];
        let mut b = vec![0; 2 * bits.len() + 2];
        c[0] = 1;
        b[0] = 1;
        let mut complexity = 0;
        let mut gap = 1;
        for n in 0..bits.len() {
            if (0..=complexity).fold(0, |sum, i| sum ^ c[i] & bits[n - i]) == 1 {
                let old = c.clone();
                (gap..c.len()).for_each(|i| c[i] ^= b[i - gap]);
                if 2 * complexity <= n {
                    complexity = n + 1 - complexity;
                    b = old;
                    gap = 0;
                }
            }
            gap += 1;
        }
        complexity
    }

    #[test]
    fn every_multiplier_finds_the_same_jumps() {
        for (seed, length) in (0..).zip([1, 63, 64, 511, 512, 513, 5000, 9001].repeat(3)) {
            let mut limbs = words(seed, usize::div_ceil(length, 64));
            limbs.iter_mut().skip(2).take(seed as usize % 3 * 20).for_each(|limb| *limb = 0);
            let mut expected = [0; 8];
            let complexity = by_bits(&limbs, length, &mut expected);
            for multiplier in Multiplier::all() {
                let mut jumps = [0; 8];
                assert_eq!((by_words(&limbs, length, &mut jumps, multiplier), jumps), (complexity, expected));
            }
        }
    }

    #[test]
    fn equals_the_textbook_algorithm() {
        on_each_instruction_set(|| {
            for (seed, length) in (0..).zip([1, 2, 63, 64, 65, 128, 700, 1500].repeat(6)) {
                let mut limbs = words(seed, 24);
                match seed % 3 {
                    0 => limbs[..3].fill(0),
                    1 => limbs = limbs[..2].repeat(12),
                    _ => {}
                }
                let bits: Vec<u8> = (0..length).map(|i| (limbs[i / 64] >> (i % 64) & 1) as u8).collect();
                assert_eq!(
                    linear_complexity(&limbs[..length.div_ceil(64)], length),
                    textbook(&bits),
                    "{seed}"
                );
            }
        });
    }
}
