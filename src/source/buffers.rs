//! The bytes of a function that fills buffers.

use std::io::{self, Read};

/// Each round has a buffer of every length up to this, and then a long one.
const SHORT: usize = 72;
const LONG: usize = 4099;

/// The lengths asked for follow a fixed cycle, so the bytes do not depend on how they are read.
pub(super) struct Buffers<F> {
    fill: F,
    round: Vec<u8>,
    given: usize,
}

impl<F: FnMut(&mut [u8])> Buffers<F> {
    pub fn new(fill: F) -> Self {
        Self { fill, round: Vec::new(), given: 0 }
    }
}

impl<F: FnMut(&mut [u8])> Read for Buffers<F> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        if self.given == self.round.len() {
            self.round.clear();
            self.given = 0;
            for length in (1..=SHORT).chain([LONG]) {
                // A byte that is left unwritten is then a zero, and not a random byte from before.
                let start = self.round.len();
                self.round.resize(start + length, 0);
                (self.fill)(&mut self.round[start..]);
            }
        }
        let count = (&self.round[self.given..]).read(bytes)?;
        self.given += count;
        Ok(count)
    }
}
