//! The Poisson and binomial laws.

use super::Tails;
use super::gamma::{gamma, ln_poisson_term};

/// The tails at `count` of the Poisson law.
pub(crate) fn poisson(mean: f64, count: u64) -> Tails {
    // At least k events fall before time `mean` exactly if the k-th does, and its time is gamma(k).
    let count = count as f64;
    Tails {
        ln_upper: if count == 0.0 { 0.0 } else { gamma(count, mean).ln_lower },
        ln_lower: gamma(count + 1.0, mean).ln_upper,
    }
}

/// The number of successes in independent trials, each with a `chance` strictly between 0 and 1.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Binomial {
    pub trials: u64,
    pub chance: f64,
}

impl Binomial {
    /// The number of heads.
    pub fn fair(trials: u64) -> Self {
        Self { trials, chance: 0.5 }
    }

    /// P(X = count).
    pub fn mass(self, count: u64) -> f64 {
        if count > self.trials { 0.0 } else { self.ln_mass(count).exp() }
    }

    /// P(X = 0), P(X = 1), …, P(X = trials).
    pub fn masses(self) -> Vec<f64> {
        (0..=self.trials).map(|count| self.mass(count)).collect()
    }

    /// Two independent Poisson counts, given their sum.
    fn ln_mass(self, count: u64) -> f64 {
        let (n, k) = (self.trials as f64, count as f64);
        ln_poisson_term(k, n * self.chance) + ln_poisson_term(n - k, n * (1.0 - self.chance))
            - ln_poisson_term(n, n)
    }

    /// The exact tails at `count`, by summing outwards from it: a few standard deviations' worth of terms.
    pub fn tails(self, count: u64) -> Tails {
        let (n, p) = (self.trials as f64, self.chance);
        let upwards = count as f64 >= n * p;
        let (start, odds) =
            if upwards { (count, p / (1.0 - p)) } else { (self.trials - count, (1.0 - p) / p) };
        let (mut sum, mut term, mut k) = (1.0, 1.0, start as f64);
        while term > sum * 1e-18 {
            term *= odds * (n - k) / (k + 1.0);
            sum += term;
            k += 1.0;
        }
        Tails::from_outer_sum(self.ln_mass(count), sum, upwards)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn poisson_agrees_with_mpmath() {
        for (mean, count, ln_upper, ln_lower) in [
            (27.1051, 26, -0.494537794082788, -0.762765607112581),
            (27.1051, 2000, -6634.17200812643, 0.0),
            (2909.25, 0, 0.0, -2909.25),
            (2909.25, 1000, 0.0, -845.306672535347),
            (4.0, 4000000, -51262054.7516971, 0.0),
        ] {
            poisson(mean, count).assert_close(ln_upper, ln_lower, 1e-12);
        }
    }

    #[test]
    fn binomial_agrees_with_mpmath() {
        for (trials, chance, count, ln_upper, ln_lower) in [
            (10, 0.5, 7, -1.7609878105613, -0.0562397183228761),
            (20000, 0.5, 12700, -742.411197406916, 0.0),
            (20000, 0.00390625, 3, 0.0, -66.9447324820738),
            (20000, 0.125, 20000, -41588.8308335967, 0.0),
            (20000, 0.5, 10000, -0.687521210736175, -0.687521210736175),
        ] {
            Binomial { trials, chance }.tails(count).assert_close(ln_upper, ln_lower, 1e-12);
        }
    }
}
