//! Raw bytes whose width was not stated, as words of another width than the one that they were read in.

use super::Origin;
use crate::kernels::{Lane, LaneList, Lanes, LanesMut, vectorized};
use crate::words::Format;

/// Such bytes are read as little-endian words of so many bits.
const READ_BITS: u32 = 32;

/// The same bytes as little-endian words of 8, 16 or 64 bits.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Recut {
    pub bits: u32,
}

impl Recut {
    pub const WIDTHS: [u32; 3] = [8, 16, 64];
    /// The most words of the source that [`apply`](Self::apply) should take at a time, so that they stay in cache.
    pub const PORTION: usize = 4096;

    /// The source as a test of these words sees it, if its width is open.
    pub fn origin(self, source: &Origin) -> Option<Origin> {
        let origin = Origin { bits: self.bits, format: Format::holding(self.bits), ..source.clone() };
        source.domain.is_width_unstated.then_some(origin)
    }

    /// The words of the source that hold so many of these.
    pub fn source_words(self, words: u64) -> u64 {
        words.saturating_mul(self.bits.into()).div_ceil(READ_BITS.into())
    }

    /// Where one of these words lies, given the place of each of the source's words that are read.
    pub fn place(self, word: u64, of_source: impl Fn(u64) -> u64) -> u64 {
        let [own, read] = [self.bits, READ_BITS].map(u64::from);
        let bit = word * own;
        (of_source(bit / read) * read + bit % read) / own
    }

    /// These words of a portion of the `source`. Half a word can be left only at the end of the input, and is dropped.
    pub fn apply<'a>(self, source: Lanes, room: &'a mut LaneList) -> Lanes<'a> {
        let count = source.len() * READ_BITS as usize / self.bits as usize;
        recut(source.typed(), room.prepare(count, self.bits as usize / 8));
        room.lanes()
    }
}

vectorized! {
    fn recut(source: &[u32], words: LanesMut) {
        match words.size() {
            1 => split::<u8, 4>(source, words.typed()),
            2 => split::<u16, 2>(source, words.typed()),
            _ => {
                for (word, [low, high]) in words.typed::<u64>().iter_mut().zip(source.as_chunks().0) {
                    *word = high.wide() << READ_BITS | low.wide();
                }
            }
        }
    }
}

#[inline(always)]
fn split<L: Lane, const PARTS: usize>(source: &[u32], words: &mut [L]) {
    for (parts, word) in words.as_chunks_mut::<PARTS>().0.iter_mut().zip(source) {
        *parts = std::array::from_fn(|part| L::low(word.wide() >> (part as u32 * L::WIDTH)));
    }
}
