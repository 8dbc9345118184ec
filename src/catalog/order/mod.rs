//! Tests that only compare values with each other.

mod maximum_of_t;
mod monotone_runs;
mod permutation;
mod permutation_collision;
mod runs_up;

use crate::catalog::Family;

pub(super) const FAMILY: Family = Family {
    name: "Order",
    finds: "Values that rise and fall in the wrong patterns, which would bias a sort, a shuffle or a \
        maximum.",
    kinds: &[
        &runs_up::KIND,
        &monotone_runs::KIND,
        &permutation::KIND,
        &permutation_collision::KIND,
        &maximum_of_t::KIND,
    ],
};
