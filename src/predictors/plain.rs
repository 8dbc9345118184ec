//! The predictors as the standard words them, to hold the quick versions to.

use std::collections::HashMap;

use super::bound::PredictionRecord;
use super::*;
use crate::kernels::testing::{on_each_instruction_set, words};

/// Even, skewed, sticky and nearly periodic symbols, of several alphabets.
fn sequences(length: usize) -> impl Iterator<Item = (Vec<u8>, usize)> {
    [2, 3, 256].into_iter().flat_map(move |alphabet| {
        (0..4).map(move |kind| {
            let mut symbols: Vec<u8> = Vec::new();
            for (at, word) in words(alphabet + kind, length).into_iter().enumerate() {
                let fresh = word % alphabet;
                let other = (word >> 20) % alphabet;
                let roll = word >> 60;
                symbols.push(match kind {
                    1 => fresh.min(other) as u8,
                    2 if at > 0 && roll < 10 => symbols[at - 1],
                    3 if at > 6 && roll < 15 => symbols[at - 7],
                    _ => fresh as u8,
                });
            }
            (symbols, alphabet as usize)
        })
    })
}

/// `guesses` gives those of all predictors for the symbol at a place.
fn panel(symbols: &[u8], mut guesses: impl FnMut(usize) -> Vec<Option<u8>>) -> (usize, usize, usize) {
    let mut record = PredictionRecord::default();
    let mut scores = [0; 128];
    let mut leader = 0;
    for (at, &symbol) in symbols.iter().enumerate() {
        let guesses = guesses(at);
        guesses[leader].inspect(|&guess| record.note(guess == symbol));
        for predictor in (0..guesses.len()).filter(|&predictor| guesses[predictor] == Some(symbol)) {
            scores[predictor] += 1;
            leader = if scores[predictor] >= scores[leader] { predictor } else { leader };
        }
    }
    (record.correct, record.longest_run, leader)
}

type SuccessorCounts<'a> = HashMap<&'a [u8], HashMap<u8, usize>>;

fn likeliest(counts: &HashMap<u8, usize>) -> Option<(usize, u8)> {
    counts.iter().map(|(&symbol, &count)| (count, symbol)).max()
}

#[test]
fn lags_and_windows() {
    for (symbols, alphabet) in sequences(4300) {
        let lags = panel(&symbols, |at| (1..=128).map(|lag| Some(symbols[at.checked_sub(lag)?])).collect());
        let commonest = |window: &[u8]| {
            let mut counts = [0; 256];
            window.iter().for_each(|&symbol| counts[usize::from(symbol)] += 1);
            window.iter().copied().max_by_key(|&symbol| counts[usize::from(symbol)])
        };
        let guess = |at: usize, width| commonest(&symbols[at.checked_sub(width)?..at]);
        let windows = panel(&symbols, |at| window::WINDOWS.map(|width| guess(at, width)).into());
        on_each_instruction_set(|| {
            let (record, lag) = lag::lag(&symbols, alphabet);
            assert_eq!((record.correct, record.longest_run, lag - 1), lags);
            let (record, width) = window::most_common_in_window(&symbols, alphabet);
            assert_eq!(
                (record.correct, record.longest_run, width),
                (windows.0, windows.1, window::WINDOWS[windows.2])
            );
        });
    }
}

/// The chains' limit is far off here. The captures in `tests/library/entropy.rs` reach it.
#[test]
fn markov_chains() {
    for (symbols, alphabet) in sequences(1500) {
        let mut counts = SuccessorCounts::new();
        let plain = panel(&symbols, |at| {
            let mut guess = |order| {
                let after = counts.entry(&symbols[at.checked_sub(order)?..at]).or_default();
                let guess = likeliest(after).map(|(_, symbol)| symbol);
                *after.entry(symbols[at]).or_default() += 1;
                guess
            };
            (1..=16).map(&mut guess).collect()
        });
        on_each_instruction_set(|| {
            let (record, order) = chains::markov_chains(&symbols, alphabet);
            assert_eq!((record.correct, record.longest_run, order - 1), plain);
        });
    }
}

#[test]
fn dictionary() {
    for (symbols, alphabet) in sequences(6000) {
        let mut counts = SuccessorCounts::new();
        let mut plain = PredictionRecord::default();
        for at in dictionary::LONGEST..symbols.len() {
            let mut best = (0, None);
            for context in (at - dictionary::LONGEST..at).map(|from| &symbols[from..at]) {
                if counts.len() < dictionary::MOST_CONTEXTS || counts.contains_key(context) {
                    let after = counts.entry(context).or_default();
                    if let Some((count, symbol)) = likeliest(after).filter(|found| found.0 > best.0) {
                        best = (count, Some(symbol));
                    }
                    *after.entry(symbols[at]).or_default() += 1;
                }
            }
            plain.note(best.1 == Some(symbols[at]));
        }
        assert_eq!(dictionary::lz78y(&symbols, alphabet), plain);
    }
}
