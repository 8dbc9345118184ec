//! Which bits of the words, and which xors of bits, obey a linear recurrence over GF(2).

use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

use crate::gf2::{Polynomial, Relation, Sequence, relations};
use crate::kernels::bits::places;

/// Any bits obey some recurrence of half their length. One that holds for so many more does so by chance once in 10^14.
const CONFIRMING: usize = 48;
/// The highest degree that is sought in a single bit. SFMT19937's words have 79,872.
const HIGHEST_DEGREE: usize = 1 << 17;
/// The xors of n bits are searched in so many words, which show a degree up to about that over n. The time grows with its square.
const XOR_WORDS: usize = (1 << 17) + (1 << 13);
/// Any cycle obeys a recurrence of about its own length. Up to this degree that may as well be a register's.
pub(super) const SMALL_DEGREE: usize = 64;
/// A stream that has obeyed a recurrence so much longer than chance allows, and then stops, is worth a note.
const LONG_RUN: usize = 256;

/// An xor of bits, perhaps of only one, that obeys a recurrence from first to last.
#[derive(Clone)]
pub(super) struct LinearBit {
    pub mask: u64,
    /// It has no factor x.
    pub polynomial: Polynomial,
    /// The words that come before the recurrence holds.
    pub tail: usize,
}

/// A recurrence of this `degree` that a bit obeys up to some `word`, and not there.
#[derive(Clone, Copy)]
pub(super) struct Break {
    pub degree: usize,
    pub word: usize,
}

/// What a search has found in some words.
pub(super) struct LinearBits {
    pub words: Vec<u64>,
    pub bits: u32,
    /// One for each bit of the words.
    pub sequences: Vec<Sequence>,
    /// Every xor of these is linear too.
    pub found: Vec<LinearBit>,
    pub first_break: Option<Break>,
}

impl LinearBits {
    pub fn search(words: Vec<u64>, bits: u32) -> Self {
        let sequences = Sequence::of_each_bit(&words, bits);
        let known = Mutex::default();
        let of_bit = |(bit, sequence): (usize, &Sequence)| examine(1 << bit, sequence, &known);
        let results: Vec<_> = sequences.par_iter().enumerate().map(of_bit).collect();
        let breaks = results.iter().filter_map(|result| *result.as_ref().err()?);
        let first_break = breaks.min_by_key(|found| found.word);
        let found = results.into_iter().flatten().collect();
        let mut search = Self { words, bits, sequences, found, first_break };
        search.add_xors(&known);
        search
    }

    /// The highest degree that would have been found in one bit, and in an xor of bits.
    pub fn reach(&self) -> [usize; 2] {
        let of_bit = (self.words.len().saturating_sub(CONFIRMING) / 2).min(HIGHEST_DEGREE);
        let of_xor =
            self.words.len().min(XOR_WORDS).saturating_sub(2 * CONFIRMING) / (self.bits as usize + 1);
        [of_bit, of_xor]
    }

    pub fn are_all_linear(&self) -> bool {
        self.found.len() == self.bits as usize
    }

    /// The minimal polynomial of the words, if all their bits are linear. Otherwise it is that of the bit of the least degree,
    /// since behind a scrambler the carries of a sum give the other bits far higher degrees.
    ///
    /// It is `None` if that leaves only bits that stand still or count.
    pub fn polynomial(&self) -> Option<Polynomial> {
        if !self.are_all_linear() {
            let of_registers = self.found.iter().map(|bit| &bit.polynomial).filter(|own| !only_counts(own));
            return of_registers.min_by_key(|own| own.degree()).cloned();
        }
        let common = self.found.iter().fold(Polynomial::one(), |common, bit| common.lcm(&bit.polynomial));
        ((2..=SMALL_DEGREE).contains(&common.degree()) || !only_counts(&common)).then_some(common)
    }

    /// A linear xor is a relation among the bits that has the same mask at each of its lags. Bits that are linear by
    /// themselves can be left out of it.
    fn add_xors(&mut self, known: &Mutex<Vec<Polynomial>>) {
        let linear = self.found.iter().fold(0, |all, bit| all | bit.mask);
        let others: Vec<usize> = (0..self.bits as usize).filter(|bit| linear >> bit & 1 == 0).collect();
        if others.len() < 2 {
            return;
        }
        let sequences: Vec<&Sequence> = others.iter().map(|&bit| &self.sequences[bit]).collect();
        let basis = relations(&sequences, self.words.len().min(XOR_WORDS));
        let held = basis.iter().filter(|relation| relation.held_for >= CONFIRMING);
        let masks =
            held.flat_map(Relation::masks).map(|mask| places(mask).map(|place| 1 << others[place]).sum());
        let candidates = echelon_basis(masks);
        let of_xor = |&mask: &u64| {
            let parities = self.words.iter().map(|word| (word & mask).count_ones() % 2 == 1);
            examine(mask, &Sequence::of_bits(parities), known).ok()
        };
        let xors: Vec<LinearBit> = candidates.par_iter().filter_map(of_xor).collect();
        self.found.extend(xors);
    }
}

/// Whether it is a power of x + 1, so that its period is a power of two and below twice its degree.
fn only_counts(polynomial: &Polynomial) -> bool {
    polynomial.without_x_plus_one().0.degree() == 0
}

/// A basis of what these `masks` span, in which no two share their highest bit, and no other has that bit.
fn echelon_basis(masks: impl Iterator<Item = u64>) -> Vec<u64> {
    let mut basis: Vec<u64> = Vec::new();
    for mask in masks {
        let new = basis.iter().fold(mask, |rest, old| rest.min(rest ^ old));
        if new != 0 {
            basis.iter_mut().for_each(|old| *old = (*old).min(*old ^ new));
            basis.push(new);
        }
    }
    basis.sort_unstable();
    basis
}

/// Tries ever longer starts of the `sequence`. Most bits share their polynomial, so those that are `known` are tried first.
fn examine(
    mask: u64,
    sequence: &Sequence,
    known: &Mutex<Vec<Polynomial>>,
) -> Result<LinearBit, Option<Break>> {
    let known = || known.lock().unwrap_or_else(PoisonError::into_inner);
    let longest = sequence.length.min(2 * HIGHEST_DEGREE + CONFIRMING);
    let starts = [1 << 8, 1 << 11, 1 << 14, 1 << 16].into_iter().filter(|&length| length < longest);
    let mut first_break = None;
    for length in starts.chain([longest]) {
        let order = sequence.complexity(length);
        if 2 * order + CONFIRMING > length {
            continue;
        }
        let fits = |other: &Polynomial| other.degree() == order && sequence.first_miss(other).is_none();
        let others = known().clone();
        let polynomial =
            others.iter().find(|other| fits(other)).cloned().unwrap_or_else(|| sequence.polynomial(order));
        let tail = polynomial.exponents().next().unwrap_or(0);
        let periodic = polynomial.lowered(tail);
        match sequence.first_miss(&polynomial) {
            None => {
                if !others.contains(&polynomial) {
                    known().push(polynomial);
                }
                return Ok(LinearBit { mask, polynomial: periodic, tail });
            }
            // A low bit of a counter keeps to a short recurrence for a long time, too.
            Some(word) if word >= 2 * order + LONG_RUN && periodic.without_x_plus_one().0.degree() >= 16 => {
                first_break = first_break.or(Some(Break { degree: periodic.degree(), word }));
            }
            Some(_) => {}
        }
    }
    Err(first_break)
}
