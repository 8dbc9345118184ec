//! The blocks that are on their way to the tests. Each is filled again once all its readers have had it.

use std::sync::Arc;

use super::super::block::Block;

/// The pool has so many blocks for each thread. The memory budget allows for them.
pub(in crate::engine) const THREAD_BLOCKS: usize = 8;

/// A block's place in the pool.
#[derive(Clone, Copy)]
pub(super) struct BlockId(usize);

pub(super) struct BlockPool {
    blocks: Vec<PooledBlock>,
    capacity: usize,
}

#[derive(Default)]
struct PooledBlock {
    /// `None` while it is being made.
    block: Option<Arc<Block>>,
    /// The tests that have yet to read it.
    readers: usize,
    /// The thread that made it, and so may have it in cache.
    maker: usize,
}

impl PooledBlock {
    fn is_free(&self) -> bool {
        self.readers == 0 && self.block.is_some()
    }
}

impl BlockPool {
    pub fn new(capacity: usize) -> Self {
        Self { blocks: Vec::new(), capacity }
    }

    /// A block to be filled, if possible one that is in this thread's cache. It is `None` if all are in use.
    pub fn take(&mut self, thread: usize) -> Option<(BlockId, Block)> {
        let free = self.blocks.iter().enumerate().filter(|(_, pooled)| pooled.is_free());
        let index = match free.min_by_key(|(_, pooled)| pooled.maker != thread) {
            Some((index, _)) => index,
            None if self.blocks.len() >= self.capacity => return None,
            None => {
                self.blocks.push(PooledBlock::default());
                self.blocks.len() - 1
            }
        };
        let pooled = &mut self.blocks[index];
        pooled.maker = thread;
        let block = pooled.block.take().and_then(Arc::into_inner).unwrap_or_default();
        Some((BlockId(index), block))
    }

    /// Gives back a block that is ready to be read.
    pub fn put(&mut self, id: BlockId, block: Block) {
        self.blocks[id.0].block = Some(Arc::new(block));
    }

    /// The block, once it is ready.
    pub fn get(&self, id: BlockId) -> Option<&Arc<Block>> {
        self.blocks[id.0].block.as_ref()
    }

    /// Keeps the block for one more test.
    pub fn hold(&mut self, id: BlockId) {
        self.blocks[id.0].readers += 1;
    }

    pub fn release(&mut self, id: BlockId) {
        self.blocks[id.0].readers -= 1;
    }
}
