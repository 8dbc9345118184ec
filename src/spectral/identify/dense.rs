//! Recovers a congruential or multiple recursive generator from the top bits of its terms.
//!
//! Lattice reduction finds short s for which Σ s_j·X_(k+j) is small at t successive k (Stern, 1987). The same sums over
//! the whole terms are a point of the generator's own lattice, which has no point so small but 0. So each s is a
//! relation, though the modulus is not known, nor even how the words are scaled. The relations give the recurrence, its
//! lattice gives the hidden low bits, and the generator is then run beside all the later words.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, ToPrimitive, Zero};

use super::ideal;
use crate::lattice::quick::QuickBasis;
use crate::lattice::{Lattice, Vector, dot, log2};

/// Each size is the bits kept, the equations t, and the relations u. It reaches S bits of state if S/t + S/u falls some 8
/// short of the bits kept.
type LatticeSize = (u32, usize, usize);
const LATTICE_SIZES: [LatticeSize; 4] = [(MAX_KEPT, 6, 8), (MAX_KEPT, 12, 16), (32, 20, 28), (32, 26, 36)];
const MAX_KEPT: u32 = 56;
/// More words than any size reads, and the fewest later ones that a name is confirmed on.
const LEARNING: usize = 96;
const CONFIRMING: usize = 256;
/// Any sequence with an increment is within 2^-w of one without, whose modulus is some 2^(w/2) times as large. So a
/// larger modulus is believed only if chance would give so small a one less than once in 2^this.
const DOUBT_BITS: u32 = 12;
const MAX_ORDER: usize = 16;
const MAX_DIMENSION: usize = 40;

/// What is added at each step.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Increment {
    None,
    Constant,
    /// c·k.
    Growing,
    /// c·int(k/2).
    Stepped,
}

impl Increment {
    /// The weights of successive terms in which it cancels.
    fn filter(self) -> &'static [i128] {
        match self {
            Self::None => &[1],
            Self::Constant => &[-1, 1],
            Self::Growing => &[1, -2, 1],
            Self::Stepped => &[1, -1, -1, 1],
        }
    }
}

#[derive(Clone, Debug)]
pub(super) struct RecoveredGenerator {
    pub rule: LinearRule,
    pub increment: Increment,
    /// The top bits of each value that the generator accounts for, and whether there are more.
    pub bits: u32,
    pub is_partial: bool,
    pub confirmed_on: usize,
    /// The first filtered terms, and the first value as a fraction of 2^64.
    state: Vector,
    first: u64,
}

/// The generator of these `values`, which have so many `bits` at the top. `is_likely` says whether someone would have
/// chosen a modulus.
pub(super) fn recover(
    values: &[u64],
    bits: u32,
    is_likely: impl Fn(&LinearRule) -> bool,
) -> Option<RecoveredGenerator> {
    let unused = values.iter().max()?.leading_zeros();
    let width = bits.checked_sub(unused).filter(|&width| width >= 12)?;
    let words = ObservedWords { values: values.iter().map(|value| value << unused).collect(), width };
    let growing = || {
        let lattice_size = LATTICE_SIZES[if width < 48 { 3 } else { 1 }];
        let attempt =
            |increment| words.attempt(increment, lattice_size).filter(|found| is_likely(&found.rule));
        [Increment::Growing, Increment::Stepped].into_iter().find_map(attempt)
    };
    let Some(found) =
        LATTICE_SIZES.into_iter().find_map(|lattice_size| words.attempt(Increment::Constant, lattice_size))
    else {
        return growing();
    };
    let mut plain = std::iter::once(found.rule.clone()).chain(found.lifted().filter(|lifted| {
        let fills_the_word = (&found.rule.modulus - 1u8).bits() == u64::from(width);
        !fills_the_word
            && (is_likely(lifted) || !found.could_be_chance(&(&lifted.modulus / &found.rule.modulus)))
    }));
    let plain = plain.find_map(|rule| words.confirm(rule, Increment::None, found.bits.min(MAX_KEPT)));
    let is_simpler =
        |other: &RecoveredGenerator| other.could_be_chance(&(&found.rule.modulus / &other.rule.modulus));
    let best = plain.unwrap_or(found.clone());
    Some(if is_likely(&best.rule) { best } else { growing().filter(is_simpler).unwrap_or(best) })
}

