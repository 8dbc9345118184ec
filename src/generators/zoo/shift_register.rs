//! Generators that are linear over GF(2), bare and scrambled.

use rand_core::{Rng, SeedableRng};
use rand_mt::{Mt, Mt64};
use rand_xoshiro::{
    Xoroshiro128Plus, Xoshiro128PlusPlus, Xoshiro256Plus, Xoshiro256PlusPlus, Xoshiro256StarStar,
};

use super::super::WordStream;
use super::super::linear::Linear;
use super::{
    NamedGenerator, PUBLISHED, SPREAD, each, named, narrow, published_or_spread, spread, stepping, wide,
};

const OR_MARSAGLIA: &str = "The state is the seed, cut to its width, or Marsaglia's own if that is 0.";
/// Marsaglia's own initial state.
const MARSAGLIA: [u32; 4] = [123_456_789, 362_436_069, 521_288_629, 88_675_123];

pub(super) const ALL: &[NamedGenerator] = &[
    named("xorshift32", "Marsaglia's xorshift with shifts 13, 17, 5; 32 bits", OR_MARSAGLIA, |seed| {
        stepping(32, if seed as u32 == 0 { 2_463_534_242 } else { seed as u32 }, |x| {
            *x ^= *x << 13;
            *x ^= *x >> 17;
            *x ^= *x << 5;
            *x
        })
    }),
    named("xorshift64", "Marsaglia's xorshift with shifts 13, 7, 17; 64 bits", OR_MARSAGLIA, |seed| {
        stepping(64, if seed == 0 { 88_172_645_463_325_252 } else { seed }, |x| {
            *x ^= *x << 13;
            *x ^= *x >> 7;
            *x ^= *x << 17;
            *x
        })
    }),
    named("xorshift128", "Marsaglia's xor128; 32 bits", PUBLISHED, |seed| {
        stepping(32, published_or_spread(seed, MARSAGLIA), |state| {
            let [x, y, z, w] = *state;
            let t = x ^ x << 11;
            *state = [y, z, w, w ^ w >> 19 ^ t ^ t >> 8];
            state[3]
        })
    }),
    named(
        "xorwow",
        "Marsaglia's xorshift plus a Weyl sequence, cuRAND's default; 32 bits",
        PUBLISHED,
        |seed| {
            let [x, y, z, w] = MARSAGLIA;
            stepping(32, published_or_spread(seed, [x, y, z, w, 5_783_321, 6_615_241]), |state| {
                let [x, y, z, w, v, weyl] = *state;
                let t = x ^ x >> 2;
                *state = [y, z, w, v, v ^ v << 4 ^ t ^ t << 1, weyl.wrapping_add(362_437)];
                state[4].wrapping_add(state[5])
            })
        },
    ),
    named("xorshift64*", "Vigna's xorshift64, multiplied; 64 bits", SPREAD, |seed| {
        stepping(64, spread::<1>(seed)[0] | 1, |x| {
            *x ^= *x >> 12;
            *x ^= *x << 25;
            *x ^= *x >> 27;
            x.wrapping_mul(2_685_821_657_736_338_717)
        })
    }),
    named(
        "xorshift128+",
        "Vigna's xorshift128+, Math.random in Firefox and Safari; 64 bits",
        SPREAD,
        |seed| {
            stepping(64, spread(seed), |state| {
                xorshift128(state);
                state[0].wrapping_add(state[1])
            })
        },
    ),
    named(
        "v8",
        "Math.random in Node.js 20 and its Chrome: bare xorshift128; 52 bits",
        "As node --random_seed, from 1 to 2^31-1. Node takes 0 to mean a fresh seed, so no run of it repeats our seed 0.",
        v8,
    ),
    named("taus88", "L'Ecuyer's three combined Tausworthe generators; 32 bits", SPREAD, |seed| {
        tausworthe(seed, [(31, 13, 12), (29, 2, 4), (28, 3, 17)])
    }),
    named("lfsr113", "L'Ecuyer's four combined Tausworthe generators; 32 bits", SPREAD, |seed| {
        tausworthe(seed, [(31, 6, 18), (29, 2, 2), (28, 13, 7), (25, 3, 13)])
    }),
    named(
        "mt19937",
        "the Mersenne Twister; 32 bits",
        "As init_genrand; a seed of 2^32 or more goes to init_by_array as two words, low first.",
        |seed| twister(u32::try_from(seed).map_or_else(|_| by_array(seed), Mt::new)),
    ),
    named("mt19937-64", "the 64-bit Mersenne Twister", "As init_genrand64.", |seed| {
        let mut rng = Mt64::new(seed);
        each(64, move || rng.next_u64())
    }),
    named("python", "Python's random.getrandbits(32), a Mersenne Twister", "As random.seed.", |seed| {
        twister(by_array(seed))
    }),
    named("xoroshiro128+", "Blackman and Vigna's xoroshiro128+; 64 bits", SPREAD, |seed| {
        xoshiro::<_, 2>(seed, Xoroshiro128Plus::state, wide)
    }),
    named("xoshiro128++", "Blackman and Vigna's xoshiro128++; 32 bits", SPREAD, |seed| {
        xoshiro::<_, 2>(seed, Xoshiro128PlusPlus::state, narrow)
    }),
    named("xoshiro256+", "Blackman and Vigna's xoshiro256+; 64 bits", SPREAD, |seed| {
        xoshiro::<_, 4>(seed, Xoshiro256Plus::state, wide)
    }),
    named("xoshiro256++", "Blackman and Vigna's xoshiro256++; 64 bits", SPREAD, |seed| {
        xoshiro::<_, 4>(seed, Xoshiro256PlusPlus::state, wide)
    }),
    named("xoshiro256**", "Blackman and Vigna's xoshiro256**; 64 bits", SPREAD, |seed| {
        xoshiro::<_, 4>(seed, Xoshiro256StarStar::state, wide)
    }),
];

