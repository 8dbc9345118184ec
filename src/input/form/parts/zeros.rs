//! A roulette wheel's `00` and `000`, which are pockets of their own and no way to write 0.

use super::notation::Notation;
use crate::message::{Message, message};
use crate::options::{RANGE, Reading};

/// The highest plain number on a wheel.
const TOP: i128 = 36;

/// The notation of `tokens` that were taken to be in this one. It is an error if `00` would be read as a 0 that it is not.
pub fn settled(notation: Notation, tokens: &[&str], reading: &Reading) -> Result<Notation, Message> {
    let count = |zeros: &str| tokens.iter().filter(|token| **token == zeros).count();
    let single = count("0");
    let double = count("00");
    if double == 0 || !matches!(notation, Notation::Decimal | Notation::Mixed) {
        return Ok(notation);
    }
    let is_digit = |token: &str| matches!(token.as_bytes(), [b'1'..=b'9']);
    let are_bare = tokens.iter().any(|token| is_digit(token));
    let are_padded = tokens.iter().any(|token| token.strip_prefix('0').is_some_and(is_digit));
    let is_wheel =
        tokens.iter().filter_map(|token| token.parse().ok()).all(|value| (0..=TOP).contains(&value));
    let top = TOP + 1 + i128::from(count("000") > 0);
    let has_room =
        reading.range.is_some_and(|range| range.least == 0 && (top..=TOP + 2).contains(&range.most));
    if are_bare && are_padded {
        Ok(notation)
    } else if is_wheel && has_room && (single > 0 || are_bare) {
        Ok(Notation::Roulette)
    } else if is_wheel && single > 0 && reading.range.is_none_or(|range| range.most >= TOP) {
        Err(message!(
            "it has both 0 and 00, as a roulette wheel does; give {}, and 00 is read as 37{}",
            RANGE.with(format_args!("0..{top}")),
            if top > TOP + 1 { " and 000 as 38" } else { "" }
        ))
    } else if single > 0 && 4 * double >= single {
        Err("it has both 0 and 00. If they differ, give 00 a number of its own, and if not, write it as 0"
            .into())
    } else {
        Ok(notation)
    }
}
