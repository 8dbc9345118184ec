//! What several tests have in common.

pub(super) mod backlog;
pub(super) mod bias;
pub(super) mod circle;
pub(super) mod collisions;
pub(super) mod dither;
pub(super) mod grid;
pub(super) mod interval;
pub(super) mod leak;
pub(super) mod limits;
pub(super) mod matrices;
pub(super) mod occupancy;
pub(super) mod orders;
pub(super) mod packing;
pub(super) mod parameters;
pub(super) mod points;
pub(super) mod reduction;
pub(super) mod relation;
pub(super) mod shuffle;
pub(super) mod statistic;
pub(super) mod stored;
pub(super) mod streak;
pub(super) mod tally;
pub(super) mod uniformity;
pub(super) mod whole;
pub(super) mod whole_string;
pub(super) mod windows;
