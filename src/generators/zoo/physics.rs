//! The generators of particle and statistical physics.

use std::collections::VecDeque;

use super::super::WordStream;
use super::lagged::{borrowing_from, discarding, fibonacci, lecuyer};
use super::{NamedGenerator, each, named};

const AS_IN_GSL: &str = "As James's code and gsl_rng_set, for seeds below 2^31-85. Seed 0 means the default.";
const MASK_24: u64 = (1 << 24) - 1;

pub(super) const ALL: &[NamedGenerator] = &[
    named(
        "ranlux-level0",
        "James's RANLUX at level 0, which keeps every word; 24 bits",
        AS_IN_GSL,
        ranlux::<24>,
    )
    .with_state("swb:b=2^24,lags=10/24"),
    named("ranlux-level1", "RANLUX at level 1: 24 of every 48 words; 24 bits", AS_IN_GSL, ranlux::<48>)
        .with_state("swb:b=2^24,lags=10/24,keep=24,block=48"),
    named("ranlux-level2", "RANLUX at level 2: 24 of every 97 words; 24 bits", AS_IN_GSL, ranlux::<97>)
        .with_state("swb:b=2^24,lags=10/24,keep=24,block=97"),
    named(
        "ranlux-level3",
        "RANLUX at level 3, the default: 24 of every 223 words; 24 bits",
        AS_IN_GSL,
        ranlux::<223>,
    )
    .with_state("swb:b=2^24,lags=10/24,keep=24,block=223"),
    named("ranlux-level4", "RANLUX at level 4: 24 of every 389 words; 24 bits", AS_IN_GSL, ranlux::<389>)
        .with_state("swb:b=2^24,lags=10/24,keep=24,block=389"),
    named(
        "ranmar",
        "Marsaglia, Zaman and Tsang's RANMAR: lags 33 and 97, less a Weyl sequence; 24 bits",
        "As James's code and gsl_rng_set, for seeds to 900,000,000.",
        ranmar,
    ),
    named(
        "mixmax",
        "Savvidy's MIXMAX, a matrix of size 17 modulo 2^61-1; 61 bits",
        "As boost::random::mixmax, but seed 0 means its default, which is 1.",
        mixmax,
    ),
];

fn ranlux<const BLOCK: usize>(seed: u64) -> WordStream {
    let mut terms: Vec<u64> = lecuyer(seed, 314_159_265).take(24).map(|x| x & MASK_24).collect();
    terms.reverse();
    each(24, discarding(borrowing_from(terms.into(), 0, 24, 10), 24, BLOCK))
}

fn ranmar(seed: u64) -> WordStream {
    const WEYL_MODULUS: u64 = (1 << 24) - 3;
    let (high, low) = (seed / 30082, seed % 30082);
    let mut lagged = [high / 177 % 177 + 2, high % 177 + 2, low / 169 % 178 + 1];
    let mut linear = low % 169;
    let mut bit = || {
        let [i, j, k] = lagged;
        (lagged, linear) = ([j, k, i * j * k % 179], (53 * linear + 1) % 169);
        linear * lagged[2] % 64 / 32
    };
    let mut terms = VecDeque::new();
    (0..97).for_each(|_| terms.push_front((0..24).fold(0, |term, _| term << 1 | bit())));
    let mut next = fibonacci(terms, 33, u64::wrapping_sub);
    let mut weyl = 362_436;
    each(24, move || {
        weyl = (weyl + WEYL_MODULUS - 7_654_321) % WEYL_MODULUS;
        next().wrapping_sub(weyl) & MASK_24
    })
}

const SIZE: usize = 17;
type MixmaxState = [u64; SIZE];

/// Modulo 2^61-1.
fn reduced(number: u128) -> u64 {
    const PRIME: u64 = (1 << 61) - 1;
    ((number as u64 & PRIME) + ((number >> 61) as u64 & PRIME) + (number >> 122) as u64) % PRIME
}

/// The first new term is the sum of the old. Each further one adds its old self, and 2^36 + 1 times those between.
fn mixed(old: &MixmaxState) -> MixmaxState {
    let mut term: u128 = old.iter().copied().map(u128::from).sum();
    let mut between: u128 = 0;
    std::array::from_fn(|index| {
        let own = if index == 0 { 0 } else { u128::from(old[index]) };
        term += own + (between << 36) + between;
        between += own;
        reduced(term)
    })
}

/// A seed starts seed·2^512 steps after the first unit vector. The first term of each vector is not shown.
fn mixmax(seed: u64) -> WordStream {
    let unit = |index: usize| -> MixmaxState { std::array::from_fn(|place| u64::from(place == index)) };
    let times = |columns: &[MixmaxState; SIZE], vector: &MixmaxState| -> MixmaxState {
        let product =
            |row: usize, column: usize| u128::from(columns[column][row]) * u128::from(vector[column]);
        std::array::from_fn(|row| reduced((0..SIZE).map(|column| product(row, column)).sum()))
    };
    let mut power = std::array::from_fn(|index| mixed(&unit(index)));
    let mut state = unit(0);
    for doubling in 0..512 + 64 {
        if doubling >= 512 && seed.max(1) >> (doubling - 512) & 1 == 1 {
            state = times(&power, &state);
        }
        power = power.map(|column| times(&power, &column));
    }
    let mut shown = 0;
    each(61, move || {
        if shown == SIZE - 1 {
            state = mixed(&state);
            shown = 0;
        }
        shown += 1;
        state[shown]
    })
}
