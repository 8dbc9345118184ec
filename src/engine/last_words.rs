//! The end of an input that cannot be read again.

use std::collections::VecDeque;

use crate::kernels::{LaneList, Lanes};

/// The last so many words of the input are kept, for a last round of the tests that are repeated.
pub(super) const LAST_WORDS: usize = 1 << 18;

#[derive(Default)]
pub(super) struct LastWords {
    bytes: VecDeque<u8>,
    /// The bytes of a word, once there has been a block.
    size: Option<usize>,
}

impl LastWords {
    pub fn extend(&mut self, words: Lanes) {
        let most = LAST_WORDS * words.size();
        let new = &words.bytes()[words.bytes().len().saturating_sub(most)..];
        self.bytes.drain(..(self.bytes.len() + new.len()).saturating_sub(most));
        self.bytes.extend(new);
        self.size = Some(words.size());
    }

    pub fn widened(mut self) -> Vec<u64> {
        let Some(size) = self.size else { return Vec::new() };
        let mut words = LaneList::zeroed(self.bytes.len() / size, size);
        words.lanes_mut().bytes().copy_from_slice(self.bytes.make_contiguous());
        words.lanes().widened()
    }
}
