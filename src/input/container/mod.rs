//! The first stage: takes off the wrappings. A new container is a file here, and a line in `CONTAINERS`.

mod foreign;
#[cfg(feature = "formats")]
mod gzip;
mod kind;
#[cfg(feature = "formats")]
mod tar;

use std::io::{self, Read};

use super::bytes::{Notes, Peeked, skip};
use crate::message::{Message, message};
use crate::options::Reading;
use kind::Container;

const CONTAINERS: &[Container] = &[
    #[cfg(feature = "formats")]
    gzip::CONTAINER,
    #[cfg(feature = "formats")]
    tar::CONTAINER,
];
/// Wrappings could otherwise be nested without end.
const MAX_DEPTH: usize = 8;
/// A file is checked ahead of the run if it unpacks to less than this.
const MAX_CHECKED: u64 = 1 << 30;

/// The wrappings that have been taken off.
#[derive(Default)]
pub(super) struct Wrappings {
    /// In words, the outermost first.
    pub told: String,
    pub have_checksum: bool,
    depth: usize,
}

impl Wrappings {
    pub fn add(&mut self, told: &str) -> Result<(), Message> {
        self.told += told;
        self.depth += 1;
        if self.depth > MAX_DEPTH {
            return Err(message!(
                "it has more than {MAX_DEPTH} layers of gzip, tar or other encodings, which is the limit; unpack it first"
            ));
        }
        Ok(())
    }

    /// What is inside all the containers that `input` is in.
    pub fn unpack<'a>(&mut self, mut input: Peeked<'a>, reading: &Reading) -> Result<Peeked<'a>, Message> {
        while let Some(container) = CONTAINERS.iter().find(|container| (container.recognise)(&input)) {
            self.add(container.told)?;
            self.have_checksum |= container.has_checksum;
            input = (container.unpack)(input)?;
        }
        foreign::refuse(&input.head, reading).map(|()| input)
    }
}

/// Reads a file through for the sake of its checksums, and says whether they were all reached.
pub(super) fn verify(file: impl Read, reading: &Reading) -> Result<bool, Message> {
    let mut wrappings = Wrappings::default();
    let input = wrappings.unpack(Peeked::new(file, Notes::default())?, reading)?;
    if !wrappings.have_checksum {
        return Ok(false);
    }
    match skip(&mut input.reader(), MAX_CHECKED) {
        Ok(goes_on) => Ok(!goes_on),
        // It may still be being written, and a run that gets so far will say so.
        Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => Ok(false),
        Err(error) => Err(error.into()),
    }
}
