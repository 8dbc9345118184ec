//! Congruential and multiple recursive generators.

use super::super::WordStream;
use super::{AS_STATE, NamedGenerator, PUBLISHED, SPREAD, named, published_or_spread, spread, stepping};

/// The multiplier of `java.util.Random` and of `drand48`.
const JAVA: u64 = 0x5_deec_e66d;
/// The multiplier of Knuth's MMIX.
const MMIX: u64 = 6_364_136_223_846_793_005;
/// The prime modulus of the Lehmer generators.
pub(super) const MERSENNE: u64 = (1 << 31) - 1;
const AS_IN_CPP: &str = "X_0 is the seed mod 2^31-1, or 1 if that is 0, as in C++. The first word is X_1.";
const AS_SRAND: &str = "As srand. A C program that does not call it has seed 1.";

pub(super) const ALL: &[NamedGenerator] = &[
    named(
        "randu",
        "IBM's RANDU, X' = 65539·X mod 2^31; 31 bits",
        "X_0 is the seed's low 31 bits, made odd. The first word is X_1.",
        |seed| binary::<65539, 0, 0, 31>(seed | 1),
    )
    .with_state("mcg:m=2^31,a=65539,c=1"),
    named("minstd", "Park and Miller's X' = 16807·X mod 2^31-1; 31 bits", AS_IN_CPP, lehmer::<16807>)
        .with_state("mcg:m=2^31-1,a=16807,c=1"),
    named("minstd2", "C++'s minstd_rand, X' = 48271·X mod 2^31-1; 31 bits", AS_IN_CPP, lehmer::<48271>)
        .with_state("mcg:m=2^31-1,a=48271,c=1"),
    named(
        "ansi-rand",
        "the sample rand in the C standard; 15 bits",
        AS_SRAND,
        binary::<1_103_515_245, 12345, 16, 15>,
    )
    .with_state("lcg:m=2^31,a=1103515245,c=12345"),
    named("msvc-rand", "C's rand on Windows; 15 bits", AS_SRAND, binary::<214_013, 2_531_011, 16, 15>)
        .with_state("lcg:m=2^31,a=214013,c=2531011"),
    named("musl-rand", "C's rand in musl, an LCG mod 2^64; 31 bits", AS_SRAND, |seed| {
        binary::<MMIX, 1, 33, 31>((seed as u32).wrapping_sub(1).into())
    })
    .with_state("lcg:m=2^64,a=6364136223846793005,c=1"),
    named(
        "drand48",
        "POSIX's LCG mod 2^48; its top 32 bits, as mrand48 gives them",
        "As srand48, which takes the seed's low 32 bits.",
        |seed| binary::<JAVA, 11, 16, 32>(seed << 16 | 0x330e),
    )
    .with_state("lcg:m=2^48,a=0x5deece66d,c=11"),
    named("java", "java.util.Random's nextInt, an LCG mod 2^48; 32 bits", "As new Random(seed).", |seed| {
        binary::<JAVA, 11, 16, 32>(seed ^ JAVA)
    })
    .with_state("lcg:m=2^48,a=0x5deece66d,c=11"),
    named(
        "mmix",
        "Knuth's LCG mod 2^64; its top 32 bits",
        AS_STATE,
        binary::<MMIX, 1_442_695_040_888_963_407, 32, 32>,
    )
    .with_state("lcg:m=2^64,a=6364136223846793005,c=1442695040888963407"),
    named("lehmer128", "a multiplicative generator mod 2^128; its top 64 bits", SPREAD, |seed| {
        let [high, low] = spread(seed).map(u128::from);
        stepping(64, high << 64 | low | 1, |x| {
            *x = x.wrapping_mul(0xda94_2042_e4dd_58b5);
            (*x >> 64) as u64
        })
    })
    .with_state("mcg:m=2^128,a=0xda942042e4dd58b5,c=1"),
    named("mrg32k3a", "L'Ecuyer's combination of two recurrences of order 3; 32 bits", PUBLISHED, mrg32k3a)
        .with_state_near(
            "combined:m1=2^32-209,a1=0/1403580/-810728,m2=2^32-22853,a2=527612/0/-1370589",
            "Its words are within 2^-17 of those fractions, so these are the figures of a close equivalent.",
        ),
];

/// X' = A·X + C modulo a power of two, of which `BITS` bits are shown from bit `LOWEST` up.
fn binary<const A: u64, const C: u64, const LOWEST: u32, const BITS: u32>(state: u64) -> WordStream {
    stepping(BITS, state, |x| {
        *x = x.wrapping_mul(A).wrapping_add(C);
        *x >> LOWEST & ((1 << BITS) - 1)
    })
}

pub(super) fn lehmer_step<const A: u64>(x: &mut u64) -> u64 {
    *x = *x * A % MERSENNE;
    *x
}

fn lehmer<const A: u64>(seed: u64) -> WordStream {
    stepping(31, (seed % MERSENNE).max(1), lehmer_step::<A>)
}

fn mrg32k3a(seed: u64) -> WordStream {
    const M1: i64 = (1 << 32) - 209;
    const M2: i64 = (1 << 32) - 22853;
    stepping(32, published_or_spread(seed, [12345; 6]).map(i64::from), |state| {
        let [x3, x2, x1, y3, y2, y1] = *state;
        let (x, y) =
            ((1_403_580 * x2 - 810_728 * x3).rem_euclid(M1), (527_612 * y1 - 1_370_589 * y3).rem_euclid(M2));
        *state = [x2, x1, x, y2, y1, y];
        (if x > y { x - y } else { x - y + M1 }) as u32
    })
}
