//! Cuts text into lines, in bounded memory, and knows when the end is near.

use std::io::{self, Read};
use std::ops::Range;

use crate::input::bytes::{Notes, invalid, read_up_to};
use crate::message::{Message, message};
use crate::text::quoted;

/// A longer line comes in pieces, cut between tokens where it has any.
pub const MAX_PIECE: usize = 1 << 20;
/// A sign-off has at most so many lines, which end within so many bytes of the first.
pub const MAX_SIGN_OFF_LINES: usize = 5;
const LOOKAHEAD: usize = 1 << 10;
/// The bytes that are read at a time.
const BLOCK: u64 = 1 << 16;

pub struct Lines<R> {
    reader: R,
    notes: Notes,
    buffer: Vec<u8>,
    is_exhausted: bool,
    /// The current piece in the buffer, and where the next starts.
    piece: Range<usize>,
    next: usize,
    /// The number of the current line, and its bytes in earlier pieces.
    number: u64,
    offset: usize,
    /// Whether the line goes on in the next piece.
    pub goes_on: bool,
}

fn is_line_end(byte: &u8) -> bool {
    matches!(byte, b'\n' | b'\r')
}

/// A call of `memchr` pays only in a long line.
fn line_end(text: &[u8]) -> Option<usize> {
    let (start, rest) = text.split_at(text.len().min(8));
    start.iter().position(is_line_end).or_else(|| Some(start.len() + memchr::memchr2(b'\n', b'\r', rest)?))
}

impl<R: Read> Lines<R> {
    pub(in crate::input) fn new(reader: R, notes: Notes) -> Self {
        let buffer = Vec::new();
        Self {
            reader,
            notes,
            buffer,
            is_exhausted: false,
            piece: 0..0,
            next: 0,
            number: 0,
            offset: 0,
            goes_on: false,
        }
    }

    /// Goes to the next line or piece, and says whether there is one.
    pub fn advance(&mut self) -> io::Result<bool> {
        (self.number, self.offset) =
            if self.goes_on { (self.number, self.offset + self.piece.len()) } else { (self.number + 1, 0) };
        let mut length = 0;
        loop {
            let ahead = &self.buffer[self.next..];
            let unseen = &ahead[length..ahead.len().min(MAX_PIECE)];
            length += line_end(unseen).unwrap_or(unseen.len());
            if self.is_exhausted || ahead.len() > length + LOOKAHEAD {
                break;
            }
            self.buffer.drain(..std::mem::take(&mut self.next));
            self.piece = 0..0;
            self.is_exhausted = read_up_to(&mut self.reader, BLOCK, &mut self.buffer)? < BLOCK;
        }
        let (piece, after) = self.buffer[self.next..].split_at(length);
        self.goes_on = after.first().is_some_and(|byte| !is_line_end(byte));
        let ending = if after.starts_with(b"\r\n") { 2 } else { after.len().min((!self.goes_on).into()) };
        if self.goes_on {
            let last = |ends: &[u8]| piece.iter().rev().take(LOOKAHEAD).position(|byte| ends.contains(byte));
            length -= last(b" \t;").or_else(|| last(b",|:)]}")).unwrap_or(0);
        }
        self.piece = self.next..self.next + length;
        self.next = self.piece.end + ending;
        Ok(length + ending > 0)
    }

    pub fn skip(&mut self, lines: usize) -> io::Result<()> {
        for _ in 0..lines {
            while self.advance()? && self.goes_on {}
        }
        self.piece.start = self.piece.end;
        Ok(())
    }

    pub fn text(&self) -> &[u8] {
        &self.buffer[self.piece.clone()]
    }

    /// The piece with its line end.
    pub fn ended_text(&self) -> &[u8] {
        &self.buffer[self.piece.start..self.next]
    }

    /// What follows, as far as it has been read and is too far from the end to sign off.
    pub fn ahead(&self) -> &[u8] {
        self.buffer.get(self.next..self.buffer.len().saturating_sub(LOOKAHEAD + 1)).unwrap_or_default()
    }

    /// Goes on by so many whole `lines` of what is [ahead](Self::ahead), which have so many `bytes`. The piece is then empty.
    pub fn pass_over(&mut self, lines: usize, bytes: usize) {
        self.number += lines as u64;
        self.next += bytes;
        self.piece = self.next..self.next;
    }

    /// Whether the piece is all of its line.
    pub fn is_whole(&self) -> bool {
        self.offset == 0 && !self.goes_on
    }

    /// Whether the input stops in this piece, with no line end.
    pub fn is_unended(&self) -> bool {
        self.is_exhausted && self.piece.end == self.buffer.len()
    }

    /// If this line and the few after it end the input and all are prose, passes over them with a note.
    pub fn signs_off(&mut self, is_prose: impl Fn(&str) -> bool) -> bool {
        if self.buffer.len() - self.piece.end > LOOKAHEAD
            || !self.is_whole()
            || self.text().trim_ascii().is_empty()
        {
            return false;
        }
        let rest = String::from_utf8_lossy(&self.buffer[self.piece.start..]);
        let lines = rest.split(['\n', '\r']).map(|line| line.trim_matches([' ', '\t', '\x1a']));
        let lines: Vec<&str> = lines.filter(|line| !line.is_empty()).collect();
        match lines[..] {
            _ if lines.len() > MAX_SIGN_OFF_LINES || !lines.iter().all(|line| is_prose(line)) => {
                return false;
            }
            [] => {}
            [line] => {
                self.notes.add(format!("The last line, {}, is not data and was passed over.", quoted(line)))
            }
            [first, ..] => self.notes.add(format!(
                "The last {} lines, from {} on, are not data and were passed over.",
                lines.len(),
                quoted(first)
            )),
        }
        self.piece = self.buffer.len()..self.buffer.len();
        self.next = self.buffer.len();
        true
    }

    /// Notes that the input was cut off in this piece, which is not used `from` there on.
    pub fn cut_off(&self, from: usize) {
        let rest = quoted(String::from_utf8_lossy(&self.text()[from..]).trim());
        self.notes.add(format!("The last line was cut off, so {rest} was passed over."));
    }

    pub fn note(&self, note: impl Into<Message>) {
        self.notes.add(note);
    }

    /// The line and column of a byte of the piece.
    pub fn place(&self, at: usize) -> (u64, usize) {
        (self.number, self.offset + at + 1)
    }

    pub fn error(&self, at: usize, why: impl Into<Message>) -> io::Error {
        error_at(self.place(at), why)
    }
}

pub fn error_at((line, column): (u64, usize), why: impl Into<Message>) -> io::Error {
    invalid(message!("line {line}, column {column}: {}", why))
}

/// The user's `bytes` in backquotes, for a message.
pub fn shown(bytes: &[u8]) -> String {
    quoted(&String::from_utf8_lossy(bytes))
}
