//! The longest run of successes in independent trials.

use statrs::function::gamma::ln_gamma;

use super::Tails;

/// The tails at `run` of the longest run in so many `trials`, each a success with this `chance`.
pub(crate) fn longest_run(trials: u64, chance: f64, run: u64) -> Tails {
    Tails {
        ln_upper: at_least(trials, chance, run).ln_upper,
        ln_lower: at_least(trials, chance, run + 1).ln_lower,
    }
}

/// The chance of a run of `run` or more as the upper tail, and that of none as the lower.
fn at_least(trials: u64, p: f64, run: u64) -> Tails {
    let n = trials as f64;
    let k = run as f64;
    let q = 1.0 - p;
    if run == 0 || run > trials {
        return Tails::from_upper(if run == 0 { 0.0 } else { f64::NEG_INFINITY });
    } else if run == 1 {
        return Tails::from_lower(n * (-p).ln_1p());
    }
    // The expected number of such runs.
    let ln_mean = k * p.ln() + ((n - k) * q).ln_1p();
    if ln_mean < -30.0 {
        Tails::from_upper(ln_mean)
    } else if ln_mean < 1.5 {
        // Inclusion and exclusion over the places where l runs start (de Moivre).
        let term = |l: f64| {
            let rest = n - l * k;
            let ln_ways = (0..l as u64 - 1).map(|i| (rest - i as f64).ln()).sum::<f64>() - ln_gamma(l);
            (ln_ways + l * k * p.ln() + (l - 1.0) * q.ln()).exp() * (p + q * (rest + 1.0) / l)
        };
        let possible = (1..=60).take_while(|l| l * (run + 1) <= trials + 1);
        let sum: f64 = possible.map(|l| term(l as f64) * if l % 2 == 1 { 1.0 } else { -1.0 }).sum();
        Tails::from_upper(sum.min(1.0).ln())
    } else {
        // With many runs expected, one root x = 1 + e of 1 - x + q·p^k·x^(k+1) rules (Feller, XIII.7).
        let root =
            (0..2000).fold(0.0, |e: f64, _| (q * (k * p.ln() + (k + 1.0) * e.ln_1p()).exp()).min(q / p));
        let factor = (q - p * root) / ((1.0 - k * root) * q);
        // Where that root is 1/p, such a run is all but certain, and disjoint stretches bound the chance of none.
        let ln_bound = (n / k).floor() * (-(k * p.ln()).exp()).ln_1p();
        let is_simple = k * root < 0.9 && factor > 0.0;
        Tails::from_lower(if is_simple {
            (factor.ln() - (n + 1.0) * root.ln_1p()).min(ln_bound)
        } else {
            ln_bound
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The chance of a run and of none, from the chain of the current run's length.
    fn by_chain(trials: u64, p: f64, run: usize) -> (f64, f64) {
        let mut lengths = vec![0.0; run];
        let mut reached = 0.0;
        lengths[0] = 1.0;
        for _ in 0..trials {
            let alive: f64 = lengths.iter().sum();
            reached += lengths.pop().unwrap() * p;
            lengths.iter_mut().for_each(|mass| *mass *= p);
            lengths.insert(0, alive * (1.0 - p));
        }
        (reached, lengths.iter().sum())
    }

    #[test]
    fn agrees_with_the_markov_chain() {
        for (trials, p) in
            [(20, 0.5), (100, 0.5), (5000, 0.5), (300, 1.0 / 6.0), (100_000, 1.0 / 256.0), (2000, 5.0 / 6.0)]
        {
            for run in 1..=trials.min(150) as usize {
                let tails = at_least(trials, p, run as u64);
                let (some, none) = by_chain(trials, p, run);
                if some < 0.9 && some > 1e-290 {
                    assert!((tails.ln_upper - some.ln()).abs() < 1e-6, "{trials} {p} {run}: {tails:?}");
                } else if none > 1e-290 && some > 0.5 {
                    let excess = tails.ln_lower - none.ln();
                    assert!(excess > -1e-3 && (excess < 1e-3 || p > 0.5), "{trials} {p} {run}: {tails:?}");
                }
            }
        }
    }
}
