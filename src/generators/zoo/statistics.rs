//! The default generators of R and of Julia.

use rand_core::SeedableRng;
use rand_mt::Mt;
use rand_xoshiro::Xoshiro256PlusPlus;
use sha2::{Digest, Sha256};

use super::super::WordStream;
use super::super::twister::mt19937;
use super::shift_register::xoshiro;
use super::{NamedGenerator, named, wide};
use crate::kernels::twister::narrow::tempered;

pub(super) const ALL: &[NamedGenerator] = &[
    named("r", "R's runif, a Mersenne Twister; the 32 bits of each fraction", "As set.seed, modulo 2^32.", r),
    named(
        "julia",
        "Julia's rand(UInt64), which is xoshiro256++; 64 bits",
        "As Xoshiro(seed) in Julia 1.12.",
        |seed| {
            let length = if seed >> 32 == 0 { 4 } else { 8 };
            let start = Xoshiro256PlusPlus::from_seed(Sha256::digest(&seed.to_le_bytes()[..length]).into());
            xoshiro::<_, 4>(start, Xoshiro256PlusPlus::state, wide)
        },
    ),
];

/// R fills the state from an LCG, after 50 steps and one more for the slot that holds its position.
fn r(seed: u64) -> WordStream {
    let states = std::iter::successors(Some(seed as u32), |x| Some(x.wrapping_mul(69069).wrapping_add(1)));
    // A twister can only be given its state as the outputs that show it.
    let mut outputs = states.skip(52).map(tempered);
    mt19937(Mt::from(std::array::from_fn::<u32, 624, _>(|_| outputs.next().unwrap_or_default())))
}
