//! What a form holds: all that the stage of values knows of it.

use std::io;

use crate::message::Message;
use crate::words::outcomes::LabelList;
use crate::words::{Fault, FaultKind, Format, Stream};

pub(super) enum Content<'a> {
    /// Words as they were stored, to which `--bits`, `--range` and `--law` are yet to be applied.
    Raw(Box<dyn Stream + 'a>, Format),
    /// A string of bits that is cut into words of this width already.
    Bits(Box<dyn Stream + 'a>, u32),
    Uuids(Box<dyn Stream + 'a>, UuidPart),
    Numbers(List<'a>),
    Tokens(TokenList<'a>),
}

/// Keys or codes, of which it is not yet known what parts they have.
pub(super) struct TokenList<'a> {
    /// The first ones, or all if they are few.
    pub sample: Vec<Vec<u8>>,
    /// All of them, from the first.
    pub all: Box<dyn TokenLines + 'a>,
}

/// Tokens may be secrets, so no message quotes one.
pub(super) trait TokenLines {
    /// The next token, with the number of its line.
    fn next(&mut self) -> io::Result<Option<(&[u8], u64)>>;

    /// Sentences for the report, once `next` has given `None`.
    fn notes(&mut self) -> Vec<Message>;
}

/// The bits of a UUID that are tested.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum UuidPart {
    /// Of version 4: all 122 that are free, as two words of 61.
    Free,
    /// Of version 7, which starts with the time: the last so many.
    Last(u32),
}

/// Numbers, of which it is not yet known how they become words.
pub(super) struct List<'a> {
    /// The first few thousand, or all if there are fewer. What the numbers are is settled on these.
    pub sample: Box<dyn Numbers + 'a>,
    /// All of them, from the first.
    pub all: Box<dyn Numbers + 'a>,
    /// The width of integers, if the form states it.
    pub bits: Option<u32>,
    /// The bits in the significand of binary floats, if the form states them: 11, 24 or 53.
    pub precision: Option<u32>,
    /// The numbers in each of the first lines or rows, if those have one length.
    pub row_length: Option<usize>,
    /// The labels that the numbers stand for, if the input has those.
    pub labels: Option<LabelList>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Number {
    Integer(i128),
    /// A number that may not be finite, with the decimal places that were printed, or `None` if it was stored in binary.
    Real {
        value: f64,
        places: Option<i32>,
    },
}

pub(super) trait Numbers {
    fn next(&mut self) -> io::Result<Option<Number>>;

    /// Offers at most so many of the next numbers to `take` at once, if it can read them faster so. That says how many of
    /// them it took, from the first on, and so does this. Any others come again.
    fn offer(&mut self, _most: usize, _take: &mut dyn FnMut(&[Number]) -> usize) -> io::Result<usize> {
        Ok(0)
    }

    /// An error that points at the last number. `why` goes on from its name: "is not from 1 to 6".
    fn error(&self, why: Message) -> io::Error;

    /// Sentences for the report, once `next` has given `None`.
    fn notes(&mut self) -> Vec<Message> {
        Vec::new()
    }
}

/// The error for the last of the `numbers`, whose `value` is a NaN or an infinity.
pub(super) fn not_finite(numbers: &dyn Numbers, value: f64) -> io::Error {
    let why = if value.is_nan() {
        "is not a finite number: it is NaN"
    } else {
        "is not a finite number: it is an infinity"
    };
    fault(FaultKind::NotFinite, numbers.error(why.into()).to_string())
}

/// The error that ends a run with a failure.
pub(super) fn fault(kind: FaultKind, finding: String) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, Fault { kind, finding })
}

/// Fills `words` from `next`, and returns how many it filled and any error that stopped it.
pub(super) fn fill_with(
    words: &mut [u64],
    mut next: impl FnMut() -> io::Result<Option<u64>>,
) -> (usize, Option<io::Error>) {
    for (filled, word) in words.iter_mut().enumerate() {
        match next() {
            Ok(Some(value)) => *word = value,
            ended => return (filled, ended.err()),
        }
    }
    (words.len(), None)
}
