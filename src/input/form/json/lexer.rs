//! The plain values of JSON, one at a time, each with the key that it is under.
//!
//! `serde_json` can only push a document at a visitor, and the words of a run are pulled.

use std::io::{self, BufReader, Bytes, Read};

use crate::input::form::parts::lines::error_at;
use crate::input::form::parts::notation::MAX_TOKEN;

const MAX_DEPTH: usize = 64;

/// An array or object that is open.
struct NestingLevel {
    closer: u8,
    /// The length of the path at its start.
    path: usize,
    values: usize,
}

pub(super) struct Lexer<R> {
    bytes: Bytes<BufReader<R>>,
    ahead: Option<u8>,
    place: (u64, usize),
    /// The lines before the JSON.
    titles: u64,
    levels: Vec<NestingLevel>,
    expects_key: bool,
    /// The keys that lead to the value, each after a dot.
    pub path: Vec<u8>,
    /// The value, without quotes and cut to just over the longest number, and where it starts.
    pub value: Vec<u8>,
    pub start: (u64, usize),
    /// The length of the last array of values within an array, until it is taken.
    pub row: Option<usize>,
}

impl<R: Read> Lexer<R> {
    pub fn new(reader: R, titles: usize) -> Self {
        Self {
            bytes: BufReader::with_capacity(1 << 16, reader).bytes(),
            ahead: None,
            place: (1, 0),
            titles: titles as u64,
            levels: Vec::new(),
            expects_key: false,
            path: Vec::new(),
            value: Vec::new(),
            start: (1, 1),
            row: None,
        }
    }

    /// Whether an array or object is still open.
    pub fn is_open(&self) -> bool {
        !self.levels.is_empty()
    }

    fn byte(&mut self) -> io::Result<Option<u8>> {
        if self.ahead.is_some() {
            return Ok(self.ahead.take());
        }
        let byte = self.bytes.next().transpose()?;
        self.place =
            if byte == Some(b'\n') { (self.place.0 + 1, 0) } else { (self.place.0, self.place.1 + 1) };
        Ok(byte)
    }

    /// Goes to the next value, and says whether there is one. One that the end of the input cuts is none.
    pub fn advance(&mut self) -> io::Result<bool> {
        while let Some(byte) = self.byte()? {
            self.start = self.place;
            match byte {
                _ if self.place.0 <= self.titles => {}
                b' ' | b'\t' | b'\n' | b'\r' | b':' | 0x1a => {}
                b',' => self.expects_key = self.levels.last().is_some_and(|level| level.closer == b'}'),
                b'[' | b'{' => self.open(byte)?,
                b']' | b'}' => self.close(byte)?,
                _ if !self.token(byte)? => break,
                _ if std::mem::take(&mut self.expects_key) => {
                    self.path.truncate(self.levels.last().map_or(0, |level| level.path));
                    self.path.push(b'.');
                    self.path.extend(&self.value);
                }
                _ => {
                    if let Some(level) = self.levels.last_mut() {
                        level.values += 1;
                    }
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    fn open(&mut self, opener: u8) -> io::Result<()> {
        if self.levels.len() == MAX_DEPTH {
            return Err(error_at(
                self.start,
                format_args!("the JSON is nested more than {MAX_DEPTH} deep, which is the limit"),
            ));
        }
        self.expects_key = opener == b'{';
        self.levels.push(NestingLevel {
            closer: if self.expects_key { b'}' } else { b']' },
            path: self.path.len(),
            values: 0,
        });
        Ok(())
    }

    fn close(&mut self, closer: u8) -> io::Result<()> {
        let level = self.levels.pop().filter(|level| level.closer == closer);
        let level = level.ok_or_else(|| error_at(self.start, "this bracket closes nothing in the JSON"))?;
        if closer == b']' && level.values > 0 && self.levels.last().is_none_or(|outer| outer.closer == b']') {
            self.row = Some(level.values);
        }
        self.path.truncate(level.path);
        self.expects_key = false;
        Ok(())
    }

    /// Reads a string, which Python may have put in single quotes, or a bare word. Says whether it is whole.
    fn token(&mut self, first: u8) -> io::Result<bool> {
        let is_string = matches!(first, b'"' | b'\'') && self.is_open();
        self.value.clear();
        if !is_string {
            self.value.push(first);
        }
        let mut is_escaped = false;
        while let Some(byte) = self.byte()? {
            if is_string && byte == first && !is_escaped {
                return Ok(true);
            } else if !is_string
                && matches!(byte, b' ' | b'\t' | b'\n' | b'\r' | b',' | b':' | b'[' | b']' | b'{' | b'}')
            {
                self.ahead = Some(byte);
                return Ok(true);
            }
            is_escaped = byte == b'\\' && !is_escaped;
            if self.value.len() <= MAX_TOKEN {
                self.value.push(byte);
            }
        }
        Ok(!self.is_open())
    }
}
