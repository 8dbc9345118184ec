//! Words that keep within stated bounds.

use std::io;
use std::ops::RangeInclusive;

use super::{Ending, Stream};

/// Counts each word from the least allowed, and ends the stream at the first that is out of bounds.
pub(crate) struct Bounded<'a> {
    stream: Box<dyn Stream + 'a>,
    bounds: RangeInclusive<u64>,
    /// What is wrong with a word out of bounds.
    fault: String,
    passed: u64,
    error: Option<io::Error>,
}

impl<'a> Bounded<'a> {
    pub fn new(stream: Box<dyn Stream + 'a>, bounds: RangeInclusive<u64>) -> Self {
        let fault = format!("is not from {} to {}", bounds.start(), bounds.end());
        Self { stream, bounds, fault, passed: 0, error: None }
    }

    pub fn to_bits(stream: Box<dyn Stream + 'a>, bits: u32) -> Self {
        Self {
            fault: format!("does not fit in {bits} bits"),
            ..Self::new(stream, 0..=u64::MAX >> (64 - bits))
        }
    }
}

impl Stream for Bounded<'_> {
    fn fill(&mut self, words: &mut [u64]) -> usize {
        self.fill_with_values(words, &mut Vec::new())
    }

    fn fill_with_values(&mut self, words: &mut [u64], values: &mut Vec<u64>) -> usize {
        let read = self.stream.fill_with_values(words, values);
        let filled = words[..read].iter().position(|word| !self.bounds.contains(word)).unwrap_or(read);
        self.passed += filled as u64;
        if filled < read {
            let message = format!("word {} is {:#x}, which {}", self.passed + 1, words[filled], self.fault);
            self.error = Some(io::Error::new(io::ErrorKind::InvalidData, message));
        }
        words[..filled].iter_mut().for_each(|word| *word -= self.bounds.start());
        filled
    }

    fn ending(&mut self) -> io::Result<Ending> {
        self.error.take().map_or_else(|| self.stream.ending(), Err)
    }
}
