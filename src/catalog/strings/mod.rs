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

use super::Kind;

pub(super) const KINDS: &[&Kind] = &[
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
];
