//! The chi-square tests of independence and of a steady distribution (5.2.1 to 5.2.4).

use crate::entropy::estimators::{Sequence, histogram};

/// A class expects at least so many.
const FEWEST: f64 = 5.0;
/// SP 800-90B compares ten parts of the samples, in 5.2.2 and 5.2.4.
const PARTS: usize = 10;

/// The statistic, and its degrees of freedom, of which there may be none.
pub(super) type Score = (f64, usize);

fn shares(sequence: Sequence) -> Vec<f64> {
    let counts = histogram(sequence.symbols);
    counts[..sequence.alphabet].iter().map(|&count| count as f64 / sequence.symbols.len() as f64).collect()
}

/// Outcomes pooled from the rarest up, until each class expects enough.
struct PooledClasses {
    of_outcome: Vec<usize>,
    expected: Vec<f64>,
}

impl PooledClasses {
    fn pooled(expected: &[f64], fewest: f64) -> Self {
        let mut outcomes: Vec<usize> = (0..expected.len()).collect();
        outcomes.sort_by(|&left, &right| expected[left].total_cmp(&expected[right]));
        let mut classes = Self { of_outcome: vec![0; expected.len()], expected: vec![0.0] };
        for outcome in outcomes {
            if classes.expected.last().is_some_and(|&due| due >= fewest) {
                classes.expected.push(0.0);
            }
            classes.of_outcome[outcome] = classes.expected.len() - 1;
            classes.expected[classes.of_outcome[outcome]] += expected[outcome];
        }
        if let [.., before, last] = &mut classes.expected[..]
            && *last < fewest
        {
            *before += *last;
            classes.expected.pop();
            classes.of_outcome.iter_mut().for_each(|class| *class = (*class).min(classes.expected.len() - 1));
        }
        classes
    }

    fn score(&self, outcomes: impl Iterator<Item = usize>) -> f64 {
        let mut counts = vec![0u32; self.expected.len()];
        outcomes.for_each(|outcome| counts[self.of_outcome[outcome]] += 1);
        counts.iter().zip(&self.expected).map(|(&count, due)| (f64::from(count) - due).powi(2) / due).sum()
    }
}

/// Counts pairs of symbols, or for bits the longest tuples, up to 11, that all expect enough.
pub(super) fn independence(sequence: Sequence) -> Score {
    let Sequence { symbols, alphabet } = sequence;
    let shares = shares(sequence);
    let is_common = |&length: &usize| {
        shares[0].min(shares[1]).powi(length as i32) * (symbols.len() / length) as f64 >= FEWEST
    };
    let Some(length) = (if alphabet == 2 { (2..=11).rfind(is_common) } else { Some(2) }) else {
        return (0.0, 0);
    };
    let longer = |chances: Vec<f64>, _| {
        chances.iter().flat_map(|chance| shares.iter().map(move |share| chance * share)).collect()
    };
    let chances = (0..length).fold(vec![1.0], longer);
    let expected: Vec<f64> = chances.iter().map(|chance| chance * (symbols.len() / length) as f64).collect();
    let classes = PooledClasses::pooled(&expected, if alphabet == 2 { f64::MIN_POSITIVE } else { FEWEST });
    let outcome =
        |tuple: &[u8]| tuple.iter().fold(0, |outcome, &symbol| outcome * alphabet + usize::from(symbol));
    (
        classes.score(symbols.chunks_exact(length).map(outcome)),
        classes.expected.len().saturating_sub(alphabet),
    )
}

/// Compares each tenth with the whole.
pub(super) fn steadiness(sequence: Sequence) -> Score {
    let length = sequence.symbols.len() / PARTS;
    let expected: Vec<f64> = shares(sequence).iter().map(|share| share * length as f64).collect();
    let classes =
        PooledClasses::pooled(&expected, if sequence.alphabet == 2 { f64::MIN_POSITIVE } else { FEWEST });
    let parts = sequence.symbols.chunks_exact(length).take(PARTS);
    let score = parts.map(|part| classes.score(part.iter().map(|&symbol| symbol.into()))).sum();
    (score, (PARTS - 1) * (classes.expected.len() - 1))
}

/// The chance that two symbols are the same.
pub(super) fn coincidence(sequence: Sequence) -> f64 {
    shares(sequence).iter().map(|share| share * share).sum()
}
