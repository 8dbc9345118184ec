//! `ulcg.h`, and Java's generator of `usoft.h`.

use std::ffi::{c_char, c_int, c_long, c_uint, c_ulong};

use super::made::{Numbers, State, constructors, recurrence, require, top_fraction};
use crate::boundary::Result;

type Long = c_long;

constructors! {
    ulcg_CreateLCG(m: Long, a: Long, c: Long, s: Long) => simple(Lcg::new(m, a, c, s)?);
    ulcg_CreateLCGFloat(m: Long, a: Long, c: Long, s: Long) => simple(Lcg::new(m, a, c, s)?);
    ulcg_CreateLCGWu2(m: Long, o1: c_char, q: c_uint, o2: c_char, r: c_uint, s: Long) =>
        simple(Lcg::new(m, signed_power(o1, q)? + signed_power(o2, r)?, 0, s)?);
    ulcg_CreateLCGPayne(a: Long, c: Long, s: Long) => simple(Lcg::new(i32::MAX, a, c, s)?);
    ulcg_CreateLCG2e31m1HD(a: Long, s: Long) => simple(Lcg::new(i32::MAX, a, 0, s)?);

    ulcg_CreateLCG2e31(a: Long, c: Long, s: Long) => of_power_of_two(31, a, c, s);
    ulcg_CreateLCG2e32(a: c_ulong, c: c_ulong, s: c_ulong) => of_power_of_two(32, a, c, s);
    ulcg_CreatePow2LCG(e: c_int, a: Long, c: Long, s: Long) => of_power_of_two(e, a, c, s);
    ulcg_CreateLCG2e48L(a: u64, c: u64, s: u64) => of_power_of_two(48, a, c, s);
    ulcg_CreatePow2LCGL(e: c_int, a: u64, c: u64, s: u64) => of_power_of_two(e, a, c, s);

    ulcg_CreateCombLEC2(m1: Long, m2: Long, a1: Long, a2: Long, c1: Long, c2: Long, s1: Long, s2: Long) =>
        alternating([Lcg::new(m1, a1, c1, s1)?, Lcg::new(m2, a2, c2, s2)?]);
    ulcg_CreateCombLEC2Float(m1: Long, m2: Long, a1: Long, a2: Long, c1: Long, c2: Long, s1: Long, s2: Long) =>
        alternating([Lcg::new(m1, a1, c1, s1)?, Lcg::new(m2, a2, c2, s2)?]);
    ulcg_CreateCombLEC3(
        m1: Long, m2: Long, m3: Long, a1: Long, a2: Long, a3: Long, c1: Long, c2: Long, c3: Long, s1: Long, s2: Long, s3: Long
    ) => alternating([Lcg::new(m1, a1, c1, s1)?, Lcg::new(m2, a2, c2, s2)?, Lcg::new(m3, a3, c3, s3)?]);
    ulcg_CreateCombWH2(m1: Long, m2: Long, a1: Long, a2: Long, c1: Long, c2: Long, s1: Long, s2: Long) =>
        added([Lcg::new(m1, a1, c1, s1)?, Lcg::new(m2, a2, c2, s2)?]);
    ulcg_CreateCombWH2Float(m1: Long, m2: Long, a1: Long, a2: Long, c1: Long, c2: Long, s1: Long, s2: Long) =>
        added([Lcg::new(m1, a1, c1, s1)?, Lcg::new(m2, a2, c2, s2)?]);
    ulcg_CreateCombWH3(
        m1: Long, m2: Long, m3: Long, a1: Long, a2: Long, a3: Long, c1: Long, c2: Long, c3: Long, s1: Long, s2: Long, s3: Long
    ) => added([Lcg::new(m1, a1, c1, s1)?, Lcg::new(m2, a2, c2, s2)?, Lcg::new(m3, a3, c3, s3)?]);

    usoft_CreateJava48(s: u64, jflag: c_int) => java(s, jflag != 0);
}

