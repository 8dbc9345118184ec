//! Work that a test can leave to another thread while it reads on.

use std::sync::{Arc, LazyLock};

/// Work that any thread may do, or none: whoever needs its result first does it otherwise.
pub(crate) type DeferredWork = Box<dyn FnOnce() + Send>;

type Pending<T> = Arc<LazyLock<T, Box<dyn FnOnce() -> T + Send>>>;

/// The results of successive rounds. Only one can be pending, so two rounds at most are in memory.
pub(crate) struct Backlog<T> {
    rounds: Vec<Pending<T>>,
    /// The round that was last left to others, and whether it has been offered to them.
    left: Option<usize>,
    is_offered: bool,
}

impl<T: Clone + Send + Sync + 'static> Backlog<T> {
    pub fn new() -> Self {
        Self { rounds: Vec::new(), left: None, is_offered: true }
    }

    pub fn len(&self) -> usize {
        self.rounds.len()
    }

    pub fn push(&mut self, work: impl FnOnce() -> T + Send + 'static) {
        self.rounds.push(Arc::new(LazyLock::new(Box::new(work))));
        let latest = self.rounds.len() - 1;
        // Rather than wait for the thread that has an earlier round, it does this one itself.
        if self.left.is_some_and(|round| LazyLock::get(&self.rounds[round]).is_none()) {
            LazyLock::force(&self.rounds[latest]);
        } else {
            self.left = Some(latest);
            self.is_offered = false;
        }
    }

    /// The work of the round that is left to others, once.
    pub fn deferred_work(&mut self) -> Option<DeferredWork> {
        if self.is_offered {
            return None;
        }
        self.is_offered = true;
        let pending = Arc::clone(&self.rounds[self.left?]);
        Some(Box::new(move || _ = LazyLock::force(&pending)))
    }

    pub fn results(&self) -> Vec<T> {
        self.rounds.iter().map(|round| LazyLock::force(round).clone()).collect()
    }
}
