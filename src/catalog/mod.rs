//! The tests. Each is one file, and one line in the `KINDS` of its folder.

mod birthday_spacings;
mod bit_frequency;
mod bit_match;
mod byte_frequency;
mod close_pairs;
mod collision;
mod coupon_collector;
mod exact_spectral;
mod float_frequency;
mod gap;
mod gcd;
mod hamming_independence;
mod learned_wave;
mod linear_complexity;
mod matrix_rank;
mod maximum_of_t;
mod modular_patterns;
mod monotone_runs;
mod overlapping_collision;
mod overlapping_serial;
mod periodogram;
mod permutation;
mod permutation_collision;
mod poker;
mod random_walk;
mod rank_deficit;
mod repeat_distance;
mod repeated_blocks;
mod runs;
mod runs_up;
mod sample_correlation;
mod sample_mean;
mod sample_product;
mod savir;
mod serial;
mod sparse_wave;
mod spectral_sequence;
mod spectral_tuples;
mod sum_collector;
mod weight_distribution;
mod weight_patterns;
mod word_collision;
mod xor_difference;

mod contract;
mod nist;
mod parts;
pub(crate) mod replicated;
mod strings;
#[cfg(test)]
mod testing;
#[cfg(test)]
mod tests;

use contract::build;
pub(crate) use contract::{Accumulator, Bits, Built, Input, Intake, Kind, Needs, Test, WordOf};
pub(crate) use nist::Cut;
pub(crate) use parts::backlog::Chore;
pub(crate) use parts::limits::Refusal;
pub(crate) use parts::statistic::{Judgement, Statistic, Summand};

/// Every kind of test, in the order in which they are listed.
pub(crate) fn kinds() -> impl Iterator<Item = &'static Kind> + Clone {
    [KINDS, strings::KINDS, nist::KINDS].into_iter().flatten().copied()
}

const KINDS: &[&Kind] = &[
    // Spectra.
    &exact_spectral::KIND,
    &spectral_sequence::KIND,
    &spectral_tuples::KIND,
    &periodogram::KIND,
    // Hidden recurrences.
    &learned_wave::KIND,
    &sparse_wave::KIND,
    &linear_complexity::KIND,
    &matrix_rank::KIND,
    &rank_deficit::KIND,
    &xor_difference::KIND,
    // Frequencies.
    &bit_frequency::KIND,
    &byte_frequency::KIND,
    &float_frequency::KIND,
    &serial::KIND,
    &overlapping_serial::KIND,
    // Points that meet.
    &collision::KIND,
    &overlapping_collision::KIND,
    &word_collision::KIND,
    &birthday_spacings::KIND,
    &close_pairs::KIND,
    &bit_match::KIND,
    &repeated_blocks::KIND,
    // Waits and variety.
    &gap::KIND,
    &repeat_distance::KIND,
    &poker::KIND,
    &coupon_collector::KIND,
    // Order.
    &runs_up::KIND,
    &monotone_runs::KIND,
    &permutation::KIND,
    &permutation_collision::KIND,
    &maximum_of_t::KIND,
    // Arithmetic.
    &sample_mean::KIND,
    &sample_product::KIND,
    &sample_correlation::KIND,
    &sum_collector::KIND,
    &savir::KIND,
    &gcd::KIND,
    &modular_patterns::KIND,
    // Bits and their weights.
    &runs::KIND,
    &weight_distribution::KIND,
    &weight_patterns::KIND,
    &hamming_independence::KIND,
    &random_walk::KIND,
];
