//! The bytes that pass from one stage to the next.

use std::cell::{Cell, RefCell};
use std::io::{self, Cursor, Read};
use std::rc::Rc;

use super::doubts::Doubts;
use crate::clock::CutOff;
use crate::error::ErrorKind;
use crate::message::Message;

/// The first bytes of an input, from which its form is recognised.
const HEAD_BYTES: usize = 1 << 16;

/// Sentences for the report, to which every stage of one input may add.
#[derive(Clone, Default)]
pub(super) struct Notes {
    sentences: Rc<RefCell<Vec<Message>>>,
    pub doubts: Doubts,
    /// Whether the clock has cut the input off.
    is_cut_off: Rc<Cell<bool>>,
}

impl Notes {
    pub fn add(&self, note: impl Into<Message>) {
        self.sentences.borrow_mut().push(note.into());
    }

    pub fn take(&self) -> Vec<Message> {
        self.sentences.take()
    }

    /// The input's `reader`, which just ends where it is cut off.
    pub fn heeding_a_cut<'a>(&self, mut reader: Box<dyn Read + 'a>) -> Box<dyn Read + 'a> {
        let is_cut_off = self.is_cut_off.clone();
        Box::new(ReadWith(move |bytes: &mut [u8]| match reader.read(bytes) {
            Err(error) if error.get_ref().is_some_and(|cause| cause.is::<CutOff>()) => {
                is_cut_off.set(true);
                Ok(0)
            }
            count => count,
        }))
    }
}

struct ReadWith<F>(F);

impl<F: FnMut(&mut [u8]) -> io::Result<usize>> Read for ReadWith<F> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        self.0(bytes)
    }
}

/// A reader whose first bytes have been looked at, and will still be read.
pub(super) struct Peeked<'a> {
    pub head: Vec<u8>,
    pub notes: Notes,
    /// It is `None` if the head is all that there is.
    rest: Option<Box<dyn Read + 'a>>,
}

impl<'a> Peeked<'a> {
    pub fn new(reader: impl Read + 'a, notes: Notes) -> Result<Self, Message> {
        Self::with_head(Box::new(reader), notes, HEAD_BYTES)
    }

    pub fn with_head(reader: Box<dyn Read + 'a>, notes: Notes, bytes: usize) -> Result<Self, Message> {
        let mut peeked = Self { head: Vec::new(), notes, rest: Some(reader) };
        peeked.look_at(bytes).map(|()| peeked)
    }

    /// Lets the head grow to so many bytes.
    pub fn look_at(&mut self, bytes: usize) -> Result<(), Message> {
        if let Some(rest) = &mut self.rest {
            let more = bytes.saturating_sub(self.head.len());
            read_up_to(rest, more as u64, &mut self.head)?;
            self.rest.take_if(|_| self.head.len() < bytes);
        }
        Ok(())
    }

    /// Whether the head is all that there is.
    pub fn is_whole(&self) -> bool {
        self.rest.is_none()
    }

    pub fn reader(self) -> Box<dyn Read + 'a> {
        match self.rest {
            Some(rest) => Box::new(Cursor::new(self.head).chain(rest)),
            None => Box::new(Cursor::new(self.head)),
        }
    }

    /// What `decode` makes of these bytes. If they were cut off, it ends where it runs out of them.
    pub fn through<R: Read + 'a>(
        self,
        decode: impl FnOnce(Box<dyn Read + 'a>, Notes) -> R,
    ) -> Result<Self, Message> {
        let notes = self.notes.clone();
        let has_run_out = Rc::new(Cell::new(false));
        let (mut reader, running_out, is_cut_off) =
            (self.reader(), has_run_out.clone(), notes.is_cut_off.clone());
        let watched = ReadWith(move |bytes: &mut [u8]| {
            reader.read(bytes).inspect(|&count| running_out.set(count == 0 && !bytes.is_empty()))
        });
        let mut decoder = Some(decode(Box::new(watched), notes.clone()));
        let decoded = ReadWith(move |bytes: &mut [u8]| {
            match decoder.as_mut().map_or(Ok(0), |decoder| decoder.read(bytes)) {
                Err(_) if has_run_out.get() && is_cut_off.get() => {
                    decoder = None;
                    Ok(0)
                }
                count => count,
            }
        });
        Self::new(decoded, notes)
    }
}

/// Appends `most` bytes to `bytes`, or all that are left, and returns how many.
pub(super) fn read_up_to(reader: &mut impl Read, most: u64, bytes: &mut Vec<u8>) -> io::Result<u64> {
    reader.take(most).read_to_end(bytes).map(|count| count as u64)
}

/// Appends the next block of a stretch of which so many bytes are `left`, and says whether there was any.
pub(super) fn read_block(reader: &mut impl Read, left: &mut u64, bytes: &mut Vec<u8>) -> io::Result<bool> {
    let count = read_up_to(reader, (*left).min(HEAD_BYTES as u64), bytes)?;
    *left -= count;
    Ok(count > 0)
}

/// Passes over so many bytes, and says whether they were all there.
pub(super) fn skip(reader: &mut impl Read, bytes: u64) -> io::Result<bool> {
    Ok(io::copy(&mut reader.take(bytes), &mut io::sink())? == bytes)
}

pub(super) fn invalid(why: impl Into<Message>) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, ErrorKind::Input.because(why))
}

/// A reader of what `produce` appends to an empty vector, call after call, until it returns `false`.
pub(super) fn produced(produce: impl FnMut(&mut Vec<u8>) -> io::Result<bool>) -> impl Read {
    Produced { produce: Some(produce), ready: Cursor::default() }
}

struct Produced<F> {
    produce: Option<F>,
    ready: Cursor<Vec<u8>>,
}

impl<F: FnMut(&mut Vec<u8>) -> io::Result<bool>> Read for Produced<F> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.ready.position() == self.ready.get_ref().len() as u64
            && let Some(produce) = &mut self.produce
        {
            self.ready.set_position(0);
            self.ready.get_mut().clear();
            if !produce(self.ready.get_mut())? {
                self.produce = None;
            }
        }
        self.ready.read(buffer)
    }
}
