//! Tests that look for a linear rule in the output.

mod block_wave;
mod carry_wave;
mod coarse_triples;
mod far_difference;
mod learned_wave;
mod linear_complexity;
mod matrix_rank;
mod prime_complexity;
mod rank_deficit;
mod rotated_line;
mod rotated_wave;
mod sparse_wave;
mod summed_wave;
mod xor_difference;

use crate::catalog::Family;

pub(super) const FAMILY: Family = Family {
    name: "Hidden recurrences",
    finds: "A rule that gives a value from earlier ones, by sums or by XOR. Congruential, lagged and \
        shift-register generators obey one, so they can be predicted however even they look.",
    kinds: &[
        &learned_wave::KIND,
        &sparse_wave::KIND,
        &carry_wave::KIND,
        &block_wave::KIND,
        &rotated_wave::KIND,
        &rotated_line::KIND,
        &summed_wave::KIND,
        &coarse_triples::KIND,
        &linear_complexity::KIND,
        &prime_complexity::KIND,
        &matrix_rank::KIND,
        &rank_deficit::KIND,
        &xor_difference::KIND,
        &far_difference::KIND,
    ],
};
