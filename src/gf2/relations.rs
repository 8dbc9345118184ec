//! The shortest linear relations among several sequences of bits.
//!
//! Take sequence j as the power series f_j. A relation among D + 1 successive terms of each is a vector of polynomials p_j of
//! degree up to D, such that Σ p_j·f_j is a polynomial of degree below D. Beckermann and Labahn's algorithm (1994) keeps a
//! reduced basis of the vectors for which that holds up to x^n, and raises n by one at a time. It is Berlekamp and Massey's
//! for several sequences, and takes about sequences × length² / 256 operations on words.

use super::sequence::Sequence;
use crate::kernels::product::add;
use crate::kernels::transpose::transposed;
use crate::kernels::vectorized;

/// One vector of the basis.
#[derive(Clone)]
pub(crate) struct Relation {
    /// D.
    pub degree: usize,
    /// The terms at the end for which it held with no correction. Each has even odds by chance.
    pub held_for: usize,
    /// The low 64 coefficients of each p_j.
    coefficients: [u64; 64],
    /// Σ p_j·f_j, less the polynomial.
    residual: Vec<u64>,
}

impl Relation {
    /// For each of the 64 latest terms, the set of the sequences that take part with that term.
    pub fn masks(&self) -> [u64; 64] {
        let mut rows = self.coefficients;
        rows.reverse();
        let mut masks = transposed(rows);
        masks.reverse();
        masks
    }
}

/// A basis for the first `length` terms of up to 64 `sequences`. No relation among them has a lower degree than all of these.
pub(crate) fn relations(sequences: &[&Sequence], length: usize) -> Vec<Relation> {
    let limbs = length.div_ceil(64);
    let blank = Relation { degree: 0, held_for: 0, coefficients: [0; 64], residual: vec![0; limbs] };
    let mut basis = vec![blank; sequences.len() + 1];
    for (index, (relation, sequence)) in basis.iter_mut().zip(sequences).enumerate() {
        relation.coefficients[index] = 1;
        relation.residual.copy_from_slice(&sequence.limbs[..limbs]);
    }
    // The last stands for the polynomial on the right.
    let right = &mut basis[sequences.len()];
    right.degree = 1;
    right.residual[0] = 1;
    let mut room = vec![0; limbs];
    (0..length).for_each(|term| cancel(&mut basis, term, &mut room));
    basis
}

vectorized! {
    /// Of the vectors that miss this `term`, that of the least degree corrects the others, and is then multiplied by x.
    fn cancel(basis: &mut [Relation], term: usize, room: &mut [u64]) {
        let first = term / 64;
        let misses = |relation: &Relation| relation.residual[first] >> (term % 64) & 1 == 1;
        basis.iter_mut().for_each(|relation| relation.held_for += 1);
        let missing = (0..basis.len()).filter(|&index| misses(&basis[index]));
        let Some(pivot) = missing.min_by_key(|&index| basis[index].degree) else { return };
        let coefficients = basis[pivot].coefficients;
        let residual = &mut room[first..];
        residual.copy_from_slice(&basis[pivot].residual[first..]);
        for (index, relation) in basis.iter_mut().enumerate() {
            if index != pivot && misses(relation) {
                add(&mut relation.residual[first..], residual);
                add(&mut relation.coefficients, &coefficients);
                relation.held_for = 0;
            }
        }
        let pivot = &mut basis[pivot];
        pivot.degree += 1;
        pivot.held_for = 0;
        pivot.coefficients = coefficients.map(|coefficients| coefficients << 1);
        pivot.residual[first] <<= 1;
        for ((limb, high), low) in pivot.residual[first + 1..].iter_mut().zip(&residual[1..]).zip(&*residual) {
            *limb = high << 1 | low >> 63;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernels::testing::{on_each_instruction_set, words};

    #[test]
    fn finds_a_planted_relation_and_no_other() {
        let mut words = words(1, 1000);
        for k in 20..words.len() {
            let sum = words[k] >> 4 ^ words[k - 3] >> 1 ^ words[k - 20] >> 7;
            words[k] = words[k] & !1 | sum & 1;
        }
        let sequences = Sequence::of_each_bit(&words, 8);
        on_each_instruction_set(|| {
            let mut basis = relations(&Vec::from_iter(&sequences), 1000);
            basis.retain(|relation| relation.held_for > 64);
            let [found] = &basis[..] else { panic!("{} relations", basis.len()) };
            let masks: Vec<_> = found.masks().into_iter().enumerate().filter(|mask| mask.1 != 0).collect();
            assert_eq!((found.degree, masks), (20, vec![(0, 0x11), (3, 2), (20, 0x80)]));
        });
    }
}
