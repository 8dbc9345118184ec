//! What the user calls the items of a shuffle or a draw, which are numbered from 0 here.

use std::ops::Range;

use crate::text::shortened;

#[derive(Clone)]
pub(crate) enum ItemNames {
    /// Numbers from this one on.
    From(i128),
    Labels(Vec<String>),
}

impl ItemNames {
    pub fn name(&self, item: usize) -> String {
        match self {
            Self::From(first) => (first + item as i128).to_string(),
            Self::Labels(labels) => shortened(&labels[item]),
        }
    }

    /// After "are": "6", "from 4 to 6".
    pub fn stretch(&self, items: Range<usize>) -> String {
        match items.len() {
            1 => self.name(items.start),
            _ => format!("from {} to {}", self.name(items.start), self.name(items.end - 1)),
        }
    }
}
