//! Turns symbols of known probabilities into unbiased words, by the interval algorithm (Han and Hoshi, 1997).
//!
//! Each symbol picks its share of what is left of [0, 1). Once that lies within one of 2^b equal cells, the cell's
//! number is the word. So a precise value gives the top bits of its distribution function, and a coarse one lets the
//! next values supply the lower bits. No bit comes from anywhere but the input.

use std::io;

use crate::input::content::fill_with;
use crate::message::Message;
use crate::words::{Ending, Stream};

/// An interval this many bits narrower than a cell is taken as a point, which bounds the symbols in a word.
const MARGIN_BITS: u32 = 24;

pub(super) trait Symbols {
    /// The next symbol's share of [0, 1), from and to. The values that it reads are added to `values`.
    fn next(&mut self, values: &mut Vec<u64>) -> io::Result<Option<(f64, f64)>>;

    fn notes(&mut self) -> Vec<Message>;
}

/// The most symbols in a word of so many `bits`, if none is likelier than `mass`.
pub(super) fn most_symbols(bits: u32, mass: f64) -> usize {
    (f64::from(bits + MARGIN_BITS) / -mass.log2()).ceil() as usize + 1
}

pub(super) struct Intervals<S> {
    symbols: S,
    bits: u32,
    error: Option<io::Error>,
}

impl<S: Symbols> Intervals<S> {
    pub fn new(symbols: S, bits: u32) -> Self {
        Self { symbols, bits, error: None }
    }

    fn word(&mut self, values: &mut Vec<u64>) -> io::Result<Option<u64>> {
        let cells = 1u64 << self.bits;
        let (mut low, mut width) = (0.0, cells as f64);
        while let Some((from, to)) = self.symbols.next(values)? {
            (low, width) = (low + width * from, width * (to - from));
            if low + width <= (low as u64 + 1) as f64 || width < 1.0 / f64::from(1 << MARGIN_BITS) {
                return Ok(Some((low as u64).min(cells - 1)));
            }
        }
        Ok(None)
    }

    fn fill_keeping(&mut self, words: &mut [u64], values: &mut Vec<u64>, keeps: bool) -> usize {
        let filled;
        (filled, self.error) = fill_with(words, || {
            values.truncate(if keeps { usize::MAX } else { 0 });
            self.word(values)
        });
        filled
    }
}

impl<S: Symbols> Stream for Intervals<S> {
    fn fill(&mut self, words: &mut [u64]) -> usize {
        self.fill_keeping(words, &mut Vec::new(), false)
    }

    fn fill_with_values(&mut self, words: &mut [u64], values: &mut Vec<u64>) -> usize {
        self.fill_keeping(words, values, true)
    }

    fn ending(&mut self) -> io::Result<Ending> {
        let ending = Ending { stray: None, notes: self.symbols.notes() };
        self.error.take().map_or(Ok(ending), Err)
    }
}
