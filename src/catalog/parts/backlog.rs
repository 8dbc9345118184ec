//! Work that a test can leave to another thread while it reads on.

use std::sync::{Arc, LazyLock};

/// Work that any thread may do, or none: whoever needs its result first does it otherwise.
pub(crate) type Chore = Box<dyn FnOnce() + Send>;

type Pending<T> = Arc<LazyLock<T, Box<dyn FnOnce() -> T + Send>>>;

/// The results of successive rounds. Only the latest can be pending, so two rounds at most are in memory.
pub(crate) struct Backlog<T> {
    rounds: Vec<Pending<T>>,
    is_offered: bool,
}

impl<T: Clone + Send + Sync + 'static> Backlog<T> {
    pub fn new() -> Self {
        Self { rounds: Vec::new(), is_offered: true }
    }

    pub fn len(&self) -> usize {
        self.rounds.len()
    }

    pub fn push(&mut self, work: impl FnOnce() -> T + Send + 'static) {
        if let Some(previous) = self.rounds.last() {
            LazyLock::force(previous);
        }
        self.rounds.push(Arc::new(LazyLock::new(Box::new(work))));
        self.is_offered = false;
    }

    /// The latest round's work, once.
    pub fn chore(&mut self) -> Option<Chore> {
        let is_new = !std::mem::replace(&mut self.is_offered, true);
        let pending = Arc::clone(self.rounds.last().filter(|_| is_new)?);
        Some(Box::new(move || _ = LazyLock::force(&pending)))
    }

    pub fn results(&self) -> Vec<T> {
        self.rounds.iter().map(|round| LazyLock::force(round).clone()).collect()
    }
}
