//! Cursors that stand at the end of a block. To go on with one saves a jump, which can cost more than a block.

use std::collections::VecDeque;

use crate::words::{Cursor, Places};

pub(super) struct CursorCache {
    places: Places,
    /// Each with the word that it stands at, the oldest first.
    idle: VecDeque<(u64, Cursor)>,
}

/// A cursor that is due at some word. Any jump is left to the thread that reads it, so that no lock is held for that.
pub(super) enum PendingCursor {
    Ready(Cursor),
    Jump(Places, u64),
}

impl CursorCache {
    pub fn new(places: Places) -> Self {
        Self { places, idle: VecDeque::new() }
    }

    /// The bytes that hold a word.
    pub fn word_size(&self) -> usize {
        self.places.format.bytes()
    }

    pub fn take(&mut self, position: u64) -> PendingCursor {
        let found = self.idle.iter().position(|(stands_at, _)| *stands_at == position);
        match found.and_then(|index| self.idle.remove(index)) {
            Some((_, cursor)) => PendingCursor::Ready(cursor),
            None => PendingCursor::Jump(self.places.clone(), position),
        }
    }

    /// Keeps a cursor that stands at `position`, and drops the oldest if there are then more than `most`.
    pub fn put(&mut self, position: u64, cursor: Cursor, most: usize) {
        self.idle.push_back((position, cursor));
        if self.idle.len() > most {
            self.idle.pop_front();
        }
    }
}

impl PendingCursor {
    pub fn open(self) -> Cursor {
        match self {
            Self::Ready(cursor) => cursor,
            Self::Jump(places, position) => places.cursor(position),
        }
    }
}
