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

/// The tails at `count` of the Pólya-Aeppli law: a Poisson number of clumps, each of which goes on after each
/// of its events with probability `onward`.
pub(crate) fn clumped_poisson(mean: f64, onward: f64, count: u64) -> Tails {
    let clumps = mean * (1.0 - onward);
    let c = count as f64;
    if count == 0 {
        return Tails { ln_upper: 0.0, ln_lower: -clumps };
    }
    // P(k)/P(k-1), by the three-term recurrence that the generating function gives.
    let next = |ratio: &mut f64, k: u64| {
        let k = k as f64;
        let older = if k > 2.0 { onward * onward * (k - 2.0) / *ratio } else { 0.0 };
        *ratio = (clumps * (1.0 - onward) + 2.0 * onward * (k - 1.0) - older) / k;
        Some(*ratio)
    };
    let mut ratios = (1..).scan(1.0, next);
    // `below` is P(X ≤ k)/P(k).
    let step = |(ln_mass, below): (f64, f64), ratio: f64| (ln_mass + ratio.ln(), 1.0 + below / ratio);
    let (ln_mass, below) = ratios.by_ref().take(count as usize).fold((-clumps, 1.0), step);
    if c < mean {
        return Tails::from_outer_sum(ln_mass, below, false);
    }
    let beyond = ratios.scan(1.0, |term, ratio| {
        *term *= ratio;
        Some(*term).filter(|&term| term > 1e-18)
    });
    Tails::from_outer_sum(ln_mass, 1.0 + beyond.sum::<f64>(), true)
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
    pub(super) fn ln_mass(self, count: u64) -> f64 {
        let n = self.trials as f64;
        let k = count as f64;
        ln_poisson_term(k, n * self.chance) + ln_poisson_term(n - k, n * (1.0 - self.chance))
            - ln_poisson_term(n, n)
    }

    /// The exact tails at `count`, by summing outwards from it: a few standard deviations' worth of terms.
    pub fn tails(self, count: u64) -> Tails {
        let n = self.trials as f64;
        let p = self.chance;
        let upwards = count as f64 >= n * p;
        let (start, odds) =
            if upwards { (count, p / (1.0 - p)) } else { (self.trials - count, (1.0 - p) / p) };
        let mut sum = 1.0;
        let mut term = 1.0;
        let mut k = start as f64;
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
    fn clumped_poisson_equals_its_sum_over_clumps() {
        let mass = |k: u64| -> f64 {
            let in_clumps = |j: u64| {
                ln_poisson_term(j as f64, 30.0).exp()
                    * 0.75
                    * Binomial { trials: k - 1, chance: 0.75 }.mass(j - 1)
            };
            if k == 0 { (-30f64).exp() } else { (1..=k).map(in_clumps).sum() }
        };
        for count in [0, 1, 5, 40, 300] {
            let (upper, lower): (f64, f64) = ((count..600).map(mass).sum(), (0..=count).map(mass).sum());
            clumped_poisson(40.0, 0.25, count).assert_close(upper.ln(), lower.ln(), 1e-10);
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
