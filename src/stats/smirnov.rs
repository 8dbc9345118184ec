//! The one-sided Kolmogorov-Smirnov statistic: the most by which a sample's distribution function exceeds the uniform one.

use statrs::function::factorial::ln_binomial;

use super::Tails;
use super::tails::ln_sum;

/// D⁺ of these `fractions`, and its exact tails (Smirnov, 1944):
///
/// P(D⁺ ≥ x) = x · Σ_j C(n, j) · (1 - x - j/n)^(n-j) · (x + j/n)^(j-1), over the j with x + j/n < 1.
pub(crate) fn smirnov(mut fractions: Vec<f64>) -> (f64, Tails) {
    fractions.sort_by(f64::total_cmp);
    let n = fractions.len() as u64;
    let share = |count: u64| count as f64 / n as f64;
    let excess = (1..).zip(fractions).map(|(count, u)| share(count) - u).fold(f64::MIN_POSITIVE, f64::max);
    // With all fractions at 0 the sum would be empty.
    let x = excess.min(1f64.next_down());
    let term = |j: u64| {
        let reached = x + share(j);
        ln_binomial(n, j) + (n - j) as f64 * (-reached).ln_1p() + (j as f64 - 1.0) * reached.ln() + x.ln()
    };
    let ln_upper = (0..n).take_while(|&j| x + share(j) < 1.0).map(term).fold(f64::NEG_INFINITY, ln_sum);
    (excess, Tails::from_upper(ln_upper))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The values are those of SciPy's `ks_1samp`, with `alternative="greater"`.
    #[test]
    fn agrees_with_scipy() {
        for (fractions, expected) in [
            (vec![0.3], [0.7, 0.3]),
            (vec![0.9, 0.1, 0.15, 0.2, 0.55], [0.4, 0.15456]),
            (
                (1..=200).map(|k| (f64::from(k) / 201.0).powi(2)).collect(),
                [0.252506249845, 5.00695018889e-12],
            ),
        ] {
            let (value, tails) = smirnov(fractions);
            let errors = [value / expected[0] - 1.0, tails.ln_upper.exp() / expected[1] - 1.0];
            assert!(errors.iter().all(|error| error.abs() < 1e-9), "{errors:?}");
        }
    }
}
