//! Tests that read the stream as one string of bits.

mod appearance_spacings;
mod bit_autocorrelation;
mod bit_runs;
mod complexity_jumps;
mod fourier;
mod hamming_correlation;
mod hamming_weight;
mod lempel_ziv;
mod longest_run;
mod string_periods;

mod halving;
mod pieces;
mod whole;

use crate::catalog::Family;

pub(super) const FAMILY: Family = Family {
    name: "Strings of bits",
    finds: "Flaws of the stream as one string, whatever its words: runs, periods, correlation at a \
        distance, and a string that compresses.",
    kinds: &[
        &appearance_spacings::KIND,
        &complexity_jumps::KIND,
        &lempel_ziv::KIND,
        &fourier::KIND,
        &longest_run::KIND,
        &string_periods::KIND,
        &hamming_weight::KIND,
        &hamming_correlation::KIND,
        &bit_runs::KIND,
        &bit_autocorrelation::KIND,
    ],
};
