//! What the tests of values have in common.

pub(super) mod deck;
pub(super) mod deviates;
pub(super) mod faces;
