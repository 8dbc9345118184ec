//! Tests of what programs draw beyond plain numbers: weighted outcomes, draws, directions, and samples that should be alike.

mod draw_counts;
mod draw_patterns;
mod like_sample;
mod outcome_counts;
mod outcome_gaps;
mod outcome_pairs;
mod sphere_caps;
mod sphere_harmonics;
mod sphere_length;

#[cfg(test)]
mod testing;

use crate::catalog::Family;

pub(super) const FAMILY: Family = Family {
    name: "Outcomes",
    finds: "A loot table with wrong odds or a pity timer, a lottery that favours some numbers, directions that crowd at the \
        poles, a new version whose values differ from the old. Each joins a run only if the input has outcomes of its kind.",
    kinds: &[
        &outcome_counts::KIND,
        &outcome_gaps::KIND,
        &outcome_pairs::KIND,
        &draw_counts::KIND,
        &draw_patterns::KIND,
        &sphere_length::KIND,
        &sphere_harmonics::KIND,
        &sphere_caps::KIND,
        &like_sample::KIND,
    ],
};
