//! A stretch of the stream as it is handed to the jobs, with the digests that were made of it for some of them.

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
    pub digests: Vec<Digests>,
    /// For the values of one piece.
    scratch: Aligned<u64>,
}

/// How to digest words for one job.
#[derive(Clone)]
pub(super) struct Digestion {
    pub digester: Digester,
    /// `None` if its values are the words as they stand.
    pub field: Option<Field>,
}

/// Those of one job: for each whole piece of a block, its digest if it has one.
pub(super) struct Digests {
    pub job: usize,
    digestion: Digestion,
    pub pieces: Vec<Option<Vec<u64>>>,
    pub took: Duration,
}

impl Digestion {
    /// Digests that are yet to be made.
    pub fn order(&self, job: usize) -> Digests {
        Digests { job, digestion: self.clone(), pieces: Vec::new(), took: Duration::ZERO }
    }
}

impl Block {
    /// A block fits the second-level cache, where all jobs on one thread find it,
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
        let mut began = Instant::now();
        for piece in self.words.chunks_exact(Self::PIECE) {
            for Digests { digestion, pieces, took, .. } in &mut self.digests {
                let values = digestion.field.map_or(piece, |field| {
                    self.scratch.set_length(Self::PIECE);
                    let made = Tap::new(field).pull(&mut &*piece, &mut self.scratch);
                    &self.scratch[..made]
                });
                pieces.push((digestion.digester)(values));
                let now = Instant::now();
                *took += now - std::mem::replace(&mut began, now);
            }
        }
    }
}
