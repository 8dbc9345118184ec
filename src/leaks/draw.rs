//! Draws bits of a window at random, in the shapes that the bits of a leak tend to have.

use std::ops::RangeInclusive;

use rand_core::{Rng, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::words::Width;

/// The search's own random choices.
pub(super) struct Dice(Pcg64Mcg);

impl Dice {
    pub fn new(seed: u64) -> Self {
        Self(Pcg64Mcg::seed_from_u64(seed))
    }

    pub fn below(&mut self, bound: usize) -> usize {
        ((u64::from(self.0.next_u32()) * bound as u64) >> 32) as usize
    }

    pub fn within(&mut self, range: RangeInclusive<usize>) -> usize {
        range.start() + self.below(range.end() + 1 - range.start())
    }

    pub fn bits(&mut self) -> u64 {
        self.0.next_u64()
    }

    pub fn one_in(&mut self, times: usize) -> bool {
        self.below(times) == 0
    }

    pub fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())]
    }

    pub fn weighted<'a, T>(&mut self, items: &'a [T], weight: impl Fn(&T) -> usize) -> &'a T {
        let mut left = self.below(items.iter().map(&weight).sum());
        for item in items {
            if left < weight(item) {
                return item;
            }
            left -= weight(item);
        }
        unreachable!("the draw is below the sum of the weights")
    }
}

/// Bits are drawn in patches of so many successive words by so many adjacent bits.
#[derive(Clone, Copy, Debug)]
pub(super) struct Shape {
    pub words: usize,
    pub bits: usize,
    pub zone: Zone,
}

/// Where in a word the patches lie. Carries leave the lowest bits nearly linear, and the highest follow the word's size.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Zone {
    Anywhere,
    Lowest,
    Highest,
}

/// The words of a window from which bits are drawn, and those of their bits that are taken.
#[derive(Clone)]
pub(super) struct Window {
    width: Width,
    /// In order. Those between them are left out.
    words: Vec<usize>,
    taken: Vec<u64>,
}

impl Window {
    pub fn new(width: Width, words: Vec<usize>) -> Self {
        Self { width, taken: vec![0; words.len()], words }
    }

    pub fn span(&self) -> usize {
        self.words.last().map_or(0, |last| last + 1)
    }

    pub fn lanes(&self) -> Vec<usize> {
        let mut lanes = Vec::from_iter(self.words.iter().map(|word| word * self.width.slot / 64));
        lanes.dedup();
        lanes
    }

    /// Takes up to `count` free bits, and gives their places. The first patch has the latest word.
    pub fn draw(&mut self, dice: &mut Dice, shape: Shape, count: usize) -> Vec<usize> {
        self.draw_from_first(self.words.len(), dice, shape, count)
    }

    /// The same, but it leaves the latest word free.
    pub fn draw_before_latest(&mut self, dice: &mut Dice, shape: Shape, count: usize) -> Vec<usize> {
        self.draw_from_first(self.words.len() - 1, dice, shape, count)
    }

    fn draw_from_first(&mut self, length: usize, dice: &mut Dice, shape: Shape, count: usize) -> Vec<usize> {
        let words = shape.words.min(length);
        let bits = shape.bits.min(self.width.bits);
        let mut reach = match shape.zone {
            Zone::Anywhere => self.width.bits,
            Zone::Lowest | Zone::Highest => bits,
        };
        let mut drawn = Vec::with_capacity(count);
        for _ in 0..4 * count {
            let last = length - 1 - if drawn.is_empty() { 0 } else { dice.below(length - words + 1) };
            // A patch may hang over either end of the word, so that the bits there are drawn as often as others.
            let end = if reach == bits { bits } else { dice.below(reach + bits - 1) + 1 };
            let before = drawn.len();
            for word in (last + 1 - words..=last).rev() {
                for index in end.saturating_sub(bits)..end.min(reach) {
                    let bit = if shape.zone == Zone::Highest { self.width.bits - 1 - index } else { index };
                    if drawn.len() < count && self.taken[word] >> bit & 1 == 0 {
                        self.taken[word] |= 1 << bit;
                        drawn.push(self.width.place(self.words[word], bit));
                    }
                }
            }
            if drawn.len() == count {
                break;
            }
            // A zone grows as it fills.
            if drawn.len() == before {
                reach = (reach + 1).min(self.width.bits);
            }
        }
        drawn
    }
}