impl RecoveredGenerator {
    /// Whether a modulus so many `times` as large could fit by chance.
    fn could_be_chance(&self, times: &BigInt) -> bool {
        2.0 * log2(times) + f64::from(DOUBT_BITS) > f64::from(self.bits)
    }

    /// The multiplicative generator of which these are the differences, if there may be one. Differences lose the
    /// factor g that a - 1 shares with its modulus, and the first value, X/(m·g), tells it.
    fn lifted(&self) -> Option<LinearRule> {
        let ([a], [difference], modulus) = (&self.rule.coefficients[..], &self.state[..], &self.rule.modulus)
        else {
            return None;
        };
        // With g = shared·rest, X is `base`·rest plus a multiple of m/shared.
        let shared = (a - 1u8).gcd(modulus);
        let step = modulus / &shared;
        let base = difference * ((a - 1u8) / &shared).modinv(&step)? % &step;
        let offset = (BigInt::from(self.first) - (&base << 64u8) / (modulus * &shared))
            .mod_floor(&(BigInt::one() << 64u8));
        let offset = offset.to_u128()?;
        let square = shared.pow(2).to_u32()?;
        let (rest, multiple) = (1..1u128 << (self.bits / 2).min(16)).find_map(|rest| {
            let scaled = offset * u128::from(square) * rest;
            let miss = u128::from((scaled as i64).unsigned_abs());
            (miss <= (u128::from(square) * rest) << (66 - self.bits))
                .then_some((rest, (scaled + (1 << 63)) >> 64))
        })?;
        let lost = shared * rest;
        let term = base * rest + step * multiple;
        let modulus = modulus * &lost;
        let a = (lost * difference * term.modinv(&modulus)? + 1u8) % &modulus;
        (modulus != self.rule.modulus).then(|| LinearRule { modulus, coefficients: vec![a] })
    }
}

/// Values of which the largest has the top bit set.
struct ObservedWords {
    values: Vec<u64>,
    width: u32,
}

impl ObservedWords {
    fn filtered(&self, increment: Increment) -> Vec<i128> {
        let combine =
            |window: &[u64]| window.iter().zip(increment.filter()).map(|(&x, f)| i128::from(x) * f).sum();
        self.values.windows(increment.filter().len()).map(combine).collect()
    }

    fn attempt(
        &self,
        increment: Increment,
        (kept, equations, count): LatticeSize,
    ) -> Option<RecoveredGenerator> {
        let kept = kept.min(self.width);
        let terms = equations + count;
        let filtered = Some(self.filtered(increment)).filter(|all| all.len() >= LEARNING + CONFIRMING)?;
        let mut basis = QuickBasis::<i64>::new(equations + terms, 0.9);
        for lag in 0..terms {
            let top = |k: usize| (k, (filtered[k + lag] >> (64 - kept)) as i64);
            basis.push((0..equations).map(top).chain([(equations + lag, 1)]));
        }
        let relation = |row: &[i64]| row[equations..][..terms].iter().map(|&entry| entry.into()).collect();
        let (modulus, coefficients) =
            ideal::recurrence(&basis.rows().take(count).map(relation).collect::<Vec<_>>())?;
        self.confirm(
            Some(LinearRule { modulus, coefficients }).filter(|rule| rule.coefficients.len() <= MAX_ORDER)?,
            increment,
            kept,
        )
    }

    /// Finds the state from the first values, and holds all the others to it in their top `kept` bits.
    fn confirm(&self, rule: LinearRule, increment: Increment, kept: u32) -> Option<RecoveredGenerator> {
        let filtered = self.filtered(increment);
        // What cutting the terms short does to a filtered value, in units of the last bit.
        let gain = (increment.filter().iter().map(|weight| weight.abs()).sum::<i128>() / 2).max(1);
        let lattice = rule.relations(f64::from(kept) - (gain as f64).log2() - 2.0)?;
        // The terms are either scaled to the word, or cut off.
        let ranges = [BigInt::one() << 64u8, (&rule.modulus << 64u8) >> (&rule.modulus - 1u8).bits()];
        let fits = ranges.iter().filter_map(|range| {
            let state = rule.state(&lattice, &filtered, range)?;
            Some((rule.error(&state, &filtered, range, gain << (65 - kept))?, state, range))
        });
        let (error, state, range) = fits.min()?;
        let common = state.iter().fold(rule.modulus.clone(), |common, term| common.gcd(term));
        let modulus = &rule.modulus / &common;
        let bits =
            if error <= 2 * gain { 64 } else { 63 - ((error - 2) / gain).max(1).ilog2() }.min(self.width);
        let coefficients: Vector = rule.coefficients.iter().map(|a| a % &modulus).collect();
        let is_whole = (&modulus - 1u8).bits() <= u64::from(bits);
        (!coefficients.last()?.is_zero()).then_some(RecoveredGenerator {
            rule: LinearRule { modulus, coefficients },
            increment,
            bits,
            is_partial: bits < self.width && !is_whole,
            confirmed_on: self.values.len() - LEARNING,
            state: state.iter().map(|term| term / &common).collect(),
            first: ((BigInt::from(self.values[0]) << 64u8) / range).to_u64()?,
        })
    }
}