fn xoshiro<R, const N: usize>(seed: u64, state: fn(&R) -> R::Seed, words: fn(R) -> WordStream) -> WordStream
where
    R: Rng + SeedableRng + 'static,
{
    let at = |limbs: [u64; N]| {
        let mut bytes = R::Seed::default();
        bytes.as_mut().copy_from_slice(bytemuck::cast_slice(&limbs));
        R::from_seed(bytes)
    };
    let limbs = move |rng: &R| -> [u64; N] {
        let mut limbs = [0; N];
        bytemuck::cast_slice_mut(&mut limbs).copy_from_slice(state(rng).as_ref());
        limbs
    };
    let step = move |state| {
        let mut rng = at(state);
        rng.next_u32();
        limbs(&rng)
    };
    let first = limbs(&R::seed_from_u64(seed));
    let linear = Linear::new(step);
    WordStream::jumping(move |passed| words(at(linear.after(passed, first))))
}

fn xorshift128(state: &mut [u64; 2]) {
    let [x, y] = *state;
    let t = x ^ x << 23;
    *state = [y, t ^ t >> 17 ^ y ^ y >> 26];
}

/// V8 fills a cache of 64 numbers, and hands them out from its end.
fn v8(seed: u64) -> WordStream {
    let mix = |x: u64| {
        let x = [0xff51_afd7_ed55_8ccd, 0xc4ce_b9fe_1a85_ec53]
            .iter()
            .fold(x, |x, odd| (x ^ x >> 33).wrapping_mul(*odd));
        x ^ x >> 33
    };
    let mut state = [mix(seed), mix(!seed)];
    let mut cache = Vec::new();
    each(52, move || {
        if cache.is_empty() {
            cache.extend((0..64).map(|_| {
                xorshift128(&mut state);
                state[0] >> 12
            }));
        }
        cache.pop().unwrap_or_default()
    })
}

/// Each component has a trinomial x^k + x^q + 1, and takes s steps at a time.
fn tausworthe<const N: usize>(seed: u64, components: [(u32, u32, u32); N]) -> WordStream {
    stepping(32, spread::<N>(seed).map(|word| word as u32 | 1 << 20), move |state| {
        state.iter_mut().zip(components).fold(0, |word, (z, (k, q, s))| {
            *z = (*z & u32::MAX << (32 - k)) << s ^ (*z << q ^ *z) >> (k - s);
            word ^ *z
        })
    })
}

fn by_array(seed: u64) -> Mt {
    Mt::new_with_key([seed as u32].into_iter().chain(Some((seed >> 32) as u32).filter(|&high| high > 0)))
}

fn twister(mut rng: Mt) -> WordStream {
    each(32, move || rng.next_u32())
}
