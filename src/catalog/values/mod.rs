//! Tests of the values as the user knows them: faces of a die, fractions, deviates of a law, shuffles.

mod fraction_grid;
mod law_fit;
mod law_tails;
mod shuffle_patterns;
mod shuffle_places;
mod shuffle_trend;
mod value_counts;
mod value_gaps;
mod value_pairs;
mod value_scaling;
mod value_shape;

mod parts;

use crate::catalog::Family;

pub(super) const FAMILY: Family = Family {
    name: "Values",
    finds: "A loaded die, modulo bias, a coarse grid, a clipped tail, an unfair shuffle. Most join a run only if the \
        input has values of their kind. All judge an input of any length.",
    kinds: &[
        &value_counts::KIND,
        &value_shape::KIND,
        &value_scaling::KIND,
        &value_pairs::KIND,
        &value_gaps::KIND,
        &fraction_grid::KIND,
        &law_fit::KIND,
        &law_tails::KIND,
        &shuffle_places::KIND,
        &shuffle_patterns::KIND,
        &shuffle_trend::KIND,
    ],
};
