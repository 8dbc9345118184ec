//! Tests of sparse points: how many coincide, and how close they come.

mod birthday_spacings;
mod bit_match;
mod close_pairs;
mod collision;
mod overlapping_collision;
mod repeated_blocks;
mod word_collision;

use crate::catalog::Family;

pub(super) const FAMILY: Family = Family {
    name: "Points that meet",
    finds: "Points that coincide or lie close more or less often than chance allows. They show a small \
        state, a coarse lattice or a repeated stretch, in spaces with too many cells to count.",
    kinds: &[
        &collision::KIND,
        &overlapping_collision::KIND,
        &word_collision::KIND,
        &birthday_spacings::KIND,
        &close_pairs::KIND,
        &bit_match::KIND,
        &repeated_blocks::KIND,
    ],
};
