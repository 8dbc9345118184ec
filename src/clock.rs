//! The limit on the time of a run. It decides where the run stops, and nothing else.

use std::fmt;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

/// Once the time is over, a reader has so long to complete the words that it was asked for. Its bytes are then cut off.
const LAST_READ: Duration = Duration::from_millis(100);
/// The tests have a tenth of the time and this much more to judge the last words. Work that has begun by then is still
/// finished.
const LAST_LOOK: Duration = Duration::from_millis(200);
/// If that work goes on for this long beyond the tenth, a program should not wait for it.
const LAST_WORK: Duration = Duration::from_millis(600);

/// Where the time of a run was over.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Stop {
    /// The bytes of the words that were tested.
    pub bytes: u64,
    /// If a slow input was cut off between two words, the bytes that it had given.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub input_bytes: Option<u64>,
}

/// Its clones share one state.
#[derive(Clone, Debug, Default)]
pub(crate) struct Clock(Arc<Mutex<State>>);

#[derive(Clone, Copy, Debug, Default)]
enum Limit {
    #[default]
    None,
    Time {
        allowed: Duration,
        deadline: Instant,
    },
    /// That of the run that this one repeats.
    Recorded(Stop),
}

#[derive(Debug, Default)]
struct State {
    limit: Limit,
    /// The bytes that a reader has given, and whether it was cut off there.
    input_bytes: u64,
    is_input_cut: bool,
}

impl Clock {
    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Makes it as new, for another run.
    pub fn reset(&self) {
        *self.state() = State::default();
    }

    /// Allows so much time from this `start` on.
    pub fn start_at(&self, start: Instant, allowed: Duration) {
        self.state().limit = Limit::Time { allowed, deadline: start + allowed };
    }

    /// Takes the limit away, and gives the time that it allowed.
    pub fn suspend(&self) -> Option<Duration> {
        let (_, allowed) = self.time_left()?;
        self.state().limit = Limit::None;
        Some(allowed)
    }

    /// Makes the run end where another did, however long that takes.
    pub fn replay(&self, stop: Stop) {
        self.state().limit = Limit::Recorded(stop);
    }

    /// The time that is left, and all that was allowed.
    pub fn time_left(&self) -> Option<(Duration, Duration)> {
        let Limit::Time { allowed, deadline } = self.state().limit else { return None };
        Some((deadline.saturating_duration_since(Instant::now()), allowed))
    }

    pub fn is_over(&self) -> bool {
        self.state().is_past(|_| Duration::ZERO)
    }

    /// Whether it is too late to judge the words since the last look.
    pub fn is_overdue(&self) -> bool {
        self.state().is_past(|allowed| allowed / 10 + LAST_LOOK)
    }

    /// Whether the run should have ended by now.
    pub fn is_overrun(&self) -> bool {
        self.state().is_past(|allowed| allowed / 10 + LAST_WORK)
    }

    /// The bytes of words after which a run that is replayed ends, unless its reader ends it.
    pub fn recorded_bytes(&self) -> Option<u64> {
        match self.state().limit {
            Limit::Recorded(Stop { bytes, input_bytes: None }) => Some(bytes),
            _ => None,
        }
    }

    /// How many more bytes a reader may give. With 0 it is cut off.
    pub fn input_allowance(&self) -> u64 {
        let mut state = self.state();
        let allowance = match state.limit {
            Limit::Recorded(Stop { input_bytes: Some(bytes), .. }) => bytes.saturating_sub(state.input_bytes),
            _ if state.is_past(|_| LAST_READ) => 0,
            _ => u64::MAX,
        };
        state.is_input_cut |= allowance == 0;
        allowance
    }

    pub fn count_input(&self, bytes: usize) {
        self.state().input_bytes += bytes as u64;
    }

    pub fn input_bytes(&self) -> u64 {
        self.state().input_bytes
    }

    /// The bytes after which a reader was cut off, if it was.
    pub fn input_cut(&self) -> Option<u64> {
        let state = self.state();
        state.is_input_cut.then_some(state.input_bytes)
    }
}

/// Within the error of a reader: the clock has cut it off. Whatever wraps the values then ends too, and is not damaged.
#[derive(Debug)]
pub(crate) struct CutOff;

impl fmt::Display for CutOff {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("the time is over")
    }
}

impl std::error::Error for CutOff {}

/// How much to ask of a source at a time, so that the clock is looked at often. A slow one could take minutes for a block.
pub(crate) struct Pace {
    portion: usize,
}

impl Pace {
    const LEAST: usize = 8;
    const MOST: usize = 1 << 24;
    const TIME: Duration = Duration::from_millis(20);

    pub fn new() -> Self {
        Self { portion: Self::LEAST }
    }

    /// Lets `draw` take up to so many of the things that are `wanted`. It is all of them unless the `clock` runs.
    pub fn draw<T>(&mut self, clock: &Clock, wanted: usize, draw: impl FnOnce(usize) -> T) -> T {
        if clock.time_left().is_none() {
            return draw(wanted);
        }
        let began = Instant::now();
        let portion = self.portion.min(wanted);
        let drawn = draw(portion);
        let next = if began.elapsed() < Self::TIME { self.portion.max(2 * portion) } else { portion / 2 };
        self.portion = next.next_multiple_of(Self::LEAST).clamp(Self::LEAST, Self::MOST);
        drawn
    }
}

impl State {
    /// Whether the deadline lies further back than the `grace`, which may depend on the time allowed.
    fn is_past(&self, grace: impl Fn(Duration) -> Duration) -> bool {
        matches!(self.limit, Limit::Time { allowed, deadline } if Instant::now() >= deadline + grace(allowed))
    }
}