#[derive(Clone, Debug)]
pub(super) struct LinearRule {
    pub modulus: BigInt,
    /// That of the latest term first.
    pub coefficients: Vector,
}

impl LinearRule {
    /// A basis of all relations among so many terms that none has entries that sum to 2^`log2_most`.
    fn relations(&self, log2_most: f64) -> Option<Lattice> {
        let order = self.coefficients.len();
        let enough = order + 1 + (order as f64 * log2(&self.modulus) / (log2_most - 4.0)) as usize;
        let lattice = |n: usize| {
            let row = |last: usize| {
                let mut row = vec![BigInt::ZERO; n];
                row[last] = if last < order { self.modulus.clone() } else { -BigInt::one() };
                if last >= order {
                    row[..last]
                        .iter_mut()
                        .rev()
                        .zip(&self.coefficients)
                        .for_each(|(entry, a)| entry.clone_from(a));
                }
                row
            };
            Lattice::reduced((0..n).map(row).collect())
        };
        let is_short = |row: &Vector| log2(&row.iter().map(Signed::abs).sum()) < log2_most;
        std::iter::successors(Some(enough), |n| Some(n + n / 2 + 1))
            .take_while(|&n| n <= MAX_DIMENSION)
            .map(lattice)
            .find(|lattice| lattice.basis().iter().all(is_short))
    }

    /// The first whole terms. Each relation gives a multiple of the modulus, and the top bits say which.
    fn state(&self, lattice: &Lattice, filtered: &[i128], range: &BigInt) -> Option<Vector> {
        let n = lattice.basis().len();
        let seen: Vector = filtered[..n].iter().map(|&value| value.into()).collect();
        let equation = |row: &Vector| {
            let multiple = (dot(row, &seen) * 2u8 + range).div_floor(&(range * 2u8));
            row.iter().cloned().chain([multiple * &self.modulus]).collect()
        };
        let terms = solve(lattice.basis().iter().map(equation).collect())?;
        Some(terms[..self.coefficients.len()].iter().map(|term| term.mod_floor(&self.modulus)).collect())
    }

    /// The most by which the generator's own terms miss the values, unless that is over `most`. A few values that
    /// come round again are near the terms of many generators, so they are no fit.
    fn error(&self, start: &[BigInt], filtered: &[i128], range: &BigInt, most: i128) -> Option<i128> {
        let mut state = start.to_vec();
        let width = range.to_i128()?;
        filtered.iter().try_fold(0, |worst, value| {
            let next: BigInt = self.coefficients.iter().zip(state.iter().rev()).map(|(a, x)| a * x).sum();
            state.push(next % &self.modulus);
            let miss = ((state.remove(0) * range / &self.modulus).to_i128()? - value).rem_euclid(width);
            Some(miss.min(width - miss).max(worst)).filter(|&worst| worst <= most && state != start)
        })
    }
}

/// The solution of a square system that has one in whole numbers, by elimination without fractions (Bareiss, 1968).
fn solve(mut rows: Vec<Vector>) -> Option<Vector> {
    let n = rows.len();
    let mut previous = BigInt::one();
    for column in 0..n {
        let place = (column..n).find(|&row| !rows[row][column].is_zero())?;
        rows.swap(column, place);
        let pivot = rows[column].clone();
        for (_, row) in rows.iter_mut().enumerate().filter(|(index, _)| *index != column) {
            let factor = row[column].clone();
            for (entry, other) in row.iter_mut().zip(&pivot) {
                *entry = (&*entry * &pivot[column] - &factor * other) / &previous;
            }
        }
        previous = pivot[column].clone();
    }
    Some(rows.iter().map(|row| &row[n] / &previous).collect())
}
