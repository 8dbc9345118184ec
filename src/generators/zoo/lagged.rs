//! Lagged Fibonacci and subtract-with-borrow generators, and a shuffled one.

use std::collections::VecDeque;

use super::super::WordStream;
use super::super::linear::by_tables;
use super::congruential::{MERSENNE, lehmer_step};
use super::{NamedGenerator, SPREAD, each, named, spread};

const AS_IN_CPP: &str = "As in C++, where seed 0 means the default.";

pub(super) const ALL: &[NamedGenerator] = &[
    named(
        "glibc-rand",
        "C's rand and random in glibc, additive with lags 3 and 31; 31 bits",
        "As srand, for seeds below 2^31.",
        glibc,
    )
    .with_state("mrg:m=2^32,lags=3/31,a=1/1"),
    named(
        "go",
        "Go's math/rand, additive with lags 273 and 607; the 63 bits of Int63",
        "As rand.NewSource.",
        go,
    ),
    named(
        "dotnet",
        ".NET's seeded System.Random, subtractive with lags 34 and 55; 31 bits",
        "As new Random(seed).",
        dotnet,
    )
    .with_state("mrg:m=2^31-1,lags=34/55,a=-1/1"),
    named("r250", "Kirkpatrick and Stoll's xor with lags 103 and 250; 32 bits", SPREAD, |seed| {
        r250::<103>(spread(seed).map(|word| word >> 32))
    })
    .with_reference(
        gsl_r250,
        "is GSL's r250, seeded as by gsl_rng_set. Its short lag is 147, which runs the recurrence backwards",
    ),
    named("ranlux24-base", "C++'s subtract-with-borrow with lags 10 and 24; 24 bits", AS_IN_CPP, |seed| {
        each(24, borrowing(seed, 24, 10, 24))
    })
    .with_state("swb:b=2^24,lags=10/24"),
    named("ranlux48-base", "C++'s subtract-with-borrow with lags 5 and 12; 48 bits", AS_IN_CPP, |seed| {
        each(48, borrowing(seed, 48, 5, 12))
    })
    .with_state("swb:b=2^48,lags=5/12"),
    named(
        "ranlux24",
        "Lüscher's RANLUX: 23 of every 223 words of ranlux24-base; 24 bits",
        AS_IN_CPP,
        |seed| each(24, discarding(borrowing(seed, 24, 10, 24), 23, 223)),
    )
    .with_state("swb:b=2^24,lags=10/24,keep=23,block=223"),
    named("ranlux48", "C++'s RANLUX: 11 of every 389 words of ranlux48-base; 48 bits", AS_IN_CPP, |seed| {
        each(48, discarding(borrowing(seed, 48, 5, 12), 11, 389))
    })
    .with_state("swb:b=2^48,lags=5/12,keep=11,block=389"),
    named("knuth-b", "C++'s knuth_b, minstd through a shuffle of 256; 31 bits", AS_IN_CPP, |seed| {
        let mut x = (seed % MERSENNE).max(1);
        let mut table: [u64; 256] = std::array::from_fn(|_| lehmer_step::<16807>(&mut x));
        let mut last = lehmer_step::<16807>(&mut x);
        each(31, move || {
            last = std::mem::replace(
                &mut table[(256 * (last - 1) / (MERSENNE - 1)) as usize],
                lehmer_step::<16807>(&mut x),
            );
            last
        })
    }),
];

/// Continues `terms`, oldest first, by combining the oldest with the one `short_lag` back.
pub(super) fn fibonacci(
    mut terms: VecDeque<u64>,
    short_lag: usize,
    mut combine: impl FnMut(u64, u64) -> u64,
) -> impl FnMut() -> u64 {
    move || {
        let next = combine(terms[0], terms[terms.len() - short_lag]);
        terms.pop_front();
        terms.push_back(next);
        next
    }
}

/// GSL fills the table from an LCG, and makes 32 of its words triangular so that their bits are independent.
fn gsl_r250(seed: u64) -> WordStream {
    let mut state = seed.max(1) as u32;
    let mut terms = [(); 250].map(|()| {
        state = state.wrapping_mul(69069);
        u64::from(state)
    });
    for (term, bit) in terms.iter_mut().skip(3).step_by(7).zip((0..32).rev()) {
        *term = (*term % (1 << bit)) | (1 << bit);
    }
    r250::<147>(terms)
}

/// The words that follow these `terms`, each the xor of those 250 and `SHORT_LAG` before it.
fn r250<const SHORT_LAG: usize>(mut terms: [u64; 250]) -> WordStream {
    let renew = |terms: &mut [u64; 250]| {
        (0..SHORT_LAG).for_each(|k| terms[k] ^= terms[k + 250 - SHORT_LAG]);
        (SHORT_LAG..250).for_each(|k| terms[k] ^= terms[k - SHORT_LAG]);
    };
    renew(&mut terms);
    by_tables(32, terms, renew, |terms, words| words.copy_from_slice(&terms[..words.len()]))
}

fn glibc(seed: u64) -> WordStream {
    let mut x = (seed % (1 << 31)).max(1);
    let mut terms: VecDeque<u64> =
        [x].into_iter().chain((1..31).map(|_| lehmer_step::<16807>(&mut x))).collect();
    terms.rotate_left(3);
    let mut next = fibonacci(terms, 3, u64::wrapping_add);
    (0..310).for_each(|_| _ = next());
    each(31, move || next() as u32 >> 1)
}

