//! `umrg.h`, and MRG32k3a of `ulec.h`.

use std::ffi::{c_char, c_int, c_long, c_ulong};

use super::made::{Array, Numbers, advance, constructors, recurrence, require, top_fraction};
use crate::boundary::Result;

constructors! {
    umrg_CreateMRG(m: c_long, k: c_int, A: Array<c_long>, S: Array<c_long>) => multiple(m, A.first(k)?, S.first(k)?);
    umrg_CreateMRGFloat(m: c_long, k: c_int, A: Array<c_long>, S: Array<c_long>) =>
        multiple(m, A.first(k)?, S.first(k)?);
    umrg_CreateLagFib(t: c_int, k: c_int, r: c_int, Op: c_char, Lux: c_int, S: Array<c_ulong>) =>
        lagged(t, [k, r], Op, Lux, S.first(k.max(r))?);
    umrg_CreateLagFibFloat(k: c_int, r: c_int, Op: c_char, Lux: c_int, S: Array<c_ulong>) =>
        lagged(32, [k, r], Op, Lux, S.first(k.max(r))?);
    ulec_CreateMRG32k3a(x10: f64, x11: f64, x12: f64, x20: f64, x21: f64, x22: f64) =>
        mrg32k3a([x10, x11, x12, x20, x21, x22]);
}

/// x_n = a_1·x_(n-1) + … + a_k·x_(n-k) mod m. The `seeds` begin with the newest.
fn multiple(m: c_long, factors: Vec<c_long>, seeds: Vec<c_long>) -> Result<impl Numbers> {
    require(m > 1, "m must be 2 or more")?;
    let is_within = |value: &c_long| -m < *value && *value < m;
    require(factors.iter().chain(&seeds).all(is_within), "A and S must lie between -m and m")?;
    let reduced = |value: &c_long| value.rem_euclid(m) as u64;
    let terms = factors.iter().rev().map(reduced).enumerate().filter(|term| term.1 > 0);
    let terms = Vec::from_iter(terms);
    let inverse = 1.0 / m as f64;
    recurrence(Vec::from_iter(seeds.iter().rev().map(reduced)), move |state| {
        let add = |sum: u128, &(place, factor): &(usize, u64)| {
            (sum + u128::from(factor) * u128::from(state[place])) % m as u128
        };
        let newest = terms.iter().fold(0, add) as u64;
        advance(state, newest) as f64 * inverse
    })
}

/// x_n = x_(n-k) ∘ x_(n-r) mod 2^t. The `seeds` begin with the oldest. Of each `luxury` values, as many as the longer lag
/// are used.
fn lagged<T: Into<u64>>(
    t: c_int,
    lags: [c_int; 2],
    operation: c_char,
    luxury: c_int,
    seeds: Vec<T>,
) -> Result<impl Numbers> {
    require((1..=64).contains(&t), "t must be from 1 to 64")?;
    require(lags.iter().all(|&lag| lag > 0), "k and r must be 1 or more")?;
    let mask = u64::MAX >> (64 - t);
    let mut seeds = Vec::from_iter(seeds.into_iter().map(|seed| seed.into() & mask));
    let length = seeds.len();
    let combine: fn(u64, u64) -> u64 = match &operation.to_ne_bytes() {
        b"+" => u64::wrapping_add,
        b"-" => u64::wrapping_sub,
        b"x" => std::ops::BitXor::bitxor,
        b"*" => {
            // Products need odd seeds, and one of the form 4j + 3 if their second bit is ever to change.
            seeds.iter_mut().for_each(|seed| *seed |= 1);
            if seeds.iter().all(|seed| seed % 4 == 1) {
                seeds[length - 1] |= 2 & mask;
            }
            u64::wrapping_mul
        }
        _ => return Err("Op must be '+', '-', '*' or 'x'".into()),
    };
    let [first, second] = lags.map(|lag| length - lag as usize);
    let skipped = (luxury.max(0) as usize).saturating_sub(length);
    // In TestU01 the first block is one value short.
    let mut used = 1;
    recurrence(seeds, move |state| {
        let steps = if used == length { skipped + 1 } else { 1 };
        used = if used == length { 1 } else { used + 1 };
        for _ in 0..steps {
            let newest = combine(state[first], state[second]) & mask;
            advance(state, newest);
        }
        top_fraction(state[length - 1], t as u32)
    })
}

/// L'Ecuyer (1999). The state holds the last three values of each of its two recurrences, the oldest first.
fn mrg32k3a(seeds: [f64; 6]) -> Result<impl Numbers> {
    const M: [i64; 2] = [4_294_967_087, 4_294_944_443];
    const FACTORS: [[i64; 3]; 2] = [[-810_728, 1_403_580, 0], [-1_370_589, 0, 527_612]];
    for (seeds, m) in seeds.chunks(3).zip(M) {
        let is_valid = |seed: &f64| (0.0..m as f64).contains(seed) && seed.fract() == 0.0;
        require(seeds.iter().all(is_valid), "the seeds must be whole numbers below their moduli")?;
        require(seeds.iter().any(|&seed| seed > 0.0), "the three seeds of a recurrence must not all be 0")?;
    }
    recurrence(seeds.map(|seed| seed as u64), |state| {
        let [x, y] = [0, 1].map(|part| {
            let values = &mut state.make_contiguous()[3 * part..][..3];
            let sum: i64 =
                values.iter().zip(FACTORS[part]).map(|(&value, factor)| value as i64 * factor).sum();
            values.copy_within(1.., 0);
            values[2] = sum.rem_euclid(M[part]) as u64;
            values[2] as i64
        });
        (if x > y { x - y } else { x - y + M[0] }) as f64 * (1.0 / (M[0] + 1) as f64)
    })
}
