//! What people type and read: numbers, sizes, near misses, saved files.

mod decode;
mod number;
mod pairs;
mod probability;
mod table;

use std::borrow::Borrow;
use std::collections::BTreeMap;

pub(crate) use decode::decode;
pub(crate) use number::{format_count, format_exact_size, format_real, format_time};
pub use number::{format_size, parse_count, parse_integer, parse_size};
pub(crate) use number::{parse_big, parse_signed};
pub(crate) use pairs::{pair_key, pairs, quantity};
pub(crate) use probability::format_p;
pub(crate) use table::{Cells, Table, hanging, paragraph};

/// `"; did you mean …?"` if `typed` is close to one of `known`, and otherwise all of them.
pub(crate) fn suggest<'a>(typed: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let known: Vec<&str> = known.into_iter().collect();
    let typed = typed.chars().take(64).collect::<String>().to_lowercase();
    let closest = known
        .iter()
        .map(|name| (strsim::jaro_winkler(&typed, name), name))
        .max_by(|left, right| left.0.total_cmp(&right.0));
    match closest {
        Some((likeness, name)) if likeness > 0.8 => format!("; did you mean `{name}`?"),
        _ => format!("; choose from {}", known.join(", ")),
    }
}

/// Reads `key=value,key=value`, where each key is one of `keys` and comes once.
pub(crate) fn key_values<'a>(text: &'a str, keys: &[&str]) -> Result<BTreeMap<&'a str, &'a str>, String> {
    let mut values = BTreeMap::new();
    for argument in text.split_terminator(',') {
        let (key, value) =
            argument.split_once('=').ok_or(format!("{} is not key=value", quoted(argument)))?;
        let key = key.trim();
        if !keys.contains(&key) {
            return Err(format!(
                "there is no parameter {}{}",
                quoted(key),
                suggest(key, keys.iter().copied())
            ));
        } else if values.insert(key, value.trim()).is_some() {
            return Err(format!("`{key}` is given twice"));
        }
    }
    Ok(values)
}

/// `text` with its control characters spelt out, so that it cannot steer a terminal or break a table.
pub fn printable(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for character in text.chars() {
        if character.is_control() {
            shown.extend(character.escape_default());
        } else {
            shown.push(character);
        }
    }
    shown
}

/// The user's `text` in backquotes for a message, cut short if it is long.
pub(crate) fn quoted(text: &str) -> String {
    match text.char_indices().nth(80) {
        Some((end, _)) => format!("`{}…`", printable(&text[..end])),
        None => format!("`{}`", printable(text)),
    }
}

/// One of the user's labels for a sentence or a table, cut short if it is long.
pub(crate) fn shortened(label: &str) -> String {
    match label.char_indices().nth(40) {
        Some((end, _)) => format!("{}…", printable(&label[..end])),
        None => printable(label),
    }
}

/// A short piece of a file name that is safe on every system, whatever `text` holds.
pub(crate) fn slug(text: &str) -> String {
    let pieces: Vec<&str> =
        text.split(|c: char| !c.is_ascii_alphanumeric()).filter(|piece| !piece.is_empty()).collect();
    if pieces.is_empty() { "unnamed".into() } else { pieces.join("_").chars().take(40).collect() }
}

/// "1 test", "2 tests".
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// "a", "a and b", "a, b and c".
pub(crate) fn listed<S: Borrow<str>>(items: &[S]) -> String {
    match items {
        [] => String::new(),
        [only] => only.borrow().into(),
        [others @ .., last] => format!("{} and {}", others.join(", "), last.borrow()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn suggests_a_near_miss_and_lists_otherwise() {
        assert_eq!(suggest("Pokker", ["gap", "poker"]), "; did you mean `poker`?");
        assert_eq!(suggest("zzz", ["gap", "poker"]), "; choose from gap, poker");
    }

    #[test]
    fn control_characters_are_spelt_out() {
        assert_eq!(printable("é\x1b[2J\n"), "é\\u{1b}[2J\\n");
    }
}
