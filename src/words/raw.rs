//! Raw words in a stream of bytes.

use std::fmt;
use std::io::{self, Read};

use serde::{Deserialize, Serialize};

use super::{Ending, Stream};
use crate::kernels::{LanesMut, vectorized};

/// How words are stored as bytes. All are unsigned and little-endian.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Format {
    /// One byte to a word.
    U8,
    /// Two bytes to a word.
    U16,
    /// Four bytes to a word.
    #[default]
    U32,
    /// Eight bytes to a word.
    U64,
}

impl Format {
    const ALL: [Self; 4] = [Self::U8, Self::U16, Self::U32, Self::U64];

    /// The smallest format with room for `bits`.
    pub(crate) fn holding(bits: u32) -> Self {
        Self::ALL.into_iter().find(|format| format.bits() >= bits).unwrap_or(Self::U64)
    }

    pub(crate) fn bits(self) -> u32 {
        match self {
            Self::U8 => 8,
            Self::U16 => 16,
            Self::U32 => 32,
            Self::U64 => 64,
        }
    }

    pub(crate) fn bytes(self) -> usize {
        self.bits() as usize / 8
    }

    /// `words` as bytes: their own where they are stored so already, or else `bytes`, which has just the room.
    pub(crate) fn encode<'a>(self, words: &'a [u64], bytes: &'a mut [u8]) -> &'a [u8] {
        fn narrow<const SIZE: usize>(words: &[u64], bytes: &mut [u8]) {
            for (bytes, word) in bytes.as_chunks_mut::<SIZE>().0.iter_mut().zip(words) {
                bytes.copy_from_slice(&word.to_le_bytes()[..SIZE]);
            }
        }
        match self {
            Self::U8 => narrow::<1>(words, bytes),
            Self::U16 => narrow::<2>(words, bytes),
            Self::U32 => narrow::<4>(words, bytes),
            Self::U64 if cfg!(target_endian = "little") => return bytemuck::cast_slice(words),
            Self::U64 => narrow::<8>(words, bytes),
        }
        bytes
    }
}

vectorized! {
    /// Words of 64 bits are in their place already.
    fn decode(format: Format, bytes: &[u8], words: &mut [u64]) {
        match format {
            Format::U8 => widen(bytes, words, u8::from_le_bytes),
            Format::U16 => widen(bytes, words, u16::from_le_bytes),
            Format::U32 => widen(bytes, words, u32::from_le_bytes),
            Format::U64 => words.iter_mut().for_each(|word| *word = u64::from_le(*word)),
        }
    }
}

#[inline(always)]
fn widen<const SIZE: usize, W: Into<u64>>(bytes: &[u8], words: &mut [u64], read: impl Fn([u8; SIZE]) -> W) {
    for (word, &bytes) in words.iter_mut().zip(bytes.as_chunks().0) {
        *word = read(bytes).into();
    }
}

impl fmt::Display for Format {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "u{}", self.bits())
    }
}

pub(crate) struct RawReader<R> {
    reader: R,
    format: Format,
    big_endian: bool,
    bytes: Vec<u8>,
    ending: io::Result<usize>,
}

impl<R> RawReader<R> {
    pub fn new(reader: R, format: Format, big_endian: bool) -> Self {
        Self { reader, format, big_endian, bytes: Vec::new(), ending: Ok(0) }
    }
}

impl<R: Read> RawReader<R> {
    /// Reads until `bytes` are full or the input ends, and returns the number of whole words.
    fn read(&mut self, bytes: &mut [u8]) -> usize {
        let size = self.format.bytes();
        let mut filled = 0;
        while filled < bytes.len() {
            match self.reader.read(&mut bytes[filled..]) {
                Ok(0) => {
                    self.ending = Ok(filled % size);
                    break;
                }
                Ok(count) => filled += count,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => {
                    self.ending = Err(error);
                    break;
                }
            }
        }
        filled / size
    }
}

impl<R: Read> Stream for RawReader<R> {
    fn fill(&mut self, words: &mut [u64]) -> usize {
        let size = self.format.bytes();
        let mut bytes = std::mem::take(&mut self.bytes);
        // Whole words are read straight to their place.
        let filled = if size == 8 {
            self.read(bytemuck::cast_slice_mut(words))
        } else {
            bytes.resize(words.len() * size, 0);
            self.read(&mut bytes)
        };
        decode(self.format, bytes.get(..filled * size).unwrap_or_default(), words);
        self.bytes = bytes;
        if self.big_endian {
            words.iter_mut().for_each(|word| *word = word.swap_bytes() >> (64 - 8 * size));
        }
        filled
    }

    fn fill_as_stored(&mut self, words: LanesMut) -> Option<usize> {
        let is_stored_so =
            words.size() == self.format.bytes() && self.big_endian == cfg!(target_endian = "big");
        is_stored_so.then(|| self.read(words.bytes()))
    }

    fn ending(&mut self) -> io::Result<Ending> {
        std::mem::replace(&mut self.ending, Ok(0)).map(|stray| Ending::leaving(stray, "byte"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernels::testing::on_each_instruction_set;

    /// Gives three bytes at a time, and is interrupted before each.
    struct Trickle<'a>(&'a [u8], bool);

    impl Read for Trickle<'_> {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            self.1 = !self.1;
            if self.1 { Err(io::ErrorKind::Interrupted.into()) } else { (&mut self.0).take(3).read(buffer) }
        }
    }

    #[test]
    fn short_reads_give_whole_words_and_the_rest_is_counted() {
        on_each_instruction_set(|| {
            let bytes: Vec<u8> = (1..=11).collect();
            for (format, first, count, stray) in [
                (Format::U8, 1, 11, 0),
                (Format::U16, 0x0201, 5, 1),
                (Format::U32, 0x0403_0201, 2, 3),
                (Format::U64, 0x0807_0605_0403_0201, 1, 3),
            ] {
                let mut reader = RawReader::new(Trickle(&bytes, false), format, false);
                let mut words = [0; 16];
                assert_eq!(
                    (reader.fill(&mut words), words[0], reader.ending().unwrap()),
                    (count, first, Ending::leaving(stray, "byte"))
                );

                let mut again = vec![0; 11 - stray];
                assert_eq!(format.encode(&words[..count], &mut again), &bytes[..11 - stray]);
            }
        });
    }
}
