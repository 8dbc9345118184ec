//! The bytes of a function that makes whole values.

use std::io::{self, Read};

/// Values of every type fit in so many bytes without a rest.
const GROUP: usize = 8;

pub(super) struct Function<F> {
    fill: F,
    /// A group that was too long for the reader, of which so many bytes are `left`.
    spare: [u8; GROUP],
    left: usize,
}

impl<F> Function<F> {
    pub fn new(fill: F) -> Self {
        Self { fill, spare: [0; _], left: 0 }
    }
}

impl<F: FnMut(&mut [u8]) -> io::Result<()>> Read for Function<F> {
    fn read(&mut self, bytes: &mut [u8]) -> io::Result<usize> {
        let whole = bytes.len() / GROUP * GROUP;
        if self.left == 0 && whole > 0 {
            return (self.fill)(&mut bytes[..whole]).map(|()| whole);
        } else if self.left == 0 {
            (self.fill)(&mut self.spare)?;
            self.left = GROUP;
        }
        let count = (&self.spare[GROUP - self.left..]).read(bytes)?;
        self.left -= count;
        Ok(count)
    }
}
