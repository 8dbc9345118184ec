//! Jumps of a state whose step T is linear over GF(2).
//!
//! If P(T) sends the first state to zero, then T^n does to it what the remainder of x^n by P does, at T (Haramoto and
//! others, 2008). That takes as many steps as P has degree, however large n is.

use std::collections::VecDeque;
use std::ops::BitXor;
use std::sync::{Mutex, OnceLock, PoisonError};

use super::WordStream;
use crate::gf2::{Modulus, Polynomial, Sequence};

/// The threads of a run ask for places close together, so the latest states are kept, and a jump starts from the nearest.
const LANDMARKS: usize = 64;

/// A word of a state.
pub(super) trait Limb:
    Copy + Default + BitXor<Output = Self> + Into<u64> + Send + Sync + 'static
{
}
impl Limb for u32 {}
impl Limb for u64 {}

pub(super) struct Linear<W, F, const N: usize> {
    first: [W; N],
    step: F,
    modulus: OnceLock<Modulus>,
    /// The remainders of x^1, x^2, x^4 and so on.
    powers: [OnceLock<Polynomial>; 64],
    /// States, each with its steps from the first.
    landmarks: Mutex<VecDeque<(u64, [W; N])>>,
}

impl<W: Limb, F: Fn(&mut [W; N]), const N: usize> Linear<W, F, N> {
    const BITS: usize = 8 * size_of::<[W; N]>();

    pub fn new(first: [W; N], step: F) -> Self {
        let powers = [const { OnceLock::new() }; 64];
        Self { first, step, modulus: OnceLock::new(), powers, landmarks: Mutex::default() }
    }

    /// The state after so many `steps`.
    pub fn after(&self, steps: u64) -> [W; N] {
        let landmarks = || self.landmarks.lock().unwrap_or_else(PoisonError::into_inner);
        let nearest = landmarks().iter().filter(|mark| mark.0 <= steps).max_by_key(|mark| mark.0).copied();
        let (passed, mut state) = nearest.unwrap_or((0, self.first));
        let left = steps - passed;
        // A polynomial takes as long as about so many steps.
        let stepped = left % (2 * Self::BITS).next_power_of_two() as u64;
        (0..stepped).for_each(|_| (self.step)(&mut state));
        for level in crate::kernels::bits::places(left - stepped) {
            state = self.applied(self.power(level), state);
        }
        let mut landmarks = landmarks();
        landmarks.truncate(LANDMARKS - 1);
        landmarks.push_front((steps, state));
        state
    }

    fn power(&self, level: usize) -> &Polynomial {
        self.powers[level].get_or_init(|| {
            let power = match level.checked_sub(1) {
                Some(lower) => self.power(lower).square(),
                None => Polynomial::of_exponents([1]),
            };
            self.modulus.get_or_init(|| Modulus::new(&self.polynomial())).reduce(&power)
        })
    }

    /// P. The polynomial of one bit may lack factors of it, and those are then sought in what it leaves of the state.
    fn polynomial(&self) -> Polynomial {
        let mut product = Polynomial::one();
        let mut left = self.first;
        while let Some(word) = left.iter().position(|&word| word.into() != 0) {
            let bit = left[word].into().trailing_zeros();
            let mut state = left;
            let sequence = Sequence::of_bits((0..2 * Self::BITS).map(|_| {
                let is_set = state[word].into() >> bit & 1 == 1;
                (self.step)(&mut state);
                is_set
            }));
            let factor = sequence.polynomial(sequence.complexity(sequence.length));
            left = self.applied(&factor, left);
            product = &product * &factor;
        }
        product
    }

    fn applied(&self, polynomial: &Polynomial, mut state: [W; N]) -> [W; N] {
        let mut sum = [W::default(); N];
        let mut steps = 0;
        for exponent in polynomial.exponents() {
            (steps..exponent).for_each(|_| (self.step)(&mut state));
            steps = exponent;
            sum.iter_mut().zip(&state).for_each(|(sum, &word)| *sum = *sum ^ word);
        }
        sum
    }
}

/// A generator whose `step` renews all of its state, each word of which then gives a word of `bits` through `show`.
pub(super) fn by_tables<W: Limb, const N: usize>(
    bits: u32,
    first: [W; N],
    step: impl Fn(&mut [W; N]) + Copy + Send + Sync + 'static,
    show: impl Fn(&[W], &mut [u64]) + Copy + Send + Sync + 'static,
) -> WordStream {
    let linear = Linear::new(first, step);
    WordStream::jumping(move |passed| {
        let mut table = linear.after(passed / N as u64);
        let mut shown = (passed % N as u64) as usize;
        WordStream::new(bits, move |mut words| {
            while !words.is_empty() {
                if shown == N {
                    step(&mut table);
                    shown = 0;
                }
                let (now, later) = words.split_at_mut(words.len().min(N - shown));
                show(&table[shown..], now);
                shown += now.len();
                words = later;
            }
        })
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernels::twister::{narrow, wide};

    fn assert_lands<W: Limb + PartialEq, const N: usize>(first: [W; N], step: fn(&mut [W; N]), steps: u64) {
        let mut stepped = first;
        (0..steps).for_each(|_| step(&mut stepped));
        assert!(Linear::new(first, step).after(steps) == stepped);
    }

    #[test]
    fn a_far_jump_of_a_twister_lands_where_stepping_does() {
        assert_lands(std::array::from_fn(|k| 69069 * k as u32 + 1), narrow::renew, (3 << 16) + 5);
        assert_lands(std::array::from_fn(|k| 69069 * k as u64 + 1), wide::renew, (3 << 16) + 5);
    }

    /// No one bit shows both registers, and the last word is lost at the first step.
    #[test]
    fn a_state_of_several_parts_jumps_as_a_whole() {
        let step = |[x, y, lost]: &mut [u32; 3]| {
            *x = *x >> 1 ^ (*x & 1).wrapping_neg() & 0xb400;
            *y = *y >> 1 ^ (*y & 1).wrapping_neg() & 0x4800_0000;
            *lost = 0;
        };
        assert_lands([1, 1, 7], step, 1 << 20);
    }
}
