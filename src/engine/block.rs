//! A stretch of the stream as it is handed to the tests, with the digests that were made of it for some of them.

use std::ops::Range;
use std::time::{Duration, Instant};

use crate::catalog::Digester;
use crate::kernels::LaneList;
use crate::source::Tap;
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
    /// All digests, and where each lies, if there is one: for each whole piece, one for each order.
    digested: Vec<u64>,
    places: Vec<Option<Range<usize>>>,
    /// For the values of one piece.
    scratch: LaneList,
}

/// How to digest words for one test.
#[derive(Clone)]
pub(super) struct Digestion {
    pub digester: Digester,
    pub tap: Tap,
    /// The bytes of a value's lane.
    pub lane: usize,
}

pub(super) struct DigestOrder {
    pub test: usize,
    digestion: Digestion,
    pub took: Duration,
}

impl Digestion {
    pub fn order(&self, test: usize) -> DigestOrder {
        DigestOrder { test, digestion: self.clone(), took: Duration::ZERO }
    }
}

impl Block {
    /// A block fits the second-level cache, where all tests on one thread find it,
    pub const BYTES: usize = 1 << 19;
    /// and a piece fits the first, where all digesters do.
    const PIECE_BYTES: usize = 1 << 15;
    /// The same in the widest words. No block or piece has fewer, but for the last.
    pub const LEAST_WORDS: usize = Self::BYTES / 8;
    pub const LEAST_PIECE: usize = Self::PIECE_BYTES / 8;
    /// Narrow words fill a whole block only in a stretch of so many blocks. Until then a slow source shows its progress, and
    /// a short input is shared among the threads.
    const LEAST_BLOCKS: u64 = 64;

    /// The words of each block, in a stretch of so many `words` of this `size`.
    pub fn length_in(words: u64, size: usize) -> usize {
        let share = (words / Self::LEAST_BLOCKS).next_power_of_two();
        share.clamp(Self::LEAST_WORDS as u64, (Self::BYTES / size) as u64) as usize
    }

    /// The words in each of its pieces.
    pub fn piece(&self) -> usize {
        Self::PIECE_BYTES / self.words.lanes().size()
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

    /// Makes the digests that have been ordered.
    pub fn digest(&mut self) {
        self.digested.clear();
        self.places.clear();
        let mut began = Instant::now();
        for piece in self.words.lanes().pieces(self.piece()) {
            for DigestOrder { digestion: Digestion { digester, tap, lane }, took, .. } in &mut self.orders {
                let values = if tap.passes_on(piece, *lane) {
                    piece
                } else {
                    let mut tap = tap.fresh();
                    let mut rest = piece;
                    let count = piece.len() / tap.stride();
                    let mut room = self.scratch.prepare(count, *lane);
                    let mut made = 0;
                    while made < count {
                        made += tap.pull(&mut rest, room.slice(made..count));
                    }
                    self.scratch.lanes()
                };
                let start = self.digested.len();
                let is_digested = digester(values, &mut self.digested);
                self.places.push(is_digested.then_some(start..self.digested.len()));
                let now = Instant::now();
                *took += now - began;
                began = now;
            }
        }
    }

    /// For each whole piece, the digest that was made for this `order`, if any.
    pub fn digests(&self, order: usize) -> impl Iterator<Item = Option<&[u64]>> {
        self.places
            .iter()
            .skip(order)
            .step_by(self.orders.len())
            .map(|place| Some(&self.digested[place.clone()?]))
    }
}
