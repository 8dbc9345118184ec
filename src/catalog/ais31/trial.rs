//! One trial: the tests T1 to T4, each on its own bits.

use crate::catalog::Statistic;
use crate::predictors::bound::PredictionRecord;
use crate::predictors::{chains, dictionary};
use crate::stats::{Binomial, Pearson, longest_run};

/// The bits of T1 and of T2.
const SHORT: usize = 20_000;
/// The bits of T3 and of T4.
const LONG: usize = 1_000_000;
pub(super) const TRIAL_BITS: u64 = 2 * (SHORT + LONG) as u64;
/// The min-entropy of a bit that T3 and T4 ask for.
const LEAST_ENTROPY: f64 = 0.95;

pub(super) const STATISTICS: [&str; 6] = [
    "T1 monobit",
    "T2 poker",
    "T3 MultiMMC, right guesses",
    "T3 MultiMMC, longest run",
    "T4 LZ78Y, right guesses",
    "T4 LZ78Y, longest run",
];

/// Of the first [`TRIAL_BITS`] of these `bits`, which are one to a byte.
pub(super) fn statistics(bits: &[u8]) -> [Statistic; STATISTICS.len()] {
    let (of_monobit, rest) = bits.split_at(SHORT);
    let (of_poker, rest) = rest.split_at(SHORT);
    let (of_chains, rest) = rest.split_at(LONG);
    let [chain_guesses, chain_run] = predicted(chains::markov_chains(of_chains, 2).0, LONG - 2);
    let [dictionary_guesses, dictionary_run] =
        predicted(dictionary::lz78y(&rest[..LONG], 2), LONG - dictionary::LONGEST - 1);
    [monobit(of_monobit), poker(of_poker), chain_guesses, chain_run, dictionary_guesses, dictionary_run]
}

fn limited(statistic: Statistic, passes: bool, limits: &str) -> Statistic {
    let detail = format!("{} {limits}", if passes { "within" } else { "BEYOND" });
    Statistic { is_beyond_limit: !passes, ..statistic.detail(detail) }
}

fn monobit(bits: &[u8]) -> Statistic {
    let ones: u64 = bits.iter().copied().map(u64::from).sum();
    let statistic = Statistic::two_sided(ones as f64, Binomial::fair(SHORT as u64).tails(ones));
    limited(statistic, (9655..=10_345).contains(&ones), "the limits of 9655 and 10345 ones")
}

fn poker(bits: &[u8]) -> Statistic {
    let mut hands = [0; 16];
    for hand in bits.chunks(4) {
        hands[hand.iter().fold(0, |value, &bit| value << 1 | usize::from(bit))] += 1;
    }
    let fit = Pearson::uniform(&hands);
    let passes = 1.03 < fit.value && fit.value < 57.4;
    limited(fit.into(), passes, "the limits of 1.03 and 57.4")
}

/// The estimate is the lower of two, one from the share of right `guesses` and one from their longest run. On sound bits
/// each guess is a fair coin, whatever the predictor has learnt.
fn predicted(record: PredictionRecord, guesses: usize) -> [Statistic; 2] {
    let entropy = |chance: f64| 0.0 - chance.log2();
    let of_share = entropy(record.chances(guesses, 2).0);
    let of_run = entropy(PredictionRecord { correct: 0, ..record }.chances(guesses, 2).1);
    let trials = guesses as u64;
    let correct = record.correct as u64;
    let run = record.longest_run as u64;
    [
        (Statistic::upper(correct as f64, Binomial::fair(trials).tails(correct).ln_upper), of_share),
        (Statistic::upper(run as f64, longest_run(trials, 0.5, run).ln_upper), of_run),
    ]
    .map(|(statistic, estimate)| {
        let limit = format!("the limit of {LEAST_ENTROPY}: min-entropy {estimate:.6}");
        limited(statistic, estimate >= LEAST_ENTROPY, &limit)
    })
}
