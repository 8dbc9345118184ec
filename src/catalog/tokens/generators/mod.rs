//! Recognises the generator behind tokens, by a relation that its outputs obey. None of this recovers a state.
//!
//! `picks` reads the tokens in the ways that programs make them. The other files each hold one sort of generator.

mod additive;
mod congruential;
mod known;
mod picks;
mod shift_register;
mod twister;

use crate::words::outcomes::Tokens;
pub(super) use known::Recognised;
use known::Search;

/// The generator that these `tokens` show most clearly, if any, and the number of checks that were made. A token is the
/// characters of its random places.
pub(super) fn recognise(layout: &Tokens, tokens: &[Vec<u8>]) -> (Option<Recognised>, usize) {
    let mut search = Search::default();
    for symbols in picks::symbols(layout, tokens) {
        shift_register::check(&symbols, &mut search);
        congruential::check_low_bit(&symbols, &mut search);
    }
    let readings: Vec<picks::Picks> =
        layout.orders.iter().flat_map(|order| picks::in_order(layout, tokens, order)).collect();
    for picks in &readings {
        twister::check(picks, &mut search);
        additive::check(picks, &mut search);
        congruential::check_scaled(picks, &mut search);
    }
    congruential::check_remainders(&readings, &mut search);
    (search.best, search.checks)
}
