//! A sequence of bits, and the shortest recurrence that it obeys.

use super::polynomial::Polynomial;
use crate::kernels::complexity::{linear_complexity, shortest_register};
use crate::kernels::transpose::transposed;

/// Each limb's lowest bit comes first, and the last limb is filled with zeros.
#[derive(Clone)]
pub(crate) struct Sequence {
    pub limbs: Vec<u64>,
    pub length: usize,
}

impl Sequence {
    pub fn of_bits(bits: impl Iterator<Item = bool>) -> Self {
        let bits: Vec<bool> = bits.collect();
        let limb = |chunk: &[bool]| chunk.iter().rev().fold(0, |limb, &bit| limb << 1 | u64::from(bit));
        Self { limbs: bits.chunks(64).map(limb).collect(), length: bits.len() }
    }

    /// One for each of the low `bits` of these `words`, the lowest first.
    pub fn of_each_bit(words: &[u64], bits: u32) -> Vec<Self> {
        let mut all = vec![Self { limbs: Vec::new(), length: words.len() }; bits as usize];
        for chunk in words.chunks(64) {
            // A transposed row has its first bit on top, and the first row is that of the top bit.
            let rows = transposed(std::array::from_fn(|row| chunk.get(63 - row).copied().unwrap_or(0)));
            all.iter_mut().zip(rows.iter().rev()).for_each(|(sequence, &row)| sequence.limbs.push(row));
        }
        all
    }

    /// The order of the shortest recurrence that gives its first `length` bits.
    pub fn complexity(&self, length: usize) -> usize {
        linear_complexity(&self.limbs[..length.div_ceil(64)], length)
    }

    /// The characteristic polynomial of that recurrence, given its `order`, which must be at most half that length.
    ///
    /// It has a factor x for each bit that comes before the sequence is periodic.
    pub fn polynomial(&self, order: usize) -> Polynomial {
        let bits: Vec<bool> = (0..2 * order).map(|k| self.limbs[k / 64] >> (k % 64) & 1 == 1).collect();
        let lags = shortest_register(&bits);
        Polynomial::of_exponents([0].iter().chain(&lags).map(|lag| order - lag))
    }

    /// The first bit that is not what the recurrence with this `polynomial` makes of those before it.
    pub fn first_miss(&self, polynomial: &Polynomial) -> Option<usize> {
        let order = polynomial.degree();
        let taps = Polynomial::of_exponents(polynomial.exponents().map(|exponent| order - exponent));
        let misses = (&taps * &Polynomial::new(self.limbs.clone())).lowered(order);
        misses.exponents().next().map(|miss| order + miss).filter(|&miss| miss < self.length)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_a_recurrence_after_a_tail_and_where_it_breaks() {
        let mut words = vec![2, 2, 2, 0, 0, 2, 2, 0, 0, 2];
        for k in words.len()..300 {
            words.push(words[k - 7] ^ words[k - 6]);
        }
        words[2] = (words[9] ^ words[3]) ^ 2;
        words[250] ^= 2;
        let sequence = &Sequence::of_each_bit(&words, 2)[1];
        assert_eq!(sequence.limbs, Sequence::of_bits(words.iter().map(|&word| word == 2)).limbs);
        let polynomial = sequence.polynomial(sequence.complexity(200));
        assert_eq!(polynomial, Polynomial::of_exponents([3, 4, 10]));
        assert_eq!(sequence.first_miss(&polynomial), Some(250));
    }
}
