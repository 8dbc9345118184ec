//! Values gathered into the outcomes that they make up, such as the items of a draw.

use crate::state::{Keep, keeps};

pub(crate) struct Rows {
    width: usize,
    /// The start of an outcome whose other values are yet to come.
    partial: Vec<u64>,
    /// The outcomes that have been given out.
    pub count: u64,
}

impl Keep for Rows {
    keeps!(partial, count; width);
}

impl Rows {
    pub fn new(width: usize) -> Self {
        Self { width, partial: Vec::new(), count: 0 }
    }

    /// The values that it holds of an unfinished outcome.
    pub fn partial(&self) -> usize {
        self.partial.len()
    }

    /// Gives `each` the outcomes that these `values` complete.
    #[inline]
    pub fn take(&mut self, mut values: &[u64], mut each: impl FnMut(&[u64])) {
        if !self.partial.is_empty() {
            let missing = values.len().min(self.width - self.partial.len());
            self.partial.extend(values.split_off(..missing).unwrap_or_default());
            if self.partial.len() < self.width {
                return;
            }
            each(&self.partial);
            self.partial.clear();
            self.count += 1;
        }
        let rows = values.chunks_exact(self.width);
        self.partial.extend(rows.remainder());
        self.count += rows.len() as u64;
        rows.for_each(each);
    }
}
