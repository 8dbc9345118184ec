//! Draws what a batch of trials has in common: its frame, its window and its size.
//!
//! The shares and sizes here are those that found the most leaks per second in some hundreds of small generators that were
//! drawn at random. They decide only what is found how soon. No p-value depends on them.

use std::ops::RangeInclusive;

use super::draw::{Dice, Shape, Window, Zone};
use super::guess::Frame;
use super::words::{Derivation, Operation, Width, Words};

/// A frame should leave at least so many rows: a block to search, one to check, and some to spare.
const FEWEST_ROWS: usize = 1 << 11;

/// A kind of batch. Many small trials find a strong bias among unlikely bits, and a few large ones a faint bias among
/// likely bits.
pub(super) struct Style {
    /// Its batches in a hundred.
    share: usize,
    /// The bits of the sieve and of the key.
    sieve: RangeInclusive<usize>,
    key: RangeInclusive<usize>,
    layout: Layout,
    /// The rows of a trial are 2^this.
    pub row_bits: u32,
    pub trials: usize,
}

#[derive(Clone, Copy, PartialEq)]
enum Layout {
    /// Patches of bits in a few neighbouring words, as a small chaotic generator mixes them.
    Patches,
    /// Single bits anywhere in a longer window, as where lagged words are rotated and added.
    Scattered,
    /// The lowest or highest bit of many words, xored with those a power of two away. That cancels the low bits of a
    /// congruential part, and a key then finds the place of another part in its cycle.
    Cycle,
}

const fn style(share: usize, sieve: RangeInclusive<usize>, row_bits: u32, trials: usize) -> Style {
    Style { share, sieve, key: 0..=0, layout: Layout::Patches, row_bits, trials }
}

pub(super) static STYLES: [Style; 10] = [
    style(18, 0..=0, 14, 128),
    style(9, 0..=0, 16, 64),
    style(5, 0..=0, 18, 32),
    style(1, 0..=0, 20, 16),
    style(28, 2..=4, 14, 64),
    style(14, 5..=6, 15, 48),
    style(5, 2..=4, 17, 32),
    Style { key: 6..=20, ..style(5, 0..=0, 15, 64) },
    Style { layout: Layout::Scattered, ..style(14, 0..=1, 11, 768) },
    Style { layout: Layout::Cycle, key: 24..=24, ..style(1, 0..=0, 12, 4) },
];

pub(super) struct Recipe {
    pub style: &'static Style,
    pub frame: Frame,
    /// The bits of the frame's conditions are taken.
    pub window: Window,
    /// Where the bits of all its trials lie, if they have one zone.
    zone: Option<Zone>,
}

impl Recipe {
    pub fn draw(dice: &mut Dice, words: &Words) -> Self {
        let style = dice.weighted(&STYLES, |style| style.share);
        let width = draw_width(dice, words.width);
        let count = words.count * words.width.slot / width.slot;
        let mut frame = Frame::plain(width);
        let mut zone = None;
        let mut window = match style.layout {
            Layout::Patches => Window::new(width, draw_neighbours(dice, width)),
            Layout::Scattered => Window::new(width, (0..dice.within(6..=18)).collect()),
            Layout::Cycle => Window::new(width, (0..32).collect()),
        };
        if style.layout == Layout::Cycle {
            frame.derivation =
                Some(Derivation { operation: Operation::Xor, distance: 1 << (count / 4).ilog2() });
            zone = Some(dice.pick(&[Zone::Lowest, Zone::Lowest, Zone::Highest]));
        } else if dice.one_in(4) {
            let (operation, distance) = dice.pick(&NEAR_DERIVATIONS);
            frame.derivation = Some(Derivation { operation, distance });
        }

        // Each bit of a sieve, and each doubling of the stride, halves the rows.
        let spare_halvings = (count / FEWEST_ROWS).max(1).ilog2() as usize;
        let sieve = dice.within(style.sieve.clone()).min(spare_halvings);
        if style.layout == Layout::Patches && dice.one_in(3) {
            frame.stride = 1 << dice.within(1..=4).min(spare_halvings - sieve);
            frame.phase = dice.below(frame.stride);
        }
        let shape = draw_shape(dice, style, zone);
        let is_uniform = dice.one_in(2);
        for place in window.draw(dice, shape, sieve) {
            if !is_uniform && dice.one_in(2) {
                frame.ones.insert(place);
            } else {
                frame.zeros.insert(place);
            }
        }
        let key = dice.within(style.key.clone());
        frame.key = match style.layout {
            Layout::Cycle => window.draw_before_latest(dice, shape, key),
            Layout::Patches | Layout::Scattered => window.draw(dice, shape, key),
        }
        .into_iter()
        .collect();
        Self { style, frame, window, zone }
    }

    /// That of the bits of one trial.
    pub fn draw_shape(&self, dice: &mut Dice) -> Shape {
        draw_shape(dice, self.style, self.zone)
    }
}

const NEAR_DERIVATIONS: [(Operation, usize); 6] = [
    (Operation::Minus, 1),
    (Operation::Minus, 1),
    (Operation::Minus, 1),
    (Operation::Minus, 2),
    (Operation::Minus, 2),
    (Operation::Plus, 1),
];

/// The words and the bits of a patch. It is cut to its window, so 64 words are all of them.
const PATCHES: [(usize, usize); 10] =
    [(64, 1), (64, 1), (3, 1), (4, 1), (4, 1), (64, 2), (64, 3), (4, 2), (3, 2), (2, 2)];

fn draw_shape(dice: &mut Dice, style: &Style, zone: Option<Zone>) -> Shape {
    let (words, bits) = match style.layout {
        Layout::Patches => dice.pick(&PATCHES),
        Layout::Scattered => (1, 1),
        Layout::Cycle => (64, 1),
    };
    let drawn = match dice.below(8) {
        0 if style.layout == Layout::Patches => Zone::Lowest,
        1 if style.layout == Layout::Patches => Zone::Highest,
        _ => Zone::Anywhere,
    };
    Shape { words, bits, zone: zone.unwrap_or(drawn) }
}

/// The generator's own words may be narrower or wider than those that were read.
fn draw_width(dice: &mut Dice, read: Width) -> Width {
    if read.bits < read.slot || !dice.one_in(5) {
        return read;
    }
    let others: &[usize] = match read.bits {
        8 => &[16, 32, 32, 64],
        16 => &[8, 32],
        32 => &[8, 16, 16, 16, 64],
        _ => &[16, 32, 32, 32],
    };
    Width::new(dice.pick(others))
}

/// A few successive words, or two groups of them that lie a small table's length apart.
fn draw_neighbours(dice: &mut Dice, width: Width) -> Vec<usize> {
    if dice.one_in(8) {
        let group = dice.within(2..=4);
        let apart = dice.pick(&[8, 16, 32]);
        return (0..group).chain(apart..apart + group).collect();
    }
    let length = match width.bits {
        ..16 => dice.within(6..=11),
        16..32 => dice.within(4..=9),
        _ => dice.within(4..=8),
    };
    (0..length).collect()
}
