//! The default generators of R and of Julia.

use rand_core::SeedableRng;
use rand_mt::Mt;
use rand_xoshiro::Xoshiro256PlusPlus;
use sha2::{Digest, Sha256};

use super::super::WordStream;
use super::{NamedGenerator, each, named, wide};

pub(super) const ALL: &[NamedGenerator] = &[
    named("r", "R's runif, a Mersenne Twister; the 32 bits of each fraction", "As set.seed, modulo 2^32.", r),
    named(
        "julia",
        "Julia's rand(UInt64), which is xoshiro256++; 64 bits",
        "As Xoshiro(seed) in Julia 1.12.",
        |seed| {
            let length = if seed >> 32 == 0 { 4 } else { 8 };
            wide(Xoshiro256PlusPlus::from_seed(Sha256::digest(&seed.to_le_bytes()[..length]).into()))
        },
    ),
];

/// R fills the state from an LCG, after 50 steps and one more for the slot that holds its position.
fn r(seed: u64) -> WordStream {
    let states = std::iter::successors(Some(seed as u32), |x| Some(x.wrapping_mul(69069).wrapping_add(1)));
    // A twister can only be given its state as the outputs that show it.
    let mut outputs = states.skip(52).map(|x| {
        let x = x ^ x >> 11;
        let x = x ^ x << 7 & 0x9d2c_5680;
        let x = x ^ x << 15 & 0xefc6_0000;
        x ^ x >> 18
    });
    let mut rng = Mt::from(std::array::from_fn::<u32, 624, _>(|_| outputs.next().unwrap_or_default()));
    each(32, move || rng.next_u32())
}
