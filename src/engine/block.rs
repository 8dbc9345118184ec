//! A stretch of the stream as it is handed to the tests, with the digests that were made of it for some of them.

use std::ops::Range;
use std::time::{Duration, Instant};

use crate::catalog::Digester;
use crate::kernels::Aligned;
use crate::source::{Field, Tap};
use crate::words::Stream;

#[derive(Default)]
pub(super) struct Block {
    /// The words of the stream before it.
    pub start: u64,
    pub words: Aligned<u64>,
    /// The values that the words were made from, if those are not the words themselves.
    pub values: Vec<u64>,
    /// The tests that want digests of it.
    pub orders: Vec<DigestOrder>,
    /// All digests, and where each lies, if there is one: for each whole piece, one for each order.
    digested: Vec<u64>,
    places: Vec<Option<Range<usize>>>,
    /// For the values of one piece.
    scratch: Aligned<u64>,
}

/// How to digest words for one test.
#[derive(Clone)]
pub(super) struct Digestion {
    pub digester: Digester,
    /// `None` if its values are the words as they stand.
    pub field: Option<Field>,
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
    pub const WORDS: usize = 1 << 16;
    /// and a piece fits the first, where all digesters do.
    pub const PIECE: usize = 1 << 12;

    pub fn end(&self) -> u64 {
        self.start + self.words.len() as u64
    }

    /// Takes these `words` from a stream that stands at them, and says whether it had all.
    pub fn fill(&mut self, words: Range<u64>, stream: &mut dyn Stream) -> bool {
        self.start = words.start;
        self.words.set_length((words.end - words.start) as usize);
        let filled = stream.fill(&mut self.words);
        self.words.set_length(filled);
        self.end() == words.end
    }

    /// Makes the digests that have been ordered.
    pub fn digest(&mut self) {
        self.digested.clear();
        self.places.clear();
        let mut began = Instant::now();
        for piece in self.words.chunks_exact(Self::PIECE) {
            for DigestOrder { digestion, took, .. } in &mut self.orders {
                let values = match digestion.field {
                    None => piece,
                    Some(field) => {
                        self.scratch.set_length(Self::PIECE);
                        let made = Tap::new(field).pull(&mut &*piece, &mut self.scratch);
                        &self.scratch[..made]
                    }
                };
                let start = self.digested.len();
                let is_digested = (digestion.digester)(values, &mut self.digested);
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
