//! A batch of trials in one frame.
//!
//! A trial draws a few columns of bits, and a Walsh-Hadamard transform gives the bias of every xor of them in the first rows.
//! Its best few xors are checked on the other rows, where chance no longer favours them.

use std::f64::consts::LN_2;

use super::draw::Dice;
use super::guess::{Bits, Guess};
use super::planes::Planes;
use super::recipe::Recipe;
use super::rows::Rows;
use super::words::Words;
use crate::kernels::bits::places;
use crate::kernels::parities::{BLOCK_ROWS, COLUMNS, Column, Parities, excess};

/// The xors of each trial that are checked.
const CHECKED: usize = 4;
/// With fewer columns a trial takes hardly less time.
const FEWEST_COLUMNS: usize = 13;
/// A batch has so many times the rows of one trial, if it can.
const ROWS_TO_TRIAL: usize = 4;

/// A guess, and how far it was from an even split on the rows that checked it, in standard deviations.
#[derive(Clone, Debug)]
pub(super) struct Candidate {
    pub guess: Guess,
    pub deviation: f64,
}

impl Candidate {
    /// Chance does not reach this in a billion checks.
    const SURE: f64 = 6.5;

    pub fn is_sure(&self) -> bool {
        self.deviation > Self::SURE
    }
}

/// The memory that a thread uses for one batch after another.
pub(super) struct Workspace {
    planes: Planes,
    parities: Parities,
}

/// A bit of the window, and the one below it if the two are xored. That turns a sum of words into an xor of such columns
/// which holds three times in four.
#[derive(Clone, Copy)]
struct Drawn {
    place: usize,
    below: Option<usize>,
}

impl Workspace {
    pub fn new(words: &Words) -> Self {
        Self { planes: Planes::new(words.count), parities: Parities::default() }
    }

    /// The best guess of the batch that these `dice` draw. It ends early with one that is sure.
    pub fn search(&mut self, words: &Words, dice: &mut Dice) -> Option<Candidate> {
        let recipe = Recipe::draw(dice, words);
        let wanted = (1 << recipe.style.row_bits) / BLOCK_ROWS;
        let rows = Rows::new(words, &recipe.frame, recipe.window.span());
        self.planes.fill(rows, recipe.window.lanes(), ROWS_TO_TRIAL * wanted);
        let searched = wanted.min(self.planes.blocks / 2);
        if searched == 0 {
            return None;
        }
        let mut best = None;
        for _ in 0..recipe.style.trials {
            self.try_columns(&recipe, &draw_columns(dice, &recipe, searched), searched, &mut best);
            if best.as_ref().is_some_and(Candidate::is_sure) {
                break;
            }
        }
        best
    }

    /// One trial, on so many `searched` blocks.
    fn try_columns(
        &mut self,
        recipe: &Recipe,
        drawn: &[Drawn],
        searched: usize,
        best: &mut Option<Candidate>,
    ) {
        if drawn.len() < *COLUMNS.start() {
            return;
        }
        let planes = &self.planes;
        let whole = |drawn: &Drawn| [planes.plane(Some(drawn.place)), planes.plane(drawn.below)];
        let columns: Vec<Column> =
            drawn.iter().map(|drawn| whole(drawn).map(|plane| &plane[..searched])).collect();
        let checking_rows = (planes.blocks - searched) * BLOCK_ROWS;
        for set in likeliest(&mut self.parities, &columns) {
            let members = || places(set as u64).map(|column| &drawn[column]);
            let rest: Vec<Column> =
                members().map(|drawn| whole(drawn).map(|plane| &plane[searched..])).collect();
            let deviation = excess(&rest).abs() as f64 / (checking_rows as f64).sqrt();
            if best.as_ref().is_some_and(|best| best.deviation >= deviation) {
                continue;
            }
            let mut parity = Bits::new();
            for drawn in members() {
                parity = &parity ^ &drawn.below.into_iter().chain([drawn.place]).collect();
            }
            let guess = Guess { parity: &parity - &recipe.frame.conditions(), frame: recipe.frame.clone() };
            if guess.is_prediction() {
                *best = Some(Candidate { guess, deviation });
            }
        }
    }
}

/// As many columns as make the transform take about as long as the counting of so many `blocks`.
fn draw_columns(dice: &mut Dice, recipe: &Recipe, blocks: usize) -> Vec<Drawn> {
    let count = ((blocks * BLOCK_ROWS).ilog2() as usize).clamp(FEWEST_COLUMNS, *COLUMNS.end());
    let shape = recipe.draw_shape(dice);
    // The positions in a word at which a column takes in the bit below.
    let doubled = match dice.below(3) {
        0 => 0,
        1 => u64::MAX,
        _ => dice.bits(),
    };
    let column = |place: usize| {
        let (_, bit) = recipe.frame.width.word_and_bit(place);
        Drawn { place, below: (bit > 0 && doubled >> bit & 1 == 1).then(|| place - 1) }
    };
    recipe.window.clone().draw(dice, shape, count).into_iter().map(column).collect()
}

/// The sets of `columns` whose xors are likeliest to be truly biased. A true xor has few bits more often than one that
/// chance has favoured, so each size of set is given the same prior weight.
fn likeliest(parities: &mut Parities, columns: &[Column]) -> Vec<usize> {
    let rows = (columns[0][0].len() * BLOCK_ROWS) as f64;
    // Chance brings a few hundred xors beyond this.
    let threshold = (1.2 + 0.12 * columns.len() as f64) * rows.sqrt();
    let mut penalties = vec![f64::INFINITY];
    let mut sets = 1u64;
    for size in 1..=columns.len() {
        sets = sets * (columns.len() + 1 - size) as u64 / size as u64;
        // About 2·ln(sets), in steps that are the same on every processor. Large sets get no credit for being few.
        let penalty = LN_2 * f64::from(sets.pow(2).ilog2());
        penalties.push(if size == 1 { penalty } else { penalty.max(penalties[size - 1]) });
    }
    let mut best = [(f64::NEG_INFINITY, 0); CHECKED];
    for (set, excess) in parities.biased(columns, threshold as i16) {
        let score = f64::from(excess).powi(2) / rows - penalties[set.count_ones() as usize];
        if let Some(rank) = best.iter().position(|other| score > other.0) {
            best[rank..].rotate_right(1);
            best[rank] = (score, set);
        }
    }
    best.into_iter().map(|(_, set)| set).filter(|&set| set != 0).collect()
}
