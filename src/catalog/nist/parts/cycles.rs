//! The cycles of a random walk: its stretches from 0 back to 0. The last may be unfinished.

use super::SequenceOutcome;

/// The standard wants so many. Its other bound, 0.005·√n, is lower for every length that is allowed.
const MIN_CYCLES: u64 = 500;

/// The states from -`reach` to `reach`, without 0.
pub(crate) fn states(reach: i64) -> impl Iterator<Item = i64> {
    (-reach..=reach).filter(|&state| state != 0)
}

pub(crate) fn titles(reach: i64) -> Vec<String> {
    states(reach).map(|state| format!("x = {state:+}")).collect()
}

/// The chance that a cycle which is at `state` comes there again.
pub(crate) fn again(state: i64) -> f64 {
    1.0 - 0.5 / state.abs() as f64
}

/// The chance that a cycle which is at `position` comes to `state` later on.
pub(crate) fn reaches(position: i64, state: i64) -> f64 {
    if position == state { again(state) } else { (position as f64 / state as f64).clamp(0.0, 1.0) }
}

/// Too few `cycles` give NIST no p-value. They still join the pool, which leaving them out would bias.
pub(crate) fn if_enough(cycles: u64, outcome: SequenceOutcome) -> SequenceOutcome {
    let too_few = || Err(format!("needs {MIN_CYCLES} cycles, had {cycles}"));
    if cycles >= MIN_CYCLES { outcome } else { SequenceOutcome { standard: too_few(), ..outcome } }
}
