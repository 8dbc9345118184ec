//! Congruential generators, whose state s goes to a·s + c modulo m: Java's, and `rand` in many C libraries.
//!
//! For a short vector h with Σ h_i·a^i = 0 modulo m, the sum Σ h_i·s_(k+i) is the same for every k, but for a small multiple
//! of m. That is the spectral test, and it shows in the picks even though they keep only a few bits.

use std::f64::consts::TAU;
use std::sync::LazyLock;

use rustfft::num_complex::Complex64;

use super::known::{APPLE, JAVA, Known, MICROSOFT, MINSTD, MUSL, STANDARD, Search};
use super::picks::{Picks, Symbols};
use crate::lattice::quick::QuickBasis;

struct Congruential {
    known: &'static Known,
    multiplier: u128,
    increment: u128,
    modulus: u128,
    /// The low bits of the state that an output leaves out, where those are few enough to try.
    shifts: &'static [u32],
}

#[rustfmt::skip]
const GENERATORS: [Congruential; 6] = [
    Congruential { known: &JAVA, multiplier: 0x5_deec_e66d, increment: 11, modulus: 1 << 48, shifts: &[17, 16] },
    Congruential { known: &MICROSOFT, multiplier: 214_013, increment: 2_531_011, modulus: 1 << 31, shifts: &[16] },
    Congruential { known: &STANDARD, multiplier: 1_103_515_245, increment: 12_345, modulus: 1 << 31, shifts: &[16] },
    Congruential { known: &APPLE, multiplier: 16_807, increment: 0, modulus: (1 << 31) - 1, shifts: &[0] },
    Congruential { known: &MINSTD, multiplier: 48_271, increment: 0, modulus: (1 << 31) - 1, shifts: &[0] },
    Congruential { known: &MUSL, multiplier: 6_364_136_223_846_793_005, increment: 1, modulus: 1 << 64, shifts: &[] },
];

/// More terms would hardly shorten the vector.
const TERMS: usize = 32;
/// The sums that a wave is taken over.
const WINDOWS: usize = 768;
/// A wave is taken for a generator's only at this share of its full strength.
const LEAST_STRENGTH: f64 = 0.3;

/// The terms of a short vector, as each lag and its coefficient.
type Relation = Vec<(usize, i64)>;

/// For each generator: of successive draws, and of every second one, as where a double takes two.
static RELATIONS: LazyLock<[[Relation; 2]; 6]> = LazyLock::new(|| {
    GENERATORS.each_ref().map(|generator| {
        [generator.multiplier, generator.multiplier.pow(2) % generator.modulus]
            .map(|multiplier| relation(multiplier, generator.modulus))
    })
});

fn relation(multiplier: u128, modulus: u128) -> Relation {
    let mut basis = QuickBasis::<i128>::new(TERMS, 0.99);
    basis.push([(0, modulus as i128)]);
    let mut power = 1;
    for lag in 1..TERMS {
        power = power * multiplier % modulus;
        basis.push([(0, -(power as i128)), (lag, 1)]);
    }
    let shortest = basis
        .rows()
        .min_by_key(|row| row.iter().map(|entry| entry * entry).sum::<i128>())
        .unwrap_or_default();
    shortest
        .iter()
        .enumerate()
        .filter(|(_, entry)| **entry != 0)
        .map(|(lag, &entry)| (lag, entry as i64))
        .collect()
}

/// exp(2πi·`factor`·Σ h_i·x_(k+i) / `radix`) for each k, with the lags so many times as long.
fn phases(
    numbers: &[u64],
    relation: &Relation,
    stretch: usize,
    factor: i128,
    radix: u64,
) -> impl Iterator<Item = Complex64> {
    numbers.windows(TERMS * stretch).map(move |window| {
        let sum: i64 =
            relation.iter().map(|&(lag, coefficient)| coefficient * window[lag * stretch] as i64).sum();
        Complex64::cis(TAU * (i128::from(sum) * factor).rem_euclid(radix.into()) as f64 / radix as f64)
    })
}

/// If these `phases` are far from even, and those at other lags are not, the logarithm of a bound on the chance of that. On
/// sound picks each has mean 0, whatever came before (Pinelis, 1994).
fn ln_chance(
    phases: impl Iterator<Item = Complex64>,
    at_other_lags: impl Iterator<Item = Complex64>,
) -> Option<f64> {
    let strength = |phases: &mut dyn Iterator<Item = Complex64>| {
        let (sum, count) = phases
            .take(WINDOWS)
            .fold((Complex64::ZERO, 0.0), |(sum, count), phase| (sum + phase, count + 1.0));
        (sum.norm() / count, count)
    };
    let (own, count) = strength(&mut { phases });
    (own > LEAST_STRENGTH && strength(&mut { at_other_lags }).0 < own / 2.0)
        .then(|| 2f64.ln() - count * own * own / 2.0)
}

/// Whether the last pick of a sum still moves its phase.
fn is_seen(relation: &Relation, radix: u64) -> bool {
    relation.last().is_some_and(|term| !term.1.unsigned_abs().is_multiple_of(radix))
}

