//! The estimators that only count: most common value (6.3.1), collision (6.3.2) and Markov (6.3.3).
//!
//! Each gives a bound on the chance of the likeliest outcome.

use crate::predictors::bound::{Z, upper};

pub(in crate::entropy) fn histogram(symbols: &[u8]) -> [usize; 256] {
    // Successive symbols go to different tables, so that equal ones need not wait for each other.
    let mut tables = [[0; 256]; 4];
    let (fours, rest) = symbols.as_chunks::<4>();
    for four in fours.iter().map(|four| &four[..]).chain([rest]) {
        tables.iter_mut().zip(four).for_each(|(table, &symbol)| table[usize::from(symbol)] += 1);
    }
    std::array::from_fn(|symbol| tables.iter().map(|table| table[symbol]).sum())
}

pub(super) fn most_common(symbols: &[u8]) -> Option<f64> {
    let most = histogram(symbols).into_iter().max()?;
    (symbols.len() > 1).then(|| upper(most as f64 / symbols.len() as f64, symbols.len()))
}

/// A bit repeats after 2 or 3 of them. The mean wait is 2 + 2p(1 - p), to which the standard's equation comes down.
pub(super) fn collision(bits: &[u8]) -> Option<f64> {
    let mut at = 0;
    let mut waits = 0.0;
    while at + 2 < bits.len() || at + 2 == bits.len() && bits[at] == bits[at + 1] {
        at += 2 + usize::from(bits[at] != bits[at + 1]);
        waits += 1.0;
    }
    let long = at as f64 / waits - 2.0;
    let mean = 2.0 + long - Z * (long * (1.0 - long) / (waits - 1.0)).sqrt();
    (waits > 1.0).then(|| 0.5 + (1.25 - 0.5 * mean.clamp(2.0, 2.5)).sqrt())
}

/// The likeliest string of 128 bits under a chain of first order, for each bit.
pub(super) fn markov(bits: &[u8]) -> Option<f64> {
    let (&last, before) = bits.split_last().filter(|(_, before)| !before.is_empty())?;
    let ones = |bits: &[u8]| bits.iter().map(|&bit| usize::from(bit)).sum::<usize>();
    let both: usize = before.iter().zip(&bits[1..]).map(|(&bit, &next)| usize::from(bit & next)).sum();
    let from_one = ones(before);
    let to_one = ones(&bits[1..]);
    let pairs = [[before.len() + both - from_one - to_one, to_one - both], [from_one - both, both]];
    let log2 = |count: usize, all: usize| (count as f64 / all.max(1) as f64).log2();
    let step = pairs.map(|counts| counts.map(|count| log2(count, counts[0] + counts[1])));
    let all_ones = from_one + usize::from(last);
    let start = [log2(bits.len() - all_ones, bits.len()), log2(all_ones, bits.len())];
    // It stays, alternates, or changes once at the start.
    let likeliest = [(0, 1), (1, 0)].into_iter().flat_map(|(a, b): (usize, usize)| {
        [127.0 * step[a][a], 64.0 * step[a][b] + 63.0 * step[b][a], step[a][b] + 126.0 * step[b][b]]
            .map(|steps| start[a] + steps)
    });
    Some((likeliest.fold(-128.0, f64::max) / 128.0).exp2())
}
