//! Brings tokens to one length, with a byte for each character.
//!
//! Tokens of different lengths are cut into fields at their separators. A field that is a number gets its leading zeros
//! back. Of any other field that varies in length, the start is kept.

use std::collections::BTreeMap;

use crate::message::Message;
use crate::words::outcomes::TokenCharacters;
use crate::words::outcomes::alphabets::orders;

/// No token is longer.
const MAX_LENGTH: usize = 1024;

pub(super) struct Shape {
    pub characters: TokenCharacters,
    /// Whether half the tokens have a minus sign before them, which is taken off.
    is_signed: bool,
    pub fields: Vec<Field>,
}

pub(super) struct Field {
    /// The separator after it, unless it is the last, or its `width` says where it ends.
    end: Option<u8>,
    /// Its characters in the shape.
    pub width: usize,
    pub fit: Fit,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Fit {
    Exact,
    /// With this zero before it.
    Padded(u8),
    /// It has up to so many characters more.
    Cut(usize),
}

/// The value that all have, but for a sign-off, a cut line, or one in 200.
fn usual<T: Ord + Copy>(all: impl Iterator<Item = T>) -> Option<T> {
    let mut counts = BTreeMap::new();
    all.for_each(|value| *counts.entry(value).or_insert(0) += 1);
    let total: usize = counts.values().sum();
    let (value, count) = counts.into_iter().max_by_key(|entry| entry.1)?;
    (total - count <= 1 + total / 200).then_some(value)
}

impl Shape {
    pub fn of(sample: &[Vec<u8>], stated: &[char]) -> Result<Self, Message> {
        let mut foreign: Vec<char> = sample
            .iter()
            .flat_map(|token| {
                String::from_utf8_lossy(token)
                    .chars()
                    .filter(|character| !character.is_ascii())
                    .collect::<Vec<_>>()
            })
            .collect();
        foreign.extend(stated.iter().filter(|character| !character.is_ascii()));
        foreign.sort_unstable();
        foreign.dedup();
        if foreign.len() > 127 || sample.iter().any(|token| token.len() > MAX_LENGTH) {
            return Err(format!("a token has at most {MAX_LENGTH} bytes, and all have at most 127 characters beyond ASCII; put one on each line").into());
        }
        let signed = sample.iter().filter(|token| token.starts_with(b"-")).count();
        let is_signed = (3 * sample.len()..7 * sample.len()).contains(&(10 * signed));
        let mut shape = Self { characters: TokenCharacters(foreign), is_signed, fields: Vec::new() };
        let tokens: Vec<Vec<u8>> =
            sample.iter().filter_map(|token| Some(shape.coded(token)?.into_owned())).collect();
        shape.fields = fields(&tokens);
        Ok(shape)
    }

    /// The byte that stands for a character.
    pub fn code(&self, character: char) -> Option<u8> {
        if character.is_ascii() {
            Some(character as u8)
        } else {
            Some(128 + self.characters.0.binary_search(&character).ok()? as u8)
        }
    }

    #[inline]
    fn coded<'t>(&self, token: &'t [u8]) -> Option<std::borrow::Cow<'t, [u8]>> {
        let token = if self.is_signed { token.strip_prefix(b"-").unwrap_or(token) } else { token };
        if token.is_ascii() {
            return Some(token.into());
        }
        String::from_utf8_lossy(token)
            .chars()
            .map(|character| self.code(character))
            .collect::<Option<Vec<u8>>>()
            .map(Into::into)
    }

    /// Writes a `token` in this shape, and says whether it has it.
    #[inline]
    pub fn fit(&self, token: &[u8], shaped: &mut Vec<u8>) -> bool {
        let Some(token) = self.coded(token) else { return false };
        let mut rest = &token[..];
        shaped.clear();
        for (index, &Field { end, width, fit }) in self.fields.iter().enumerate() {
            let length = match end {
                Some(separator) => rest.iter().position(|&character| character == separator),
                None => Some(if index + 1 == self.fields.len() { rest.len() } else { width }),
            };
            let Some(field) = length.and_then(|length| rest.split_off(..length)) else { return false };
            match fit {
                Fit::Padded(zero) if field.len() <= width => {
                    shaped.extend(std::iter::repeat_n(zero, width - field.len()))
                }
                Fit::Cut(_) if field.len() >= width => {}
                _ if field.len() == width => {}
                _ => return false,
            }
            shaped.extend(&field[..field.len().min(width)]);
            shaped.extend(end.and_then(|_| rest.split_off_first()));
        }
        true
    }
}

