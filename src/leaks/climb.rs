//! From a guess that holds to one nearby that is stronger or simpler.

use super::guess::{Bits, Frame, Guess, lane_masks};
use super::planes::Planes;
use super::rows::{Count, Rows};
use super::words::Words;
use crate::kernels::parities::{BLOCK_ROWS, Column, excess};

/// Without a condition that matters, a guess has twice the rows and half the bias, and so 0.71 of its deviation. Without one
/// that does not matter it loses nothing. This lies between.
const AS_GOOD: f64 = 0.85;
/// The rows on which changes to the xor are tried.
const ROWS: usize = 1 << 18;
/// A change to the xor must gain so many standard deviations, which chance does not.
const GAIN: f64 = 5.0;

pub(super) fn climb(words: &Words, guess: Guess) -> Guess {
    let stronger = strengthen(words, guess);
    strengthen(words, simplify(words, stronger))
}

/// Drops each condition that the guess can do without.
fn simplify(words: &Words, mut guess: Guess) -> Guess {
    let mut most = Count::of(&guess, words, u64::MAX).deviation();
    let mut try_change = |guess: &mut Guess, change: &dyn Fn(&mut Frame)| {
        let mut simpler = guess.clone();
        change(&mut simpler.frame);
        if simpler == *guess {
            return;
        }
        let deviation = Count::of(&simpler, words, u64::MAX).deviation();
        if deviation >= AS_GOOD * most {
            most = most.max(deviation);
            *guess = simpler;
        }
    };
    try_change(&mut guess, &|frame| *frame = Frame::plain(frame.width));
    try_change(&mut guess, &|frame| frame.key.clear());
    try_change(&mut guess, &|frame| frame.derivation = None);
    for _ in 0..guess.frame.stride.ilog2() {
        try_change(&mut guess, &|frame| {
            frame.stride = frame.stride.div_ceil(2);
            frame.phase %= frame.stride;
        });
    }
    for place in guess.frame.conditions() {
        try_change(&mut guess, &|frame| {
            for bits in [&mut frame.zeros, &mut frame.ones, &mut frame.key] {
                bits.remove(&place);
            }
        });
    }
    guess
}

/// Adds a bit to the xor, removes one or moves one to its neighbour, for as long as that makes the bias larger.
fn strengthen(words: &Words, mut guess: Guess) -> Guess {
    let width = guess.frame.width;
    let span = guess.span();
    let lanes: Vec<usize> = lane_masks(&guess.bits()).into_iter().map(|(lane, _)| lane).collect();
    let conditions = guess.frame.conditions();
    let is_free = |place: &usize| {
        place / width.slot < span
            && place % width.slot + width.bits >= width.slot
            && !conditions.contains(place)
    };
    let free: Vec<usize> = lanes.iter().flat_map(|lane| 64 * lane..64 * (lane + 1)).filter(is_free).collect();
    let changes: Vec<Bits> =
        free.chunks(1).chain(free.windows(2)).map(|bits| bits.iter().copied().collect()).collect();

    let mut planes = Planes::new(words.count);
    planes.fill(Rows::new(words, &guess.frame, span), lanes, ROWS / BLOCK_ROWS);
    let gain = (GAIN * ((planes.blocks * BLOCK_ROWS) as f64).sqrt()) as i64;
    let bias = |guess: &Guess| {
        let column = |&place: &usize| [planes.plane(Some(place)), planes.plane(None)];
        excess(&guess.parity.iter().map(column).collect::<Vec<Column>>()).abs()
    };
    loop {
        let changed = changes.iter().map(|change| Guess { parity: &guess.parity ^ change, ..guess.clone() });
        match changed.filter(Guess::is_prediction).max_by_key(bias) {
            Some(stronger) if bias(&stronger) > bias(&guess) + gain => guess = stronger,
            _ => return guess,
        }
    }
}
