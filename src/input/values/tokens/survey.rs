//! What the first tokens show of the parts that all have.

use std::collections::{BTreeSet, HashSet};

use super::clock::counting_places;
use super::places::{Seen, completed, random_places, union};
use super::shape::{Fit, Shape};
use crate::message::{Message, message};
use crate::options::{ALPHABET, Alphabet};
use crate::text::{counted, listed};
use crate::words::outcomes::Tokens;
use crate::words::outcomes::alphabets::orders;

/// With fewer, a place could seem fixed or sorted by chance.
const LEAST_TOKENS: usize = 20;
/// Each character has a bit in a `u128`.
const MAX_ALPHABET: usize = 128;

pub(super) struct Survey {
    pub shape: Shape,
    pub tokens: Tokens,
    /// What each place of the shape is.
    pub parts: Vec<Part>,
    /// The tokens that all this rests on.
    pub surveyed: usize,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Part {
    Fixed(u8),
    Clock,
    Random,
}

impl Survey {
    pub fn of(sample: &[Vec<u8>], stated: Option<&Alphabet>) -> Result<Self, Message> {
        if sample.len() < LEAST_TOKENS {
            return Err(message!(
                "it has {}, and their parts show only in {LEAST_TOKENS} or more; put one on each line",
                counted(sample.len(), "token")
            ));
        }
        let shape = Shape::of(sample, &stated.map(|stated| stated.characters(&[])).unwrap_or_default())?;
        let shaped = |token: &Vec<u8>| {
            let mut shaped = Vec::new();
            shape.fit(token, &mut shaped).then_some(shaped)
        };
        let mut shaped: Vec<Vec<u8>> = sample.iter().filter_map(shaped).collect();
        let surveyed = shaped.len();
        if 2 * surveyed < sample.len() {
            return Err("its lines have no one shape; test each kind of token alone".into());
        }
        // Repeats would pass for a clock that stands still. They are left to the test of duplicates.
        let mut seen = HashSet::new();
        shaped.retain(|token| seen.insert(token.clone()));
        let mut parts = parts(&shaped);
        let is_stuck = shaped.len() < LEAST_TOKENS && 2 * shaped.len() <= surveyed && parts.len() > 2;
        if is_stuck {
            parts.iter_mut().filter(|part| **part == Part::Random).for_each(|part| *part = Part::Clock);
        }

        let seen = seen_at_random_places(&shaped, &parts);
        refuse_several_kinds(&shaped, &parts, &seen, &shape)?;
        let (alphabet, orders) = alphabet(&seen, stated, &shape)?;
        let places = random_places(&seen, &alphabet, stated.is_some());
        let cut: usize =
            shape.fields.iter().map(|field| if let Fit::Cut(more) = field.fit { more } else { 0 }).sum();
        let bits = places.iter().map(|place| (place.characters.len() as f64).log2()).sum::<f64>()
            + cut as f64 * (alphabet.len().max(1) as f64).log2();
        let lack = if is_stuck {
            Some(format!(
                "The first {surveyed} tokens are only {} over and over.",
                counted(shaped.len(), "different one")
            ))
        } else {
            places
                .iter()
                .all(|place| !place.is_tested())
                .then(|| "No character of the tokens varies at random.".into())
        };
        let inner = places.first().zip(places.last()).map_or(0..0, |(first, last)| first.at..last.at);
        let fixed_digit = |at: usize| match parts[at] {
            Part::Fixed(digit) if alphabet.contains(&digit) => {
                Some((places.partition_point(|place| place.at < at), digit))
            }
            _ => None,
        };
        let fixed_digits = inner.filter_map(fixed_digit).collect();
        let tokens = Tokens {
            places,
            orders,
            characters: shape.characters.clone(),
            fixed_digits,
            bits: bits + 0.0,
            lack,
        };
        Ok(Self { shape, tokens, parts: if is_stuck { Vec::new() } else { parts }, surveyed })
    }
}

fn parts(tokens: &[Vec<u8>]) -> Vec<Part> {
    let counts = if tokens.len() > 1 { counting_places(tokens) } else { vec![false; tokens[0].len()] };
    let part = |(at, (&first, is_counting)): (usize, (&u8, bool))| match is_counting {
        true => Part::Clock,
        false if tokens.iter().all(|token| token[at] == first) => Part::Fixed(first),
        false => Part::Random,
    };
    tokens[0].iter().zip(counts).enumerate().map(part).collect()
}

fn seen_at_random_places(tokens: &[Vec<u8>], parts: &[Part]) -> Vec<Seen> {
    let seen = |at: usize| {
        let mut counts = [0; 256];
        tokens.iter().for_each(|token| counts[usize::from(token[at])] += 1);
        Seen { at, counts, follows_clock: at > 0 && parts[at - 1] == Part::Clock }
    };
    (0..parts.len()).filter(|&at| parts[at] == Part::Random).map(seen).collect()
}

/// The characters of the random places, and the orders that a program may have them in.
fn alphabet(
    seen: &[Seen],
    stated: Option<&Alphabet>,
    shape: &Shape,
) -> Result<(Vec<u8>, Vec<Vec<u8>>), Message> {
    let used = union(seen);
    let Some(stated) = stated else {
        let orders = orders(&completed(seen));
        if orders[0].len() > MAX_ALPHABET {
            return Err(message!(
                "its tokens have more than {MAX_ALPHABET} different characters, which is the limit"
            ));
        }
        return Ok((orders[0].clone(), orders));
    };
    let alphabet: Vec<u8> =
        stated.characters(&used).into_iter().filter_map(|character| shape.code(character)).collect();
    let foreign: Vec<u8> = used.into_iter().filter(|character| !alphabet.contains(character)).collect();
    if !foreign.is_empty() {
        return Err(message!(
            "its tokens have the characters `{}`, which {} lacks",
            shape.characters.text(&foreign),
            ALPHABET.with(stated)
        ));
    }
    let others = orders(&alphabet).into_iter().filter(|order| *order != alphabet);
    Ok((alphabet.clone(), [alphabet.clone()].into_iter().chain(others).collect()))
}

/// Refuses tokens that start in a few ways, such as `sk_live_` and `sk_test_`, which would fail for that alone.
fn refuse_several_kinds(
    tokens: &[Vec<u8>],
    parts: &[Part],
    seen: &[Seen],
    shape: &Shape,
) -> Result<(), Message> {
    let Some(first) = seen.first().map(|place| place.at).filter(|_| union(seen).len() > 8) else {
        return Ok(());
    };
    let starts = |end: usize| BTreeSet::from_iter(tokens.iter().map(|token| &token[..end]));
    let most = (tokens.len() / 8).min(8);
    let end = (first + 1..parts.len()).take_while(|&end| starts(end).len() <= most).last().unwrap_or(first);
    let varying = seen.iter().take_while(|place| place.at < end).count();
    if varying == 0 {
        return Ok(());
    }
    let with_shared = |start: &[u8]| {
        let kind: Vec<&Vec<u8>> = tokens.iter().filter(|token| token.starts_with(start)).collect();
        let is_shared = |at: &usize| kind.len() >= 8 && kind.iter().all(|token| token[*at] == kind[0][*at]);
        kind[0][..end + (end..parts.len()).take_while(is_shared).count()].to_vec()
    };
    let kinds: Vec<Vec<u8>> = starts(end).into_iter().map(with_shared).collect();
    // Places that vary each by itself would give more starts, and none would decide what follows.
    let are_tied = varying >= 2 && kinds.len() < 1 << varying.min(4);
    if !are_tied && kinds.iter().all(|start| start.len() < end + 2) {
        return Ok(());
    }
    let names: Vec<String> =
        kinds.iter().map(|start| format!("`{}`", shape.characters.text(start))).collect();
    Err(message!(
        "its tokens are of several kinds, which start with {}; test each kind alone, as grep picks them",
        listed(&names)
    ))
}
