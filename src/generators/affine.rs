//! The families of order one, `mcg`, `lcg`, `ck` and `int`, as one recurrence:
//!
//! X_(k+1) = a·X_k + c_k mod m, where c_k = c_0 + growth·⌊k/t⌋.

use num_bigint::BigUint;
use num_integer::Integer;
use num_traits::{One, ToPrimitive};

use super::FillBlock;
use super::ring::Ring;
use crate::kernels::vectorized;

#[derive(Clone, Debug)]
pub(crate) struct Affine {
    pub multiplier: BigUint,
    /// X_0.
    pub first: BigUint,
    /// c_0.
    pub increment: BigUint,
    pub growth: BigUint,
    /// t: the steps between two growths of the increment.
    pub interval: u64,
}

/// What some steps do: X becomes `scale`·X + `weight`·c + `offset`, and c becomes c + `growth`.
#[derive(Clone)]
struct Steps {
    scale: BigUint,
    weight: BigUint,
    offset: BigUint,
    growth: BigUint,
}

impl Steps {
    const ZERO: Self =
        Self { scale: BigUint::ZERO, weight: BigUint::ZERO, offset: BigUint::ZERO, growth: BigUint::ZERO };

    fn then(&self, next: &Self, modulus: &BigUint) -> Self {
        Self {
            scale: &next.scale * &self.scale % modulus,
            weight: (&next.scale * &self.weight + &next.weight) % modulus,
            offset: (&next.scale * &self.offset + &next.weight * &self.growth + &next.offset) % modulus,
            growth: (&self.growth + &next.growth) % modulus,
        }
    }

    fn repeated(&self, times: &BigUint, modulus: &BigUint) -> Self {
        (0..times.bits()).rev().fold(Self { scale: BigUint::one(), ..Self::ZERO }, |half, bit| {
            let doubled = half.then(&half, modulus);
            if times.bit(bit) { doubled.then(self, modulus) } else { doubled }
        })
    }
}

impl Affine {
    /// So many steps, from the start of an interval.
    fn steps(&self, count: &BigUint, modulus: &BigUint) -> Steps {
        let interval = BigUint::from(self.interval);
        let (rounds, rest) = count.div_rem(&interval);
        let step = Steps { scale: self.multiplier.clone(), weight: BigUint::one(), ..Steps::ZERO };
        let round = Steps { growth: self.growth.clone(), ..step.repeated(&interval, modulus) };
        round.repeated(&rounds, modulus).then(&step.repeated(&rest, modulus), modulus)
    }

    /// The `scale`, `weight`, `offset` and `growth` of so many steps from the start of an interval: X becomes
    /// scale·X + weight·c + offset, and c becomes c + growth.
    pub(super) fn leap(&self, count: u64, modulus: &BigUint) -> [BigUint; 4] {
        let Steps { scale, weight, offset, growth } = self.steps(&count.into(), modulus);
        [scale, weight, offset, growth]
    }

    /// X_k and c_k for k = `position`, in a number of steps that grows with its logarithm.
    pub fn state_at(&self, position: &BigUint, modulus: &BigUint) -> (BigUint, BigUint) {
        let all = self.steps(position, modulus);
        (
            (all.scale * &self.first + all.weight * &self.increment + all.offset) % modulus,
            (&self.increment + all.growth) % modulus,
        )
    }

    /// The words of X_k from k = `position` on.
    pub(super) fn words_from<R: Ring>(&self, position: &BigUint, modulus: &BigUint, ring: R) -> FillBlock {
        let (x, increment) = self.state_at(position, modulus);
        let multiplier = ring.residue(&self.multiplier);
        let growth = ring.residue(&self.growth);
        let interval = if self.growth == BigUint::ZERO { u64::MAX } else { self.interval };
        let until_growth = interval - (position % interval).to_u64().expect("a remainder is below its u64");
        let mut state =
            AffineState { x: ring.residue(&x), increment: ring.residue(&increment), until_growth };
        Box::new(move |words| state = step(&ring, (&multiplier, &growth, interval), state.clone(), words))
    }
}

#[derive(Clone)]
struct AffineState<Residue> {
    x: Residue,
    increment: Residue,
    until_growth: u64,
}

vectorized! {
    /// The state goes in and out by value, so that it can live in registers.
    fn step<R: Ring>(
        ring: &R,
        rule: (&R::Residue, &R::Residue, u64),
        state: AffineState<R::Residue>,
        words: &mut [u64],
    ) -> AffineState<R::Residue> {
        let (multiplier, growth, interval) = rule;
        let AffineState { mut x, mut increment, mut until_growth } = state;
        for word in words {
            *word = ring.word(&x);
            x = ring.multiply_add(multiplier, &x, &increment);
            until_growth -= 1;
            if until_growth == 0 {
                increment = ring.add(&increment, growth);
                until_growth = interval;
            }
        }
        AffineState { x, increment, until_growth }
    }
}
