//! Tests that look for a rule in the output.

mod block_wave;
mod carry_wave;
mod coarse_triples;
mod far_difference;
mod far_leak;
mod leak_search;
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
use crate::evidence::Identified;

pub(super) const FAMILY: Family = Family {
    name: "Hidden recurrences",
    finds: "A rule that gives a value from earlier ones, by sums or by XOR. Congruential, lagged and \
        shift-register generators obey one, so they can be predicted however even they look. Small nonlinear generators \
        obey one more often than not.",
    kinds: &[
        &learned_wave::KIND,
        &leak_search::KIND,
        &far_leak::KIND,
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

/// A matrix generator of n values has an order of about n², and the smallest in use has 8.
const LEAST_MATRIX_ORDER: u64 = 32;

/// Whether a failed test of this `kind` speaks of another sort of generator than the one that was `named`.
pub(crate) fn is_wrong_guess(kind: &str, named: &Identified) -> bool {
    let is_of = |families: &[&str]| families.contains(&named.family.as_str());
    let guesses = [
        (&sparse_wave::KIND, is_of(&["lagged", "swb", "mrg"])),
        (&carry_wave::KIND, is_of(&["mwc", "cmwc", "swb"])),
        (&block_wave::KIND, is_of(&["mrg"]) && named.order >= LEAST_MATRIX_ORDER && named.weight > 3),
        (&rotated_wave::KIND, false),
        (&rotated_line::KIND, false),
        (&summed_wave::KIND, false),
        (&coarse_triples::KIND, false),
        (&xor_difference::KIND, false),
    ];
    // One bit that is a shift register says nothing of the others.
    !is_of(&["gf2"]) && guesses.iter().any(|(guesser, is_right)| guesser.name == kind && !is_right)
}
