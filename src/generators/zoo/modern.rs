//! Mixed counters, permuted congruential generators, chaotic generators and ciphers.

use rand_chacha::{ChaCha8Rng, ChaCha20Rng};
use rand_core::{Rng, SeedableRng};
use rand_pcg::{Pcg32, Pcg64};

use super::super::WordStream;
use super::{AS_STATE, NamedGenerator, SPREAD, each, mixed_weyl, named, narrow, pcg64, spread, stepping};
use crate::kernels::vectorized;

/// The step of SplitMix64's Weyl sequence.
const GAMMA: u64 = 0x9e37_79b9_7f4a_7c15;
/// The stream that PCG's demonstration programs use.
const PCG_STREAM: u8 = 54;
const PCG_SEEDING: &str = "The seed is the initial state of the reference seeding routine, on stream 54.";
const PCG64_SEEDING: &str = "The seed is the initial state of the reference seeding routine, on stream 54. That does not \
                             hash it, so alike seeds start from alike states. NumPy's PCG64 is the same generator with a \
                             hashed seed, and is `numpy` here.";
const CHACHA_SEEDING: &str =
    "The key is the seed, little-endian, followed by zeros. Nonce and counter are zero.";

pub(super) const ALL: &[NamedGenerator] = &[
    named("splitmix64", "SplitMix64, Java's SplittableRandom; 64 bits", AS_STATE, |seed| {
        WordStream::jumping(move |words| {
            let mut weyl = seed.wrapping_add(words.wrapping_mul(GAMMA));
            WordStream::new(64, move |words| weyl = split_mix(weyl, words))
        })
    }),
    named("splitmix32", "a Weyl sequence through MurmurHash3's finalizer; 32 bits", AS_STATE, |seed| {
        mixed_weyl(32, seed, 0x9e37_79b9, |weyl| {
            let weyl = weyl as u32;
            let z = (weyl ^ weyl >> 16).wrapping_mul(0x85eb_ca6b);
            let z = (z ^ z >> 13).wrapping_mul(0xc2b2_ae35);
            z ^ z >> 16
        })
    }),
    named("mulberry32", "Ettinger's mixed Weyl sequence, common in JavaScript; 32 bits", AS_STATE, |seed| {
        mixed_weyl(32, seed, 0x6d2b_79f5, |weyl| {
            let weyl = weyl as u32;
            let z = (weyl ^ weyl >> 15).wrapping_mul(weyl | 1);
            let z = z ^ z.wrapping_add((z ^ z >> 7).wrapping_mul(z | 61));
            z ^ z >> 14
        })
    }),
    named("wyrand", "Wang Yi's Weyl sequence through a folded product; 64 bits", AS_STATE, |seed| {
        mixed_weyl(64, seed, 0xa076_1d64_78bd_642f, |weyl| {
            let (low, high) = weyl.carrying_mul(weyl ^ 0xe703_7ed1_a0b4_28db, 0);
            low ^ high
        })
    }),
    named("pcg32", "PCG XSH-RR 64/32; 32 bits", PCG_SEEDING, |seed| {
        WordStream::jumping(move |words| {
            let mut rng = Pcg32::new(seed, PCG_STREAM.into());
            rng.advance(words);
            narrow(rng)
        })
    }),
    named("pcg64", "PCG XSL-RR 128/64; 64 bits", PCG64_SEEDING, |seed| {
        pcg64(Pcg64::new(seed.into(), PCG_STREAM.into()))
    }),
    named("romu-trio", "Overton's RomuTrio, of multiplications and rotations; 64 bits", SPREAD, |seed| {
        stepping(64, spread(seed), |state| {
            let [x, y, z] = *state;
            *state = [
                z.wrapping_mul(15_241_094_284_759_029_579),
                y.wrapping_sub(x).rotate_left(12),
                z.wrapping_sub(y).rotate_left(44),
            ];
            x
        })
    }),
    named(
        "rc4",
        "the RC4 key stream, four bytes to a word; 32 bits",
        "The key is the seed's eight bytes, little-endian.",
        rc4,
    ),
    named("chacha8", "the ChaCha key stream, 8 rounds; 32 bits", CHACHA_SEEDING, |seed| {
        chacha(seed, ChaCha8Rng::set_word_pos)
    }),
    named("chacha20", "the ChaCha key stream, 20 rounds; 32 bits", CHACHA_SEEDING, |seed| {
        chacha(seed, ChaCha20Rng::set_word_pos)
    }),
];

fn rc4(seed: u64) -> WordStream {
    let mut table: [u8; 256] = std::array::from_fn(|index| index as u8);
    let mut i = 0u8;
    let mut j = 0u8;
    for (index, byte) in (0..256).zip(seed.to_le_bytes().into_iter().cycle()) {
        j = j.wrapping_add(table[index]).wrapping_add(byte);
        table.swap(index, j.into());
    }
    j = 0;
    each(32, move || {
        u32::from_le_bytes([(); 4].map(|()| {
            i = i.wrapping_add(1);
            j = j.wrapping_add(table[usize::from(i)]);
            table.swap(i.into(), j.into());
            table[usize::from(table[usize::from(i)].wrapping_add(table[usize::from(j)]))]
        }))
    })
}

fn chacha<R: Rng + Clone + SeedableRng<Seed = [u8; 32]> + Send + 'static>(
    seed: u64,
    seek: fn(&mut R, u128),
) -> WordStream {
    let mut key = [0; 32];
    key[..8].copy_from_slice(&seed.to_le_bytes());
    WordStream::jumping(move |words| {
        let mut rng = R::from_seed(key);
        seek(&mut rng, words.into());
        narrow(rng)
    })
}

vectorized! {
    /// Fills `words`, and returns the new state. No word depends on another, so several are made at once.
    fn split_mix(mut weyl: u64, words: &mut [u64]) -> u64 {
        for word in words {
            weyl = weyl.wrapping_add(GAMMA);
            let z = (weyl ^ weyl >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
            let z = (z ^ z >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
            *word = z ^ z >> 31;
        }
        weyl
    }
}

#[cfg(test)]
mod tests {
    use rand_core::Rng;

    use super::*;
    use crate::kernels::testing::on_each_instruction_set;

    #[test]
    fn split_mix_equals_the_reference_crate() {
        on_each_instruction_set(|| {
            let mut plain = rand_xoshiro::SplitMix64::seed_from_u64(7);
            let mut words = [0; 333];
            let (first, second) = words.split_at_mut(100);
            split_mix(split_mix(7, first), second);
            assert!(words.iter().all(|&word| word == plain.next_u64()));
        });
    }
}
