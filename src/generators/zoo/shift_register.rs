//! Generators that are linear over GF(2), bare and scrambled.

use rand_core::{Rng, SeedableRng};
use rand_mt::{Mt, Mt64};
use rand_xoshiro::{
    Xoroshiro128Plus, Xoshiro128PlusPlus, Xoshiro256Plus, Xoshiro256PlusPlus, Xoshiro256StarStar,
};

use super::super::WordStream;
use super::super::linear::{Limb, Linear};
use super::super::twister::{mt19937, mt19937_64};
use super::{
    NamedGenerator, PUBLISHED, SPREAD, each, named, narrow, published_or_spread, spread, stepping, wide,
};

const OR_MARSAGLIA: &str = "The state is the seed, cut to its width, or Marsaglia's own if that is 0.";
/// Marsaglia's own initial state.
const MARSAGLIA: [u32; 4] = [123_456_789, 362_436_069, 521_288_629, 88_675_123];

pub(super) const ALL: &[NamedGenerator] = &[
    named("xorshift32", "Marsaglia's xorshift with shifts 13, 17, 5; 32 bits", OR_MARSAGLIA, |seed| {
        linear(32, [if seed as u32 == 0 { 2_463_534_242 } else { seed as u32 }], |[x]| {
            *x ^= *x << 13;
            *x ^= *x >> 17;
            *x ^= *x << 5;
            *x
        })
    }),
    named("xorshift64", "Marsaglia's xorshift with shifts 13, 7, 17; 64 bits", OR_MARSAGLIA, |seed| {
        linear(64, [if seed == 0 { 88_172_645_463_325_252 } else { seed }], |[x]| {
            *x ^= *x << 13;
            *x ^= *x >> 7;
            *x ^= *x << 17;
            *x
        })
    }),
    named("xorshift128", "Marsaglia's xor128; 32 bits", PUBLISHED, |seed| {
        linear(32, published_or_spread(seed, MARSAGLIA), |state| {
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
        xorwow,
    ),
    named("xorshift64*", "Vigna's xorshift64, multiplied; 64 bits", SPREAD, |seed| {
        linear(64, [spread::<1>(seed)[0] | 1], |[x]| {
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
            linear(64, spread(seed), |state| {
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
        |seed| mt19937(u32::try_from(seed).map_or_else(|_| by_array(seed), Mt::new)),
    ),
    named("mt19937-64", "the 64-bit Mersenne Twister", "As init_genrand64.", |seed| {
        mt19937_64(Mt64::new(seed))
    }),
    named("python", "Python's random.getrandbits(32), a Mersenne Twister", "As random.seed.", |seed| {
        mt19937(by_array(seed))
    }),
    named("xoroshiro128+", "Blackman and Vigna's xoroshiro128+; 64 bits", SPREAD, |seed| {
        xoshiro::<_, 2>(Xoroshiro128Plus::seed_from_u64(seed), Xoroshiro128Plus::state, wide)
    }),
    named("xoshiro128++", "Blackman and Vigna's xoshiro128++; 32 bits", SPREAD, |seed| {
        xoshiro::<_, 2>(Xoshiro128PlusPlus::seed_from_u64(seed), Xoshiro128PlusPlus::state, narrow)
    }),
    named("xoshiro256+", "Blackman and Vigna's xoshiro256+; 64 bits", SPREAD, |seed| {
        xoshiro::<_, 4>(Xoshiro256Plus::seed_from_u64(seed), Xoshiro256Plus::state, wide)
    }),
    named("xoshiro256++", "Blackman and Vigna's xoshiro256++; 64 bits", SPREAD, |seed| {
        xoshiro::<_, 4>(Xoshiro256PlusPlus::seed_from_u64(seed), Xoshiro256PlusPlus::state, wide)
    }),
    named("xoshiro256**", "Blackman and Vigna's xoshiro256**; 64 bits", SPREAD, |seed| {
        xoshiro::<_, 4>(Xoshiro256StarStar::seed_from_u64(seed), Xoshiro256StarStar::state, wide)
    }),
];

/// The words that `next` makes, whose change to the state is linear.
fn linear<W: Limb, const N: usize>(
    bits: u32,
    first: [W; N],
    next: impl Fn(&mut [W; N]) -> W + Copy + Send + Sync + 'static,
) -> WordStream {
    let linear = Linear::new(first, move |state| _ = next(state));
    WordStream::jumping(move |passed| stepping(bits, linear.after(passed), next))
}

fn xorwow(seed: u64) -> WordStream {
    const INCREMENT: u32 = 362_437;
    let step = |state: &mut [u32; 5]| {
        let [x, y, z, w, v] = *state;
        let t = x ^ x >> 2;
        *state = [y, z, w, v, v ^ v << 4 ^ t ^ t << 1];
    };
    let [x, y, z, w] = MARSAGLIA;
    let [first @ .., weyl] = published_or_spread(seed, [x, y, z, w, 5_783_321, 6_615_241]);
    let linear = Linear::new(first, step);
    WordStream::jumping(move |passed| {
        let weyl = weyl.wrapping_add(INCREMENT.wrapping_mul(passed as u32));
        stepping(32, (linear.after(passed), weyl), move |(state, weyl)| {
            step(state);
            *weyl = weyl.wrapping_add(INCREMENT);
            state[4].wrapping_add(*weyl)
        })
    })
}

/// The words of one of the xoshiro family, from the `start` whose `state` has N limbs.
pub(super) fn xoshiro<R, const N: usize>(
    start: R,
    state: fn(&R) -> R::Seed,
    words: fn(R) -> WordStream,
) -> WordStream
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
    let linear = Linear::new(limbs(&start), move |state| {
        let mut rng = at(*state);
        rng.next_u32();
        *state = limbs(&rng);
    });
    WordStream::jumping(move |passed| words(at(linear.after(passed))))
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
    let linear = Linear::new([mix(seed), mix(!seed)], xorshift128);
    WordStream::jumping(move |passed| {
        let mut state = linear.after(passed - passed % 64);
        let mut cache = Vec::new();
        let mut next = move || {
            if cache.is_empty() {
                cache.extend((0..64).map(|_| {
                    xorshift128(&mut state);
                    state[0] >> 12
                }));
            }
            cache.pop().unwrap_or_default()
        };
        (0..passed % 64).for_each(|_| _ = next());
        each(52, next)
    })
}

/// Each component has a trinomial x^k + x^q + 1, and takes s steps at a time.
fn tausworthe<const N: usize>(seed: u64, components: [(u32, u32, u32); N]) -> WordStream {
    linear(32, spread::<N>(seed).map(|word| word as u32 | 1 << 20), move |state| {
        state.iter_mut().zip(components).fold(0, |word, (z, (k, q, s))| {
            *z = (*z & u32::MAX << (32 - k)) << s ^ (*z << q ^ *z) >> (k - s);
            word ^ *z
        })
    })
}

fn by_array(seed: u64) -> Mt {
    Mt::new_with_key([seed as u32].into_iter().chain(Some((seed >> 32) as u32).filter(|&high| high > 0)))
}
