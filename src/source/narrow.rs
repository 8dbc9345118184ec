//! Words that use only their low bits.

use std::io;

use super::Stream;

/// Ends a stream at the first word that does not fit in `bits` bits.
pub(super) struct Narrow<'a> {
    stream: Box<dyn Stream + 'a>,
    bits: u32,
    passed: u64,
    error: Option<io::Error>,
}

impl<'a> Narrow<'a> {
    pub fn new(stream: Box<dyn Stream + 'a>, bits: u32) -> Self {
        Self { stream, bits, passed: 0, error: None }
    }
}

impl Stream for Narrow<'_> {
    fn fill(&mut self, words: &mut [u64]) -> usize {
        let mut filled = self.stream.fill(words);
        let too_wide = |word: &u64| word.unbounded_shr(self.bits) != 0;
        if too_wide(&words[..filled].iter().fold(0, |all, word| all | word)) {
            filled = words.iter().take_while(|word| !too_wide(word)).count();
            let (number, word, bits) = (self.passed + filled as u64 + 1, words[filled], self.bits);
            let message = format!("word {number} is {word:#x}, which does not fit in {bits} bits");
            self.error = Some(io::Error::new(io::ErrorKind::InvalidData, message));
        }
        self.passed += filled as u64;
        filled
    }

    fn ending(&mut self) -> io::Result<usize> {
        self.error.take().map_or_else(|| self.stream.ending(), Err)
    }
}
