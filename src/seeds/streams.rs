//! The first words of every stream, held side by side.

use crate::error::{ErrorKind, Result};
use crate::input::unreadable;
use crate::message::message;
use crate::options::{BITS, FORMAT};
use crate::source::{Origin, Source};
use crate::text::printable;

/// What was read of one stream.
pub(super) struct Drawn {
    /// Such as "seed 5", or a file's name.
    pub name: String,
    pub origin: Origin,
    /// Each is moved to the top of its 64 bits, so that sums wrap as the words' own would.
    pub words: Vec<u64>,
}

impl Drawn {
    /// Reads up to so many words.
    pub fn read(mut source: Source, name: String, most: usize) -> Result<Self> {
        let origin = source.origin().clone();
        let mut words = vec![0; most];
        let filled = source.stream().fill(&mut words);
        if filled < most {
            source.stream().ending().map_err(|why| unreadable(&name, why))?;
            words.truncate(filled);
            words.shrink_to_fit();
        }
        if filled == 0 {
            return Err(ErrorKind::Input.because(format!("{} gives no words", printable(&name))));
        }
        words.iter_mut().for_each(|word| *word <<= 64 - origin.bits);
        Ok(Self { name, origin, words })
    }
}

pub(super) struct Streams {
    pub all: Vec<Drawn>,
    /// The bits in a word.
    pub bits: u32,
    /// The words that every stream has.
    pub length: usize,
    /// So many of the first are known to be flawed, and are left out of [`Self::settled`].
    pub discarded: usize,
}

impl Streams {
    pub fn new(all: Vec<Drawn>) -> Result<Self> {
        let bits = all[0].origin.bits;
        if let Some(other) = all.iter().find(|stream| stream.origin.bits != bits) {
            let first = &all[0].name;
            let name = &other.name;
            let its_bits = other.origin.bits;
            return Err(ErrorKind::Input.because(
                message!(
                    "{first} has words of {bits} bits, and {name} of {its_bits}; give {} or {}",
                    FORMAT,
                    BITS
                )
                .printable(),
            ));
        }
        let length = all.iter().map(|stream| stream.words.len()).min().unwrap_or(0);
        Ok(Self { all, bits, length, discarded: 0 })
    }

    pub fn name(&self, stream: usize) -> &str {
        &self.all[stream].name
    }

    /// All that was read of a stream.
    pub fn whole(&self, stream: usize) -> &[u64] {
        &self.all[stream].words
    }

    /// The part that every stream has, less what is to be discarded.
    pub fn settled(&self, stream: usize) -> &[u64] {
        &self.all[stream].words[self.discarded..self.length]
    }

    /// A word as the user would see it.
    pub fn shown(&self, word: u64) -> String {
        format!("{:#0width$x}", word >> (64 - self.bits), width = 2 + self.bits.div_ceil(4) as usize)
    }

    /// The words that hold at least so many bits.
    pub fn words_for(&self, bits: u32) -> usize {
        bits.div_ceil(self.bits) as usize
    }
}
