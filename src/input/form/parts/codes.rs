//! Tokens that use base64's characters and yet are not base64, so that their bytes would fail however sound they are.

use crate::message::{Message, message};
use crate::options::FORMAT;
use crate::text::{listed, quoted};

/// So many symbols of sound base64 have no `+`, `/`, `-` or `_` once in 10^7 times.
pub const ENOUGH_SYMBOLS: usize = 512;
/// So many sound tokens have a given symbol at one place once in 2^48 times.
const ENOUGH_TOKENS: usize = 8;

/// What shows that these `tokens` are not plain base64, and what to do about it.
pub fn other_code(tokens: &[&str]) -> Option<Message> {
    // The last may have been cut off.
    let whole = tokens.split_last().map_or(tokens, |(_, others)| others);
    let shared = if whole.len() >= ENOUGH_TOKENS { shared_places(whole) } else { Vec::new() };
    let prefix = shared.iter().zip(0..).take_while(|&(&place, index)| place == index).count();
    let is_separator = |place: usize| matches!(whole[0].as_bytes()[place], b'-' | b'_');
    let is_padded = tokens.iter().any(|token| token.ends_with('='));
    let is_named = (0..prefix).any(is_separator)
        || !is_padded && whole.first().is_some_and(|first| (3..first.len() / 2).contains(&prefix));
    let mut signs: Vec<String> = Vec::new();
    if is_named && prefix < whole[0].len() {
        let start = quoted(&String::from_utf8_lossy(&whole[0].as_bytes()[..prefix]));
        signs.push(format!("all start with {start}"));
    }
    if shared[prefix..].iter().any(|&place| is_separator(place)) {
        signs.push("have separators at fixed places".into());
    }
    let mut counts = [0; 256];
    for token in tokens {
        let varying = token.bytes().enumerate().filter(|(place, _)| shared.binary_search(place).is_err());
        varying.for_each(|(_, symbol)| counts[usize::from(symbol)] += 1);
    }
    signs.extend(smaller_alphabet(&counts).map(|size| format!("use only {size} characters of the 64")));
    (!signs.is_empty()).then(|| {
        message!(
            "its tokens {}; test them as they are written, with {}",
            listed(&signs),
            FORMAT.with("token")
        )
    })
}

/// The places at which all have the same character.
fn shared_places(tokens: &[&str]) -> Vec<usize> {
    let first = tokens[0].as_bytes();
    let is_shared =
        |&place: &usize| tokens.iter().all(|token| token.as_bytes().get(place) == Some(&first[place]));
    (0..first.len()).filter(is_shared).collect()
}

/// The number of characters, if they are letters and digits alone that come about equally often. Base64 of flawed bytes
/// may lack symbols too, but then uses the others unevenly.
fn smaller_alphabet(counts: &[usize; 256]) -> Option<usize> {
    let used: Vec<usize> = counts.iter().copied().filter(|&count| count > 0).collect();
    let all: usize = used.iter().sum();
    let mean = all as f64 / used.len() as f64;
    let is_even = used.iter().all(|&count| (count as f64 - mean).abs() < mean + 5.0 * mean.sqrt());
    let lacks_symbols = b"+/-_".iter().all(|&symbol| counts[usize::from(symbol)] == 0);
    let size = used.len() - usize::from(counts[usize::from(b'=')] > 0);
    (all >= ENOUGH_SYMBOLS && size >= 16 && is_even && lacks_symbols).then_some(size)
}
