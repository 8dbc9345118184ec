//! For blocks too long to be handed over whole.

/// Cuts the values where blocks end.
pub(super) struct Pieces {
    words: usize,
    /// The words that the current block still takes.
    left: usize,
}

impl Pieces {
    /// For blocks of so many `words`.
    pub fn new(words: usize) -> Self {
        Self { words, left: words }
    }

    /// Takes the next piece off `values`, and says whether it ends its block.
    #[inline(always)]
    pub fn next<'a>(&mut self, values: &mut &'a [u64]) -> Option<(&'a [u64], bool)> {
        let piece = values.split_off(..self.left.min(values.len())).filter(|piece| !piece.is_empty())?;
        let is_last = piece.len() == self.left;
        self.left = if is_last { self.words } else { self.left - piece.len() };
        Some((piece, is_last))
    }
}
