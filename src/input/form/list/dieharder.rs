//! The header that dieharder writes above its numbers.

use super::rows::TextRow;
use crate::input::form::parts::notation::Notation;
use crate::input::form::parts::survey::MAX_TITLES;
use crate::message::{Message, message};
use crate::text::quoted;

#[derive(Default)]
pub(super) struct DieharderHeader {
    pub notation: Option<Notation>,
    pub count: Option<u64>,
    pub bits: Option<u32>,
}

impl DieharderHeader {
    pub fn of(rows: &[TextRow]) -> Result<Self, Message> {
        let stated = |key| {
            rows.iter().take(MAX_TITLES).find_map(|row| row.text.trim().strip_prefix(key)).map(str::trim)
        };
        let kind = stated("type:");
        let count = stated("count:");
        let bits = stated("numbit:");
        let notation = match kind.filter(|kind| bits.is_some() || count.is_some() && kind.len() == 1) {
            None => None,
            Some("d" | "i" | "u") => Some(Notation::Decimal),
            Some("f" | "e" | "E" | "g") => Some(Notation::Float),
            Some("x" | "X") => Some(Notation::Hex),
            Some("o") => Some(Notation::Octal),
            Some("b") => Some(Notation::Binary),
            Some(other) => return Err(message!("{} is none of dieharder's types", quoted(other))),
        };
        let count = if notation.is_some() { count } else { None };
        let count = count.map(|count| count.parse().or(Err("`count` must be a whole number")));
        let bits = if notation == Some(Notation::Float) { None } else { bits };
        let bits = bits.map(|bits| {
            bits.parse().ok().filter(|bits| (1..=64).contains(bits)).ok_or("`numbit` must be from 1 to 64")
        });
        Ok(Self { notation, count: count.transpose()?, bits: bits.transpose()? })
    }
}
