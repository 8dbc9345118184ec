//! `uxorshift.h`, and the Tausworthe generators of `utaus.h` and `ulec.h`.

use std::ffi::{c_int, c_uint};

use super::made::{Array, Numbers, State, advance, constructors, recurrence, require, top_fraction};
use crate::boundary::Result;

constructors! {
    uxorshift_CreateXorshift32(a: c_int, b: c_int, c: c_int, x: c_uint) =>
        xorshift(32, vec![x], vec![(1, vec![a, b, c])]);
    uxorshift_CreateXorshift64(a: c_int, b: c_int, c: c_int, x: u64) =>
        xorshift(64, vec![x], vec![(1, vec![a, b, c])]);
    uxorshift_CreateXorshiftC(a: c_int, b: c_int, c: c_int, r: c_int, X: Array<c_uint>) =>
        xorshift(32, X.first(r)?, vec![(r as usize, vec![a, b]), (1, vec![c])]);
    uxorshift_CreateXorshiftD(r: c_int, a: Array<c_int>, X: Array<c_uint>) =>
        xorshift(32, X.first(r)?, (1..).zip(a.first(r)?.into_iter().rev().map(|shift| vec![shift])).collect());
    uxorshift_CreateXorshift7(S: Array<c_uint>) => xorshift(32, S.first(8)?, owned_terms(XORSHIFT_7));
    uxorshift_CreateXorshift13(S: Array<c_uint>) => xorshift(32, S.first(8)?, owned_terms(XORSHIFT_13));

    utaus_CreateTaus(k: c_uint, q: c_uint, s: c_uint, Y: c_uint) => tausworthe(Tausworthe { k, q, s }, Y);
    ulec_Createlfsr113(s1: c_uint, s2: c_uint, s3: c_uint, s4: c_uint) => lfsr113([s1, s2, s3, s4]);
}

/// A lag, and the shifts that the value at that lag goes through in turn. Positive ones are to the left.
type Term = (usize, Vec<c_int>);
type Terms = &'static [(usize, &'static [c_int])];

/// Panneton and L'Ecuyer (2005).
const XORSHIFT_7: Terms = &[(1, &[13, 9]), (4, &[7]), (5, &[-3]), (7, &[-10]), (8, &[-7, 24])];
/// The same. TestU01's guide leaves out the shift by 27, which its generator has.
#[rustfmt::skip]
const XORSHIFT_13: Terms = &[
    (1, &[17]), (2, &[10]), (4, &[17, -9]), (4, &[-3]), (5, &[-12]), (5, &[-25]), (6, &[-2, -3]), (7, &[-27]), (7, &[-22]),
    (8, &[-3, 24]),
];

fn owned_terms(terms: Terms) -> Vec<Term> {
    terms.iter().map(|&(lag, shifts)| (lag, shifts.to_vec())).collect()
}

/// The next word of so many `bits` is the exclusive or of the `terms`. The `seeds` begin with the oldest.
fn xorshift<T: Into<u64>>(bits: u32, seeds: Vec<T>, terms: Vec<Term>) -> Result<impl Numbers> {
    let mut shifts = terms.iter().flat_map(|term| &term.1);
    require(shifts.all(|shift| shift.unsigned_abs() < bits), "a shift must be shorter than a word")?;
    let mask = u64::MAX >> (64 - bits);
    let shifted = move |x: u64, &shift: &c_int| x ^ if shift > 0 { x << shift & mask } else { x >> -shift };
    recurrence(seeds.into_iter().map(Into::into), move |state| {
        let add = |sum, (lag, shifts): &Term| sum ^ shifts.iter().fold(state[state.len() - lag], shifted);
        let newest = terms.iter().fold(0, add);
        top_fraction(advance(state, newest), bits)
    })
}

/// The bits obey x_n = x_(n-k+q) + x_(n-k), and a word holds 32 of them. Each step moves on by s (L'Ecuyer, 1996).
#[derive(Clone, Copy)]
struct Tausworthe {
    k: u32,
    q: u32,
    s: u32,
}

impl Tausworthe {
    /// The first k bits of a word, which determine the others.
    fn first_bits(self, word: u32) -> u32 {
        word & u32::MAX << (32 - self.k)
    }

    fn step(self, word: &mut u64) -> u64 {
        let Self { k, q, s } = self;
        let x = *word as u32;
        *word = (self.first_bits(x) << s ^ (x << q ^ x) >> (k - s)).into();
        *word
    }
}

fn tausworthe(register: Tausworthe, mut seed: u32) -> Result<impl Numbers> {
    let Tausworthe { k, q, s } = register;
    require(k <= 32 && (1..k.div_ceil(2)).contains(&q), "k must be at most 32, and more than 2q > 0")?;
    require((1..=k - q).contains(&s), "s must be from 1 to k - q")?;
    require(seed > 0, "Y must not be 0")?;
    while register.first_bits(seed) == 0 {
        seed <<= 1;
    }
    let first = register.first_bits(seed);
    let word = first ^ (first << q ^ first).unbounded_shr(k);
    recurrence([word.into()], move |state| top_fraction(register.step(&mut state[0]), 32))
}

/// L'Ecuyer (1999).
fn lfsr113(seeds: [u32; 4]) -> Result<impl Numbers> {
    let registers =
        [(31, 6, 18), (29, 2, 2), (28, 13, 7), (25, 3, 13)].map(|(k, q, s)| Tausworthe { k, q, s });
    let are_set = registers.iter().zip(seeds).all(|(register, seed)| register.first_bits(seed) > 0);
    require(are_set, "the seeds must be at least 2, 8, 16 and 128")?;
    recurrence(seeds.map(u64::from), move |state: &mut State| {
        top_fraction(
            registers.iter().zip(state).fold(0, |sum, (register, word)| sum ^ register.step(word)),
            32,
        )
    })
}
