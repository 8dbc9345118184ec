//! Tests that count ones.

mod hamming_independence;
mod random_walk;
mod runs;
mod weight_distribution;
mod weight_patterns;

use crate::catalog::Family;

pub(super) const FAMILY: Family = Family {
    name: "Bits and their weights",
    finds: "Dependence between the numbers of ones in nearby words or blocks, as when a generator mixes \
        its state too little at each step.",
    kinds: &[
        &runs::KIND,
        &weight_distribution::KIND,
        &weight_patterns::KIND,
        &hamming_independence::KIND,
        &random_walk::KIND,
    ],
};
