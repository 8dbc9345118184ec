//! The SHA-256 of an input, taken as it is read, so that it is the hash of what was assessed.

use std::io::{self, Read};

use sha2::{Digest, Sha256};

use crate::source::Origin;

pub(super) struct Hashed<R> {
    reader: R,
    hasher: Sha256,
    bytes: u64,
    has_ended: bool,
}

impl<R> Hashed<R> {
    pub fn new(reader: R) -> Self {
        Self { reader, hasher: Sha256::new(), bytes: 0, has_ended: false }
    }

    pub fn record_in(self, origin: &mut Origin) {
        origin.sha256 = Some(self.hasher.finalize().iter().map(|byte| format!("{byte:02x}")).collect());
        origin.hashed_bytes = (!self.has_ended).then_some(self.bytes);
    }
}

impl<R: Read> Read for Hashed<R> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let count = self.reader.read(bytes)?;
        self.hasher.update(&bytes[..count]);
        self.bytes += count as u64;
        self.has_ended |= count == 0 && !bytes.is_empty();
        Ok(count)
    }
}
