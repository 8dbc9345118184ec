//! Which words a test will read. It can be asked while a thread has the test.

use super::rounds::RoundSchedule;
use crate::battery::Thinning;

pub(super) struct WantedWords {
    /// The word at which the test's pass starts.
    pub offset: u64,
    pub pattern: ReadPattern,
}

/// Its positions count from the start of the pass.
#[derive(Clone, Copy, Debug)]
pub(super) enum ReadPattern {
    /// Every word from this one on.
    From(u64),
    Stretches(Thinning),
    Rounds(RoundSchedule),
}

impl WantedWords {
    /// The first word that it reads from `position` on. Positions must not go back.
    pub fn next_from(&mut self, position: u64) -> u64 {
        let position = position.saturating_sub(self.offset);
        let next = match &mut self.pattern {
            ReadPattern::From(first) => position.max(*first),
            ReadPattern::Stretches(thinning) => thinning.next_read(position),
            ReadPattern::Rounds(schedule) => {
                while schedule.end() <= position {
                    schedule.advance();
                }
                position.max(schedule.start)
            }
        };
        self.offset + next
    }
}
