//! Generators whose every bit obeys one linear recurrence: the Mersenne Twister and V8's.
//!
//! A character tells the top bit of its draw if the draw was scaled to the alphabet, and the lowest if it was taken modulo
//! an even size. Which characters stand for a 1 is unknown, but each place of the recurrence gives a linear equation in
//! those unknowns. Sound tokens leave no solution.

use std::sync::LazyLock;

use super::known::{Known, Search, TWISTER, V8};
use super::picks::Symbols;
use crate::kernels::complexity::shortest_register;

/// The equations beyond the number of unknowns. Each halves the chance that sound symbols have a solution.
const SPARE: usize = 100;
/// With an odd number of symbols, the middle one does not tell its top bit. Equations without it are sought among so many.
const MAX_EQUATIONS: usize = 8192;
/// V8 makes so many draws at a time, and hands them out from the last to the first.
const CACHE: usize = 64;

/// The places, from the oldest, of the bits that add up to 0. Every second draw obeys the same recurrence, and every fourth.
fn recurrence(degree: usize, mut draw: impl FnMut() -> u64) -> Vec<usize> {
    let bits: Vec<bool> = (0..2 * degree).map(|_| draw() & 1 == 1).collect();
    shortest_register(&bits).into_iter().rev().chain([0]).map(|lag| degree - lag).collect()
}

const TWISTER_DEGREE: usize = 19_937;

static TWISTERS: LazyLock<[Vec<usize>; 2]> = LazyLock::new(|| {
    let (mut narrow, mut wide) = (rand_mt::Mt::new(1), rand_mt::Mt64::new(1));
    [recurrence(TWISTER_DEGREE, || narrow.next_u32().into()), recurrence(TWISTER_DEGREE, || wide.next_u64())]
});

static XORSHIFT: LazyLock<Vec<usize>> = LazyLock::new(|| {
    let mut state = [1u64, 2];
    recurrence(128, || {
        let mixed = state[0] ^ state[0] << 23;
        state = [state[1], mixed ^ mixed >> 17 ^ state[1] ^ state[1] >> 26];
        state[0]
    })
});

pub(super) fn check(Symbols { symbols, size, picked, is_sparse }: &Symbols, search: &mut Search) {
    let mut record = |generator: &'static Known, symbols: &[u8], places: &[usize]| {
        search.record(generator, picked, ln_chance(symbols, *size, places));
    };
    if symbols.len() > TWISTER_DEGREE + SPARE {
        TWISTERS.iter().for_each(|places| record(&TWISTER, symbols, places));
    }
    let blocks: &[usize] = if *is_sparse { &[CACHE, CACHE / 2, CACHE / 4] } else { &[CACHE] };
    // A token that was passed over breaks the recurrence, so a later stretch is tried as well.
    let firsts: &[usize] = if *is_sparse && size % 2 == 0 { &[0, 512, 1024] } else { &[0] };
    let starts = |&block: &usize| {
        firsts.iter().flat_map(move |&first| (first..first + block).map(move |start| (block, start)))
    };
    for (block, start) in blocks.iter().flat_map(starts) {
        let whole = symbols.get(start..).unwrap_or_default().chunks_exact(block).take(2048 / block);
        record(&V8, &Vec::from_iter(whole.flat_map(|block| block.iter().rev().copied())), &XORSHIFT);
    }
}

/// If some half of the symbols stand for bits that obey a recurrence, the logarithm of the chance of that.
fn ln_chance(symbols: &[u8], size: usize, places: &[usize]) -> Option<f64> {
    // Each equation has the symbols that come an odd number of times, and those that come at all.
    let equation = |window: &[u8]| {
        places
            .iter()
            .map(|&place| 1u128 << window[place])
            .fold((0, 0), |(odd, all), symbol| (odd ^ symbol, all | symbol))
    };
    let equations = || symbols.windows(places[places.len() - 1] + 1).map(equation);
    let wanted = size + SPARE;
    let mut solution = solve(equations().map(|equation| equation.0), wanted, symbols);
    if solution.is_none() && size % 2 == 1 {
        let all: Vec<(u128, u128)> = equations().take(MAX_EQUATIONS).collect();
        let without = |middle: usize| {
            all.iter().filter(move |equation| equation.1 >> middle & 1 == 0).map(|equation| equation.0)
        };
        solution = (0..size).find_map(|middle| solve(without(middle), wanted, symbols));
    }
    solution.map(|_| (size as f64).ln() - SPARE as f64 * 2f64.ln())
}

/// A set of symbols that meets each of the first so many `wanted` equations an even number of times, and has about half of
/// these `symbols`.
fn solve(equations: impl Iterator<Item = u128>, wanted: usize, symbols: &[u8]) -> Option<u128> {
    // Each row has its lowest symbol to itself.
    let mut rows: Vec<u128> = Vec::new();
    let mut used = 0;
    let mut seen = 0;
    for equation in equations.take(wanted) {
        used += 1;
        seen |= equation;
        let rest =
            rows.iter().fold(
                equation,
                |rest, row| if rest >> row.trailing_zeros() & 1 == 1 { rest ^ row } else { rest },
            );
        if rest != 0 {
            rows.iter_mut()
                .filter(|row| **row >> rest.trailing_zeros() & 1 == 1)
                .for_each(|row| *row ^= rest);
            rows.push(rest);
        }
    }
    let bound = rows.iter().fold(0, |bound, row| bound | 1 << row.trailing_zeros());
    let solution = |free: u32| {
        rows.iter()
            .filter(|&row| row >> free & 1 == 1)
            .fold(1 << free, |set, row| set | 1 << row.trailing_zeros())
    };
    let first = &symbols[..symbols.len().min(1024)];
    let is_balanced = |set: &u128| {
        (35..=65)
            .contains(&(100 * first.iter().filter(|&&symbol| set >> symbol & 1 == 1).count() / first.len()))
    };
    (0..128)
        .filter(|&free| used == wanted && (seen & !bound) >> free & 1 == 1)
        .map(solution)
        .find(is_balanced)
}
