//! Streams of words, and what is known of the values that they were made from.

mod bounded;
mod domain;
mod narrow;
pub(crate) mod outcomes;
mod places;
mod raw;

use std::{fmt, io};

use crate::kernels::LanesMut;
use crate::message::Message;
pub(crate) use bounded::Bounded;
pub(crate) use domain::{Domain, Faces, FractionPoints, LawClasses, Span, Values};
pub(crate) use narrow::fill_lanes;
pub(crate) use places::{Cursor, Places, read_at};
pub use raw::Format;
pub(crate) use raw::RawReader;

/// Words that are right-aligned, and have no bit set beyond the stream's width.
pub(crate) trait Stream {
    /// Fills `words` and returns how many it filled: fewer than all only at the end of the stream.
    fn fill(&mut self, words: &mut [u64]) -> usize;

    /// The same, and adds the values that were read for them to `values`, if its [`Domain`] has values apart from its words.
    fn fill_with_values(&mut self, words: &mut [u64], _values: &mut Vec<u64>) -> usize {
        self.fill(words)
    }

    /// Fills narrow `words` as `fill` would, if it has them at just that width and need not widen them first.
    fn fill_as_stored(&mut self, _words: LanesMut) -> Option<usize> {
        None
    }

    /// How the stream ended: cleanly, or with an error.
    fn ending(&mut self) -> io::Result<Ending> {
        Ok(Ending::default())
    }
}

/// Within the error of a stream: it ended at something that its law rules out. That is a fault of the generator and not
/// of the reading.
#[derive(Debug)]
pub(crate) struct Fault {
    pub kind: FaultKind,
    /// What came, and where.
    pub finding: String,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum FaultKind {
    /// A NaN or an infinity.
    NotFinite,
    /// An outcome of probability 0.
    Impossible,
}

impl fmt::Display for Fault {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.finding)
    }
}

impl std::error::Error for Fault {}

/// What there is to say of a stream that was read to its end.
#[derive(Debug, Default, PartialEq)]
pub(crate) struct Ending {
    /// What was left of an unfinished word, such as "3 bytes".
    pub stray: Option<String>,
    /// Sentences for the report, such as that a last line was passed over.
    pub notes: Vec<Message>,
}

impl Ending {
    /// With so many of this `unit` left over, which may be none.
    pub fn leaving(count: usize, unit: &str) -> Self {
        Self { stray: (count > 0).then(|| crate::text::counted(count, unit)), notes: Vec::new() }
    }

    /// All that it has to say.
    pub fn sentences(self) -> impl Iterator<Item = Message> {
        let stray = self
            .stray
            .map(|stray| format!("The input ends with {stray} of an unfinished word, not used.").into());
        self.notes.into_iter().chain(stray)
    }
}
