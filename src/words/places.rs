//! Streams that any thread can read from any word on: those of files, and of generators that can jump.

use std::fs::File;
use std::io::{self, Read};
use std::sync::Arc;

use super::{Format, RawReader, Stream};

/// A stream from some word on.
pub(crate) type Cursor = Box<dyn Stream + Send>;

#[derive(Clone)]
pub(crate) struct Places {
    /// How many there are.
    pub words: u64,
    /// One that holds each.
    pub format: Format,
    cursor: Arc<dyn Fn(u64) -> Cursor + Send + Sync>,
}

impl Places {
    pub fn endless(format: Format, cursor: impl Fn(u64) -> Cursor + Send + Sync + 'static) -> Self {
        Self { words: u64::MAX, format, cursor: Arc::new(cursor) }
    }

    /// The raw words of a file of so many `bytes`.
    pub fn of_file(file: File, bytes: u64, format: Format, big_endian: bool) -> Self {
        let file = Arc::new(file);
        let size = format.bytes() as u64;
        let cursor = move |word: u64| -> Cursor {
            Box::new(RawReader::new(
                FileTail { file: Arc::clone(&file), offset: word * size, bytes },
                format,
                big_endian,
            ))
        };
        Self { words: bytes / size, format, cursor: Arc::new(cursor) }
    }

    /// The stream after so many words.
    pub fn cursor(&self, position: u64) -> Cursor {
        (self.cursor)(position)
    }
}

/// A file from `offset` to where it ended when it was opened.
struct FileTail {
    file: Arc<File>,
    offset: u64,
    bytes: u64,
}

impl Read for FileTail {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let wanted = (self.bytes - self.offset).min(buffer.len() as u64) as usize;
        let count = read_at(&self.file, &mut buffer[..wanted], self.offset)?;
        if count == 0 && wanted > 0 {
            return Err(io::Error::other("it has become shorter during the run"));
        }
        self.offset += count as u64;
        Ok(count)
    }
}

/// Reads from this `offset` of a file that others read too.
#[cfg(unix)]
pub(crate) fn read_at(file: &File, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
    std::os::unix::fs::FileExt::read_at(file, buffer, offset)
}

/// Windows moves the file's position, which is put back before another thread can see it.
#[cfg(windows)]
pub(crate) fn read_at(mut file: &File, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
    static TURN: std::sync::Mutex<()> = std::sync::Mutex::new(());
    let _turn = TURN.lock();
    let position = io::Seek::stream_position(&mut file)?;
    let count = std::os::windows::fs::FileExt::seek_read(file, buffer, offset)?;
    io::Seek::seek(&mut file, io::SeekFrom::Start(position)).map(|_| count)
}
