//! Well-known generators, sound and flawed, each seeded as its own reference code seeds it.

use rand_core::{Rng, SeedableRng};

use super::Words;
use super::recurrence::Recurrence;

pub(super) struct Named {
    pub name: &'static str,
    pub summary: &'static str,
    pub seeding: &'static str,
    /// The spec of its state's recurrence, if its words are the top bits of one.
    pub state: Option<&'static str>,
    pub start: fn(u64) -> Words,
}

/// The stream that PCG's demonstration programs use.
const PCG_STREAM: u8 = 54;
const PCG_SEEDING: &str = "The seed is the initial state of the reference seeding routine, on stream 54.";
const CHACHA_SEEDING: &str =
    "The key is the seed, little-endian, followed by zeros. Nonce and counter are zero.";

pub(super) const NAMED: &[Named] = &[
    Named {
        name: "randu",
        summary: "IBM's RANDU, X' = 65539·X mod 2^31; 31 bits",
        seeding: "X_0 is the seed's low 31 bits, made odd. The first word is X_1.",
        state: Some("mcg:m=2^31,a=65539,c=1"),
        start: |seed| congruential(1 << 31, 65539, 0, (seed | 1) % (1 << 31)),
    },
    Named {
        name: "minstd",
        summary: "Park and Miller's X' = 16807·X mod 2^31-1; 31 bits",
        seeding: "X_0 is the seed mod 2^31-1, or 1 if that is 0, as in C++. The first word is X_1.",
        state: Some("mcg:m=2^31-1,a=16807,c=1"),
        start: |seed| congruential((1 << 31) - 1, 16807, 0, (seed % ((1 << 31) - 1)).max(1)),
    },
    Named {
        name: "drand48",
        summary: "POSIX's LCG mod 2^48; its top 32 bits, as mrand48 gives them",
        seeding: "As srand48, which takes the seed's low 32 bits.",
        state: Some("lcg:m=2^48,a=0x5deece66d,c=11"),
        start: |seed| {
            let mut state = seed << 16 | 0x330e;
            each(32, move || {
                state = state.wrapping_mul(0x5_deec_e66d).wrapping_add(11);
                (state >> 16) as u32
            })
        },
    },
    Named {
        name: "xorshift32",
        summary: "Marsaglia's xorshift with shifts 13, 17, 5; 32 bits",
        seeding: "The state is the seed's low 32 bits, or Marsaglia's 2463534242 if they are 0.",
        state: None,
        start: |seed| {
            let mut state = if seed as u32 == 0 { 2_463_534_242 } else { seed as u32 };
            each(32, move || {
                state ^= state << 13;
                state ^= state >> 17;
                state ^= state << 5;
                state
            })
        },
    },
    Named {
        name: "mt19937",
        summary: "the Mersenne Twister; 32 bits",
        seeding: "As init_genrand; a seed of 2^32 or more goes to init_by_array as two words, low first.",
        state: None,
        start: |seed| {
            let mut rng = match u32::try_from(seed) {
                Ok(seed) => rand_mt::Mt::new(seed),
                Err(_) => rand_mt::Mt::new_with_key([seed as u32, (seed >> 32) as u32]),
            };
            each(32, move || rng.next_u32())
        },
    },
    Named {
        name: "splitmix64",
        summary: "SplitMix64; 64 bits",
        seeding: "The seed is the state.",
        state: None,
        start: |seed| wide(rand_xoshiro::SplitMix64::seed_from_u64(seed)),
    },
    Named {
        name: "pcg32",
        summary: "PCG XSH-RR 64/32; 32 bits",
        seeding: PCG_SEEDING,
        state: None,
        start: |seed| narrow(rand_pcg::Pcg32::new(seed, PCG_STREAM.into())),
    },
    Named {
        name: "pcg64",
        summary: "PCG XSL-RR 128/64; 64 bits",
        seeding: PCG_SEEDING,
        state: None,
        start: |seed| wide(rand_pcg::Pcg64::new(seed.into(), PCG_STREAM.into())),
    },
    Named {
        name: "xoshiro256++",
        summary: "Blackman and Vigna's xoshiro256++; 64 bits",
        seeding: "The state is the first four words of SplitMix64 from the seed.",
        state: None,
        start: |seed| wide(rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(seed)),
    },
    Named {
        name: "chacha8",
        summary: "the ChaCha key stream, 8 rounds; 32 bits",
        seeding: CHACHA_SEEDING,
        state: None,
        start: |seed| narrow(rand_chacha::ChaCha8Rng::from_seed(key(seed))),
    },
    Named {
        name: "chacha20",
        summary: "the ChaCha key stream, 20 rounds; 32 bits",
        seeding: CHACHA_SEEDING,
        state: None,
        start: |seed| narrow(rand_chacha::ChaCha20Rng::from_seed(key(seed))),
    },
];

fn each<W: Into<u64>>(bits: u32, mut next: impl FnMut() -> W + Send + 'static) -> Words {
    Words { bits, fill: Box::new(move |words| words.fill_with(|| next().into())) }
}

fn narrow(mut rng: impl Rng + Send + 'static) -> Words {
    each(32, move || rng.next_u32())
}

fn wide(mut rng: impl Rng + Send + 'static) -> Words {
    each(64, move || rng.next_u64())
}

fn congruential(modulus: u64, multiplier: u64, increment: u64, first: u64) -> Words {
    Recurrence::congruential(modulus.into(), multiplier.into(), increment.into(), first.into())
        .words_from(&1u8.into())
}

fn key(seed: u64) -> [u8; 32] {
    let mut key = [0; 32];
    key[..8].copy_from_slice(&seed.to_le_bytes());
    key
}