fn dotnet(seed: u64) -> WordStream {
    let less = |x: u64, y: u64| (x + MERSENNE - y) % MERSENNE;
    let mut table = [0; 55];
    table[54] = less(161_803_398, seed % MERSENNE);
    let mut previous = table[54];
    let mut current = 1;
    for step in 1..55 {
        table[21 * step % 55 - 1] = current;
        (previous, current) = (current, less(previous, current));
    }
    (0..4 * 55).for_each(|step| table[step % 55] = less(table[step % 55], table[(step + 31) % 55]));
    each(31, fibonacci(table.into(), 34, less))
}

/// The first `kept` of each `block` of words.
pub(super) fn discarding(mut next: impl FnMut() -> u64, kept: usize, block: usize) -> impl FnMut() -> u64 {
    let mut used = 0;
    move || {
        if used == kept {
            (kept..block).for_each(|_| _ = next());
            used = 0;
        }
        used += 1;
        next()
    }
}

/// The LCG of L'Ecuyer's that seeds every RANLUX.
pub(super) fn lecuyer(seed: u64, default: u64) -> impl Iterator<Item = u64> {
    const MODULUS: u64 = 2_147_483_563;
    let start = (if seed == 0 { default } else { seed } % MODULUS).max(1);
    std::iter::successors(Some(start), |x| Some(x * 40014 % MODULUS)).skip(1)
}

fn borrowing(seed: u64, bits: u32, short_lag: usize, long_lag: usize) -> impl FnMut() -> u64 {
    let mut digits = lecuyer(seed, 19_780_503);
    let mut term =
        || (0..bits).step_by(32).zip(&mut digits).map(|(place, digit)| digit << place).sum::<u64>();
    let terms: VecDeque<u64> = (0..long_lag).map(|_| term() % (1 << bits)).collect();
    let borrow = u64::from(terms[long_lag - 1] == 0);
    borrowing_from(terms, borrow, bits, short_lag)
}

pub(super) fn borrowing_from(
    terms: VecDeque<u64>,
    mut borrow: u64,
    bits: u32,
    short_lag: usize,
) -> impl FnMut() -> u64 {
    let mask = (1 << bits) - 1;
    fibonacci(terms, short_lag, move |old, recent| {
        let difference = recent.wrapping_sub(old + borrow);
        borrow = difference >> 63;
        difference & mask
    })
}

/// The lags of the additive generator in Go's `math/rand`.
const GO_LAGS: (usize, usize) = (273, 607);

/// Go xors each fresh state with a fixed one: its own after 7.8e12 steps from seed 1, found here by jumping.
fn go(seed: u64) -> WordStream {
    const STEPS: u64 = 7_800_000_000_000;
    let (short, long) = GO_LAGS;
    let table = |seed: u64, shift: u32| -> Vec<u64> {
        let mut x =
            Some((seed as i64).rem_euclid(MERSENNE as i64) as u64).filter(|&x| x > 0).unwrap_or(89_482_311);
        (0..20).for_each(|_| _ = lehmer_step::<48271>(&mut x));
        (0..long)
            .map(|_| {
                [2, 1, 0].iter().fold(0, |word, place| word ^ lehmer_step::<48271>(&mut x) << (place * shift))
            })
            .collect()
    };
    // Go's table is written downwards from slot 333, and term k of the sequence stays in one slot.
    let slot = |k: usize| (2 * long - short - 1 - k % long) % long;
    let first = table(1, 10);
    let mut fresh = table(seed, 20);
    let later = jumped((0..long).map(|k| first[slot(k)]).collect(), STEPS);
    later.iter().enumerate().for_each(|(k, term)| fresh[slot((STEPS % long as u64) as usize + k)] ^= term);
    let mut next = fibonacci((0..long).map(|k| fresh[slot(k)]).collect(), short, u64::wrapping_add);
    each(63, move || next() & u64::MAX >> 1)
}

/// The state of Go's recurrence after so many steps, by λ^steps modulo λ^607 - λ^334 - 1.
fn jumped(terms: VecDeque<u64>, steps: u64) -> Vec<u64> {
    let (short, long) = GO_LAGS;
    let mut power = vec![1u64];
    for bit in (0..=steps.ilog2()).rev() {
        let mut square = vec![0u64; 2 * long];
        for (i, left) in power.iter().enumerate() {
            let products = square[i + (steps >> bit & 1) as usize..].iter_mut().zip(&power);
            products.for_each(|(sum, right)| *sum = sum.wrapping_add(left.wrapping_mul(*right)));
        }
        while let Some(top) = square.get(long).copied().and_then(|_| square.pop()) {
            let degree = square.len();
            [short, long]
                .iter()
                .for_each(|lag| square[degree - lag] = square[degree - lag].wrapping_add(top));
        }
        power = square;
    }
    let next = std::iter::repeat_with(fibonacci(terms.clone(), short, u64::wrapping_add));
    let terms: Vec<u64> = terms.into_iter().chain(next.take(long - 1)).collect();
    terms
        .windows(long)
        .map(|window| {
            window
                .iter()
                .zip(&power)
                .fold(0u64, |sum, (term, weight)| sum.wrapping_add(term.wrapping_mul(*weight)))
        })
        .collect()
}
