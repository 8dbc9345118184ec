//! Tests that count how often each cell is hit.

mod bit_frequency;
mod byte_frequency;
mod float_frequency;
mod overlapping_serial;
mod parity_bias;
mod piece_counts;
mod serial;

use crate::catalog::Family;

pub(super) const FAMILY: Family = Family {
    name: "Frequencies",
    finds: "Bits, bytes or short tuples that come too often or too seldom, as from a biased device, a \
        stuck bit or a wrong conversion.",
    kinds: &[
        &bit_frequency::KIND,
        &byte_frequency::KIND,
        &float_frequency::KIND,
        &piece_counts::KIND,
        &parity_bias::KIND,
        &serial::KIND,
        &overlapping_serial::KIND,
    ],
};