fn fields(tokens: &[Vec<u8>]) -> Vec<Field> {
    let exact = |width| Field { end: None, width, fit: Fit::Exact };
    if let Some(length) = usual(tokens.iter().map(Vec::len)) {
        return vec![exact(length)];
    }
    let is_shared = |at: &usize| usual(tokens.iter().map(|token| token.get(*at))).flatten().is_some();
    let prefix = (0..).take_while(is_shared).count();
    let mut rests: Vec<&[u8]> = tokens.iter().filter_map(|token| token.get(prefix..)).collect();
    let is_separator = |character: &u8| {
        let count = |rest: &&[u8]| rest.iter().filter(|&other| other == character).count();
        character.is_ascii_punctuation() && usual(rests.iter().map(count)).is_some()
    };
    let separators: Vec<u8> = rests[rests.len() / 2].iter().copied().filter(is_separator).collect();
    let mut fields = vec![exact(prefix)];
    for end in separators.into_iter().map(Some).chain([None]) {
        let cut =
            |rest: &'_ [u8]| rest.iter().position(|&character| Some(character) == end).unwrap_or(rest.len());
        let texts: Vec<&[u8]> = rests.iter().map(|rest| &rest[..cut(rest)]).collect();
        rests = rests.iter().map(|rest| rest.get(cut(rest) + 1..).unwrap_or_default()).collect();
        fields.push(Field { end, ..field(&texts) });
    }
    fields
}

fn field(texts: &[&[u8]]) -> Field {
    let mut lengths: Vec<usize> = texts.iter().map(|text| text.len()).collect();
    lengths.sort_unstable();
    let longest = lengths[lengths.len() - 1];
    let (width, fit) = if let Some(length) = usual(lengths.iter().copied()) {
        (length, Fit::Exact)
    } else if let Some(zero) = zero_of_numbers(texts, longest) {
        (longest, Fit::Padded(zero))
    } else {
        // The last character before an early end is often uneven, as the last digit of a fraction is.
        let width = lengths[(lengths.len() / 50).max(1)].saturating_sub(1);
        (width, Fit::Cut(longest - width))
    };
    Field { end: None, width, fit }
}

/// The digit 0, if the `texts` vary in length as uniform numbers without leading zeros do.
fn zero_of_numbers(texts: &[&[u8]], longest: usize) -> Option<u8> {
    let distinct = |characters: &mut dyn Iterator<Item = u8>| {
        Vec::from_iter(std::collections::BTreeSet::from_iter(characters))
    };
    let digits = distinct(&mut texts.iter().flat_map(|text| text.iter().copied()));
    let first = distinct(&mut texts.iter().filter(|text| text.len() == longest).map(|text| text[0]));
    let shorter = |by: usize| texts.iter().filter(|text| text.len() + by <= longest).count() as f64;
    let is_within = |count: f64, due: f64| count <= due + 4.0 * due.sqrt() + 3.0;
    // Each first digit stands for as many numbers as there are shorter ones, but the last may stand for fewer.
    let fits = is_within(shorter(2), 1.5 * shorter(1) / digits.len() as f64)
        && (first.len() == 1
            || is_within(shorter(1), (texts.len() as f64 - shorter(1)) / (first.len() - 1) as f64));
    let reach = |order: &Vec<u8>| order.iter().rposition(|digit| first.contains(digit));
    let possible = orders(&digits).into_iter().filter(|order| !first.contains(&order[0]));
    possible.min_by_key(reach).filter(|_| fits).map(|order| order[0])
}