/// x → a·x + c mod m, from a `seed`.
#[derive(Clone, Copy)]
struct Lcg {
    m: u64,
    a: u64,
    c: u64,
    seed: u64,
    /// TestU01 multiplies by this, which can differ from a division in the last bit.
    inverse: f64,
}

impl Lcg {
    fn new(m: impl Into<i128>, a: impl Into<i128>, c: impl Into<i128>, s: impl Into<i128>) -> Result<Self> {
        let m = m.into();
        let others = [a.into(), c.into(), s.into()];
        require(m > 1, "a modulus must be 2 or more")?;
        require(others.iter().all(|other| other.abs() < m), "a, c and s must be smaller than the modulus")?;
        let [a, c, seed] = others.map(|other| other.rem_euclid(m) as u64);
        Ok(Self { m: m as u64, a, c, seed, inverse: 1.0 / m as f64 })
    }

    #[inline]
    fn step(&self, x: &mut u64) -> u64 {
        let next = u128::from(self.a) * u128::from(*x) + u128::from(self.c);
        // The short division is much the faster.
        *x = u64::try_from(next).map_or_else(|_| (next % u128::from(self.m)) as u64, |next| next % self.m);
        *x
    }
}

fn signed_power(sign: c_char, exponent: c_uint) -> Result<i128> {
    require(exponent < 64, "q and r must be below 64")?;
    match &sign.to_ne_bytes() {
        b"+" => Ok(1 << exponent),
        b"-" => Ok(-1 << exponent),
        _ => Err("o1 and o2 must be '+' or '-'".into()),
    }
}

fn simple(lcg: Lcg) -> Result<impl Numbers> {
    recurrence([lcg.seed], move |state| lcg.step(&mut state[0]) as f64 * lcg.inverse)
}

/// Only the top 32 bits are kept.
fn of_power_of_two<T: Into<i128>>(e: c_int, a: T, c: T, s: T) -> Result<impl Numbers> {
    require((1..=64).contains(&e), "e must be from 1 to 64")?;
    let Lcg { a, c, seed, .. } = Lcg::new(1i128 << e, a, c, s)?;
    recurrence([seed], move |state| {
        state[0] = state[0].wrapping_mul(a).wrapping_add(c) & u64::MAX >> (64 - e);
        top_fraction(state[0], e as u32)
    })
}

/// L'Ecuyer's combination (1988): x_1 - x_2 + x_3 modulo m_1 - 1, taken from 1 up.
fn alternating<const N: usize>(parts: [Lcg; N]) -> Result<impl Numbers> {
    require(parts.is_sorted_by(|left, right| left.m > right.m), "each modulus must be larger than the next")?;
    let range = parts[0].m - 1;
    recurrence(parts.map(|part| part.seed), move |state| {
        let mut sum = 0;
        for (index, (part, x)) in parts.iter().zip(state).enumerate() {
            sum += if index % 2 == 0 { part.step(x) } else { range - part.step(x) };
            sum -= if sum > range { range } else { 0 };
        }
        (if sum == 0 { range } else { sum }) as f64 * parts[0].inverse
    })
}

/// Wichmann and Hill's combination (1982): the sum of the fractions, modulo 1.
fn added<const N: usize>(parts: [Lcg; N]) -> Result<impl Numbers> {
    recurrence(parts.map(|part| part.seed), move |state| {
        parts.iter().zip(state).map(|(part, x)| part.step(x) as f64 * part.inverse).sum::<f64>().fract()
    })
}

/// `nextDouble`, which joins 26 bits of one step and 27 of the next.
fn java(seed: u64, is_scrambled: bool) -> Result<impl Numbers> {
    const MULTIPLIER: u64 = 0x5_deec_e66d;
    require(seed < 1 << 48, "s must be below 2^48")?;
    let next = |state: &mut State, bits: u32| {
        state[0] = state[0].wrapping_mul(MULTIPLIER).wrapping_add(11) % (1 << 48);
        state[0] >> (48 - bits)
    };
    recurrence([if is_scrambled { seed ^ MULTIPLIER } else { seed }], move |state| {
        (next(state, 26) << 27 | next(state, 27)) as f64 / (1u64 << 53) as f64
    })
}
