//! The blocks that are on their way to the jobs.

use std::sync::Arc;

use super::super::block::Block;

/// There are so many shelves for each thread.
pub(in crate::engine) const THREAD_BLOCKS: usize = 8;

pub(super) struct BlockPool {
    shelves: Vec<Shelf>,
    pub most: usize,
}

#[derive(Default)]
struct Shelf {
    /// `None` while its block is being made.
    block: Option<Arc<Block>>,
    /// The jobs that have yet to read it.
    readers: usize,
    maker: usize,
}

impl BlockPool {
    pub fn new(most: usize) -> Self {
        Self { shelves: Vec::new(), most }
    }

    /// A free shelf and its block, to be filled again: if possible one that is in this thread's cache.
    pub fn take(&mut self, thread: usize) -> Option<(usize, Block)> {
        let free =
            self.shelves.iter().enumerate().filter(|(_, shelf)| shelf.readers == 0 && shelf.block.is_some());
        let index = match free.min_by_key(|(_, shelf)| shelf.maker != thread) {
            Some((index, _)) => index,
            None if self.shelves.len() >= self.most => return None,
            None => {
                self.shelves.push(Shelf::default());
                self.shelves.len() - 1
            }
        };
        self.shelves[index].maker = thread;
        Some((index, self.shelves[index].block.take().and_then(Arc::into_inner).unwrap_or_default()))
    }

    pub fn put(&mut self, shelf: usize, block: Block) {
        self.shelves[shelf].block = Some(Arc::new(block));
    }

    /// Its block, once that is ready.
    pub fn get(&self, shelf: usize) -> Option<&Arc<Block>> {
        self.shelves[shelf].block.as_ref()
    }

    /// Keeps the block for one more job.
    pub fn hold(&mut self, shelf: usize) {
        self.shelves[shelf].readers += 1;
    }

    pub fn release(&mut self, shelf: usize) {
        self.shelves[shelf].readers -= 1;
    }
}
