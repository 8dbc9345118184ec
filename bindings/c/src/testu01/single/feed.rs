//! Turns a generator's numbers into a test's values, and draws just the numbers that TestU01 does.

use std::ffi::{c_int, c_long};
use std::io;

use crate::boundary::Result;
use crate::testu01::generator::{Gen, checked, narrowed, part_of_word};

/// How a test reads. In each way, the first r bits of a number are skipped, and of a word only the next s are kept.
#[derive(Clone, Copy)]
pub enum Feed {
    /// A value is a number of `GetU01`, with all its bits.
    Fractions { r: c_int },
    /// The same, with the values of each group in the opposite order.
    ReversedFractions { r: c_int },
    /// A value is a word of `GetBits`.
    Words { r: c_int, s: c_int },
    /// The words make one string, which is cut into values of `unit` bits.
    String { r: c_int, s: c_int, unit: u32 },
    /// A value is one bit of a block of this `length`. A word holds only whole blocks, and a longer one starts at a fresh word.
    BitsOfBlocks { r: c_int, s: c_int, length: c_long },
    /// A value is a block of `unit` bits. A word holds only whole ones, which are read from its low end.
    BlocksFromLowEnd { r: c_int, s: c_int, unit: u32 },
}

pub struct Feeder<'a> {
    generator: &'a Gen,
    feed: Feed,
    skipped: u32,
    kept: u32,
    /// The next `count` bits of a string, on top.
    held: u64,
    count: u32,
    /// The values so far, and the bits that are set in any of them.
    pub values: u64,
    pub seen: u64,
}

impl<'a> Feeder<'a> {
    pub fn new(generator: &'a Gen, feed: Feed) -> Result<Self> {
        let (skipped, kept) = match feed {
            Feed::Fractions { r } | Feed::ReversedFractions { r } => match r {
                0..53 => (r as u32, 0),
                _ => return Err(format!("r = {r} does not lie within the 53 bits of a double").into()),
            },
            Feed::Words { r, s } | Feed::String { r, s, .. } => part_of_word(r, s)?,
            Feed::BlocksFromLowEnd { r, s, unit } => {
                let (skipped, kept) = part_of_word(r, s)?;
                (skipped + kept % unit, kept - kept % unit)
            }
            Feed::BitsOfBlocks { r, s, length } => {
                let (skipped, kept) = part_of_word(r, s)?;
                (skipped, kept - kept % length.clamp(1, kept as c_long) as u32)
            }
        };
        Ok(Self { generator, feed, skipped, kept, held: 0, count: 0, values: 0, seen: 0 })
    }

    /// Fills `values` with whole groups of this size.
    pub fn fill(&mut self, values: &mut [u64], group: usize) -> io::Result<()> {
        match self.feed {
            Feed::Fractions { .. } => self.each(values, Self::fraction)?,
            Feed::ReversedFractions { .. } => {
                self.each(values, Self::fraction)?;
                values.chunks_mut(group).for_each(<[u64]>::reverse);
            }
            Feed::Words { .. } => self.each(values, Self::word)?,
            Feed::BitsOfBlocks { length, .. } if length > self.kept as c_long => {
                for block in values.chunks_mut(group) {
                    self.each(block, |feeder| feeder.piece(1))?;
                    self.start_afresh();
                }
            }
            Feed::BitsOfBlocks { .. } => self.each(values, |feeder| feeder.piece(1))?,
            Feed::String { unit, .. } | Feed::BlocksFromLowEnd { unit, .. } => {
                self.each(values, |feeder| feeder.piece(unit))?
            }
        }
        self.values += values.len() as u64;
        self.seen = values.iter().fold(self.seen, |seen, value| seen | value);
        Ok(())
    }

    /// Drops what is left of the last word.
    pub fn start_afresh(&mut self) {
        self.held = 0;
        self.count = 0;
    }

    fn each(&mut self, values: &mut [u64], next: impl Fn(&mut Self) -> io::Result<u64>) -> io::Result<()> {
        values.iter_mut().try_for_each(|place| next(self).map(|value| *place = value))
    }

    /// A 1 counts as the largest value.
    #[inline]
    fn fraction(&mut self) -> io::Result<u64> {
        Ok(((checked(self.generator.next_fraction())? * 2f64.powi(64)) as u64) << self.skipped)
    }

    #[inline]
    fn word(&mut self) -> io::Result<u64> {
        let word = narrowed(self.generator.next_word())?;
        Ok(u64::from(word << self.skipped >> (32 - self.kept)) << (64 - self.kept))
    }

    #[inline]
    fn piece(&mut self, bits: u32) -> io::Result<u64> {
        while self.count < bits {
            let mut word = self.word()?;
            if let Feed::BlocksFromLowEnd { .. } = self.feed {
                word = word.reverse_bits() << (64 - self.kept);
            }
            self.held |= word >> self.count;
            self.count += self.kept;
        }
        let piece = self.held & !(u64::MAX >> bits);
        self.held <<= bits;
        self.count -= bits;
        Ok(piece)
    }
}
