//! The linear complexity of a bit sequence: the length of the shortest shift register that makes it.

use super::vectorized;

/// That of the first `length` bits, each limb's lowest first.
pub(crate) fn linear_complexity(bits: &[u64], length: usize) -> usize {
    count_jumps(bits, length, &mut [0])
}

vectorized! {
    /// The same, by Berlekamp and Massey's algorithm. Each time that a bit raises the complexity by k, it adds 1
    /// to `jumps[k - 1]`, or else to the last count.
    ///
    /// The two polynomials are not kept, only their products with the sequence from the current bit on. A
    /// discrepancy is then one bit to read, and a correction one shifted xor over what is left.
    pub(crate) fn count_jumps(bits: &[u64], length: usize, jumps: &mut [u64]) -> usize {
        // Zeros follow, for the shifts to read.
        let mut current = [bits, &[0, 0]].concat();
        let (mut earlier, mut shifted) = (current.clone(), current.clone());
        let (mut complexity, mut offset) = (0, 0);
        for n in 0..length {
            let discrepancy = current[offset / 64] >> (offset % 64) & 1;
            offset += 1;
            if discrepancy == 0 {
                continue;
            }
            let (limbs, from, by) = ((length - n - 1).div_ceil(64), offset / 64, offset % 64);
            for ((limb, low), high) in shifted[..limbs].iter_mut().zip(&current[from..]).zip(&current[from + 1..]) {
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
    let (mut current, mut earlier, mut order) = (recent.clone(), recent.clone(), 0);
    (current[0], earlier[0]) = (1, 1);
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
        let (mut c, mut b) = (vec![0; 2 * bits.len() + 2], vec![0; 2 * bits.len() + 2]);
        (c[0], b[0]) = (1, 1);
        let (mut complexity, mut gap) = (0, 1);
        for n in 0..bits.len() {
            if (0..=complexity).fold(0, |sum, i| sum ^ c[i] & bits[n - i]) == 1 {
                let old = c.clone();
                (gap..c.len()).for_each(|i| c[i] ^= b[i - gap]);
                if 2 * complexity <= n {
                    (complexity, b, gap) = (n + 1 - complexity, old, 0);
                }
            }
            gap += 1;
        }
        complexity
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