/// For picks that are the top of a draw, scaled to their radix.
pub(super) fn check_scaled(Picks { digits, radix, picked }: &Picks, search: &mut Search) {
    for (generator, relations) in GENERATORS.iter().zip(&*RELATIONS) {
        for relation in relations.iter().filter(|relation| is_seen(relation, *radix)) {
            let [own, others] = [1, 3].map(|stretch| phases(digits, relation, stretch, 1, *radix));
            search.record(generator.known, picked, ln_chance(own, others));
        }
    }
}

impl Congruential {
    /// The lowest so many `bits` of the state, through one cycle of theirs and so many `more` steps.
    fn low_bits(&self, bits: u32, more: usize) -> Vec<u64> {
        let step = |low: &u64| Some((low * self.multiplier as u64 + self.increment as u64) % (1 << bits));
        std::iter::successors(Some(0), step).take((1 << bits) + more).collect()
    }
}

/// For picks that are a draw's remainder by a radix that shares no factor with m.
///
/// The small multiple of m is then known modulo the radix, from the picks and from the low bits that a draw leaves out. Those
/// have a short cycle, and each place in it is tried.
pub(super) fn check_remainders(readings: &[Picks], search: &mut Search) {
    /// A place is given up unless so many sums agree there.
    const FIRST: usize = 12;
    let mut radices: Vec<u64> = readings.iter().map(|picks| picks.radix).collect();
    radices.sort_unstable();
    radices.dedup();
    for (generator, [relation, _]) in GENERATORS.iter().zip(&*RELATIONS) {
        let Some(&shift) = generator.shifts.first() else { continue };
        for &radix in
            radices.iter().filter(|&&radix| (shift == 0 || radix <= 128) && is_seen(relation, radix))
        {
            let euclid = num_integer::Integer::extended_gcd(&(generator.modulus as i128), &radix.into());
            if euclid.gcd != 1 {
                continue;
            }
            let of_low_bits: Vec<Complex64> =
                phases(&generator.low_bits(shift, WINDOWS + TERMS), relation, 1, euclid.x, radix).collect();
            for Picks { digits, picked, .. } in readings.iter().filter(|picks| picks.radix == radix) {
                let of_picks = |stretch| {
                    Vec::from_iter(phases(digits, relation, stretch, euclid.x << shift, radix).take(WINDOWS))
                };
                let (own, others) = (of_picks(1), of_picks(3));
                let at = |start: usize, phases: &'_ [Complex64]| -> Vec<Complex64> {
                    phases.iter().zip(&of_low_bits[start..]).map(|(own, low)| own * low).collect()
                };
                let is_promising = |&start: &usize| {
                    let sum: Complex64 =
                        own.iter().zip(&of_low_bits[start..]).take(FIRST).map(|(own, low)| own * low).sum();
                    shift == 0 || sum.norm_sqr() > (0.7 * FIRST as f64).powi(2)
                };
                let found = (0..1 << shift)
                    .filter(is_promising)
                    .find_map(|start| ln_chance(at(start, &own).into_iter(), at(start, &others).into_iter()));
                search.record(generator.known, picked, found.map(|ln| ln + f64::from(shift) * 2f64.ln()));
            }
        }
    }
}

/// For symbols that are a draw's remainder by an even number, and so tell its lowest bit. That bit has a short cycle, and at
/// the right place in it each symbol always meets the same bit.
pub(super) fn check_low_bit(Symbols { symbols, size, picked, .. }: &Symbols, search: &mut Search) {
    const SPARE: usize = 128;
    let Some(symbols) = symbols.get(..size + SPARE) else { return };
    let earlier = |at: usize| symbols[..at].iter().position(|&symbol| symbol == symbols[at]);
    let equals: Vec<(usize, usize)> = (0..symbols.len()).filter_map(|at| Some((earlier(at)?, at))).collect();
    for generator in GENERATORS.iter().filter(|generator| generator.modulus.is_power_of_two()) {
        for &shift in generator.shifts {
            let states = generator.low_bits(shift + 1, symbols.len());
            let bits: Vec<u8> = states.iter().map(|state| (state >> shift) as u8).collect();
            // The first equal symbols rule out nearly every place in the cycle, many at a time.
            let mut clashes = vec![0; bits.len() + 1 - symbols.len()];
            for &(first, second) in equals.iter().take(16) {
                let pairs = bits[first..].iter().zip(&bits[second..]);
                clashes.iter_mut().zip(pairs).for_each(|(clash, (left, right))| *clash |= left ^ right);
            }
            let agrees = |(bits, &clash): (&[u8], &u8)| {
                clash == 0
                    && equals.iter().all(|&(first, second)| bits[first] == bits[second])
                    && (35..=65).contains(&(100 * bits.iter().filter(|&&bit| bit == 1).count() / bits.len()))
            };
            // Bits so balanced have an entropy above 0.9 each, and the symbols can be split in 2^size ways.
            let ln_chance = (f64::from(shift + 1) + *size as f64 - 0.9 * symbols.len() as f64) * 2f64.ln();
            search.record(
                generator.known,
                picked,
                bits.windows(symbols.len()).zip(&clashes).any(agrees).then_some(ln_chance),
            );
        }
    }
}
