//! Finds the places of tokens that belong to a clock or a counter, from how they change from one token to the next.

use crate::stats::{Binomial, chi_square};

/// The logarithm of a tail that is taken for proof, for a place by itself and for one that follows a clock's.
const LN_ALONE: f64 = -20.0;
const LN_FOLLOWING: f64 = -8.0;

/// For each place, whether it counts. The `tokens` are all different, and in the order in which they came.
pub(super) fn counting_places(tokens: &[Vec<u8>]) -> Vec<bool> {
    let mut counts = Vec::new();
    // For each two successive tokens, whether they agree in all places of the clock so far.
    let mut are_tied: Option<Vec<bool>> = None;
    for at in 0..tokens[0].len() {
        let column = Column::of(tokens, at);
        // A fixed place may stand within a clock, as in 12:00.
        let is_counting = column.size > 1
            && (column.counts_alone() || are_tied.as_ref().is_some_and(|tied| column.goes_on(tied)));
        if is_counting {
            let tied = are_tied.get_or_insert_with(|| vec![true; tokens.len() - 1]);
            tied.iter_mut()
                .zip(column.pairs())
                .for_each(|(is_tied, [before, after])| *is_tied &= before == after);
        } else if column.size > 1 {
            are_tied = None;
        }
        counts.push(is_counting);
    }
    counts
}

/// The characters of one place, each as its rank among them.
struct Column {
    ranks: Vec<usize>,
    size: usize,
    /// How often each step from one rank to the next comes, going round at the end, and how often it would in a random order.
    steps: Vec<(f64, f64)>,
}

impl Column {
    fn of(tokens: &[Vec<u8>], at: usize) -> Self {
        let mut counts = [0.0; 256];
        tokens.iter().for_each(|token| counts[usize::from(token[at])] += 1.0);
        let rank_of: Vec<usize> = counts
            .iter()
            .scan(0, |rank, &count| Some(std::mem::replace(rank, *rank + usize::from(count > 0.0))))
            .collect();
        let counts: Vec<f64> = counts.into_iter().filter(|&count| count > 0.0).collect();
        let size = counts.len();
        let due = |step: usize| {
            let pairs =
                (0..size).map(|rank| counts[rank] * (counts[(rank + step) % size] - f64::from(step == 0)));
            pairs.sum::<f64>() / tokens.len() as f64
        };
        let ranks: Vec<usize> = tokens.iter().map(|token| rank_of[usize::from(token[at])]).collect();
        let mut steps: Vec<(f64, f64)> = (0..size).map(|step| (0.0, due(step))).collect();
        ranks.array_windows().for_each(|[before, after]| steps[(after + size - before) % size].0 += 1.0);
        Self { ranks, size, steps }
    }

    fn pairs(&self) -> impl Iterator<Item = [usize; 2]> {
        self.ranks.array_windows().copied()
    }

    /// Whether it is sorted, hardly ever changes, or nearly always moves by one step.
    fn counts_alone(&self) -> bool {
        let trials = self.ranks.len() as u64 - 1;
        let rules = |&(count, due): &(f64, f64)| {
            let others = trials as f64 - count;
            let chance = (due / trials as f64).clamp(1e-9, 1.0 - 1e-9);
            4.0 * others < trials as f64 - due
                && Binomial { trials, chance }.tails(count as u64).ln_upper < LN_ALONE
        };
        self.ranks.is_sorted() || self.ranks.iter().rev().is_sorted() || self.steps.iter().any(rules)
    }

    /// Whether it moves one way wherever the clock before it is `tied`, or by steps that chance does not give.
    fn goes_on(&self, tied: &[bool]) -> bool {
        let moves =
            || self.pairs().zip(tied).filter(|([before, after], is_tied)| **is_tied && before != after);
        let all = moves().count() as u64;
        let rises = moves().filter(|([before, after], _)| before < after).count() as u64;
        let rarer = rises.min(all - rises);
        let is_one_way =
            all > 0 && 4 * rarer < all && Binomial::fair(all).tails(rarer).ln_lower < LN_FOLLOWING;
        let filled = || self.steps.iter().filter(|step| step.1 >= 1.0);
        let misfit: f64 = filled().map(|(count, due)| (count - due).powi(2) / due).sum();
        let is_stepping = filled().count() > 1
            && chi_square(filled().count() as f64, misfit.max(1e-9)).ln_upper < 1.5 * LN_FOLLOWING;
        is_one_way || is_stepping
    }
}
