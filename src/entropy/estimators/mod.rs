//! The ten estimators of SP 800-90B, section 6.3. Each bounds the chance of the likeliest outcome in its own way.

mod compression;
mod counting;
mod suffixes;
mod tuples;

use crate::predictors::{bound, chains, dictionary, lag, window};
use crate::report::Estimate;
pub(super) use counting::histogram;
pub(super) use tuples::TupleRepeats;

/// Symbols numbered from 0, in the order of their values.
#[derive(Clone, Copy)]
pub(super) struct Sequence<'a> {
    pub symbols: &'a [u8],
    /// How many different ones there are: 2 or more.
    pub alphabet: usize,
}

/// What an estimator found.
pub(super) struct Figure {
    pub name: &'static str,
    /// In bits for each symbol.
    pub min_entropy: f64,
    /// For a predictor, the same from its share of right guesses alone.
    pub on_average: Option<f64>,
    /// What a low figure points to.
    pub suggests: String,
}

pub(super) const NAMES: [&str; 10] = Estimate::NAMES;
pub(super) const MOST_COMMON: &str = NAMES[0];

/// Gives the figures of one or more estimators, less those that do not apply or lack data.
pub(super) type EstimatorTask = fn(Sequence) -> Vec<Figure>;

/// The longest first.
pub(super) const JOBS: [EstimatorTask; 7] =
    [of_tuples, of_chains, of_windows, of_dictionary, of_lags, of_bits, of_counts];

/// That of `NAMES[index]`.
fn figure(index: usize, chance: f64, suggests: impl Into<String>) -> Figure {
    Figure {
        name: NAMES[index],
        min_entropy: 0.0 - chance.log2(),
        on_average: None,
        suggests: suggests.into(),
    }
}

fn predicted(
    index: usize,
    record: bound::PredictionRecord,
    guesses: usize,
    alphabet: usize,
    suggests: String,
) -> Vec<Figure> {
    let (global, chance) = record.chances(guesses, alphabet);
    let burst =
        || format!("a stretch where the source stalls: {} in a row were guessed right", record.longest_run);
    let figure = figure(index, chance, if chance > global { burst() } else { suggests });
    vec![Figure { on_average: Some(-global.log2()), ..figure }]
}

pub(super) fn of_counts(sequence: Sequence) -> Vec<Figure> {
    let suggests = "bias: one value comes more often than its share";
    Vec::from_iter(counting::most_common(sequence.symbols).map(|chance| figure(0, chance, suggests)))
}

fn of_bits(Sequence { symbols, alphabet }: Sequence) -> Vec<Figure> {
    if alphabet > 2 {
        return Vec::new();
    }
    let chances = [
        (counting::collision(symbols), "bias or stickiness: a bit tends to equal the one before"),
        (counting::markov(symbols), "bias, or memory of one bit"),
        (compression::compression(symbols), "bias or short memory: some blocks of 6 bits come back too soon"),
    ];
    (1..)
        .zip(chances)
        .filter_map(|(index, (chance, suggests))| Some(figure(index, chance?, suggests)))
        .collect()
}

fn of_tuples(sequence: Sequence) -> Vec<Figure> {
    let repeats = TupleRepeats::of(sequence.symbols);
    let frequent = repeats.t_tuple().map(|(chance, length)| match length {
        1 => figure(4, chance, "bias: one value comes more often than its share"),
        _ => figure(4, chance, format!("memory or a period: one pattern of {length} comes too often")),
    });
    let long = repeats.longest_repeated().map(|(chance, _)| {
        figure(5, chance, format!("a period or a replay: a stretch of {} comes twice", repeats.longest()))
    });
    frequent.into_iter().chain(long).collect()
}

fn of_windows(Sequence { symbols, alphabet }: Sequence) -> Vec<Figure> {
    let [narrowest, .., widest] = window::WINDOWS;
    if symbols.len() <= widest {
        return Vec::new();
    }
    let (record, width) = window::most_common_in_window(symbols, alphabet);
    let suggests = format!("bias that may drift: the commonest of the last {width} tends to come next");
    predicted(6, record, symbols.len() - narrowest, alphabet, suggests)
}

fn of_lags(Sequence { symbols, alphabet }: Sequence) -> Vec<Figure> {
    let (record, lag) = lag::lag(symbols, alphabet);
    let kind = if lag == 1 { "stickiness" } else { "a period" };
    predicted(
        7,
        record,
        symbols.len() - 1,
        alphabet,
        format!("{kind}: a value tends to come again {lag} later"),
    )
}

fn of_chains(Sequence { symbols, alphabet }: Sequence) -> Vec<Figure> {
    let (record, order) = chains::markov_chains(symbols, alphabet);
    predicted(
        8,
        record,
        symbols.len() - 2,
        alphabet,
        format!("memory: the last {order} help to guess the next"),
    )
}

fn of_dictionary(Sequence { symbols, alphabet }: Sequence) -> Vec<Figure> {
    let record = dictionary::lz78y(symbols, alphabet);
    let guesses = symbols.len() - dictionary::LONGEST - 1;
    predicted(9, record, guesses, alphabet, "memory: the last value helps to guess the next".into())
}
