//! gzip: one member or several, with any padding between and after them.

use std::io::{self, BufRead, BufReader, Read};

use flate2::bufread::GzDecoder;

use super::kind::{Container, MAX_PADDING};
use crate::input::bytes::{Peeked, invalid};
use crate::message::Message;

pub(super) const CONTAINER: Container = Container { told: "gzipped ", has_checksum: true, recognise, unpack };

/// What tapes, flash memory, modems and editors put after a file.
const PADDING: &[u8] = b"\0\xff\x1a\n\r ";

/// Random bytes start like gzip once in 2^27 times, so the rest of the header must be as usual, or the head unpack.
fn recognise(input: &Peeked) -> bool {
    let is_usual = matches!(input.head.get(8..10), Some([0 | 2 | 4, ..=13 | 255]));
    let unpacks = || io::copy(&mut GzDecoder::new(&input.head[..]).take(1 << 12), &mut io::sink()).is_ok();
    matches!(input.head[..], [0x1f, 0x8b, 8, ..=0x1f, ..]) && (is_usual || unpacks())
}

fn unpack(input: Peeked) -> Result<Peeked, Message> {
    input.through(|reader, _| Members(Some(GzDecoder::new(BufReader::with_capacity(1 << 16, reader)))))
}

struct Members<R>(Option<GzDecoder<R>>);

impl<R: BufRead> Read for Members<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = &mut self.0 {
            let count = member.read(buffer).map_err(explained)?;
            if count > 0 || buffer.is_empty() {
                return Ok(count);
            }
            let goes_on = reaches_member(member.get_mut())?;
            self.0 =
                if goes_on { self.0.take().map(|member| GzDecoder::new(member.into_inner())) } else { None };
        }
        Ok(0)
    }
}

fn explained(error: io::Error) -> io::Error {
    match error.kind() {
        io::ErrorKind::UnexpectedEof => io::Error::new(error.kind(), "its gzip data is cut short"),
        io::ErrorKind::InvalidInput => invalid(format!("its gzip data is damaged: {error}")),
        _ => error,
    }
}

/// Passes over padding, and says whether another member follows.
fn reaches_member(reader: &mut impl BufRead) -> io::Result<bool> {
    let mut passed = 0;
    while passed <= MAX_PADDING {
        let bytes = match reader.fill_buf() {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
            other => other?,
        };
        let padding = bytes.iter().take_while(|byte| PADDING.contains(byte)).count();
        match bytes.first() {
            None => return Ok(false),
            Some(0x1f) => return Ok(true),
            _ if padding == 0 => {
                return Err(invalid(
                    "other bytes follow its gzip data; to test the gzip data alone, pipe it through zcat",
                ));
            }
            _ => reader.consume(padding),
        }
        passed += padding as u64;
    }
    Err(invalid("more than 256 MiB of padding follow its gzip data, which is the limit"))
}
