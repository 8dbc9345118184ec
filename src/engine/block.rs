//! A stretch of the stream as it is handed to the tests, with the digests that were made of it for some of them.

use std::ops::Range;
use std::time::Instant;

use super::digestion::DigestOrder;
use crate::kernels::LaneList;
use crate::words::{Stream, fill_lanes};

#[derive(Default)]
pub(super) struct Block {
    /// The words of the stream before it.
    pub start: u64,
    /// At their own width.
    pub words: LaneList,
    /// The values that the words were made from, if those are not the words themselves.
    pub values: Vec<u64>,
    /// The tests that want digests of it.
    pub orders: Vec<DigestOrder>,
    /// All of those, end to end.
    pub digests: Vec<u64>,
    /// For the values of one unit.
    scratch: LaneList,
}

impl Block {
    /// A block fits the second-level cache, where all tests on one thread find it,
    pub const BYTES: usize = 1 << 19;
    /// and a piece fits the first, where all digesters do.
    pub const PIECE_BYTES: usize = 1 << 15;
    /// No block has fewer, but for the last.
    pub const LEAST_WORDS: usize = Self::BYTES / 8;
    /// Narrow words fill a whole block only in a stretch of so many blocks. Until then a slow source shows its progress, and
    /// a short input is shared among the threads.
    const LEAST_BLOCKS: u64 = 64;

    /// The words of each block, in a stretch of so many `words` of this `size`.
    pub fn length_in(words: u64, size: usize) -> usize {
        let share = (words / Self::LEAST_BLOCKS).next_power_of_two();
        share.clamp(Self::LEAST_WORDS as u64, (Self::BYTES / size) as u64) as usize
    }

    pub fn end(&self) -> u64 {
        self.start + self.words.len() as u64
    }

    /// Takes these `words`, of this `size`, from a stream that stands at them. It says whether that had all.
    pub fn fill(&mut self, words: Range<u64>, size: usize, stream: &mut dyn Stream) -> bool {
        self.start = words.start;
        let room = self.words.prepare((words.end - words.start) as usize, size);
        let filled = fill_lanes(stream, room, &mut Vec::new());
        self.words.truncate(filled);
        self.end() == words.end
    }

    /// Makes the digests that have been ordered, until they take so many `bytes`.
    pub fn digest(&mut self, bytes: usize) {
        self.digests.clear();
        let words = self.words.lanes();
        let piece = Self::PIECE_BYTES / words.size();
        let mut began = Instant::now();
        for end in (0..words.len()).step_by(piece).map(|start| words.len().min(start + piece)) {
            for order in &mut self.orders {
                if size_of_val(&self.digests[..]) >= bytes {
                    return;
                }
                if order.digest(self.start, words.slice(0..end), &mut self.scratch, &mut self.digests) {
                    let now = Instant::now();
                    order.took += now - began;
                    began = now;
                }
            }
        }
    }
}
