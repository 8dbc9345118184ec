//! Pearson's chi-square test, and the merging of rare outcomes that its law needs.

use super::gamma::{chi_square, ln_poisson_term};
use super::small_classes::Terms;
use super::tails::{Tails, ln_sum};

/// Outcomes 0, 1, 2, … gathered into classes that each expect enough samples.
#[derive(Clone, Debug)]
pub(crate) struct Classes {
    class_of: Vec<usize>,
    expected: Vec<f64>,
}

impl Classes {
    /// Merges neighbours from the left until each class expects `minimum`; a remainder joins the last.
    pub fn merge_neighbours(masses: &[f64], samples: u64, minimum: f64) -> Self {
        let mut classes = Self { class_of: Vec::with_capacity(masses.len()), expected: Vec::new() };
        let mut open = 0.0;
        for mass in masses {
            classes.class_of.push(classes.expected.len());
            open += mass * samples as f64;
            if open >= minimum {
                classes.expected.push(std::mem::take(&mut open));
            }
        }
        classes.close(open, minimum)
    }

    /// For outcomes with no natural order: all that expect less than `minimum` share one class.
    pub fn pool_rare(masses: &[f64], samples: u64, minimum: f64) -> Self {
        let mut classes = Self { class_of: Vec::with_capacity(masses.len()), expected: Vec::new() };
        let mut rare = 0.0;
        for expected in masses.iter().map(|mass| mass * samples as f64) {
            if expected >= minimum {
                classes.class_of.push(classes.expected.len());
                classes.expected.push(expected);
            } else {
                classes.class_of.push(usize::MAX);
                rare += expected;
            }
        }
        classes.close(rare, minimum)
    }

    /// Places the outcomes that are still without a class, which together expect `remainder`.
    fn close(mut self, remainder: f64, minimum: f64) -> Self {
        match self.expected.last_mut() {
            Some(last) if remainder < minimum => *last += remainder,
            _ => self.expected.push(remainder),
        }
        let last = self.expected.len() - 1;
        self.class_of.iter_mut().for_each(|class| *class = last.min(*class));
        self
    }

    /// The number of classes, less one.
    pub fn degrees_of_freedom(&self) -> usize {
        self.expected.len() - 1
    }

    /// Tests the `counts` of the outcomes.
    pub fn test(&self, counts: &[u64]) -> Pearson {
        let mut observed = vec![0; self.expected.len()];
        for (&class, count) in self.class_of.iter().zip(counts) {
            observed[class] += count;
        }
        Pearson::new(observed.into_iter().zip(self.expected.iter().copied()))
    }
}

/// X² = Σ (observed - expected)² / expected, and its tails.
#[derive(Clone, Debug)]
pub(crate) struct Pearson {
    pub value: f64,
    pub degrees_of_freedom: u64,
    /// Right or conservative far out, even if the classes are small.
    pub tails: Tails,
    /// The tails under the chi-square law.
    pub limit: Tails,
    pub terms: Terms,
}

impl Pearson {
    /// A `value` that is the sum of these `terms`.
    pub fn of_terms(value: f64, terms: Terms) -> Self {
        let limit = chi_square(terms.degrees_of_freedom() as f64, value);
        Self::with_limit(value, terms, limit)
    }

    fn with_limit(value: f64, terms: Terms, limit: Tails) -> Self {
        let degrees_of_freedom = terms.degrees_of_freedom();
        let tails = terms.tails(value, limit);
        Self { value, degrees_of_freedom, tails, limit, terms }
    }

    /// For classes that are all equally likely.
    pub fn uniform(counts: &[u64]) -> Self {
        Self::uniform_over(counts.iter().copied())
    }

    pub fn uniform_over(counts: impl ExactSizeIterator<Item = u64> + Clone) -> Self {
        let expected = counts.clone().sum::<u64>() as f64 / counts.len() as f64;
        let terms = Terms::multinomial([(expected, counts.len() as u64)].into_iter(), 1);
        Self::over(counts.map(move |count| (count, expected)), terms)
    }

    /// From the (observed, expected, direction) of each class, for values whose sum is fixed.
    ///
    /// They behave as independent values conditioned on their sum. That leaves the counts too little variance in
    /// one direction, E[value - mean; value in the class], and changes no other. So that direction is projected
    /// out of X², at the price of one degree of freedom.
    pub fn with_fixed_mean(classes: impl Iterator<Item = (u64, f64, f64)>) -> Self {
        let mut plain = 0.0;
        let mut along = 0.0;
        let mut length = 0.0;
        let mut dues = Vec::new();
        for (seen, due, direction) in classes {
            plain += (seen as f64 - due).powi(2) / due;
            along += direction * (seen as f64 - due) / due;
            length += direction * direction / due;
            dues.push((due, 1));
        }
        Self::of_terms(plain - along * along / length, Terms::multinomial(dues.into_iter(), 2))
    }

    /// From the (observed, expected) count of each class.
    pub fn new(classes: impl ExactSizeIterator<Item = (u64, f64)> + Clone) -> Self {
        let terms = Terms::multinomial(classes.clone().map(|(_, due)| (due, 1)), 1);
        Self::over(classes, terms)
    }

    fn over(classes: impl Iterator<Item = (u64, f64)> + Clone, terms: Terms) -> Self {
        let value = classes.clone().map(|(seen, due)| (seen as f64 - due).powi(2) / due).sum();
        let mut tails = chi_square(terms.degrees_of_freedom() as f64, value);
        if tails.ln_lower < -3.0 {
            // Counts are whole numbers, so with few classes a perfect fit is not rare, though the continuous
            // law gives it probability 0. Adding the chance of these very counts keeps it from failing.
            let samples = classes.clone().map(|(seen, _)| seen).sum::<u64>() as f64;
            let ln_counts: f64 = classes.map(|(seen, due)| ln_poisson_term(seen as f64, due)).sum();
            tails.ln_lower = ln_sum(tails.ln_lower, ln_counts - ln_poisson_term(samples, samples));
        }
        Self::with_limit(value, terms, tails)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::stats::Binomial;

    const MASSES: [f64; 6] = [0.0625, 0.0625, 0.5, 0.0625, 0.25, 0.0625];

    #[test]
    fn neighbours_merge_and_the_remainder_joins_the_last() {
        let classes = Classes::merge_neighbours(&MASSES, 96, 10.0);
        assert_eq!(classes.class_of, [0, 0, 1, 2, 2, 2]);
        assert_eq!(classes.expected, [12.0, 48.0, 36.0]);
    }

    #[test]
    fn rare_outcomes_share_a_class() {
        let classes = Classes::pool_rare(&MASSES, 96, 10.0);
        assert_eq!(classes.class_of, [2, 2, 0, 2, 1, 2]);
        assert_eq!(classes.test(&[6, 6, 36, 6, 36, 6]).value, 3.0 + 6.0);
    }

    #[test]
    fn a_perfect_fit_is_as_likely_as_it_really_is() {
        for heads in [5000, 5001, 5002] {
            let exact: f64 = (10_000 - heads..=heads).map(|count| Binomial::fair(10_000).mass(count)).sum();
            let lower = Pearson::uniform(&[heads, 10_000 - heads]).tails.ln_lower.exp();
            assert!((lower / exact - 1.0).abs() < 1e-3, "{lower} against {exact}");
        }
        assert!(Pearson::uniform(&[1000; 256]).tails.ln_lower < -1000.0);
    }
}
