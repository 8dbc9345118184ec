//! The most surprising of many binomial counts.

use super::whole::{about, binomial, times, worst_of};
use crate::catalog::Statistic;

/// How often something came in so many `trials`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tally {
    pub count: u64,
    pub trials: u64,
    pub chance: f64,
}

impl Tally {
    /// For an event whose probability lies between two `chances`. The one that makes the count less surprising is taken.
    pub fn cautious(count: u64, trials: u64, chances: [f64; 2]) -> Self {
        let share = count as f64 / trials.max(1) as f64;
        let [one, other] = chances;
        Self { count, trials, chance: share.clamp(one.min(other), one.max(other)) }
    }

    pub fn expected(self) -> f64 {
        self.trials as f64 * self.chance
    }

    pub fn is_above(self) -> bool {
        self.count as f64 > self.expected()
    }

    /// "203 times; 410.0 were expected".
    pub fn in_words(self) -> String {
        format!("{}; {} were expected", times(self.count), about(self.expected()))
    }

    fn open_chance(self) -> f64 {
        self.chance.clamp(1e-300, 1f64.next_down())
    }

    /// Chernoff's exponent, which ranks tallies nearly as their tails do, at a fraction of the cost.
    fn surprise(self) -> f64 {
        let term = |count: u64, chance: f64| {
            if count == 0 { 0.0 } else { count as f64 * (count as f64 / (self.trials as f64 * chance)).ln() }
        };
        term(self.count, self.open_chance()) + term(self.trials - self.count, 1.0 - self.open_chance())
    }

    /// The exact tail on its side.
    pub fn ln_tail(self) -> f64 {
        let tails = binomial(self.trials, self.open_chance(), self.count);
        tails.ln_upper.min(tails.ln_lower)
    }
}

/// The search for the most surprising tally, each of which has some `Name`.
pub(crate) struct MostSurprising<Name> {
    best: Option<(f64, Tally, Name)>,
    tries: usize,
}

impl<Name> MostSurprising<Name> {
    pub fn new() -> Self {
        Self { best: None, tries: 0 }
    }

    pub fn offer(&mut self, tally: Tally, name: Name) {
        if tally.trials == 0 {
            return;
        }
        self.tries += 2;
        // Tallies that are equal but for rounding keep their order on every processor.
        let surprise = tally.surprise();
        if self.best.as_ref().is_none_or(|best| surprise > best.0 + 1e-9 * (1.0 + surprise)) {
            self.best = Some((surprise, tally, name));
        }
    }

    /// Counts so many more tallies, which were looked at and are not worth offering.
    pub fn count_also(&mut self, tallies: usize) {
        self.tries += 2 * tallies;
    }

    /// Its tail is multiplied by twice the number of tallies. `words` gives its detail and its finding.
    pub fn statistic(self, words: impl FnOnce(Tally, Name) -> (String, String)) -> Statistic {
        let Some((_, tally, name)) = self.best else { return Statistic::absent() };
        let (detail, finding) = words(tally, name);
        let detail = format!("{detail}; {} expected", about(tally.expected()));
        worst_of(tally.count as f64, self.tries, tally.ln_tail()).detail(detail).finding(finding)
    }
}
