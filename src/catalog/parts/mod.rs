//! What several tests have in common.

pub(super) mod grid;
pub(super) mod interval;
pub(super) mod limits;
pub(super) mod occupancy;
pub(super) mod statistic;
pub(super) mod tally;
