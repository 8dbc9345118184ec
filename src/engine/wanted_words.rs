//! Which words a job will read. It can be asked while a thread has the job.

use crate::battery::{Extent, Thinning};

pub(super) struct WantedWords {
    /// The word at which its pass starts.
    pub offset: u64,
    pub pattern: Pattern,
}

pub(super) enum Pattern {
    Stretches(Thinning),
    /// Rounds of so many `words`, of which the next has this `start`.
    Rounds {
        extent: Extent,
        start: u64,
        words: u64,
    },
}

impl WantedWords {
    /// The first word that it reads from `position` on. Positions must not go back.
    pub fn next_from(&mut self, position: u64) -> u64 {
        let position = position.saturating_sub(self.offset);
        self.offset
            + match &mut self.pattern {
                Pattern::Stretches(thinning) => thinning.next_read(position),
                Pattern::Rounds { extent, start, words } => {
                    while *start + *words <= position {
                        *start = extent.next_round(*start + *words, *words).unwrap_or(u64::MAX / 2);
                    }
                    position.max(*start)
                }
            }
    }
}
