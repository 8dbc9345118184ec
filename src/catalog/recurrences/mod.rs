//! Tests that look for a linear rule in the output.

mod far_difference;
mod learned_wave;
mod linear_complexity;
mod matrix_rank;
mod rank_deficit;
mod sparse_wave;
mod xor_difference;

use crate::catalog::Family;

pub(super) const FAMILY: Family = Family {
    name: "Hidden recurrences",
    finds: "A rule that gives a value from earlier ones, by sums or by XOR. Congruential, lagged and \
        shift-register generators obey one, so they can be predicted however even they look.",
    kinds: &[
        &learned_wave::KIND,
        &sparse_wave::KIND,
        &linear_complexity::KIND,
        &matrix_rank::KIND,
        &rank_deficit::KIND,
        &xor_difference::KIND,
        &far_difference::KIND,
    ],
};
