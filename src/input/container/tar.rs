//! tar, of any flavour: its files one after another, if they are alike.
//!
//! The `tar` crate reads the headers. Its `Archive` only lends out entries, so it cannot be kept as one reader.

use std::io::{self, Read};

use tar::{EntryType, Header, PaxExtensions};

use super::kind::{Container, MAX_PADDING};
use crate::input::bytes::{Notes, Peeked, invalid, produced, read_block, read_up_to, skip};
use crate::input::unicode::{self, Unicode};
use crate::message::Message;
use crate::text::quoted;

pub(super) const CONTAINER: Container = Container { told: "tarred ", has_checksum: false, recognise, unpack };

/// A tar file is made of blocks of so many bytes.
const BLOCK: u64 = 512;
const MAX_EXTENSION: u64 = 1 << 20;

fn recognise(input: &Peeked) -> bool {
    let is_marked = |block: &[u8]| [b"ustar\0", b"ustar "].iter().any(|mark| block[257..].starts_with(*mark));
    input
        .head
        .get(..BLOCK as usize)
        .is_some_and(|block| block.contains(&0) && (is_marked(block) || is_header(block)))
}

/// The checksum counts its own field as blanks. Old programs summed signed bytes.
fn is_header(block: &[u8]) -> bool {
    let bytes = || block[..148].iter().chain(&[b' '; 8]).chain(&block[156..]);
    let sums =
        [bytes().map(|&byte| i64::from(byte)).sum(), bytes().map(|&byte| i64::from(byte as i8)).sum::<i64>()];
    Header::from_byte_slice(block).cksum().is_ok_and(|stated| sums.contains(&stated.into()))
}

fn unpack(input: Peeked) -> Result<Peeked, Message> {
    input.through(|reader, notes| {
        let mut files = Files { reader, notes, left: 0, padding: 0, first: None, count: 0 };
        produced(move |bytes| files.produce(bytes))
    })
}

struct Files<R> {
    reader: R,
    notes: Notes,
    /// The bytes that the current file has left, and those that fill its last block.
    left: u64,
    padding: u64,
    /// The name of the first file, and whether it is text.
    first: Option<(String, Option<Unicode>)>,
    count: u64,
}

impl<R: Read> Files<R> {
    fn produce(&mut self, bytes: &mut Vec<u8>) -> io::Result<bool> {
        if self.left > 0 {
            return read_block(&mut self.reader, &mut self.left, bytes)?
                .then_some(true)
                .ok_or_else(cut_short);
        }
        let Some(name) = self.next_file()? else {
            let (first, _) =
                self.first.as_ref().ok_or_else(|| invalid("it is a tar archive with no data in it"))?;
            if self.count > 1 {
                let count = self.count;
                let first = quoted(first);
                self.notes
                    .add(format!("The {count} files of the tar archive were read as one, from {first} on."));
            }
            return Ok(false);
        };
        read_block(&mut self.reader, &mut self.left, bytes)?;
        let text = unicode::recognise(bytes);
        let (first, first_text) = self.first.get_or_insert((name.clone(), text));
        if extension(first) != extension(&name) || *first_text != text {
            return Err(invalid(format!(
                "it is a tar archive of unlike files, {} and {}; pipe in the one to test, with tar -xOf ARCHIVE NAME",
                quoted(first),
                quoted(&name)
            )));
        }
        // The file before may lack its last line end.
        if self.count > 0 && text == Some(Unicode::Utf8) {
            bytes.insert(0, b'\n');
        }
        self.count += 1;
        Ok(true)
    }

    /// Goes to the start of the next file that has data, and returns its name.
    fn next_file(&mut self) -> io::Result<Option<String>> {
        let mut long_name = None;
        let mut long_size = None;
        while let Some(header) = self.header()? {
            let kind = header.entry_type();
            let size = header.entry_size().map_err(|_| damaged())?;
            if kind.is_gnu_longname() {
                long_name = self.extension(size)?.split(|&byte| byte == 0).next().map(<[u8]>::to_vec);
            } else if kind.is_pax_local_extensions() || kind.as_byte() == b'X' {
                for record in PaxExtensions::new(&self.extension(size)?).flatten() {
                    match record.key_bytes() {
                        b"path" => long_name = Some(record.value_bytes().to_vec()),
                        b"size" => long_size = record.value().ok().and_then(|size| size.parse().ok()),
                        key if key.starts_with(b"GNU.sparse.") => return Err(sparse()),
                        _ => {}
                    }
                }
            } else if kind.is_gnu_sparse() {
                return Err(sparse());
            } else if kind.is_gnu_longlink() {
                self.extension(size)?;
            } else {
                let name = long_name.take().unwrap_or_else(|| header.path_bytes().into());
                let name = String::from_utf8_lossy(&name);
                let size = long_size.take().unwrap_or(size);
                self.padding = size.wrapping_neg() % BLOCK;
                if matches!(kind, EntryType::Regular | EntryType::Continuous) && size > 0 && !is_litter(&name)
                {
                    self.left = size;
                    return Ok(Some(name.into()));
                } else if !kind.is_dir() && !skip(&mut self.reader, size)? {
                    return Err(cut_short());
                }
            }
        }
        Ok(None)
    }

    /// Blocks of zeros end an archive, but another may follow.
    fn header(&mut self) -> io::Result<Option<Header>> {
        skip(&mut self.reader, std::mem::take(&mut self.padding))?;
        let mut block = Vec::new();
        for _ in 0..MAX_PADDING / BLOCK {
            block.clear();
            let is_whole = read_up_to(&mut self.reader, BLOCK, &mut block)? == BLOCK;
            match (block.iter().all(|&byte| byte == 0), is_whole) {
                (true, true) => {}
                (true, false) => return Ok(None),
                (false, false) => return Err(cut_short()),
                _ if is_header(&block) => return Ok(Some(Header::from_byte_slice(&block).clone())),
                _ => return Err(damaged()),
            }
        }
        Err(invalid("more than 256 MiB of padding follow its tar data, which is the limit"))
    }

    /// The body of an entry that only says more about the next one.
    fn extension(&mut self, size: u64) -> io::Result<Vec<u8>> {
        if size > MAX_EXTENSION {
            return Err(invalid("a tar header in it is longer than 1 MiB, which is the limit"));
        }
        let mut body = Vec::new();
        self.padding = size.wrapping_neg() % BLOCK;
        (read_up_to(&mut self.reader, size, &mut body)? == size).then_some(body).ok_or_else(cut_short)
    }
}

fn base_name(path: &str) -> &str {
    path.rsplit('/').next().unwrap_or(path)
}

/// Parts that are numbered, as `capture.001` is, have none.
fn extension(path: &str) -> Option<String> {
    let (_, extension) = base_name(path).rsplit_once('.')?;
    extension.contains(char::is_alphabetic).then(|| extension.to_lowercase())
}

/// What macOS and Windows leave beside the user's files.
fn is_litter(path: &str) -> bool {
    let name = base_name(path);
    name.starts_with("._") || [".DS_Store", "Thumbs.db", "desktop.ini"].contains(&name)
}

fn cut_short() -> io::Error {
    io::Error::new(io::ErrorKind::UnexpectedEof, "its tar data is cut short")
}

fn damaged() -> io::Error {
    invalid("a tar header in it is damaged")
}

fn sparse() -> io::Error {
    invalid("it is a tar archive of a sparse file; pipe that in, with tar -xOf ARCHIVE")
}
