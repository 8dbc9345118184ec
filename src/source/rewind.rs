//! A way back to the first byte of a source that was opened before its battery was known.
//!
//! Some batteries take their sizes from the input, and have it read in their own way. They need its bytes again.

use std::cell::RefCell;
use std::io::{self, Cursor, Read};
use std::path::PathBuf;
use std::rc::Rc;

/// Where a source's bytes can be had from the first. It holds only until a word has been drawn.
pub(crate) enum Rewind<'a> {
    File(PathBuf),
    Reader(Box<dyn Read + 'a>),
}

/// A reader that keeps a copy of what it gives, until it is [rewound](Self::rewound). Its clones share both.
#[derive(Clone)]
pub(super) struct Recorded<'a>(Rc<RefCell<Recording<'a>>>);

struct Recording<'a> {
    reader: Box<dyn Read + 'a>,
    given: Option<Vec<u8>>,
}

impl<'a> Recorded<'a> {
    pub fn new(reader: impl Read + 'a) -> Self {
        Self(Rc::new(RefCell::new(Recording { reader: Box::new(reader), given: Some(Vec::new()) })))
    }

    /// Ends the recording, and gives what was recorded and then the rest.
    pub fn rewound(self) -> Rewind<'a> {
        let given = self.0.borrow_mut().given.take().unwrap_or_default();
        Rewind::Reader(Box::new(Cursor::new(given).chain(self)))
    }
}

impl Read for Recorded<'_> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let mut recording = self.0.borrow_mut();
        let count = recording.reader.read(bytes)?;
        if let Some(given) = &mut recording.given {
            given.extend(&bytes[..count]);
        }
        Ok(count)
    }
}
