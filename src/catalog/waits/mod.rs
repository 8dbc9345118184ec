//! Tests of how long it takes for a value to come, or to come again.

mod coupon_collector;
mod gap;
mod pair_repeats;
mod poker;
mod repeat_distance;

use crate::catalog::Family;

pub(super) const FAMILY: Family = Family {
    name: "Waits and variety",
    finds: "Values that come back too soon or too late, and groups with too many or too few different \
        ones: a source that remembers what it has just given.",
    kinds: &[&gap::KIND, &repeat_distance::KIND, &pair_repeats::KIND, &poker::KIND, &coupon_collector::KIND],
};
