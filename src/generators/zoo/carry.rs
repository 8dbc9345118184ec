//! Multiply-with-carry generators, alone and combined.

use super::super::WordStream;
use super::{NamedGenerator, PUBLISHED, SPREAD, each, named, published_or_spread, spread, stepping};

/// The multiplier of Vigna's MWC128.
const MWC128: u64 = 0xffeb_b71d_94fc_daf9;
/// The multiplier of Vigna's MWC256.
const MWC256: u64 = 0xfff6_2cf2_ccc0_cdaf;
const EARLIER: &str = "starts one word earlier, with a word of the state, as Vigna's code does";

pub(super) const ALL: &[NamedGenerator] = &[
    named(
        "mwc1616",
        "Marsaglia's two 16-bit multiply-with-carry generators, side by side; 32 bits",
        PUBLISHED,
        |seed| stepping(32, published_or_spread(seed, [362_436_069, 521_288_629]), |[z, w]| two_halves(z, w)),
    )
    .with_state_near(
        "mwc:b=2^16,a=36969,lag=1",
        "That is the generator of the top half of each word. The other, with a = 18000, fills the low half and adds its carry to the top one.",
    ),
    named("mwc64x", "Thomas's 32-bit multiply-with-carry, xored with its carry; 32 bits", SPREAD, |seed| {
        stepping(32, spread::<1>(seed)[0] >> 1 | 1, |state| {
            let x = *state as u32; let carry = (*state >> 32) as u32;
            *state = u64::from(x) * 4_294_883_355 + u64::from(carry);
            x ^ carry
        })
    })
    .with_state_near("mwc:b=2^32,a=4294883355,lag=1", "A word is such a digit xored with the carry, which hides this lattice."),
    named("mwc128", "Vigna's multiply-with-carry of lag 1; 64 bits", SPREAD, with_carry::<MWC128, 1, false>)
        .with_reference(with_carry::<MWC128, 1, true>, EARLIER).with_state("mwc:b=2^64,a=0xffebb71d94fcdaf9,lag=1"),
    named("mwc256", "Vigna's multiply-with-carry of lag 3; 64 bits", SPREAD, with_carry::<MWC256, 3, false>)
        .with_reference(with_carry::<MWC256, 3, true>, EARLIER).with_state("mwc:b=2^64,a=0xfff62cf2ccc0cdaf,lag=3"),
    named("cmwc4096", "Marsaglia's complementary multiply-with-carry of lag 4096; 32 bits", SPREAD, cmwc4096).with_state("cmwc:b=2^32-1,a=18782,lag=4096"),
    named("kiss99", "Marsaglia's KISS of 1999: mwc1616, an LCG and a xorshift; 32 bits", PUBLISHED, |seed| {
        stepping(
            32,
            published_or_spread(seed, [362_436_069, 521_288_629, 123_456_789, 380_116_160]),
            |[z, w, shift, linear]| {
                *linear = linear.wrapping_mul(69069).wrapping_add(1_234_567);
                *shift ^= *shift << 17;
                *shift ^= *shift >> 13;
                *shift ^= *shift << 5;
                (two_halves(z, w) ^ *linear).wrapping_add(*shift)
            },
        )
    }),
];

fn two_halves(z: &mut u32, w: &mut u32) -> u32 {
    *z = 36969 * (*z & 0xffff) + (*z >> 16);
    *w = 18000 * (*w & 0xffff) + (*w >> 16);
    (*z << 16).wrapping_add(*w)
}

/// The base is 2^32-1, so the high half of a product is added to the low one.
fn cmwc4096(seed: u64) -> WordStream {
    let mut words = spread::<4096>(seed).map(|word| (word >> 32) as u32);
    let mut place = 0;
    let mut carry = 362_436;
    each(32, move || {
        let (low, high) = words[place].carrying_mul(18_782, carry);
        let (rest, wraps) = low.overflowing_add(high);
        carry = high + u32::from(wraps);
        let word = (u32::MAX - 1).wrapping_sub(rest + u32::from(wraps));
        words[place] = word;
        place = (place + 1) % 4096;
        word
    })
}

/// With `EARLY`, each word is the newest of the state before the step.
fn with_carry<const A: u64, const LAG: usize, const EARLY: bool>(seed: u64) -> WordStream {
    stepping(64, (spread::<LAG>(seed), 1), |(words, carry)| {
        let before = words[LAG - 1];
        let word;
        (word, *carry) = words[0].carrying_mul(A, *carry);
        *words = std::array::from_fn(|index| words.get(index + 1).copied().unwrap_or(word));
        if EARLY { before } else { word }
    })
}
