//! The multiple recursive family `mrg`:
//!
//! X_(k+1) = a_0·X_k + a_1·X_(k-1) + … + a_(r-1)·X_(k-r+1) mod m, with X_0 = 1 and earlier terms 0.

use num_bigint::BigUint;
use num_traits::{One, Zero};

use super::FillBlock;
use super::ring::Ring;

#[derive(Clone, Debug)]
pub(crate) struct MultipleRecursive {
    /// a_0 to a_(r-1).
    pub coefficients: Vec<BigUint>,
}

impl MultipleRecursive {
    /// The lags that count, each with its coefficient. Lag 1 is the latest term.
    fn taps(&self) -> impl Iterator<Item = (usize, &BigUint)> {
        (1..).zip(&self.coefficients).filter(|(_, coefficient)| !coefficient.is_zero())
    }

    /// Reduces a polynomial in the shift operator λ by λ^r = a_0·λ^(r-1) + … + a_(r-1).
    fn reduce(&self, mut polynomial: Vec<BigUint>, modulus: &BigUint) -> Vec<BigUint> {
        let order = self.coefficients.len();
        for degree in (order..polynomial.len()).rev() {
            let leading = &polynomial[degree] % modulus;
            self.taps().for_each(|(lag, coefficient)| polynomial[degree - lag] += coefficient * &leading);
        }
        polynomial[..order].iter().map(|coefficient| coefficient % modulus).collect()
    }

    /// X_(k-r+1) to X_k for k = `position`.
    ///
    /// λ^j, reduced, writes X_(j-r+1) in terms of X_(-r+1) … X_0. Only the last of those is not zero, so the
    /// term is that polynomial's top coefficient.
    pub fn state_at(&self, position: &BigUint, modulus: &BigUint) -> Vec<BigUint> {
        let order = self.coefficients.len();
        let mut power = vec![BigUint::ZERO; order];
        power[0] = BigUint::one();
        for bit in (0..position.bits()).rev() {
            let shift = usize::from(position.bit(bit));
            let mut square = vec![BigUint::ZERO; 2 * order];
            for (i, left) in power.iter().enumerate() {
                power.iter().enumerate().for_each(|(j, right)| square[i + j + shift] += left * right);
            }
            power = self.reduce(square, modulus);
        }
        let next_term = |_| {
            let term = power[order - 1].clone();
            power.insert(0, BigUint::ZERO);
            power = self.reduce(std::mem::take(&mut power), modulus);
            term
        };
        (0..order).map(next_term).collect()
    }

    /// The words of X_k from k = `position` on.
    pub(super) fn words_from<R: Ring>(&self, position: &BigUint, modulus: &BigUint, ring: R) -> FillBlock {
        let order = self.coefficients.len();
        // The oldest term first, so that only the last product waits for the step before.
        let mut taps: Vec<_> =
            self.taps().map(|(lag, coefficient)| (lag, ring.residue(coefficient))).collect();
        taps.reverse();
        let zero = ring.residue(&BigUint::ZERO);
        let mut terms: Vec<_> = self.state_at(position, modulus).iter().map(|x| ring.residue(x)).collect();
        Box::new(move |words| {
            for chunk in words.chunks_mut(1024) {
                terms.resize(order + chunk.len(), zero.clone());
                for (next, word) in (order..).zip(chunk.iter_mut()) {
                    *word = ring.word(&terms[next - 1]);
                    terms[next] = taps.iter().fold(zero.clone(), |sum, (lag, coefficient)| {
                        ring.multiply_add(coefficient, &terms[next - lag], &sum)
                    });
                }
                terms.drain(..chunk.len());
            }
        })
    }
}
