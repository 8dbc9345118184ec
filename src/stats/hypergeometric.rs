//! The hypergeometric law: how many marked items a draw without replacement has.

use std::ops::RangeInclusive;

use super::{Binomial, Tails};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Hypergeometric {
    pub population: u64,
    pub marked: u64,
    pub drawn: u64,
}

impl Hypergeometric {
    fn possible(self) -> RangeInclusive<u64> {
        (self.marked + self.drawn).saturating_sub(self.population)..=self.marked.min(self.drawn)
    }

    /// P(X = count).
    pub fn mass(self, count: u64) -> f64 {
        if self.possible().contains(&count) { self.ln_mass(count).exp() } else { 0.0 }
    }

    /// Two independent binomial counts, given their sum.
    fn ln_mass(self, count: u64) -> f64 {
        let chance = self.drawn as f64 / self.population as f64;
        let among = |trials: u64, count: u64| Binomial { trials, chance }.ln_mass(count);
        among(self.marked, count) + among(self.population - self.marked, self.drawn - count)
            - among(self.population, self.drawn)
    }

    /// The exact tails at a `count` that is possible, by summing outwards from it.
    pub fn tails(self, count: u64) -> Tails {
        let [all, marked, drawn] = [self.population, self.marked, self.drawn].map(|number| number as f64);
        let upwards = count as f64 >= marked * drawn / all;
        let mut sum = 1.0;
        let mut term = 1.0;
        let mut k = count as f64;
        while term > sum * 1e-18 {
            let neither = all - marked - drawn + k;
            if upwards {
                term *= (marked - k) * (drawn - k) / ((k + 1.0) * (neither + 1.0));
                k += 1.0;
            } else {
                term *= k * neither / ((marked - k + 1.0) * (drawn - k + 1.0));
                k -= 1.0;
            }
            sum += term;
        }
        Tails::from_outer_sum(self.ln_mass(count), sum, upwards)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_the_odds_of_a_lottery() {
        let lottery = Hypergeometric { population: 49, marked: 6, drawn: 6 };
        // The tickets with 0 to 6 right numbers, of 13,983,816.
        let tickets = [6_096_454.0, 5_775_588.0, 1_851_150.0, 246_820.0, 13_545.0, 258.0, 1.0];
        let ln_share = |tickets: &[f64]| (tickets.iter().sum::<f64>() / 13_983_816.0).ln();
        for right in 0..=6 {
            lottery.tails(right as u64).assert_close(
                ln_share(&tickets[right..]),
                ln_share(&tickets[..=right]),
                1e-10,
            );
        }
        assert_eq!(lottery.mass(7), 0.0);
    }
}
