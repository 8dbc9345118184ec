//! Each figure of one block, as the standard defines it. TestU01 prints these.

use super::block::{BlockCounts, LONG_RUN, ONES, RUNS, SQUARES, WORDS, runs};
use crate::catalog::single::Figure;
use crate::stats::{Binomial, Pearson, longest_run};

/// One thing that FIPS 140-2 measures.
pub struct BlockFigure {
    /// What was counted or computed.
    pub value: f64,
    /// The same with its tails, except for a number of runs.
    pub with_tails: Option<Figure>,
    /// Whether it lies within the standard's limits.
    pub passes: bool,
}

/// The ones, the poker statistic, the runs of zeros and then of ones by their lengths, and the longest of each.
pub fn block_figures(words: &[u32; WORDS]) -> Vec<BlockFigure> {
    let bits = 32 * WORDS as u64;
    let judged =
        |value, tails, passes| BlockFigure { value, with_tails: Some(Figure::new(value, tails)), passes };
    let ones: u64 = words.iter().map(|word| u64::from(word.count_ones())).sum();
    let hands = BlockCounts::new(words, 0, 0).hands;
    let poker = Pearson::uniform(&hands);
    let mut figures = vec![
        judged(ones as f64, Binomial::fair(bits).tails(ones), ONES.contains(&ones)),
        judged(poker.value, poker.tails, SQUARES.contains(&hands.iter().map(|count| count * count).sum())),
    ];
    let both = [!0, 0].map(|flip| runs(words, flip));
    for (count, allowed) in both.iter().flat_map(|(counts, _)| counts.iter().zip(RUNS)) {
        figures.push(BlockFigure {
            value: f64::from(*count),
            with_tails: None,
            passes: allowed.contains(count),
        });
    }
    for (_, longest) in both {
        figures.push(judged(longest.into(), longest_run(bits, 0.5, longest.into()), longest < LONG_RUN));
    }
    figures
}
