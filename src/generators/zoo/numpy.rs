//! NumPy's bit generators, seeded through its `SeedSequence`.

use rand_pcg::Pcg64;

use super::super::WordStream;
use super::{NamedGenerator, each, named, pcg64, stepping};

const SEEDING: &str = "As NumPy's bit generator of this kind, given the seed.";

pub(super) const ALL: &[NamedGenerator] = &[
    named("numpy", "NumPy's default_rng, which is PCG64; 64 bits", SEEDING, |seed| {
        let [a, b, c, d] = seed_sequence(seed).map(u128::from);
        pcg64(Pcg64::new(a << 64 | b, c << 64 | d))
    }),
    named("sfc64", "Doty-Humphrey's small fast chaotic generator; 64 bits", SEEDING, |seed| {
        let step = |state: &mut [u64; 4]| {
            let [a, b, c, counter] = *state;
            let word = a.wrapping_add(b).wrapping_add(counter);
            *state = [
                b ^ b >> 11,
                c.wrapping_mul(9),
                c.rotate_left(24).wrapping_add(word),
                counter.wrapping_add(1),
            ];
            word
        };
        let [a, b, c] = seed_sequence(seed);
        let mut state = [a, b, c, 1];
        (0..12).for_each(|_| _ = step(&mut state));
        stepping(64, state, step)
    }),
    named("philox", "the counter-based Philox4x64-10 of Salmon and others; 64 bits", SEEDING, philox),
];

fn philox(seed: u64) -> WordStream {
    let key: [u64; 2] = seed_sequence(seed);
    let round = move |[a, b, c, d]: [u64; 4], round: u64| {
        let [(a_low, a_high), (c_low, c_high)] =
            [a.carrying_mul(0xd2e7_470e_e14c_6c93, 0), c.carrying_mul(0xca5a_8263_9512_1157, 0)];
        let bumped = |key: u64, step: u64| key.wrapping_add(step.wrapping_mul(round));
        [
            c_high ^ b ^ bumped(key[0], 0x9e37_79b9_7f4a_7c15),
            c_low,
            a_high ^ d ^ bumped(key[1], 0xbb67_ae85_84ca_a73b),
            a_low,
        ]
    };
    WordStream::jumping(move |passed| {
        let blocks = (1 + passed / 4..).flat_map(move |counter| (0..10).fold([counter, 0, 0, 0], round));
        let mut words = blocks.skip(passed as usize % 4);
        each(64, move || words.next().unwrap_or_default())
    })
}

/// The seed is hashed into a pool of four words, which are mixed with each other and hashed out again.
fn seed_sequence<const N: usize>(seed: u64) -> [u64; N] {
    let hasher = |mut constant: u32, multiplier: u32| {
        move |value: u32| {
            let value = value ^ constant;
            constant = constant.wrapping_mul(multiplier);
            let value = value.wrapping_mul(constant);
            value ^ value >> 16
        }
    };
    let mut hash_in = hasher(0x43b0_d7e5, 0x931e_8875);
    let mut hash_out = hasher(0x8b51_f9dd, 0x58f3_8ded);
    let mut pool = [seed as u32, (seed >> 32) as u32, 0, 0].map(&mut hash_in);
    for (from, to) in (0..4).flat_map(|from| (0..4).map(move |to| (from, to))).filter(|(from, to)| from != to)
    {
        let mixed =
            pool[to].wrapping_mul(0xca01_f9dd).wrapping_sub(hash_in(pool[from]).wrapping_mul(0x4973_f715));
        pool[to] = mixed ^ mixed >> 16;
    }
    std::array::from_fn(|index| {
        u64::from(hash_out(pool[2 * index % 4])) | u64::from(hash_out(pool[(2 * index + 1) % 4])) << 32
    })
}
