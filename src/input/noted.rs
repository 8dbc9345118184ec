//! Lets the notes of the containers and the form reach the report, at the end of the content.

use std::io;

use super::bytes::Notes;
use super::content::{Content, List, Number, Numbers, TokenLines, TokenList};
use crate::kernels::LanesMut;
use crate::message::Message;
use crate::words::{Ending, Stream};

struct Noted<T: ?Sized>(Box<T>, Notes);

pub(super) fn with_notes(content: Content, notes: Notes) -> Content {
    match content {
        Content::Raw(stream, format) => Content::Raw(Box::new(Noted(stream, notes)), format),
        Content::Bits(stream, bits) => Content::Bits(Box::new(Noted(stream, notes)), bits),
        Content::Uuids(stream, part) => Content::Uuids(Box::new(Noted(stream, notes)), part),
        Content::Numbers(list) => Content::Numbers(List { all: Box::new(Noted(list.all, notes)), ..list }),
        Content::Tokens(list) => Content::Tokens(TokenList { all: Box::new(Noted(list.all, notes)), ..list }),
    }
}

impl Stream for Noted<dyn Stream + '_> {
    fn fill(&mut self, words: &mut [u64]) -> usize {
        self.0.fill(words)
    }

    fn fill_as_stored(&mut self, words: LanesMut) -> Option<usize> {
        self.0.fill_as_stored(words)
    }

    fn ending(&mut self) -> io::Result<Ending> {
        let mut ending = self.0.ending()?;
        ending.notes.extend(self.1.take());
        Ok(ending)
    }
}

impl Numbers for Noted<dyn Numbers + '_> {
    fn next(&mut self) -> io::Result<Option<Number>> {
        self.0.next()
    }

    fn offer(&mut self, most: usize, take: &mut dyn FnMut(&[Number]) -> usize) -> io::Result<usize> {
        self.0.offer(most, take)
    }

    fn error(&self, why: Message) -> io::Error {
        self.0.error(why)
    }

    fn notes(&mut self) -> Vec<Message> {
        [self.0.notes(), self.1.take()].concat()
    }
}

impl TokenLines for Noted<dyn TokenLines + '_> {
    fn next(&mut self) -> io::Result<Option<(&[u8], u64)>> {
        self.0.next()
    }

    fn notes(&mut self) -> Vec<Message> {
        [self.0.notes(), self.1.take()].concat()
    }
}
